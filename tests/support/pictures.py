"""Takes the manual's pictures by following the guide's walk: ``make pictures``. Needs Chromium."""

import shutil

from playwright.sync_api import expect, sync_playwright

from tests.support.servers import Server
from tests.support.workbench import ROOT, Workbench

DOCS = ROOT / "docs"


def walk(bench):
    def start(delivery, table):
        bench.start_afresh()
        bench.search(moves=None, improve=True, weigh=True)
        bench(f"#first-{delivery}").check()
        bench("#file").set_input_files(ROOT / "examples" / table)
        bench.wait_for_plan()

    def settle():
        bench.wait_for_plan()
        expect(bench("#improving")).to_have_count(0)
        expect(bench("#sentence")).not_to_contain_text("Working out")

    def update(*folds):
        bench.press("accept them")
        bench.unfold(*folds)
        bench.update()
        settle()

    def take(name, selector=None):
        bench.page.mouse.move(0, 0)
        bench.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
        (bench(selector) if selector else bench.page).screenshot(
            path=DOCS / f"{name}.png", style=".note { display: none }"
        )

    def in_the_delta():
        bench.press("Plan for one area")
        bench.field("By the column").select_option("district")
        bench("dialog [value=Delta]").check()
        bench.press("Plan for this area")
        expect(bench("#reached")).to_contain_text("16 sites")
        bench.unfold("depot-0")
        bench.fill(depot_0_name="Main warehouse", depot_0_site="Delta market")

    start("visits", "national.csv")
    in_the_delta()
    bench.fill(kind_0_count=3, hours=8, speed=25, service_minutes=90)
    update("depot-0")
    take("planner")

    bench(".marks .missed").first.click()
    bench(".why button").click()
    bench.field("Why").last.fill("Flood")
    bench.press("Record it")
    bench("#strip button").nth(6).click()
    bench.press("Close all days up to this one", "They were done")
    expect(bench("#history")).to_be_visible()
    settle()
    bench.tab("Delivered")
    expect(bench("#report-reached")).to_be_visible()
    take("delivered", "#panel-delivered")

    start("water", "camps.csv")
    bench.press("Add a water point")
    bench.unfold("depot-0", "depot-1")
    bench.fill(depot_0_latitude=13.5, depot_0_longitude=21.5, kind_0_count=1, hours=9, speed=30)
    bench.fill(depot_1_latitude=13.62, depot_1_longitude=21.71, depot_1_name="Borehole")
    update("depot-0", "depot-1")
    take("water")

    start("rations", "national.csv")
    in_the_delta()
    bench.press("Add an item", "Add other vehicles")
    bench.fill(item_0_id="rice", item_0_per_person=12, item_0_stock=80_000)
    bench.fill(item_1_id="beans", item_1_per_person=2)
    bench.unfold("kind-1")
    bench.fill(kind_1_id="4x4", kind_1_capacity=1500, kind_0_count=2)
    bench.tab("Sites")
    bench.press("Edit Delta ford")
    bench("dialog [name=vehicles]").first.uncheck()
    bench.press("Save the site")
    bench.tab("By day")
    update("depot-0", "kind-1")
    take("rations")

    start("visits", "highlands.csv")
    bench.unfold("depot-0")
    bench.fill(depot_0_latitude=28.6, depot_0_longitude=81.63, kind_0_count=1, max_days=4)
    bench.fill(hours=8, speed=20, service_minutes=120)
    update()
    bench.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    bench.page.emulate_media(media="print")
    style = "#printout { width: 760px } .sheet { padding: 24px; border: 1px solid #bbb }"
    sheet = bench(".sheet:has(.stop)").filter(has_text="Day 2 of").first
    sheet.screenshot(path=DOCS / "driver-sheet.png", style=style)


if __name__ == "__main__":
    with Server(workers=2) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        bench = Workbench(browser, f"{server.url}/", viewport={"width": 1360, "height": 1020})
        walk(bench)
