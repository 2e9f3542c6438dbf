"""The flags that the questions' commands share, and the readers of their values."""

from argparse import ArgumentTypeError
from pathlib import Path

from equirelief.questions.question_types import Flag
from equirelief.questions.road_flags import ROADS


def point(text: str) -> dict[str, float]:
    try:
        return dict(zip(("latitude", "longitude"), map(float, text.split(",")), strict=True))
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not LAT,LON, such as 27.7,85.3") from None


def _axis(text: str) -> tuple[str, list[object]]:
    name, _, values = text.partition("=")
    name = name.replace("-", "_")
    try:
        return name, list(
            map({"method": str, "max_iterations": int}.get(name, float), values.split(","))
        )
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not like lambda=0,0.25,0.5") from None


def _amount_of(text: str) -> tuple[str, float]:
    name, _, amount = text.partition("=")
    try:
        return name, float(amount)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not like helicopter_hours=12") from None


def _number(pointer: str, metavar: str, help: str, group: str | None = None) -> Flag:
    name = "--" + pointer.rpartition("/")[2].replace("_", "-")
    return Flag(name, pointer, float, metavar, help, group, exclusive="/equity/" in pointer)


COST_MODEL = {
    "base": "fixed cost of a visit",
    "per_distance": "cost per km",
    "per_beneficiary": "cost per person served",
    "terrain_weight": "how much slope adds",
    "terrain_exponent": "how fast steep slopes add",
    "detour": "km travelled per great-circle km",
}

#: What every problem has, with or without a budget.
SITUATION = (
    _number("/equity/lambda", "L", "the weight of fairness"),
    _number("/equity/max_gini", "G", "a fairness target instead"),
    _number("/equity/max_price_of_fairness", "P", "or the most that fairness may cost; 0.03 is 3%"),
    _number("/min_interval", "T", "shortest wait for all"),
    _number("/max_interval", "T", "longest wait for all"),
    Flag(
        "--resource",
        "/resources",
        _amount_of,
        "NAME=AMOUNT",
        "a limit per time unit; a table's column of that name says what a visit takes",
        repeats=True,
        by_name=True,
    ),
    Flag("--method", "/solver/method", str, "NAME", "exact, gs-hsd, gs-b, gradient-descent or pso"),
    _number("/solver/time_limit", "SECONDS", "give the best answer found after this long"),
    Flag(
        "--depot",
        "/cost_model/depots",
        point,
        "LAT,LON",
        "may be repeated; in the south write --depot=-12.05,-77.04",
        "costs",
        repeats=True,
    ),
    *(_number(f"/cost_model/{name}", "X", about, "costs") for name, about in COST_MODEL.items()),
    *ROADS,
)
BUDGET = _number("/budget", "MONEY", "money per time unit")
MAX_MU = _number("/max_mu", "MU", "the highest mean deprivation to accept")
CERTIFICATE = Flag(
    "--certificate", "/include_certificate", bool, "", "add the proof that `verify` checks"
)
VARY = Flag(
    "--vary",
    "/vary",
    _axis,
    "NAME=A,B,…",
    "such as budget=500,1000; may be repeated; by default lambda from 0 to 0.5",
    repeats=True,
)
CALENDAR = (
    Flag("--horizon", "/horizon", int, "DAYS", "the number of days"),
    Flag("--max-visits-per-day", "/max_visits_per_day", int, "N", "the most visits on one day"),
    Flag("--start-date", "/start_date", str, "YYYY-MM-DD", "the date of day 0"),
)
OWN_PLAN = (
    Flag(
        "--plan",
        "/plan",
        Path,
        "FILE",
        "a table of ids or names with a frequency or an interval, or a plan as JSON; "
        "not needed if the districts' own table has such a column",
        "your plan",
    ),
    Flag("--frequency-column", None, str, "HEADER", "visits per time unit", "your plan"),
    Flag("--interval-column", None, str, "HEADER", "time between visits", "your plan"),
)
FROM_TODAY = (
    _number("/reserve", "MONEY", "money in hand before day 0"),
    Flag("--last-visit", "/last_visit", str, "YYYY-MM-DD", "for districts without their own"),
    Flag(
        "--closed",
        "/closed",
        str,
        "YYYY-MM-DD",
        "a day with no visits; may be repeated",
        repeats=True,
    ),
    Flag(
        "--closed-weekday",
        "/closed_weekdays",
        str.lower,
        "DAY",
        "such as saturday; may be repeated",
        repeats=True,
    ),
    Flag("--previous", "/previous", Path, "FILE", "an earlier plan to keep, as JSON"),
    Flag("--keep-days", "/keep_days", int, "N", "its first days, whose sheets are handed out"),
    _number("/stability", "S", "the objective that may be given up to keep it; 0.02 is 2%"),
    Flag("--max-iterations", "/solver/max_iterations", int, "N", "moves for the search to try"),
    Flag("--seed", "/solver/seed", int, "N", "another seed gives another search"),
)


def _of_vehicle(name: str, field: str, type: type, help: str) -> Flag:
    return Flag(name, f"/fleet/0/{field}", type, "N", help, "tours", beside={"id": "team"})


def _of_matrix(name: str, metavar: str, help: str) -> Flag:
    return Flag(f"--travel-{name}", None, str, metavar, help, "tours", repeats=name == "depot")


FLEET = (
    Flag("--fleet", None, Path, "FILE", "a sheet with a row for each kind of vehicle", "tours"),
    _of_vehicle("--vehicles", "count", int, "how many teams or vehicles there are"),
    _of_vehicle("--hours", "hours", float, "a vehicle's hours of work in a day"),
    _of_vehicle("--speed", "speed", float, "km per hour"),
    _of_vehicle("--capacity", "capacity", float, "the most load on one tour"),
    _of_vehicle("--cost-per-km", "cost_per_km", float, "money per km driven"),
    _of_vehicle("--cost-per-tour", "cost_per_tour", float, "money per tour"),
    _number("/service_minutes", "N", "time at each stop", "tours"),
    Flag(
        "--travel",
        "/travel",
        Path,
        "FILE",
        "a site × site sheet, or a matrix from OSRM, openrouteservice, Valhalla or GraphHopper",
        "tours",
    ),
    _of_matrix("unit", "UNIT", "its cells' unit: km, metres, miles, minutes, hours or seconds"),
    _of_matrix("depot", "LABEL", "its row for the depot; repeat it for several, in their order"),
    _of_matrix("sheet", "NAME", "its sheet, or one of times and one of distances joined by ' + '"),
    _of_matrix("decimal", "MARK", "its decimal mark: point or comma"),
    _of_matrix("encoding", "NAME", "its code page, such as cp1251"),
    Flag(
        "--try-vehicles",
        "/what_if",
        int,
        "N",
        "plan with so many too; may be repeated",
        "tours",
        repeats=True,
    ),
)
