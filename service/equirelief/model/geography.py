"""Points on the globe, as rows of latitude and longitude in degrees."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import pdist, squareform

from equirelief.model.arrays import BoolArray, FloatArray

EARTH_RADIUS_KM = 6371.0088

# A point is out of place when it is this many times further out than half of the others…
_OUTLYING = 4.0
_NEVER_OUTLYING_KM = 50.0
# …and swapping its coordinates brings it this many times nearer.
_NEARER = 4.0
# With no such explanation it takes much more, since real operations do have remote sites.
_REMOTE = 20.0
_NEVER_REMOTE_KM = 1500.0


def on_unit_sphere(points: FloatArray) -> FloatArray:
    latitude, longitude = np.radians(points).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])


def chord_to_km(chord: FloatArray) -> FloatArray:
    """Great-circle km between points that are ``chord`` apart on the unit sphere."""
    km = np.asarray(chord / 2.0)  # The rest is in place, since it may be a large matrix.
    np.arcsin(np.minimum(km, 1.0, out=km), out=km)
    km *= 2.0 * EARTH_RADIUS_KM
    return km


def km_between(points: FloatArray) -> FloatArray:
    """Great-circle km from each point to each, (N, N)."""
    return np.asarray(squareform(chord_to_km(pdist(on_unit_sphere(points)))))


class Misplaced(NamedTuple):
    """For each point, whether it seems to be swapped, or else is implausibly far away."""

    swapped: BoolArray
    remote: BoolArray


def misplaced(points: FloatArray, others: FloatArray) -> Misplaced:
    """Judge ``points`` by where most of ``others`` lie. Medians keep bad ones from counting."""
    around = on_unit_sphere(others)
    middle = np.median(around, axis=0)
    middle = around[np.linalg.norm(around - middle, axis=1).argmin()]

    def km_out(vectors: FloatArray) -> FloatArray:
        return chord_to_km(np.linalg.norm(vectors - middle, axis=1))

    radius = np.quantile(km_out(around), 0.5, method="lower")
    km, km_if_swapped = km_out(on_unit_sphere(points)), km_out(on_unit_sphere(points[:, ::-1]))
    outlying = km > max(_OUTLYING * radius, _NEVER_OUTLYING_KM)
    swapped = outlying & (np.abs(points[:, 1]) <= 90.0) & (_NEARER * km_if_swapped < km)
    return Misplaced(swapped, ~swapped & (km > max(_REMOTE * radius, _NEVER_REMOTE_KM)))
