"""Deprivation curves: how the intensity of suffering g(t) grows with the time since a visit."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from equirelief.model import curve_kernels
from equirelief.model.arrays import FloatArray
from equirelief.model.curve_kernels import CompiledCurve


class Curve(ABC):
    """A never-decreasing intensity g, with integral Γ. Methods map 1-D float arrays."""

    @cached_property
    def compiled(self) -> CompiledCurve:
        """The form that compiled solvers take."""
        return self._compile()

    @abstractmethod
    def _compile(self) -> CompiledCurve: ...

    @property
    def is_bounded(self) -> bool:
        """Whether a district that is never visited still has finite deprivation."""
        return math.isfinite(self.compiled.greatest_level)

    @property
    def grace(self) -> float:
        """How long after a visit the intensity stays at 0."""
        return 0.0

    def level(self, interval: FloatArray) -> FloatArray:
        """δ = Γ(τ) / τ: deprivation per person per time unit, for τ in [0, ∞]."""
        return curve_kernels.levels(self.compiled, interval)

    def interval_at_level(self, level: FloatArray) -> FloatArray:
        """The inverse of :meth:`level`."""
        return curve_kernels.intervals_at(self.compiled, level, True)

    def interval_at_marginal(self, marginal: FloatArray) -> FloatArray:
        """The τ at which δ falls by ``marginal`` per extra visit per time unit."""
        return curve_kernels.intervals_at(self.compiled, marginal, False)


@dataclass(frozen=True)
class Power(Curve):
    """g(t) = scale · t^exponent."""

    scale: float = 2.0
    exponent: float = 2.0

    def _compile(self) -> CompiledCurve:
        parameters = np.array([self.scale, self.exponent], dtype=float)
        return CompiledCurve(curve_kernels.POWER, parameters, 1.0, 0.0)

    def level(self, interval: FloatArray) -> FloatArray:
        # NumPy squares, and takes roots, several times faster than a general power.
        return self.scale / (self.exponent + 1.0) * interval**self.exponent


@dataclass(frozen=True)
class Exponential(Curve):
    """g(t) = scale · (e^(rate·t) - 1)."""

    scale: float
    rate: float

    def _compile(self) -> CompiledCurve:
        parameters = np.array([self.scale, self.rate], dtype=float)
        return CompiledCurve(curve_kernels.EXPONENTIAL, parameters, 1.0 / self.rate, 0.0)


@dataclass(frozen=True)
class Logistic(Curve):
    """g(t) = ceiling / (1 + shape · e^(-rate·t))."""

    ceiling: float
    shape: float
    rate: float

    def _compile(self) -> CompiledCurve:
        return CompiledCurve(
            curve_kernels.LOGISTIC,
            np.array([self.ceiling, self.shape, self.rate], dtype=float),
            time_scale=1.0 / self.rate,
            least_level=self.ceiling / (1.0 + self.shape),
            greatest_level=float(self.ceiling),
            greatest_marginal=self.ceiling * math.log1p(self.shape) / self.rate,
        )


@dataclass(frozen=True)
class Table(Curve):
    """Points (t, g) joined by lines, the last slope continued; from (0, 0) if none is at t = 0."""

    points: tuple[tuple[float, float], ...]

    @property
    def grace(self) -> float:
        return max((time for time, intensity in self.points if intensity == 0), default=0.0)

    def _compile(self) -> CompiledCurve:
        points = self.points if self.points[0][0] == 0 else ((0.0, 0.0), *self.points)
        time, intensity = np.array(points, dtype=float).T
        width, rise = np.diff(time), np.diff(intensity)
        slope = np.append(rise / width, rise[-1] / width[-1])
        cumulated = np.append(0.0, np.cumsum(width * (intensity[:-1] + rise / 2.0)))
        marginal = np.append(0.0, np.cumsum(rise * (time[:-1] + width / 2.0)))
        levels_off = rise[-1] == 0.0
        return CompiledCurve(
            curve_kernels.TABLE,
            np.concatenate([time, intensity, slope, cumulated, marginal]),
            time_scale=float(time[-1]) / 2.0,
            least_level=float(intensity[0]),
            greatest_level=float(intensity[-1]) if levels_off else math.inf,
            greatest_marginal=float(marginal[-1]) if levels_off else math.inf,
        )
