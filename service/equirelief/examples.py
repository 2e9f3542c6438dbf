"""The Nepal 2015 case, and the built-in example requests."""

import csv
import json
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


def nepal_with_guarantees() -> dict[str, Any]:
    """Nepal as an operations room might put it. All but the districts and costs is made up."""
    body = nepal() | {
        "equity": {"max_gini": 0.1},
        "max_interval": 8,
        "resources": {"helicopter_hours": 1.2},
    }
    districts = {district["id"]: district for district in body["districts"]}
    for name, hours in (("Dolakha", 3.5), ("Gorkha", 3), ("Rasuwa", 2.5)):
        districts[name]["uses"] = {"helicopter_hours": hours}
    districts["Sindhupalchok"]["severity"] = 1.5
    return body


def nepal_weekly() -> dict[str, Any]:
    """A body for ``/v1/evaluate``."""
    body = nepal()
    return body | {"plan": {district["id"]: 1 / 7 for district in body["districts"]}}


def nepal_sweep() -> dict[str, Any]:
    """A body for ``/v1/sweep``: the published values of λ."""
    return nepal() | {"vary": {"lambda": [step / 20 for step in range(11)]}}


def nepal_calendar() -> dict[str, Any]:
    """A body for ``/v1/schedule``."""
    return nepal() | {"horizon": 28, "max_visits_per_day": 3, "start_date": "2015-05-04"}


def nepal_target() -> dict[str, Any]:
    """A body for ``/v1/budget``."""
    return {name: value for name, value in nepal().items() if name != "budget"} | {"max_mu": 20}


def nepal_from_today() -> dict[str, Any]:
    """A body for ``/v1/dispatch``. All but the districts and their costs is made up."""
    districts = nepal()["districts"]
    for k, district in enumerate(districts):
        district["last_visit"] = f"2027-02-{28 - 3 * k % 7}"
    districts[3]["closed"] = ["2027-03-01", "2027-03-02"]
    districts[11]["pinned"] = ["2027-03-03"]
    return {
        "districts": districts,
        "start_date": "2027-03-01",
        "horizon": 7,
        "max_visits_per_day": 2,
        "closed_weekdays": ["saturday"],
        "equity": {"lambda": 0.3},
    }


def _sites(name: str) -> list[dict[str, Any]]:
    readers: dict[str, Callable[[str], Any]] = {
        **dict.fromkeys(("beneficiaries", "stock_days", "tank"), int),
        **dict.fromkeys(("latitude", "longitude"), float),
        **dict.fromkeys(("vehicles", "closed_weekdays"), lambda cell: cell.split("; ")),
        "overnight": lambda cell: cell == "yes",
    }
    return [
        {field: readers.get(field, str)(cell) for field, cell in row.items() if cell}
        for row in read_data(name)
    ]


def valley_tours() -> dict[str, Any]:
    """A body for ``/v1/dispatch``, with a fleet. Its places are made up."""
    return {
        "districts": _sites("valley_sites.csv"),
        "start_date": "2027-03-01",
        "horizon": 7,
        "equity": {"lambda": 0.3},
        "cost_model": {"depots": [{"latitude": 27.7, "longitude": 85.36}], "detour": 1.4},
        "fleet": [{"id": "truck", "count": 2, "hours": 8, "speed": 25, "capacity": 2000}],
        "service_minutes": 45,
    }


def highland_trips() -> dict[str, Any]:
    """A body for ``/v1/dispatch``, with sites beyond a day's round trip. All of it is made up."""
    team = {"hours": 8, "cost_per_km": 0.5, "cost_per_night": 40}
    return {
        "districts": _sites("highland_sites.csv"),
        "start_date": "2027-03-01",
        "horizon": 10,
        "last_visit": "2027-02-22",
        "closed_weekdays": ["saturday"],
        "equity": {"lambda": 0.3},
        "cost_model": {"depots": [{"latitude": 28.6, "longitude": 81.63}], "detour": 1.6},
        "fleet": [
            {"id": "van", "speed": 25, **team},
            {"id": "4x4", "speed": 20, "max_days": 4, **team},
        ],
        "service_minutes": 120,
    }


def water_trucking() -> dict[str, Any]:
    """A body for ``/v1/dispatch``, with a supply and a borehole. All of it is made up."""
    depots = [{"latitude": 13.5, "longitude": 21.5}, {"latitude": 13.62, "longitude": 21.71}]
    tanker = {"id": "tanker", "count": 2, "hours": 9, "speed": 30, "capacity": 10_000}
    return {
        "districts": _sites("camp_sites.csv"),
        "start_date": "2027-03-01",
        "horizon": 7,
        "equity": {"lambda": 0.3},
        "cost_model": {"depots": depots, "detour": 1.3},
        "fleet": [tanker | {"cost_per_km": 1.2, "loading_minutes": 30, "refills_at": [1]}],
        "service_minutes": 30,
        "supplies": [{"id": "water", "unit": "L", "per_person_day": 15}],
    }


def highland_sites() -> dict[str, Any]:
    """A body for ``/v1/suggest``: made-up villages, and no means."""
    fields = "id", "name", "beneficiaries", "latitude", "longitude"
    sites = [{field: site[field] for field in fields} for site in _sites("highland_sites.csv")]
    return {"districts": sites, "start_date": "2027-03-01"}


def _three_villages(start: str) -> dict[str, Any]:
    villages = ("valley", 900, "South"), ("ford", 300, "South"), ("pass", 80, "North")
    return {
        "districts": [
            {"id": id, "beneficiaries": people, "labels": {"Area": area}}
            for id, people, area in villages
        ],
        "start_date": start,
        "horizon": 1,
        "last_visit": "2027-02-24",
        "max_visits_per_day": 2,
    }


def first_day() -> dict[str, Any]:
    """A body for ``/v1/advance``, with the answer that its made-up request gets."""
    return {
        "request": _three_villages("2027-03-01"),
        "result": json.loads(files("equirelief").joinpath("data", "first_day.json").read_bytes()),
        "missed": [{"id": "ford", "date": "2027-03-01", "reason": "river in flood"}],
    }


def first_days() -> dict[str, Any]:
    """A body for ``/v1/report``, with a made-up history that was kept by hand."""
    made = (1, "valley"), (2, "ford"), (2, "pass"), (3, "valley"), (3, "ford")
    visits = [{"date": f"2027-03-0{day}", "id": id} for day, id in made]
    visits += [visit | {"status": "missed"} for visit in first_day()["missed"]]
    request = _three_villages("2027-03-04") | {"history": {"visits": visits}}
    for district, day in zip(request["districts"], (3, 3, 2), strict=True):
        district["last_visit"] = f"2027-03-0{day}"
    return {"request": request}


class ExampleRequest(NamedTuple):
    title: str
    description: str
    body: Callable[[], dict[str, Any]]
    kind: str = "solve"


EXAMPLES = {
    "nepal-2015": ExampleRequest(
        "Nepal earthquake, 2015",
        "The 14 worst-hit districts, served from Kathmandu; time is in days. "
        "Data: Johnsson (2016), as used by Gutjahr and Fischer (2018) and Vlcekova (2019).",
        nepal,
    ),
    "nepal-guarantees": ExampleRequest(
        "Nepal with guarantees, a helicopter and a fairness target",
        "The same districts and costs. The longest wait, the helicopter hours and the severity "
        "are made up, to show the fields.",
        nepal_with_guarantees,
    ),
    "nepal-from-today": ExampleRequest(
        "Nepal from today, two visits a day",
        "The same districts over one week. The last visits, the closed days and the pinned visit "
        "are made up.",
        nepal_from_today,
        "dispatch",
    ),
    "valley-tours": ExampleRequest(
        "Two trucks and 24 sites, on tours",
        "Made-up sites, people and vehicles. Time is in days, and a load is in people served.",
        valley_tours,
        "dispatch",
    ),
    "highland-trips": ExampleRequest(
        "Two mobile clinics, one on trips of four days",
        "Made-up villages. Some lie beyond a day's round trip, some need the 4x4, and some have "
        "opening hours or no bed for the night.",
        highland_trips,
        "dispatch",
    ),
    "water-trucking": ExampleRequest(
        "Two tankers, a borehole and eight camps",
        "Made-up camps and tanks, at 15 litres for each person and day. The large camps take "
        "several loads.",
        water_trucking,
        "dispatch",
    ),
}


def bodies_for(kind: str) -> dict[str, Callable[[], dict[str, Any]]]:
    """The examples of one question, by title."""
    return {example.title: example.body for example in EXAMPLES.values() if example.kind == kind}
