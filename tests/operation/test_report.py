"""The report, and the workbook for a donor."""

import io
import zipfile
from datetime import date

import pytest
from python_calamine import CalamineWorkbook

import equirelief
from equirelief import examples
from equirelief.errors import InvalidRequestError
from equirelief.tables.writing.export import render
from equirelief_schemas import ReportRequest
from tests.support.dated import generators


def carried_out(body):
    plan = equirelief.dispatch(body := body | {"solver": {"max_iterations": 300}})
    asked = {"request": body, "result": plan, "through": plan.days[-1].date}
    return plan, equirelief.advance(asked).request


@pytest.mark.parametrize("seed", [0, 1, 2, *range(4, 10)])
def test_a_plan_that_is_carried_out_achieves_what_it_said(seed):
    """Any curve, severity, trips, shares and supplies."""
    body = generators.unpinned(generators.mixed_body(seed, 12, 6)) | {"equity": {"lambda": 0.3}}
    plan, request = carried_out(body)
    report = equirelief.report({"request": request})
    assert (report.mu, report.gini, report.objective) == pytest.approx(
        (plan.mu, plan.gini, plan.objective)
    )
    for name in ("people", "people_reached", "dry_person_days", "spend", "km"):
        assert getattr(report.summary, name) == pytest.approx(getattr(plan.summary, name)), name
    for supply in request.supplies or ():
        planned = sum(day.delivered[supply.id] for day in plan.days)
        assert report.summary.delivered.get(supply.id, 0) == pytest.approx(planned)


def test_a_history_kept_by_hand_gives_the_figures_worked_by_hand():
    report = equirelief.report(examples.first_days() | {"since": "2027-03-02", "by": ["Area"]})
    # With 2t², a wait from day a to day b costs 2 (b³ - a³) / 3. The period has two days.
    costs = {"valley": (8 - 1 + 1) / 3, "ford": (1 + 1) / 3, "pass": 8 / 3}
    assert {site.id: site.deprivation for site in report.districts} == pytest.approx(costs)
    assert report.mu == pytest.approx((900 * 8 / 3 + 300 * 2 / 3 + 80 * 8 / 3) / 1280)
    assert [(a.name, a.people_reached, a.visits) for a in report.areas] == [
        ("North", 80, 1),
        ("South", 1200, 3),
    ]
    assert ([day.people_served for day in report.days], report.reasons) == ([380, 1200], [])


def test_it_stays_the_same_once_more_days_are_closed_and_counts_are_corrected():
    body = examples.first_days()["request"]
    before = equirelief.report({"request": body})
    body["history"] = carried_out(body)[1].history
    body |= {"start_date": "2027-03-09"}
    body["districts"] = [body["districts"][0] | {"beneficiaries": 5000}]
    later = carried_out(body)[1]
    again = equirelief.report({"request": later, "until": "2027-03-03"})
    assert (again.summary, again.gini) == (before.summary, before.gini)
    last = equirelief.report({"request": later, "since": "2027-03-05", "until": "2027-04-01"})
    assert (last.summary.people, last.until) == (5380, date(2027, 3, 9))
    assert [own.code for own in last.warnings] == ["period_shortened", "days_not_closed"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"request": examples.valley_tours()}, "/request/history: No day has been closed"),
        ({"since": "2027-03-04"}, "/since: The history runs from 2027-03-01 to 2027-03-03"),
        ({"since": "2027-03-02", "until": "2027-03-01"}, "/until: It is before since"),
        ({"by": ["Province"]}, "/by/0: No district has the label 'Province'. They have Area"),
    ],
)
def test_refusals(change, words):
    with pytest.raises(InvalidRequestError, match=words):
        equirelief.report(examples.first_days() | change)


def test_the_workbook_tells_a_donor_the_same_and_keeps_text_as_text():
    body = examples.water_trucking() | {"solver": {"max_iterations": 300}}
    for k, site in enumerate(body["districts"]):
        site["labels"] = {"name": "=1+1" if k else "East"}
    plan = equirelief.dispatch(body)
    missed = [{"id": plan.tours[0].stops[0].id, "date": "2027-03-01", "reason": "=A1"}]
    request = equirelief.advance({"request": body, "result": plan, "missed": missed}).request
    report = equirelief.report(asked := ReportRequest(request=request))
    book = CalamineWorkbook.from_filelike(io.BytesIO(render(report, asked, "xlsx").content))
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert list(sheets) == ["overview", "areas", "sites", "days", "deliveries", "reasons", "notes"]
    litres, said = report.summary.delivered["water"], dict(sheets["overview"])
    assert said["Water"] == f"{litres:,.0f} L handed over."
    for name in ("areas", "sites", "days", "deliveries"):
        header, *rows = sheets[name]
        assert sum(row[header.index("water (L)")] or 0 for row in rows) == pytest.approx(litres)
        assert said[name]
    assert (sheets["areas"][1][1], sheets["reasons"][1][0]) == ("=1+1", "=A1")
    assert set(sheets["areas"][0]) - {row[0] for row in sheets["notes"]} == {"water (L)"}


def test_every_sheet_for_a_donor_prints_one_page_wide():
    body = examples.water_trucking() | {"solver": {"max_iterations": 50}}
    for site in body["districts"]:
        site["name"] += ", beside the old road to the northern market"
        site["labels"] = dict.fromkeys("ABCDEFGH", "Southern Highlands")
    request = equirelief.advance({"request": body, "result": equirelief.dispatch(body)}).request
    asked = ReportRequest(request=request)
    with zipfile.ZipFile(
        io.BytesIO(render(equirelief.report(asked), asked, "xlsx").content)
    ) as book:
        sheets = [book.read(name) for name in book.namelist() if "worksheets/sheet" in name]
    assert all(b'fitToPage="1"' in sheet and b"fitToWidth" not in sheet for sheet in sheets)
