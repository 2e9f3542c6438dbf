"""Importing a table: over HTTP for time, and in process for memory."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Figure, median_seconds
from equirelief.runtime.limits import Limits
from equirelief.tables.reading.reader import read_table
from equirelief_schemas.imports import ImportOptions
from tests.support.servers import Server
from tests.tables.files import zipped


def table(size: int) -> bytes:
    rows = (
        f"{k:07},Village {k},{k % 977 + 1},{12 + k / 1e6:.6f},{-3 - k / 1e6:.6f}"
        for k in range(size)
    )
    return "\n".join(["id,name,population,lat,lon", *rows]).encode()


def peak_bytes(data: bytes) -> int:
    tracemalloc.start()
    read_table(data, ImportOptions(), Limits())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run() -> Iterator[Figure]:
    tables = table(10_000), table(100_000)
    with Server(workers=1) as server:

        def post(data: bytes) -> None:
            server.client.post("/v1/import", content=data).raise_for_status()

        small, large = median_seconds(*(partial(post, data) for data in tables), repeats=3)
        mark = "<Placemark><Point><coordinates>1,2</coordinates></Point></Placemark>"
        crowded = zipped(**{"doc.kml": f"<kml>{mark * 2_000_000}</kml>"})

        def refuse() -> None:
            assert server.client.post("/v1/import", content=crowded).status_code == 413

        (refusal,) = median_seconds(refuse, repeats=1)
    yield Figure("100,000 rows of CSV over HTTP", large, "s", at_most=3)
    yield Figure("100,000 rows: time over that of 10,000", large / small, "×", at_most=14)
    yield Figure(
        "Refusing a KMZ of two million points: time over 100,000 rows",
        refusal / large,
        "×",
        at_most=1,
    )
    less, more = map(peak_bytes, tables)
    yield Figure("100,000 rows: peak allocation over that of 10,000", more / less, "×", at_most=14)
