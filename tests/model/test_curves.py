import math

import numpy as np
import pytest
from scipy.integrate import quad

from equirelief.model.costs import distance_to_nearest
from equirelief.model.curves import Exponential, Logistic, Power, Table

INTENSITIES = [
    (Power(2, 1.5), lambda t: 2 * t**1.5),
    (Exponential(3, 0.3), lambda t: 3 * math.expm1(0.3 * t)),
    (Logistic(9.7, 4.2, 0.74), lambda t: 9.7 / (1 + 4.2 * math.exp(-0.74 * t))),
    (Table(((3, 5), (7, 60))), lambda t: 5 * t / 3 if t < 3 else 5 + 55 / 4 * (t - 3)),
]


@pytest.mark.parametrize(("curve", "intensity"), INTENSITIES)
@pytest.mark.parametrize("interval", [1e-12, 1e-4, 0.3, 0.9, 5.0, 20.0, 2000.0])
def test_level_agrees_with_quadrature(curve, intensity, interval):
    knots = [t for t in (3, 60) if t < interval] or None
    area = quad(intensity, 0, interval, points=knots, epsabs=0, epsrel=1e-12, limit=200)[0]
    assert curve.level(np.array([interval]))[0] == pytest.approx(area / interval, rel=1e-11, abs=0)


@pytest.mark.parametrize(("curve", "intensity"), INTENSITIES)
def test_inverses(curve, intensity):
    intervals = np.array([0.01, 0.3, 2.0, 5.0, 15.0])
    level = curve.level(intervals)
    marginal = intervals * (np.vectorize(intensity)(intervals) - level)
    assert curve.interval_at_level(level) == pytest.approx(intervals, rel=1e-9)
    assert curve.interval_at_marginal(marginal) == pytest.approx(intervals, rel=1e-9)


def test_distance_is_to_the_nearest_depot_across_the_date_line():
    distance = distance_to_nearest(
        np.array([[0, 179.5], [90, 0]]), np.array([[0, -179.5], [0, 170]])
    )
    assert distance == pytest.approx([111.195, 10007.56], rel=1e-5)
