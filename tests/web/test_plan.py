"""The plan: its figures, the next day, comparisons, and taking it away."""

import csv
import json
import math
import re
from datetime import date

import pytest
from playwright.sync_api import expect

from equirelief import examples
from tests.api.test_pool import ENDLESS


def test_the_words_the_files_and_the_sheets_are_of_one_plan(bench, client):
    bench.search(moves=None, weigh=True)
    bench.example()
    expect(bench("#sentence")).to_contain_text("cuts inequality")
    request, result = map(bench.saved()["plan"].get, ("request", "result"))
    unweighted = client.post("/v1/dispatch", json=request | {"equity": {"lambda": 0}}).json()
    cut = float(re.search(r"by ([\d.]+)%", bench("#sentence").inner_text())[1])
    assert cut == pytest.approx(100 * (1 - result["gini"] / unweighted["gini"]), abs=0.5)
    assert bench.figure("average-wait") == round(result["summary"]["average_wait"], 1)
    assert bench.figure("longest-wait") == max(v["longest_wait"] for v in result["visits"])

    bench("summary").filter(has_text="More").click()
    rows = csv.DictReader(bench.download("Visits (CSV)").read_text("utf-8-sig").splitlines())
    assert [(row["date"], row["id"]) for row in rows] == [
        (tour["date"], stop["id"]) for tour in result["tours"] for stop in tour["stops"]
    ]

    shifts = {}
    for tour in result["tours"]:
        day = date.fromisoformat(tour["date"])
        title = f"truck {tour['unit']}, {day:%A} {day.day} March 2027"
        shifts.setdefault(title, []).extend(stop["id"] for stop in tour["stops"])
    assert [(sheet["title"], sheet["ids"]) for sheet in bench.printed()] == list(shifts.items())
    assert len(re.findall(rb"/Type /Page\b", bench.page.pdf())) == len(shifts)
    assert [sheet["title"] for sheet in bench.printed("Print Mon 1 Mar")] == list(shifts)[:2]


def test_a_site_of_several_loads_and_one_out_of_reach(bench):
    bench.upload("name,people,lat,lon\ntown,250,27,85\nfarm,30,27.1,85\nfar,20,27,87")
    bench.wait_for_plan()
    bench.fill(capacity=100, hours=5, speed=30, leave_at="06:15", max_days=1)
    bench.field("Wait at most").fill("4")
    bench.update()
    result = bench.saved()["plan"]["result"]
    summary, book = result["summary"], bench.workbook()
    figures = dict(book["summary"])
    for shown, name in (
        ("average-wait", "average_wait"),
        ("longest-wait", "longest_wait"),
        ("reached", "people_reached"),
    ):
        assert bench.figure(shown) == round(summary[name], 1) == round(figures[name], 1)
    assert (summary["people_reached"], summary["late_districts"]) == (280, 1)
    expect(bench("#notices")).to_contain_text("is passed at 1 site, for 20 people: too far")
    expect(bench("#gain")).to_contain_text(re.compile("best rule of thumb.*280 people within"))
    assert book["drivers"][1][11] == "06:15"

    stops = [stop for tour in result["tours"] if tour["day"] == 0 for stop in tour["stops"]]
    expect(bench("#agenda .count")).to_have_text([f"{stop['people']:g}" for stop in stops])
    expect(bench("#agenda")).to_contain_text("delivery 2 of ")
    bench.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    counts = bench("#printout td.count").all_text_contents()
    assert counts == [f"{stop['people']:g}" for tour in result["tours"] for stop in tour["stops"]]


def test_every_input_outdates_the_plan(bench):
    bench.example()
    bench.unfold("calendar", "curve", "depot-0")
    edits = [
        lambda: bench("#kind-0-count").fill("3"),
        lambda: bench("#depot-0-latitude").fill("27.8"),
        lambda: bench("#setting-hours").fill("9"),
        lambda: bench("#setting-start_date").fill("2027-03-02"),
        lambda: bench("#setting-lambda").press("End"),
        lambda: bench("#setting-curve").select_option("logistic"),
        lambda: bench("#means-visits").check(),
        lambda: bench.field("No visits on Sundays").check(),
    ]
    for edit in edits:
        edit()
        expect(bench("#summary")).to_contain_text("Out of date")
        expect(bench("#dock button")).to_have_text(["Update the plan"])
        assert bench.printed() == []
        bench.press("Undo")
        bench.wait_for_plan()

    # An answer that arrives after a further edit is out of date too.
    held = []
    bench.page.route("**/v1/dispatch", lambda route: held.append(route), times=1)
    bench("#setting-hours").fill("9")
    with bench.page.expect_request("**/v1/dispatch"):
        bench("#setting-hours").press("Enter")
    bench("#setting-hours").fill("7")
    expect(bench.button("Stop")).to_be_visible()
    held[0].continue_()
    expect(bench("#dock button")).to_have_text(["Update the plan"])
    bench.page.reload()
    expect(bench("#dock button")).to_have_text(["Update the plan"])
    expect(bench("#setting-hours")).to_have_value("7")


def test_money_that_is_not_spent_is_carried_to_the_next_day(bench):
    bench.upload("name,people,distance,slope\nhill,900,30,10\nplain,100,5,0")
    bench.wait_for_plan()
    bench("#means-money").check()
    for label, value in (("Money a day", 100), ("Cost per head", 0.1), ("Extra for slope", 200)):
        bench.field(label).fill(str(value))
    bench.field("Money in hand").fill("150")
    bench("#calendar > summary").click()
    bench.field("Days to plan").fill("3")
    bench.tab("Sites")
    bench.press("Edit hill")
    bench.field("Pin a visit on Tue 2 Mar").check()
    bench.press("Save the site", "Edit plain")
    bench.field("Closed on Mon 1 Mar").check()
    bench.field("Pin a visit on Tue 2 Mar").check()
    bench.press("Save the site")
    bench.update()
    bench.tab("By day")
    bench.press("Close the day and replan")
    expect(bench("#agenda h3")).to_have_text("Tuesday 2 March 2027")
    expect(bench.field("Money in hand")).to_have_value("250")

    # Only the visit that was made is paid for. The server prices both, and the plain's costs 65.
    both = bench.saved()["plan"]["result"]["days"][0]["spend"]
    assert both - 65 == pytest.approx(80 + 90 * (1 + 200 * math.tan(math.radians(10)) ** 3))
    bench.press("Missed: plain", "Close the day and replan", "They were done")
    expect(bench.field("Money in hand")).to_have_value(f"{350 - (both - 65):.2f}")


def test_marks_are_never_lost_without_a_word(bench):
    bench.upload("name,people\na,900\nb,20")
    bench.wait_for_plan()
    bench.press("Done: a", "New", "Cancel", "Search longer", "Cancel")
    bench("#setting-max_visits_per_day").fill("2")
    bench.press("Update the plan", "Drop the marks, and plan it again")
    bench.wait_for_plan()
    expect(bench("#agenda [aria-pressed=true]")).to_have_count(0)

    bench.press("Done: a", "Missed: b")
    bench.field("Wait at most").fill("9")
    bench.press("Update the plan", "Close the day")
    expect(bench("#changes")).to_contain_text("b was missed")
    bench.press("Done: b")
    bench("#calendar > summary").click()
    bench.field("First day").fill("2027-03-05")
    sites = bench.saved()["request"]["districts"]
    assert [site["last_visit"] for site in sites] == ["2027-03-01", "2027-03-02"]


def test_scenarios_and_the_plan_that_is_run_now(bench):
    bench.upload("name,people,cost,every\na,900,20,4\nb,300,45,2\nc,80,70,20")
    bench.wait_for_plan()
    waits = [bench.figure("average-wait")]
    bench.tab("Compare")
    bench.press("Keep this scenario", "Keep it")
    bench.field("Money a day").fill("60")
    row = bench("#scenarios tr").filter(has_text="Average wait").locator("td")
    expect(row.last).to_have_text("out of date")
    bench.update()
    waits.append(bench.figure("average-wait"))
    assert waits[1] < waits[0]
    expect(row).to_contain_text([f"{wait:g} day" for wait in waits])

    bench("#now-column").select_option("every")
    expect(bench("#current-plan")).to_contain_text("For 3 sites")
    bench.press("Score it")
    # With the curve 2t², a wait of T days is a mean deprivation of 2T²/3.
    mean = 2 / 3 * (900 * 4**2 + 300 * 2**2 + 80 * 20**2) / 1280
    expect(bench("#verdict td:first-of-type")).to_contain_text(
        [f"{20 / 4 + 45 / 2 + 70 / 20:g}", "4.5 days", "20 days", f"{mean:.3g}"]
    )
    expect(bench("#verdict")).to_contain_text("passes “Wait at most” at 1 site")

    bench.press("Return to it: 20 a day")
    expect(bench("dialog[open]")).to_contain_text("your changes to the sites and the means")
    bench.press("Return to it")
    expect(bench("#setting-budget")).to_have_value("20")
    assert bench.figure("average-wait") == waits[0]
    expect(bench("#verdict")).to_have_count(0)


def test_errors_use_the_page_s_labels_and_offer_the_fix(bench):
    bench.upload(
        "name,people,last visit,pinned\na,9,2027-03-04,\nb,30,,2027-03-06\nc,8,,2027-03-06"
    )
    alert = bench.page.get_by_role("alert")
    expect(alert).to_contain_text("“Last visit” must be before the first day, Mon 1 Mar")
    bench.press("Start on Fri 5 Mar")
    expect(alert).to_contain_text("need “Visits a day” to be 2, not 1: b, c")
    bench.press("Unpin them all")
    bench.wait_for_plan()

    bench("#calendar > summary").click()
    bench.field("Days to plan").fill("")
    bench("#calendar > summary").click()
    bench.press("Update the plan")
    expect(alert).to_contain_text("Days to plan: ")
    bench.press("Change it")
    expect(bench.field("Days to plan")).to_be_focused()
    bench.field("Days to plan").fill("7")
    bench("#curve > summary").click()
    for kind in ("exponential", "logistic", "table"):
        bench("#setting-curve").select_option(kind)
        expect(bench(".curve")).to_contain_text("times as bad")
        bench.update()
    expect(bench(".curve")).to_contain_text("4 times as bad")
    bench("#means-vehicles").check()
    expect(alert).to_contain_text("Tours need coordinates")


def test_the_trade_off_and_the_published_methods(bench, client):
    bench.example("Nepal earthquake, 2015")
    bench.tab("Trade-off")
    expect(bench("#long-run-sentence")).to_have_text(
        "In the long run, 4% more average deprivation cuts inequality by 71%."
    )
    bench.field("Iterations").fill("50")
    bench.press("Run")
    expect(bench("#job-status")).to_contain_text("above the optimum")
    expect(bench("#traces .trace")).to_have_count(2)

    # The page is given a job that only cancelling can end, and its own request runs here.
    asked = {}

    def never_end(route):
        asked.update(route.request.post_data_json)
        route.continue_(post_data={"kind": "solve", "request": examples.nepal() | ENDLESS})

    bench.page.route("**/v1/jobs", never_end, times=1)
    bench.field("Starts").fill("2")
    bench.press("Sweep over fairness", "Cancel")
    expect(bench("#job-status")).to_have_text("cancelled")
    assert (asked["kind"], asked["request"]["solver"]["starts"]) == ("sweep", 2)
    points = client.post("/v1/sweep", json=asked["request"]).json()["points"]
    assert len(points) == len(asked["request"]["vary"]["lambda"]) > 1

    bench("#setting-lambda").press("End")
    expect(bench("#long-run")).to_be_hidden()
    bench.update()
    expect(bench("#long-run-sentence")).to_contain_text("7.7% more average deprivation")
    expect(bench("#traces .trace")).to_have_count(0)


def test_a_suggestion_that_arrives_in_a_chosen_field_is_typed_over(bench):
    bench.upload("name,people,cost,lat,lon\nbig,8000,10,27,85\nsmall,1,10,27.1,85")
    bench.wait_for_plan()
    held = []
    bench.page.route("**/v1/suggest", lambda route: held.append(route))
    with bench.page.expect_request("**/v1/suggest"):
        bench("#means-money").check()
    money = bench.field("Money a day")
    money.click()
    held[0].continue_()
    expect(money).not_to_have_value("")
    bench.page.keyboard.type("5")
    assert money.input_value() == "5"


def test_long_run_intervals_and_a_calendar(bench):
    bench.upload("name,people,cost,lat,lon\nbig,8000,10,27,85\nsmall,1,10,27.1,85")
    bench.wait_for_plan()
    bench("#means-money").check()
    bench.field("Money a day").fill("5")
    bench.field("Wait at most").fill("6")
    bench.update()
    bench.tab("Trade-off")
    bench.field("Keep the limits on waits").check()
    # The small site takes one visit in six days, which leaves one in three.
    visits = bench("#intervals td:nth-child(3)")
    expect(visits).to_have_text(["every 3 days", "every 6 days, at its limit"])
    bench("#intervals").get_by_role("button", name="People").click()
    expect(bench("#intervals tbody th")).to_have_text(["small", "big"])
    features = json.loads(bench.download("Long-run intervals: GeoJSON").read_text())["features"]
    assert [site["properties"]["interval"] for site in features] == pytest.approx([3, 6])

    bench.field("Repeat after").fill("12")
    bench.press("Make the calendar")
    for name, count in (("big", 4), ("small", 2)):
        expect(bench("#repeating td").filter(has_text=name)).to_have_count(count)
    assert bench.download("The calendar as iCalendar").read_text().count("BEGIN:VEVENT") == 6
    assert bench.serious_violations() == []
    bench.field("Repeat after").fill("1")
    expect(bench.button("The calendar for Excel")).to_have_count(0)
    bench.press("Make the calendar")
    expect(bench("#repeating [role=alert]")).to_contain_text("“Money a day”")


def test_a_list_too_large_for_tours_says_so_and_an_area_is_not_compared_with_it(bench):
    rows = [f"Town {k},North,{900_000 + k},{10 + k / 10},5" for k in range(4)]
    bench("#first-water").check()
    bench.upload("\n".join(["name,Province,people,lat,lon", *rows, "Camp,South,300,9,5"]))
    notice = bench(".notice").first
    expect(notice).to_contain_text("too much for one plan with vehicles")
    notice.get_by_role("button", name="Plan for one area").click()
    bench("dialog [value=South]").check()
    bench.press("Plan for this area")
    expect(bench("#reached .value")).to_have_text("300")
    expect(bench("#agenda, #summary").filter(has_text="too much")).to_have_count(0)
    expect(bench("#tab-vehicles")).to_be_visible()
