"""Probes for orchestrators and gateways."""

from fastapi import APIRouter, Request

from equirelief import __version__
from equirelief.api.openapi import problems
from equirelief.errors import UnavailableError
from equirelief_schemas.service import Health

router = APIRouter(tags=["Operations"])


@router.get("/healthz", operation_id="healthz", summary="Is the process alive?")
async def healthz() -> Health:
    return Health(status="ok", version=__version__)


@router.get(
    "/readyz",
    operation_id="readyz",
    summary="Can it solve at full speed?",
    responses=problems(UnavailableError),
)
async def readyz(request: Request) -> Health:
    """Yes once a solver process has its compiled kernels loaded."""
    if not request.app.state.pool.ready:
        raise UnavailableError("The solver processes are warming up.")
    return Health(status="ready", version=__version__)
