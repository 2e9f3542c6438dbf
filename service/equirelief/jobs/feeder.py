"""Keeps DBOS's queue in step with our tables.

Every process looks once a second for parts that have no result and no living workflow, and
enqueues them. That starts a job, and it also mends every way in which a workflow can be lost.
"""

import contextlib
import uuid
from collections.abc import Iterator
from itertools import islice

from dbos import DBOS, SetEnqueueOptions, SetWorkflowID, WorkflowStatus
from dbos import error as dbos_errors

from equirelief.jobs.schema import Run
from equirelief.jobs.store import Store
from equirelief.jobs.workflows import CHUNK_QUEUE, OPEN, PART_WORKFLOW, Workflows, statuses

_PARTS_AHEAD = 64


class Feeder:
    def __init__(self, store: Store, workflows: Workflows, worker_id: str) -> None:
        self._store, self._workflows, self._worker_id = store, workflows, worker_id
        self._suspects: set[str] = set()

    def feed(self) -> None:
        # In this order, a part that ends meanwhile is seen as living or as stored.
        workflows = statuses(name=PART_WORKFLOW)
        runs = self._store.unfinished()
        over = {w.workflow_id for w in workflows if w.status not in OPEN} | self._lost(workflows)
        living = [w for w in workflows if w.workflow_id not in over]
        if over:
            DBOS.delete_workflows(list(over))
        wanted = {run.run for run in runs}
        if unwanted := [w for w in living if w.status == "ENQUEUED" and _part(w)[0] not in wanted]:
            DBOS.cancel_workflows([w.workflow_id for w in unwanted])
        self._workflows.is_queue_empty = all(w.status != "ENQUEUED" for w in living)
        taken = list(map(_part, living))
        for run in reversed(runs):
            for index in self._to_enqueue(run, {k for name, k in taken if name == run.run}):
                self._enqueue(run, index)

    def _lost(self, workflows: list[WorkflowStatus]) -> set[str]:
        """Those that nobody holds, twice running. DBOS drops one whose write meets a full disk."""
        pending = [w for w in workflows if w.status == "PENDING"]
        others = set(self._store.workers() if pending else ()) - {self._worker_id}
        held = self._workflows.held
        suspects = {
            w.workflow_id
            for w in pending
            if w.executor_id not in others and w.workflow_id not in held
        }
        lost, self._suspects = suspects & self._suspects, suspects
        return lost

    def _to_enqueue(self, run: Run, taken: set[int]) -> Iterator[int]:
        finished = self._store.finished_parts(run.run)
        if len(finished) == run.chunks and not taken:
            yield 0  # Its worker finds it stored, and goes on to the join.
        missing = (index for index in range(run.chunks) if index not in finished)
        yield from (index for index in islice(missing, _PARTS_AHEAD) if index not in taken)

    def _enqueue(self, run: Run, index: int) -> None:
        """Early parts of any job go before later ones, so that small jobs get through."""
        name = f"{run.run}:{index}"
        with (
            contextlib.suppress(
                dbos_errors.DBOSQueueDeduplicatedError
            ),  # Another process was quicker.
            SetWorkflowID(f"{name}:{uuid.uuid4().hex[:8]}"),
            SetEnqueueOptions(priority=index + 1, deduplication_id=name),
        ):
            DBOS.enqueue_workflow(CHUNK_QUEUE, self._workflows.run_part, run.run, index)


def _part(workflow: WorkflowStatus) -> tuple[str, int]:
    run, index, _ = workflow.workflow_id.split(":")
    return run, int(index)
