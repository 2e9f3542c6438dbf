"""``equirelief serve``, and the commands that prepare for it."""

from __future__ import annotations

import argparse
import json
import logging
import os
import threading

from equirelief.runtime.memory import starting_up

_EXIT_SECONDS = 2.0


def register(commands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    serve = commands.add_parser(
        "serve",
        help="run the HTTP service",
        description="Run the HTTP service. Its settings are EQUIRELIEF_* environment variables.",
    )
    serve.add_argument("--host", default="127.0.0.1", help="address to listen on (%(default)s)")
    serve.add_argument("--port", type=_port, default=8000, help="port to listen on (%(default)s)")
    serve.set_defaults(run=_serve, stays=True)
    worker = commands.add_parser("worker", help="run jobs from PostgreSQL")
    worker.set_defaults(run=_worker, stays=True)
    commands.add_parser("openapi", help="print the OpenAPI description").set_defaults(run=_openapi)
    commands.add_parser(
        "compile", help="compile the solvers now, so that no first request waits for them"
    ).set_defaults(run=_compile)


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**16):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def _serve(arguments: argparse.Namespace) -> None:
    with starting_up():
        import uvicorn

        from equirelief.api.app import create_app
        from equirelief.jobs.store import Store
        from equirelief.runtime.logs import configure_logging
        from equirelief.runtime.nursery import open_nursery
        from equirelief.settings import Settings

        settings = Settings.load()
        open_nursery()
        app = create_app(settings, Store(settings))  # Here, a store in use is a one-line error.
    configure_logging(settings.log_level)
    if not settings.keys and not arguments.host.startswith(("127.", "localhost", "::1")):
        logging.getLogger(__name__).warning(
            "Listening beyond loopback with no EQUIRELIEF_API_KEYS: anyone may use the service."
        )
    if not settings.run_jobs and settings.database_url is None:
        logging.getLogger(__name__).warning(
            "EQUIRELIEF_RUN_JOBS=false is ignored: without EQUIRELIEF_DATABASE_URL no other "
            "process could run the jobs."
        )
    config = uvicorn.Config(
        app,
        host=arguments.host,
        port=arguments.port,
        root_path=settings.root_path,
        forwarded_allow_ips=settings.trusted_proxies,
        log_config=None,
        access_log=False,
        timeout_keep_alive=75,  # Longer than a gateway keeps an idle connection.
        timeout_graceful_shutdown=int(settings.deadline_seconds) + 5,
    )
    server = uvicorn.Server(config)
    app.state.is_stopping = lambda: server.should_exit
    try:
        server.run()
    finally:
        _exit_soon(0 if server.started else 1)


def _worker(_: argparse.Namespace) -> None:
    with starting_up():
        import asyncio
        import signal

        from equirelief.errors import EquiReliefError
        from equirelief.jobs.engine import running_engine
        from equirelief.jobs.store import Store
        from equirelief.runtime.compiler import Compiler
        from equirelief.runtime.logs import configure_logging
        from equirelief.runtime.nursery import open_nursery
        from equirelief.settings import Settings

    settings = Settings.load()
    if settings.database_url is None:
        raise EquiReliefError(
            "A worker needs EQUIRELIEF_DATABASE_URL. Without it, `serve` runs the jobs itself."
        )
    if not settings.run_jobs:
        raise EquiReliefError(
            "EQUIRELIEF_RUN_JOBS is false, so this worker would never run a job. "
            "That setting is for `serve`."
        )
    open_nursery()
    store = Store(settings)
    configure_logging(settings.log_level)

    async def work() -> None:
        stop, loop = asyncio.Event(), asyncio.get_running_loop()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
        compiler = Compiler(settings.workers)
        async with compiler.behind(), running_engine(settings, store, serves=False):
            logging.getLogger(__name__).info("Waiting for jobs")
            await stop.wait()

    asyncio.run(work())
    _exit_soon(0)


def _exit_soon(code: int) -> None:
    """Python waits for its threads at exit, and one may be waiting for a database for ever."""
    timer = threading.Timer(_EXIT_SECONDS, os._exit, [code])
    timer.daemon = True
    timer.start()


def _openapi(_: argparse.Namespace) -> None:
    from equirelief.api.app import create_app

    print(json.dumps(create_app().openapi(), indent=2))


def _compile(_: argparse.Namespace) -> None:
    from equirelief.cli.terminal import Terminal
    from equirelief.runtime.compiler import compile_kernels
    from equirelief.runtime.nursery import open_nursery

    open_nursery()
    with Terminal().busy("Checking the solvers") as say:
        compile_kernels(lambda progress: say(str(progress)))
