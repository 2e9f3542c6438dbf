"""The planner page in a real browser, worked as a user works it."""

import io
import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

ROOT = Path(__file__).parents[2]
AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
#: A Monday, on which the valley example starts.
TODAY = "2027-03-01"

expect.set_options(timeout=60_000)

#: In the page, since a route of Playwright's would stop every request and turn the cache off.
_SPARING = """{
    const send = window.fetch;
    window.fetch = (address, options) => {
        const { moves, improve, weigh } = JSON.parse(sessionStorage.bench ?? "{}");
        if (!/^v1\\/(dispatch|jobs)$/.test(address)) return send(address, options);
        const body = JSON.parse(options.body);
        const request = body.request ?? body;
        if (!request.start_date) return send(address, options);
        const isBehind = body.kind && request.solver.starts === 1 && !request.what_if;
        if (request.equity.lambda ? isBehind && improve === false : weigh === false)
            return Promise.resolve(new Response("", { status: 422 }));
        if (moves) request.solver.max_iterations = isBehind ? 10 * moves : moves;
        return send(address, { ...options, body: JSON.stringify(body) });
    };
}"""

#: What moves by itself is painted without end, and the browser's dialog for printing would block.
_STILL = """
    const still = new CSSStyleSheet();
    still.replaceSync("progress { visibility: hidden } * { caret-color: transparent }");
    document.adoptedStyleSheets = [still];
    window.print = () => {};
"""

_CLEAR = """async () => {
    const [store, storage, planning] = await Promise.all(
        ["store", "storage", "planning"].map((name) => import(`./web/work/${name}.js`)),
    );
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
    planning.stop();
    while (store.undoable()) store.undo();
    store.set({ ...store.NOTHING, ...store.FIRST_VIEW, delivery: null });
    for (const id of ["source", "means", "summary"]) document.getElementById(id).replaceChildren();
    sessionStorage.removeItem("key");
    await storage.writeStored(store.NOTHING);
    scrollTo(0, 0);
}"""

_PRINTED = """() => {
    dispatchEvent(new Event("beforeprint"));
    const all = (within, selector) => [...within.querySelectorAll(selector)];
    const parts = (cell) => [...cell.childNodes].map((node) => node.textContent).filter(Boolean);
    const sheets = all(document, ".sheet").map((sheet) => ({
        title: parts(sheet.querySelector("h2")).join(", "),
        text: sheet.textContent,
        ids: all(sheet, ".stop small").map((id) => id.textContent),
        rows: all(sheet, "tbody tr").map((row) => [...row.cells].map((cell) => cell.textContent)),
    }));
    dispatchEvent(new Event("afterprint"));
    return sheets;
}"""

_DROP = """([selector, name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    const drop = new DragEvent("drop", { dataTransfer, bubbles: true });
    document.querySelector(selector).dispatchEvent(drop);
}"""


class Workbench:
    """``faults`` gathers console errors and requests to any other host."""

    def __init__(self, browser, root, **options):
        self.root, self.faults = root, []
        self._options = {"viewport": {"width": 1360, "height": 900}} | options
        self.page = page = browser.new_context(**self._options).new_page()
        page.set_default_timeout(60_000)
        page.clock.set_system_time(f"{TODAY}T09:00:00")
        page.add_init_script(_SPARING + _STILL)
        page.on("console", self._note_error)
        page.on("pageerror", lambda error: self.faults.append(error.stack))
        page.on("request", self._note_stranger)

    def start_afresh(self):
        """The first screen, with nothing stored. Loading the page costs more than most tests, so
        that is done only where the last test left something that lasts."""
        self.page.unroute_all(behavior="ignoreErrors")
        self.page.set_viewport_size(self._options["viewport"])
        if self.page.url != self.root or self.page.evaluate("'Plotly' in window"):
            self.page.goto(self.root)
            self("#new").wait_for()
        self.page.evaluate(_CLEAR)
        self.search()
        self.faults.clear()

    def search(self, moves=500, improve=False, weigh=False):
        """What the page may spend: the moves of a search, or None for its own, and whether it may
        improve a plan behind the scenes and plan without fairness too."""
        allowed = json.dumps({"moves": moves, "improve": improve, "weigh": weigh})
        self.page.evaluate("allowed => { sessionStorage.bench = allowed }", allowed)

    def _note_error(self, message):
        # Chromium itself notes each refusal that the API makes on purpose.
        may_lack = "/v1/roads/" in message.location["url"]
        refusals = "401|413|422|503|504" + ("|404" if may_lack else "")
        if message.type == "error" and not re.search(f"status of ({refusals})", message.text):
            self.faults.append(message.text)

    def _note_stranger(self, request):
        if not request.url.startswith((self.root, "blob:", "data:")):
            self.faults.append(request.url)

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

    def upload(self, content, name="sites.csv", into="#file"):
        buffer = content.encode() if isinstance(content, str) else content
        self(into).set_input_files({"name": name, "mimeType": "", "buffer": buffer})

    def drop(self, text, name, onto="#map"):
        self.page.evaluate(_DROP, [onto, name, text])

    def fill(self, **values):
        """By the inputs' ids, with ``_`` for a ``-`` next to a digit. A bare name is a setting."""
        for name, value in values.items():
            own = re.sub(r"_(\d+)_", r"-\1-", name)
            self(f"#setting-{name}" if own == name else f"#{own}").fill(str(value))

    def unfold(self, *ids):
        for name in ids:
            self(f"#{name} summary").first.click()

    def download(self, *names):
        with self.page.expect_download() as download:
            self.press(*names)
        return download.value.path()

    def saved(self):
        return json.loads(self.download("Save").read_text())

    def workbook(self, button="Excel"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(self.download(button).read_bytes()))
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}

    def printed(self, button=None):
        """The sheets that the browser would print, after that button if one is named."""
        if button:
            self.press(button)
        return self.page.evaluate(_PRINTED)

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
