"""Every question, through route, job, command, Python and client."""

import io
import json
import sys

import pytest

import equirelief
from equirelief import examples
from equirelief.cli import main
from equirelief.errors import InvalidRequestError
from equirelief.model import curve_kernels
from equirelief.model.curves import Power
from equirelief.planning.case import build_case
from equirelief.questions.registry import QUESTIONS
from equirelief_schemas import SolveRequest
from equirelief_schemas.deprivation import CURVE_KINDS
from tests.support.jobs import result, submit

every_question = pytest.mark.parametrize("question", QUESTIONS.values(), ids=list(QUESTIONS))


def untimed(value):
    if isinstance(value, dict):
        return {name: untimed(part) for name, part in value.items() if name != "seconds"}
    return [untimed(part) for part in value] if isinstance(value, list) else value


@every_question
def test_nepal_gets_one_answer(question, server, monkeypatch, capsys):
    body = next(iter(question.examples.values()))()
    by_route = server.client.post(f"/v1/{question.kind}", json=body)
    assert by_route.status_code == 200
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(body).encode())))
    assert main([question.kind, "-", "--output", "-"]) == 0
    model = question.request.load().model_validate(body)
    with equirelief.Client(server.url) as client:
        models = {
            "Python, a dict": getattr(equirelief, question.verb)(body),
            "Python, a model": getattr(equirelief, question.verb)(model),
            "client": getattr(client, question.verb)(model),
            "client's job": client.submit(question.kind, body).result(),
        }
    assert {type(answer) for answer in models.values()} == {question.answer.model.load()}
    answers = {door: answer.model_dump(mode="json") for door, answer in models.items()} | {
        "job": result(server.client, submit(server.client, body, question.kind)),
        "command": json.loads(capsys.readouterr().out),
    }
    assert untimed(answers) == dict.fromkeys(answers, untimed(by_route.json()))


@every_question
def test_every_format_comes_through_route_job_and_command(question, server, tmp_path):
    body = list(question.examples.values())[-1]()  # The fullest, which allows every format.
    if "fleet" in body:
        body["solver"] = {"max_iterations": 1000}
    (tmp_path / "request.json").write_text(json.dumps(body))
    with equirelief.Client(server.url) as client:
        job = client.submit(question.kind, body)
        for format in question.answer.formats:
            output = tmp_path / f"answer.{format}"
            assert main([question.kind, str(tmp_path / "request.json"), "-o", str(output)]) == 0
            files = [client.download(question.kind, body, format), job.download(format)]
            assert {file[:4] for file in files} == {output.read_bytes()[:4]}
            assert min(map(len, files)) > 0.8 * output.stat().st_size > 100


@every_question
def test_a_job_is_refused_before_it_is_stored(question, client):
    body = next(iter(question.examples.values()))()
    districts, inside = body.get("request", body)["districts"], "/request" * ("request" in body)
    districts[1]["id"] = districts[0]["id"]
    refusal = client.post("/v1/jobs", json={"kind": question.kind, "request": body}).json()
    assert (refusal["status"], refusal["errors"][0]["pointer"]) == (
        422,
        f"/request{inside}/districts/1/id",
    )


def test_an_unknown_kind_is_refused(client, nepal):
    refusal = client.post("/v1/jobs", json={"kind": "route", "request": nepal}).json()
    assert (refusal["status"], refusal["errors"][0]["pointer"]) == (422, "/kind")
    assert all(kind in refusal["detail"] for kind in QUESTIONS)


def test_a_format_of_another_question_is_refused(server, nepal):
    with equirelief.Client(server.url) as client, pytest.raises(InvalidRequestError, match="csv"):
        client.submit("solve", nepal).download("ics")


def test_an_unknown_curve_is_not_taken_for_another():
    request = SolveRequest(**examples.nepal())
    request.deprivation = request.deprivation.model_copy(update={"kind": "cubic"})
    with pytest.raises(AssertionError, match="cubic"):
        build_case(request, 1.0)
    with pytest.raises(ValueError, match="kind of curve"):
        curve_kernels.evaluate(Power().compiled._replace(kind=len(CURVE_KINDS)), 1.0)
