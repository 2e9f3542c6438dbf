"""Each example with one value changed, answered in this process as its route would answer it."""

import faulthandler
import json
import math
import random
import sys
import traceback
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import equirelief
from benchmarks.harness import Figure
from equirelief.api.replies import Wanted
from equirelief.api.routes.exports import _export
from equirelief.errors import EquiReliefError
from equirelief.planning.parsing import parse
from equirelief.planning.road_travel import road_table
from equirelief.questions.question_types import Question
from equirelief.questions.registry import QUESTIONS
from equirelief.runtime.limits import Limits
from equirelief.tables.writing.export import check_writable, render
from equirelief_schemas.roads import RoadTableRequest
from tests.support.mutations import changed, mutations
from tests.support.roads import as_xml, dispatch_on, land

Body = dict[str, Any]
Ask = Callable[[Body, str], object]

LIMITS = Limits.model_construct()
BRIEF = {"solver": {"max_iterations": 20, "time_limit": 1}}
#: Of each body.
MOST = 600


def answer(question: Question, body: Body, format: str) -> None:
    model = question.request.load()
    request = parse(model, json.dumps(body).encode(), LIMITS, lean=question.lean)
    check_writable(request, format)
    render(question.run(request, math.inf), request, format)


def export(body: Body, format: str) -> None:
    list(_export(json.dumps(body).encode(), LIMITS, math.inf, Wanted(format, False)))


def table(network: str, body: Body, _format: str) -> None:
    request = parse(RoadTableRequest, json.dumps(body).encode(), LIMITS)
    road_table(network, request).model_dump_json()


def subjects() -> Iterator[tuple[str, Ask, Body, tuple[str, ...]]]:
    """A route, how it is asked, a good body and its formats."""
    roads, named = land()
    network = equirelief.add_roads(as_xml(roads)).id
    closures = [{"latitude": 0.5, "longitude": 0.5, "radius_km": 1}]
    on_roads = dispatch_on(network, named, closures=closures, off_road_speed=3)
    driving = {name: value for name, value in on_roads["roads"].items() if name != "network"}
    places = [{k: site[k] for k in ("latitude", "longitude")} for site in on_roads["districts"]]
    yield "roads/{id}/table", partial(table, network), driving | {"places": places}, ("json",)
    bodies = {kind: [body() for body in q.examples.values()] for kind, q in QUESTIONS.items()}
    bodies["schedule"] = [body | {"horizon": 7} for body in bodies["schedule"]]
    bodies["dispatch"] = [body | BRIEF for body in (*bodies["dispatch"], on_roads)]
    bodies["suggest"] += [{n: v for n, v in b.items() if n != "fleet"} for b in bodies["dispatch"]]
    for body in bodies["dispatch"]:
        held = {"request": body, "result": equirelief.dispatch(body).model_dump(mode="json")}
        yield "dispatch/export", export, held, QUESTIONS["dispatch"].answer.formats
        bodies["advance"].append(held)
        closed = json.loads(equirelief.advance(held).model_dump_json(exclude_unset=True))
        bodies["report"].append({"request": closed["request"]})
    for kind, question in QUESTIONS.items():
        for body in bodies[kind]:
            yield kind, partial(answer, question), body, question.answer.formats


def crashes(ask: Ask, body: Body, formats: tuple[str, ...]) -> Iterator[bool]:
    """For each mutant, whether it would have got a 500. Those are printed."""
    ask(body, "json")
    chance, every = random.Random(1), list(mutations(body))
    for place, value in chance.sample(every, min(MOST, len(every))):
        format = chance.choice(formats)
        try:
            ask(changed(body, place, value), format)
        except EquiReliefError:
            pass
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            *_, at = (frame for frame in frames if "equirelief" in frame.filename)
            where = f"{at.filename.rpartition('equirelief')[2]}:{at.lineno}"
            print(f"{place} = {value!r:.30}, {format}: {error!r:.160} at {where}", file=sys.stderr)
            yield True
            continue
        yield False


def run() -> Iterator[Figure]:
    faulthandler.enable()  # A crash in compiled code ends the run, and should say where.
    outcomes: dict[str, list[bool]] = {}
    for route, *subject in subjects():
        outcomes.setdefault(route, []).extend(crashes(*subject))
    every = [crashed for own in outcomes.values() for crashed in own]
    what = f"Crashes among {len(every):,} changed requests to {len(outcomes)} routes"
    yield Figure(what, sum(every), "requests", at_most=0)
