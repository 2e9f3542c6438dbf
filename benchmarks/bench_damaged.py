"""More damaged tables than the tests have time for. Each must be read or refused."""

import sys
from collections.abc import Iterator

from benchmarks.harness import Figure
from tests.support.damaged_files import crashes, samples

FILES = 2000


def run() -> Iterator[Figure]:
    every, faults = samples(), 0
    for kind, own in every.items():
        for crash in crashes(own, range(FILES)):
            print(f"{kind}: {crash}", file=sys.stderr)
            faults += 1
    what = f"Crashes on {FILES:,} damaged files of each of {len(every)} kinds"
    yield Figure(what, faults, "files", at_most=0)
