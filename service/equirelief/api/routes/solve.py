"""The routes that answer with a plan."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from equirelief.api.dispatch import SOLVING_ERRORS, answer
from equirelief.api.openapi import downloads, json_body, problems
from equirelief.examples import EXAMPLES, nepal_calendar, nepal_sweep, nepal_target, nepal_weekly
from equirelief.planning.budget import least_budget
from equirelief.planning.evaluate import evaluate
from equirelief.planning.schedule import NoCalendarFoundError, schedule
from equirelief.planning.solve import solve
from equirelief.planning.sweep import sweep
from equirelief_schemas.budget import BudgetRequest
from equirelief_schemas.evaluate import EvaluateRequest, Evaluation
from equirelief_schemas.plan import Plan
from equirelief_schemas.problem import SolveRequest
from equirelief_schemas.schedule import Schedule, ScheduleRequest
from equirelief_schemas.sweep import SweepRequest, SweepResult

router = APIRouter(tags=["Planning"], responses=problems(*SOLVING_ERRORS))

_FORMAT = Query(description="The result as JSON, or as a file keyed by your ids.")
PlanFormat = Annotated[Literal["json", "csv", "xlsx", "geojson"], _FORMAT]
SweepFormat = Annotated[Literal["json", "csv", "xlsx"], _FORMAT]


@router.post(
    "/solve",
    operation_id="solve",
    summary="Find how often to visit each district",
    response_model=Plan,
    responses=downloads("csv", "xlsx", "geojson"),
    openapi_extra=json_body(SolveRequest, {e.title: e.body() for e in EXAMPLES.values()}),
)
async def solve_route(request: Request, format: PlanFormat = "json") -> Response:
    """Minimises mean deprivation plus a Gini penalty, μ(1 + 2λG), within the budget.

    Every plan carries a `lower_bound` that no plan can beat, and its `gap` to that bound.
    At the deadline an iterative method returns its best plan so far, with status `time_limit`.
    """
    return await answer(request, SolveRequest, solve, format)


@router.post(
    "/evaluate",
    operation_id="evaluate",
    summary="Score your own plan",
    response_model=Evaluation,
    openapi_extra=json_body(EvaluateRequest, {"Nepal, every district weekly": nepal_weekly()}),
)
async def evaluate_route(request: Request) -> Response:
    """Lists the limits that the plan breaks, and sets it beside the best plan at the same spend,
    equal frequencies, and a budget in proportion to beneficiaries."""
    return await answer(request, EvaluateRequest, evaluate)


@router.post(
    "/budget",
    operation_id="least_budget",
    summary="Find the least budget that reaches a target",
    response_model=Plan,
    responses=downloads("csv", "xlsx", "geojson"),
    openapi_extra=json_body(BudgetRequest, {"Nepal, mean deprivation 20": nepal_target()}),
)
async def budget_route(request: Request, format: PlanFormat = "json") -> Response:
    """The plan, as fair as `equity` asks, with μ at most `max_mu`. Read `budget_used`."""
    return await answer(request, BudgetRequest, least_budget, format)


@router.post(
    "/sweep",
    operation_id="sweep",
    summary="Solve for every combination of some parameters",
    response_model=SweepResult,
    responses=downloads("csv", "xlsx"),
    openapi_extra=json_body(SweepRequest, {"Nepal's trade-off curve": nepal_sweep()}),
)
async def sweep_route(request: Request, format: SweepFormat = "json") -> Response:
    """A sweep that may not be done by the deadline is refused at once: post it to `/v1/jobs`."""
    return await answer(request, SweepRequest, sweep, format)


@router.post(
    "/schedule",
    operation_id="schedule",
    summary="Put whole visits on a calendar",
    response_model=Schedule,
    responses=downloads("csv", "xlsx", "ics") | problems(*SOLVING_ERRORS, NoCalendarFoundError),
    openapi_extra=json_body(ScheduleRequest, {"Nepal, four weeks": nepal_calendar()}),
)
async def schedule_route(
    request: Request, format: Annotated[Literal["json", "csv", "xlsx", "ics"], _FORMAT] = "json"
) -> Response:
    """The calendar repeats. The budget and the resources hold over the horizon as a whole."""
    return await answer(request, ScheduleRequest, schedule, format)
