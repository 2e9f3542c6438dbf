"""Work that is saved to a file or kept in the browser, by this release and by the last."""

import json

import pytest
from playwright.sync_api import expect

from equirelief.cli import main
from tests.support.workbench import ROOT

VERSION_1, VERSION_2 = (
    (ROOT / "tests" / "data" / f"workbench_v{version}.json").read_text() for version in (1, 2)
)

KEEP = """stored => new Promise((resolve) => {
    indexedDB.open("equirelief").onsuccess = ({ target: { result: database } }) => {
        const writing = database.transaction("workbench-1", "readwrite");
        for (const key of ["work", "plan", "kept", "boundary"])
            writing.objectStore("workbench-1").put(stored[key], key);
        writing.oncomplete = () => resolve(database.close());
    };
})"""


def test_a_day_is_closed_and_the_work_is_saved(bench, tmp_path):
    bench.search(moves=None)
    bench.example()
    first = bench.saved()["plan"]["result"]
    missed, *done = (stop["id"] for t in first["tours"] if t["day"] == 0 for stop in t["stops"])
    bench(".marks .missed").first.click()
    bench.press("Close the day and replan", "They were done")
    expect(bench("#changes")).to_contain_text("was missed, and is next visited on")
    expect(bench("#agenda h3")).to_have_text("Tuesday 2 March 2027")

    path = bench.download("Save")
    request, result = map(json.loads(path.read_text())["plan"].get, ("request", "result"))
    yesterday = {site["id"] for site in request["districts"] if site["last_visit"] == "2027-03-01"}
    assert (yesterday, missed in yesterday) == (set(done), False)
    promised = {(v["id"], day) for v in first["visits"] for day in v["dates"] if day > "2027-03-01"}
    promised = {visit for visit in promised if visit[0] != missed}  # It need not wait for its turn.
    kept = promised & {(v["id"], day) for v in result["visits"] for day in v["dates"]}
    expect(bench("#changes")).to_contain_text(
        f"{len(kept)} of {len(promised)} promised visits kept"
    )

    assert main(["dispatch", str(path), "--output", str(tmp_path / "plan.json")]) == 0
    assert json.loads((tmp_path / "plan.json").read_text())["tours"] == result["tours"]

    agenda = bench("#agenda").inner_text()
    bench.press("New")  # It has just been saved, so nothing is lost.
    bench.page.reload()
    expect(bench("#welcome")).to_be_visible()
    bench("#file").set_input_files(path)
    bench.wait_for_plan()
    assert bench("#agenda").inner_text() == agenda
    bench.page.reload()
    bench.wait_for_plan()
    assert bench("#agenda").inner_text() == agenda


@pytest.mark.parametrize("place", ["file", "browser"])
def test_version_1_opens_whole(bench, place):
    old = json.loads(VERSION_1)
    old["work"]["marks"]["missed"] = ["S3"]
    # That version read this column, and planned without it.
    old["work"]["source"]["columns"]["vehicles"] = "reachable by"
    old["work"]["sites"][1]["vehicles"] = ["4x4"]
    if place == "file":
        bench.upload(json.dumps(old), "work.json")
    else:
        expect(bench("#welcome")).to_be_visible()
        bench.page.evaluate(KEEP, old)
        bench.page.reload()
    bench.wait_for_plan()
    assert bench.figure("reached") == 1640
    new = bench.saved()
    assert (new["version"], new["work"]["sites"]) == (2, old["work"]["sites"])
    for own, was in zip((new, *new["kept"]), (old, *old["kept"]), strict=True):
        assert own["plan"]["request"] == was["plan"]["request"]
        assert own["plan"]["result"]["objective"] == was["plan"]["result"]["objective"]
        assert own["plan"]["result"]["summary"]
        depots = was["work"]["settings"]["depots"]
        assert all(
            own["work"]["settings"][key] == value
            for key, value in was["work"]["settings"].items()
            if key != "depots"
        )
        assert [(kind["id"], kind["count"]) for kind in own["work"]["settings"]["fleet"]] == [
            (depot["name"], depot["count"]) for depot in depots
        ]
    average = new["plan"]["result"]["summary"]["average_wait"]
    assert bench.figure("average-wait") == round(average, 1)
    expect(bench.button("Missed: Far village")).to_have_attribute("aria-pressed", "true")

    # Its closed day is history, to which the next is added.
    bench.press("Close the day and replan")
    expect(bench("#history")).to_contain_text("Mon 1 Mar: 2 doneTue 2 Mar: 1 missed")
    bench.tab("Delivered")
    expect(bench("#report-reached")).to_contain_text("1,550of 1,640, at 2 of 3 sites")
    expect(bench("#unused-columns")).to_contain_text("do not keep to “reachable by”")
    bench.press("Keep to it")
    bench.update()
    expect(bench("#notices")).to_contain_text("You have no “4x4”")
    bench.tab("Compare")
    bench.press("Return to it: 1 vehicle at 1 depot")
    expect(bench("dialog[open]")).to_contain_text("loses the record of")
    bench.press("Return to it")
    bench.wait_for_plan()


def test_version_2_opens_and_other_files_are_refused(bench):
    document = json.loads(VERSION_2)
    for content, cause in (
        (json.dumps(document | {"version": 3}), "format version 3"),
        (json.dumps(document | {"work": {}}), "is damaged"),
        (json.dumps(json.loads(VERSION_1) | {"work": {"history": []}}), "is damaged"),
        (json.dumps(document | {"version": "2"}), "is damaged"),
        (VERSION_2[:900], "is damaged"),
    ):
        bench.upload(content, "work.json")
        expect(bench.page.get_by_role("alert")).to_contain_text(cause)
        bench.press("Dismiss")
    bench.upload(VERSION_2, "work.json")
    bench.wait_for_plan()
    assert bench.figure("reached") == document["plan"]["result"]["summary"]["people_reached"]
    assert bench.saved()["work"] == document["work"]

    # Its roads were stored on another server.
    bench.press("Close the day and replan", "They were done")
    expect(bench.page.get_by_role("alert")).to_contain_text("does not have the roads of road.json")
    with bench.page.expect_file_chooser() as chooser:
        bench.press("Choose the road file")
    road = json.dumps({"type": "LineString", "coordinates": [[0, 10], [0.3, 10.001]]})
    chooser.value.set_files({"name": "again.json", "mimeType": "", "buffer": road.encode()})
    expect(bench("#agenda h3")).to_have_text("Wednesday 3 March 2027")
