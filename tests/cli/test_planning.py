import json
import subprocess
import sys

import pytest

from equirelief.cli import main
from tests.tables.test_reader import SAVED


def run(tmp_path, command, data, *flags):
    (tmp_path / "input").write_bytes(data)
    return main([command, str(tmp_path / "input"), *map(str, flags)])


def test_a_table_is_solved_printed_and_written(tmp_path, capsys):
    output = tmp_path / "plan.json"
    assert (
        run(
            tmp_path,
            "solve",
            SAVED["French Excel"],
            "--budget",
            1000,
            "--max-gini",
            0.05,
            "-o",
            output,
        )
        == 0
    )
    assert json.loads(output.read_text())["mu"] == pytest.approx(26.75328397)
    assert "Bhaktapur" in capsys.readouterr().out


def test_a_request_body_is_swept(tmp_path, capsys, nepal):
    assert run(tmp_path, "sweep", json.dumps(nepal).encode(), "--vary", "budget=1000,2000") == 0
    printed = capsys.readouterr().out
    assert ("26.66" in printed, "6.665" in printed) == (True, True)


def test_names_stay_text_in_a_terminal(tmp_path, capsys):
    assert (
        run(
            tmp_path,
            "solve",
            b"name,people,lat,lon\n[red]a\x1b[2J,5,1,2",
            "--budget",
            9,
            "--depot=-1,2",
        )
        == 0
    )
    assert "[red]a [2J" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("data", "flags", "cause"),
    [
        (b"id,people,cost\na,1,1", [], "--budget"),
        (b"id,people,IDPs,cost\na,1,1,1", ["--budget", 1], "--beneficiaries-column"),
        (b"id,people,lat,lon\na,1,1,1", ["--budget", 1], "--depot"),
        (b"id,people\na,1", ["--budget", 1], "--default-cost"),
        (b'{"districts": ', [], "not valid"),
    ],
)
def test_a_failure_ends_with_its_cause(tmp_path, capsys, data, flags, cause):
    assert run(tmp_path, "solve", data, *flags) == 1
    assert cause in capsys.readouterr().err.splitlines()[-1]


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "equirelief", "solve", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--depot" in result.stdout
    assert [name for name in ("numpy", "pydantic", "rich") if name in result.stderr] == []
