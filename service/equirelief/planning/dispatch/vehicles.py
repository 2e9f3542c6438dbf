"""From a request's fleet and roads to arrays."""

import math
from collections.abc import Iterator

import numpy as np

from equirelief.errors import InvalidRequestError, TooLargeError
from equirelief.model.arrays import FloatArray
from equirelief.model.fleet import NO_ROAD, Fleet, VehicleKind
from equirelief.model.geography import km_between
from equirelief.planning.columns import Columns, depot_points, refuse_where
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.matrices import Matrices, doubts_about_matrices, read_matrices
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.fleet import Vehicle
from equirelief_schemas.plan import Notice

MAX_PLACES = 3000
MAX_VEHICLES = 200
MAX_HORIZON = 92
MAX_VEHICLE_DISTRICT_DAYS = 5_000_000


def build_fleet(request: DispatchRequest, dates: Dates) -> tuple[Fleet | None, list[Notice]]:
    """The fleet, if there is one, and what was assumed or looks wrong."""
    if not (vehicles := request.fleet):
        if request.travel is not None and not any(other.fleet for other in request.what_if or ()):
            raise InvalidRequestError.at("/travel", "Roads are of use only with a fleet. Give one.")
        return None, []
    _check_size(request, vehicles)
    columns = Columns(request.districts)
    if request.travel is None:
        km = time = _straight_lines(request, columns)
        warnings, is_timed = [_about_straight_lines(request)], False
    else:
        matrices = read_matrices(request, request.travel)
        warnings, is_timed = (
            list(doubts_about_matrices(request, columns, matrices)),
            matrices.minutes is not None,
        )
        time, km = _by_road(matrices)
    _check_vehicles(request, vehicles, len(time) - len(request.districts), is_timed)
    kinds = tuple(_kind(vehicle, len(request.districts), dates, is_timed) for vehicle in vehicles)
    service = columns.filled("service_minutes", request.service_minutes)
    load = columns.filled("load", columns.read("beneficiaries"))
    fleet = Fleet(kinds, time, km, service, load, is_metric=request.travel is None)
    return fleet, [*warnings, *_doubts(request, vehicles, is_timed)]


def has_km(request: DispatchRequest) -> bool:
    return bool(request.fleet) and (request.travel is None or request.travel.distances is not None)


def _check_size(request: DispatchRequest, vehicles: list[Vehicle]) -> None:
    size, count = len(request.districts), sum(vehicle.count for vehicle in vehicles)
    places = size + len(request.cost_model.depots or ())
    for pointer, what, value, most in (
        ("/districts", "districts and depots", places, MAX_PLACES),
        ("/fleet", "vehicles", count, MAX_VEHICLES),
        ("/horizon", "days", request.horizon, MAX_HORIZON),
        (
            "/fleet",
            "vehicles × districts × days",
            count * size * request.horizon,
            MAX_VEHICLE_DISTRICT_DAYS,
        ),
    ):
        if value > most:
            raise TooLargeError.at(
                pointer,
                f"{value:,} {what} are more than the limit of {most:,} for a plan with tours.",
            )


def _straight_lines(request: DispatchRequest, columns: Columns) -> FloatArray:
    for field, missing in zip(("latitude", "longitude"), np.isnan(columns.points).T, strict=True):
        refuse_where(missing, field, "Tours need every district's coordinates, or else travel.")
    if not request.cost_model.depots:
        raise InvalidRequestError.at("/cost_model/depots", "Tours need at least one depot.")
    km = km_between(np.vstack([columns.points, depot_points(request.cost_model)]))
    km *= request.cost_model.detour
    return km


def _about_straight_lines(request: DispatchRequest) -> Notice:
    detour = request.cost_model.detour
    stretched = f" times {detour:g}" if detour != 1.0 else ""
    return Notice(
        code="straight_line_distances",
        message=f"Distances are straight lines{stretched}, not roads, so real tours may take much "
        "longer. Give the road matrix as travel.",
    )


def _by_road(matrices: Matrices) -> tuple[FloatArray, FloatArray]:
    """Time and km. Where only one is given, it stands for the other."""
    minutes, km = matrices
    time = km if minutes is None else minutes
    km = time if km is None else km
    assert time is not None and km is not None  # noqa: PT018
    closed = np.isnan(time) | np.isnan(km)
    return np.where(closed, NO_ROAD, np.minimum(time, NO_ROAD)), np.where(closed, 0.0, km)


def _check_vehicles(
    request: DispatchRequest, vehicles: list[Vehicle], depots: int, is_timed: bool
) -> None:
    faults = []
    for n, vehicle in enumerate(vehicles):
        if any(vehicle.id == earlier.id for earlier in vehicles[:n]):
            faults.append((f"/fleet/{n}/id", f"Another kind has the id '{vehicle.id}' too."))
        if vehicle.depot >= depots:
            faults.append((f"/fleet/{n}/depot", f"The depots are numbered from 0 to {depots - 1}."))
        if vehicle.speed is None and not is_timed:
            faults.append((f"/fleet/{n}/speed", "Give a speed in km/h, or travel.durations."))
        if vehicle.cost_per_km and not has_km(request):
            faults.append((f"/fleet/{n}/cost_per_km", "It needs travel.distances."))
    if faults:
        raise InvalidRequestError.of(faults)


def _kind(vehicle: Vehicle, size: int, dates: Dates, is_timed: bool) -> VehicleKind:
    return VehicleKind(
        count=vehicle.count,
        depot=size + vehicle.depot,
        minutes=60.0 * vehicle.hours,
        pace=1.0 if is_timed or vehicle.speed is None else 60.0 / vehicle.speed,
        capacity=vehicle.capacity or math.inf,
        cost_per_km=vehicle.cost_per_km,
        cost_per_tour=vehicle.cost_per_tour,
        works=~dates.marks([vehicle.closed])[0],
    )


def _doubts(request: DispatchRequest, vehicles: list[Vehicle], is_timed: bool) -> Iterator[Notice]:
    if is_timed and any(vehicle.speed for vehicle in vehicles):
        message = "Every vehicle takes the times of travel.durations; the speeds were not used."
        yield Notice(code="speed_unused", message=message)
    if "service_minutes" not in request.model_fields_set and any(
        d.service_minutes is None for d in request.districts
    ):
        message = "No service_minutes is given, so stops were taken to need no time at all."
        yield Notice(code="service_time_assumed", message=message)
    is_free = not any(vehicle.cost_per_km or vehicle.cost_per_tour for vehicle in vehicles)
    if is_free and (request.budget, request.reserve) != (None, None):
        message = (
            "The money limits nothing: with a fleet only tours cost money, and no vehicle has a "
            "cost_per_km or a cost_per_tour."
        )
        yield Notice(code="budget_unused", message=message)
