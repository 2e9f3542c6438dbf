"""A command for each question, with its arguments. They need no server."""

from __future__ import annotations

import argparse
from pathlib import Path

from equirelief.cli.streams import as_typed
from equirelief.cli.table_options import flag
from equirelief.questions.question_types import Question
from equirelief.questions.registry import QUESTIONS
from equirelief.tables.reading.columns.fields import COLUMNS


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    for question in QUESTIONS.values():
        about = question.summary[0].lower() + question.summary[1:]
        parser = commands.add_parser(question.kind, help=about, description=f"{question.summary}.")
        parser.set_defaults(run=_run, command=question.kind)
        parser.add_argument(
            "file",
            type=Path,
            help="a table, a map file or a JSON request; - is standard input",
        )
        parser.add_argument(
            "-o",
            "--output",
            type=Path,
            metavar="FILE",
            help=f"write .{', .'.join(question.answer.formats)}; - is JSON on standard output",
        )
        _add_flags(parser, question)
        _add_table_options(parser.add_argument_group("reading a table"))


def _add_flags(parser: argparse.ArgumentParser, question: Question) -> None:
    titles = dict.fromkeys(f.group for f in question.flags if f.group)
    groups = {title: parser.add_argument_group(title) for title in titles}
    has_exclusive = any(f.exclusive for f in question.flags)
    exclusive = parser.add_mutually_exclusive_group() if has_exclusive else parser
    for given in question.flags:
        home = exclusive if given.exclusive else groups[given.group] if given.group else parser
        if given.type is bool:  # A switch. Left off, it leaves the request's own value alone.
            home.add_argument(given.name, action="store_true", default=None, help=given.help)
            continue
        home.add_argument(
            given.name,
            action="append" if given.repeats else "store",
            type=given.type,
            metavar=given.metavar,
            help=given.help.replace("%", "%%"),
        )


def _add_table_options(table: argparse._ArgumentGroup) -> None:
    table.add_argument("--sheet")
    table.add_argument("--header-row", type=int, metavar="N")
    table.add_argument("--encoding", help="such as cp1251")
    table.add_argument("--decimal", choices=["point", "comma"])
    table.add_argument("--household-size", metavar="N", help="people in a household, or its column")
    table.add_argument(
        "--repeats", metavar="HOW", help="latest, sum, log, keep, or such as round=2"
    )
    table.add_argument(
        "--where",
        action="append",
        metavar="HEADER=A|B",
        help="read only these rows; may be repeated",
    )
    table.add_argument("--labels", metavar="HEADER,…", help="the areas and categories to keep")
    table.add_argument("--fleet-sheet", metavar="NAME", help="the sheet of vehicles")
    table.add_argument("--totals", choices=["skip", "keep"], help="rows that add up others")
    table.add_argument("--location-column", metavar="HEADER", help="with both coordinates")
    table.add_argument("--resources-column", metavar="NAME=HEADER,…", help="if not named alike")
    table.add_argument("--date-order", choices=["day-first", "month-first"])
    table.add_argument(
        "--default-cost", type=float, metavar="X", help="for rows with no cost or location"
    )
    for column in COLUMNS:
        table.add_argument(flag(column), metavar="HEADER")


def _run(arguments: argparse.Namespace) -> None:
    from equirelief.cli.planning import run

    run({name: as_typed(value) for name, value in vars(arguments).items()})
