"""The whole check finds breaks. `make compatibility` runs it on the tree as it is."""

import json
import re
import shutil

import pytest

from checks.compatibility.__main__ import main
from checks.compatibility.release import (
    DESCRIPTION,
    PACKAGES,
    ROOT,
    TABLE,
    extract,
    last_release,
    releases_to_keep,
)

# Added to the end of a module, these work whatever the release's source looks like.
WITHOUT_A_FLAG_AND_A_COMMAND = """
import argparse

_add_argument = argparse.ArgumentParser.add_argument
_add_parser = argparse._SubParsersAction.add_parser
_RENAMED = {"--port": "--port-number", "-o": "-w", "worker": "labourer"}
argparse.ArgumentParser.add_argument = lambda self, *flags, **options: _add_argument(
    self, *(_RENAMED.get(flag, flag) for flag in flags), **options
)
argparse._SubParsersAction.add_parser = lambda self, name, **options: _add_parser(
    self, _RENAMED.get(name, name), **options
)
"""


FAULTS_IN_THE_TABLE = """
del MOVED["memory"], MOVED["planning.targets:meet_target"]
MOVED["jobs.tasks:export_result"] = "_released.planning"
MOVED["tables.rows:read_rows"] = "_released.spreadsheets:choose_columns"
"""


def append(path, source):
    path.write_text(path.read_text("utf-8") + source, "utf-8")


def add_field(path, model, field):
    source, count = re.subn(
        rf"^class {model}\(.*\n", rf"\g<0>    {field}\n", path.read_text("utf-8"), flags=re.M
    )
    assert count == 1
    path.write_text(source, "utf-8")


@pytest.mark.slow
def test_a_break_of_each_part_fails_the_check(tmp_path, capsys):
    for folder in (*PACKAGES.values(), DESCRIPTION.parent):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("*.nb?"))
    service, schemas = tmp_path / "service/equirelief", tmp_path / "schemas/equirelief_schemas"
    shutil.rmtree(service / "reproduction")
    append(service / "cli/__init__.py", WITHOUT_A_FLAG_AND_A_COMMAND)
    append(tmp_path / TABLE, FAULTS_IN_THE_TABLE)
    append(service / "runtime/logs.py", "def configure_logging() -> None: ...")
    append(service / "_released/service.py", "del download")  # The source still shows it.
    for module, model, field in (
        ("budget", "BudgetRequest", "owner: str"),
        ("sweep", "SweepRequest", "owner: str = ''"),  # Optional, so no break.
        ("plan", "Plan", "owner: str"),  # In a response, so no break.
    ):
        add_field(schemas / f"{module}.py", model, field)
    description = json.loads((tmp_path / DESCRIPTION).read_bytes())
    del description["paths"]["/v1/solve"]
    (tmp_path / DESCRIPTION).write_text(json.dumps(description))

    assert main(["--tree", str(tmp_path), "--release", releases_to_keep()[-1]]) == 1
    found = {line.strip() for line in capsys.readouterr().out.splitlines()[1:]}
    short_flags = {line for line in found if line.endswith(" -o` was removed")}
    assert "`equirelief reproduce -o` was removed" in short_flags
    at_run_time = {line for line in found if " cannot be imported: " in line}
    assert {line.split()[0] for line in at_run_time} == {
        "equirelief.api.dispatch:download",
        "equirelief.jobs.tasks:export_result",
    }
    assert found - short_flags - at_run_time == {
        "equirelief.reproduction was removed",
        "equirelief.memory was removed",
        "equirelief.planning.targets.meet_target was removed",
        "equirelief.jobs.tasks.export_result is imported from a place where it cannot be found",
        "equirelief.tables.rows.read_rows(chosen): parameter was removed",
        "equirelief.tables.rows.read_rows(options): positional parameter was moved",
        "equirelief.logs.configure_logging(level): parameter was removed",
        "`equirelief serve --port` was removed",
        "`equirelief worker` was removed",
        "equirelief_schemas.budget.BudgetRequest.owner is newly required",
        "POST /v1/solve was removed",
    }


@pytest.mark.slow
def test_code_that_does_not_run_is_not_taken_for_compatible(tmp_path, capsys):
    extract(last_release(), tmp_path)
    append(tmp_path / "service/equirelief/cli/__init__.py", "raise RuntimeError('no way')")
    assert main(["--tree", str(tmp_path)]) == 2
    assert "RuntimeError: no way" in capsys.readouterr().err


def test_an_absent_release_is_explained(capsys):
    assert main(["--release", "0" * 40]) == 2
    assert "git fetch --unshallow" in capsys.readouterr().err
