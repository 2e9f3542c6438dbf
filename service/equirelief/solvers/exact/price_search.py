"""Find the one scale of prices at which the tightest limit is just met."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from equirelief.model import compiling, curve_kernels
from equirelief.model.arrays import FloatArray
from equirelief.solvers.exact.lagrangian import Lagrangian, Response
from equirelief.solvers.roots import narrow
from equirelief.solvers.types import OutOfRangeError

#: Limits whose whole worth is below this fraction of the objective are as good as free.
NEGLIGIBLE = 1e-13
_ROUNDING = 4e-15
_LARGEST_LOG = 708.0
#: Districts × prices tried before the deadline counts. It takes milliseconds, and it lets a small
#: problem with one limit be solved exactly however short the time.
_LEAST_WORK = 10_000
_MOST_DISCOUNTS = 100


class Bracket(NamedTuple):
    """A feasible plan, and the response whose prices bound it."""

    frequency: FloatArray
    response: Response


def scale_prices(
    lagrangian: Lagrangian,
    deadline: float = math.inf,
    tolerance: float = _ROUNDING,
    near: FloatArray | None = None,
) -> Bracket:
    """A root search on log w, where each limit as a whole is worth w. Optimal for one limit.

    It starts from the ``near`` prices, if any, and ends once the tightest limit is met within
    ``tolerance``. After the deadline it goes on only until it has a feasible plan.
    """

    def is_late() -> bool:
        work = lagrangian.evaluations * lagrangian.problem.size
        return work > _LEAST_WORK and compiling.now() >= deadline

    @lru_cache(maxsize=8)
    def respond(log_worth: float) -> Response:
        return lagrangian.respond(math.exp(log_worth) / lagrangian.capacity)

    def excess(log_worth: float) -> float:
        value = float(np.log1p(respond(log_worth).overuse.max()))
        return 0.0 if abs(value) < tolerance else value

    point = _first_guess(lagrangian, near)
    too_cheap = not excess(point) <= 0.0
    stride = min(max(0.1, 4.0 * abs(excess(point))), 8.0)
    while True:
        if not too_cheap and (
            excess(point) == 0.0
            or math.exp(point) <= NEGLIGIBLE * respond(point).scale < np.inf
            or (is_late() and respond(point).scale < np.inf)
        ):
            return _feasible(respond(point).frequency, respond(point))
        following = float(
            np.clip(point + (stride if too_cheap else -stride), -_LARGEST_LOG, _LARGEST_LOG)
        )
        if following == point:
            raise OutOfRangeError
        if (not excess(following) <= 0.0) != too_cheap:
            break
        point, stride = following, 2.0 * stride
    ends = narrow(excess, min(point, following), max(point, following), 1e-15, is_late)
    over, within = respond(ends[0]), respond(ends[1])

    # Where a curve is straight, use jumps at one price, and every mixture is as good at that price.
    tightest = over.overuse.argmax()
    spare, rise = -within.overuse[tightest], over.overuse[tightest] - within.overuse[tightest]
    frequency = within.frequency
    if spare > _ROUNDING and np.isfinite(rise):
        frequency = frequency + spare / rise * (over.frequency - frequency)
    return _feasible(frequency, within)


def _feasible(frequency: FloatArray, response: Response) -> Bracket:
    """A single limit is met but for rounding. Among several, another may be exceeded."""
    if response.overuse.size > 1:
        frequency = response.lagrangian.within_limits(frequency)
    return Bracket(frequency, response)


def positive_bound(lagrangian: Lagrangian, response: Response) -> Response:
    """A response with at least as good a bound, for a search that was cut short.

    A price on a limit with room to spare can drag the bound below 0, where no gap is defined. So
    this prices only the tightest limit, and lowers that price until the bound is positive.
    """
    best, worth = response, float((response.prices * lagrangian.capacity).max())
    for _ in range(_MOST_DISCOUNTS):
        parts = np.zeros_like(lagrangian.capacity)
        parts[0] = NEGLIGIBLE
        parts[response.overuse.argmax()] = 1.0
        response = lagrangian.respond(worth * parts / lagrangian.capacity)
        best = max(best, response, key=lambda candidate: candidate.lower_bound)
        if best.lower_bound > 0.0:
            break
        worth /= 4.0
    return best


def _first_guess(lagrangian: Lagrangian, near: FloatArray | None) -> float:
    """The worth of each limit at the ``near`` prices, or if all were visited equally often."""
    problem = lagrangian.problem
    interval = float((problem.usage.sum(axis=1) / lagrangian.capacity).max())
    worth = curve_kernels.evaluate(problem.curve.compiled, interval)[1] / interval
    if problem.severity is not None:
        worth *= float((problem.share * problem.severity).sum())
    if near is not None and near @ lagrangian.capacity > 1e-6 * worth:  # Not as good as free.
        worth = float(near @ lagrangian.capacity)
    worth /= lagrangian.capacity.size
    return float(np.clip(np.log(worth), -600.0, 600.0)) if worth > 0.0 else 0.0
