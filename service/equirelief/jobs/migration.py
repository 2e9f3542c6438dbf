"""Brings jobs of format 1 into format 2, a job to a transaction. Finished chunks are kept."""

import logging
import uuid

from dbos import DBOS, WorkflowStatus
from pydantic import ValidationError
from sqlalchemy.exc import SQLAlchemyError

from equirelief.jobs import tasks
from equirelief.jobs.schema import PIECES, REQUEST, RESULT, Run
from equirelief.jobs.store import Store
from equirelief.jobs.workflows import CHUNK_WORKFLOW, JOB_WORKFLOW, OPEN, chunks_of, statuses
from equirelief.packing import Packed, pack
from equirelief_schemas.errors import ProblemDocument
from equirelief_schemas.jobs import JobStatus

_DELETED_AT_ONCE = 500
_ENDED: dict[str, JobStatus] = {"SUCCESS": "succeeded", "CANCELLED": "cancelled"}

logger = logging.getLogger(__name__)


def migrate(store: Store) -> None:
    """Safe to cut off, to repeat, and to run on several servers at once."""
    # Listed before the jobs, since a job's row is older than its workflows.
    workflows = statuses(name=[JOB_WORKFLOW, CHUNK_WORKFLOW])
    left = set(store.ids_in_format_1())
    for job_id in sorted(left):
        try:
            _migrate_job(store, job_id)
            left.remove(job_id)
        except SQLAlchemyError:
            raise
        except Exception:  # It stays as it is, and must not keep the others from opening.
            logger.exception("The job %s could not be upgraded", job_id)
    spent = [w.workflow_id for w in workflows if w.workflow_id.partition(":")[0] not in left]
    for first in range(0, len(spent), _DELETED_AT_ONCE):
        DBOS.delete_workflows(spent[first : first + _DELETED_AT_ONCE])
    if spent:
        store.give_space_back(PIECES)


def _migrate_job(store: Store, job_id: str) -> None:
    found = statuses(workflow_ids=[job_id], load_input=True, load_output=True)
    if not found:
        if job_id in store.ids_in_format_1():  # A submission that failed, and was never accepted.
            store.remove(job_id)
        return
    (workflow,) = found
    assert workflow.input is not None
    _, kind, parts = workflow.input["args"]
    stored = {REQUEST: _packed(store.request(job_id)), **_results(workflow, parts)}
    done = sum(part >= 0 for part in stored)
    store.upgrade(_run(workflow, kind, len(parts), done), parts, stored)


def _results(workflow: WorkflowStatus, parts: list[str]) -> dict[int, Packed]:
    if workflow.status == "SUCCESS":
        return {RESULT: _packed(workflow.output)}
    if parts == ["null"]:  # A job in one piece stores no part, and is simply run again.
        return {}
    finished = chunks_of(workflow.workflow_id, status="SUCCESS", load_output=True)
    return {int(c.workflow_id.partition(":")[2]): _packed(c.output) for c in finished}


def _run(workflow: WorkflowStatus, kind: str, chunks: int, done: int) -> Run:
    run = Run(
        uuid.uuid4().hex,
        workflow.workflow_id,
        kind,
        chunks,
        "queued",
        done,
        workflow.created_at or 0,
    )
    if workflow.status in OPEN:
        return run._replace(status="running", started_at=workflow.dequeued_at) if done else run
    status = _ENDED.get(workflow.status, "failed")
    return run._replace(
        status=status,
        started_at=workflow.dequeued_at,
        finished_at=workflow.completed_at or workflow.updated_at,
        error=_failure(workflow).model_dump_json() if status == "failed" else None,
    )


def _failure(workflow: WorkflowStatus) -> ProblemDocument:
    try:
        return ProblemDocument.model_validate_json(str(workflow.error))
    except ValidationError:
        return tasks.UNEXPECTED.document()


def _packed(text: object) -> Packed:
    return list(pack([str(text).encode()]))
