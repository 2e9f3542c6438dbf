"""Who is visited on which day?"""

import math
import time

import numpy as np

from equirelief.errors import (
    EquiReliefError,
    InfeasibleError,
    TooLargeError,
    UnsupportedByMethodError,
    json_pointer,
)
from equirelief.planning.case import Case, build_case, label, notice
from equirelief.planning.feasibility import check_feasible
from equirelief.planning.methods import solver_options
from equirelief.planning.solve import within_range
from equirelief.planning.targets import meet_target, rounded_up
from equirelief.solvers import Options, OutOfRangeError
from equirelief.solvers.calendar.horizon import Horizon
from equirelief.solvers.calendar.integer_programme import improve
from equirelief.solvers.calendar.layers import layered_bound
from equirelief.solvers.calendar.placement import place
from equirelief.solvers.calendar.weighting import weigh
from equirelief.solvers.types import relative_excess
from equirelief_schemas.plan import Notice
from equirelief_schemas.schedule import Schedule, ScheduleRequest, Visits

MAX_DISTRICT_DAYS = 2_000_000
_OPTIMALITY_GAP = 1e-6  # HiGHS's tolerances prove no more.


class NoCalendarFoundError(EquiReliefError):
    """No calendar within the daily cap was found, though one may exist."""

    status, code = 422, "none_found"


def prepare(request: ScheduleRequest, deadline: float = math.inf) -> tuple[Case, Options]:
    """Make every check that needs no solving."""
    if len(request.districts) * request.horizon > MAX_DISTRICT_DAYS:
        raise TooLargeError.at(
            "/horizon", f"Districts × days is more than the limit of {MAX_DISTRICT_DAYS:,}."
        )
    if request.solver.method != "exact":
        raise UnsupportedByMethodError.at("/solver/method", "Only method exact makes a calendar.")
    case = build_case(request, request.budget)
    options = solver_options(request, case.problem, deadline)
    with within_range(options):
        check_feasible(case)
        horizon = Horizon(case.problem, request.horizon, request.max_visits_per_day)
        if not np.isfinite(horizon.cumulated).all():
            raise OutOfRangeError
        _check_possible(case, horizon)
    return case, options


def schedule(request: ScheduleRequest, deadline: float = math.inf) -> Schedule:
    """The best calendar found, with a bound on all calendars."""
    case, options = prepare(request, deadline)
    warnings = list(case.warnings)
    with within_range(options):
        problem, continuous = meet_target(case.problem, request.equity, options)
        horizon = Horizon(problem, request.horizon, request.max_visits_per_day)
        counting_ends = (time.monotonic() + options.deadline) / 2.0
        counts, weighted_bound = weigh(horizon, continuous.frequency, counting_ends)
        counts, integer_bound = improve(horizon, counts, counting_ends)
        split_bound = layered_bound(horizon, continuous.prices[0] / horizon.days)
        visited = place(horizon, counts, options.deadline)
        while visited is None and (counts > horizon.fewest).any():
            counts = horizon.fewest + (counts - horizon.fewest) * 4 // 5  # Leave room to move.
            visited = place(horizon, counts, options.deadline)
        if visited is None:
            raise NoCalendarFoundError.at(
                "/max_visits_per_day",
                "None found: no calendar that we tried keeps both the intervals and the daily cap. "
                "Raise the cap, widen the intervals, or try another horizon.",
            )
        score = horizon.score(visited)
        if not np.isfinite(score).all():
            raise OutOfRangeError
    bound = max(continuous.lower_bound, weighted_bound, split_bound, integer_bound)
    if relative_excess(score.objective, bound) < -_OPTIMALITY_GAP:
        bound = continuous.lower_bound  # The others have met numbers beyond their precision.
    bound = min(bound, score.objective)
    gap = relative_excess(score.objective, bound)
    if (request.equity.max_gini, request.equity.max_price_of_fairness) != (None, None):
        message = "λ meets the target for frequencies. Whole visits may miss it: check gini."
        warnings.append(Notice(code="target_approximate", message=message))
    if (abandoned := (counts == 0) & (problem.share > 0.0)).any():
        message = "The calendar gives up on {}. Set max_interval to prevent it."
        warnings.append(notice("district_given_up", message, case.districts, abandoned))
    return Schedule(
        **score._asdict(),
        status="optimal" if gap <= _OPTIMALITY_GAP else "feasible",
        lambda_=problem.inequity_aversion,
        lower_bound=bound,
        gap=gap if math.isfinite(gap) else None,
        budget_used=min(float(problem.visit_cost @ counts) / horizon.days, problem.budget),
        visits_per_day=visited.sum(axis=0).tolist(),
        visits=[
            Visits(id=d.id, name=d.name, days=row.nonzero()[0].tolist())
            for d, row in zip(case.districts, visited, strict=True)
        ],
        warnings=warnings,
    )


def _check_possible(case: Case, horizon: Horizon) -> None:
    days = horizon.days
    if (stuck := horizon.fewest > horizon.most).any():
        k = int(stuck.argmax())
        raise InfeasibleError.at(
            f"/districts/{k}",
            f"No whole-day gaps within the intervals of {label(case.districts[k])} add up to "
            f"{days} days. Widen them, or make the horizon a multiple of a gap they allow.",
        )
    limits = [("/budget", "the budget")]
    limits += [(json_pointer("resources", r.name), r.name) for r in case.problem.resources]
    limits += [("/max_visits_per_day", "max_visits_per_day")]
    faults = [
        (
            pointer,
            f"The fewest visits that reach every district within its max_interval need {name} to "
            f"be {rounded_up(needed / days)} a day, not {capacity / days:.6g}. Raise it, or "
            "lengthen the horizon or max_interval.",
        )
        for (pointer, name), needed, capacity in zip(
            limits, horizon.usage @ horizon.fewest, horizon.capacity, strict=False
        )
        if needed > capacity
    ]
    if faults:
        raise InfeasibleError.of(faults)
