"""How long a sweep will take, found by running a little of it.

No formula knows when an iterative method will stop, or how many prices a target needs. So each
method is timed on a few points from across the sweep, and the other points are taken to be alike.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from equirelief.model import compiling
from equirelief.solvers import Options
from equirelief_schemas.problem import Solver

GLANCE_SECONDS = 0.2
STUDY_SECONDS = 2.0
_SAMPLES_IN_A_GLANCE = 4
#: An exact solve shows no progress, so one that is cut short is taken to need this much more.
_UNFINISHED_FACTOR = 1.5
_GOLDEN_RATIO = (math.sqrt(5.0) - 1.0) / 2.0


class Trial(NamedTuple):
    """What a trial did: the starts that it began, and the iterations of all of them."""

    starts: int
    iterations: int


#: Solves the point with this index from so many starts, until a deadline at the latest.
TryPoint = Callable[[int, int, float], Trial]


class Forecast(NamedTuple):
    """Seconds for each point. Without ``finished``, some method never got through a trial."""

    seconds: list[float]
    finished: bool

    @property
    def total(self) -> float:
        return sum(self.seconds)


def forecast(solvers: Sequence[Solver], try_point: TryPoint, allowed: float) -> Forecast:
    """Glance at the work, and study it if it may come near ``allowed`` seconds.

    ``solvers`` holds each point's method and options.
    """
    found = _measure(solvers, try_point, GLANCE_SECONDS, _SAMPLES_IN_A_GLANCE)
    # An unfinished exact solve may need many times what it was given.
    if found.total < allowed / (4.0 if found.finished else 100.0):
        return found
    return _measure(solvers, try_point, min(STUDY_SECONDS, allowed / 10.0), len(solvers) + 8)


def _measure(
    solvers: Sequence[Solver], try_point: TryPoint, seconds: float, most_trials: int
) -> Forecast:
    methods = dict.fromkeys(solver.method for solver in solvers)
    paces = {}
    for method in methods:
        alike = [index for index, solver in enumerate(solvers) if solver.method == method]
        # A run with the highest limit shows both the pace and whether the stop rule comes first.
        highest = max(_iteration_limit(solvers[index]) for index in alike)
        longest = [index for index in alike if _iteration_limit(solvers[index]) == highest]
        paces[method] = pace = _Pace(solvers[longest[0]])
        pace.measure(_spread(longest, most_trials), try_point, seconds / len(methods))
    return Forecast(
        [paces[solver.method].seconds_for(solver) for solver in solvers],
        all(pace.starts for pace in paces.values()),
    )


def _iteration_limit(solver: Solver) -> int:
    return solver.max_iterations or Options.max_iterations


def _spread(points: list[int], count: int) -> Iterator[int]:
    """Up to ``count`` draws, each far from the earlier ones. Points recur if there are few."""
    for draw in range(count):
        yield points[int((0.5 + draw * _GOLDEN_RATIO) % 1.0 * len(points))]


class _Pace:
    """The trials of one method."""

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.starts = self.iterations = 0  # Of finished starts; of all.
        self.seconds = 0.0

    def measure(self, points: Iterator[int], try_point: TryPoint, seconds: float) -> None:
        deadline, starts, tried = compiling.now() + seconds, 1, set()
        for point in points:
            if (point, starts) in tried:
                continue
            tried.add((point, starts))
            began = compiling.now()
            trial = try_point(point, starts, deadline)
            ended = compiling.now()
            finished = trial.starts - (ended >= deadline)
            # A trial that was cut short counts only if it shows the work to be slower.
            slower = (ended - began) * self.starts > self.seconds * (finished + 1)
            if ended < deadline or slower or not self.starts:
                self.starts += max(finished, bool(self.starts))
                self.iterations += trial.iterations
                self.seconds += ended - began
            if ended >= deadline:
                return
            starts = min(4 * starts, self.solver.starts)  # Lest a point's set-up count per start.

    def seconds_for(self, solver: Solver) -> float:
        if solver.method == "exact":
            each = self.seconds / self.starts if self.starts else _UNFINISHED_FACTOR * self.seconds
        else:
            usual = self.iterations / self.starts if self.starts else math.inf
            per_iteration = self.seconds / max(self.iterations, 1)
            each = per_iteration * min(max(usual, 1.0), _iteration_limit(solver))
        return min(solver.starts * each, solver.time_limit or math.inf)
