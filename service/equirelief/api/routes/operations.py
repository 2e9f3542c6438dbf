"""Probes for orchestrators and gateways."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from equirelief import __version__
from equirelief.api.openapi import problems
from equirelief.errors import UnavailableError
from equirelief_schemas.service import Health

router = APIRouter(tags=["Operations"])


@router.get("/healthz", summary="Is the process alive?")
async def healthz() -> Health:
    return Health(status="ok", version=__version__)


@router.get(
    "/readyz",
    summary="Can it solve at full speed?",
    responses=problems(UnavailableError),
)
async def readyz(request: Request) -> Health:
    """Yes once a solver process has its compiled kernels loaded."""
    if not request.app.state.pool.ready:
        raise UnavailableError("The solver processes are warming up.")
    return Health(status="ready", version=__version__)


@router.get("/metrics", summary="Prometheus metrics", response_class=PlainTextResponse)
async def metrics(request: Request) -> Response:
    state = request.app.state
    state.metrics.pool.labels("processes").set(state.pool.size)
    state.metrics.pool.labels("calls").set(state.pool.calls)
    try:
        for status, count in (await state.jobs.ask(state.jobs.catalogue.unfinished)).items():
            state.metrics.jobs.labels(status).set(count)
    except UnavailableError:
        state.metrics.jobs.clear()
    return Response(generate_latest(state.metrics.registry), media_type=CONTENT_TYPE_LATEST)
