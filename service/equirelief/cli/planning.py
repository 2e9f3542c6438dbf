"""What a question's command does: read, ask, print and write."""

import math
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from equirelief.cli import outputs
from equirelief.cli.inputs import STANDARD_STREAM, Source
from equirelief.cli.terminal import Terminal
from equirelief.cli.wording import reworded
from equirelief.errors import EquiReliefError
from equirelief.model import compiling
from equirelief.planning import parsing
from equirelief.questions import registry
from equirelief.questions.local_roads import with_road_file
from equirelief.questions.question_types import Flag, Question
from equirelief.tables.writing import export


def run(flags: dict[str, Any]) -> None:
    """Run the command ``flags["command"]``, given its parsed arguments."""
    question, terminal = registry.find(flags["command"]), Terminal()
    output: Path | None = flags["output"]
    inputs = [v for name, v in flags.items() if isinstance(v, Path) and name != "output"]
    format = outputs.output_format(output, question.answer.formats, inputs)
    body: dict[str, Any] = {}
    try:
        request = _request(question, Source(question, flags, terminal), body)
        export.check_writable(request, format)
        with outputs.quiet_standard_output():
            result = _ask(question, request, terminal)
    except EquiReliefError as error:
        raise reworded(error, question.flags, flags, body) from None
    with_road_file(result, (body.get("request", body).get("roads") or {}).get("network"))
    if output:  # First, so that a pipe that closes early cannot cost the plan.
        outputs.write(output, export.render(result, request, format).content)
    overview = question.answer.overview.load()(result)
    if output != STANDARD_STREAM:
        terminal.show(overview)
    for warning in overview.warnings:
        terminal.note(f"Warning: {warning}")
    if output and output != STANDARD_STREAM:
        terminal.note(f"Wrote {output}")


def _request(question: Question, source: Source, body: dict[str, Any]) -> BaseModel:
    """Builds ``body`` in place, so that a refusal can be worded from what it held by then."""
    body |= source.body or {}
    _apply_flags(question, source.flags, body)
    if question.complete:
        question.complete.load()(body, source)
    if source.body is None:
        source.check_flags(body)
        body["districts"] = source.table.districts
    request = parsing.validate(question.request.load(), body, source.limits)
    if roads := getattr(request, "roads", None):
        from equirelief.cli.road_file import read_roads  # It loads osmium.

        roads.network = read_roads(roads.network, source.terminal).about.id
    return request


def _apply_flags(question: Question, given: dict[str, Any], body: dict[str, Any]) -> None:
    for flag in question.flags:
        if flag.pointer is None or (value := given.get(flag.key)) is None or value == []:
            continue
        *parents, field = flag.pointer.split("/")[1:]
        holder = body
        for name in parents:
            holder = _part(holder, name, flag)
        holder[field] = dict(value) if flag.by_name else _as_json(value)


def _as_json(value: object) -> object:
    return str(value) if isinstance(value, Path) else value


def _part(holder: Any, name: str, flag: Flag) -> Any:
    """The object at ``name``, made if need be. Flags describe only the first item of a list."""
    if name == "0":
        holder[:1] = [holder[0] if holder and isinstance(holder[0], dict) else dict(flag.beside)]
        return holder[0]
    kind = list if f"/{name}/0/" in (flag.pointer or "") else dict
    if flag.exclusive or not isinstance(holder.get(name), kind):
        holder[name] = kind()
    return holder[name]


def _ask(question: Question, request: BaseModel, terminal: Terminal) -> BaseModel:
    doing = "Planning"

    def watch(progress: compiling.Progress | None) -> None:
        say(str(progress or doing))

    with terminal.busy(doing) as say, compiling.uncounted(watch):
        if question.parts is None or not question.parts.in_commands:
            return question.run.load()(request, math.inf)
        run_part, parts = question.parts.runner.load()(request), question.divide(request).parts
        results = list[bytes]()
        for part in parts:
            say(doing := f"Planning: {len(results) / len(parts):.0%}")
            results.append(b"".join(run_part(part)))
        return question.parts.join.load()(request, results, ())
