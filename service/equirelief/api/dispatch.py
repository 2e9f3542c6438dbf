"""Hand a request to the pool. The event loop only moves bytes, and parses none of them."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from fastapi import Request, Response
from pydantic import BaseModel
from pydantic_core import to_json

from equirelief import errors
from equirelief.limits import Limits
from equirelief.planning.parsing import Model, parse
from equirelief.processes import ProcessPool
from equirelief.settings import Settings
from equirelief.tables.export import Download, check_writable, render

Result = TypeVar("Result")

#: What any route that uses the pool can answer.
POOL_ERRORS = (
    errors.TooLargeError,
    errors.InvalidRequestError,
    errors.BusyError,
    errors.UnavailableError,
    errors.ProcessDiedError,
    errors.DeadlineExceededError,
)
#: What any route that takes a problem can answer.
SOLVING_ERRORS = (
    *POOL_ERRORS,
    errors.MalformedJsonError,
    errors.UnsupportedByMethodError,
    errors.InfeasibleError,
    errors.UnreachableTargetError,
    errors.NumbersOutOfRangeError,
)

# Time to write out the best plan after the deadline. With the default it ends within 30 s.
_GRACE_SECONDS = 4.0


async def read_body(request: Request) -> bytes:
    """The body, refused as soon as it is known to be over the limit."""
    limits: Limits = request.app.state.settings
    declared = request.headers.get("content-length", "")
    size = int(declared) if declared.isdecimal() else 0
    chunks: list[bytes] = []
    if size <= limits.max_body_bytes:
        size = 0
        async for chunk in request.stream():
            if (size := size + len(chunk)) > limits.max_body_bytes:
                break
            chunks.append(chunk)
    limits.check_body(size)
    return b"".join(chunks)


async def in_pool(request: Request, function: Callable[..., Result], *arguments: Any) -> Result:
    """Run ``function(body, settings, deadline, *arguments)`` in a solver process."""
    settings: Settings = request.app.state.settings
    pool: ProcessPool = request.app.state.pool
    pool.check_room()  # Before the body takes any memory.
    body = await read_body(request)
    arrived = time.monotonic()
    deadline = arrived + settings.deadline_seconds
    with request.app.state.metrics.solve_seconds.time():
        return await pool.run(
            function,
            body,
            settings,
            deadline,
            *arguments,
            start_by=arrived + settings.deadline_seconds / 2.0,
            finish_by=deadline + _GRACE_SECONDS,
        )


async def answer(
    request: Request,
    model: type[Model],
    question: Callable[[Model, float], BaseModel],
    format: str = "json",
) -> Response:
    """Answer a JSON request with a function of :mod:`equirelief.planning`."""
    if format != "json":
        return download(await in_pool(request, _answer_as_file, model, question, format))
    return Response(await in_pool(request, _answer, model, question), media_type="application/json")


def download(file: Download) -> Response:
    disposition = f'attachment; filename="{file.filename}"'
    return Response(file.content, 200, {"Content-Disposition": disposition}, file.media_type)


def _answer(
    body: bytes,
    limits: Limits,
    deadline: float,
    model: type[Model],
    question: Callable[[Model, float], BaseModel],
) -> bytes:
    return to_json(question(parse(model, body, limits), deadline))


def _answer_as_file(
    body: bytes,
    limits: Limits,
    deadline: float,
    model: type[Model],
    question: Callable[[Model, float], BaseModel],
    format: str,
) -> Download:
    request = parse(model, body, limits)
    check_writable(request, format)
    return render(question(request, deadline), request, format)
