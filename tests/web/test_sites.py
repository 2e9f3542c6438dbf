"""From a table to a first plan, and changing the sites."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.field import field_tables
from tests.tables.test_dated_files import records

MARKUP = "<a href=/x>a</a><img src=x onerror=alert(1)>"
SIX = "name,people,lat,lon\n" + "\n".join(
    f"s{k},{100 * k + 50},{27.5 + k / 20},{85.1 + k % 3 / 10}" for k in range(6)
)


@pytest.mark.parametrize(("content", "table"), field_tables(long=False))
def test_a_field_table_gives_a_believable_plan_with_nothing_typed(bench, content, table):
    bench.search(moves=5000)
    bench("#file").set_input_files({"name": table["file"], "mimeType": "", "buffer": content})
    bench.page.wait_for_selector("#dock-ready, dialog[open]")
    if bench("dialog[open]").count():
        bench(f"dialog input[value='{table['beneficiaries_col']}']").check()
        bench.press("Use this")
    sheets = bench.workbook()

    expect(bench("#summary")).to_contain_text("With suggested means")
    assert bench.figure("reached") > 0.97 * int(table["beneficiaries_sum"])
    assert bench.figure("longest-wait") < 30
    assert len(sheets["visits"]) == 1 + bench.figure("effort")
    assert bench.figure("average-wait") < 30


def test_a_question_other_columns_and_markup(bench):
    bench.upload(f"name,IND,IDPs,lat,lon\n{MARKUP},500,90,27.1,85.2\nb,800,120,27.3,85\nc,,,27,85")
    expect(bench("dialog[open]")).to_contain_text("500 · 800")
    expect(bench("dialog[open] :checked")).to_have_count(0)
    bench("dialog input[value=IDPs]").check()
    bench.press("Use this")
    expect(bench("#reached")).to_contain_text("210")
    expect(bench("#skipped")).to_contain_text("No count: row 4")

    bench.field("Speed (km/h)").first.fill("55")
    bench.press("Close the day and replan", "They were done")
    bench.wait_for_plan()
    bench.press("Check the columns")
    bench("dialog [name=beneficiaries]").select_option("IND")
    bench.press("Read the table again")
    expect(bench("#reached")).to_contain_text("1,300")
    expect(bench("#setting-speed")).to_have_value("55")
    expect(bench("#agenda")).to_contain_text(MARKUP)
    for tab in ("By vehicle", "Sites"):
        bench.tab(tab)
    expect(bench.field("Last visit at b")).to_have_value("2027-03-01")
    expect(bench("main a[href='/x'], main img")).to_have_count(0)


def test_hours_and_weekdays_are_kept_and_other_columns_are_named(bench):
    header = "name,people,lat,lon,opens,closed weekdays,overnight"
    bench.upload(f"{header}\na,500,27.1,85.2,11:00,Friday,no\nb,800,27.2,85.1,11:00,,yes")
    bench.wait_for_plan()
    expect(bench("#unused-columns")).to_contain_text(
        "Only a plan with nights away uses “overnight”"
    )
    expect(bench("#agenda")).to_contain_text("11:00")
    request = bench.saved()["plan"]["request"]
    assert request["districts"][0]["closed_weekdays"] == ["friday"]
    assert request["fleet"][0]["leaves"] == "07:00"


def test_households_and_repeated_sites_are_settled_on_the_page(bench):
    rows = "".join(f"v{k},{10 + k},{27 + k / 50},85\n" for k in range(20))
    bench.upload(f"name,households,lat,lon\n{rows}v0,7,27,85\nHill district,3,,")
    bench("dialog input[value=households]").check()
    bench.field("People in a household").fill("5")
    bench.press("Use this")
    expect(bench("#source")).to_contain_text("22 sites with 2,000 people")
    expect(bench("#source")).to_contain_text("coordinates: Hill district")
    expect(bench("#source")).to_contain_text("counted twice: v0.")
    bench.press("Check the columns")
    bench.field("Where a site stands on several rows").select_option("sum")
    bench.press("Read the table again")
    expect(bench("#source")).to_contain_text("21 sites with 2,000 people")


def test_nothing_carries_over_to_the_next_table(bench):
    bench.example("Nepal earthquake, 2015")
    bench.field("Wait at most").fill("9")
    bench.upload("%PDF-1.7 a report", "report.pdf")
    expect(bench("dialog[open]")).to_contain_text("loses the means that you gave")
    bench.press("Go on")
    expect(bench.page.get_by_role("alert")).to_contain_text("Nothing was opened")
    expect(bench.button("Excel")).to_have_count(0)

    template = bench.download("Download a template").read_text("utf-8")
    bench.upload(template)
    bench.wait_for_plan()
    request = bench.saved()["request"]
    assert ("budget" in request, request["max_interval"]) == (False, 14)
    assert request["districts"][1] == {
        "id": "S2",
        "name": "Hill school",
        "beneficiaries": 350,
        "latitude": 27.89,
        "longitude": 85.29,
        "severity": 2,
        "last_visit": "2027-02-23",
        "closed": ["2027-03-02", "2027-03-03"],
    }
    bench.press("Undo")
    expect(bench("#source")).to_contain_text("Nepal earthquake")


def test_edited_sites_reach_the_plan(bench):
    bench.upload(SIX)
    bench.wait_for_plan()
    bench.tab("Sites")
    bench.field("People at s0").fill("4000")
    bench.field("Severity at s0").fill("2")
    bench.field("Last visit at s0").fill("2027-02-19")
    bench.field("Plan for s5").uncheck()
    bench.field("People at s4").fill("-3")
    bench.field("Search the sites").fill("S1")
    expect(bench(".note")).to_contain_text("People at s4 was not changed")
    expect(bench(".sites tbody tr")).to_have_count(1)
    bench.press("Edit s1")
    bench.field("Closed on Mon 1 Mar").check()
    bench.field("Pin a visit on Sun 14 Mar").check()
    bench.press("Save the site", "Add a site")
    for name, value in (
        ("name", "New"),
        ("beneficiaries", 70),
        ("latitude", 27.6),
        ("longitude", 85),
    ):
        bench(f"dialog [name={name}]").fill(str(value))
    bench.press("Add the site")
    bench.update()

    visits = {v["name"]: v for v in bench.saved()["plan"]["result"]["visits"]}
    assert list(visits) == ["s0", "s1", "s2", "s3", "s4", "New"]
    assert (visits["s0"]["days"][0], visits["s0"]["longest_wait"]) == (0, 10)
    assert (visits["s1"]["days"][0] > 0, visits["s1"]["days"][-1]) == (True, 13)
    assert bench.figure("reached") == 4000 + 150 + 250 + 350 + 450 + 70
    overview = dict(bench.workbook()["overview"])
    assert overview["Sites left out"].endswith("1 site with 550 people. s5.")
    assert overview["Average wait"].startswith(f"{bench.figure('average-wait'):g} day")


def test_the_map_s_suspects_depot_and_boundary(bench):
    bench.upload(f"{SIX}\nturned,90,85.2,27.6")
    expect(bench("#notices")).to_contain_text("look swapped for turned")
    expect(bench("#legend")).to_contain_text("check its place")
    bench.press("Swap them back")
    expect(bench("#reached")).to_contain_text("all of them, at 7 sites")
    expect(bench(".leaflet-control-scale")).to_contain_text("km")

    before = float(bench("#depot-0-longitude").input_value())
    bench(".depot-marker").hover()
    box, mouse = bench(".depot-marker").bounding_box(), bench.page.mouse
    mouse.down()
    mouse.move(box["x"] + 90, box["y"], steps=3)
    mouse.up()
    expect(bench("#dock")).to_contain_text("out of date")
    assert float(bench("#depot-0-longitude").input_value()) > before

    ring = [[85, 27.4], [85.4, 27.4], [85.2, 27.9], [85, 27.4]]
    in_metres = [[1e5 * x, 1e5 * y] for x, y in ring]
    bench.drop(json.dumps({"type": "Polygon", "coordinates": [in_metres]}), "area.geojson")
    expect(bench.page.get_by_role("alert")).to_contain_text("area.geojson is not a boundary")
    bench.drop(json.dumps({"type": "Polygon", "coordinates": [ring]}), "area.geojson")
    expect(bench.button("Remove the boundary")).to_be_visible()


def test_ten_thousand_sites_at_phone_width(bench):
    bench.page.set_viewport_size({"width": 375, "height": 700})
    rows = (f"k{k},{k % 900 + 1},{10 + k % 100 / 50},{20 + k // 100 / 50}" for k in range(10_000))
    bench.upload("id,people,lat,lon\n" + "\n".join(rows))
    expect(bench("#reached")).to_contain_text("all of them, at 10,000 sites")
    expect(bench("#reached")).to_be_in_viewport()
    for tab in ("By day", "Compare", "Sites"):
        bench.tab(tab)
        assert bench.page.evaluate("document.documentElement.scrollWidth") <= 375
    expect(bench("#site-range")).to_have_text("1 to 25 of 10,000")
    bench.field("Search the sites").fill("k9999")
    expect(bench.field("People at k9999")).to_have_value("100")


def test_water_for_a_site_with_no_place_is_planned_without_vehicles(bench):
    bench("#first-water").check()
    bench.upload("name,people,lat,lon\nA,200,13.6,21.7\nB,100,13.6,21.8\nLost,30,,")
    expect(bench("#dry")).to_contain_text("nobody in the plan runs dry")
    expect(bench("#sentence")).to_contain_text("some sites are not in it")
    bench.press("Plan by visits a day")
    expect(bench("#reached")).to_contain_text("all of them, at 3 sites")

    # A visit makes good what was used since the last, up to the two days that a site can store.
    people, last, expected = {"A": 200, "B": 100, "Lost": 30}, {}, []
    visits = records(bench.workbook()["visits"])
    for row in visits:
        name, day = row["name"], row["day"]
        expected.append(15 * people[name] * min(2, day - last.get(name, -1)))
        last[name] = day
    assert [row["water (L)"] for row in visits] == expected
    printed = [row[-2] for sheet in bench.printed() for row in sheet["rows"]]
    assert [text.partition(" L")[0] for text in printed] == [f"{n:,.0f}" for n in expected]
