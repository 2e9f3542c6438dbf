"""Solve one problem for every combination of some parameters.

A sweep is cut into chunks that can run anywhere and in any order. Seeds belong to starts, so the
result does not depend on the cuts.
"""

import itertools
import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from equirelief.description import Division
from equirelief.errors import EquiReliefError, InvalidRequestError, TooLargeError
from equirelief.model.curves import Power
from equirelief.planning.case import Case, build_case
from equirelief.planning.feasibility import check_feasible
from equirelief.planning.methods import METHODS_BY_OPTION, solver_options
from equirelief.planning.solve import solve_case
from equirelief.solvers.particle_swarm import PARTICLES
from equirelief_schemas.problem import Equity, Solver, SolveRequest
from equirelief_schemas.sweep import SweepPoint, SweepRequest, SweepResult

MAX_POINTS = 10_000
MAX_ALLOCATIONS = 1_000_000
_CHUNK_SECONDS = 0.5
_MOST_CHUNKS_OF_WORK = 2000
_PART = TypeAdapter(list[tuple[int, SweepPoint]])


class Chunk(NamedTuple):
    """Some points, from and to; or, with starts from and to, a part of one point."""

    points: tuple[int, int]
    starts: tuple[int, int] | None = None


def sweep(request: SweepRequest, deadline: float = math.inf) -> SweepResult:
    """All points, in this process. Refuses at once if they may not be done by the deadline."""
    grid = Grid(request)
    if (seconds := grid.seconds) > deadline - time.monotonic():
        raise TooLargeError.at(
            "/vary",
            f"This sweep may take {seconds:,.0f} s, too long for a direct answer. "
            'Post it to /v1/jobs as {"kind": "sweep", "request": …}.',
        )
    grid.check()
    return assemble([grid.run(Chunk((0, len(grid.points))), deadline)])


def assemble(parts: Iterable[list[tuple[int, SweepPoint]]]) -> SweepResult:
    """Join the results of chunks, in order. A point keeps its best part, the first on a tie."""
    points = []
    for _, group in itertools.groupby(itertools.chain(*parts), key=lambda part: part[0]):
        runs = [point for _, point in group]
        best = min(runs, key=lambda point: point.objective)
        points.append(best.model_copy(update={"seconds": sum(run.seconds for run in runs)}))
    return SweepResult(points=points)


def split(request: SweepRequest) -> Division:
    """Check a sweep, and cut it into the chunks of a job."""
    grid = Grid(request)
    grid.check()
    return Division(list(grid.chunks()), grid.seconds)


def run_part(request: SweepRequest, chunk: Sequence[Any]) -> str:
    return _PART.dump_json(Grid(request).run(Chunk(*chunk))).decode()


def join(_request: SweepRequest | None, parts: list[str]) -> SweepResult:
    return assemble(map(_PART.validate_json, parts))


def estimated_seconds(request: SolveRequest) -> float:
    """Roughly how long one core needs, if no run stops early."""
    solver, size = request.solver, len(request.districts)
    if solver.method == "exact":
        plain = request.deprivation.kind == "power" and not (
            request.max_interval or request.min_interval
        )
        each = 4e-3 + 4e-5 * size if request.resources else 3e-4 + (5e-7 if plain else 8e-6) * size
        return each * (15 if request.equity.has_target else 2)
    evaluations = {
        "gs-hsd": 1.5,
        "gs-b": 1.0 - math.log2(solver.tolerance or 1e-8),
        "gradient-descent": 6.0,
        "pso": 7.0 * PARTICLES,
    }[solver.method]
    each = 2e-4 + (solver.max_iterations or 10_000) * evaluations * size * 1e-8
    return min(solver.starts * each, solver.time_limit or math.inf)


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

    @property
    def seconds(self) -> float:
        return sum(estimated_seconds(self._request_at(point)) for point in self.points)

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
        target = max(_CHUNK_SECONDS, self.seconds / _MOST_CHUNKS_OF_WORK)
        first, gathered = 0, 0.0
        for index, point in enumerate(self.points):
            request = self._request_at(point)
            seconds, starts = estimated_seconds(request), request.solver.starts
            if first < index and gathered + seconds > target:
                yield Chunk((first, index))
                first, gathered = index, 0.0
            gathered += seconds
            parts = min(starts, int(seconds / target))
            if parts > 1 and request.solver.time_limit is None:
                for part in range(parts):
                    yield Chunk(
                        (index, index + 1), (starts * part // parts, starts * (part + 1) // parts)
                    )
                first, gathered = index + 1, 0.0
        if first < len(self.points):
            yield Chunk((first, len(self.points)))

    def run(self, chunk: Chunk, deadline: float = math.inf) -> list[tuple[int, SweepPoint]]:
        return [
            (index, self._solve(self.points[index], chunk.starts, deadline))
            for index in range(*chunk.points)
        ]

    def _solve(
        self, point: dict[str, Any], starts: tuple[int, int] | None, deadline: float
    ) -> SweepPoint:
        request, case = self._request_at(point), self._case_at(point)
        wanted = self.request.include_allocations
        try:
            options = solver_options(request, case.problem, deadline)
            options = replace(
                options, trace_points=2, starts=range(*starts) if starts else options.starts
            )
            plan = solve_case(case, request.equity, options, with_allocations=wanted)
        except EquiReliefError as error:
            raise self._blaming_vary(error, point) from None
        return SweepPoint.model_validate(
            dict(plan) | {"parameters": point, "allocations": plan.allocations if wanted else None}
        )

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
