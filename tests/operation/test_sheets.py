"""The drivers' workbook, filled in and read back."""

import io
from functools import cache

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

import equirelief
from equirelief import examples
from equirelief.tables.errors import UnreadableTableError
from equirelief.tables.writing.export import render
from equirelief_schemas import DispatchRequest
from tests.tables.test_dated_files import in_a_row, records
from tests.tables.test_writing import sheets as sheets_of


@cache
def planned():
    body = examples.water_trucking() | {"solver": {"max_iterations": 500}}
    body["supplies"].append({"id": "soap (bars)", "per_person_day": 0.01, "stock": 1000})
    plan = equirelief.dispatch(body)
    return body, plan, render(plan, DispatchRequest(**body), "xlsx").content


def filled_in(fill, workbook=None):
    """The plan's workbook, saved again after ``fill`` has changed the drivers' rows."""
    book, file = CalamineWorkbook.from_filelike(io.BytesIO(workbook or planned()[2])), io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "d mmm yyyy"}) as saved:
        for name in book.sheet_names:
            header, *rows = book.get_sheet_by_name(name).to_python()
            if name == "drivers":
                fill(rows := [dict(zip(header, row, strict=True)) for row in rows])
                rows = [[row.get(column) for column in header] for row in rows]
            sheet = saved.add_worksheet(name)
            for number, row in enumerate([header, *rows]):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def test_a_workbook_that_nobody_touched_says_nothing():
    sheets = equirelief.read_deliveries(planned()[2])
    assert (sheets.through, sheets.done, sheets.missed, sheets.partial, sheets.extra) == (
        None,
        0,
        [],
        [],
        [],
    )


def test_a_filled_in_workbook_closes_the_days_as_the_same_events_would(server):
    body, plan, _ = planned()
    stops = [(t, own) for t in plan.tours if t.day < 2 for own in in_a_row(t)]
    shared = next(n for n, (_, own) in enumerate(stops) if own[0].share and n > 2)

    def fill(rows):
        first = [
            n for n, row in enumerate(rows) if row["done"] and row["date"] <= plan.days[1].date
        ]
        first.sort(key=lambda n: rows[n]["date"])
        for n in first:
            rows[n] |= {"done": "Yes", "handed over": round(rows[n]["amount"])}
        rows[first[shared]] |= {"done": "no - road flooded", "handed over": ""}
        rows[first[1]]["handed over"] = "1 500 L"
        rows[first[2] + 1]["handed over"] = 0
        rows.append({"date": "2027-03-02", "id": "C8", "supply": "water", "handed over": 300})

    def named(n):
        tour, (stop, *_) = stops[n]
        where = {"id": stop.id, "date": tour.date, "vehicle": tour.vehicle, "unit": tour.unit}
        earlier = [(own[0].id, t.date, t.vehicle, t.unit) for t, own in stops[: n + 1]]
        return where | {"delivery": earlier.count(tuple(where.values()))}

    events = {
        "through": "2027-03-02",
        "missed": [named(shared) | {"reason": "road flooded"}],
        "partial": [
            named(1) | {"delivered": {"water": 1500}},
            named(2) | {"delivered": {"soap (bars)": 0}},
        ],
        "extra": [{"id": "C8", "date": "2027-03-02", "delivered": {"water": 300}}],
    }
    with equirelief.Client(server.url) as client:
        sheets = client.read_deliveries(filled_in(fill))
        by_sheets = client.advance({"request": body, "result": plan, "sheets": sheets})
    assert (sheets.done, sheets.warnings) == (len(stops) - 3, [])
    by_events = equirelief.advance({"request": body, "result": plan} | events)
    assert by_sheets.model_dump(mode="json") == by_events.model_dump(mode="json")


def outcomes(*marks):
    rows = "".join(f"2027-03-01,s{n},{mark}\n" for n, mark in enumerate(marks))
    sheets = equirelief.read_deliveries(f"Date,ID,Done,Reason\n{rows}".encode())
    return (
        sheets.done,
        [(own.id, own.reason) for own in sheets.missed],
        [w.code for w in sheets.warnings],
    )


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        (("✓", "oui", "TRUE", "☐ yes"), (4, [], [])),
        (("x", "X"), (2, [], ["stops_cross"])),
        (("✓", "x"), (1, [("s1", None)], ["stops_cross"])),
        (("yes", "☐"), (1, [("s1", None)], ["stops_unmarked"])),
        (("no", "☐"), (0, [("s0", None)], [])),
        (
            ("no: rain", "No fuel", ",shut"),
            (0, [("s0", "rain"), ("s1", "No fuel"), ("s2", "shut")], []),
        ),
    ],
)
def test_marks(marks, expected):
    assert outcomes(*marks) == expected


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("name,people\na,1", "No sheet has the columns"),
        ("date,id,done\n2027-03-01,a,maybe", "Row 2: 'maybe' in the column 'done' says neither"),
        ("date,id,done\nsoon,a,yes", "Row 2 needs one date"),
        ("date,id,done\n01/03/2027,a,yes", "Write the dates as YYYY-MM-DD"),
        ("date,id,handed over\n2027-03-01,a,5", "names no supply"),
        ("date,id,supply,handed over\n2027-03-01,a,rice,-5", "'-5' is not an amount"),
        ("date,id,supply,handed over,done\n2027-03-01,a,rice,5,no", "something was handed over"),
        (f"date,id,done\n2027-03-01,{'a' * 300},no", "id cannot be used"),
    ],
)
def test_refusals(table, words):
    with pytest.raises(UnreadableTableError, match=words):
        equirelief.read_deliveries(table.encode())


def test_one_load_is_one_stop_on_the_sheets_and_in_the_report():
    """A camp of six shares, each a day short of full, so that one load serves two."""
    camp = {"id": "camp", "beneficiaries": 600, "stock_days": 1, "pinned": ["2027-03-01"]}
    body = {
        "districts": [camp],
        "start_date": "2027-03-01",
        "horizon": 1,
        "cover_days": 2,
        "supplies": [{"id": "water", "unit": "L", "per_person_day": 10}],
        "fleet": [{"id": "tanker", "hours": 9, "capacity": 2000}],
        "service_minutes": 10,
        "travel": {"durations": [[0, 600], [600, 0]], "distances": [[0, 5000], [5000, 0]]},
        "solver": {"max_iterations": 500},
    }
    plan = equirelief.dispatch(body)
    assert [len(tour.stops) for tour in plan.tours] == [2, 2, 2]
    book = sheets_of(workbook := render(plan, DispatchRequest(**body), "xlsx").content)
    wanted = [(200, 2000, f"delivery {n} of 3") for n in (1, 2, 3)]
    assert [(r["people"], r["water (L)"], r["part"]) for r in records(book["visits"])] == wanted
    stops = [row for row in records(book["drivers"]) if row["order"]]
    assert [(r["people"], r["amount"], r["note"].lower()[:15]) for r in stops] == wanted
    assert stops[0]["note"].endswith("For 200 of the 600 there.")
    assert (dict(book["overview"])["Visits"][:8], book["days"][1][2]) == ("3 in all", 3)

    def fill(rows):
        first, second, third = (row for row in rows if row["order"])
        first["done"], second["done"], third["handed over"] = "yes", "no", 500

    read = equirelief.read_deliveries(filled_in(fill, workbook))
    closed = equirelief.advance({"request": body, "result": plan, "sheets": read})
    changes, outcomes = closed.changes, (("done", 1000), ("missed", 0), ("partial", 250))
    assert (changes.done, changes.missed, changes.partial) == (1, 1, 1)
    assert [
        (visit.share, visit.status, (visit.delivered or {}).get("water", 0))
        for visit in closed.request.history.visits
    ] == [
        (stop.share, status, pytest.approx(amount))
        for tour, (status, amount) in zip(plan.tours, outcomes, strict=True)
        for stop in tour.stops
    ]
    total = equirelief.report({"request": closed.request}).summary
    assert (total.visits, total.missed, total.delivered) == (2, 1, pytest.approx({"water": 2500}))


def test_a_sheet_with_a_row_for_each_share_is_still_read():
    table = b"date,vehicle,id,done,note\n2027-03-01,tanker 1,camp,no,Part 5 of 6.\n"
    (missed,) = equirelief.read_deliveries(table).missed
    assert (missed.share, missed.delivery) == (4, None)
