import pytest
from hypothesis import HealthCheck, settings

from equirelief import examples
from tests.support.servers import Server

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def nepal():
    """The Nepal request body: B = 1000, λ = 0.3."""
    return examples.nepal()


@pytest.fixture(scope="session")
def server():
    with Server(workers=2) as running:
        yield running


@pytest.fixture
def client(server):
    return server.client
