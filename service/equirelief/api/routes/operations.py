"""Probes for orchestrators and gateways."""

import asyncio

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from equirelief import __version__
from equirelief.api.openapi import problems
from equirelief.errors import UnavailableError
from equirelief_schemas.service import Compiling, Health, Readiness

#: A scrape must not wait for a database that has frozen.
_COUNT_JOBS_SECONDS = 1.0

router = APIRouter(tags=["Operations"])


@router.get("/healthz", summary="Is the process alive?")
async def healthz() -> Health:
    return Health(status="ok", version=__version__)


@router.get(
    "/readyz",
    summary="Can it solve?",
    responses=problems(UnavailableError),
)
async def readyz(request: Request) -> Readiness:
    """Yes once a solver process has started. On a first start, `compiling` shows the progress of
    the solvers, and a request waits only for those that it needs. Direct requests need no job
    store, so trouble there is only reported, in `jobs`."""
    state = request.app.state
    if not state.pool.ready:
        raise UnavailableError("The solver processes are starting.")
    progress = state.compiler.progress
    return Readiness(
        status="ready",
        version=__version__,
        jobs=state.jobs.condition,
        compiling=progress and Compiling(done=progress.done, total=progress.total),
    )


@router.get("/metrics", summary="Prometheus metrics", response_class=PlainTextResponse)
async def metrics(request: Request) -> Response:
    state = request.app.state
    state.metrics.pool.labels("processes").set(state.pool.size)
    state.metrics.pool.labels("calls").set(state.pool.calls)
    state.metrics.held_bytes.set(state.bodies.held)
    try:
        async with asyncio.timeout(_COUNT_JOBS_SECONDS):
            counts = await state.jobs.ask(state.jobs.catalogue.unfinished)
        for status, count in counts.items():
            state.metrics.jobs.labels(status).set(count)
    except (UnavailableError, TimeoutError):
        state.metrics.jobs.clear()
    return Response(generate_latest(state.metrics.registry), media_type=CONTENT_TYPE_LATEST)
