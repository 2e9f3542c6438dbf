"""The last release, taken out of the repository's history."""

import io
import subprocess
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGES = {"equirelief": "service", "equirelief_schemas": "schemas"}  # With their source roots.
DESCRIPTION = Path("openapi/openapi.json")


class CannotCompareError(Exception):
    """One side of the comparison could not be read."""


def last_release() -> str:
    """The commit that pyproject.toml names."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    return str(project["tool"]["equirelief"]["last-release"])


def source_roots(tree: Path) -> list[Path]:
    return [tree / folder for folder in PACKAGES.values()]


def extract(commit: str, folder: Path) -> None:
    """Write the commit's packages and description into ``folder``. The repository is only read."""
    paths = [*PACKAGES.values(), DESCRIPTION.as_posix()]
    archive = subprocess.run(
        ["git", "archive", "--format=zip", commit, *paths], cwd=ROOT, capture_output=True
    )
    if archive.returncode:
        raise CannotCompareError(
            f"The release {commit} cannot be read from this clone "
            f"({archive.stderr.decode(errors='replace').strip()}). "
            "If the clone is shallow, run `git fetch --unshallow`."
        )
    with zipfile.ZipFile(io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)
