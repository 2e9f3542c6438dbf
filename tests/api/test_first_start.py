"""A server whose kernels are not all compiled refuses nothing, and plans as any other does."""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor

import psutil

import equirelief
from equirelief.errors import BusyError, DeadlineExceededError
from equirelief.runtime.process_pool import ProcessPool
from tests.support.gate import compile_at
from tests.support.servers import Server, has_ended, wait_until

ONE = {"workers": 1, "deadline_seconds": 600}
LIMITED = {"solver": {"method": "gs-b", "max_iterations": 50_000, "patience": 0, "time_limit": 600}}


def reads_a_table(server):
    table = server.client.post("/v1/import", content=b"name,people\nHill,5\nDale,7")
    return len(table.json()["districts"]) == 2


def test_compiling_costs_a_request_no_time_and_holds_up_no_other(gate, nepal):
    with ThreadPoolExecutor() as threads, Server(**ONE, gate=gate, cold="asked") as server:
        first = threads.submit(server.client.post, "/v1/solve", json=nepal | LIMITED)
        compiler = psutil.Process(wait_until(gate.waiting)[0])
        assert reads_a_table(server)
        gate.open()
        plan, warm = first.result().json(), equirelief.solve(nepal | LIMITED)
        assert (plan["status"], plan["objective"]) == (warm.status, warm.objective)
        assert plan["seconds"] < 600
        wait_until(lambda: has_ended(compiler))  # Its memory goes with it, and its work stays.
        passed = gate.passed()
        assert server.client.post("/v1/solve", json=nepal | LIMITED).status_code == 200
        assert (gate.passed(), server.complaints) == (passed, [])


def test_the_rest_is_compiled_behind_and_its_progress_is_shown(gate, nepal):
    def progress():
        return server.client.get("/readyz").raise_for_status().json()["compiling"]

    with ThreadPoolExecutor() as threads, Server(**ONE, gate=gate, cold="behind") as server:
        wait_until(gate.waiting)
        shown = wait_until(progress)
        assert 0 < shown["done"] < shown["total"]
        wait_until(lambda: f"of {shown['total']} kernels" in server.log)
        assert server.client.get("/").status_code == 200
        assert reads_a_table(server)
        first = threads.submit(server.client.post, "/v1/solve", json=nepal)
        wait_until(lambda: len(server.solvers()) == 3 or first.done())  # It has a stand-in.
        assert (len(gate.waiting()), first.done()) == (1, False)  # It compiles nothing twice.
        gate.open()
        assert first.result().json()["status"] == "optimal"
        wait_until(lambda: "The solvers are compiled" in server.log)
        assert (progress(), server.complaints) == (None, [])
        wait_until(lambda: len(server.solvers()) == 1)


def test_no_deadline_passes_while_a_process_starts_or_compiles(gate):
    async def run():
        pool = ProcessPool(1, 9, int)
        pool.start()
        try:
            while not pool._compiling:  # noqa: ASYNC110
                await asyncio.sleep(0)
            assert await pool.run(int, start_by=time.monotonic()) == 0
            compiling = asyncio.create_task(pool.run(compile_at, gate))
            while not pool.progress:  # noqa: ASYNC110
                await asyncio.sleep(0.01)
            now = time.monotonic()
            await pool.run(time.sleep, 0.3, start_by=now, finish_by=now)
            gate.open()
            await compiling
            busy = asyncio.create_task(pool.run(time.sleep, 600, finish_by=time.monotonic()))
            second = asyncio.create_task(pool.run(int, start_by=time.monotonic()))
            late, refused = await asyncio.gather(busy, second, return_exceptions=True)
            assert (type(late), type(refused)) == (DeadlineExceededError, BusyError)
        finally:
            await pool.close()

    asyncio.run(run())


def test_a_server_outlives_its_nursery():
    with Server(**ONE, lazy=True) as server:
        (nursery,), (solver,) = server.process.children(), server.solvers()
        nursery.kill()
        wait_until(lambda: has_ended(solver) and server.solvers())
        assert reads_a_table(server)
