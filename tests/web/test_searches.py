"""The quick plan and its improvement, longer searches, and a server that is busy or new."""

import re

from playwright.sync_api import expect

THREE = "name,people,lat,lon\na,900,27,85\nb,300,27.5,85.4\nc,80,27.9,84.7"


def test_a_quick_plan_is_improved_unless_it_is_in_use(bench):
    bench.search(moves=100, improve=True)
    held = []
    bench.page.route("**/v1/jobs", lambda route: held.append(route))
    for use in (None, "Print all days"):
        with bench.page.expect_request("**/v1/jobs"):
            bench.example()
        expect(bench("#improving")).to_be_visible()
        quick = bench("#agenda").inner_text()
        job = held[-1].request.post_data_json
        job["request"]["solver"]["max_iterations"] = 20_000
        if use:
            bench.printed(use)
        with bench.page.expect_response(lambda response: response.request.method == "DELETE"):
            held.pop().continue_(post_data=job)
        expect(bench("#improving")).to_have_count(0)
        assert (bench("#agenda").inner_text() == quick) == bool(use)
        expect(bench(".note").filter(has_text="% better")).to_have_count(0 if use else 1)
        bench.press("New")


def test_a_longer_search_stops_with_its_best_plan_and_is_tidied_away(bench, client):
    bench.search(moves=1)
    bench.upload("name,people\n" + "\n".join(f"s{k},{k**3 + 5}" for k in range(25)))
    bench.wait_for_plan()
    quick = bench.saved()["plan"]["result"]["objective"]

    def never_end(route):
        job = route.request.post_data_json
        job["request"]["solver"]["max_iterations"] = 10**9
        route.continue_(post_data=job)

    bench.page.route("**/v1/jobs", never_end, times=1)
    with bench.page.expect_response("**/v1/jobs") as submitted:
        bench("#search-longer").click()
    expect(bench("#dock")).to_contain_text("1 of 5 searches done. Best so far: an average wait")
    address = f"/v1/jobs/{submitted.value.json()['id']}"
    best = client.get(address).json()["best"]["objective"]
    with bench.page.expect_response(lambda response: response.request.method == "DELETE"):
        bench.press("Stop, and take the best")
    assert client.get(address).status_code == 404
    assert bench.saved()["plan"]["result"]["objective"] == best < quick
    assert bench.workbook()["visits"]


def test_a_longer_search_breaks_no_more_promises(bench):
    bench.example()
    bench.press("Close the day and replan", "They were done")
    expect(bench("#changes")).to_be_visible()
    known = bench.saved()["plan"]["result"]
    job = {"id": "j", "status": "succeeded", "finished_at": "now"}
    bench.page.route(re.compile("/v1/jobs(/j)?$"), lambda route: route.fulfill(json=job))
    for lost, note in ((1, "no better plan"), (0, "scores 10% better")):
        changes = known["changes"] | {"kept": known["changes"]["kept"] - lost}
        found = known | {"objective": 0.9 * known["objective"], "changes": changes}
        bench.page.route("**/j/result", lambda route, _, body=found: route.fulfill(json=body))
        bench.press("Search longer")
        expect(bench(".note")).to_contain_text(note)


def test_a_server_that_is_new_busy_or_out_of_time(bench):
    held, first_start = [], {"compiling": {"done": 37, "total": 148}}
    bench.page.route("**/readyz", lambda route: route.fulfill(json=first_start))
    bench.page.route("**/v1/dispatch", lambda route: held.append(route), times=1)
    bench.page.reload()
    expect(bench("#welcome")).to_be_visible()
    bench.upload(THREE)
    expect(bench("#dock")).to_contain_text(re.compile("Planning.*37 of 148 parts are ready"))
    first_start["compiling"] = None
    expect(bench("#dock")).not_to_contain_text("148")

    # A busy server is asked again, and what a direct request has no time for becomes a job.
    bench.search(improve=True)
    late = {"code": "deadline_exceeded", "detail": "", "errors": []}
    bench.page.route("**/v1/dispatch", lambda route: route.fulfill(status=504, json=late))
    held[0].fulfill(status=503, headers={"Retry-After": "0.1"})
    expect(bench("#reached")).to_contain_text("1,280")


def test_undo_and_new_end_the_search_that_is_under_way(bench):
    bench.upload(THREE)
    bench.wait_for_plan()
    bench.page.route("**/v1/dispatch", lambda _: None)
    for leaving, shown in ((["Undo"], "#dock-ready"), (["New", "Go on"], "#welcome")):
        bench.fill(hours=5)
        with bench.page.expect_request("**/v1/dispatch"):
            bench.press("Update the plan")
        with bench.page.expect_event("requestfailed"):
            bench.press(*leaving)
        expect(bench("#dock-busy")).to_have_count(0)
        assert bench.page.get_by_role("alert").count() == 0
        assert bench(shown).is_visible()
