"""Deprivation curves as compiled scalar functions of the interval τ between visits.

With intensity g and its integral Γ, a solver needs two rising functions and their inverses:

    level(τ)    = Γ(τ) / τ        deprivation per person per time unit, δ
    marginal(τ) = τ g(τ) - Γ(τ)   the fall in δ per extra visit per time unit, -dδ/dx

Both formulas cancel badly for short intervals and overflow early for long ones, so each curve
below uses a rearrangement that does neither.
"""

import math
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import FloatArray, inner_kernel, kernel

POWER, EXPONENTIAL, LOGISTIC, TABLE = range(4)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_ROUNDING = 4e-16


class CompiledCurve(NamedTuple):
    """A curve in the form that kernels take."""

    kind: int
    parameters: FloatArray
    time_scale: float  # A typical interval, where searches start.
    least_level: float  # level(0), which is g(0).
    greatest_level: float = math.inf  # level(∞): finite if g is bounded.
    greatest_marginal: float = math.inf  # marginal(∞): what a first visit is worth.


@inner_kernel
def _power(parameters: FloatArray, interval: float) -> tuple[float, float, float]:
    scale, exponent = parameters[0], parameters[1]
    level = scale / (exponent + 1.0) * interval**exponent
    return level, exponent * interval * level, exponent * (exponent + 1.0) * level / interval


@inner_kernel
def _exponential(parameters: FloatArray, interval: float) -> tuple[float, float, float]:
    scale, rate = parameters[0], parameters[1]
    z = rate * interval
    growth = math.expm1(z)
    if growth == math.inf:
        return math.inf, math.inf, math.inf
    if z < 0.25:
        mean = 0.0
        for n in range(13, 1, -1):  # Taylor series of (e^z - 1 - z) / z.
            mean = (1.0 + mean) * z / n
    else:
        mean = growth / z - 1.0
    return scale * mean, scale * interval * (growth - mean), scale * rate * (growth + 1.0)


@inner_kernel
def _logistic(parameters: FloatArray, interval: float) -> tuple[float, float, float]:
    ceiling, shape, rate = parameters[0], parameters[1], parameters[2]
    z = rate * interval
    odds = shape * math.exp(-z)
    if z < 700.0:
        area = math.log1p(math.expm1(z) / (1.0 + shape))
    else:
        area = z + math.log1p(odds) - math.log1p(shape)
    if z < 0.25:
        marginal = 0.0
        for i in range(_NODES.size):  # marginal(τ) is also the integral of t g'(t).
            t = 0.5 * z * (1.0 + _NODES[i])
            odds_then = shape * math.exp(-t)
            marginal += 0.5 * z * _WEIGHTS[i] * t / (2.0 + odds_then + 1.0 / odds_then)
    elif odds > 1.0:
        marginal = z / (1.0 + odds) - area
    else:
        marginal = math.log1p(shape) - math.log1p(odds) - z * odds / (1.0 + odds)
    slope = rate / (2.0 + odds + 1.0 / odds)
    return ceiling * area / z, ceiling * marginal / rate, ceiling * slope


@inner_kernel
def _last_knot(parameters: FloatArray, row: int, value: float) -> int:
    """The last knot whose entry in a rising row of a table's parameters is at most ``value``."""
    knots = parameters.size // 5
    i, after = 0, knots
    while after - i > 1:
        middle = (i + after) // 2
        i, after = (middle, after) if parameters[row * knots + middle] <= value else (i, middle)
    return i


@inner_kernel
def _table(parameters: FloatArray, interval: float) -> tuple[float, float, float]:
    """``parameters`` holds five rows: each knot's t, g, slope after it, Γ and marginal."""
    knots = parameters.size // 5
    i = _last_knot(parameters, 0, interval)
    time, intensity, slope = parameters[i], parameters[knots + i], parameters[2 * knots + i]
    since = interval - time
    if slope == 0.0 and intensity == parameters[knots]:  # Still flat, and exactly so.
        return intensity, 0.0, 0.0
    if since <= _ROUNDING * time:  # An interval that is a knot's own, but for rounding.
        since = 0.0
    level = parameters[3 * knots + i] / interval
    level += since / interval * (intensity + 0.5 * slope * since)
    return level, parameters[4 * knots + i] + 0.5 * slope * since * (interval + time), slope


@inner_kernel
def _table_at_marginal(parameters: FloatArray, marginal: float) -> float:
    """In closed form. Newton's method can stop at the wrong end of a stretch where g is flat."""
    knots = parameters.size // 5
    i = _last_knot(parameters, 4, marginal)
    time, slope, passed = parameters[i], parameters[2 * knots + i], parameters[4 * knots + i]
    return math.hypot(time, math.sqrt(2.0 * (marginal - passed) / slope))


@inner_kernel
def evaluate(curve: CompiledCurve, interval: float) -> tuple[float, float, float]:
    """level(τ), marginal(τ) and g'(τ), for τ from 0 to infinity inclusive."""
    if interval == 0.0:
        return curve.least_level, 0.0, 0.0
    if interval == math.inf:
        return curve.greatest_level, curve.greatest_marginal, 0.0
    if curve.kind == POWER:
        return _power(curve.parameters, interval)
    if curve.kind == EXPONENTIAL:
        return _exponential(curve.parameters, interval)
    if curve.kind == LOGISTIC:
        return _logistic(curve.parameters, interval)
    if curve.kind == TABLE:
        return _table(curve.parameters, interval)
    raise ValueError("There is no kernel for this kind of curve.")


@inner_kernel
def _invert(curve: CompiledCurve, target: float, of_level: bool, guess: float) -> float:
    """Solve level(τ) or marginal(τ) = target: Newton on log-log axes, kept inside a bracket."""
    floor = curve.least_level if of_level else 0.0
    short, long, reach = 0.0, math.inf, 1.0
    interval = guess if 0.0 < guess < math.inf else curve.time_scale
    for _ in range(200):
        level, marginal, slope = evaluate(curve, interval)
        value = level if of_level else marginal
        if abs(value - target) <= _ROUNDING * target:
            break
        if value < target:
            short = interval
        else:
            long = interval
        growth = marginal / interval if of_level else slope * interval * interval
        step = math.log((target - floor) / (value - floor)) * (value - floor) / growth
        if abs(step) < 1e-9:  # Newton squares the error, so this step is the last that counts.
            return interval * math.exp(step)
        if not abs(step) < reach:  # Far off, or on a flat stretch.
            step = reach if value < target else -reach
            reach = min(2.0 * reach, 64.0)
        interval *= math.exp(step)
        if not short < interval < long:
            interval = math.sqrt(short) * math.sqrt(long)
            if not short < interval < long:
                return long
    return interval


@inner_kernel
def interval_at_level(curve: CompiledCurve, level: float, guess: float) -> float:
    """The τ with this deprivation; infinite if even no visits cause less. ``guess`` may be 0."""
    if level >= curve.greatest_level:
        return math.inf
    if level <= curve.least_level:
        return 0.0
    if curve.kind == POWER:
        scale, exponent = curve.parameters[0], curve.parameters[1]
        return math.pow(level * (exponent + 1.0) / scale, 1.0 / exponent)
    return _invert(curve, level, True, guess)


@inner_kernel
def interval_at_marginal(curve: CompiledCurve, marginal: float, guess: float) -> float:
    """The τ at which one more visit is worth ``marginal``; infinite if none is worth as much."""
    if marginal >= curve.greatest_marginal:
        return math.inf
    if marginal <= 0.0:
        return 0.0
    if curve.kind == POWER:
        scale, exponent = curve.parameters[0], curve.parameters[1]
        return math.pow(marginal * (exponent + 1.0) / (scale * exponent), 1.0 / (exponent + 1.0))
    if curve.kind == TABLE:
        return _table_at_marginal(curve.parameters, marginal)
    return _invert(curve, marginal, False, guess)


@kernel
def levels(curve: CompiledCurve, intervals: FloatArray) -> FloatArray:
    result = np.empty_like(intervals)
    for k in range(intervals.size):
        result[k] = evaluate(curve, intervals[k])[0]
    return result


@kernel
def marginals(curve: CompiledCurve, intervals: FloatArray) -> FloatArray:
    return np.array([evaluate(curve, interval)[1] for interval in intervals])


@kernel
def intervals_at(curve: CompiledCurve, targets: FloatArray, of_level: bool) -> FloatArray:
    """Invert many levels or marginals. Fastest on sorted targets: each answer starts the next."""
    result = np.empty_like(targets)
    interval = 0.0
    for k in range(targets.size):
        if of_level:
            interval = interval_at_level(curve, targets[k], interval)
        else:
            interval = interval_at_marginal(curve, targets[k], interval)
        result[k] = interval
    return result
