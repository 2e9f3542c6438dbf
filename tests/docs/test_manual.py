"""Every example of the manual runs, and gives what the page shows. Its links lead somewhere."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import equirelief
from equirelief.client import RemoteJob
from equirelief.settings import Settings
from tests.support.servers import wait_until

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
#: A block that needs another program, or would start a server, follows a comment that says so.
BLOCK = re.compile(r"(<!-- not run: .+ -->\n)?```(sh|console|pycon|python)\n((?s:.*?))```")
COMMAND = re.compile(r"^\$ (.*\n(?:> .*\n)*)((?:(?!\$ ).*\n)*)", re.MULTILINE)
SEPARATOR = "\x1e"


def examples(page):
    return [(kind, code) for why, kind, code in BLOCK.findall(page.read_text("utf-8")) if not why]


def run_in_one_shell(steps):
    """Pairs of a command and what the page shows of its output, in which `...` is anything."""
    script = "".join(f"{command}\nprintf '{SEPARATOR}'\n" for command, _ in steps)
    prelude = 'set -eo pipefail; curl() { command curl --noproxy "*" $STRICT "$@"; }\n'
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-c", prelude + script],
        env=os.environ | {"PATH": path},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout[-1000:] + done.stderr
    for (command, shown), output in zip(steps, done.stdout.split(SEPARATOR), strict=False):
        pieces = [re.escape("".join(piece.split())) for piece in shown.split("...")]
        squeezed = "".join(output.replace("\ufeff", "").split())
        assert re.fullmatch(".*".join(pieces), squeezed), f"{command}\n{output[:2000]}"


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda page: page.name)
def test_the_examples_run(page, server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    wait_until(lambda: server.client.get("/readyz").json()["jobs"] == "ok")
    wait_until(lambda: server.client.get("/readyz").json()["compiling"] is None)
    steps, names = [], {}
    for kind, code in examples(page):
        assert set(re.findall(r"\w+://[^/\s\"']+", code)) <= {"http://127.0.0.1:8000"}
        code = code.replace("http://127.0.0.1:8000", server.url)
        if kind == "sh":  # It shows no answer, so any refusal is a fault.
            steps.append((f"STRICT=--fail\n{code}STRICT=", "..."))
        elif kind == "console":
            steps += [(re.sub("(?m)^> ", "", c), shown) for c, shown in COMMAND.findall(code)]
        elif kind == "python":
            exec(code, names)
        else:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            runner = doctest.DocTestRunner(
                optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            )
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs
    run_in_one_shell(steps)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_references_leave_nothing_out():
    python = (ROOT / "docs/python.md").read_text("utf-8")
    settings = (ROOT / "docs/deployment.md").read_text("utf-8")
    methods = {n for owner in (equirelief.Client, RemoteJob) for n in dir(owner) if n[0] != "_"}
    assert {name for name in methods if f"`{name}(" not in python} == set()
    assert {name for name in Settings.model_fields if f"`{name.upper()}`" not in settings} == set()
