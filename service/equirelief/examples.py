"""The Nepal 2015 case, and the built-in example requests."""

import csv
from collections.abc import Callable
from importlib.resources import files
from typing import Any, NamedTuple


def read_data(name: str) -> list[dict[str, str]]:
    """The rows of a CSV file in the package's ``data`` folder."""
    text = files("equirelief").joinpath("data", name).read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))


def nepal() -> dict[str, Any]:
    """The 14 districts at their published costs, with a budget for roughly weekly visits."""
    return {
        "districts": [
            {
                "id": row["id"],
                "beneficiaries": int(row["beneficiaries"]),
                "cost": float(row["cost"]),
            }
            for row in read_data("nepal_districts.csv")
        ],
        "budget": 1000,
        "deprivation": {"kind": "power", "scale": 2, "exponent": 2},
        "equity": {"lambda": 0.3},
        "solver": {"method": "exact"},
    }


class ExampleRequest(NamedTuple):
    title: str
    description: str
    body: Callable[[], dict[str, Any]]


EXAMPLES = {
    "nepal-2015": ExampleRequest(
        "Nepal earthquake, 2015",
        "The 14 worst-hit districts, served from Kathmandu; time is in days. "
        "Data: Johnsson (2016), as used by Gutjahr and Fischer (2018) and Vlcekova (2019).",
        nepal,
    ),
}
