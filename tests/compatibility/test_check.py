"""The whole check, against the real release."""

import json
import re
import shutil

from checks.compatibility.__main__ import main
from checks.compatibility.release import DESCRIPTION, extract, last_release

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


def append(path, source):
    path.write_text(path.read_text("utf-8") + source, "utf-8")


def add_field(path, model, field):
    source, count = re.subn(
        rf"^class {model}\(.*\n", rf"\g<0>    {field}\n", path.read_text("utf-8"), flags=re.M
    )
    assert count == 1
    path.write_text(source, "utf-8")


def test_the_tree_is_compatible_with_the_last_release(capsys):
    assert (main([]), capsys.readouterr().out) == (
        0,
        f"Compatible with the release {last_release()}.\n",
    )


def test_a_break_of_each_part_fails_the_check(tmp_path, capsys):
    extract(last_release(), tmp_path)
    service, schemas = tmp_path / "service/equirelief", tmp_path / "schemas/equirelief_schemas"
    shutil.rmtree(service / "reproduction")
    append(service / "cli/__init__.py", WITHOUT_A_FLAG_AND_A_COMMAND)
    for module, model, field in (
        ("budget", "BudgetRequest", "owner: str"),
        ("sweep", "SweepRequest", "owner: str = ''"),  # Optional, so no break.
        ("plan", "Plan", "owner: str"),  # In a response, so no break.
    ):
        add_field(schemas / f"{module}.py", model, field)
    description = json.loads((tmp_path / DESCRIPTION).read_bytes())
    del description["paths"]["/v1/solve"]
    (tmp_path / DESCRIPTION).write_text(json.dumps(description))

    assert main(["--tree", str(tmp_path)]) == 1
    found = {line.strip() for line in capsys.readouterr().out.splitlines()[1:]}
    short_flags = {line for line in found if line.endswith(" -o` was removed")}
    assert "`equirelief reproduce -o` was removed" in short_flags
    assert found - short_flags == {
        "equirelief.reproduction was removed",
        "`equirelief serve --port` was removed",
        "`equirelief worker` was removed",
        "equirelief_schemas.budget.BudgetRequest.owner is newly required",
        "POST /v1/solve was removed",
    }


def test_code_that_does_not_run_is_not_taken_for_compatible(tmp_path, capsys):
    extract(last_release(), tmp_path)
    append(tmp_path / "service/equirelief/cli/__init__.py", "raise RuntimeError('no way')")
    assert main(["--tree", str(tmp_path)]) == 2
    assert "RuntimeError: no way" in capsys.readouterr().err


def test_an_absent_release_is_explained(capsys):
    assert main(["--release", "0" * 40]) == 2
    assert "git fetch --unshallow" in capsys.readouterr().err
