"""Trips, supplies and the answer's own figures, in the files of a dated plan."""

import json
from collections import Counter
from datetime import datetime, timedelta
from functools import reduce
from itertools import groupby
from operator import getitem
from xml.etree import ElementTree

import icalendar
import pytest

from equirelief.errors import InvalidRequestError
from equirelief.planning.dispatch.export_check import check_belongs
from equirelief.tables.writing import dated_cover, overviews
from equirelief_schemas import Dispatch, DispatchRequest
from tests.tables.test_writing import QUICK, answered, sheet_xml, sheets

FAR = "=1+1 <b>"
#: A line of sites, 111 km to the degree. The town needs three loads, the school opens late, and
#: the farthest lies two days out, with only the inn to sleep at on the way.
SITES = [
    {"id": "town", "beneficiaries": 100, "longitude": 0.1},
    {"id": "school", "beneficiaries": 10, "longitude": 0.2, "opens": "12:00", "closes": "13:00"},
    {"id": "inn", "beneficiaries": 0, "longitude": 2.0},
    {"id": "far", "name": FAR, "beneficiaries": 20, "longitude": 4.0, "pinned": ["2027-03-03"]},
]
TRUCK = {"id": "truck", "hours": 8, "speed": 35, "capacity": 1500, "leaves": "06:30"}
BODY = QUICK | {
    "districts": [site | {"latitude": 1.0, "stock_days": 0} for site in SITES],
    "start_date": "2027-03-01",
    "horizon": 5,
    "cost_model": {"depots": [{"latitude": 1.0, "longitude": x} for x in (0.0, 0.11)], "detour": 1},
    "service_minutes": 20,
    "cover_days": 2,
    "supplies": [
        {"id": "water", "unit": "L", "per_person_day": 15, "stock": 5000},
        {"id": "=rice", "unit": "kg", "per_person_day": 0.5},
    ],
    "fleet": [TRUCK | {"count": 2, "max_days": 4, "loading_minutes": 15, "refills_at": [1]}],
    "what_if": [{"name": "no trips", "fleet": [TRUCK]}],
}
LABELS = {"water": "water (L)", "=rice": "=rice (kg)"}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def in_a_row(tour):
    """Its stops, with those at one site together."""
    return [list(stops) for _, stops in groupby(tour.stops, lambda stop: stop.id)]


def on_the_clock(minutes):
    return f"{datetime(2027, 3, 1, 6, 30) + timedelta(minutes=round(minutes)):%H:%M}"


@pytest.fixture(scope="module")
def made():
    plan, written = answered("dispatch", BODY)
    stops = [stop for tour in plan.tours for stop in tour.stops]
    assert any(not tour.stops and tour.end for tour in plan.tours)
    assert any(tour.start_depot for tour in plan.tours)
    assert any(stop.wait for stop in stops)
    assert any(stop.share for stop in stops)
    return plan, written, sheets(written("xlsx"))


def test_a_driver_s_sheet_holds_a_whole_trip_with_times_and_amounts(made):
    plan, written, book = made
    rows = records(book["drivers"])
    assert sorted(
        (row["date"], row["id"], row["time"], row["people"]) for row in rows if row["done"]
    ) == sorted(
        (t.date, own[0].id, on_the_clock(own[0].arrival), sum(s.people for s in own))
        for t in plan.tours
        for own in in_a_row(t)
    )
    for name, label in LABELS.items():
        handed = sum(row["amount"] for row in rows if row["order"] and row["supply"] == label)
        assert handed == pytest.approx(sum(day.delivered[name] for day in plan.days))
    assert {(row["handed over"], row["signature"]) for row in rows} == {("", "")}

    (sheet,) = {row["sheet"] for row in rows if row["id"] == "far"}
    trip = [n for n, row in enumerate(rows, 1) if row["sheet"] == sheet]
    nights = [rows[n - 1]["name"] for n in trip if rows[n - 1]["name"].startswith("Night")]
    assert nights == ["Night at inn", f"Night at {FAR}", "Night at inn"]
    xml = sheet_xml(written("xlsx"), "drivers")
    assert [n for n in trip if n == 1 or f'<brk id="{n}"' in xml] == trip[:1]
    assert "<f>" not in xml
    said = " ".join(f"{row['name']} {row['note']}" for row in rows)
    for words in ("travel only", "Refill at depot 1", "; wait ", "Closes at 13:00"):
        assert words in said


def test_the_loadings_add_up_to_what_leaves_the_warehouse(made):
    plan, _, book = made
    loaded = Counter()
    for row in records(book["loading"]):
        loaded[row["date"], row["supply"]] += row["amount"]
    for row in records(book["stock"]):
        day, name = plan.days[int(row["day"])], row["supply"]
        assert loaded[day.date, LABELS[name]] == pytest.approx(day.loaded[name])
        assert row["stock"] == pytest.approx(day.stock.get(name, ""))


def test_the_calendar_marks_nights_and_still_counts_visits(made):
    plan, _, book = made
    marks = {row[0]: row[3:] for row in book["calendar"][1:]}
    nights = [tour.day for tour in plan.tours if tour.end == "inn"]
    assert marks["inn"] == [0 if day in nights else "" for day in range(5)]
    assert [sum(filter(None, row)) for row in marks.values()] == [len(v.days) for v in plan.visits]
    assert sum(row["night"] == "yes" for row in records(book["trips"])) == plan.fleet_use[0].nights


def test_the_cover_and_the_command_give_the_answer_s_figures(made):
    plan, _, book = made
    cover, figures = dict(book["overview"]), dict(book["summary"])
    assert {name: figures[name] for name, _ in plan.summary} == pytest.approx(dict(plan.summary))
    assert figures["gain over it"] == pytest.approx(plan.rule_of_thumb.gain)
    assert cover["water"] == plan.shortages[0].message
    assert cover["town"].startswith("100 people. Dry on ")
    assert "A trip lasts up to 4 days" in cover["Fleet: truck"]
    other = records(book["comparison"])[-1]
    assert (other["gain"], other["keeps_pins"]) == (pytest.approx(plan.what_if[0].gain), "no")
    printed = overviews.of_dispatch(plan).conclusion
    wait = f"{round(plan.summary.average_wait, 1):g} days"
    assert (cover["Average wait"].startswith(wait), f"wait is {wait}" in printed) == (True, True)
    for text in (cover["No trips"], printed):
        assert "does not keep the pinned visits" in text
    explained = {row[0] for row in book["notes"]} | {"date", "measured in"}
    for name in ("drivers", "trips", "loading", "stock", "shortages", "dry", "fleet"):
        assert (bool(cover[name]), set(book[name][0]) - explained) == (True, set())


def test_lines_run_from_where_a_tour_starts_to_where_it_ends(made):
    plan, written, _ = made
    east = {site["id"]: site["longitude"] for site in SITES} | {None: 0.0, 1: 0.11}
    ways = [
        [
            east[p]
            for p in (
                t.start or t.start_depot,
                *(s[0].id for s in in_a_row(t)),
                t.end or t.end_depot,
            )
        ]
        for t in plan.tours
    ]
    features = json.loads(written("geojson"))["features"]
    assert [[x for x, _ in f["geometry"]["coordinates"]] for f in features[: len(ways)]] == ways
    assert features[0]["properties"]["starts"] == "06:30"
    assert [len(f["properties"]["nights"]) for f in features[-2:]] == [2, 1]
    routes = ElementTree.fromstring(written("gpx"))
    assert [[float(point.get("lon")) for point in route[1:]] for route in routes] == ways
    assert [route[-1][1].text[:5] for route in routes] == [
        on_the_clock(t.departure + 60 * t.hours) for t in plan.tours
    ]


def test_a_site_that_is_only_driven_through_is_on_the_line():
    never = None
    seconds = [[0, 600, never], [600, 0, 600], [never, 600, 0]]
    body = {key: BODY[key] for key in ("solver", "start_date")} | {
        "districts": [site | {"latitude": 1.0} for site in SITES[2:]],
        "horizon": 3,
        "cost_model": {"depots": BODY["cost_model"]["depots"][:1]},
        "fleet": [TRUCK],
        "travel": {"durations": seconds},
        "pass_through": True,
    }
    written = answered("dispatch", body)[1]
    line = json.loads(written("geojson"))["features"][0]["geometry"]["coordinates"]
    assert [x for x, _ in line] == [0, 2, 4, 2, 0]
    assert records(sheets(written("xlsx"))["drivers"])[1]["name"] == "Drive through inn"


def test_the_icalendar_file_has_the_times_and_the_nights(made):
    plan, written, _ = made
    events = icalendar.Calendar.from_ical(written("ics")).walk("VEVENT")
    assert len({event["uid"] for event in events}) == len(events)
    visits = [event for event in events if event["summary"].startswith("Visit")]
    assert len(visits) == sum(len(v.days) for v in plan.visits)
    school = next(event for event in visits if event["summary"] == "Visit school")
    assert "12:00 school" in school["description"]
    nights = [event["dtstart"].dt for event in events if "Night at" in event["summary"]]
    assert [f"{start:%F %R}" for start in nights] == [
        f"{tour.date} {on_the_clock(tour.departure)}" for tour in plan.tours if tour.end
    ]


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("tours/0/start", "elsewhere"),
        ("tours/0/end", "elsewhere"),
        ("tours/0/via", ["elsewhere"]),
        ("tours/0/start_depot", 2),
        ("tours/0/end_depot", -1),
        ("tours/0/unit", 3),
        ("tours/0/trip", 10**400),
        ("tours/0/km", 1e308),
        ("tours/0/date", "9999-12-31"),
        ("tours/0/stops/0/via", ["elsewhere"]),
        ("tours/0/stops/0/share", 9),
        ("tours/0/stops/0/wait", 1e30),
        ("tours/0/stops/0/delivered", {"gold": 1}),
        ("days/1/stock", {"gold": 1}),
        ("days/1/resources", {"gold": 1}),
        ("shortages/0/supply", "gold"),
        ("visits/0/shares/0/days", [5]),
        ("visits/0/longest_wait", 10**400),
        ("summary/late_districts", 10**400),
        ("fleet_use/0/vehicle", "boat"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_result_that_does_not_belong_is_refused(made, path, value):
    result = made[0].model_dump()
    result["tours"] = [tour for tour in result["tours"] if tour["stops"]]
    *outer, last = (int(key) if key.isdecimal() else key for key in path.split("/"))
    reduce(getitem, outer, result)[last] = value
    with pytest.raises(InvalidRequestError) as refusal:
        check_belongs(Dispatch(**result), DispatchRequest(**BODY))
    assert refusal.value.errors[0][0] == f"/result/{outer[0]}"


def test_the_depot_of_a_vehicle_with_no_tour_is_checked_too(made):
    check_belongs(made[0], DispatchRequest(**BODY))
    fleet = [*BODY["fleet"], TRUCK | {"id": "idle", "depot": 10**400}]
    with pytest.raises(InvalidRequestError, match="a depot is unknown"):
        check_belongs(made[0], DispatchRequest(**BODY | {"fleet": fleet}))


@pytest.mark.parametrize(("gain", "explains"), [(-0.3, True), (0.3, False)])
def test_a_plan_that_scores_worse_than_a_rule_says_why(made, gain, explains):
    rule = made[0].rule_of_thumb.model_copy(update={"gain": gain})
    assert ("before the score" in dated_cover.against_the_rule(rule)) == explains
