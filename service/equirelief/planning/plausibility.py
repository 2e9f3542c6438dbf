"""Warnings for input that is valid and surely wrong. None of them changes a plan."""

from collections.abc import Iterator, Sequence

import numpy as np

from equirelief.model import costs
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.geography import misplaced
from equirelief.planning.columns import Columns, depot_points
from equirelief.planning.notices import notice
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import CostModel, District, Situation

#: No district is served again and again from further away.
_LONGEST_KM = 3000.0
#: No road is this many times the straight line, but a length in metres is a thousand times it.
_WILDEST_DETOUR = 100.0
#: Below this, rounding and the exact place of the depot explain any difference.
_SHORT_KM = 5.0
_LONGEST_WAIT = 1000.0


def doubts(request: Situation, columns: Columns) -> Iterator[Notice]:
    """What looks wrong in a request."""
    yield from _about_geography(columns, request.cost_model)
    yield from _about_bounds(request, columns)


def doubts_about_table(districts: Sequence[District]) -> Iterator[Notice]:
    """What looks wrong in districts that have no depot yet."""
    return _about_geography(Columns(districts), CostModel.model_validate({}))


def _about_geography(columns: Columns, model: CostModel) -> Iterator[Notice]:
    yield from _about_places(columns, depot_points(model))
    if "distance" in columns.given:
        yield from _about_distances(columns, model)


def _about_places(columns: Columns, depots: FloatArray) -> Iterator[Notice]:
    """Coordinates that are missing in disguise, swapped or far from the rest."""
    if not {"latitude", "longitude"} <= columns.given:
        return
    points, districts = columns.points, columns.districts
    if (at_zero := (points == 0.0).all(axis=1)).any():
        message = (
            "The point 0,0 is in the Atlantic, and usually stands for missing coordinates: {}. "
            "Correct them, or leave them out."
        )
        yield notice("point_at_zero", message, districts, at_zero)
    located = ~np.isnan(points).any(axis=1) & ~at_zero
    if not located.any():
        return
    # Among very few districts, the depots help to say which of them is the odd one.
    known = np.vstack([points[located], depots]) if located.sum() < 3 else points[located]
    found = misplaced(points[located], known)
    evidence = "the point lies far from the rest, and among them the other way round."
    if found.swapped.any() and depots.size and misplaced(depots, known).swapped.all():
        found = misplaced(points[located], points[located][found.swapped])
        evidence = (
            "they lie far from the depot and the other sites, and among them the other way "
            "round. If they are right, then the depot and those others are swapped."
        )
    swapped, remote = (_among(located, faulty) for faulty in found)
    if swapped.any():
        message = f"Latitude and longitude seem to be swapped for {{}}: {evidence}"
        yield notice("coordinates_swapped", message, districts, swapped)
    if remote.any():
        message = "Far from all the rest: {}. Check the coordinates, and their signs."
        yield notice("location_remote", message, districts, remote)
    if (sound := located & ~swapped & ~remote).any():
        yield from _about_depots(depots, points[sound], districts, sound)


def _among(part: BoolArray, found: BoolArray) -> BoolArray:
    whole = np.zeros_like(part)
    whole[part] = found
    return whole


def _about_depots(
    depots: FloatArray, sites: FloatArray, districts: Sequence[District], served: BoolArray
) -> Iterator[Notice]:
    swapped, remote = misplaced(depots, sites)
    for code, faulty, cause in (
        (
            "depot_swapped",
            swapped,
            "and among them the other way round. Latitude and longitude seem to be swapped, in "
            "the depot or in all of the sites",
        ),
        ("depot_remote", remote, "so check its coordinates, and their signs"),
    ):
        if faulty.any():
            latitude, longitude = depots[faulty.argmax()]
            message = f"The depot at {latitude:g},{longitude:g} lies far from {{}}, {cause}."
            yield notice(code, message, districts, served)


def _about_distances(columns: Columns, model: CostModel) -> Iterator[Notice]:
    districts, priced_by_km = columns.districts, np.isnan(columns.read("cost"))
    km = np.where(priced_by_km, columns.read("distance"), np.nan)
    if not (given := ~np.isnan(km)).any():
        return
    straight = np.full_like(km, np.nan)
    if model.depots and (located := ~np.isnan(columns.points).any(axis=1)).any():
        straight[located] = costs.distance_to_nearest(columns.points[located], depot_points(model))

    in_metres = (km > _LONGEST_KM) | (km > _WILDEST_DETOUR * np.maximum(straight, 1.0))
    if in_metres.any():
        message = (
            "Distances are in km, but these look like metres: {}. "
            f"The longest is {np.nanmax(km):,.0f}."
        )
        whole_column = 2 * in_metres.sum() > given.sum()
        yield notice("distance_in_metres", message, districts, given if whole_column else in_metres)
    if (too_short := km < 0.9 * straight - _SHORT_KM).any():
        message = (
            "The distance is shorter than the straight line to the nearest depot for {}. Check "
            "the distance, its unit and the coordinates."
        )
        yield notice("distance_too_short", message, districts, too_short)
    by_air = _measured_by_air(km, straight)
    if "detour" not in model.model_fields_set:
        by_air |= priced_by_km & ~given
    if by_air.any():
        message = (
            "A straight line stands among road distances for {}, which makes a visit there look "
            "too cheap. Give the distance by road, or leave it out and set cost_model.detour."
        )
        yield notice("straight_line_among_roads", message, districts, by_air)


def _measured_by_air(km: FloatArray, straight: FloatArray) -> BoolArray:
    """Distances that equal the straight line, where most are well above it."""
    comparable = ~np.isnan(km) & (straight > _SHORT_KM)
    detour = km[comparable] / straight[comparable]
    if not detour.size or np.median(detour) < 1.2:
        return np.zeros_like(comparable)
    return _among(comparable, np.abs(detour - 1.0) < 0.02)


def _about_bounds(request: Situation, columns: Columns) -> Iterator[Notice]:
    for field in ("min_interval", "max_interval"):
        default = getattr(request, field) or 0.0
        if (field in columns.given or default > _LONGEST_WAIT) and (
            long := columns.filled(field, default) > _LONGEST_WAIT
        ).any():
            message = (
                f"The {field} is over {_LONGEST_WAIT:,.0f} time units for {{}}. In days that is "
                "years: check that it is in the same unit of time as the budget."
            )
            yield notice("interval_very_long", message, columns.districts, long)


def doubts_about_waits(districts: Sequence[District], interval: FloatArray) -> Iterator[Notice]:
    """A plan that visits some districts, but only once in years."""
    if (long := np.isfinite(interval) & (interval > _LONGEST_WAIT)).any():
        message = (
            f"The wait between visits is up to {interval[long].max():,.0f} time units for {{}}. "
            "In days that is years: check that the budget and the costs are in the same money, "
            "and that the budget is per day."
        )
        yield notice("wait_very_long", message, districts, long)
