"""What every method takes and returns."""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple

from equirelief.model.arrays import FloatArray
from equirelief.model.inequity import Score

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


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """How to search. Each method reads the options that apply to it.

    ``starts`` numbers the runs: run 0 begins at ``initial`` (equal budget shares by default) and
    run n at a point drawn from ``(seed, n)``, so a range can be split without changing any run.
    ``deadline`` is a reading of :func:`time.monotonic`.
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

    @property
    def gap(self) -> float:
        """objective / lower_bound - 1."""
        return relative_excess(self.score.objective, self.lower_bound)

    @property
    def status(self) -> Stop:
        """Optimal where the gap proves it, and otherwise why the method stopped."""
        return Stop.OPTIMAL if self.gap <= OPTIMALITY_GAP else self.stop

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
