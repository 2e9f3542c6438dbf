"""Submit work, leave, and come back for it."""

import asyncio
from collections.abc import AsyncIterator
from functools import reduce
from operator import or_
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Path, Query, Request, Response
from fastapi.responses import StreamingResponse

from equirelief.api.access import owner_of
from equirelief.api.openapi import downloads, format_parameter, job_body, problems, response_headers
from equirelief.api.pool_handoff import POOL_ERRORS, SOLVING_ERRORS, in_pool
from equirelief.api.results import Results
from equirelief.errors import (
    EquiReliefError,
    InvalidRequestError,
    KeyReusedError,
    NoResultError,
    NotFoundError,
    StoreFullError,
    UnavailableError,
)
from equirelief.jobs.catalogue import NO_SUCH_JOB
from equirelief.jobs.engine import Engine
from equirelief.jobs.tasks import admit
from equirelief.questions.registry import QUESTIONS
from equirelief_schemas.jobs import Job, JobList, JobStatus

_RESULTS = reduce(or_, (question.answer.model.load() for question in QUESTIONS.values()))
_FORMATS = list(dict.fromkeys(name for q in QUESTIONS.values() for name in q.answer.formats))
#: A short job's end is reported soon, and a long job is not asked about all the time.
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.03, 0.5
_LINKS = {
    operation: {"operationId": operation, "parameters": {"job_id": "$response.body#/id"}}
    for operation in ("get_job", "get_job_result", "get_job_events", "cancel_job", "delete_job")
}

router = APIRouter(
    prefix="/jobs",
    tags=["Jobs"],
    responses=problems(InvalidRequestError, NotFoundError, UnavailableError),
)


async def _engine(request: Request) -> Engine:
    engine: Engine = request.app.state.jobs
    return engine


async def _own_job(
    request: Request, job_id: Annotated[str, Path(description="The job's id.")]
) -> str:
    if not job_id.startswith(owner_of(request)):
        raise NotFoundError(NO_SUCH_JOB)
    return job_id


Jobs = Annotated[Engine, Depends(_engine)]
OwnJob = Annotated[str, Depends(_own_job)]


@router.post(
    "",
    summary="Submit a job",
    status_code=202,
    responses={
        202: response_headers("Location") | {"links": _LINKS},
        **problems(*SOLVING_ERRORS, KeyReusedError, StoreFullError),
    },
    openapi_extra=job_body(QUESTIONS.values()),
)
async def submit_job(
    request: Request,
    response: Response,
    jobs: Jobs,
    key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key", max_length=256, description="The same key gives the same job."
        ),
    ] = None,
) -> Job:
    """The job is checked and stored before the answer. `Location` says where to follow it."""
    job = await jobs.ask(
        jobs.catalogue.submit, await in_pool(request, admit), key or None, owner_of(request)
    )
    response.headers["Location"] = f"{request.scope.get('root_path', '')}/v1/jobs/{job.id}"
    return job


@router.get("", summary="List jobs, newest first")
async def list_jobs(
    request: Request,
    jobs: Jobs,
    status: Annotated[JobStatus | None, Query(description="Only jobs with this status.")] = None,
    limit: Annotated[int, Query(ge=1, le=200, description="Jobs on a page.")] = 50,
    offset: Annotated[int, Query(ge=0, le=10**9, description="Jobs to skip.")] = 0,
) -> JobList:
    return await jobs.ask(jobs.catalogue.page, status, limit, offset, owner_of(request))


@router.get("/{job_id}", summary="Get a job's status and progress")
async def get_job(job_id: OwnJob, jobs: Jobs) -> Job:
    return await jobs.ask(jobs.catalogue.get, job_id)


@router.get(
    "/{job_id}/result",
    summary="Get the body that the direct route would give",
    response_model=_RESULTS,
    responses=downloads(*_FORMATS) | problems(*POOL_ERRORS, NoResultError),
)
async def get_job_result(
    request: Request,
    job_id: OwnJob,
    jobs: Jobs,
    format: format_parameter(_FORMATS) = "json",  # type: ignore[valid-type]
    partial: Annotated[
        bool,
        Query(description="If the job has not succeeded, take what it had finished, marked so."),
    ] = False,
) -> Response:
    """JSON is streamed as it is stored, so it is quickest with `Accept-Encoding: gzip`. Other
    formats are written when you ask for them. If you are cut off after ten seconds or more, the
    writing goes on, for up to four files, and the file is kept for five minutes.

    `partial` gives the finished points of a sweep, or the best finished start or search. The body
    then has `"partial": true` and the warning `partial`, and a file's name begins with `partial-`.
    If no chunk has finished, the answer is a 409.
    """
    results: Results = request.app.state.results
    return await results.send(request, job_id, format, partial)


@router.get(
    "/{job_id}/events",
    summary="Follow a job as server-sent events",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {}}}},
)
async def get_job_events(request: Request, job_id: OwnJob, jobs: Jobs) -> Response:
    """Each event's data is the job, sent when it changes. If the stream ends before the job does,
    connect again."""

    async def events(job: Job) -> AsyncIterator[str]:
        sent, pause = None, _FIRST_PAUSE_SECONDS
        while True:
            yield ": waiting\n\n" if job == sent else f"data: {job.model_dump_json()}\n\n"
            if job.finished_at or request.app.state.is_stopping():
                return
            await asyncio.sleep(pause := min(1.1 * pause, _LONGEST_PAUSE_SECONDS))
            try:
                sent, job = job, await jobs.ask(jobs.catalogue.get, job_id)
            except EquiReliefError:
                return

    headers = {"Cache-Control": "no-store", "X-Accel-Buffering": "no"}
    return StreamingResponse(events(await get_job(job_id, jobs)), 200, headers, "text/event-stream")


@router.post("/{job_id}/cancel", summary="Stop a job; one that has ended stays as it is")
async def cancel_job(job_id: OwnJob, jobs: Jobs) -> Job:
    return await jobs.ask(jobs.catalogue.cancel, job_id)


@router.delete("/{job_id}", summary="Stop a job and forget it", status_code=204)
async def delete_job(job_id: OwnJob, jobs: Jobs) -> None:
    await jobs.ask(jobs.catalogue.delete, job_id)
