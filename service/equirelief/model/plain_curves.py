"""The deprivation curves once more, in plain NumPy, for the checker alone.

The solvers evaluate curves with compiled kernels. A checker that called those would repeat any
mistake in them, so these formulas are kept apart on purpose, and read only a curve's parameters.
"""

import numpy as np

from equirelief.model.arrays import FloatArray
from equirelief.model.curves import Curve, Exponential, Logistic, Power, Table

_LONGEST = np.finfo(float).max


def level_and_marginal(curve: Curve, interval: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Γ(τ) / τ and τ g(τ) - Γ(τ), for τ from 0 to infinity inclusive.

    The first is deprivation. The second is how fast it falls with the frequency 1 / τ.
    """
    with np.errstate(all="ignore"):
        match curve:
            case Power():
                return _power(curve, interval)
            case Exponential():
                return _exponential(curve, interval)
            case Logistic():
                return _logistic(curve, interval)
            case Table():
                return _table(curve, interval)
    raise TypeError(f"The checker has no formula for a {type(curve).__name__} curve.")


def _power(curve: Power, interval: FloatArray) -> tuple[FloatArray, FloatArray]:
    level = curve.scale / (curve.exponent + 1.0) * interval**curve.exponent
    return level, curve.exponent * level * interval


def _exponential(curve: Exponential, interval: FloatArray) -> tuple[FloatArray, FloatArray]:
    z = np.minimum(curve.rate * interval, _LONGEST)
    growth = np.expm1(z)
    mean = np.where(z < 1e-3, z / 2 + z**2 / 6 + z**3 / 24 + z**4 / 120, growth / z - 1.0)
    marginal = np.where(np.isinf(growth), np.inf, interval * (growth - mean))
    return curve.scale * mean, curve.scale * marginal


def _logistic(curve: Logistic, interval: FloatArray) -> tuple[FloatArray, FloatArray]:
    z = np.clip(curve.rate * interval, 1e-30, _LONGEST)
    odds = curve.shape * np.exp(-z)
    shortfall = np.log1p(curve.shape) - np.log1p(odds)  # The area between g and its ceiling.
    area = np.where(z < 700.0, np.log1p(np.expm1(z) / (1.0 + curve.shape)), z - shortfall)
    before_midpoint = (odds > 1.0) | (z < 1.0)
    marginal = np.where(
        before_midpoint, z / (1.0 + odds) - area, shortfall - z * odds / (1.0 + odds)
    )
    return curve.ceiling * (area / z), curve.ceiling / curve.rate * marginal


def _table(curve: Table, interval: FloatArray) -> tuple[FloatArray, FloatArray]:
    start = [] if curve.points[0][0] == 0 else [(0.0, 0.0)]
    times, intensities = np.array([*start, *curve.points], dtype=float).T
    slopes = np.diff(intensities) / np.diff(times)
    areas = np.append(0.0, np.cumsum(np.diff(times) * (intensities[:-1] + intensities[1:]) / 2))
    marginals = np.append(0.0, np.cumsum(np.diff(intensities) * (times[:-1] + times[1:]) / 2))

    wait = np.clip(interval, 1e-30 * times[1], _LONGEST)
    knot = np.minimum(np.searchsorted(times, wait, side="right") - 1, slopes.size - 1)
    since = wait - times[knot]
    since[since <= 4e-16 * times[knot]] = 0.0  # 1 / (1 / τ) may miss a knot by rounding.
    rise = slopes[knot] * since
    level = areas[knot] / wait + since / wait * (intensities[knot] + rise / 2)
    level[np.isinf(interval) & (rise > 0.0)] = np.inf
    return level, marginals[knot] + rise * (wait / 2 + times[knot] / 2)
