"""The route that returns a plan."""

from fastapi import APIRouter, Request, Response

from equirelief.api.dispatch import SOLVING_ERRORS, answer
from equirelief.api.openapi import json_body, problems
from equirelief.examples import EXAMPLES
from equirelief.planning.solve import solve
from equirelief_schemas.plan import Plan
from equirelief_schemas.problem import SolveRequest

router = APIRouter(tags=["Planning"], responses=problems(*SOLVING_ERRORS))


@router.post(
    "/solve",
    operation_id="solve",
    summary="Find how often to visit each district",
    response_model=Plan,
    openapi_extra=json_body(SolveRequest, {e.title: e.body() for e in EXAMPLES.values()}),
)
async def solve_route(request: Request) -> Response:
    """Minimises mean deprivation plus a Gini penalty, μ(1 + 2λG), within the budget.

    Every plan carries a `lower_bound` that no plan can beat, and its `gap` to that bound.
    At the deadline an iterative method returns its best plan so far, with status `time_limit`.
    """
    return await answer(request, SolveRequest, solve)
