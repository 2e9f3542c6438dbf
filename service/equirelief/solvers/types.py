"""What every method takes and returns."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal, NamedTuple

from equirelief.model import compiling
from equirelief.model.arrays import FloatArray
from equirelief.model.inequity import Score
from equirelief.model.problem import Problem

#: A plan this close to its lower bound is called optimal.
OPTIMALITY_GAP = 1e-9

Method = Literal["exact", "gs-hsd", "gs-b", "gradient-descent", "pso"]


class Stop(StrEnum):
    """Why a method stopped."""

    OPTIMAL = "optimal"
    STEP_BELOW_TOLERANCE = "step_below_tolerance"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"


class OutOfRangeError(ArithmeticError):
    """The plan's numbers are too large or too small for 64-bit floats."""


class OutOfTimeError(Exception):
    """Unwinds a search at its deadline, to where the best plan so far is kept."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """How to search. Each method reads the options that apply to it.

    ``starts`` numbers the runs: run 0 begins at ``initial`` (equal budget shares by default) and
    run n at a point drawn from ``(seed, n)``, so a range can be split without changing any run.
    ``deadline`` is a reading of :func:`time.monotonic`. ``certificate`` asks for one in the report.
    ``near_prices`` are those of a similar problem, which the exact method tries first.
    """

    method: Method = "exact"
    tolerance: float = 1e-8
    max_iterations: int = 10_000
    patience: int = 1
    eta: float = 2.0
    step: Literal["line-search", "barzilai-borwein"] = "line-search"
    initial: FloatArray | None = None
    starts: range = range(1)
    seed: int = 0
    trace_points: int = 100
    deadline: float = math.inf
    certificate: bool = False
    near_prices: FloatArray | None = None

    def near(self, solution: "Solution") -> "Options":
        """The options for a problem much like the one that ``solution`` solves."""
        return replace(self, near_prices=solution.dual.prices if solution.dual else None)

    def check_time(self) -> None:
        if compiling.now() >= self.deadline:
            raise OutOfTimeError


class Iterate(NamedTuple):
    """One point that a method visited, and the length of the step that led to it."""

    iteration: int
    score: Score
    step: float


class Run(NamedTuple):
    """How one start of an iterative method ended."""

    start: int
    score: Score
    iterations: int
    stop: Stop


class Dual(NamedTuple):
    """Where a bound comes from: prices, and the best plan if they replaced the limits."""

    prices: FloatArray
    frequency: FloatArray
    gini_price: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """A feasible plan, and the proof of how good it is.

    ``prices`` holds the fall in the optimal objective per extra unit of each limit, budget first.
    """

    frequency: FloatArray
    score: Score
    lower_bound: float
    prices: FloatArray
    stop: Stop
    iterations: int
    trace: tuple[Iterate, ...] = ()
    runs: tuple[Run, ...] = ()
    dual: Dual | None = None
    #: What the gap is a fraction of, for an objective that may be 0 or less.
    scale: float | None = None
    #: Why the search around this plan did not get to its end. No gap then makes it optimal.
    unfinished: Stop | None = None
    #: Whether the bound is only on the plans that are at least as fair.
    levels_down: bool = False

    @property
    def gap(self) -> float:
        """objective / lower_bound - 1."""
        if self.scale:
            return (self.score.objective - self.lower_bound) / self.scale
        return relative_excess(self.score.objective, self.lower_bound)

    @property
    def status(self) -> Stop:
        """Optimal where the gap proves it, and otherwise why the method stopped."""
        return self.unfinished or (Stop.OPTIMAL if self.gap <= OPTIMALITY_GAP else self.stop)

    @property
    def least_objective(self) -> float:
        """The optimum as far as it is proven: the objective if it is optimal, or else the bound."""
        return self.score.objective if self.gap <= OPTIMALITY_GAP else self.lower_bound

    def moved_to(self, problem: Problem, frequency: FloatArray) -> "Solution":
        """Another plan for the same problem, under the same bound."""
        score = problem.score(frequency)
        moved = replace(
            self,
            frequency=frequency,
            score=score,
            lower_bound=min(self.lower_bound, score.objective),
            trace=(Iterate(self.iterations, score, 0.0),),
        )
        unproven = moved.stop is Stop.OPTIMAL and moved.gap > OPTIMALITY_GAP
        return replace(moved, stop=Stop.ITERATION_LIMIT) if unproven else moved

    def __str__(self) -> str:
        mu, gini, objective = self.score
        return (
            f"{self.status}: f = {objective:.8g}, μ = {mu:.8g}, G = {gini:.6f}, gap {self.gap:.1e}"
        )


def relative_excess(value: float, reference: float) -> float:
    """value / reference - 1, where 0 does not exceed 0."""
    if value == reference:
        return 0.0
    return value / reference - 1.0 if reference > 0.0 else math.inf


def checked_bound(bound: float, objective: float, rounding: float) -> float:
    """A lower bound, less any rounding by which it passes a plan's objective.

    One that passes it by more is wrong, and would make the plan look optimal, so this raises.
    """
    if bound > objective and relative_excess(objective, bound) < -rounding:
        raise OutOfRangeError
    return min(bound, objective)
