"""The cost of a visit, from geography."""

import numpy as np
from scipy.spatial import KDTree

from equirelief.model.arrays import FloatArray

EARTH_RADIUS_KM = 6371.0088


def visit_cost(
    beneficiaries: FloatArray,
    distance: FloatArray,
    slope: FloatArray,
    *,
    base: float,
    per_distance: float,
    per_beneficiary: float,
    terrain_weight: float,
    terrain_exponent: float,
) -> FloatArray:
    """d = base + per_distance·distance + per_beneficiary·(1 + β tan(slope)^ρ)·w, in degrees."""
    terrain = 1.0 + terrain_weight * np.tan(np.radians(slope)) ** terrain_exponent
    return base + per_distance * distance + per_beneficiary * terrain * beneficiaries


def distance_to_nearest(sites: FloatArray, depots: FloatArray) -> FloatArray:
    """Great-circle km from each site (K, 2) to its nearest depot (D, 2), as latitude, longitude.

    The nearest point on the sphere is also the nearest through it, so a k-d tree finds it.
    """
    chord, _ = KDTree(_on_unit_sphere(depots)).query(_on_unit_sphere(sites))
    return np.asarray(2.0 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2.0, 1.0)))


def _on_unit_sphere(points: FloatArray) -> FloatArray:
    latitude, longitude = np.radians(points).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
