"""Takes the manual's pictures by following the guide's walk: ``make pictures``. Needs Chromium."""

import shutil

from playwright.sync_api import expect, sync_playwright

from tests.support.servers import Server
from tests.support.workbench import ROOT, Workbench

DOCS = ROOT / "docs"


def walk(bench):
    def take(name, selector=None):
        expect(bench("#sentence")).not_to_contain_text("Working out")
        bench.page.mouse.move(0, 0)
        (bench(selector) if selector else bench.page).screenshot(path=DOCS / f"{name}.png")

    bench("#file").set_input_files(ROOT / "examples" / "valley.csv")
    bench.wait_for_plan()
    take("first-plan")

    own = {"hours": 8, "speed": 25, "service_minutes": 45, "capacity": 2000, "detour": 1.4}
    for key, value in own.items():
        bench(f"#setting-{key}").fill(str(value))
    bench("#depot-0-count").fill("2")
    bench.update()
    bench.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
    take("planner")

    bench.page.evaluate("dispatchEvent(new Event('beforeprint'))")
    bench.page.emulate_media(media="print")
    style = "#printout { width: 760px } .sheet { padding: 24px; border: 1px solid #bbb }"
    bench(".sheet").first.screenshot(path=DOCS / "driver-sheet.png", style=style)
    bench.page.emulate_media(media="screen")

    bench(".marks .missed").first.click()
    bench.press("Close the day and replan", "They were done")
    expect(bench("#changes")).to_be_visible()
    bench("#changes").evaluate("node => { node.open = true }")
    take("replan", "#summary")

    bench.tab("Compare")
    bench.press("Keep this scenario", "Keep it")
    bench("#depot-0-count").fill("3")
    bench.update()
    take("compare", "#scenarios .figures >> nth=0")


if __name__ == "__main__":
    with Server(workers=2) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        bench = Workbench(browser, f"{server.url}/", viewport={"width": 1360, "height": 1020})
        bench.page.goto(bench.root)
        walk(bench)
