"""What DBOS runs. Stored jobs name these workflows, so a change in one needs a new name.

``chunk.v2`` is one part of a job. The two of format 1 are kept, with their steps, so that a new
worker can serve a server that has not been upgraded yet.
"""

import asyncio
import logging
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from dbos import DBOS, SetEnqueueOptions, SetWorkflowID, WorkflowStatus
from dbos import error as dbos_errors

from equirelief.errors import EquiReliefError
from equirelief.jobs import tasks
from equirelief.jobs.chunks import Chunks
from equirelief.jobs.runner import POLL_SECONDS, JobFailedError, Runner
from equirelief.jobs.store import Store
from equirelief.runtime.process_pool import ProcessPool
from equirelief_schemas.jobs import JobKind

PART_WORKFLOW = "chunk.v2"
JOB_WORKFLOW, CHUNK_WORKFLOW = "job.v1", "chunk.v1"
CHUNK_QUEUE = "chunks"
OPEN = ["ENQUEUED", "PENDING"]
FAILED = ["ERROR", "MAX_RECOVERY_ATTEMPTS_EXCEEDED"]
_EXPECTED = (
    dbos_errors.DBOSAwaitedWorkflowCancelledError,
    dbos_errors.DBOSNonExistentWorkflowError,
    JobFailedError,
)

logger = logging.getLogger(__name__)


def _is_news(record: logging.LogRecord) -> bool:
    """A cancel or an upgrade takes workflows away as they run, which DBOS logs as an error."""
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, _EXPECTED):
        logger.debug("A workflow has ended early: %s", type(error).__name__)
        return False
    return "is no longer owned by this execution" not in record.getMessage()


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
        logging.getLogger("dbos").addFilter(_is_news)
        self._runner = Runner(pool, loop, stopping)
        #: The workflows that a thread of this process is running.
        self.held: set[str | None] = set()
        #: Set when there is something new to enqueue.
        self.changed = threading.Event()
        #: As the feeder last saw it. DBOS would record a workflow's own look as a step.
        self.is_queue_empty = False
        parts = Chunks(store, self._runner, lambda: store.shared and self.is_queue_empty)

        @DBOS.workflow(name=PART_WORKFLOW)
        def run_part(run: str, index: int) -> None:
            self.held.add(workflow_id := DBOS.workflow_id)
            try:
                parts.run(run, index)
            finally:
                self.held.discard(workflow_id)

        self.run_part = run_part

        # Format 1.

        @DBOS.step(name="solve")
        def solve(job_id: str, kind: JobKind, chunk: str) -> str:
            request = self._runner.patiently(store.request, job_id)
            return self._in_pool(job_id, tasks.run_chunk, kind, request, chunk)

        @DBOS.step(name="gather")
        def gather(job_id: str, kind: JobKind) -> str:
            parts = self._results(job_id)
            if kind == "sweep":
                return self._in_pool(job_id, tasks.assemble_sweep, parts)
            return parts[0]

        @DBOS.workflow(name=CHUNK_WORKFLOW)
        def run_chunk(job_id: str, kind: JobKind, chunk: str) -> str:
            return solve(job_id, kind, chunk)

        @DBOS.workflow(name=JOB_WORKFLOW)
        def run_job(job_id: str, kind: JobKind, chunks: list[str]) -> str:
            for index, chunk in enumerate(chunks):
                with SetWorkflowID(f"{job_id}:{index:05}"), SetEnqueueOptions(priority=index + 1):
                    DBOS.enqueue_workflow(CHUNK_QUEUE, run_chunk, job_id, kind, chunk)
            return gather(job_id, kind)

        self.run_job = run_job

    def _results(self, job_id: str) -> list[str]:
        """Wait for the job's chunks, and fail as soon as one does."""
        patiently = self._runner.patiently
        while True:
            waiting = patiently(lambda: chunks_of(job_id, status=OPEN))
            if failed := patiently(lambda: chunks_of(job_id, status=FAILED, load_output=True)):
                patiently(DBOS.cancel_workflows, [chunk.workflow_id for chunk in waiting])
                raise JobFailedError(str(failed[0].error))
            self._runner.check(partial(_is_open, job_id))
            if not waiting:
                done = patiently(lambda: chunks_of(job_id, load_output=True))
                return [str(chunk.output) for chunk in sorted(done, key=lambda c: c.workflow_id)]
            self._runner.stopping.wait(POLL_SECONDS)

    def _in_pool(self, job_id: str, function: Callable[..., str], *arguments: Any) -> str:
        try:
            return str(self._runner.in_pool(partial(_is_open, job_id), function, *arguments))
        except EquiReliefError as error:
            raise JobFailedError(tasks.in_request(error).document().model_dump_json()) from None


def _is_open(job_id: str) -> bool:
    return bool(statuses(workflow_ids=[job_id], status=OPEN))
