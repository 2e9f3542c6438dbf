"""Solve one problem for every combination of some parameters.

A sweep is cut into chunks that can run anywhere and in any order. Seeds belong to starts, so the
result does not depend on the cuts.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from equirelief.errors import EquiReliefError, InvalidRequestError, TooLargeError
from equirelief.model import compiling
from equirelief.model.curves import Power
from equirelief.planning.case import Case, build_case
from equirelief.planning.feasibility import check_feasible
from equirelief.planning.methods import METHODS_BY_OPTION, solver_options
from equirelief.planning.solve.question import solve_case
from equirelief.planning.sweep.pace import Forecast, Trial, forecast
from equirelief.questions.question_types import Division
from equirelief.runtime.lean_rows import json_blocks
from equirelief_schemas.plan import Plan
from equirelief_schemas.problem import Equity, Solver, SolveRequest
from equirelief_schemas.sweep import SweepPoint, SweepRequest, SweepResult, Vary

MAX_POINTS = 10_000
MAX_ALLOCATIONS = 1_000_000
#: The part of the time left that a direct sweep may be expected to take, as points differ.
_USABLE_TIME = 0.75
#: A job is measured closely only if it may be long enough for the limit on jobs to matter.
_LONG_JOB_SECONDS = 3600.0
_CHUNK_SECONDS = 0.5
_MOST_CHUNKS_OF_WORK = 2000


class Chunk(NamedTuple):
    """Some points, from and to; or, with starts from and to, a part of one point."""

    points: tuple[int, int]
    starts: tuple[int, int] | None = None


def sweep(request: SweepRequest, deadline: float = math.inf) -> SweepResult:
    """All points, in this process. Refuses early if a sample shows that they would be late."""
    grid = Grid(request)
    grid.check()
    if deadline < math.inf:
        allowed = _USABLE_TIME * (deadline - compiling.now())
        if (seconds := grid.measure(allowed).total) > allowed:
            raise TooLargeError.at(
                "/vary",
                f"A sample of this sweep shows that it may take {seconds:,.0f} s, too long for a "
                'direct answer. Post it to /v1/jobs as {"kind": "sweep", "request": …}.',
            )
    return assemble([grid.run(Chunk((0, len(grid.points))), deadline)])


def assemble(parts: Iterable[list[tuple[int, SweepPoint]]]) -> SweepResult:
    """Join the results of chunks, in order."""
    groups = itertools.groupby(itertools.chain(*parts), key=lambda part: part[0])
    return SweepResult(points=[best_of(point for _, point in group) for _, group in groups])


def best_of(runs: Iterable[SweepPoint]) -> SweepPoint:
    """The best part of a point, the first on a tie, with the time of all its parts."""
    best, seconds = None, 0.0
    for run in runs:
        seconds += run.seconds
        if best is None or run.objective < best.objective:
            best = run
    assert best is not None
    return best.model_copy(update={"seconds": seconds})


def split(request: SweepRequest) -> Division:
    """Check a sweep, and cut it into the chunks of a job."""
    grid = Grid(request)
    grid.check()
    seconds = grid.seconds
    return Division(list(grid.chunks()), seconds)


def runner(request: SweepRequest) -> Callable[[Sequence[Any]], Iterable[bytes]]:
    """A chunk's result is a JSON list that pairs the index of each point with the point."""
    grid = Grid(request)

    def run(chunk: Sequence[Any]) -> Iterator[bytes]:
        for count, (index, point) in enumerate(grid.run(Chunk(*chunk))):
            yield b"%s[%d," % (b"," if count else b"[", index)
            yield from json_blocks(point)
            yield b"]"
        yield b"]"

    return run


def estimated_seconds(request: SolveRequest) -> float:
    """About how long one core needs for a solve, from running a little of it."""
    return Grid.of_one_point(request).seconds


class Grid:
    """The points of a sweep."""

    def __init__(self, request: SweepRequest) -> None:
        self.request = request
        axes = request.vary.model_dump(exclude_none=True)
        count = math.prod(map(len, axes.values()))
        if count > MAX_POINTS:
            raise TooLargeError.at(
                "/vary",
                f"{count:,} points are more than the limit of {MAX_POINTS:,}, in /v1/jobs too.",
            )
        if request.include_allocations and count * len(request.districts) > MAX_ALLOCATIONS:
            raise TooLargeError.at(
                "/include_allocations",
                f"Points × districts is more than the limit of {MAX_ALLOCATIONS:,}.",
            )
        if "exponent" in axes and request.deprivation.kind != "power":
            raise InvalidRequestError.at("/vary/exponent", "Only a power curve has an exponent.")
        self.points = [
            dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())
        ]
        self._case = build_case(request, request.budget)

        self._forecast: Forecast | None = None
        self._solved: dict[int, SweepPoint] = {}  # While measuring, and so not again.

    @classmethod
    def of_one_point(cls, request: SolveRequest) -> "Grid":
        problem = {name: getattr(request, name) for name in SolveRequest.model_fields}
        return cls(SweepRequest.model_construct(**problem, vary=Vary(), include_allocations=True))

    @property
    def seconds(self) -> float:
        """About how long one core needs for all points."""
        return self.measure(_LONG_JOB_SECONDS).total

    def measure(self, allowed: float) -> Forecast:
        """Time a sample, once. It is larger if the whole may come near ``allowed`` seconds."""
        if self._forecast is None:
            solvers = [self._request_at(point).solver for point in self.points]
            self._forecast = forecast(solvers, self._try, allowed)
        return self._forecast

    def _try(self, index: int, starts: int, deadline: float) -> Trial:
        point = self.points[index]
        try:
            plan = self._plan(point, (0, starts), deadline)
        except EquiReliefError:  # The sweep itself will meet it, and say so.
            return Trial(1, 0)
        if starts == self._request_at(point).solver.starts and compiling.now() < deadline:
            self._solved[index] = self._as_point(plan, point)
        iterations = [run.iterations for run in plan.starts] or [plan.iterations]
        return Trial(len(iterations), sum(iterations))

    def check(self) -> None:
        """Make every check that needs no solving."""
        for point in {point.get("method"): point for point in self.points}.values():
            try:
                solver_options(self._request_at(point), self._case.problem, math.inf)
            except EquiReliefError as error:
                raise self._blaming_vary(error, point) from None
        poorest = min(self.points, key=lambda point: point.get("budget", 0.0))
        try:
            check_feasible(self._case_at(poorest))
        except EquiReliefError as error:
            raise self._blaming_vary(error, poorest) from None

    def chunks(self) -> Iterator[Chunk]:
        """Pieces of about equal work, in order. A start, or a time-limited point, stays whole."""
        expected = self.measure(math.inf)
        target = max(_CHUNK_SECONDS, expected.total / _MOST_CHUNKS_OF_WORK)
        first, gathered, most_parts = 0, 0.0, self._most_parts_of_a_point()
        for index, point in enumerate(self.points):
            request = self._request_at(point)
            seconds, starts = expected.seconds[index], request.solver.starts
            if first < index and gathered + seconds > target:
                yield Chunk((first, index))
                first, gathered = index, 0.0
            gathered += seconds
            parts = min(starts, int(seconds / target), most_parts)
            if parts > 1 and request.solver.time_limit is None:
                for part in range(parts):
                    yield Chunk(
                        (index, index + 1), (starts * part // parts, starts * (part + 1) // parts)
                    )
                first, gathered = index + 1, 0.0
        if first < len(self.points):
            yield Chunk((first, len(self.points)))

    def _most_parts_of_a_point(self) -> int:
        """Each part stores its own allocations until the job ends."""
        rows = len(self.points) * len(self.request.districts)
        return 2 * MAX_ALLOCATIONS // (rows if self.request.include_allocations else 1)

    def run(self, chunk: Chunk, deadline: float = math.inf) -> list[tuple[int, SweepPoint]]:
        return [
            (index, self._solve(index, chunk.starts, deadline)) for index in range(*chunk.points)
        ]

    def _solve(self, index: int, starts: tuple[int, int] | None, deadline: float) -> SweepPoint:
        if starts is None and index in self._solved:
            return self._solved[index]
        point = self.points[index]
        return self._as_point(self._plan(point, starts, deadline), point)

    def _plan(self, point: dict[str, Any], starts: tuple[int, int] | None, deadline: float) -> Plan:
        request, case = self._request_at(point), self._case_at(point)
        wanted = self.request.include_allocations
        try:
            options = solver_options(request, case.problem, deadline)
            options = replace(
                options, trace_points=2, starts=range(*starts) if starts else options.starts
            )
            return solve_case(case, request.equity, options, with_allocations=wanted)
        except EquiReliefError as error:
            raise self._blaming_vary(error, point) from None

    def _as_point(self, plan: Plan, point: dict[str, Any]) -> SweepPoint:
        solved = SweepPoint.model_validate(dict(plan) | {"parameters": point, "allocations": None})
        if self.request.include_allocations:
            solved.allocations = plan.allocations
        return solved

    def _request_at(self, point: dict[str, Any]) -> SolveRequest:
        """The request with this point's equity and solver."""
        request = self.request
        solver = {name: value for name, value in point.items() if name in Solver.model_fields}
        if methods := request.vary.method:
            for name, able in METHODS_BY_OPTION.items():
                if point["method"] not in able and not set(methods).isdisjoint(able):
                    solver[name] = Solver.model_fields[name].default
        return request.model_copy(
            update={
                "solver": request.solver.model_copy(update=solver),
                "equity": self._equity_at(point),
            }
        )

    def _equity_at(self, point: dict[str, Any]) -> Equity:
        names = point.keys() & {"lambda", "max_gini", "max_price_of_fairness"}
        return (
            Equity.model_validate({name: point[name] for name in names})
            if names
            else self.request.equity
        )

    def _case_at(self, point: dict[str, Any]) -> Case:
        problem, curve = self._case.problem, self._case.problem.curve
        if isinstance(curve, Power):
            curve = replace(curve, exponent=point.get("exponent", curve.exponent))
        aversion = self._equity_at(point).lambda_ or 0.0
        problem = replace(
            problem,
            budget=point.get("budget", problem.budget),
            curve=curve,
            inequity_aversion=aversion,
        )
        return replace(self._case, problem=problem)

    def _blaming_vary(self, error: EquiReliefError, point: dict[str, Any]) -> EquiReliefError:
        """Name the point, and point at ``vary`` where a faulty value came from there."""
        where = ", ".join(f"{name} = {value}" for name, value in point.items())
        varied = {
            f"{parent}/{name}": f"/vary/{name}"
            for name in point
            for parent in ("", "/solver", "/equity")
        }
        errors = [(varied.get(pointer, pointer), detail) for pointer, detail in error.errors]
        return type(error)(f"At {where}: {error.detail}" if where else error.detail, errors)
