"""64 clients for two minutes on a loopback server, while a sweep runs and jobs come in."""

import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import httpx

from benchmarks.harness import Figure
from equirelief import examples
from tests.support.jobs import finished, submit, table_7
from tests.support.servers import Server

CLIENTS, SECONDS = 64, 120


def run() -> Iterator[Figure]:
    nepal = examples.nepal()
    with Server(workers=2) as server, ThreadPoolExecutor(CLIENTS) as threads:
        jobs, end = [submit(server.client, table_7(1500))], time.monotonic() + SECONDS

        def client(number: int) -> Counter[str]:
            outcomes: Counter[str] = Counter()
            with httpx.Client(base_url=server.url, timeout=60, trust_env=False) as http:
                while time.monotonic() < end:
                    if number == 0 and outcomes.total() % 30 == 0:
                        answer = http.post("/v1/jobs", json={"kind": "solve", "request": nepal})
                    else:
                        answer = http.post("/v1/solve", json=nepal)
                    if answer.status_code == 202:
                        jobs.append(answer.headers["Location"])
                    refused = answer.status_code in (429, 503) and "Retry-After" in answer.headers
                    outcomes["ok" if answer.is_success else "refused" if refused else "other"] += 1
                    time.sleep(int(answer.headers.get("Retry-After", 0)))
            return outcomes

        clients = [threads.submit(client, number) for number in range(CLIENTS)]
        time.sleep(SECONDS / 2)
        halfway = server.megabytes()
        outcomes = sum((future.result() for future in clients), Counter())
        growth = server.megabytes() / halfway
        lost = sum(finished(server.client, job)["status"] != "succeeded" for job in jobs)
    yield Figure("Requests answered", outcomes["ok"], "requests", at_least=CLIENTS * SECONDS)
    yield Figure("Requests refused with Retry-After", outcomes["refused"], "requests")
    yield Figure("Requests with any other answer", outcomes["other"], "requests", at_most=0)
    yield Figure("The server's memory at the end, over that halfway", growth, "×", at_most=1.05)
    yield Figure(f"Jobs lost, of {len(jobs)} accepted", lost, "jobs", at_most=0)
