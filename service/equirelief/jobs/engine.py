"""The life of the job engine in one process: launch, heartbeats, expiry and shutdown."""

import asyncio
import logging
import threading
import time
import uuid
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import Any, TypeVar

from dbos import DBOS, DBOSPortableJSONSerializer
from sqlalchemy.exc import SQLAlchemyError

from equirelief.errors import UnavailableError
from equirelief.jobs.catalogue import Catalogue
from equirelief.jobs.store import Store
from equirelief.jobs.workflows import CHUNK_QUEUE, JOB_QUEUE, Workflows
from equirelief.planning.warm_up import warm_up
from equirelief.processes import ProcessPool
from equirelief.settings import Settings

Result = TypeVar("Result")

_NICENESS = 10  # Direct requests come first.
_ANSWER_SECONDS = 20.0
_UNAVAILABLE = "The job store cannot be reached. Jobs already accepted are safe. Retry shortly."

logger = logging.getLogger(__name__)


class Engine:
    """Runs jobs, and answers questions about them. A process can hold one."""

    def __init__(self, settings: Settings, store: Store) -> None:
        self._settings, self._store = settings, store
        self._id = uuid.uuid4().hex if store.shared else "local"
        self._stopping, self._launched, self._tried = (threading.Event() for _ in range(3))
        self._threads = ThreadPoolExecutor(4, "job-store")
        self._pool = ProcessPool(settings.workers, 10**6, warm_up, _NICENESS, on_demand=True)
        workflows = Workflows(store, self._pool, asyncio.get_running_loop(), self._stopping)
        self.catalogue = Catalogue(settings, store, workflows)
        self._keeper = threading.Thread(target=self._keep, name="job-keeper", daemon=True)

    async def ask(self, method: Callable[..., Result], *arguments: Any) -> Result:
        """Call a method of :attr:`catalogue` off the event loop."""

        def call() -> Result:
            self._tried.wait(_ANSWER_SECONDS)
            if not self._launched.is_set():
                raise UnavailableError(_UNAVAILABLE)
            self._store.ping()  # DBOS itself would wait for the database for ever.
            return method(*arguments)

        try:
            async with asyncio.timeout(_ANSWER_SECONDS):
                return await asyncio.wrap_future(self._threads.submit(call))
        except (SQLAlchemyError, TimeoutError):
            raise UnavailableError(_UNAVAILABLE) from None

    def start(self) -> None:
        """Start in the background, so that a database that is down holds up nothing else."""
        self._pool.start()
        self._keeper.start()

    async def stop(self) -> None:
        """Unfinished chunks stay pending, for the next start or another worker."""
        self._stopping.set()
        await asyncio.to_thread(self._keeper.join, 10.0)
        await asyncio.to_thread(
            DBOS.destroy, destroy_registry=True, workflow_completion_timeout_sec=2
        )
        await self._pool.close()
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _keep(self) -> None:
        lease = self._settings.worker_lease_seconds
        connected_since = time.monotonic()
        while not self._stopping.is_set():
            try:
                if not self._launched.is_set():
                    self._launch()
                silent = self._store.beat(self._id, lease) if self._store.shared else []
                # After an outage everyone looks silent, so give them a lease to speak.
                for worker_id in silent if time.monotonic() - connected_since > lease else []:
                    DBOS.recover_workflows([worker_id])
                    self._store.forget_worker(worker_id)
                self.catalogue.expire()
            except Exception as error:
                logger.warning("The job store is unavailable: %s", str(error).partition("\n")[0])
                connected_since = time.monotonic()
            self._tried.set()
            self._stopping.wait(min(1.0, lease / 4.0))

    def _launch(self) -> None:
        self._store.set_up()
        if self._store.shared:  # Be known before taking any work.
            self._store.beat(self._id, self._settings.worker_lease_seconds)
        DBOS(
            config={
                "name": "equirelief",
                "system_database_url": self._store.url,
                "application_version": "1",  # By default any edit to the code strands running jobs.
                "executor_id": self._id,
                "serializer": DBOSPortableJSONSerializer(),
                "db_engine_kwargs": self._store.dbos_engine_options(),
                "log_level": "WARNING",
            }
        )
        try:
            if self._store.shared and not self._settings.run_jobs:
                DBOS.listen_queues([])
            DBOS.launch()
            DBOS.register_queue(JOB_QUEUE, polling_interval_sec=0.25)
            # One more than there are processes, so that none idles between polls.
            DBOS.register_queue(
                CHUNK_QUEUE, worker_concurrency=self._pool.size + 1, polling_interval_sec=0.2
            )
        except Exception:
            DBOS.destroy()
            raise
        self._launched.set()


@asynccontextmanager
async def running_engine(settings: Settings, store: Store) -> AsyncIterator[Engine]:
    engine = Engine(settings, store)
    engine.start()
    try:
        yield engine
    finally:
        await engine.stop()
        store.close()
