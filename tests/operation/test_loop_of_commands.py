"""The loop on the command line, from a table to a report."""

import json
from pathlib import Path

import pytest

import equirelief
from equirelief.cli import main

ROOT = Path(__file__).parents[2]
CAMPS, VERSION_1 = ROOT / "examples/camps.csv", ROOT / "tests/data/workbench_v1.json"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        assert main(list(map(str, words))) == status
        printed = capsys.readouterr()
        return (
            json.loads(Path(words[-1]).read_text())
            if words[-2] == "-o"
            else " ".join("".join(printed).split())
        )

    return run


@pytest.fixture(scope="module")
def first_files():
    return {}


def first_plan(run, table=CAMPS):
    flags = "--supply", "water=15L", "--stock", 10**6, "--start-date", "2027-03-01"
    suggestion = run("suggest", table, *flags, "--max-iterations", 500, "-o", "day1.json")
    return suggestion, run("dispatch", "day1.json", "-o", "plan.json")


def test_the_command_suggests_what_the_route_does(run, client):
    districts = client.post(
        "/v1/import", content=CAMPS.read_bytes(), params={"keep_unplaced": True}
    ).json()["districts"]
    body = {"districts": districts, "start_date": "2027-03-01", "fleet": [{"hours": 8}]}
    by_command = run(
        "suggest",
        CAMPS,
        "--start-date",
        "2027-03-01",
        "--hours",
        8,
        "--cover-days",
        9,
        "-o",
        "a.json",
    )
    assert by_command == client.post("/v1/suggest", json=body | {"cover_days": 9}).json()


def test_from_a_table_to_a_report(run):
    Path("dry.csv").write_text(CAMPS.read_text().replace("60000,1", "60000,0"))  # The main camp.
    suggestion, plan = first_plan(run, "dry.csv")
    names = {site["id"]: site["name"] for site in suggestion["request"]["districts"]}
    stops = [stop for tour in plan["tours"] if not tour["day"] for stop in tour["stops"]]
    missed = next(stop for stop in stops if stop["share"] is not None)
    short = next(stop for stop in stops if stop["share"] is None)
    Path("round.csv").write_text(CAMPS.read_text().replace("Herders", "Herders' camp"))
    events = {
        "--missed": f"{names[missed['id']]}#{missed['share'] + 1}: pump: broken",
        "--partial": f"{short['id']}@2027-03-01=water=150",
        "--spent": "12.5",
        "--districts": "round.csv",
    }
    after = run(
        "advance", "day1.json", "--result", "plan.json", *sum(events.items(), ()), "-o", "day2.json"
    )
    assert [own["name"] for own in after["changes"]["changed"]] == ["Herders' camp"]
    run("dispatch", "day2.json", "-o", "plan2.json")
    said = run("advance", "day2.json", "--result", "plan2.json", "--breakdowns", "truck 1:no fuel")
    assert "Closed 1 day." in said
    report = run("report", "day2.json", "-o", "report.json")
    litres = sum(stop["load"] for stop in stops) - missed["load"] - short["load"] + 150
    assert (report["summary"]["delivered"], report["summary"]["spend"]) == (
        {"water": pytest.approx(litres)},
        12.5,
    )
    assert {"reason": "pump: broken", "missed": 1, "partial": 0} in report["reasons"]
    assert f"reached {report['summary']['people_reached']:,.0f} of" in run("report", "day2.json")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (("--missed", "Nowhere"), "--missed Nowhere: it should start with the id of a site"),
        (("--missed", "C1=5"), "Give a part delivery as --partial"),
        (("--partial", "C1=lots"), "'lots' is not a number"),
        (("--missed", "C1", "--through", "2027-03-02"), "so give its date"),
        (("--through", "2027-05-01"), "--through: It must be a day of the plan"),
        (("--breakdowns", "lorry"), "such as 'truck 1'"),
        (("--sheets", CAMPS), "No sheet has the columns"),
    ],
)
def test_a_wrong_flag_is_named(run, first_files, words, said):
    if not first_files:
        first_files |= zip(
            ("day1.json", "plan.json"), map(json.dumps, first_plan(run)), strict=True
        )
    for name, text in first_files.items():
        Path(name).write_text(text)
    assert said in run("advance", "day1.json", "--result", "plan.json", *words, status=1)


def test_a_table_is_no_operation(run):
    assert "what `equirelief suggest`" in run("advance", CAMPS, "--through", "2027-03-01", status=1)


def test_a_saved_file_of_version_1_has_its_closed_days_as_history(run):
    report = run("report", VERSION_1, "-o", "report.json")
    assert (report["since"], report["until"]) == ("2027-03-01", "2027-03-01")
    assert [(site["id"], site["visits"]) for site in report["districts"]] == [
        ("S1", 1),
        ("S2", 1),
        ("S3", 0),
    ]
    after = run("advance", VERSION_1, "-o", "next.json")
    both = equirelief.report({"request": after["request"]})
    assert (len(both.days), both.summary.visits) == (2, 2 + after["changes"]["done"])


def test_the_marks_in_a_saved_file_are_closed_with_its_day(run):
    saved = json.loads(VERSION_1.with_name("workbench_v2.json").read_text())
    del saved["request"]["roads"]  # That network is a server's.
    saved["request"]["fleet"][0]["speed"] = 40
    Path("work.json").write_text(json.dumps(saved))
    assert run("advance", "work.json", "-o", "next.json")["changes"]["missed"] == 1
