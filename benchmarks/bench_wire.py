"""What 100,000 districts cost over HTTP, beside `json.loads` and beside the last release."""

import json
from collections.abc import Callable, Iterator
from pathlib import Path

import psutil

from benchmarks.bench_http import caller
from benchmarks.harness import Figure, median_seconds
from benchmarks.release import RELEASE, release_server
from tests.support.cases import as_body, plain_problem
from tests.support.servers import Server


def _megabytes(process: psutil.Process, field: str) -> float:
    words = Path(f"/proc/{process.pid}/status").read_text().split()
    return int(words[words.index(f"{field}:") + 1]) / 1024


def added_megabytes(server: Server, call: Callable[[], bytes]) -> float:
    """How far one call raises the peaks of the server's processes, by Linux's own count."""
    processes = [server.process, *server.solvers()]
    for process in processes:
        Path(f"/proc/{process.pid}/clear_refs").write_text("5")  # Forgets the peak so far.
    before = sum(_megabytes(process, "VmRSS") for process in processes)
    call()
    return sum(_megabytes(process, "VmHWM") for process in processes) - before


def run() -> Iterator[Figure]:
    body = as_body(plain_problem(100_000))
    text = json.dumps(body)
    with Server(workers=1) as server, release_server(workers=1) as released:
        plain, old = caller(server, body), caller(released, body)
        memory, old_memory = added_megabytes(server, plain), added_megabytes(released, old)
        assert json.loads(plain())["allocations"] == json.loads(old())["allocations"]
        packed, old_packed = (caller(s, body, gzip=True) for s in (server, released))
        loads, *times = median_seconds(lambda: json.loads(text), plain, old, packed, old_packed)
    yield Figure("`json.loads` of a request with 100,000 districts", loads, "s")
    for what, ours, theirs, most in (("as JSON", *times[:2], 4), ("gzipped", *times[2:], 6)):
        answer = f"100,000 districts over HTTP, answered {what}"
        yield Figure(answer, ours, "s")
        yield Figure(f"{answer}: time over that of `json.loads`", ours / loads, "×", at_most=most)
        yield Figure(f"{answer}: speed-up over release {RELEASE}", theirs / ours, "×")
    yield Figure("100,000 districts: memory that the request adds", memory, "MB")
    yield Figure(
        f"100,000 districts: memory added, over that of release {RELEASE}",
        memory / old_memory,
        "×",
        at_most=0.5,
    )
