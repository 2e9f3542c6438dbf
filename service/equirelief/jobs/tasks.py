"""The parts of a job that run in solver processes. All that they pass on is JSON."""

import hashlib
import json
import math
from typing import NamedTuple

from equirelief import questions
from equirelief.errors import EquiReliefError, TooLargeError
from equirelief.planning import sweep
from equirelief.planning.parsing import parse, validate
from equirelief.settings import Settings
from equirelief.tables.export import Download, render
from equirelief_schemas.jobs import JobKind, JobRequest


class Submission(NamedTuple):
    """A checked job. ``chunks`` and ``request`` are JSON; ``digest`` ignores its layout."""

    kind: JobKind
    request: str
    digest: str
    chunks: list[str]


def admit(body: bytes, settings: Settings, _deadline: float) -> Submission:
    """Check a job as its direct route would, and cut it into chunks."""
    job = parse(JobRequest, body, settings)
    question = questions.find(job.kind)
    try:
        parts, seconds = question.divide(validate(question.request.load(), job.request, settings))
    except EquiReliefError as error:
        raise in_request(error) from None
    if seconds > settings.max_job_hours * 3600.0:
        raise TooLargeError.at(
            "/request",
            f"This job may take {seconds / 3600.0:,.1f} hours of one core; the limit is "
            f"{settings.max_job_hours:g} (EQUIRELIEF_MAX_JOB_HOURS).",
        )
    canonical = json.dumps([job.kind, job.request], sort_keys=True).encode()
    chunks = [json.dumps(part) for part in parts]
    return Submission(
        job.kind, json.dumps(job.request), hashlib.sha256(canonical).hexdigest(), chunks
    )


def in_request(error: EquiReliefError) -> EquiReliefError:
    """The same error, pointing into a job's ``request``."""
    return type(error)(error.detail, [(f"/request{at}", detail) for at, detail in error.errors])


def run_chunk(kind: JobKind, request: str, chunk: str) -> str:
    question = questions.find(kind)
    asked, part = question.request.load().model_validate_json(request), json.loads(chunk)
    if question.parts:
        return question.parts.runner.load()(asked)(part)
    return question.run.load()(asked, math.inf).model_dump_json()


def join_chunks(kind: JobKind, request: str, results: list[str]) -> str:
    """The result of a job whose question has parts."""
    question = questions.find(kind)
    assert question.parts is not None
    asked = question.request.load().model_validate_json(request)
    return question.parts.join.load()(asked, results).model_dump_json()


def assemble_sweep(parts: list[str]) -> str:
    """:func:`join_chunks` for a sweep, under its released name."""
    return sweep.join(None, parts).model_dump_json()


def export_result(
    _body: bytes,
    _settings: Settings,
    _deadline: float,
    kind: JobKind,
    request: str,
    result: str,
    format: str,
) -> Download:
    question = questions.find(kind)
    asked, answered = question.request.load(), question.answer.model.load()
    return render(answered.model_validate_json(result), asked.model_validate_json(request), format)
