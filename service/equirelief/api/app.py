"""The app factory."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache, partial

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware
from starlette.middleware.gzip import GZipMiddleware

from equirelief import __version__
from equirelief.api import openapi
from equirelief.api.access import RequireKey
from equirelief.api.bodies import Bodies
from equirelief.api.errors import AnswerCrashes, install_error_handlers
from equirelief.api.head import AnswerHead
from equirelief.api.observability import Metrics, Observe
from equirelief.api.replies import GZIP_FROM_BYTES
from equirelief.api.results import Results
from equirelief.api.routes import (
    docs,
    examples,
    exports,
    imports,
    jobs,
    operations,
    page,
    roads,
    solve,
)
from equirelief.errors import UnauthorizedError
from equirelief.jobs.engine import running_engine
from equirelief.jobs.store import Store
from equirelief.runtime.compiler import Compiler
from equirelief.runtime.memory import give_memory_back
from equirelief.runtime.process_pool import ProcessPool
from equirelief.runtime.solver_process import load_solvers
from equirelief.settings import Settings, listed

_SECONDS_BETWEEN_TRIMS = 2.0
_DESCRIPTION = """\
Tells relief planners how often to visit each district so that deprivation is low and fairly shared.

**Try it:** open `POST /v1/solve` and press *Execute* to solve the Nepal 2015 case.

**Units** are yours. Pick one for time (say days) and one for money, and use them everywhere: in the
budget, the intervals and the deprivation curve.

**Errors** are RFC 9457 problem documents with a stable `code` and a pointer to each field at fault.
"""


def create_app(settings: Settings | None = None, store: Store | None = None) -> FastAPI:
    """Build the service. Nothing starts until the app's lifespan does."""
    app = FastAPI(
        title="EquiRelief",
        version=__version__,
        description=_DESCRIPTION,
        openapi_url=None,
        lifespan=_lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.settings = settings = settings or Settings()
    app.state.store = store
    app.state.is_stopping = lambda: False  # Event streams end early once the server says so.
    app.openapi = cache(partial(openapi.describe, app))  # type: ignore[method-assign]
    install_error_handlers(app)
    app.state.metrics = Metrics()
    app.state.bodies = Bodies(settings)
    # From the inside out. Even a crash's answer passes through those that add headers.
    app.add_middleware(AnswerCrashes)
    app.add_middleware(GZipMiddleware, minimum_size=GZIP_FROM_BYTES, compresslevel=1)
    app.add_middleware(AnswerHead)
    if settings.keys:
        app.add_middleware(RequireKey, keys=settings.keys)
    if origins := listed(settings.cors_origins):
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=list(openapi.HEADERS),
        )
    app.add_middleware(Observe, metrics=app.state.metrics)
    for routes in (solve, imports, exports, roads, jobs, examples):
        app.include_router(
            routes.router, prefix="/v1", responses=openapi.problems(UnauthorizedError)
        )
    for routes in (operations, docs, page):
        app.include_router(routes.router)
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    settings: Settings = app.state.settings
    store = app.state.store or Store(settings)
    app.state.pool = pool = ProcessPool(settings.workers, settings.max_waiting, load_solvers)
    pool.start()
    app.state.compiler = compiler = Compiler(settings.workers)
    trimming = asyncio.create_task(_keep_memory_low())
    try:
        async with compiler.behind(), running_engine(settings, store) as app.state.jobs:
            app.state.results = Results(app.state.jobs, pool)
            yield
    finally:
        trimming.cancel()
        await pool.close()


async def _keep_memory_low() -> None:
    while True:
        await asyncio.sleep(_SECONDS_BETWEEN_TRIMS)
        await asyncio.to_thread(give_memory_back)
