"""What the client does when a server or a gateway misbehaves, and with long jobs."""

import time

import httpx
import pytest

import equirelief
from equirelief import errors
from tests.api.test_pool import ENDLESS

JOB = {
    "id": "1",
    "kind": "solve",
    "status": "queued",
    "progress": {"done": 0, "total": 1},
    "created_at": "2027-01-01T00:00:00Z",
    **dict.fromkeys(["started_at", "finished_at", "error"]),
}


def busy(retry_after):
    document = errors.BusyError("Full.").document().model_dump()
    return httpx.Response(503, json=document, headers={"Retry-After": retry_after})


@pytest.fixture
def scripted(monkeypatch):
    """A client whose server gives these answers in turn; the requests; and the waits between."""

    def make(*answers, **options):
        sent, waits, script = [], [], iter(answers)
        monkeypatch.setattr(time, "sleep", waits.append)

        def respond(request):
            sent.append(request)
            if isinstance(answer := next(script), Exception):
                raise answer
            return answer

        transport = httpx.MockTransport(respond)
        return (
            equirelief.Client("http://relief/gateway", transport=transport, **options),
            sent,
            waits,
        )

    return make


def test_a_job_is_retried_after_the_advised_wait_under_one_key(scripted, nepal):
    client, sent, waits = scripted(
        busy("7"), httpx.ReadError("lost"), httpx.Response(202, json=JOB), api_key="secret"
    )
    assert client.submit("solve", nepal).id == "1"
    assert waits == [7, 1]
    assert len({request.headers["Idempotency-Key"] for request in sent}) == 1
    assert (sent[0].url.path, sent[0].headers["X-API-Key"]) == ("/gateway/v1/jobs", "secret")


def test_two_submissions_have_two_keys_unless_one_is_given(scripted, nepal):
    client, sent, _ = scripted(*(httpx.Response(202, json=JOB) for _ in range(3)))
    for key in (None, None, "mine"):
        client.submit("solve", nepal, idempotency_key=key)
    first, second, third = (request.headers["Idempotency-Key"] for request in sent)
    assert (first != second, third) == (True, "mine")


def test_retries_end_with_the_server_s_own_error(scripted, nepal):
    client, _, waits = scripted(
        busy("Wed, 21 Oct 2015 07:28:00 GMT"), busy("2"), busy("2"), retries=2
    )
    with pytest.raises(errors.BusyError, match="Full"):
        client.solve(nepal)
    assert waits == [0, 2]


@pytest.mark.parametrize(
    ("answer", "error"),
    [
        (httpx.Response(502, text="<h1>Bad Gateway</h1>"), errors.UnavailableError),
        (httpx.Response(403, text="No"), errors.EquiReliefError),
        (httpx.ConnectError("refused"), errors.UnavailableError),
        (busy("86400"), errors.BusyError),
        (httpx.Response(429, headers={"Retry-After": "86400"}), errors.BusyError),
        (httpx.Response(504, text="It may be at work still"), errors.UnavailableError),
        (httpx.Response(200, json={"login": "required"}), errors.EquiReliefError),
    ],
)
def test_other_failures_are_raised_at_once(scripted, nepal, answer, error):
    client, _, waits = scripted(answer)
    with pytest.raises(errors.EquiReliefError) as raised:
        client.solve(nepal)
    assert (type(raised.value), waits) == (error, [])


def ours(error):
    return httpx.Response(error.status, json=error.document().model_dump())


def test_a_rate_limit_holds_up_a_wait_and_does_not_end_it(scripted):
    limited = httpx.Response(429, headers={"Retry-After": "600"})
    ended = JOB | {"status": "cancelled", "finished_at": JOB["created_at"]}
    client, _, waits = scripted(limited, httpx.Response(200, json=ended), limited)
    assert (client.job("1").wait().status, waits) == ("cancelled", [600])
    with pytest.raises(TimeoutError):
        client.job("1").wait(timeout=599)
    assert waits == [600]


def test_a_gateway_s_timeout_on_submit_is_retried_but_not_the_server_s_own(scripted, nepal):
    late = ours(errors.DeadlineExceededError("Late."))
    client, sent, _ = scripted(httpx.Response(504), httpx.Response(202, json=JOB), late)
    assert client.submit("solve", nepal).id == "1"
    assert sent[0].headers["Idempotency-Key"] == sent[1].headers["Idempotency-Key"]
    with pytest.raises(errors.DeadlineExceededError):
        client.submit("solve", nepal)


@pytest.mark.parametrize("delete", [lambda c: c.job("1").delete(), lambda c: c.delete_roads("1")])
@pytest.mark.parametrize("lost", [httpx.ReadError("lost"), httpx.Response(504)])
def test_a_delete_whose_answer_was_lost_has_succeeded(scripted, delete, lost):
    gone = ours(errors.NotFoundError("Gone."))
    client, sent, _ = scripted(lost, gone, httpx.Response(429), gone)
    delete(client)
    assert len(sent) == 2
    with pytest.raises(errors.NotFoundError):  # No try of this one can have reached the server.
        delete(client)


@pytest.mark.parametrize(
    ("format", "page"),
    [
        ("csv", httpx.Response(200, html="<form>Sign in</form>")),
        ("ics", httpx.Response(200, content=b"\n<!DOCTYPE html><title>Sign in</title>")),
        ("csv", httpx.Response(200, json={"login": "required"})),
        ("xlsx", httpx.Response(200, text="Sign in")),
    ],
)
def test_a_login_page_is_no_file(scripted, nepal, format, page):
    client, _, _ = scripted(page, page)
    with pytest.raises(errors.EquiReliefError, match="sign in"):
        client.download("schedule", nepal, format)


def test_a_redirect_is_reported_with_its_target_and_not_followed(scripted, nepal):
    client, sent, _ = scripted(httpx.Response(302, headers={"Location": "/login?next=1"}))
    with pytest.raises(errors.EquiReliefError, match=r"302 Found.*http://relief/login\?next=1"):
        client.solve(nepal)
    assert len(sent) == 1


def test_silence_is_borne_only_while_the_server_compiles(scripted, nepal):
    ready, silent = {"status": "ready", "version": "1"}, httpx.ReadTimeout("silent")
    compiling = httpx.Response(200, json=ready | {"compiling": {"done": 1, "total": 9}})
    client, sent, _ = scripted(silent, compiling, silent, httpx.Response(200, json=ready))
    with pytest.raises(errors.UnavailableError):
        client.solve(nepal)
    assert [request.url.path for request in sent] == ["/gateway/v1/solve", "/gateway/readyz"] * 2


def test_a_job_can_be_watched_cancelled_and_deleted(server, nepal):
    with equirelief.Client(server.url) as client:
        job = client.submit("solve", nepal | ENDLESS)
        with pytest.raises(TimeoutError):
            job.result(timeout=0.1)
        assert job.cancel().status == job.wait().status == "cancelled"
        with pytest.raises(errors.NoResultError):
            job.result()
        job.delete()
        for unknown in (job, client.job("../examples")):
            with pytest.raises(errors.NotFoundError):
                unknown.status()
