"""Five operations, each from a spreadsheet to printed sheets that agree with the workbook."""

import json
import math
import re
from collections import Counter
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from tests.support.roads import as_xml, land
from tests.tables.files import xlsx
from tests.tables.test_dated_files import records

#: A name with an underscore, or a word that only the API has.
JARGON = re.compile(r"\b[a-z]+_[a-z_]+\b|\b(districts?|beneficiaries|horizon|day 0)\b")


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def numbers(text):
    return [float(n.replace(",", "")) for n in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def agreed_workbook(bench):
    """The workbook, once the headline and every printed stop are found to be the same in it."""
    book = bench.workbook()
    summary, overview = dict(book["summary"]), dict(book["overview"])
    shown = {"reached": summary["people_reached"], "effort": numbers(overview["Visits"])[0]}
    if supplied := [text for label, text in overview.items() if label.startswith("Delivered: ")]:
        shown |= {"dry": summary["dry_person_days"], "delivered-in-all": numbers(supplied[0])[0]}
    else:
        shown |= {"average-wait": summary["average_wait"], "longest-wait": summary["longest_wait"]}
    for name, value in shown.items():
        assert bench.figure(name) == round(value, 1 if value < 100 else 0), name
    expect(bench("#effort")).to_contain_text(f"{summary['km']:,.0f} km")

    stops = {}
    for row in records(book["drivers"]):
        if row["order"]:
            key = f"{row['vehicle']}, {row['date']:%A} {row['date'].day} {row['date']:%B %Y}"
            if row["time"]:
                stops.setdefault(key, []).append([row["time"], round(row["people"])])
            if supplied:
                stops[key][-1].append(pytest.approx(row["amount"], abs=0.5))
    printed = {
        sheet["title"]: [
            [row[2], *numbers(" ".join(row[5:-1]))] for row in sheet["rows"] if row[1].isdigit()
        ]
        for sheet in bench.printed()
    }
    assert {title: rows for title, rows in printed.items() if rows} == stops
    assert not JARGON.search(bench("#bench").inner_text() + bench("#summary").text_content())
    return book


def test_one_district_of_a_national_list(bench):
    rows = [
        (
            f"{district} {k}",
            province,
            district,
            100 * k + 10 * n + 50,
            lat + k / 20,
            lon + k % 3 / 15,
        )
        for n, (province, district, lat, lon) in enumerate(
            [("North", "Kara", 9.5, 1.1), ("North", "Bassar", 9.2, 0.7), ("South", "Zio", 6.4, 1.2)]
        )
        for k in range(9)
    ]
    bench.upload(table("name,Province,District,people,lat,lon", rows))
    expect(bench("#largest")).to_contain_text("Zio 8 (870), Bassar 8 (860), Kara 8 (850)")
    bench.wait_for_plan()
    bench.press("Plan for one area")
    bench("dialog [value=North]").check()
    bench.field("By the column").select_option("District")
    expect(bench("dialog .answer")).to_have_text(
        ["Bassar9 sites, 4,140 people", "Kara9 sites, 4,050 people"]
    )
    bench("dialog [value=Kara]").check()
    assert bench.serious_violations() == []
    bench.press("Plan for this area")
    expect(bench("#reached")).to_contain_text("4,050")

    # The warehouse stands outside the district.
    bench.unfold("depot-0")
    bench.fill(depot_0_name="Main warehouse", depot_0_site="bassar 4", kind_0_count=3)
    expect(bench("#depot-0 summary")).to_have_text("AMain warehouse at Bassar 4")
    bench.update()
    expect(bench("#summary")).to_contain_text("With suggested means")
    bench.press("accept them")
    expect(bench("#summary")).not_to_contain_text("With suggested means")
    book = agreed_workbook(bench)
    assert {row["name"] for row in records(book["visits"])} == {f"Kara {k}" for k in range(9)}
    assert dict(book["overview"])["Area"].startswith("Only North (Province), Kara (District).")
    assert records(book["drivers"])[0]["name"] == "Leave Main warehouse"
    assert bench.printed()[0]["rows"][0][2] == "Leave Main warehouse"

    # On the map, a box round the south.
    bench.press("Change the area", "Draw it on the map")
    box = bench("#map").bounding_box()
    for x, y in ((0.2, 0.6), (0.8, 0.6), (0.8, 0.99), (0.2, 0.99)):
        bench("#map").click(position={"x": x * box["width"], "y": y * box["height"] - 14})
    bench.press("Plan for the 9 sites inside")
    expect(bench("#reached")).to_contain_text("4,230")
    expect(bench("#kind-0-count")).to_have_value("3")


def test_water_trucking(bench):
    camps = [
        ("Main", 2000, 13.64, 21.74, 60_000, 0),
        ("East", 900, 13.6, 21.79, 30_000, 0),
        ("Wadi", 400, 13.68, 21.68, 20_000, 1),
        ("Far", 150, 13.9, 21.95, 9000, 2),
    ]
    bench("#first-water").check()
    bench.upload(table("name,people,lat,lon,tank (L),days of stock", camps))
    bench.wait_for_plan()
    expect(bench("#item-0-per_person")).to_have_value("15")
    expect(bench.field("A vehicle carries (L)").last).to_have_value("10000")
    expect(bench("#setting-max_interval, #tab-trade-off")).to_have_count(0)
    bench.press("Add a water point")
    bench.unfold("depot-0", "depot-1")
    bench.fill(depot_0_latitude=13.5, depot_0_longitude=21.5, kind_0_count=1, hours=7)
    bench.fill(depot_1_latitude=13.62, depot_1_longitude=21.71, depot_1_name="the borehole")
    bench.update()

    book = agreed_workbook(bench)
    loads = Counter((row["date"], row["name"]) for row in records(book["visits"]))
    assert max(count for (_, name), count in loads.items() if name == "Main") > 1
    assert re.search(
        r"Load [\d,]+ L at the borehole \(13.62000, 21.71000\)", bench.printed()[0]["text"]
    )
    dry = [row for row in records(book["dry"]) if row["days dry"]]
    dates = {row["name"]: f"{row['runs dry']:%a} {row['runs dry'].day} Mar" for row in dry}
    notice = bench(".notice").filter(has_text="Running dry")
    expect(notice).to_contain_text(f"{sum(row['people'] for row in dry):,.0f} people")
    if notice.is_hidden():
        bench("#more-notices").click()
    notice.get_by_role("button").click()
    expect(bench(".sites tbody tr")).to_have_count(len(dry))
    for name, when in dates.items():
        expect(bench(".sites tr").filter(has_text=name)).to_contain_text(when)

    before = bench.figure("dry")
    bench.press("What would one more vehicle buy?")
    now, then = numbers(bench("#one-more-buys").inner_text())[-2:]
    assert then < now == before
    bench.press("Add it")
    bench.wait_for_plan()
    assert bench.figure("dry") < before

    # A mark is for one load, and the next day's stock knows which.
    bench.tab("By day")
    parts = bench(".stop").filter(has_text="Main")
    parts.first.locator(".missed").click()
    expect(bench("#agenda .marks [aria-pressed=true]")).to_have_count(1)
    served = parts.count() - 1
    bench.press("Close the day and replan", "They were done")
    expect(bench("#agenda h3")).to_have_text("Tuesday 2 March 2027")
    visits = bench.saved()["request"]["history"]["visits"]
    statuses = Counter(
        v.get("status", "done") for v in visits if v["id"] == "Main" and "joined" not in v
    )
    assert (statuses["missed"], statuses["done"]) == (1, served)
    bench.tab("Sites")
    bench.field("People at Main").fill("2500")
    bench.update()
    expect(bench("#reached")).to_contain_text("3,950")


def test_a_clinic_that_sleeps_in_villages(bench):
    villages = [(f"V{k}", 300 + 40 * k, 28.6 + 0.22 * k, 81.6 + k % 2 / 10, "") for k in range(7)]
    bench.upload(table("name,people,lat,lon,overnight", villages))
    bench.wait_for_plan()
    bench.unfold("depot-0")
    bench.fill(depot_0_latitude=28.55, depot_0_longitude=81.6, kind_0_count=1, max_days=1)
    bench.fill(hours=8, speed=20, service_minutes=120)
    bench.update()
    expect(bench("#notices")).to_contain_text("too far to go and return")
    bench.press("Allow longer trips")
    expect(bench("#setting-max_days")).to_be_focused()
    bench.fill(max_days=4)
    bench.tab("Sites")
    bench.press("Edit V2")
    bench.field("A team can sleep here").uncheck()
    bench.press("Save the site")
    bench.update()
    expect(bench("#reached")).to_contain_text("all of them")

    book = agreed_workbook(bench)
    nights = [row for row in records(book["drivers"]) if row["name"].startswith("Night at")]
    on_paper = [row[2].partition(" (")[0] for sheet in bench.printed() for row in sheet["rows"]]
    assert [text for text in on_paper if text.startswith("Night")] == [n["name"] for n in nights]
    assert "Night at V2" not in on_paper
    expect(bench("#effort")).to_contain_text(f"{len(nights)} nights away")

    # The team takes the sheets of its whole trip, and wakes where it slept.
    sheet, in_all = Counter(night["sheet"] for night in nights).most_common(1)[0]
    first = next(night for night in nights if night["sheet"] == sheet)
    assert in_all == 3
    bench.tab("By day")
    bench("#strip button").nth(first["date"].day - 1).click()
    sheets = bench.printed(f"Print {first['date']:%a} {first['date'].day} Mar")
    assert [re.search(r"Day \d of \d", own["text"])[0] for own in sheets] == [
        f"Day {k} of 4" for k in (1, 2, 3, 4)
    ]
    expect(bench(".night-marker")).to_have_count(1)
    closing = (
        "Close all days up to this one" if first["date"].day > 1 else "Close the day and replan"
    )
    bench.press(closing)
    if bench("dialog[open]").count():
        bench.press("They were done")
    expect(bench("#agenda .at-depot").first).to_contain_text(first["name"].removeprefix("Night at"))
    expect(bench("#agenda")).to_contain_text("Day 2 of")


def test_rations_from_a_short_warehouse(bench):
    sites = [
        (f"S{k}", 200 + 50 * k, 12.1 + k / 25, 15 + k % 3 / 12, "4x4" if k in (2, 5) else "")
        for k in range(8)
    ]
    fleet = [["vehicle", "count", "capacity (kg)"], ["truck", 2, 8000], ["4x4", 1, 2500]]
    header = ["name", "people", "lat", "lon", "reachable by"]
    bench("#first-rations").check()
    bench.upload(xlsx({"sites": [header, *sites], "vehicles": fleet}), "sites.xlsx")
    bench.wait_for_plan()
    expect(bench(".kind summary")).to_have_text(["truck 8,000 kg", "4x4 2,500 kg"])
    remarks = bench.saved()["work"]["source"]["warnings"]
    (on_loads,) = (own["message"] for own in remarks if own["code"] == "load_assumed")
    assert "counts as 1 kg" in on_loads
    assert "counts as 1 kg" not in bench("#source").text_content()
    bench.press("Add an item")
    bench.fill(item_0_id="rice", item_0_per_person=12, item_0_stock=20_000)
    bench.fill(item_1_id="oil", item_1_per_person=0.9)
    bench.tab("Sites")
    bench.press("Edit S7")
    bench.field("Opens at").fill("08:00")
    bench.field("Closes at").fill("11:00")
    bench.field("4x4").last.uncheck()
    bench.press("Save the site")
    bench.update()
    short = bench(".notice").first
    expect(short).to_contain_text("Stock limits this plan. There is too little rice")
    assert short.inner_text().count(" kg more") == 1
    assert bench.figure("delivered-in-all") <= 20_000
    overview = bench.workbook()["overview"]
    assert not JARGON.search(" ".join(row[1] for row in overview))

    # 20,000 kg among 3,000 people.
    bench.press("Share it out: 6.66 kg each")
    expect(bench("#reached")).to_contain_text("all of them")
    bench.press("Undo")

    short.get_by_role("button").first.click()
    bench.field("Amount").fill("16000")
    bench.field("Arrives on").fill("2027-03-10")
    bench.press("Add it")
    bench.update()
    assert bench.figure("delivered-in-all") == 12 * sum(site[1] for site in sites)
    book = agreed_workbook(bench)
    stops = [row for row in records(book["drivers"]) if row["order"] and row["time"]]
    assert {row["vehicle"] for row in stops if row["name"] in ("S2", "S5")} == {"4x4 1"}
    for row in (row for row in stops if row["name"] == "S7"):
        assert "08:00" <= row["time"] <= "10:00"
        assert row["vehicle"].startswith("truck")
    bench.tab("By day")
    first = records(book["stock"])[0]
    expect(bench("#amounts")).to_contain_text(f"then has {first['stock']:,.0f} kg of rice")

    # Other supplies would lose these, so the page asks.
    bench("#delivery-water").click()
    expect(bench("dialog[open]")).to_contain_text("the amounts and the stock")
    bench.press("Cancel")
    expect(bench("#delivery-rations")).to_be_checked()


def test_a_week_of_an_operation(bench):
    roads, named = land()
    places = [(2, 5), (3, 9), (1, 7), (8, 2), (9, 4), (10, 1)]
    rows = [
        [f"K{k}", f"Village {k}", "East" if x > 5 else "West", 100 * k + 200, 10 + y / 50, x / 50]
        for k, (x, y) in enumerate(places)
    ]
    header = "id,name,District,people,lat,lon"
    bench.upload(table(header, rows))
    bench.wait_for_plan()
    bench.unfold("depot-0")
    bench.fill(depot_0_latitude=10.02, depot_0_longitude=0.02, kind_0_count=2)
    bench.fill(hours=6, service_minutes=90)
    bench.drop(as_xml(roads).decode(), "land.osm")
    expect(bench("#roads")).to_contain_text("km of roads in land.osm")
    bench.wait_for_plan()
    made = Counter()

    def close(day, missing=0):
        listed = bench("#agenda .stop .name bdi").all_inner_texts()
        made.update(listed[missing:])
        bench.press("Close the day and replan")
        if listed[missing:]:
            bench.press("They were done")
        expect(bench("#agenda h3")).to_contain_text(f" {day + 1} March")
        bench.wait_for_plan()

    # Monday: one visit is missed, for a reason.
    missed = bench("#agenda .stop .name bdi").first.inner_text()
    bench.press(f"Missed: {missed}", f"Say why, or what it got: {missed}")
    bench.field("Why").last.fill("Flood")
    bench.press("Record it")
    close(1, missing=1)
    expect(bench("#changes")).to_contain_text(f"{missed} was missed")

    # Tuesday: a truck breaks down.
    bench.unfold("calendar")
    bench.fill(keep_days=1)
    handed_out = bench("#agenda .shift").nth(1).locator(".name bdi").all_inner_texts()
    bench.press("Out of service: truck 1", "Plan without it")
    expect(bench("#kind-0")).to_contain_text("truck 1 is off on Tue 2 Mar")
    bench.wait_for_plan()
    expect(bench("#agenda h4")).to_have_text(["truck 2"])
    expect(bench("#agenda .name bdi")).to_have_text(handed_out)
    expect(bench(".notice").filter(has_text="truck 1")).to_be_visible()
    bench.fill(keep_days="")
    close(2)
    expect(bench("#kind-0")).not_to_contain_text("is off")

    # Wednesday: the bridge is closed, so the way to the east goes by the ferry.
    def crossings():
        bench("#dock summary").click()
        lines = json.loads(bench.download("Map (GeoJSON)").read_text())["features"]
        points = [
            p for f in lines if "stops" in f["properties"] for p in f["geometry"]["coordinates"]
        ]
        return {round(a[1], 2) for a, b in pairwise(points) if (a[0], b[0]) == (0.1, 0.12)}

    assert named["bridge"][1] in crossings()
    bench.press("Close a road")
    depot, name = bench(".depot-marker"), bench(".degrees:not(.latitude) bdi")
    meridians = [(numbers(own.inner_text())[0], own.bounding_box()["x"]) for own in name.all()[-2:]]
    pixels = (meridians[1][1] - meridians[0][1]) / (meridians[1][0] - meridians[0][0])
    box = depot.bounding_box()
    x, y = box["x"] + box["width"] / 2 + 0.09 * pixels, box["y"] + box["height"] / 2
    bench.page.mouse.click(x, y - 0.02 * pixels / math.cos(math.radians(10)) + 4)
    expect(bench(".closure-marker")).to_have_count(1)
    bench.wait_for_plan()
    assert crossings() == {named["ferry"][1]}
    close(3)

    # Thursday: a new round, with other ids. One village has emptied, one has grown and one is new.
    rows[1][3] = 1000
    new = [[f"R2-{k}", *row[1:]] for k, row in enumerate(rows[1:])]
    bench.upload(table(header, [*new, ["R2-9", "New camp", "West", 450, 10.06, 0.08]]), "r2.csv")
    bench.press("It is a new round")
    for words in ("1 site newNew camp: 450", "no longer visitedVillage 0", "from 300 to 1000"):
        expect(bench("dialog[open]")).to_contain_text(words)
    bench.press("Take it and replan")
    expect(bench("#source")).to_contain_text("6 sites with 3,650 people")
    bench.wait_for_plan()
    close(4)

    # Friday: a colleague takes over, and runs the days up to Sunday.
    saved, agenda = bench.download("Save"), bench("#agenda").inner_text()
    bench.press("New")
    bench.page.reload()
    expect(bench("#welcome")).to_be_visible()
    bench("#file").set_input_files(saved)
    bench.wait_for_plan()
    assert bench("#agenda").inner_text() == agenda
    expect(bench(".closure-marker")).to_have_count(1)
    book = agreed_workbook(bench)
    made.update(row["name"] for row in records(book["visits"]) if row["date"].day <= 7)
    bench("#strip button").nth(2).click()
    bench.press("Close all days up to this one", "They were done")
    expect(bench("#history")).to_contain_text("7 days closed")

    bench.tab("Delivered")
    expect(bench("#setbacks")).to_have_text("Missed or made in part: Flood (1).")
    assert bench.figure("report-visits") == made.total()
    shown = bench("#panel-delivered tbody tr").all_inner_texts()
    assert {row.split("\t")[0]: numbers(row.split("\t")[3])[0] for row in shown} == made
    report = bench.workbook("The report for Excel")
    assert {row["name"]: row["stops made"] for row in records(report["sites"])} == made
    assert bench.figure("report-reached") == sum(
        r["people reached"] for r in records(report["sites"])
    )
    bench.field("Add up by").select_option("District")
    expect(bench("#panel-delivered tbody th")).to_have_text(["East", "West"])
    assert bench.serious_violations() == []
