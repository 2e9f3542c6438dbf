"""The verbs over HTTP, and jobs. Importing this loads no solver."""

import math
import time
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self
from urllib.parse import quote

import httpx
from pydantic import BaseModel

from equirelief import __version__
from equirelief.questions import registry
from equirelief.questions.question_types import Question
from equirelief.questions.verbs import Body, Verbs, encode
from equirelief.runtime.calls import Caller, Model, error_of
from equirelief_schemas.advance import Deliveries
from equirelief_schemas.imports import ImportedTable, ImportOptions
from equirelief_schemas.jobs import Job
from equirelief_schemas.roads import RoadNetwork, RoadNetworkList, RoadTable
from equirelief_schemas.travel import ImportedTravel, TravelOptions

_JSON = {"Content-Type": "application/json"}
_FILE = {"Content-Type": "application/octet-stream"}
_FIRST_POLL_SECONDS, _LONGEST_POLL_SECONDS = 0.05, 1.0


class Client(Verbs):
    """A server at ``base_url``, which includes any gateway's prefix.

    A 429 or a 503 is tried again after its ``Retry-After``, up to ``retries`` times, and so is a
    call about a job or a road network that is lost on the way. Without that header the pause
    doubles from 1 to 30 seconds. A ``Retry-After`` of over two minutes raises at once, except
    while waiting for a job. ``timeout`` is the longest silence, in seconds. Pass an httpx
    ``transport`` for your own certificates or proxy.

    A server that cannot be reached raises ``UnavailableError``. A gateway's login page raises an
    error too. So does a redirect, which is named but never followed with your key.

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
        self._http = httpx.Client(
            base_url=base_url, headers=headers, timeout=timeout, transport=transport
        )
        self._caller = Caller(self._http, retries)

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
        path, body, query = registry.find(kind).kind, encode(request), {"format": format}
        return self._caller.send("POST", path, content=body, params=query, headers=_JSON)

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
        job = self._caller.read(Job, "POST", "jobs", content=body, headers=headers, repeatable=True)
        return RemoteJob(self, job.id)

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
        return self._caller.read(RoadNetworkList, "GET", "roads").networks

    def draw_roads(self, network: str) -> bytes:
        """A stored network's lines, as GeoJSON.

        >>> road = b'{"type": "LineString", "coordinates": [[0, 0], [0.1, 0]]}'
        >>> client.draw_roads(client.add_roads(road).id)[:27]
        b'{"type":"FeatureCollection"'
        """
        return self._caller.send("GET", _of_roads(network), params={"format": "geojson"})

    def delete_roads(self, network: str) -> None:
        """Have the server forget a network. Jobs that it has accepted keep theirs.

        >>> road = b'{"type": "LineString", "coordinates": [[0, 0], [0.2, 0]]}'
        >>> client.delete_roads(client.add_roads(road).id)
        """
        self._caller.send("DELETE", _of_roads(network))

    def _add_roads(self, source: bytes | str) -> RoadNetwork:
        data = Path(source).read_bytes() if isinstance(source, str) else source
        return self._caller.read(
            RoadNetwork, "POST", "roads", content=data, headers=_FILE, repeatable=True
        )

    def _road_table(self, network: str, body: bytes) -> RoadTable:
        path = f"{_of_roads(network)}/table"
        return self._caller.read(RoadTable, "POST", path, content=body, headers=_JSON)

    def _answer(self, question: Question, body: bytes) -> BaseModel:
        model = question.answer.model.load()
        return self._caller.read(model, "POST", question.kind, content=body, headers=_JSON)

    def _read_table(self, data: bytes, options: ImportOptions) -> ImportedTable:
        return self._upload(ImportedTable, "import", data, options)

    def _read_travel(self, data: bytes, options: TravelOptions) -> ImportedTravel:
        return self._upload(ImportedTravel, "import/travel", data, options)

    def _read_deliveries(self, data: bytes) -> Deliveries:
        return self._caller.read(
            Deliveries, "POST", "import/deliveries", content=data, headers=_FILE
        )

    def _upload(self, model: type[Model], path: str, data: bytes, options: BaseModel) -> Model:
        query = options.model_dump(exclude_none=True)
        return self._caller.read(model, "POST", path, content=data, params=query, headers=_FILE)


class RemoteJob:
    """A job on a server. Keep its ``id`` to find it again with :meth:`Client.job`."""

    def __init__(self, client: Client, job_id: str) -> None:
        self._caller, self.id = client._caller, job_id
        self._path = f"jobs/{quote(job_id, safe='')}"

    def __repr__(self) -> str:
        return f"RemoteJob({self.id!r})"

    def status(self) -> Job:
        """Its state and progress now, and the figures of its ``best`` plan so far."""
        return self._caller.read(Job, "GET", self._path)

    def watch(self, timeout: float | None = None) -> Iterator[Job]:
        """Its state at every change, until it ends. :class:`TimeoutError` leaves it running."""
        deadline, seen, pause = _deadline(timeout), None, _FIRST_POLL_SECONDS
        while True:
            if (state := self._caller.read(Job, "GET", self._path, until=deadline)) != seen:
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
        query, deadline = {"format": "json", "partial": partial}, _deadline(timeout)
        model = registry.find(self._wait_or_raise(timeout, partial).kind).answer.model.load()
        return self._caller.read(model, "GET", f"{self._path}/result", params=query, until=deadline)

    def download(
        self, format: str, timeout: float | None = None, *, partial: bool = False
    ) -> bytes:
        """Wait, and return the result as a file such as ``csv`` or ``xlsx``."""
        query, deadline = {"format": format, "partial": partial}, _deadline(timeout)
        self._wait_or_raise(timeout, partial)
        return self._caller.send("GET", f"{self._path}/result", params=query, until=deadline)

    def cancel(self) -> Job:
        """Stop it. One that has ended stays as it is."""
        return self._caller.read(Job, "POST", f"{self._path}/cancel", repeatable=True)

    def delete(self) -> None:
        """Stop it, and have the server forget it."""
        self._caller.send("DELETE", self._path)

    def _wait_or_raise(self, timeout: float | None, partial: bool) -> Job:
        state = self.wait(timeout)
        if state.error is not None and not (partial and state.progress.done):
            raise error_of(state.error)
        return state


def _deadline(timeout: float | None) -> float:
    return time.monotonic() + (math.inf if timeout is None else timeout)


def _of_roads(network: str) -> str:
    return f"roads/{quote(network, safe='')}"
