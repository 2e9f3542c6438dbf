import re
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=60_000)
MARKUP = "<a href=/x>a</a><img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or playwright.chromium.executable_path
        if not Path(path).exists():
            pytest.skip("Chromium is not installed")
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(browser, server):
    """The page, solved, under a path prefix. It must log no error and ask no other host."""
    page, faults, root = browser.new_page(), [], f"{server.url}/relief/"

    def gateway(route):
        if route.request.url.startswith(root):
            route.continue_(url=route.request.url.replace("/relief/", "/", 1))
        else:
            faults.append(route.request.url)
            route.abort()

    def logged(message):
        # Chromium itself notes each refusal that the API makes on purpose.
        if message.type == "error" and not re.search("status of (401|422)", message.text):
            faults.append(message.text)

    page.route("**/*", gateway)
    page.on("console", logged)
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(root)
    expect(page.locator("#sentence")).to_contain_text("cuts inequality")
    yield page
    page.close()
    assert faults == []


def upload(page, text):
    page.set_input_files(
        "#file", {"name": "sites.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )


def test_the_example_and_the_slider(page):
    expect(page.locator("#sentence")).to_have_text(
        "4% more average deprivation cuts inequality by 71%."
    )
    expect(page.locator("#allocations tbody tr").first).to_contain_text("every 6.09 days")
    page.get_by_label("Fairness", exact=True).press("End")
    expect(page.locator("#sentence")).to_have_text(
        "7.7% more average deprivation cuts inequality by 95%."
    )
    expect(page.locator("#allocations tbody tr").first).not_to_contain_text("every 6.09 days")
    page.get_by_role("button", name="People").click()
    expect(page.locator("#allocations tbody tr").last).to_contain_text("Kavrepalanchok")


def test_an_upload_with_a_question_a_correction_and_markup(page):
    upload(page, f"name,IND,HH,lat,lon\n{MARKUP},500,90,27.1,85.2\nb,800,120,27.9,84.1\nc,40,8,,")
    page.select_option("#column-beneficiaries", "HH")
    expect(page.locator("#costs .error")).to_contain_text("depot")
    expect(page.locator("#skipped")).to_contain_text("Row 4: no coordinates")
    page.get_by_label("Depot latitude").fill("27.7")
    page.get_by_label("Depot longitude").fill("85.3")
    page.select_option("#column-beneficiaries", "IND")
    expect(page.locator("#allocations tbody tr").first).to_contain_text(f"{MARKUP}500")
    expect(page.locator("#by-district")).to_contain_text(MARKUP)
    expect(page.locator("#sites .point")).to_have_count(2)
    expect(page.locator("main a, main img")).to_have_count(0)


def test_an_error_stands_beside_its_cause(page):
    page.get_by_label("Longest wait").fill("5")
    page.get_by_label("Longest wait").press("Enter")
    expect(page.locator("fieldset", has_text="Limits").get_by_role("alert")).to_contain_text(
        "293.64 short"
    )


def test_a_download_and_the_calendar(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    assert "Bhaktapur" in download.value.path().read_text("utf-8-sig")
    page.get_by_role("button", name="Make the calendar").click()
    expect(page.locator("#days tbody tr")).to_have_count(28)


def test_a_job_and_cancelling_one(page):
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#job-status")).to_contain_text("above the optimum")
    expect(page.locator("#traces .trace")).to_have_count(2)
    page.get_by_label("Starts").fill("10000")
    page.get_by_role("button", name="Sweep over fairness").click()
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#job-status")).to_have_text("cancelled")


def test_ten_thousand_districts_at_phone_width(page):
    page.set_viewport_size({"width": 375, "height": 700})
    upload(
        page,
        "id,people,cost\n" + "\n".join(f"{k},{k % 900 + 1},{k % 7 + 1}" for k in range(10_000)),
    )
    expect(page.locator("#allocations")).to_contain_text("1 to 50 of 10,000")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_a_key_is_asked_for_when_the_gateway_wants_one(page):
    def guard(route):
        if route.request.headers.get("x-api-key") == "sesame":
            route.fallback()
        else:
            route.fulfill(status=401, body="")

    page.route("**/v1/**", guard)
    page.reload()
    page.get_by_label("API key").fill("sesame")
    page.get_by_label("API key").press("Enter")
    expect(page.locator("#sentence")).to_contain_text("cuts inequality")
