"""Days that did not go as planned, and lists that change. The server works both out."""

from playwright.sync_api import expect

from tests.tables.files import xlsx
from tests.web.test_stories import agreed_workbook

SITES = "id,name,people,lat,lon,days of stock\n" + "\n".join(
    f"{name[0]},{name},{100 + stock},{27 + k / 10},85,{stock}"
    for k, (name, stock) in enumerate([("Alder", 0), ("Birch", 0), ("Cedar", 0), ("Dune", 20)])
)


def start_with_rations(bench):
    """Three sites are due, and each takes 1,500 kg and a truck's whole day."""
    bench.upload(SITES)
    bench.wait_for_plan()
    bench.unfold("calendar")
    bench.fill(item_0_stock=9000, kind_0_count=3, hours=8, service_minutes=300, horizon=5)
    bench.update()


def test_a_part_an_unplanned_visit_a_breakdown_and_a_recount(bench):
    start_with_rations(bench)
    bench.press("Missed: Alder", "Say why, or what it got: Alder")
    bench.field("Handed over: food").fill("500")
    bench.press("Record it")
    expect(bench.button("Missed: Alder")).to_have_count(0)
    bench(".shift").filter(has_text="Birch").get_by_text("Out of service").click()
    bench.press("Too late: mark its stops as missed", "Add a visit that was not planned")
    bench("#extra-site").fill("dun")
    bench.press("Record it")
    expect(bench("#tally")).to_have_text("1 in part, 1 missed, 1 unplanned")

    # The warehouse is counted again before the day is closed.
    bench.fill(item_0_stock=8000)
    bench.press("Close the day and replan", "They were done")
    expect(bench("#agenda h3")).to_have_text("Tuesday 2 March 2027")
    delivered = 500 + 1500 + 10 * 60
    expect(bench("#item-0-stock")).to_have_value(str(8000 - delivered))
    expect(bench("#agenda .stop")).to_contain_text(["Birch"])

    # What a site got still counts once it is left out.
    bench.tab("Sites")
    days = [bench.field(f"Days in hand at {name}") for name in ("Alder", "Birch", "Cedar", "Dune")]
    assert [own.input_value() for own in days] == ["9", "", "29", "29"]
    expect(days[1]).to_have_attribute("placeholder", "full 30 Jan")
    bench.field("Plan for Cedar").uncheck()
    bench.update()
    bench.tab("Delivered")
    assert bench.figure("report-goods") == delivered
    expect(bench("#setbacks")).to_contain_text("Vehicle out of service (1)")


def test_a_filled_in_workbook_and_a_doubtful_match(bench):
    start_with_rations(bench)
    header, *rows = bench.workbook()["drivers"]
    done, site = header.index("done"), header.index("id")
    for row in rows:
        row[0], row[header.index("arrival")] = str(row[0]), ""
        row[done] = {"A": "yes", "B": "no", "C": "yes"}.get(row[site], "")
    bench.upload(xlsx({"drivers": [header, *rows]}), "back.xlsx", "#sheets-file")
    expect(bench("dialog[open]")).to_contain_text("2 done, 0 in part, 1 missed")
    bench.press("Close and replan")
    expect(bench("#item-0-stock")).to_have_value("6000")
    bench.wait_for_plan()

    # Cedar has another name and id, and has moved a little. Only the planner knows that.
    again = SITES.replace("C,Cedar,100,27.2,", "X,Cypress,100,27.2005,")
    bench.upload("\n".join(row.rpartition(",")[0] for row in again.split("\n")), into="#round-file")
    same = bench("dialog .answer").filter(has_text="Cypress").locator("input")
    was_matched = same.is_checked()
    same.set_checked(not was_matched)
    bench.press("Take it and replan")
    expect(bench("#largest")).to_contain_text("Cypress")
    bench.wait_for_plan()
    sites = {own["name"]: own for own in bench.saved()["request"]["districts"]}
    assert sites["Cypress"].get("stock_days") == (None if was_matched else 29)
    assert sites["Alder"]["stock_days"] == 29


def test_a_renamed_vehicle_keeps_its_trip_and_its_promises(bench):
    bench.upload("name,people,lat,lon\nNear,300,28.1,81\nFar,400,29,81")
    bench.wait_for_plan()
    bench.unfold("depot-0", "kind-0", "calendar")
    bench.fill(depot_0_latitude=28, kind_0_count=1, max_days=3, hours=8, speed=20, horizon=4)
    bench.update()
    expect(bench("#agenda .at-depot").last).to_contain_text("Night at")
    bench.fill(kind_0_id="Clinic")
    bench("#kind-0-id").blur()
    bench.press("Close the day and replan", "They were done")
    bench.wait_for_plan()
    expect(bench("#agenda h4")).to_have_text("Clinic 1")
    assert "Day 2 of" in bench("#agenda").inner_text()
    changes = bench.saved()["plan"]["result"]["changes"]
    assert (changes["kept"] > 0, changes["reassigned"]) == (True, 0)


def test_a_new_round_of_households_is_counted_as_the_last_was(bench):
    def read(into, size=None):
        bench.upload("name,households\na,10\nb,30", into=into)
        bench("dialog input[value=households]").check()
        if size is not None:
            bench.field("People in a household").fill(size)
        bench.press("Use this")
        return bench("dialog[open]")

    read("#file", "5")
    bench.wait_for_plan()
    expect(read("#round-file")).to_contain_text("200 people, in place of 2 sites with 200 people")
    bench.press("Cancel")
    expect(read("#round-file", "")).to_contain_text(
        "counts households, and the last counted people"
    )


def test_a_load_that_tops_up_several_shares_is_one_stop_with_one_mark(bench):
    bench("#first-water").check()
    bench.upload("name,people,lat,lon,days of stock,pinned\nCamp,1998,13.6,21.7,1,2027-03-01")
    bench.wait_for_plan()
    bench.unfold("depot-0", "calendar")
    bench.fill(depot_0_latitude=13.5, depot_0_longitude=21.5, kind_0_count=1, horizon=1, hours=12)
    bench.update()
    expect(bench("#agenda .stop")).to_contain_text([f"{n} of 39,990 L" for n in (1, 2, 3)])
    expect(bench("#strip")).to_contain_text("3 visits")
    agreed_workbook(bench)

    second = "Camp, delivery 2 of 3"
    bench.press(f"Missed: {second}", f"Say why, or what it got: {second}")
    bench.field("Handed over").fill("4000")
    bench.press("Record it")
    expect(bench("#tally")).to_have_text("1 in part")
    bench.press(f"Say why, or what it got: {second}")
    expect(bench.field("Handed over")).to_have_value("4000")
    bench.press("Cancel", "Close the day and replan")
    expect(bench("dialog[open]")).to_contain_text("2 visits on Mon 1 Mar are not marked")
    bench.press("They were done")
    expect(bench("#history")).to_contain_text("2 done, 1 in part")
    visits = bench.saved()["request"]["history"]["visits"]
    assert [round(own["delivered"]["water"]) for own in visits[1:5]] == [4995, 2000, 2000, 4995]
