"""What results cost to keep, and that each can be fetched."""

import csv
import gzip
import io
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from types import SimpleNamespace

import psutil
import pytest
from python_calamine import CalamineWorkbook

from equirelief.errors import StoreFullError
from equirelief.jobs.schema import RESULT
from equirelief.jobs.store import Store
from equirelief.jobs.tasks import Submission
from equirelief.settings import Settings
from tests.support.cases import as_body, plain_problem
from tests.support.jobs import finished, result, submit
from tests.support.postgres import Postgres
from tests.support.servers import Server, has_ended, wait_until

SHORT_GRACE = {"api.pool_handoff._GRACE_SECONDS": 1}


def sweep(points):
    vary = {"budget": [1000 + k for k in range(points)]}
    return as_body(plain_problem(1000)) | {"vary": vary, "include_allocations": True}


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, tmp_path):
    """The settings for a store, and a function that gives its size on disk."""
    if request.param == "sqlite":
        yield {"data_dir": tmp_path}, lambda: sum(f.stat().st_size for f in tmp_path.iterdir())
        return
    with Postgres() as database:
        size = "SELECT pg_database_size(current_database())"
        yield {"database_url": database.url}, lambda: database.execute(size)[0][0]


def test_a_result_is_stored_once_within_a_cap_and_its_space_comes_back(store):
    settings, size = store
    with Server(workers=1, lazy=True, max_store_mb=4, **settings) as server:
        client = server.client
        client.get("/v1/jobs")
        empty = size()
        job = submit(client, sweep(40))
        assert len(result(client, job)["points"]) == 40
        plain = client.get(f"{job}/result", headers={"Accept-Encoding": "identity"})
        with client.stream("GET", f"{job}/result") as response:
            packed = b"".join(response.iter_raw())
        assert "Content-Encoding" not in plain.headers
        assert gzip.decompress(packed) == plain.content
        assert len(packed) < len(plain.content) / 2
        wait_until(lambda: size() - empty < 2.3 * len(packed))  # PostgreSQL reuses the parts' room.

        failure = finished(client, submit(client, sweep(40)))["error"]
        assert (failure["code"], "MAX_STORE_MB" in failure["detail"]) == ("store_full", True)
        large = {"kind": "solve", "request": as_body(plain_problem(75_000))}
        refusal = client.post("/v1/jobs", json=large)
        assert (refusal.status_code, refusal.json()["code"]) == (507, "store_full")

        for listed in client.get("/v1/jobs").json()["jobs"]:
            assert client.delete(f"/v1/jobs/{listed['id']}").status_code == 204
        wait_until(lambda: size() - empty < len(packed) / 4)


def test_files_of_a_finished_job_have_no_deadline(tmp_path):
    with (
        Server(
            workers=1, lazy=True, deadline_seconds=1e-6, constants=SHORT_GRACE, data_dir=tmp_path
        ) as server,
        ThreadPoolExecutor() as threads,
    ):
        client = server.client
        body = {"kind": "sweep", "request": sweep(3)}
        job = wait_until(lambda: client.post("/v1/jobs", json=body).headers.get("Location"))
        points = result(client, job)["points"]
        (solver,) = [p for p in server.solvers() if p.nice() == server.process.nice()]
        solver.suspend()
        download = threads.submit(client.get, f"{job}/result?format=xlsx")
        wait_until(lambda: 'equirelief_pool{of="calls"} 1' in client.get("/metrics").text)
        time.sleep(1.2)  # Longer than a direct request is waited for.
        solver.resume()
        book = CalamineWorkbook.from_filelike(io.BytesIO(download.result().content))
        rows = list(csv.DictReader(io.StringIO(client.get(f"{job}/result?format=csv").text)))
    frequencies = [a["frequency"] for point in points for a in point["allocations"]]
    assert [float(row["frequency"]) for row in rows] == frequencies
    assert len(book.get_sheet_by_name("allocations").to_python()) == 1 + len(frequencies)


def test_a_large_file_holds_up_no_direct_request_and_ends_with_its_job(nepal, gate):
    with ThreadPoolExecutor() as threads, Server(workers=1, max_waiting=0, gate=gate) as server:
        client = server.client
        gate.open()
        job = submit(client, sweep(30))
        assert finished(client, job)["status"] == "succeeded"
        gate.hold_files()
        download = threads.submit(client.get, f"{job}/result?format=xlsx")
        (writer,) = map(psutil.Process, wait_until(gate.waiting))
        assert client.post("/v1/solve", json=nepal).json()["status"] == "optimal"
        assert client.delete(job).status_code == 204
        assert download.result().status_code == 404
        wait_until(lambda: has_ended(writer))


def test_the_store_leaves_its_disk_the_room_to_delete(tmp_path, monkeypatch):
    job = Submission("solve", "{}", "digest", ["null"])
    with closing(Store(Settings(data_dir=tmp_path))) as store:
        store.set_up()
        store.add("first", job)
        (run,) = store.unfinished()
        monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=17 * 2**20))
        with pytest.raises(StoreFullError, match=r"needs 18 MB free .* has 17"):
            store.succeed(run.run, [bytes(2**20)])
        assert store.unfinished() == [run]
        store.succeed(run.run, [b"small"] * 20)
        store.remove("first")
        assert (store.runs(), store.read(run.run, RESULT)) == ([], [])
