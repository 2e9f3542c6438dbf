"""What the client does when a server or a gateway misbehaves, and with long jobs."""

import time

import httpx
import pytest

import equirelief
from equirelief import errors, examples
from equirelief.tables.writing import export
from equirelief_schemas import DispatchRequest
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
        (httpx.Response(413, html="<h1>nginx</h1>"), errors.TooLargeError),
        (httpx.Response(524), errors.UnavailableError),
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


def test_nor_does_it_cost_the_result_that_was_waited_for(scripted):
    ended = JOB | {"status": "succeeded", "finished_at": JOB["created_at"]}
    file = httpx.Response(200, content=b"PK")
    client, _, waits = scripted(httpx.Response(200, json=ended), busy("600"), file)
    assert (client.job("1").download("xlsx"), waits) == (b"PK", [600])


def test_a_gateway_that_gives_no_advice_is_given_more_and_more_time(scripted):
    client, _, waits = scripted(*map(httpx.Response, [429, 502, 503] * 3))
    with pytest.raises(errors.UnavailableError, match="Try again later"):
        client.job("1").wait()
    assert waits == [1, 2, 4, 8, 16, 30, 30, 30]


@pytest.mark.parametrize(
    ("advice", "wait"),
    [("2.5", 2.5), ("Sun Nov  6 08:49:37 1994", 0), ("-3", 1), (f"1 Jan {'9' * 30} 0:0 GMT", 1)],
)
def test_advice_is_read_in_any_form(scripted, advice, wait):
    client, _, waits = scripted(busy(advice), httpx.Response(200, json=JOB))
    assert (client.job("1").status().id, waits) == ("1", [wait])


@pytest.mark.parametrize("advice", ["9" * 12, "9" * 400, "Fri, 31 Dec 9999 23:59:59 GMT"])
def test_no_wait_is_put_off_for_ever(scripted, advice):
    client, _, _ = scripted(busy(advice))
    with pytest.raises(errors.BusyError):
        client.job("1").wait()


@pytest.mark.parametrize("status", [408, 504, 524])
def test_a_gateway_s_timeout_on_submit_is_retried_but_not_the_server_s_own(scripted, nepal, status):
    late = ours(errors.DeadlineExceededError("Late."))
    client, sent, _ = scripted(httpx.Response(status), httpx.Response(202, json=JOB), late)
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
        ("csv", httpx.Response(200, text="Sign in")),
        ("csv", httpx.Response(204)),
        ("ics", httpx.Response(200, content=b"<script>location='/login'</script>")),
        ("gpx", httpx.Response(200, content=b"<?xml version='1.0'?><Error>Denied</Error>")),
        ("geojson", httpx.Response(200, json={"login": "required"})),
        ("json", httpx.Response(200, text="Sign in")),
        ("json", httpx.Response(401, json={"message": "Unauthorized"})),
    ],
)
def test_a_login_page_is_no_file(scripted, nepal, format, page):
    client, _, _ = scripted(page, page)
    with pytest.raises(errors.EquiReliefError, match="sign in"):
        client.download("schedule", nepal, format)


def test_nor_does_it_confirm_a_deletion(scripted):
    client, _, _ = scripted(httpx.Response(200, json={"login": "required"}))
    with pytest.raises(errors.EquiReliefError, match="sign in"):
        client.job("1").delete()


def test_every_file_of_ours_is_taken_for_one(scripted):
    body = examples.valley_tours() | {"horizon": 1, "solver": {"max_iterations": 1}}
    request, plan = DispatchRequest.model_validate(body), equirelief.dispatch(body)
    for format in export.MEDIA_TYPES:
        file = export.render(plan, request, format).content
        client, _, _ = scripted(httpx.Response(200, content=file))
        assert client.download("dispatch", body, format) == file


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
