"""The planner page in a real browser, worked as a user works it."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
#: A Monday, on which the valley example starts.
TODAY = "2027-03-01"
DISPATCH = "**/v1/dispatch"

expect.set_options(timeout=60_000)


def _shortened(route):
    route.continue_(post_data=route.request.post_data_json | {"solver": {"max_iterations": 500}})


class Workbench:
    """``faults`` gathers console errors and requests to any other host."""

    def __init__(self, browser, root, **options):
        self.root, self.faults = root, []
        options = {"viewport": {"width": 1360, "height": 900}} | options
        self.page = page = browser.new_context(**options).new_page()
        page.set_default_timeout(60_000)
        page.clock.set_system_time(f"{TODAY}T09:00:00")
        page.on("console", self._note_error)
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("request", self._note_stranger)

    def _note_error(self, message):
        # Chromium itself notes each refusal that the API makes on purpose.
        if message.type == "error" and not re.search(
            r"status of (401|413|422|503|504)", message.text
        ):
            self.faults.append(message.text)

    def _note_stranger(self, request):
        if not request.url.startswith((self.root, "blob:", "data:")):
            self.faults.append(request.url)

    def hurry(self):
        """Cut each direct search short, for tests to which its quality is not the point."""
        self.page.route(DISPATCH, _shortened)

    def take_time(self):
        self.page.unroute(DISPATCH, _shortened)

    def __call__(self, selector):
        return self.page.locator(selector)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.page.get_by_label(label).locator("visible=true")

    def press(self, *names):
        for name in names:
            self.button(name).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def wait_for_plan(self):
        self("#dock-ready").wait_for()

    def update(self):
        self.press("Update the plan")
        self.wait_for_plan()

    def example(self, name="Two trucks in a valley"):
        self.press(name)
        self.wait_for_plan()

    def upload(self, text, name="sites.csv", into="#file"):
        self(into).set_input_files({"name": name, "mimeType": "", "buffer": text.encode()})

    def download(self, *names):
        with self.page.expect_download() as download:
            self.press(*names)
        return download.value.path()

    def saved(self):
        return json.loads(self.download("Save").read_text())

    def figure(self, name):
        """The number in one of the headline figures."""
        text = self(f"#{name} .value").inner_text()
        return float(re.match(r"[\d,.]+", text)[0].replace(",", ""))

    def serious_violations(self):
        if not AXE.exists():
            pytest.skip("axe-core is not installed: run `npm ci`")
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(AXE.read_text())
        found = self.page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
        return [
            (violation["id"], [node["html"] for node in violation["nodes"][:3]])
            for violation in found
            if violation["impact"] in ("serious", "critical")
        ]
