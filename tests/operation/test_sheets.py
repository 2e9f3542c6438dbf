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


@cache
def planned():
    body = examples.water_trucking() | {"solver": {"max_iterations": 500}}
    body["supplies"].append({"id": "soap (bars)", "per_person_day": 0.01, "stock": 1000})
    plan = equirelief.dispatch(body)
    return body, plan, render(plan, DispatchRequest(**body), "xlsx").content


def filled_in(fill):
    """The plan's workbook, saved again after ``fill`` has changed the drivers' rows."""
    book, file = CalamineWorkbook.from_filelike(io.BytesIO(planned()[2])), io.BytesIO()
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
    stops = [(t, s) for t in plan.tours if t.day < 2 for s in t.stops]
    shared = next(n for n, (_, stop) in enumerate(stops) if stop.share and n > 2)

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
        return {"id": stops[n][1].id, "date": stops[n][0].date, "share": stops[n][1].share}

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
