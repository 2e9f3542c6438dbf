"""The arguments of ``equirelief solve``, ``sweep`` and ``schedule``, which need no server."""

from __future__ import annotations

import argparse
from pathlib import Path

COLUMNS = (
    "id",
    "name",
    "beneficiaries",
    "cost",
    "distance",
    "latitude",
    "longitude",
    "slope",
    "severity",
    "min_interval",
    "max_interval",
)
COST_MODEL = {
    "base": "fixed cost of a visit",
    "per_distance": "cost per km",
    "per_beneficiary": "cost per person served",
    "terrain_weight": "how much slope adds",
    "terrain_exponent": "how fast steep slopes add",
    "detour": "km travelled per great-circle km",
}


def flag(option: str) -> str:
    """The flag for an option of the table reader."""
    return "--" + option.replace("_", "-") + ("-column" if option in COLUMNS else "")


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    _add(commands, "solve", "find the plan for a table or a request body")
    calendar = _add(commands, "schedule", "put whole visits on a calendar")
    calendar.add_argument("--horizon", type=int, metavar="DAYS", help="the calendar's length")
    calendar.add_argument("--max-visits-per-day", type=int, metavar="N")
    calendar.add_argument("--start-date", metavar="YYYY-MM-DD", help="the date of day 0")
    _add(commands, "sweep", "solve for several values; by default λ from 0 to 0.5").add_argument(
        "--vary",
        action="append",
        default=[],
        type=_axis,
        metavar="NAME=A,B,…",
        help="such as budget=500,1000; may be repeated",
    )


def _add(
    commands: argparse._SubParsersAction[argparse.ArgumentParser], name: str, about: str
) -> argparse.ArgumentParser:
    parser = commands.add_parser(name, help=about, description=about)
    parser.set_defaults(run=_run, command=name)
    parser.add_argument(
        "file", type=Path, help="CSV, TSV, XLSX, XLS, ODS, GeoJSON or a JSON request"
    )
    parser.add_argument(
        "-o", "--output", type=Path, help="write .json, .csv, .xlsx, .geojson or .ics"
    )
    parser.add_argument("--budget", type=float, help="money per time unit")
    equity = parser.add_mutually_exclusive_group()
    equity.add_argument("--lambda", type=float, help="the weight of fairness")
    equity.add_argument("--max-gini", type=float, metavar="G", help="a fairness target instead")
    equity.add_argument("--max-price-of-fairness", type=float, metavar="P", help="0.03 is 3%%")
    parser.add_argument("--min-interval", type=float, metavar="T", help="shortest wait for all")
    parser.add_argument("--max-interval", type=float, metavar="T", help="longest wait for all")
    parser.add_argument("--method", help="exact, gs-hsd, gs-b, gradient-descent or pso")
    costs = parser.add_argument_group("costs")
    costs.add_argument(
        "--depot",
        action="append",
        type=_depot,
        metavar="LAT,LON",
        help="may be repeated; in the south write --depot=-12.05,-77.04",
    )
    costs.add_argument(
        "--default-cost", type=float, metavar="X", help="for rows with no cost or location"
    )
    for option, meaning in COST_MODEL.items():
        costs.add_argument(flag(option), type=float, metavar="X", help=meaning)
    table = parser.add_argument_group("reading a table")
    table.add_argument("--sheet")
    table.add_argument("--header-row", type=int, metavar="N")
    table.add_argument("--encoding", help="such as cp1251")
    table.add_argument("--decimal", choices=["point", "comma"])
    for column in COLUMNS:
        table.add_argument(flag(column), metavar="HEADER")
    return parser


def _depot(text: str) -> dict[str, float]:
    try:
        return dict(zip(("latitude", "longitude"), map(float, text.split(",")), strict=True))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not LAT,LON, such as 27.7,85.3") from None


def _axis(text: str) -> tuple[str, list[object]]:
    name, _, values = text.replace("max-", "max_").partition("=")
    try:
        return name, list(
            map({"method": str, "max_iterations": int}.get(name, float), values.split(","))
        )
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like lambda=0,0.25,0.5") from None


def _run(arguments: argparse.Namespace) -> None:
    from equirelief.cli.planning import run

    run(vars(arguments))
