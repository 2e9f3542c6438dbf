"""Run an iterative method from each start, within the deadline, and keep the best run."""

import math
from collections.abc import Callable

import numpy as np

from equirelief.model import compiling
from equirelief.model.arrays import FloatArray
from equirelief.model.problem import Problem
from equirelief.solvers.exact import method as exact
from equirelief.solvers.published.landscape import Landscape, landscape_of
from equirelief.solvers.published.walk import Walk, begin, iterations, thinned_trace
from equirelief.solvers.types import Options, OutOfRangeError, Run, Solution, Stop

#: Takes at most that many iterations, and returns whether the stop rule was met.
Advance = Callable[[int], bool]
#: Sets a method up for one run.
Launch = Callable[[Landscape, Walk, Options, np.random.Generator], Advance]

_SECONDS_BETWEEN_CLOCK_CHECKS = 0.02


def search(problem: Problem, options: Options, launch: Launch) -> Solution:
    """The run with the least objective (the earliest on a tie), measured against the optimum."""
    land = landscape_of(problem)
    optimum = exact.solve(problem, options)
    runs: list[Run] = []
    best: tuple[Run, Walk, FloatArray] | None = None
    pacer, timed_out = _Pacer(options), False
    for start in options.starts:
        random = np.random.default_rng([options.seed, start])
        walk = begin(land, _starting_shares(problem.size, start, options, random), options)
        stop = pacer.finish(launch(land, walk, options, random), walk)
        # The published methods answer with their last iterate. One cut short gives the best
        # that it looked at.
        shares = walk.best_shares if stop is Stop.TIME_LIMIT else walk.shares
        frequency = shares / shares.sum() / land.sole_interval
        run = Run(start, problem.score(frequency), iterations(walk), stop)
        if math.isfinite(run.score.objective):
            runs.append(run)
            if best is None or run.score.objective < best[0].score.objective:
                best = run, walk, frequency
        out_of_time = start != options.starts[-1] and compiling.now() >= options.deadline
        if timed_out := stop is Stop.TIME_LIMIT or out_of_time:
            break
    if best is None:
        raise OutOfRangeError
    run, walk, frequency = best
    last = problem.score(walk.shares / walk.shares.sum() / land.sole_interval)
    return Solution(
        frequency=frequency,
        score=run.score,
        lower_bound=optimum.lower_bound,
        prices=optimum.prices,
        dual=optimum.dual,
        stop=Stop.TIME_LIMIT if timed_out else run.stop,
        iterations=run.iterations,
        trace=thinned_trace(walk, last, options.trace_points),
        runs=tuple(runs),
    )


def _starting_shares(
    size: int, start: int, options: Options, random: np.random.Generator
) -> FloatArray:
    if start > 0:
        return random.dirichlet(np.ones(size))  # Uniform on the simplex.
    weights = np.ones(size) if options.initial is None else options.initial / options.initial.max()
    return np.asarray(weights / weights.sum())


class _Pacer:
    """Advances runs in slices that grow until each takes as long as the clock may go unread.

    The slice is kept from run to run, so that a short run costs one call.
    """

    def __init__(self, options: Options) -> None:
        self.options, self.count = options, 1

    def finish(self, advance: Advance, walk: Walk) -> Stop:
        while (left := self.options.max_iterations - iterations(walk)) > 0:
            began = compiling.now()
            if began >= self.options.deadline:
                return Stop.TIME_LIMIT
            if advance(min(self.count, left)):
                return Stop.STEP_BELOW_TOLERANCE
            seconds = compiling.now() - began
            if seconds > 8.0 * _SECONDS_BETWEEN_CLOCK_CHECKS:
                self.count = max(1, self.count // 4)
            elif seconds < _SECONDS_BETWEEN_CLOCK_CHECKS and self.count <= left:
                self.count *= 4
        return Stop.ITERATION_LIMIT
