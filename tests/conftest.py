import compileall
import gc
import os

import pytest
from hypothesis import HealthCheck, settings

from equirelief import examples
from equirelief.runtime.container import usable_cores
from tests.support.gate import Gate
from tests.support.servers import Server
from tests.support.tiers import is_quick

# For the processes that start from here on. With every core busy, BLAS's threads only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="run only the quick tier")


def pytest_xdist_auto_num_workers(config):
    """Tests of servers spend much of their time waiting. The quick tier has none."""
    return usable_cores() + (not config.getoption("quick"))


def pytest_sessionstart(session):
    """Where Python is told to write no bytecode, each process would compile the package anew."""
    if not hasattr(session.config, "workerinput"):
        for folder in ("service", "schemas"):
            compileall.compile_dir(session.config.rootpath / folder, quiet=2)


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
        items[:] = filter(is_quick, items)


def pytest_collection_finish():
    """Spare every later collection of garbage a search through all that has been imported."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def nepal():
    """The Nepal request body: B = 1000, λ = 0.3."""
    return examples.nepal()


@pytest.fixture
def gate(tmp_path_factory):
    return Gate(tmp_path_factory.mktemp("gate"))


@pytest.fixture(scope="session")
def server():
    """Its deadline is far off, so that a slow machine cuts no search short."""
    with Server(workers=2, deadline_seconds=600, lazy=True) as running:
        yield running


@pytest.fixture(autouse=True)
def _cancel_leftover_jobs(request):
    """They would take the shared server's processes, and the CPU, from the tests that follow."""
    client = request.getfixturevalue("server").client if "server" in request.fixturenames else None
    yield
    for status in ("queued", "running") if client else ():
        for job in client.get("/v1/jobs", params={"status": status}).json()["jobs"]:
            client.post(f"/v1/jobs/{job['id']}/cancel")


@pytest.fixture
def client(server):
    return server.client
