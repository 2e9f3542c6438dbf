"""Who is visited on which date? The answer is the best of one or more searches."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from equirelief.errors import (
    EquiReliefError,
    InfeasibleError,
    NoCalendarFoundError,
    NoResultError,
    TooLargeError,
)
from equirelief.model import compiling
from equirelief.model.timeline import PINNED, Timeline
from equirelief.planning.dispatch import idle, pins, rivals
from equirelief.planning.dispatch.report import build_dispatch
from equirelief.planning.dispatch.rivals import MAIN, Outcome
from equirelief.planning.dispatch.share_waits import owed_shares
from equirelief.planning.dispatch.shortages import HALVINGS, find_shortages
from equirelief.planning.dispatch.situation import Operation
from equirelief.planning.dispatch.stranded import operation_despite_them
from equirelief.planning.solve.question import within_range
from equirelief.planning.targets import fairness_target
from equirelief.questions.question_types import Division
from equirelief.runtime.lean_rows import json_blocks
from equirelief.solvers import Options
from equirelief.solvers.clock import after
from equirelief.solvers.dispatch.annealing import DatedPlan
from equirelief.solvers.dispatch.found import Effort, Found, Promises
from equirelief.solvers.dispatch.search import find_plan_in_order
from equirelief.solvers.dispatch.tours.fleet_means import PinsUnroutedError
from equirelief_schemas.dispatch import Dispatch, DispatchRequest
from equirelief_schemas.jobs import BestSoFar

#: By default a job makes the direct search, one of a middling effort, and two long ones.
_JOB_STARTS, _MIDDLING_EFFORT, _JOB_EFFORT = 3, 3.0, 8.0
#: A job whose ``max_iterations`` is above this makes the default search first, to have a plan soon.
_MANY_MOVES = 5_000_000
#: The ``what_if`` of a direct request share this many times the plan's own effort.
_WHAT_IF_EFFORT = 3.0
#: Of a search's effort, for each of those that find how much stock would be enough; and of its
#: time, for all of them.
_STOCK_EFFORT, _STOCK_TIME = 0.15, 0.35
#: A part of a search gets at least so many of its moves. With fewer, too little would seem enough.
_FEWEST_MOVES = 12_000
#: Of a replan's effort and time, for the search that says when those who were missed are served.
_CATCHING_UP = 0.4
#: As a part of the visits on the busiest day.
_FEW_MISSED = 0.1
#: Roughly what the default effort and one move take at most, for the limit on a job's hours.
_SECONDS_PER_EFFORT, _SECONDS_PER_MOVE = 15.0, 2e-5


class Search(NamedTuple):
    """One part of the work. Stored jobs hold it."""

    what_if: int  # An index, or MAIN.
    start: int  # Beside ``max_iterations``, one beyond the request's own is the default search.
    effort: float


def prepare(request: DispatchRequest) -> dict[int, Operation]:
    """Make every check that needs no search, for the request and for each of its ``what_if``."""
    work = _Work(request)
    return {index: work.operation(index) for index in range(MAIN, len(request.what_if or ()))}


def dispatch(request: DispatchRequest, deadline: float = math.inf) -> Dispatch:
    """The best plan found. Its starts share the default effort, and the ``what_if`` come after."""
    deadline, work, outcomes = _own_deadline(request, deadline), _Work(request), []
    searches = _direct_searches(request)
    for search in searches:
        work.operation(search.what_if)
    for done, search in enumerate(searches):
        peers = sum(
            (later.what_if == MAIN) == (search.what_if == MAIN) for later in searches[done:]
        )
        outcomes.append(work.run(search, after(1.0 / peers, deadline)))
    return work.best(outcomes)


def _direct_searches(request: DispatchRequest) -> list[Search]:
    starts, others = request.solver.starts, len(request.what_if or ())
    own = [Search(MAIN, start, 1.0 / starts) for start in range(starts)]
    return own + [Search(index, 0, min(1.0, _WHAT_IF_EFFORT / others)) for index in range(others)]


def split(request: DispatchRequest) -> Division:
    """A job's searches, the shortest first. With ``max_iterations``, the direct ones."""
    solver, searches = request.solver, _direct_searches(request)
    if solver.max_iterations is None:
        starts = max(solver.starts, _JOB_STARTS)
        searches = [Search(MAIN, 0, 1.0), Search(MAIN, starts, _MIDDLING_EFFORT)]
        searches += [Search(MAIN, start, _JOB_EFFORT) for start in range(1, starts)]
        searches += [Search(index, 1, _JOB_EFFORT) for index in range(len(request.what_if or ()))]
    moving = _SECONDS_PER_MOVE * (solver.max_iterations or 0)
    seconds = [_SECONDS_PER_EFFORT * search.effort + moving for search in searches]
    if (solver.max_iterations or 0) > _MANY_MOVES:
        searches.insert(0, Search(MAIN, solver.starts, 1.0))
        seconds.append(_SECONDS_PER_EFFORT)
    return Division(searches, sum(min(each, solver.time_limit or math.inf) for each in seconds))


def runner(request: DispatchRequest) -> Callable[[Sequence[Any]], Iterable[bytes]]:
    def run(part: Sequence[Any]) -> Iterable[bytes]:
        return json_blocks(_Work(request).run(Search(*part), _own_deadline(request, math.inf)))

    return run


def join(
    request: DispatchRequest, results: Iterable[bytes], _missing: Sequence[Any] = ()
) -> Dispatch:
    """The best of the searches that ended. A ``what_if`` that had none is left out."""
    outcomes = [Outcome.model_validate_json(result) for result in results]
    if all(outcome.what_if != MAIN for outcome in outcomes):
        raise NoResultError("There is no result: no search for the plan itself had ended.")
    return _Work(request).best(outcomes)


def figures(plan: Dispatch) -> BestSoFar:
    return BestSoFar(mu=plan.mu, gini=plan.gini, objective=plan.objective, summary=plan.summary)


def _own_deadline(request: DispatchRequest, deadline: float) -> float:
    return min(deadline, compiling.now() + (request.solver.time_limit or math.inf))


class _Work:
    """The searches for one request, and what they have in common."""

    def __init__(self, request: DispatchRequest) -> None:
        self.request = self._whole = request
        self._operations: dict[tuple[int, bool], Operation] = {}
        self._unkept: dict[int, str] = {}
        self._first: Found | None = None
        if (part := idle.without_idle(request)) is not request:
            try:
                for index in range(MAIN, len(request.what_if or ())):
                    self.operation(index)
            except TooLargeError:
                self.request, self._operations = part, {}

    def operation(self, index: int) -> Operation:
        """A ``what_if`` that cannot keep the pins is planned without them."""
        key = index, index in self._unkept
        if key not in self._operations:
            try:
                with self._refusing(index):
                    self._operations[key] = operation_despite_them(self._request_for(index))
            except InfeasibleError as error:
                self._unpin(index, error)
                return self.operation(index)
        return self._operations[key]

    @contextmanager
    def _refusing(self, index: int) -> Iterator[None]:
        with (
            idle.pointing_into(self._whole, self.request),
            _blaming(self.request, index),
            within_range(Options()),
        ):
            yield

    def _unpin(self, index: int, error: EquiReliefError) -> None:
        is_of_pins = all(pointer.endswith("/pinned") for pointer, _ in error.errors)
        if index == MAIN or index in self._unkept or not is_of_pins:
            raise error
        self._unkept[index] = error.errors[0][1]

    def _request_for(self, index: int) -> DispatchRequest:
        request = self.request
        if index == MAIN:
            return request
        other = (request.what_if or ())[index]
        changes = {name: getattr(other, name) for name in other.model_fields_set - {"name"}}
        if index in self._unkept:
            changes["districts"] = [
                d.model_copy(update={"pinned": None}) for d in request.districts
            ]
        request = request.model_copy(update=changes | {"previous": None, "previous_tours": None})
        if lifted := set(self.request.resources or ()) - set(request.resources or ()):
            request.districts = [
                d.model_copy(update={"uses": {n: x for n, x in d.uses.items() if n not in lifted}})
                if d.uses
                else d
                for d in request.districts
            ]
        request.travel = request.travel if request.fleet else None
        return request

    def run(self, search: Search, deadline: float) -> Outcome:
        index, shortages = search.what_if, []
        start = None if index == MAIN else self._plan_to_start_from(search, deadline)
        operation = self.operation(index)
        asks_for_stock = index == MAIN and operation.timeline.available is not None
        ends = after(1.0 - _STOCK_TIME, deadline) if asks_for_stock else deadline
        try:
            found = self._catching_up(operation, search, ends, start)
        except NoCalendarFoundError as error:
            self._unpin(index, error)
            return self.run(search, deadline)
        if search[:2] == (MAIN, 0):
            self._first = found
        with within_range(Options()):
            if asks_for_stock:
                left = iter(range(HALVINGS + 1, 0, -1))

                def again(other: Operation, timeline: Timeline, plan: DatedPlan | None) -> Found:
                    ends = after(1.0 / next(left), deadline)
                    return self._search(other, timeline, search, ends, plan, _STOCK_EFFORT)

                shortages = find_shortages(operation, found, again)
            plan = build_dispatch(operation, found, shortages)
        return Outcome(
            what_if=index,
            least_mu=found.least_mu,
            fresh_objective=found.fresh_objective,
            plan=plan,
            unkept=self._unkept.get(index),
        )

    def _plan_to_start_from(self, search: Search, deadline: float) -> DatedPlan | None:
        """The plan's own first search, where these means can carry it out. A job repeats that."""
        main, other = self.operation(MAIN), self.operation(search.what_if)
        if not other.division.same_as(main.division):
            return None
        if self._first is None:
            first = _direct_searches(self.request)[0]
            self._first = self._catching_up(main, first, after(0.3, deadline), None)
        return rivals.adopted(other, main, self._first.plan)

    def _catching_up(
        self, operation: Operation, search: Search, deadline: float, start: DatedPlan | None
    ) -> Found:
        """Promises to others would fill the days, and leave those who were missed to wait. So
        they are held to their first days in a plan that is bound only by the sheets handed out."""
        request, timeline = operation.request, operation.timeline
        owed = owed_shares(request, timeline.waited, operation.division)
        if operation.promised is None or not (owed.any() and (owed & operation.served).any()):
            return self._search(operation, timeline, search, deadline, start)
        handed_out = operation.promised & (np.arange(timeline.horizon) < request.keep_days)
        unbound = replace(operation, promised=handed_out if handed_out.any() else None)
        ends = after(_CATCHING_UP, deadline)
        free = self._search(unbound, timeline, search, ends, start, _CATCHING_UP, keeps=True)
        rows = np.flatnonzero(owed & free.plan.visited.any(axis=1))
        days = timeline.days.copy()
        days[rows, free.plan.visited[rows].argmax(axis=1)] = PINNED
        # A few pins fit into the earlier tours, and a start from elsewhere would undo those.
        if rows.size > max(1.0, _FEW_MISSED * free.plan.visited.sum(axis=0).max()):
            start = free.plan
        try:
            found = self._search(operation, replace(timeline, days=days), search, deadline, start)
        except NoCalendarFoundError:
            return free
        return replace(found, lower_bound=free.lower_bound, least_late=free.least_late)

    def _search(
        self,
        operation: Operation,
        timeline: Timeline,
        search: Search,
        deadline: float,
        start: DatedPlan | None,
        part: float = 1.0,
        keeps: bool = False,
    ) -> Found:
        """A search with only a ``part`` of the effort ignores promises, unless it ``keeps``."""
        request, solver = operation.request, self.request.solver
        if solver.max_iterations and search.start >= solver.starts:
            solver = solver.model_copy(update={"max_iterations": None})
            search = search._replace(start=0)
        seed = int(np.random.SeedSequence([solver.seed, search.start]).generate_state(1)[0])
        promised = operation.promised if part == 1.0 or keeps else None
        promises = None
        if promised is not None:
            promises = Promises(promised, request.stability, operation.earlier, request.keep_days)
        if moves := solver.max_iterations:
            moves = max(math.ceil(part * moves), min(moves, _FEWEST_MOVES))
        with self._refusing(search.what_if):
            try:
                return find_plan_in_order(
                    operation.order,
                    timeline,
                    operation.fleet,
                    fairness_target(request.equity),
                    promises,
                    Effort(moves, part * search.effort, seed, deadline, part == 1.0 or keeps),
                    start,
                )
            except PinsUnroutedError as error:
                district_of = operation.division.district
                raise pins.unrouted(
                    request, operation.dates, timeline, error, district_of
                ) from None

    def best(self, outcomes: list[Outcome]) -> Dispatch:
        plan = self._chosen(outcomes)
        return plan if self.request is self._whole else idle.with_idle(plan, self._whole)

    def _chosen(self, outcomes: list[Outcome]) -> Dispatch:
        if len(outcomes) == 1:
            return outcomes[0].plan
        self._unkept |= {one.what_if: one.unkept for one in outcomes if one.unkept is not None}
        operations = {one.what_if: self.operation(one.what_if) for one in outcomes}
        with within_range(Options()):
            return rivals.choose(self.request, dict(sorted(operations.items())), outcomes)


@contextmanager
def _blaming(request: DispatchRequest, index: int) -> Iterator[None]:
    """Say which ``what_if`` a refusal is about, and point into it."""
    try:
        yield
    except EquiReliefError as error:
        if index == MAIN:
            raise
        other = (request.what_if or ())[index]
        faults = [
            (
                f"/what_if/{index}{at}" if f"{at}/".split("/")[1] in other.model_fields_set else at,
                why,
            )
            for at, why in error.errors
        ]
        raise type(error)(f"In the what_if '{other.name}': {error.detail}", faults) from None
