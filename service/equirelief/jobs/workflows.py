"""What DBOS runs: a workflow per job, which enqueues one per chunk and joins their results.

Stored jobs name these workflows and replay their steps, so a change in either needs a ``v2``
beside them.
"""

import asyncio
import logging
import threading
from collections.abc import Callable
from concurrent.futures import wait
from typing import Any, TypeVar

from dbos import DBOS, SetEnqueueOptions, SetWorkflowID, WorkflowStatus
from sqlalchemy.exc import SQLAlchemyError

from equirelief import questions
from equirelief.errors import EquiReliefError, ProcessDiedError
from equirelief.jobs import tasks
from equirelief.jobs.store import Store
from equirelief.processes import ProcessPool
from equirelief_schemas.jobs import JobKind

Result = TypeVar("Result")

JOB_WORKFLOW, CHUNK_WORKFLOW = "job.v1", "chunk.v1"
JOB_QUEUE, CHUNK_QUEUE = "jobs", "chunks"
OPEN = ["ENQUEUED", "PENDING"]
FAILED = ["ERROR", "MAX_RECOVERY_ATTEMPTS_EXCEEDED"]
_ATTEMPTS = 3
_POLL_SECONDS = 0.5  # Each poll takes CPU from the solvers.

logger = logging.getLogger(__name__)


class JobFailedError(Exception):
    """Its message is a problem document, which is all that DBOS keeps of an exception."""


class _Stopping(BaseException):
    """Leaves a step unrecorded, so that it runs again later. DBOS records only an Exception."""


def statuses(**filters: Any) -> list[WorkflowStatus]:
    """Workflows, without their inputs and, unless asked for, their outputs."""
    return DBOS.list_workflows(**{"load_input": False, "load_output": False} | filters)


def chunks_of(job_id: str, **filters: Any) -> list[WorkflowStatus]:
    return statuses(parent_workflow_id=job_id, **filters)


class Workflows:
    """Registers the workflows, whose heavy work goes to ``pool`` on ``loop``."""

    def __init__(
        self,
        store: Store,
        pool: ProcessPool,
        loop: asyncio.AbstractEventLoop,
        stopping: threading.Event,
    ) -> None:
        self._store, self._pool, self._loop, self._stopping = store, pool, loop, stopping

        @DBOS.step(name="solve")
        def solve(job_id: str, kind: JobKind, chunk: str) -> str:
            request = self._patiently(lambda: store.request(job_id))
            return self._in_pool(job_id, tasks.run_chunk, kind, request, chunk)

        @DBOS.step(name="gather")
        def gather(job_id: str, kind: JobKind) -> str:
            parts = self._results(job_id)
            if questions.find(kind).parts is None:
                return parts[0]
            request = self._patiently(lambda: store.request(job_id))
            return self._in_pool(job_id, tasks.join_chunks, kind, request, parts)

        @DBOS.workflow(name=CHUNK_WORKFLOW)
        def run_chunk(job_id: str, kind: JobKind, chunk: str) -> str:
            return solve(job_id, kind, chunk)

        @DBOS.workflow(name=JOB_WORKFLOW)
        def run_job(job_id: str, kind: JobKind, chunks: list[str]) -> str:
            for index, chunk in enumerate(chunks):
                # Early chunks of any job go before later ones, so small jobs get through.
                with SetWorkflowID(f"{job_id}:{index:05}"), SetEnqueueOptions(priority=index + 1):
                    DBOS.enqueue_workflow(CHUNK_QUEUE, run_chunk, job_id, kind, chunk)
            return gather(job_id, kind)

        self.run_job = run_job

    def _results(self, job_id: str) -> list[str]:
        """Wait for the job's chunks, and fail as soon as one does."""
        while True:
            waiting = self._patiently(lambda: chunks_of(job_id, status=OPEN, limit=1))
            failed = self._patiently(
                lambda: chunks_of(job_id, status=FAILED, limit=1, load_output=True)
            )
            if failed:
                self._patiently(
                    lambda: DBOS.cancel_workflows(
                        [c.workflow_id for c in chunks_of(job_id, status=OPEN)]
                    )
                )
                raise JobFailedError(str(failed[0].error))
            self._check_wanted(job_id)
            if not waiting:
                done = self._patiently(lambda: chunks_of(job_id, load_output=True))
                return [str(chunk.output) for chunk in sorted(done, key=lambda c: c.workflow_id)]
            self._stopping.wait(_POLL_SECONDS)

    def _in_pool(self, job_id: str, function: Callable[..., str], *arguments: Any) -> str:
        attempt = 0
        while True:
            self._check_wanted(job_id)
            future = asyncio.run_coroutine_threadsafe(
                self._pool.run(function, *arguments), self._loop
            )
            try:
                while not wait([future], _POLL_SECONDS).done:
                    self._check_wanted(job_id)
            finally:
                future.cancel()  # Kills the process if it is still at work.
            if self._stopping.is_set():
                raise _Stopping
            try:
                return future.result()
            except EquiReliefError as error:
                attempt += 1
                if not isinstance(error, ProcessDiedError) or attempt == _ATTEMPTS:
                    raise JobFailedError(
                        tasks.in_request(error).document().model_dump_json()
                    ) from None

    def _check_wanted(self, job_id: str) -> None:
        if not self._patiently(lambda: statuses(workflow_ids=[job_id], status=OPEN)):
            raise JobFailedError("The job has ended.")

    def _patiently(self, query: Callable[[], Result]) -> Result:
        """Outlast a database that is down. An error here would fail the job for good."""
        while not self._stopping.is_set():
            try:
                return query()
            except SQLAlchemyError:
                logger.warning("Waiting for the job store")
                self._stopping.wait(1.0)
            except Exception:
                if not self._stopping.is_set():
                    raise
        raise _Stopping
