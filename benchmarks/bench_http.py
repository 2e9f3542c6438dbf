"""Whole requests over loopback, against other solvers and against a bare FastAPI route."""

import http.client
import json
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.optimize import minimize

from benchmarks.harness import Figure, median_seconds
from equirelief import examples
from equirelief.model.problem import Problem
from equirelief.solvers import Options, solve
from tests.support.cases import as_body, plain_problem
from tests.support.oracles import clarabel
from tests.support.servers import Server

ECHO = """
import sys, fastapi, uvicorn
app = fastapi.FastAPI()
app.get("/readyz")(lambda: 1)
@app.post("/v1/solve")
async def echo(body: dict):
    return body
uvicorn.run(app, port=int(sys.argv[-1]), access_log=False, timeout_keep_alive=75)
"""


def caller(
    server: Server, body: object, path: str = "/v1/solve", gzip: bool = False
) -> Callable[[], bytes]:
    """A lean client, so that its own time does not flatter the ratios."""
    connection = http.client.HTTPConnection("127.0.0.1", server.port)
    method, content = ("POST", json.dumps(body).encode()) if body else ("GET", None)
    headers = {"Content-Type": "application/json"} | ({"Accept-Encoding": "gzip"} if gzip else {})

    def call() -> bytes:
        connection.request(method, path, content, headers)
        response = connection.getresponse()
        assert response.status == 200
        return response.read()

    return call


def slsqp(problem: Problem) -> float:
    """With the exact gradient, on spending relative to equal shares."""
    per_unit = problem.budget / problem.size / problem.visit_cost
    scale = problem.score(per_unit).objective

    def value(spend: np.ndarray) -> tuple[float, np.ndarray]:
        level = problem.deprivation(spend * per_unit)
        rank = np.sign(level[:, None] - level) @ problem.share
        terms = problem.share * (1 + 2 * problem.inequity_aversion * rank) * level / scale
        return terms.sum(), -2 * terms / spend

    ones = np.ones(problem.size)
    budget = {"type": "eq", "fun": lambda s: s.sum() - s.size, "jac": lambda _: ones}
    options = {"maxiter": 300, "ftol": 1e-12}
    spend = minimize(
        value,
        ones,
        jac=True,
        method="SLSQP",
        bounds=[(1e-6, None)] * ones.size,
        constraints=budget,
        options=options,
    ).x
    return problem.score(spend / spend.mean() * per_unit).objective


def rivals(server: Server) -> Iterator[Figure]:
    problem = plain_problem(300)
    ours, theirs = median_seconds(
        caller(server, as_body(problem)), lambda: clarabel(problem), repeats=3
    )
    yield Figure("300 districts over HTTP", ours * 1e3, "ms")
    yield Figure(
        "300 districts: CVXPY + Clarabel on all pairs, in process, over ours by HTTP",
        theirs / ours,
        "×",
        at_least=200,
    )
    optimum = solve(problem).lower_bound
    for name, method in (
        ("SLSQP, in 300 iterations", slsqp),
        ("our `pso`", lambda p: solve(p, Options(method="pso")).score.objective),
    ):
        began = time.perf_counter()
        gap = method(problem) / optimum - 1
        yield Figure(f"300 districts by {name}", time.perf_counter() - began, "s")
        yield Figure(f"300 districts by {name}: gap", 100 * gap, "%")


def large_requests(server: Server) -> Iterator[Figure]:
    bodies = [as_body(plain_problem(size)) for size in (10_000, 100_000)]
    tasks = [caller(server, body) for body in bodies]
    small, large = median_seconds(*tasks, repeats=3)
    yield Figure(
        "100,000 districts over HTTP: time over that of 10,000", large / small, "×", at_most=14
    )
    probe, slowest, peak = caller(server, None, "/healthz"), 0.0, 0.0
    with ThreadPoolExecutor(4) as threads:
        alone = threads.submit(tasks[1])
        while not alone.done():
            peak = max(peak, server.megabytes())
        running = [threads.submit(task) for task in [caller(server, bodies[1]) for _ in range(4)]]
        while not all(future.done() for future in running):
            began = time.perf_counter()
            probe()
            slowest = max(slowest, time.perf_counter() - began)
            time.sleep(0.01)
    assert all(future.result() for future in [alone, *running])
    yield Figure(
        "100,000 districts: peak memory of all the server's processes", peak, "MB", at_most=1000
    )
    yield Figure(
        "Slowest /healthz while four requests of 100,000 districts fill the pool",
        slowest * 1e3,
        "ms",
        at_most=250,
    )


def run() -> Iterator[Figure]:
    with Server(workers=2) as server, Server(command=(sys.executable, "-c", ECHO)) as bare:
        time.sleep(3)  # The second solver process is still loading.
        ours, echo = median_seconds(
            *(caller(s, examples.nepal()) for s in (server, bare)), repeats=1500
        )
        yield Figure("Nepal over HTTP", ours * 1e3, "ms")
        yield Figure(
            "Nepal over HTTP: time over that of a bare FastAPI echo", ours / echo, "×", at_most=4
        )
        yield from large_requests(server)
        yield from rivals(server)
