"""Commands whose output goes where not every letter can, as into a pipe on Windows."""

import io
import json
import subprocess
import sys

import pytest

from equirelief.cli import main
from tests.support.servers import COMMAND, environment

TABLE = "name,people,cost\nKahramanmaraş,900,200\nحلب,80,700\nSégou,5,9\n"


def redirect(monkeypatch, encoding, buffer=io.BytesIO):
    for name, kind in (("stderr", io.BytesIO), ("stdout", buffer)):
        monkeypatch.setattr(sys, name, io.TextIOWrapper(kind(), encoding, write_through=True))


@pytest.fixture
def solve(tmp_path):
    (table := tmp_path / "sites.csv").write_text(TABLE, "utf-8")
    plan = tmp_path / "plan.json"
    yield lambda: main(["solve", str(table), "--budget", "500", "-o", str(plan)])
    assert json.loads(plan.read_bytes())["allocations"][0]["name"] == "Kahramanmaraş"


@pytest.mark.parametrize(("encoding", "accented"), [("cp1252", "Ségou"), ("ascii", "Segou")])
def test_a_name_is_shown_as_nearly_as_it_can_be(monkeypatch, solve, encoding, accented):
    redirect(monkeypatch, encoding)
    assert solve() == 0
    shown = sys.stdout.buffer.getvalue().decode(encoding).replace("|", " ").split()
    assert {"Kahramanmaras", r"\u062d\u0644\u0628", accented} <= set(shown)
    table = [line for line in sys.stdout.buffer.getvalue().splitlines() if b"|" in line]
    assert len(set(map(len, table))) == 1


def test_an_ascii_locale_takes_any_name_and_needs_no_output(tmp_path):
    (tmp_path / "ş.csv").write_text(TABLE, "utf-8")
    arguments = "solve", "ş.csv", "--budget", "500", "--where", "name!=حلب", "-o", "ç.json"
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    closed = "sh", "-c", 'exec "$@" >&- 2>&-', "sh"
    subprocess.run(
        [*closed, *COMMAND, *arguments], cwd=tmp_path, env=environment() | locale, check=True
    )
    plan = json.loads((tmp_path / "ç.json").read_bytes())
    assert [site["name"] for site in plan["allocations"]] == ["Kahramanmaraş", "Ségou"]


def test_the_file_is_written_though_the_output_fails(monkeypatch, solve):
    class Full(io.BytesIO):
        def write(self, data):
            if data:
                raise OSError("No space left on device")

    redirect(monkeypatch, "utf-8", Full)
    assert solve() == 1


def test_help_needs_only_ascii(monkeypatch):
    redirect(monkeypatch, "ascii")
    with pytest.raises(SystemExit, match="0"):
        main(["budget", "--help"])
    assert b"--max-mu" in sys.stdout.buffer.getvalue()
