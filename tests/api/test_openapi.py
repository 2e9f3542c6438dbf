import json
import re
from pathlib import Path

import pytest

from equirelief.questions.registry import QUESTIONS
from tests.support.fuzzing import schemathesis
from tests.support.servers import Server

COMMITTED = json.loads((Path(__file__).parents[2] / "openapi" / "openapi.json").read_text())


@pytest.fixture(scope="module")
def brief_server():
    with Server(workers=1, lazy=True, brief=True, deadline_seconds=600) as server:
        yield server


def test_the_committed_description_is_current(client):
    assert client.get("/openapi.json").json() == COMMITTED, "run `make openapi`"


def test_every_field_is_described():
    schemas = COMMITTED["components"]["schemas"]
    fields = {
        f"{name}.{f}": spec
        for name, s in schemas.items()
        for f, spec in s.get("properties", {}).items()
    }
    assert "District.cost" in fields
    assert [name for name, spec in fields.items() if not spec.get("description")] == []


def test_the_examples_in_the_ui_run(brief_server):
    statuses = [
        brief_server.client.post(path, json=example["value"]).status_code
        for path, methods in COMMITTED["paths"].items()
        if "requestBody" in methods.get("post", ())
        for example in methods["post"]["requestBody"]["content"]
        .get("application/json", {})
        .get("examples", {})
        .values()
    ]
    assert set(statuses) == {200, 202}


def test_a_job_s_request_is_typed_by_its_kind():
    def body(path):
        return COMMITTED["paths"][path]["post"]["requestBody"]["content"]["application/json"]

    mapping = body("/v1/jobs")["schema"]["discriminator"]["mapping"]
    assert list(mapping) == list(QUESTIONS)
    for kind, reference in mapping.items():
        fields = COMMITTED["components"]["schemas"][reference.rpartition("/")[2]]["properties"]
        assert fields["kind"]["const"] == kind
        assert fields["request"]["$ref"] == body(f"/v1/{kind}")["schema"]["$ref"]


def test_the_headers_that_are_sent_are_declared(client, nepal):
    usual = {"date", "server", "content-length", "content-type", "content-encoding", "vary"}
    for path, body in (
        ("/v1/solve?format=csv", nepal),
        ("/v1/solve", {}),
        ("/v1/jobs", {"kind": "solve", "request": nepal}),
    ):
        response = client.post(path, json=body)
        described = COMMITTED["paths"][path.partition("?")[0]]["post"]["responses"]
        declared = described[str(response.status_code)]["headers"]
        assert set(response.headers) - usual == set(map(str.lower, declared))
        assert "Retry-After" in described["503"]["headers"]
        assert "WWW-Authenticate" in described["401"]["headers"]


def test_the_ui_needs_no_other_host(client):
    addresses = re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text)
    assert addresses
    for address in addresses:
        assert address.startswith("docs/")
        assert client.get(address).status_code == 200


def test_schemathesis_finds_nothing(brief_server):
    """Boundary values and longer runs take minutes, so `make benchmark ONLY=fuzz` has those."""
    outcome = schemathesis(brief_server, "--max-examples=10", "--phases=examples,fuzzing,stateful")
    assert outcome.returncode == 0, outcome.stdout[-6000:]
