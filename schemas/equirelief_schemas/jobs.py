"""Work that is stored, survives restarts, and is fetched later."""

from datetime import datetime
from typing import Any, Literal, TypeAlias

from pydantic import Field

from equirelief_schemas.base import Input, Output
from equirelief_schemas.errors import ProblemDocument
from equirelief_schemas.plan import Scored
from equirelief_schemas.summary import Summary

#: The name of a question's route. It is open, so that a client can list a newer server's jobs.
JobKind: TypeAlias = str
JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class JobRequest(Input):
    """What to run."""

    kind: JobKind = Field(description="The route whose work this is.")
    request: dict[str, Any] = Field(description="The body that the route of that name takes.")


class Progress(Output):
    """How far a job has come. Finished chunks are never run again."""

    done: int = Field(description="Chunks finished (count).")
    total: int = Field(description="Chunks in all (count).")


class BestSoFar(Scored):
    """The figures of the plan that a job would give if it stopped now."""

    summary: Summary | None = Field(None, description="A dated plan's own `summary`.")


class Job(Output):
    """A job's state."""

    id: str = Field(description="Names the job in `/v1/jobs/{id}`.")
    kind: JobKind = Field(description="The route whose work this is.")
    status: JobStatus = Field(description="`succeeded`, `failed` and `cancelled` are final.")
    progress: Progress = Field(description="How far it has come.")
    created_at: datetime = Field(description="When it was accepted (UTC).")
    started_at: datetime | None = Field(description="When work on it began (UTC).")
    finished_at: datetime | None = Field(description="When it ended (UTC).")
    error: ProblemDocument | None = Field(description="Why it failed.")
    best: BestSoFar | None = Field(
        None,
        description="The plan that its result gives now, with `partial=true`. Null until there is "
        "one, for kinds other than `dispatch`, and where an earlier release ran the last search.",
    )


class JobList(Output):
    """One page of jobs."""

    jobs: list[Job] = Field(description="Newest first.")
    next_offset: int | None = Field(description="The `offset` of the next page; null on the last.")
