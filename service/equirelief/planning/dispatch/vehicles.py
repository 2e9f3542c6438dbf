"""From a request's fleet and roads to arrays."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from equirelief.errors import InvalidRequestError, TooLargeError
from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.fleet import NO_ROAD, Away, Fleet, VehicleKind
from equirelief.model.geography import km_between
from equirelief.model.reach import take_detours
from equirelief.planning.columns import Columns, depot_points, refuse_where
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.fleet_rules import check_rules
from equirelief.planning.dispatch.matrices import Matrices, read_and_check
from equirelief.planning.dispatch.road_matrices import road_matrices
from equirelief.planning.dispatch.supplies import Needs, cover_days, needs_of
from equirelief.planning.notices import notice
from equirelief_schemas.base import minutes_of
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.fleet import Vehicle
from equirelief_schemas.plan import Notice

MAX_PLACES = 3000
MAX_VEHICLES = 200
MAX_HORIZON = 92
MAX_VEHICLE_DISTRICT_DAYS = 5_000_000
MAX_PLACES_PASSED_THROUGH = 1200


def build_fleet(request: DispatchRequest, dates: Dates) -> tuple[Fleet | None, list[Notice]]:
    """The fleet, if there is one, and what was assumed or looks wrong."""
    if not (vehicles := request.fleet):
        if request.travel is not None and not any(other.fleet for other in request.what_if or ()):
            raise InvalidRequestError.at("/travel", "Roads are of use only with a fleet. Give one.")
        return None, []
    _check_size(request, vehicles)
    columns = Columns(request.districts)
    others: list[tuple[FloatArray, FloatArray]] = []
    profiles = [0] * len(vehicles)
    if request.roads is not None:
        if request.travel is not None:
            raise InvalidRequestError.at("/roads", "Give roads or travel, not both.")
        ((time, km), *others), profiles, warnings = road_matrices(request, request.roads, vehicles)
        is_timed = True
    elif request.travel is None:
        km = time = _straight_lines(request, columns)
        warnings, is_timed = [_about_straight_lines(request)], False
    else:
        matrices, warnings = read_and_check(request, request.travel, columns)
        is_timed = matrices.minutes is not None
        time, km = _by_road(matrices)
    _check_vehicles(request, vehicles, len(time) - len(request.districts), is_timed)
    check_rules(request, vehicles, len(time) - len(request.districts))
    needs = needs_of(request, dates)
    kinds = tuple(
        replace(_kind(request, vehicle, dates, is_timed, needs), profile=profile)
        for vehicle, profile in zip(vehicles, profiles, strict=True)
    )
    people, least_load = columns.read("beneficiaries"), None
    load = columns.filled("load", people)
    if needs is not None:
        cover = cover_days(request, columns)
        load, least_load = people * needs.load * cover, people * needs.load * cover.clip(0, 1)
    service = columns.filled("service_minutes", request.service_minutes)
    fleet = Fleet(
        kinds,
        time,
        km,
        service,
        load,
        request.travel is None and request.roads is None,
        *_rules_of_places(request, vehicles, len(time)),
        least_load,
        tuple(others),
    )
    return fleet, [*warnings, *_doubts(request, vehicles, is_timed), *_about_rules(request, fleet)]


def with_detours(request: DispatchRequest, fleet: Fleet) -> tuple[Fleet, IntArray]:
    """The fleet on its quickest ways, by places that all kinds reach, and each next place."""
    if len(fleet.time) > MAX_PLACES_PASSED_THROUGH:
        raise TooLargeError.at(
            "/pass_through",
            f"It takes at most {MAX_PLACES_PASSED_THROUGH:,} districts and depots. For more, give "
            "a matrix of the quickest ways, as a routing engine makes it.",
        )
    time, km = fleet.time.copy(), fleet.km.copy()
    ahead = take_detours(time, km, np.asarray(fleet.gets_to.all(axis=0)))
    return replace(fleet, time=time, km=km), ahead


def _rules_of_places(
    request: DispatchRequest, vehicles: list[Vehicle], places: int
) -> tuple[BoolArray | None, BoolArray, FloatArray | None]:
    """Access, nights and opening hours."""
    districts, access, opening = request.districts, None, None
    if any(district.vehicles is not None for district in districts):
        access = np.ones((len(vehicles), places), dtype=bool)
        for row, vehicle in zip(access, vehicles, strict=True):
            row[: len(districts)] = [
                d.vehicles is None or vehicle.id in d.vehicles for d in districts
            ]
    overnight = np.zeros(places, dtype=bool)
    overnight[: len(districts)] = [district.overnight is not False for district in districts]
    if any(district.opens or district.closes for district in districts):
        # A day may run past midnight, so a district with no closing time closes two days on.
        hours = [
            (minutes_of(d.opens or "00:00"), minutes_of(d.closes or "48:00")) for d in districts
        ]
        opening = np.array(hours, dtype=float)
    return access, overnight, opening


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
        "longer. Give a road file as roads, or a road matrix as travel.",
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
            faults.append(
                (f"/fleet/{n}/speed", "Give a speed in km/h, or roads, or travel.durations.")
            )
        if vehicle.cost_per_km and not has_km(request):
            faults.append((f"/fleet/{n}/cost_per_km", "It needs travel.distances."))
    if faults:
        raise InvalidRequestError.of(faults)


def _kind(
    request: DispatchRequest, vehicle: Vehicle, dates: Dates, is_timed: bool, needs: Needs | None
) -> VehicleKind:
    size, capacity = len(request.districts), vehicle.capacity or math.inf
    if vehicle.volume and needs and needs.volume:  # Every delivery is equally dense.
        capacity = min(capacity, vehicle.volume * needs.load / needs.volume)
    closed = dates.marks([vehicle.closed, request.closed]).any(axis=0)
    off: dict[int, BoolArray] = {}
    for entry in vehicle.off or ():
        off[entry.unit - 1] = off.get(entry.unit - 1, False) | dates.marks([entry.dates])[0]
    rows = {district.id: k for k, district in enumerate(request.districts)} if vehicle.away else {}
    return VehicleKind(
        count=vehicle.count,
        depot=size + vehicle.depot,
        minutes=60.0 * vehicle.hours,
        pace=1.0 if is_timed or vehicle.speed is None else 60.0 / vehicle.speed,
        capacity=capacity,
        cost_per_km=vehicle.cost_per_km,
        cost_per_tour=vehicle.cost_per_tour,
        works=~(closed | dates.on_weekdays([request.closed_weekdays])[0]),
        max_days=vehicle.max_days,
        cost_per_night=vehicle.cost_per_night,
        leaves=float(minutes_of(vehicle.leaves)),
        loading=vehicle.loading_minutes,
        refills=tuple(size + n for n in sorted(set(vehicle.refills_at or ()) - {vehicle.depot})),
        off=off,
        away={a.unit - 1: Away(rows[a.at], a.days_out, a.load) for a in vehicle.away or ()},
    )


def _about_rules(request: DispatchRequest, fleet: Fleet) -> Iterator[Notice]:
    vehicles, supplies = request.fleet or [], request.supplies or []
    fleets = [vehicles, *(other.fleet or [] for other in request.what_if or ())]
    known = {vehicle.id for fleet_ in fleets for vehicle in fleet_}
    named = [set(district.vehicles or ()) - known for district in request.districts]
    if unknown := sorted(set().union(*named)):
        message = "No kind of the fleet is called {kinds}, which is named among the vehicles of {}."
        concerned, kinds = np.array(list(map(bool, named))), ", ".join(unknown[:5])
        yield notice("vehicles_unknown", message, request.districts, concerned, kinds=kinds)
    if any(v.volume for v in vehicles) and not any(s.volume_per_unit for s in supplies):
        message = "A vehicle's volume limits nothing, since no supply has a volume_per_unit."
        yield Notice(code="volume_unused", message=message)
    smallest = min(kind.capacity for kind in fleet.kinds)
    if supplies and 0.0 < fleet.load.sum() < 0.01 * smallest < math.inf:
        message = (
            "A full delivery to every site would not fill a hundredth of one vehicle. Check "
            "that the capacity and the supplies' load_per_unit are in the same unit."
        )
        yield Notice(code="need_implausible", message=message)


def _doubts(request: DispatchRequest, vehicles: list[Vehicle], is_timed: bool) -> Iterator[Notice]:
    if is_timed and any(vehicle.speed for vehicle in vehicles):
        message = "Every vehicle takes the times of travel.durations; the speeds were not used."
        if request.roads:
            message = (
                "A vehicle's speed is not used on roads: set its profile, or the roads' speeds."
            )
        yield Notice(code="speed_unused", message=message)
    if request.roads is None and any(vehicle.profile for vehicle in vehicles):
        yield Notice(code="profile_unused", message="A vehicle's profile counts only with roads.")
    if "service_minutes" not in request.model_fields_set and any(
        d.service_minutes is None for d in request.districts
    ):
        message = "No service_minutes is given, so stops were taken to need no time at all."
        yield Notice(code="service_time_assumed", message=message)
    is_free = not any(v.cost_per_km or v.cost_per_tour or v.cost_per_night for v in vehicles)
    if is_free and (request.budget, request.reserve) != (None, None):
        message = (
            "The money limits nothing: with a fleet only tours cost money, and no vehicle has a "
            "cost_per_km, a cost_per_tour or a cost_per_night."
        )
        yield Notice(code="budget_unused", message=message)
