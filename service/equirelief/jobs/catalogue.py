"""Submitting, reading and ending jobs. Every method blocks on the database."""

import hashlib
import threading
import uuid
from datetime import UTC, datetime, timedelta

from dbos import DBOS, SetWorkflowID, WorkflowStatus
from pydantic import ValidationError

from equirelief.errors import (
    BusyError,
    EquiReliefError,
    KeyReusedError,
    NoResultError,
    NotFoundError,
)
from equirelief.jobs.store import Record, Store
from equirelief.jobs.tasks import Submission
from equirelief.jobs.workflows import (
    FAILED,
    JOB_QUEUE,
    JOB_WORKFLOW,
    OPEN,
    Workflows,
    chunks_of,
    statuses,
)
from equirelief.settings import Settings
from equirelief_schemas.errors import ProblemDocument
from equirelief_schemas.jobs import Job, JobKind, JobList, JobStatus, Progress

NO_SUCH_JOB = "There is no such job. It may have been deleted, or have expired."
_STATES: dict[JobStatus, list[str]] = {
    "queued": ["ENQUEUED"],
    "running": ["PENDING"],
    "succeeded": ["SUCCESS"],
    "failed": FAILED,
    "cancelled": ["CANCELLED"],
}
_STATUS = {state: status for status, states in _STATES.items() for state in states}


class Catalogue:
    def __init__(self, settings: Settings, store: Store, workflows: Workflows) -> None:
        self._settings, self._store, self._workflows = settings, store, workflows
        self._admitting = threading.Lock()

    def submit(self, job: Submission, key: str | None, owner: str) -> Job:
        """A job's id starts with its owner, which is empty on a server without keys."""
        job_id = uuid.uuid4().hex if key is None else hashlib.sha256(key.encode()).hexdigest()[:32]
        job_id = owner + job_id
        with self._admitting:
            known, most = statuses(workflow_ids=[job_id]), self._settings.max_open_jobs
            if not known and len(statuses(name=JOB_WORKFLOW, status=OPEN)) >= most:
                raise BusyError(
                    f"The limit of {most} unfinished jobs is reached (EQUIRELIEF_MAX_OPEN_JOBS)."
                )
            if self._store.add(job_id, job).digest != job.digest:
                raise KeyReusedError("This Idempotency-Key was used for a job with another body.")
            if not known:
                with SetWorkflowID(job_id):
                    DBOS.enqueue_workflow(
                        JOB_QUEUE, self._workflows.run_job, job_id, job.kind, job.chunks
                    )
        return self.get(job_id)

    def get(self, job_id: str) -> Job:
        found = self._describe(statuses(workflow_ids=[job_id])) if job_id.isalnum() else []
        if not found:
            raise NotFoundError(NO_SUCH_JOB)
        return found[0]

    def page(self, status: JobStatus | None, limit: int, offset: int, owner: str) -> JobList:
        found = statuses(
            name=JOB_WORKFLOW,
            status=status and _STATES[status],
            limit=limit + 1,
            offset=offset,
            sort_desc=True,
            workflow_id_prefix=owner or None,
        )
        return JobList(
            jobs=self._describe(found[:limit]),
            next_offset=offset + limit if len(found) > limit else None,
        )

    def unfinished(self) -> dict[JobStatus, int]:
        found = [_STATUS[workflow.status] for workflow in statuses(name=JOB_WORKFLOW, status=OPEN)]
        return {"queued": found.count("queued"), "running": found.count("running")}

    def result(self, job_id: str) -> str:
        job = self.get(job_id)
        if job.status != "succeeded":
            cause = f" {job.error.detail}" if job.error else ""
            raise NoResultError(f"There is no result: the job's status is {job.status}.{cause}")
        for workflow in statuses(workflow_ids=[job_id], load_output=True):
            return str(workflow.output)
        raise NotFoundError("The job has just been deleted.")

    def request(self, job_id: str) -> tuple[JobKind, str | None]:
        request = self._store.request(job_id)  # None only if the next line then finds no job.
        return self.get(job_id).kind, request

    def cancel(self, job_id: str) -> Job:
        if self.get(job_id).finished_at is None:
            DBOS.cancel_workflow(job_id, cancel_children=True)
        return self.get(job_id)

    def delete(self, job_id: str) -> None:
        self.cancel(job_id)
        self._forget(job_id)

    def expire(self) -> None:
        before = datetime.now(UTC) - timedelta(hours=self._settings.job_retention_hours)
        for workflow in statuses(name=JOB_WORKFLOW, completed_before=before.isoformat(), limit=100):
            self._forget(workflow.workflow_id)

    def _forget(self, job_id: str) -> None:
        self._store.remove(job_id)  # First, so that expiry finishes what a crash interrupts.
        DBOS.delete_workflows([job_id], delete_children=True)

    def _describe(self, workflows: list[WorkflowStatus]) -> list[Job]:
        records = self._store.records([workflow.workflow_id for workflow in workflows])
        return [_job(w, records[w.workflow_id]) for w in workflows if w.workflow_id in records]


def _job(workflow: WorkflowStatus, record: Record) -> Job:
    job_id, status = workflow.workflow_id, _STATUS[workflow.status]
    done = record.chunks if status == "succeeded" else len(chunks_of(job_id, status="SUCCESS"))
    return Job.model_validate(
        {
            "id": job_id,
            "kind": record.kind,
            "status": status,
            "progress": Progress(done=done, total=record.chunks),
            "created_at": workflow.created_at,  # Pydantic reads milliseconds since 1970.
            "started_at": workflow.dequeued_at,
            "finished_at": None
            if workflow.status in OPEN
            else workflow.completed_at or workflow.updated_at,
            "error": _failure(job_id) if status == "failed" else None,
        }
    )


def _failure(job_id: str) -> ProblemDocument:
    message = "".join(str(w.error) for w in statuses(workflow_ids=[job_id], load_output=True))
    try:
        return ProblemDocument.model_validate_json(message)
    except ValidationError:
        return EquiReliefError("The job failed; the worker's log has the cause.").document()
