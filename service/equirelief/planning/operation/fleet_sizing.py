"""A fleet for the sites: its depots, how long its trips are, and how many vehicles it takes."""

import math
from collections import Counter
from itertools import groupby
from string import ascii_uppercase
from typing import Any

import numpy as np

from equirelief.errors import TooLargeError
from equirelief.model.arrays import FloatArray, IntArray
from equirelief.model.fleet import Fleet
from equirelief.model.geography import misplaced
from equirelief.planning.columns import Columns
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.idle import pointing_into, without_idle
from equirelief.planning.dispatch.matrix_labels import depots_in
from equirelief.planning.dispatch.vehicles import (
    MAX_VEHICLE_DISTRICT_DAYS,
    MAX_VEHICLES,
    build_fleet,
)
from equirelief.planning.operation.depots import choose_depots, depot_at, middle_of
from equirelief.planning.operation.draft import Draft
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.plan import Notice
from equirelief_schemas.suggest import SuggestRequest

_HOURS, _SPEED, _SERVICE_MINUTES, _LONGEST_TRIP, _MOST_KINDS = 10.0, 40.0, 30.0, 7, 12
#: A truck's load in litres or kilograms, and the units of which it takes a thousandth as many.
_CAPACITY, _LARGE_UNITS = 10_000.0, {"t", "mt", "ton", "tonne", "m3", "m³"}
#: The part of its hours that a vehicle can be counted on to fill.
_FILLED = 0.8
#: A supply is heavy, as water is, if a truck holds no more days of it for one person than this.
_HEAVY = 3000.0

_Kind = dict[str, Any]


def suggest_fleet(draft: Draft, asked: SuggestRequest, periods: FloatArray) -> None:
    """``periods`` are the days between visits, for each of the draft's districts."""
    sketches: list[_Kind] = draft.body.pop("fleet", None) or [{}]
    is_pattern = len(sketches) == 1 and not sketches[0].keys() & {"count", "depot", "off", "away"}
    if any(district.service_minutes is None for district in draft.districts):
        draft.guess("/service_minutes", _SERVICE_MINUTES)
    usual = _usual(draft, asked)
    if not (asked.travel or asked.cost_model.depots):
        named = 1 + max(n for s in sketches for n in (s.get("depot", 0), *s.get("refills_at", ())))
        counts = range(1, _MOST_KINDS + 1) if is_pattern else range(named, named + 1)
        # What is heavy is not hauled for days, so far sites get a depot of their own.
        daily = sum(own.per_person_day * own.load_per_unit for own in asked.supplies or ())
        reach = {"max_days": 1} if daily and usual["capacity"] <= _HEAVY * daily else {}
        draft.guess("/cost_model/depots", _depots(draft, usual | reach | sketches[0], counts))
    if is_pattern:
        kinds = [usual | sketches[0] | own for own in _for_each_depot(draft, sketches[0])]
        sketches = [
            sketches[0] | {"id": k["id"]} if "id" in sketches[0] else sketches[0] for k in kinds
        ]
    else:
        names = [f"truck {letter}" for letter in ascii_uppercase] if sketches[1:] else ["truck"]
        kinds = [usual | {"id": name} | own for own, name in zip(sketches, names, strict=False)]
    request, fleet = _trial(draft, kinds)
    period_of = dict(zip((d.id for d in draft.districts), periods.tolist(), strict=True))
    sizes = _sizes(fleet, np.array([period_of[d.id] for d in request.districts]))
    kept = [n for n, size in enumerate(sizes) if size or not is_pattern] or [0]
    draft.body["fleet"] = [dict(sketches[n]) for n in kept]
    for place, n in enumerate(kept):
        for field, value in _sized(kinds[n], *sizes[n] or (1, 1)).items():
            draft.guess(f"/fleet/{place}/{field}", value)
    _within_limits(draft, asked, len(request.districts))


def _sized(kind: _Kind, count: int, days: int) -> _Kind:
    """The count covers any vehicle that is off or away, and a trip under way is not cut short."""
    named = [one.get("unit", 1) for one in (*kind.get("off", ()), *kind.get("away", ()))]
    sized = kind | {"count": max([count, *named])}
    if not kind.get("away"):
        sized["max_days"] = days
    return {field: value for field, value in sized.items() if (field, value) != ("max_days", 1)}


def _usual(draft: Draft, asked: SuggestRequest) -> _Kind:
    dates = Dates(draft.body["start_date"], draft.body["horizon"])
    closed = dates.marks([asked.closed])[0] | dates.on_weekdays([asked.closed_weekdays])[0]
    runs = [len(list(days)) for is_closed, days in groupby(closed.tolist()) if not is_closed]
    usual: _Kind = {"hours": _HOURS, "max_days": min(_LONGEST_TRIP, max(runs, default=1))}
    if not (asked.roads or (asked.travel and asked.travel.durations)):
        usual["speed"] = _SPEED
    if supplies := asked.supplies:
        is_large = supplies[0].unit.lower().removesuffix("s") in _LARGE_UNITS
        usual["capacity"] = (
            _CAPACITY / 1000.0 if is_large and supplies[0].load_per_unit == 1.0 else _CAPACITY
        )
    return usual


def _trial(draft: Draft, kinds: list[_Kind], **changes: Any) -> tuple[DispatchRequest, Fleet]:
    whole = draft.request(fleet=kinds, **changes)
    with pointing_into(whole, request := without_idle(whole)):
        fleet = build_fleet(request, Dates(request.start_date, request.horizon))[0]
    assert fleet is not None
    return request, fleet


def _depots(draft: Draft, kind: _Kind, counts: range) -> list[dict[str, float | None]]:
    """Sites whose coordinates look wrong get none."""
    first = [middle_of([d for d in draft.districts if d.beneficiaries])]
    kind = {n: v for n, v in kind.items() if n not in ("depot", "refills_at", "away")}
    open_to_all = [
        d.model_copy(update={"vehicles": None}) if d.vehicles else d for d in draft.districts
    ]
    model = draft.body.get("cost_model", {}) | {"depots": first}
    request, fleet = _trial(draft, [{"id": "any"} | kind], cost_model=model, districts=open_to_all)
    columns = Columns(request.districts)
    people, is_suspect = (
        columns.read("beneficiaries"),
        np.any(misplaced(columns.points, columns.points), axis=0),
    )
    sites = choose_depots(fleet, people, (people > 0.0) & ~is_suspect, counts)
    return [depot_at(request.districts[k]) for k in sites]


def _for_each_depot(draft: Draft, pattern: _Kind) -> list[_Kind]:
    """As few kinds as the districts' own lists of vehicles call for, each at every depot."""
    request = draft.request()
    depots = (
        depots_in(request, request.travel)
        if request.travel
        else len(request.cost_model.depots or ())
    )
    homes = [n for n in range(depots) if n not in pattern.get("refills_at", ())] or [0]
    names = [pattern["id"]] if "id" in pattern else []
    barred = [d.vehicles for d in draft.districts if d.beneficiaries and d.vehicles and not names]
    while barred:
        names.append(Counter(name for own in barred for name in own).most_common(1)[0][0])
        barred = [own for own in barred if names[-1] not in own]
    pairs = [(name, n) for name in names or ["truck"] for n in homes][:_MOST_KINDS]
    ids = [
        name if len(homes) == 1 else f"{name[:250]} {ascii_uppercase[homes.index(n)]}"
        for name, n in pairs
    ]
    for k, district in enumerate(draft.districts if len(homes) > 1 else ()):
        own = district.vehicles or []
        if more := [id for id, (name, _) in zip(ids, pairs, strict=True) if name in own]:
            draft.guess(
                f"/districts/{k}/vehicles", [*(name for name in own if name not in names), *more]
            )
    return [{"id": id, "depot": n} for id, (_, n) in zip(ids, pairs, strict=True)]


def _sizes(fleet: Fleet, periods: FloatArray) -> list[tuple[int, int] | None]:
    """Each kind's count and longest trip, for the sites that it gets to soonest. None with none."""
    days = np.array([reach.least_days for reach in fleet.reach])
    ways = [kind.pace * fleet.roads_of(kind)[0][kind.depot, : periods.size] for kind in fleet.kinds]
    nearest = np.where(days > 0, days + np.minimum(ways, 1e5) / 1e6, np.inf).argmin(axis=0)
    sizes: list[tuple[int, int] | None] = []
    for index, kind in enumerate(fleet.kinds):
        if not (
            sites := np.flatnonzero((nearest == index) & (days[index] > 0) & (periods < np.inf))
        ).size:
            sizes.append(None)
            continue
        longest = int(days[index, sites].max())
        longest = min(kind.max_days, longest + (longest > 1))  # A day in hand for stops on the way.
        daily = _vehicle_days(fleet, index, sites, periods, longest)
        sizes.append((max(1, math.ceil(daily / max(kind.works.mean(), 0.1))), longest))
    return sizes


def _vehicle_days(
    fleet: Fleet, index: int, sites: IntArray, periods: FloatArray, longest: int
) -> float:
    """For each day of the operation. Whole loads go straight there and back. For the rest, a trip
    goes to the furthest site that is left, and on to the nearest while it has time and room."""
    kind, least_days = fleet.kinds[index], fleet.reach[index].least_days[sites]
    time = fleet.roads_of(kind)[0]
    out, back = (
        np.minimum(kind.pace * way, least_days * kind.minutes / 2.0)
        for way in (time[kind.depot, sites], time[sites, kind.depot])
    )
    service, periods = fleet.service[sites], periods[sites]
    whole = np.ceil(fleet.load[sites] / kind.capacity * (1.0 - 1e-9) - 1.0).clip(0.0)
    load = fleet.load[sites] - whole * min(kind.capacity, 1e300)

    def days_for(minutes: Any, least: Any) -> Any:
        in_a_day = 1.0 / np.maximum(kind.minutes // np.maximum(minutes, 1.0), 1.0)
        return np.where(least > 1, np.maximum(least, np.ceil(minutes / kind.minutes)), in_a_day)

    total = float(
        (whole * days_for(kind.loading + out + service + back, least_days) / periods).sum()
    )
    is_left = np.ones(sites.size, dtype=bool)
    while is_left.any():
        first = at = int(np.where(is_left, out, -1.0).argmax())
        limit = kind.minutes * (longest * _FILLED if least_days[first] > 1 else 1.0)
        clock, room, period = kind.loading + out[at] + service[at], kind.capacity, math.inf
        while True:
            is_left[at], room, period = False, room - load[at], min(period, periods[at])
            more = kind.pace * time[sites[at], sites] + service
            fits = is_left & (clock + more + back <= limit) & (load <= room)
            if not fits.any():
                break
            clock += more[at := int(np.where(fits, more, np.inf).argmin())]
        total += float(days_for(clock + back[at], least_days[first])) / period
    return total / math.sqrt(_FILLED)


def _within_limits(draft: Draft, asked: SuggestRequest, size: int) -> None:
    kinds = draft.body["fleet"]
    free = [kind for n, kind in enumerate(kinds) if f"/fleet/{n}/count" in draft.suggested]
    most = min(MAX_VEHICLES, MAX_VEHICLE_DISTRICT_DAYS // (size * draft.body["horizon"]))
    if (needed := sum(kind["count"] for kind in kinds)) <= most or not free:
        return
    cause = f"It would take about {needed:,} vehicles, and a plan of this size may have {most:,}."
    if not (asked.means or asked.fleet):
        raise TooLargeError.at("/fleet", cause)
    room = most - needed + sum(kind["count"] - 1 for kind in free)
    wanted = sum(kind["count"] - 1 for kind in free)
    for kind in free:
        kind["count"] = 1 + max(room, 0) * (kind["count"] - 1) // max(wanted, 1)
    draft.warnings.append(
        Notice(code="fleet_too_small", message=f"{cause} Plan one area at a time.")
    )
