import json
from pathlib import Path

import pytest

from equirelief.cli import main

VERSION_1 = Path(__file__).parents[1] / "data" / "workbench_v1.json"


def test_version_1_is_solved_and_flags_still_apply(tmp_path):
    output = tmp_path / "plan.json"
    assert main(["dispatch", str(VERSION_1), "--horizon", "5", "--output", str(output)]) == 0
    plan = json.loads(output.read_text())
    assert [day["date"] for day in plan["days"]] == [f"2027-03-0{day}" for day in range(2, 7)]
    assert [site["name"] for site in plan["visits"]] == ["River camp", "Hill school", "Far village"]
    assert {tour["vehicle"] for tour in plan["tours"]} == {"Truck"}


@pytest.mark.parametrize(
    ("command", "change", "cause"),
    [
        ("dispatch", {"version": 3}, "format version 3"),
        ("dispatch", {"request": None}, "holds no request"),
        ("solve", {}, "`equirelief dispatch`"),
    ],
)
def test_what_cannot_be_solved_is_explained(tmp_path, capsys, command, change, cause):
    (tmp_path / "work.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | change))
    assert main([command, str(tmp_path / "work.json")]) == 1
    assert cause in capsys.readouterr().err
