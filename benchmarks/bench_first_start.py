"""A new install's first minutes, beside those of the release. The libraries are those in use."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import httpx

from benchmarks import cases
from benchmarks.harness import Figure
from benchmarks.largest import CAP_MB, watching
from benchmarks.release import FIRST_WITH_TOURS
from checks.compatibility.release import ROOT, extract, source_roots
from equirelief import examples
from tests.support.servers import COMMAND, Server, wait_until

#: The limit is far shorter than compiling takes, and far longer than the search.
TOURS = cases.fleet(24, 2, 7) | {"solver": {"max_iterations": 3000, "time_limit": 10}}


class Newcomer:
    """Starts a server from these folders, and asks as soon as it listens."""

    def __init__(self, *roots: Path) -> None:
        self.began, self.refused = time.perf_counter(), 0
        path = os.pathsep.join(map(str, roots))
        self.server = Server(
            command=("env", "-u", "NUMBA_CACHE_DIR", f"PYTHONPATH={path}", *COMMAND)
        )

    def get(self, method: str, path: str, **options: Any) -> httpx.Response:
        def answer() -> httpx.Response | None:
            try:
                response = self.server.client.request(method, path, timeout=1800, **options)
            except httpx.ConnectError:
                return None
            self.refused += not response.is_success
            return None if response.status_code == 503 else response.raise_for_status()

        return wait_until(answer, 1800)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began


def install(folder: Path) -> Path:
    """Pip builds a wheel, and installs that."""
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder, ROOT]
    subprocess.run(pip, check=True, stderr=subprocess.DEVNULL)
    assert not list(folder.rglob("*.nbc"))
    return folder


def release_s_first_tours(folder: Path) -> float:
    extract(FIRST_WITH_TOURS, folder)
    compileall.compile_dir(folder, quiet=2)
    user = Newcomer(*source_roots(folder))
    try:
        user.get("POST", "/v1/dispatch", json=TOURS)
        return user.seconds
    finally:
        user.server.__exit__()


def ours(folder: Path) -> Iterator[Figure]:
    user = Newcomer(install(folder))
    try:
        with watching(user.server, 1.0) as readings:  # Reading it takes time from compiling.
            user.get("GET", "/")
            yield Figure("The page", user.seconds, "s", at_most=5)
            user.get("POST", "/v1/import", content=(ROOT / "examples/valley.csv").read_bytes())
            yield Figure("A table is read", user.seconds, "s", at_most=5)
            user.get("POST", "/v1/solve", json=examples.nepal())
            yield Figure("The Nepal plan", user.seconds, "s", at_most=15)
            first = user.get("POST", "/v1/dispatch", json=TOURS).json()
            yield Figure("The first tours", user.seconds, "s")
            wait_until(lambda: "The solvers are compiled" in user.server.log, 1800)
            yield Figure("Every solver is compiled", user.seconds, "s")
        assert list(folder.rglob("*.nbc"))
        later = user.get("POST", "/v1/dispatch", json=TOURS).json()
        yield Figure("Requests refused", user.refused, "requests", at_most=0)
        excess = 100 * (first["objective"] / later["objective"] - 1)
        yield Figure("The first tours' objective above a later one's", excess, "%", at_most=0)
        yield Figure("Peak memory", max(readings), "MB", at_most=CAP_MB)
        yield Figure("Memory afterwards", user.server.megabytes(), "MB")
    finally:
        user.server.__exit__()


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        figures = {figure.what: figure for figure in ours(Path(folder, "ours"))}
        yield from figures.values()
        ratio = figures["The first tours"].value / release_s_first_tours(Path(folder, "release"))
    yield Figure(f"The first tours: time over release {FIRST_WITH_TOURS}'s", ratio, "×", at_most=1)
