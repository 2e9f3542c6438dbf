"""``equirelief reproduce``."""

from __future__ import annotations

import argparse
from pathlib import Path


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = commands.add_parser("reproduce", help="rerun the published experiments into a report")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default="reproduction.html",
        help="where to write (%(default)s)",
    )
    parser.set_defaults(run=_reproduce)


def _reproduce(arguments: argparse.Namespace) -> None:
    from rich.console import Console
    from rich.progress import Progress

    from equirelief.reproduction.experiments import run_sweeps
    from equirelief.reproduction.report import render

    arguments.output.open("a").close()  # Find out now if it cannot be written.
    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task("Tables 2 to 7, and figures", total=None)
        results = run_sweeps(lambda done, total: bar.update(task, completed=done, total=total))
    arguments.output.write_text(render(results), encoding="utf-8")
    print(f"Wrote {arguments.output}")
