import json
import subprocess
import sys
from pathlib import Path

import pytest

from equirelief.cli import main
from equirelief.tables.reading.columns.fields import COLUMNS
from equirelief_schemas import District
from equirelief_schemas.imports import ImportOptions
from tests.tables.test_reader import SAVED

NEPAL = (Path(__file__).parents[2] / "examples" / "nepal.csv").read_bytes()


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
        (b"id,people,IDPs,cost\na,2,1,1", ["--budget", 1], "--beneficiaries-column"),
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


def test_every_column_has_a_flag():
    named = [field for field in District.model_fields if field in ImportOptions.model_fields]
    assert [*COLUMNS, "labels"] == named


@pytest.mark.parametrize(
    ("command", "flags", "message"),
    [
        ("schedule", ["--budget", 9], "--horizon is required"),
        ("schedule", [], "--budget is required: money per time unit. --horizon is required"),
        ("evaluate", ["--plan", "absent.csv"], "--budget is required"),
        ("sweep", ["--vary", "budget=0"], "--vary budget: Input should be greater"),
        ("budget", [], "--max-mu is required"),
        ("schedule", ["--budget", 9, "--horizon", 0], "--horizon: Input should be greater"),
        ("solve", ["--budget", 9, "--method", "best"], "--method: Input should be 'exact'"),
        ("solve", ["--budget", 9, "--depot", "91,0"], "--depot latitude: Input should be less"),
        ("solve", ["--budget", 9, "--header-row", 0], "--header-row: Input should be greater"),
        ("sweep", ["--budget", 9, "--vary", "lamda=1"], "--vary lamda: Unknown field. Did you"),
        ("solve", ["--budget", 9, "-o", "plan.ics"], "--output must be - or end in"),
        ("solve", ["--budget", 9, "-o", "nowhere/plan.csv"], "--output: there is no folder"),
    ],
)
def test_a_wrong_flag_is_named_before_the_table_is_read(tmp_path, capsys, command, flags, message):
    assert run(tmp_path, command, NEPAL, *flags) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(f"equirelief: {message}")


@pytest.mark.parametrize(
    ("changes", "flags", "message"),
    [
        ({"horizon": 0}, [], "The field horizon: Input should be greater"),
        ({}, [], "--horizon is required"),
        ({"horizon": 7}, ["-o", "visits.ics"], "--start-date: An iCalendar file needs"),
        ({"horizon": 7, "districts": [{"id": "a"}]}, [], "The beneficiaries of the district 'a'"),
    ],
)
def test_a_fault_in_a_body_has_no_pointer(tmp_path, capsys, nepal, changes, flags, message):
    assert run(tmp_path, "schedule", json.dumps(nepal | changes).encode(), *flags) == 1
    assert capsys.readouterr().err.startswith(f"equirelief: {message}")


def test_a_missing_file_is_reported_before_any_solver_loads(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "equirelief", "solve", "absent.csv"]
    result = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert result.stderr.endswith("Cannot read absent.csv: No such file or directory.\n")
    assert (result.returncode, "numba" in result.stderr) == (1, False)


def test_a_redirected_input_is_not_overwritten(tmp_path):
    (table := tmp_path / "table.csv").write_bytes(NEPAL)
    with table.open() as file:
        command = [sys.executable, "-m", "equirelief", "solve", "-", "--budget=9", "-o", table]
        assert subprocess.run(command, stdin=file, capture_output=True).returncode == 1
    assert table.read_bytes() == NEPAL


def test_a_pipe_carries_a_table_in_and_only_json_out():
    command = [
        sys.executable,
        "-m",
        "equirelief",
        "budget",
        "-",
        "--max-mu=20",
        "--lambda=1",
        "-o-",
    ]
    result = subprocess.run(command, input=NEPAL, capture_output=True, check=True)
    assert json.loads(result.stdout)["mu"] == pytest.approx(20)
    assert b"Read 14 districts" in result.stderr
    assert b"Warning" in result.stderr
