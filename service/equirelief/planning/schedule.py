"""Who is visited on which day?"""

import math

import numpy as np

from equirelief.errors import (
    InfeasibleError,
    NoCalendarFoundError,
    TooLargeError,
    UnsupportedByMethodError,
)
from equirelief.planning.case import Case, build_case, label, notice
from equirelief.planning.feasibility import check_feasible, limit_names
from equirelief.planning.methods import solver_options
from equirelief.planning.solve import within_range
from equirelief.planning.targets import fairness_target, rounded_up, within_reach
from equirelief.solvers import Options, OutOfRangeError
from equirelief.solvers.calendar.horizon import Horizon
from equirelief.solvers.calendar.search import OPTIMALITY_GAP, find_calendar
from equirelief_schemas.plan import Notice
from equirelief_schemas.schedule import Schedule, ScheduleRequest, Visits

MAX_DISTRICT_DAYS = 2_000_000


def prepare(request: ScheduleRequest, deadline: float = math.inf) -> tuple[Case, Options]:
    """Make every check that needs no solving."""
    return _prepare(request, deadline)[:2]


def _prepare(request: ScheduleRequest, deadline: float) -> tuple[Case, Options, Horizon]:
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
    return case, options, horizon


def schedule(request: ScheduleRequest, deadline: float = math.inf) -> Schedule:
    """The best calendar found, with a bound on all calendars."""
    case, options, horizon = _prepare(request, deadline)
    problem, warnings = case.problem, list(case.warnings)
    with within_range(options), within_reach(problem):
        calendar = find_calendar(horizon, fairness_target(request.equity), options)
    if calendar is None:
        raise NoCalendarFoundError.at(
            "/max_visits_per_day",
            "None found: no calendar that we tried keeps both the intervals and the daily cap. "
            "Raise the cap, widen the intervals, or try another horizon.",
        )
    counts = calendar.visited.sum(axis=1)
    if request.equity.has_target:
        message = "λ meets the target for frequencies. Whole visits may miss it: check gini."
        warnings.append(Notice(code="target_approximate", message=message))
    if (abandoned := (counts == 0) & (problem.share > 0.0)).any():
        message = "The calendar gives up on {}. Set max_interval to prevent it."
        warnings.append(notice("district_given_up", message, case.districts, abandoned))
    return Schedule(
        **calendar.score._asdict(),
        status="optimal" if calendar.gap <= OPTIMALITY_GAP else "feasible",
        lambda_=calendar.inequity_aversion,
        lower_bound=calendar.lower_bound,
        gap=calendar.gap if math.isfinite(calendar.gap) else None,
        budget_used=min(float(problem.visit_cost @ counts) / horizon.days, problem.budget),
        visits_per_day=calendar.visited.sum(axis=0).tolist(),
        visits=[
            Visits(id=d.id, name=d.name, days=row.nonzero()[0].tolist())
            for d, row in zip(case.districts, calendar.visited, strict=True)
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
    limits = [*limit_names(case.problem), ("/max_visits_per_day", "max_visits_per_day")]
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
