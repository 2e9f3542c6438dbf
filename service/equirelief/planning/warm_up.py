"""Small questions that between them pass through every kernel, and so compile or load it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from equirelief import examples
from equirelief.model.reach import take_detours
from equirelief.planning.dispatch.question import dispatch, prepare
from equirelief.planning.dispatch.rivals import MAIN
from equirelief.planning.methods import ITERATIVE
from equirelief.planning.schedule.question import schedule
from equirelief.planning.solve.question import solve
from equirelief.solvers.dispatch.annealing import Log
from equirelief.solvers.dispatch.ledger import Forces
from equirelief.solvers.dispatch.tours.fleet_means import FleetMeans
from equirelief.solvers.goal import Goal
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.problem import SolveRequest
from equirelief_schemas.schedule import ScheduleRequest


def warm_up() -> None:
    for step in STEPS:
        step()


def _exact() -> None:
    curve = {"deprivation": {"kind": "exponential", "scale": 1, "rate": 0.3}}
    for variant in ({}, curve, examples.nepal_with_guarantees() | curve):
        solve(SolveRequest.model_validate(examples.nepal() | variant))
    solve(SolveRequest.model_validate(examples.nepal() | {"include_certificate": True}))


def _published() -> None:
    for method in ITERATIVE:
        solver = {"solver": {"method": method, "max_iterations": 2}}
        solve(SolveRequest.model_validate(examples.nepal() | solver))


def _calendar() -> None:
    nepal = examples.nepal()
    calendar = {"districts": nepal["districts"][:4], "budget": 300, "horizon": 10}
    limits = {"max_visits_per_day": 3, "equity": {"max_gini": 0.1}}
    schedule(ScheduleRequest.model_validate(nepal | calendar | limits))


def _days() -> None:
    _dated(examples.nepal_from_today())
    _dated(examples.nepal_from_today() | {"cover_days": 2})
    take_detours(np.zeros((1, 1)), np.zeros((1, 1)), np.ones(1, dtype=bool))


def _tours() -> None:
    _dated(examples.valley_tours())


def _small_moves() -> None:
    """The second of the two long kernels that tours need, so that it can have another core."""
    operation = prepare(_small(examples.valley_tours()))[MAIN]
    timeline = operation.timeline
    assert operation.fleet is not None
    means = FleetMeans(timeline, operation.fleet, timeline.pinned, 0, 1.0, Log())
    searcher = means.searcher(means.plan_of([]), 0.0, 0.0)
    searcher.move_small(Forces(0.0, 0.0, 0.0, 1.0, 1.0), Goal(), 0)
    means.recombined([means.plan_of([])], 0.0, 0)


def _dated(body: dict[str, Any]) -> None:
    dispatch(_small(body))


def _small(body: dict[str, Any]) -> DispatchRequest:
    small = {"districts": body["districts"][:2], "horizon": 1, "solver": {"max_iterations": 1}}
    return DispatchRequest.model_validate(body | small)


#: Each can have a core. What is most often asked first comes first, and then the longest.
STEPS: tuple[Callable[[], None], ...] = (_exact, _tours, _small_moves, _days, _calendar, _published)
