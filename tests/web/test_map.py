"""The map's ground and its view, and notices that leave it in sight."""

import re

from playwright.sync_api import expect

#: Whether the map has painted land under a marker.
ON_LAND = """marker => {
    const canvas = document.querySelector(".leaflet-land-pane canvas");
    const [at, all] = [marker, canvas].map((node) => node?.getBoundingClientRect());
    const [x, y] = [at.x + at.width / 2 - all?.x, at.y + at.height / 2 - all?.y];
    return canvas?.getContext("2d").getImageData(x, y, 1, 1).data[3] === 255;
}"""


def test_islands_on_both_sides_of_longitude_180(bench):
    rows = "Labasa,900,-16.43,179.38\nSavusavu,500,-16.77,179.34\nBouma,300,-16.83,-179.88"
    bench.upload(f"name,people,lat,lon\n{rows}\nRabi,200,-16.5,-179.98")
    bench.wait_for_plan()
    expect(bench(".leaflet-control-attribution")).to_contain_text("Natural Earth")
    names = {name.inner_text(): name.bounding_box()["x"] for name in bench(".site-name bdi").all()}
    assert names["Labasa"] < names["Bouma"]
    expect(bench(".degrees bdi").filter(has_text="180°")).to_have_count(1)
    expect(bench(".leaflet-control-scale")).to_have_text(re.compile(r"^\d\d km"))

    bench.unfold("depot-0")
    for place, is_land in (
        ((-16.55, 179.45), True),
        ((-16.83, -179.95), True),
        ((-16.85, 179.65), False),
    ):
        bench.fill(depot_0_latitude=place[0], depot_0_longitude=place[1])
        bench.page.wait_for_function(
            f"({ON_LAND})(document.querySelector('.depot-marker')) === {str(is_land).lower()}"
        )


def test_the_map_zooms_to_the_chosen_day(bench):
    near = "".join(f"n{k},500,{27 + k / 100},85,\n" for k in range(3))
    bench.upload(f"name,people,lat,lon,closed\n{near}far,500,27.9,85.6,2027-03-02")
    bench.wait_for_plan()
    names = bench(".site-name bdi")
    expect(names.filter(has_text="far")).to_have_count(1)
    bench("#strip button").nth(1).click()
    expect(names.filter(has_text="far")).to_have_count(0)
    bench.press("Show all sites")

    # A site can be clicked through the tours that lie over it.
    bench("#map").scroll_into_view_if_needed()
    at = names.filter(has_text="far").locator("..").bounding_box()
    bench.page.mouse.click(at["x"], at["y"])
    expect(bench("dialog[open] h2")).to_have_text("far")


def test_a_road_is_closed_and_an_area_chosen_by_keyboard(bench):
    rows = "".join(f"s{k},{100 + k},10,{k / 50}\n" for k in range(25))
    bench.upload(f"name,people,lat,lon\n{rows}")
    bench.wait_for_plan()
    with bench.page.expect_response("**/v1/roads/*"):
        bench.drop('{"type": "LineString", "coordinates": [[0, 10], [0.48, 10]]}', "road.json")
    bench.wait_for_plan()
    bench.button("Close a road").press("Enter")
    expect(bench("#map")).to_be_focused()
    bench.page.keyboard.press("Enter")
    expect(bench("#roads")).to_contain_text("Closed at s12.")
    expect(bench("#notices")).to_contain_text("no open road leads there")
    bench.press("Reopen it: at s12")

    bench.button("Plan for one area").press("Enter")
    expect(bench("#use-area")).to_have_text("Plan for the 25 sites in view")
    bench.page.keyboard.press("Equal")
    expect(bench("#use-area")).not_to_contain_text("25")
    count = int(re.search(r"\d+", bench("#use-area").inner_text())[0])
    bench("#use-area").press("Enter")
    expect(bench("#reached")).to_contain_text(f"all of them, at {count} sites")


def test_many_notices_and_skipped_rows_leave_the_map_in_sight(bench):
    bench.page.set_viewport_size({"width": 1280, "height": 800})
    rows = [f"s{k},{100 + k},{27 + k / 50},85,," for k in range(12)]
    rows += ["lost,50,,,,", "turned,60,85,27.1,,", "far,70,31,85,,", "boat,80,27,85.1,boat,"]
    rows += ["late,90,27.1,85.1,,21:00", *(f"empty{k},,27,85,," for k in range(40))]
    bench.upload("name,people,lat,lon,reachable by,opens\n" + "\n".join(rows))
    bench.wait_for_plan()
    bench("#means-vehicles").check()
    bench.unfold("kind-0")
    bench.fill(kind_0_id="truck", max_days=1)
    bench.update()
    bench.page.evaluate("scrollTo(0, 0)")
    expect(bench("#notices li:visible")).to_have_count(2)
    expect(bench("#map")).to_be_in_viewport(ratio=0.3)
    expect(bench("#skipped")).to_contain_text("rows 19, 20, 21, 22, 23 and 35 more")
    bench("#more-notices").click()
    assert bench("#notices li:visible").count() > 4
    assert "_" not in bench("#notices").inner_text()
    assert bench.serious_violations() == []


def test_the_server_s_words_name_no_field(bench):
    cases = {
        "Set max_days to 3 for 'my_van'.": "Set “Longest trip” to 3 for 'my_van'.",
        "It is too dear. Set pass_through, or give the way in travel.": "It is too dear.",
        "It goes at 5 km/h (off_road_speed).": "It goes at 5 km/h.",
        "The district camp_2 is dry on 2027-03-09.": "The site camp_2 is dry on Tue 9 Mar.",
    }
    reword = """async (messages) => {
        const { inPageWords } = await import("./web/wording/labels.js");
        return messages.map((message) => inPageWords(message, [{ id: "camp_2" }]));
    }"""
    assert bench.page.evaluate(reword, list(cases)) == list(cases.values())
