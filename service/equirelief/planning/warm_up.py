"""Small questions that between them pass through every kernel, and so compile or load it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from equirelief import examples
from equirelief.model.reach import take_detours
from equirelief.planning.dispatch.question import dispatch
from equirelief.planning.methods import ITERATIVE
from equirelief.planning.schedule.question import schedule
from equirelief.planning.solve.question import solve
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


def _dated(body: dict[str, Any]) -> None:
    small = {"districts": body["districts"][:2], "horizon": 1, "solver": {"max_iterations": 1}}
    dispatch(DispatchRequest.model_validate(body | small))


#: Each can have a core. What is most often asked first comes first, and then the longest.
STEPS: tuple[Callable[[], None], ...] = (_exact, _tours, _days, _calendar, _published)
