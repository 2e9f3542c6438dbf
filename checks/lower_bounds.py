"""``python -m checks.lower_bounds [PYTEST ARGUMENTS]``: test with the oldest versions allowed.

Each dependency is installed at its lower bound in pyproject.toml, into ``build/lowest``.
"""

import re
import subprocess
import sys
import tomllib
import venv

from checks.compatibility.release import ROOT

FOLDER = ROOT / "build" / "lowest"


def lowest() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [re.sub(r">=([\d.]+)[^;]*", r"==\1", needed) for needed in project["dependencies"]]


def main() -> int:
    venv.create(FOLDER, with_pip=True)
    python = [str(FOLDER / "bin" / "python"), "-m"]
    install = ["pip", "install", "--quiet", "--no-compile", "--only-binary=:all:", *lowest()]
    return subprocess.call([*python, *install, "--editable", ".[dev]"], cwd=ROOT) or (
        subprocess.call([*python, "pytest", *sys.argv[1:]], cwd=ROOT)
    )


if __name__ == "__main__":
    sys.exit(main())
