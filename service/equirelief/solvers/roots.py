"""Where a monotone function, which may jump or lie flat, crosses zero."""

import math
from collections.abc import Callable

from scipy.optimize import brentq


def narrow(
    excess: Callable[[float], float],
    over: float,
    within: float,
    tolerance: float,
    is_late: Callable[[], bool] = lambda: False,
) -> tuple[float, float]:
    """Shrink a bracket with excess(over) > 0 ≥ excess(within), and return its ends in that order.

    It ends at a width of ``tolerance``, where ``excess`` is exactly 0, or once ``is_late``. Both
    ends are returned, because at a jump the answer is a mixture of the two.
    """
    ends = [over, within]

    def tracked(point: float) -> float:
        if is_late():
            return 0.0  # What ends the search.
        value = excess(point)
        if math.isnan(value):
            value = math.inf
        if min(ends) < point < max(ends):
            ends[value <= 0.0] = point
        return max(-1e3, min(value, 1e3))

    brentq(tracked, over, within, xtol=tolerance, rtol=1e-15, maxiter=300, disp=False)
    return ends[0], ends[1]
