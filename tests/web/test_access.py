"""Getting at the page: by keyboard, with a screen reader, and behind a gateway."""

import pytest
from fastapi import Request
from playwright.sync_api import expect
from pydantic import ValidationError

from equirelief.api.app import create_app
from equirelief.api.routes.page import page_with_tiles
from equirelief.settings import Settings
from tests.support.workbench import ROOT

WEB = ROOT / "service" / "equirelief" / "web"


def test_a_day_s_work_by_keyboard_with_nothing_serious_for_axe(bench):
    keyboard = bench.page.keyboard

    def reach(target, key="Tab"):
        target.wait_for()
        for _ in range(80):
            if target.evaluate("node => node === document.activeElement"):
                return
            keyboard.press(key)
        pytest.fail(f"{key} never reaches {target}")

    def use(target, key="Tab"):
        reach(target, key)
        keyboard.press("Enter")

    reach(bench.button("Two trucks in a valley"))
    assert bench.serious_violations() == []
    keyboard.press("Enter")
    bench.wait_for_plan()
    reach(bench("#kind-0-count"))
    keyboard.type("1")
    expect(bench("#dock-outdated")).to_be_visible()
    assert bench.serious_violations() == []
    keyboard.press("Enter")
    expect(bench("#effort")).to_contain_text("was")
    expect(bench("#kind-0-count")).to_be_focused()

    use(bench(".marks .missed").first)
    use(bench("#close-day"), "Shift+Tab")
    expect(bench.button("They were done")).to_be_focused()
    keyboard.press("Enter")
    expect(bench("#changes")).to_be_visible()
    assert bench.serious_violations() == []

    reach(bench("#tab-days"))
    for panel in ("vehicles", "sites"):
        keyboard.press("ArrowRight")
        expect(bench(f"#panel-{panel}")).to_be_visible()
        assert bench.serious_violations() == []
    use(bench.button("Edit North 1"))
    assert bench.serious_violations() == []
    keyboard.press("Escape")
    expect(bench.button("Edit North 1")).to_be_focused()


def test_behind_a_gateway_with_a_prefix_a_key_and_tiles(bench, server):
    root, tiles, strays = f"{server.url}/relief/", [], []

    def gateway(route):
        path = route.request.url.removeprefix(root)
        if not route.request.url.startswith(root):
            strays.append(path)
        if path.startswith("v1/") and route.request.headers.get("x-api-key") != "sesame":
            route.fulfill(status=401, body="")
        elif path == "web/tiles.json":
            route.fulfill(json={"url": "/relief/tiles/{z}/{x}/{y}", "credit": "<b>Our</b> map"})
        elif path.startswith("tiles/"):
            tiles.append(path)
            route.fulfill(path=ROOT / "docs" / "planner.png")
        else:
            route.continue_(url=f"{server.url}/{path}")

    bench.page.route("**", gateway)
    bench.page.goto(root)
    bench.press("Two trucks in a valley")
    bench("#key input").fill("sesame")
    bench("#key input").press("Enter")
    bench.wait_for_plan()
    expect(bench(".leaflet-control-attribution")).to_have_text("<b>Our</b> map")
    expect(bench(".leaflet-tile-loaded").first).to_be_attached()
    assert tiles
    assert strays == []


def test_only_the_tile_server_that_is_set_may_be_asked():
    def images(**settings):
        page = page_with_tiles(Request({"type": "http", "app": create_app(Settings(**settings))}))
        return page.headers["Content-Security-Policy"].split("; ")[1]

    assert images() == images(tile_url="/tiles/{z}/{x}/{y}.png") == "img-src 'self' data:"
    assert images(tile_url="https://{s}.tiles.example/{z}/{x}/{y}.png") == (
        "img-src 'self' data: https://*.tiles.example"
    )
    with pytest.raises(ValidationError, match="tile_url"):
        Settings(tile_url="tiles.example/{z}/{x}/{y}.png")


def test_only_the_page_s_files_are_served(client):
    assert client.get("/web/views/map.js").content == (WEB / "views" / "map.js").read_bytes()
    assert client.get("/web/tiles.json").json() == {"url": None, "credit": ""}
    for name in ("types.d.ts", "views", "..%2Fsettings.py"):
        assert client.get(f"/web/{name}").status_code == 404


def test_no_module_escapes_the_type_checker():
    unchecked = {p.name for p in WEB.rglob("*.js") if not p.read_text().startswith("// @ts-check")}
    assert unchecked == {"charts.js", "methods.js"}
