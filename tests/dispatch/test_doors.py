"""Dated plans as jobs, as files and on the command line."""

import csv
import io
import json
from datetime import date, datetime
from xml.etree import ElementTree

import icalendar
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

import equirelief
from equirelief import examples
from equirelief.cli import main
from equirelief.tables.errors import NeedsOptionError
from equirelief.tables.writing.export import render
from equirelief_schemas import Dispatch, DispatchRequest
from tests.support.dated import check, random_body, unpinned

AWKWARD = "=1+1 <b>&\x07"


@pytest.fixture(scope="module")
def toured():
    """The example's plan, and a function that writes it in a format."""
    body = examples.valley_tours() | {"solver": {"max_iterations": 20_000}}
    body["districts"][0]["name"] = AWKWARD
    plan = equirelief.dispatch(body)
    return plan, lambda format: render(plan, DispatchRequest(**body), format).content


@pytest.mark.slow
def test_every_listed_example_runs_on_its_route(client):
    listed = client.get("/v1/examples").json()["other_examples"]
    bodies = [client.get(f"/v1/examples/{example['id']}").json() for example in listed]
    assert ["fleet" in body for body in bodies] == [False, True, True, True]
    for example, body in zip(listed, bodies, strict=True):
        body["solver"] = {"max_iterations": 2000}
        plan = client.post(f"/v1/{example['kind']}", json=body).json()
        check(body, Dispatch(**plan))


@pytest.mark.slow
def test_a_job_searches_longer_in_several_parts(server):
    body = unpinned(random_body(8, 26, 2))
    with equirelief.Client(server.url) as client:
        job, direct = client.submit("dispatch", body), client.dispatch(body)
        plan = job.result()
        assert job.status().progress.total == 4
        check(body, plan)
        assert plan == direct or (
            plan.objective < direct.objective,
            plan.iterations > direct.iterations,
        ) == (True, True)

        body |= {
            "solver": {"max_iterations": 3000, "starts": 2},
            "what_if": [{"name": "more", "budget": 99}],
        }
        assert client.submit("dispatch", body).result() == client.dispatch(body)


def test_the_visits_are_in_the_csv_and_the_calendar(toured):
    plan, written = toured
    visits = sorted((str(day), district.id) for district in plan.visits for day in district.dates)
    rows = list(csv.DictReader(written("csv").decode("utf-8-sig").splitlines()))
    assert sorted((row["date"], row["id"]) for row in rows) == visits
    assert {row["name"] for row in rows if row["id"] == "N1"} == {f"'{AWKWARD[:-1]} "}
    events = icalendar.Calendar.from_ical(written("ics")).walk("VEVENT")
    assert [str(event["dtstart"].dt) for event in events] == [day for day, _ in visits]


def test_the_workbook_has_a_sheet_for_drivers(toured):
    plan, written = toured
    book = CalamineWorkbook.from_filelike(io.BytesIO(written("xlsx")))
    assert book.sheet_names == [
        "overview",
        "calendar",
        "visits",
        "drivers",
        "days",
        "fleet",
        "comparison",
        "summary",
        "notes",
    ]
    header, leaving, first, *rest = book.get_sheet_by_name("drivers").to_python()
    tour = plan.tours[0]
    site = next(d for d in examples.valley_tours()["districts"] if d["id"] == tour.stops[0].id)
    row = dict(zip(header, first, strict=True))
    assert round(row.pop("arrival").total_seconds() / 60) == round(tour.stops[0].arrival)
    assert row | {"name": site["name"]} == {
        "date": tour.date,
        "done": "☐",
        "time": "{:02}:{:02}".format(*divmod(7 * 60 + round(tour.stops[0].arrival), 60)),
        "sheet": 1,
        "note": "",
        "vehicle": "truck 1",
        "order": 1,
        "people": site["beneficiaries"],
        "load": site["beneficiaries"],
        **{name: site[name] for name in ("id", "name", "latitude", "longitude")},
    }
    assert (leaving[9], len(rest) + 2) == (tour.load, sum(len(t.stops) + 2 for t in plan.tours))


def test_tours_are_lines_from_the_depot_and_back(toured):
    plan, written = toured
    features = json.loads(written("geojson"))["features"]
    lines = [
        f["geometry"]["coordinates"] for f in features if f["geometry"]["type"] == "LineString"
    ]
    assert [len(line) for line in lines] == [len(tour.stops) + 2 for tour in plan.tours]
    assert {(*line[0], *line[-1]) for line in lines} == {(85.36, 27.7, 85.36, 27.7)}
    routes = ElementTree.fromstring(written("gpx")).findall(
        "{http://www.topografix.com/GPX/1/1}rte"
    )
    assert [
        [[float(p.get("lon")), float(p.get("lat"))] for p in route[1:]] for route in routes
    ] == lines
    assert "=1+1 <b>& " in {point[0].text for route in routes for point in route[1:]}


def test_gpx_without_a_fleet_is_refused(client):
    refusal = client.post("/v1/dispatch?format=gpx", json=examples.nepal_from_today()).json()
    assert (refusal["status"], refusal["errors"][0]["pointer"]) == (422, "/fleet")


def test_a_table_is_planned_and_replanned_from_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.csv").write_text("name,people\nValley,900\nHills,300\nPass,80\nFord,50\n")
    command = ["dispatch", "sites.csv", "--max-visits-per-day", "3"]
    assert main([*command, "-o", "plan.json"]) == 0
    out, err = capsys.readouterr()
    assert ("Valley" in out, f"--start-date {date.today()}" in err) == (True, True)
    assert (
        main(
            [
                *command,
                "--previous",
                "plan.json",
                "--closed-weekday",
                "Sunday",
                "--stability",
                "1",
                "-o",
                "-",
            ]
        )
        == 0
    )
    changes = json.loads(capsys.readouterr().out)["changes"]
    assert (changes["kept"], changes["dropped"]) == (36, 6)


def test_a_row_without_a_place_is_served_where_none_is_needed(tmp_path, capsys):
    table = "name,people,lat,lon,closed\nA,900,27.8,85.4,2027-03-01\nB,300,,,\n"
    (tmp_path / "sites.csv").write_text(table)
    flags = ["--max-visits-per-day=1", "--start-date=2027-03-01", "--horizon=2", "-o-"]
    assert main(["dispatch", str(tmp_path / "sites.csv"), *flags]) == 0
    assert [v["days"] for v in json.loads(capsys.readouterr().out)["visits"]] == [[1], [0]]


def test_flags_describe_a_fleet(tmp_path, capsys):
    (tmp_path / "sites.csv").write_text(
        "name,people,lat,lon\nValley,900,27.8,85.4\nHills,300,27.6,85.2\n"
    )
    command = [
        "dispatch",
        str(tmp_path / "sites.csv"),
        "--vehicles=1",
        "--speed=30",
        "--depot=27.7,85.3",
    ]
    assert main(command) == 1
    assert "--hours is required" in capsys.readouterr().err
    assert main([*command, "--hours=1.5", "--try-vehicles=2", "--horizon=4"]) == 0
    printed = capsys.readouterr().out
    assert ("team 1" in printed, "With 2 vehicles the objective is 0.666667" in printed) == (
        True,
        True,
    )


@pytest.mark.parametrize(
    "typed",
    [
        ("2027-02-03", "2027-02-25 00:00:00"),
        ("03/02/2027", "25/02/2027"),
        ("2/3/27", "2/25/27"),
        ("3 Feb 2027", '"February 25, 2027"'),
        ("03.02.2027", "20.02.2027; 25.02.2027"),
    ],
)
def test_last_visits_are_read_however_they_are_typed(typed):
    table = "name,people,Date of last visit\na,1,{}\nb,2,{}\nc,3,\n".format(*typed)
    read = [district.last_visit for district in equirelief.read_table(table.encode()).districts]
    assert read == [date(2027, 2, 3), date(2027, 2, 25), None]


def test_a_workbook_s_own_dates_and_the_other_columns_are_read():
    with xlsxwriter.Workbook(file := io.BytesIO(), {"default_date_format": "dd/mm/yy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(
            0,
            0,
            ["name", "people", "last visit", "closed dates", "pinned", "service minutes", "load"],
        )
        sheet.write_row(
            1,
            0,
            ["a", 5, datetime(2027, 2, 3), "2027-03-01, 2027-03-02", datetime(2027, 3, 4), 20, 7],
        )
    (district,) = equirelief.read_table(file.getvalue()).districts
    assert (district.last_visit, district.pinned) == (date(2027, 2, 3), [date(2027, 3, 4)])
    assert (len(district.closed), district.service_minutes, district.load) == (2, 20, 7)


def test_a_date_that_reads_both_ways_is_asked_about_and_one_that_does_not_read_is_said():
    table = b"name,people,last visit\na,1,01/02/2027\nb,1,03/02/2027\nc,5,soon"
    with pytest.raises(NeedsOptionError, match="date_order"):
        equirelief.read_table(table)
    read = equirelief.read_table(table, date_order="month-first", default_cost=1)
    assert [d.last_visit for d in read.districts] == [date(2027, 1, 2), date(2027, 3, 2), None]
    assert (read.warnings[-1].code, read.warnings[-1].districts) == ("dates_unread", ["c"])
