"""The verbs over HTTP, and jobs. Importing this loads no solver."""

import math
import time
import uuid
from collections.abc import Iterator
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

import httpx
from pydantic import BaseModel, ValidationError

from equirelief import __version__
from equirelief.errors import EquiReliefError, UnavailableError, error_with_code
from equirelief.questions import registry
from equirelief.questions.question_types import Question
from equirelief.questions.verbs import Body, Verbs, encode
from equirelief.tables.errors import NeedsOptionError
from equirelief_schemas.advance import Deliveries
from equirelief_schemas.errors import ProblemDocument
from equirelief_schemas.imports import ImportedTable, ImportOptions, ImportQuestion
from equirelief_schemas.jobs import Job
from equirelief_schemas.roads import RoadNetwork, RoadNetworkList, RoadTable
from equirelief_schemas.travel import ImportedTravel, TravelOptions

_JSON = {"Content-Type": "application/json"}
_FILE = {"Content-Type": "application/octet-stream"}
_SECONDS_WITHOUT_ADVICE = 1.0
_LONGEST_RETRY_SECONDS = 120.0
_FIRST_POLL_SECONDS, _LONGEST_POLL_SECONDS = 0.05, 1.0


class Client(Verbs):
    """A server at ``base_url``, which includes any gateway's prefix.

    A 503 is tried again after its ``Retry-After``, up to ``retries`` times, and so is a call about
    a job that loses its connection. ``timeout`` is the longest silence, in seconds. Pass a
    ``transport`` for your own certificates or proxy.

    >>> import equirelief, equirelief.examples
    >>> with equirelief.Client(url) as client:
    ...     client.solve(equirelief.examples.nepal()).status
    'optimal'
    """

    def __init__(
        self,
        base_url: str,
        api_key: str | None = None,
        *,
        timeout: float | None = 120.0,
        retries: int = 8,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        if not base_url.lower().startswith(("http://", "https://")):
            raise ValueError("base_url must start with http:// or https://")
        headers = {"User-Agent": f"equirelief/{__version__}"}
        if api_key:
            headers["X-API-Key"] = api_key
        self._retries = retries
        self._http = httpx.Client(
            base_url=base_url, headers=headers, timeout=timeout, transport=transport
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. Jobs go on."""
        self._http.close()

    def download(self, kind: str, request: BaseModel | Body, format: str) -> bytes:
        """Ask a question, and get the answer as a file such as ``csv`` or ``xlsx``.

        >>> import equirelief.examples
        >>> file = client.download("solve", equirelief.examples.nepal(), "csv")
        >>> file.decode("utf-8-sig")[:21]
        'id,name,beneficiaries'
        """
        return self._post(registry.find(kind), encode(request), format)

    def submit(
        self, kind: str, request: BaseModel | Body, *, idempotency_key: str | None = None
    ) -> "RemoteJob":
        """Start a job, which has no deadline. ``kind`` is the name of the question's route.

        Every try sends the same key, a random one by default, so a retry never starts a second job.

        >>> import equirelief.examples
        >>> job = client.submit("sweep", equirelief.examples.nepal_sweep())
        >>> [state.status for state in job.watch()][-1]
        'succeeded'
        >>> len(job.result().points)
        11
        """
        body = b'{"kind":"%s","request":%s}' % (registry.find(kind).kind.encode(), encode(request))
        headers = _JSON | {"Idempotency-Key": idempotency_key or uuid.uuid4().hex}
        content = self._send("POST", "jobs", content=body, headers=headers, reconnect=True)
        return RemoteJob(self, Job.model_validate_json(content).id)

    def job(self, job_id: str) -> "RemoteJob":
        """A job that was submitted earlier, perhaps by another program.

        >>> import equirelief.examples
        >>> job_id = client.submit("solve", equirelief.examples.nepal()).id
        >>> client.job(job_id).result().status
        'optimal'
        """
        return RemoteJob(self, job_id)

    def list_roads(self) -> list[RoadNetwork]:
        """The road networks that the server has stored for this key, newest first.

        >>> road = b'{"type": "LineString", "coordinates": [[0, 0], [0.1, 0]]}'
        >>> client.add_roads(road) in client.list_roads()
        True
        """
        return RoadNetworkList.model_validate_json(self._send("GET", "roads")).networks

    def draw_roads(self, network: str) -> bytes:
        """A stored network's lines, as GeoJSON.

        >>> road = b'{"type": "LineString", "coordinates": [[0, 0], [0.1, 0]]}'
        >>> client.draw_roads(client.add_roads(road).id)[:27]
        b'{"type":"FeatureCollection"'
        """
        return self._send("GET", _of_roads(network), params={"format": "geojson"})

    def delete_roads(self, network: str) -> None:
        """Have the server forget a network. Jobs that it has accepted keep theirs.

        >>> road = b'{"type": "LineString", "coordinates": [[0, 0], [0.2, 0]]}'
        >>> client.delete_roads(client.add_roads(road).id)
        """
        self._send("DELETE", _of_roads(network))

    def _add_roads(self, source: bytes | str) -> RoadNetwork:
        data = Path(source).read_bytes() if isinstance(source, str) else source
        return RoadNetwork.model_validate_json(
            self._send("POST", "roads", content=data, headers=_FILE, reconnect=True)
        )

    def _road_table(self, network: str, body: bytes) -> RoadTable:
        content = self._send("POST", f"{_of_roads(network)}/table", content=body, headers=_JSON)
        return RoadTable.model_validate_json(content)

    def _answer(self, question: Question, body: bytes) -> BaseModel:
        return question.answer.model.load().model_validate_json(self._post(question, body, "json"))

    def _read_table(self, data: bytes, options: ImportOptions) -> ImportedTable:
        return ImportedTable.model_validate_json(self._upload("import", data, options))

    def _read_travel(self, data: bytes, options: TravelOptions) -> ImportedTravel:
        return ImportedTravel.model_validate_json(self._upload("import/travel", data, options))

    def _read_deliveries(self, data: bytes) -> Deliveries:
        content = self._send("POST", "import/deliveries", content=data, headers=_FILE)
        return Deliveries.model_validate_json(content)

    def _upload(self, path: str, data: bytes, options: BaseModel) -> bytes:
        query = options.model_dump(exclude_none=True)
        return self._send("POST", path, content=data, params=query, headers=_FILE)

    def _post(self, question: Question, body: bytes, format: str) -> bytes:
        query = {"format": format}
        return self._send("POST", question.kind, content=body, params=query, headers=_JSON)

    def _send(self, method: str, path: str, *, reconnect: bool = False, **options: Any) -> bytes:
        retries = self._retries
        while True:
            try:
                response = self._http.request(method, f"v1/{path}", **options)
            except httpx.RequestError as error:
                if not (reconnect and retries > 0):
                    raise UnavailableError(f"The server did not answer: {error!r}") from error
                wait = _SECONDS_WITHOUT_ADVICE
            else:
                if response.is_success:
                    return response.content
                wait = _advised_wait(response)
                passing = response.status_code in ((502, 503) if reconnect else (503,))
                passing |= response.status_code == 504 and method == "GET"  # A gateway's timeout.
                if not (passing and retries > 0 and wait <= _LONGEST_RETRY_SECONDS):
                    raise _refusal(response)
            retries -= 1
            time.sleep(wait)


class RemoteJob:
    """A job on a server. Keep its ``id`` to find it again with :meth:`Client.job`."""

    def __init__(self, client: Client, job_id: str) -> None:
        self._client, self.id = client, job_id

    def __repr__(self) -> str:
        return f"RemoteJob({self.id!r})"

    def status(self) -> Job:
        """Its state and progress now, and the figures of its ``best`` plan so far."""
        return Job.model_validate_json(self._call("GET"))

    def watch(self, timeout: float | None = None) -> Iterator[Job]:
        """Its state at every change, until it ends. :class:`TimeoutError` leaves it running."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        seen, pause = None, _FIRST_POLL_SECONDS
        while True:
            if (state := self.status()) != seen:
                yield (seen := state)
            if state.finished_at is not None:
                return
            if (left := deadline - time.monotonic()) <= 0.0:
                raise TimeoutError(f"The job {self.id} is still {state.status}.")
            time.sleep(min(pause, left))
            pause = min(1.5 * pause, _LONGEST_POLL_SECONDS)

    def wait(self, timeout: float | None = None) -> Job:
        """Its final state, whichever that is."""
        return list(self.watch(timeout))[-1]

    def result(self, timeout: float | None = None, *, partial: bool = False) -> Any:
        """Wait, and return what the verb of its kind would, or raise what that would.

        With ``partial``, a job that was cancelled or has failed gives what it had finished.
        """
        model = registry.find(self._wait_or_raise(timeout, partial).kind).answer.model.load()
        return model.model_validate_json(self._fetch("json", partial))

    def download(
        self, format: str, timeout: float | None = None, *, partial: bool = False
    ) -> bytes:
        """Wait, and return the result as a file such as ``csv`` or ``xlsx``."""
        self._wait_or_raise(timeout, partial)
        return self._fetch(format, partial)

    def cancel(self) -> Job:
        """Stop it. One that has ended stays as it is."""
        return Job.model_validate_json(self._call("POST", "/cancel"))

    def delete(self) -> None:
        """Stop it, and have the server forget it."""
        self._call("DELETE")

    def _wait_or_raise(self, timeout: float | None, partial: bool) -> Job:
        state = self.wait(timeout)
        if state.error is not None and not (partial and state.progress.done):
            raise _error(state.error)
        return state

    def _fetch(self, format: str, partial: bool) -> bytes:
        return self._call("GET", "/result", params={"format": format, "partial": partial})

    def _call(self, method: str, part: str = "", **options: Any) -> bytes:
        path = f"jobs/{quote(self.id, safe='')}{part}"
        return self._client._send(method, path, reconnect=True, **options)


def _of_roads(network: str) -> str:
    return f"roads/{quote(network, safe='')}"


def _advised_wait(response: httpx.Response) -> float:
    """``Retry-After`` in seconds. A gateway may give it as a date."""
    advice = response.headers.get("Retry-After", "")
    if advice.isdecimal():
        return float(advice)
    try:
        return max(0.0, (parsedate_to_datetime(advice) - datetime.now(UTC)).total_seconds())
    except (TypeError, ValueError):
        return _SECONDS_WITHOUT_ADVICE


def _refusal(response: httpx.Response) -> EquiReliefError:
    try:
        document = ProblemDocument.model_validate_json(response.content)
    except ValidationError:  # A gateway's own page.
        kind = UnavailableError if response.status_code in (502, 503, 504) else EquiReliefError
        return kind(f"The server answered {response.status_code} {response.reason_phrase}.")
    if document.code == NeedsOptionError.code:
        return NeedsOptionError.from_question(ImportQuestion.model_validate_json(response.content))
    return _error(document, "/v1/jobs" in response.url.path)


def _error(document: ProblemDocument, is_of_job: bool = True) -> EquiReliefError:
    """The error that the server raised, pointing into the request as the caller wrote it."""
    faults = [
        (fault.pointer.removeprefix("/request"), fault.detail)
        if is_of_job and f"{fault.pointer}/".startswith("/request/")
        else (fault.pointer, fault.detail)
        for fault in document.errors
    ]
    return error_with_code(document.code)(document.detail, faults)
