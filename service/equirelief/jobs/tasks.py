"""The parts of a job that run in solver processes. All that they pass on is JSON."""

import hashlib
import json
from typing import NamedTuple

from pydantic import BaseModel, TypeAdapter
from pydantic_core import to_json

from equirelief.errors import EquiReliefError, TooLargeError
from equirelief.planning import schedule, sweep
from equirelief.planning.parsing import parse, validate
from equirelief.planning.solve import prepare, solve
from equirelief.settings import Settings
from equirelief.tables.export import Download, render
from equirelief_schemas.jobs import JobKind, JobRequest
from equirelief_schemas.plan import Plan
from equirelief_schemas.problem import SolveRequest
from equirelief_schemas.schedule import Schedule, ScheduleRequest
from equirelief_schemas.sweep import SweepPoint, SweepRequest, SweepResult

_MODELS: dict[JobKind, tuple[type[BaseModel], type[BaseModel]]] = {
    "solve": (SolveRequest, Plan),
    "sweep": (SweepRequest, SweepResult),
    "schedule": (ScheduleRequest, Schedule),
}
_SWEEP_PART = TypeAdapter(list[tuple[int, SweepPoint]])


class Submission(NamedTuple):
    """A checked job. ``chunks`` and ``request`` are JSON; ``digest`` ignores its layout."""

    kind: JobKind
    request: str
    digest: str
    chunks: list[str]


def admit(body: bytes, settings: Settings, _deadline: float) -> Submission:
    """Check a job as its direct route would, and cut it into chunks."""
    job = parse(JobRequest, body, settings)
    try:
        if job.kind == "solve":
            request = validate(SolveRequest, job.request, settings)
            prepare(request)
            seconds, chunks = sweep.estimated_seconds(request), ["null"]
        elif job.kind == "schedule":
            schedule.prepare(validate(ScheduleRequest, job.request, settings))
            seconds, chunks = 0.0, ["null"]  # Its own limit on districts × days bounds it.
        else:
            grid = sweep.Grid(validate(SweepRequest, job.request, settings))
            grid.check()
            seconds, chunks = grid.seconds, [json.dumps(chunk) for chunk in grid.chunks()]
    except EquiReliefError as error:
        raise in_request(error) from None
    if seconds > settings.max_job_hours * 3600.0:
        raise TooLargeError.at(
            "/request",
            f"This job may take {seconds / 3600.0:,.1f} hours of one core; the limit is "
            f"{settings.max_job_hours:g} (EQUIRELIEF_MAX_JOB_HOURS).",
        )
    canonical = json.dumps([job.kind, job.request], sort_keys=True).encode()
    return Submission(
        job.kind, json.dumps(job.request), hashlib.sha256(canonical).hexdigest(), chunks
    )


def in_request(error: EquiReliefError) -> EquiReliefError:
    """The same error, pointing into a job's ``request``."""
    return type(error)(error.detail, [(f"/request{at}", detail) for at, detail in error.errors])


def run_chunk(kind: JobKind, request: str, chunk: str) -> str:
    if kind == "solve":
        return solve(SolveRequest.model_validate_json(request)).model_dump_json()
    if kind == "schedule":
        return schedule.schedule(ScheduleRequest.model_validate_json(request)).model_dump_json()
    grid = sweep.Grid(SweepRequest.model_validate_json(request))
    return to_json(grid.run(sweep.Chunk(*json.loads(chunk)))).decode()


def assemble_sweep(parts: list[str]) -> str:
    return sweep.assemble(map(_SWEEP_PART.validate_json, parts)).model_dump_json()


def export_result(
    _body: bytes,
    _settings: Settings,
    _deadline: float,
    kind: JobKind,
    request: str,
    result: str,
    format: str,
) -> Download:
    asked, answered = _MODELS[kind]
    return render(answered.model_validate_json(result), asked.model_validate_json(request), format)
