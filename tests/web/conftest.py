import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.support.workbench import Workbench

#: The first two draw the address bar's menus, which costs a second of CPU for each new window.
#: This list replaces Playwright's, so the rest repeat those of its entries that matter here.
UNWANTED = (
    "WebUIOmniboxPopup",
    "WebUIOmniboxAimPopup",
    "AimEnabled",
    "AvoidCorsURLLoaderRestartOnRedirect",
    "AvoidUnnecessaryBeforeUnloadCheckSync",
    "DestroyProfileOnBrowserClose",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "PaintHolding",
    "PreconnectToSearch",
)


# Not for the session: Playwright keeps an event loop running, which other tests cannot share.
@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or playwright.chromium.executable_path
        if not Path(path).exists():
            pytest.skip("Chromium is not installed")
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-gpu", f"--disable-features={','.join(UNWANTED)}"]
        )


@pytest.fixture(scope="package")
def _window(browser, server):
    """One for all the tests, since a new one costs more than most of them. Nobody looks at it, so
    it is painted coarsely; its layout is that of the full size."""
    return Workbench(browser, f"{server.url}/", device_scale_factor=0.25)


@pytest.fixture
def bench(_window, server):
    """The page's first screen. It must log no error and ask no other host."""
    _window.start_afresh()
    yield _window
    assert _window.faults == []
