"""The stops of the closed days: what was planned, what was reported, and so what happened."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate, pairwise
from typing import Any, TypeVar

from equirelief.errors import InvalidRequestError
from equirelief.model.timeline import Timeline
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.joined_stops import halts_of
from equirelief.planning.dispatch.supplies import needs_of
from equirelief.planning.editing import given, with_fields
from equirelief.planning.notices import label
from equirelief.planning.operation.standing import Standing
from equirelief.planning.plain_numbers import plain
from equirelief_schemas.advance import (
    AdvanceRequest,
    MadeVisit,
    NamedVisit,
    VehicleDay,
    Whereabouts,
)
from equirelief_schemas.dispatch import Dispatch
from equirelief_schemas.history import PastVisit

_Named = TypeVar("_Named", bound=NamedVisit)


@dataclass
class Stop:
    visit: PastVisit
    #: What it takes of a vehicle's capacity: as planned, and once it is settled, as it went.
    load: float
    #: Its tour's place in the plan.
    tour: int | None = None
    #: Which of its vehicle's halts at the site that day it belongs to, from 1.
    delivery: int = 1
    #: The entry of the request that says how it went.
    named_at: str | None = None

    @property
    def outcome(self) -> tuple[int | None, str, str]:
        return self.tour, self.visit.id, self.visit.status


class Stops:
    """Refuses whatever names no stop, district, vehicle or supply of the plan."""

    def __init__(
        self, asked: AdvanceRequest, plan: Dispatch, timeline: Timeline, through: date
    ) -> None:
        self._asked, self._plan, self._through = asked, plan, through
        request = self._request = asked.request
        self._districts = {district.id: district for district in request.districts}
        self._supplies = {supply.id: supply for supply in request.supplies or ()}
        self._shares = {
            own.id: list(pairwise(accumulate((share.people for share in own.shares), initial=0.0)))
            for own in plan.visits
        }
        self._stops = list(self._on_tours() if request.fleet else self._by_date(timeline))
        self._at: dict[tuple[str, date], list[Stop]] = defaultdict(list)
        for stop in self._stops:
            self._at[stop.visit.id, stop.visit.date].append(stop)

    def settled(self, standings: dict[str, Standing]) -> list[Stop]:
        """In order of date. ``standings`` is brought up to date."""
        asked, sheets = self._asked, self._asked.sheets
        for n, place in enumerate(asked.whereabouts or ()):
            self._check_vehicle(f"/whereabouts/{n}", place)
            if place.at is not None:
                self._check_district(f"/whereabouts/{n}/at", place.at)
        for at, named in self._entries("missed", asked.missed, sheets.missed if sheets else ()):
            for stop in self._named(at, named):
                _miss(stop, named.reason)
        for at, made in self._entries("partial", asked.partial, sheets.partial if sheets else ()):
            self._shorten(at, made, self._named(at, made))
        for n, lost in enumerate(asked.breakdowns or ()):
            self._lose_day(f"/breakdowns/{n}", lost)
        extra = self._entries("extra", asked.extra, sheets.extra if sheets else ())
        stops = sorted(
            [*self._stops, *(self._extra(*entry) for entry in extra)], key=lambda s: s.visit.date
        )
        for stop in stops:
            standing = standings[stop.visit.id]
            if self._supplies and stop.visit.status != "missed":
                self._weigh(stop, standing)
            standings[stop.visit.id] = standing.after(stop.visit)[0]
        for one, other in pairwise(stops):
            if other.tour is not None and one.outcome == other.outcome:
                other.visit = with_fields(other.visit, joined=True)
        return stops

    def _on_tours(self) -> Iterator[Stop]:
        tours = self._plan.tours
        for number, (tour, halts) in enumerate(zip(tours, halts_of(tours), strict=True)):
            driven = halts if tour.date <= self._through else ()
            for delivery, stop in ((halt.number, own) for halt in driven for own in halt.stops):
                fields = given(
                    vehicle=tour.vehicle, unit=tour.unit, delivered=stop.delivered or None
                )
                visit = self._visit(tour.date, stop.id, stop.share, **fields)
                load = self._load(visit) if stop.load is None else stop.load
                yield Stop(visit, load, number, delivery)

    def _by_date(self, timeline: Timeline) -> Iterator[Stop]:
        dates = Dates(self._request.start_date, timeline.horizon)
        needs, visited = (
            needs_of(self._request, dates),
            dates.marks([v.dates for v in self._plan.visits]),
        )
        loads = timeline.deliveries(visited)
        for k, day in zip(*visited.nonzero(), strict=True):
            amounts = needs.amounts(loads.item(k, day)) if needs and loads is not None else None
            yield Stop(
                self._visit(dates.all[day], self._plan.visits[k].id, None, delivered=amounts), 0.0
            )

    def _visit(self, day: date, id: str, share: int | None, **fields: Any) -> PastVisit:
        people, among = self._districts[id].beneficiaries, None
        if share is not None:
            among = list(self._shares[id][share])
            people = among[1] - among[0]
        fields = given(share=share, among=among, **fields)
        return PastVisit.model_construct(date=day, id=id, status="done", people=people, **fields)

    def _load(self, visit: PastVisit) -> float:
        district = self._districts[visit.id]
        if district.load is None or not district.beneficiaries:
            return district.load or visit.people or 0.0
        return district.load * (visit.people or 0.0) / district.beneficiaries

    def _entries(
        self, field: str, own: Sequence[_Named] | None, from_sheets: Sequence[_Named]
    ) -> Iterator[tuple[str, _Named]]:
        for n, named in enumerate(own or ()):
            self._check_date(f"/{field}/{n}", named.date)
            yield f"/{field}/{n}", named
        for n, named in enumerate(from_sheets):
            if self._request.start_date <= named.date <= self._through:
                yield f"/sheets/{field}/{n}", named

    def _check_date(self, at: str, day: date) -> None:
        if not (start := self._request.start_date) <= day <= self._through:
            detail = f"{day} is not among the days being closed, {start} to {self._through}."
            raise InvalidRequestError.at(f"{at}/date", detail)

    def _check_district(self, at: str, id: str) -> None:
        if id not in self._districts:
            raise InvalidRequestError.at(at, f"No district has the id '{id}'.")

    def _check_vehicle(self, at: str, named: NamedVisit | VehicleDay | Whereabouts) -> None:
        counts = {kind.id: kind.count for kind in self._request.fleet or ()}
        if named.vehicle is not None and (named.unit or 1) > counts.get(named.vehicle, 0):
            detail = (
                f"The fleet has no vehicle '{named.vehicle}' with the number {named.unit or 1}."
            )
            raise InvalidRequestError.at(f"{at}/vehicle", detail)

    def _named(self, at: str, named: NamedVisit) -> list[Stop]:
        self._check_district(f"{at}/id", named.id)
        self._check_vehicle(at, named)
        name, that_day = label(self._districts[named.id]), self._at.get((named.id, named.date), [])
        if not that_day:
            planned = next(own.dates for own in self._plan.visits if own.id == named.id)
            dates = (
                f"Its dates are {', '.join(map(str, planned[:6]))}." if planned else "It has none."
            )
            raise InvalidRequestError.at(
                at, f"The plan has no visit to {name} on {named.date}. {dates}"
            )
        stops = [
            stop
            for stop in that_day
            if named.share in (None, stop.visit.share or 0)
            and named.vehicle in (None, stop.visit.vehicle)
            and named.unit in (None, stop.visit.unit)
            and named.delivery in (None, stop.delivery)
        ]
        if not stops:
            detail = f"No stop at {name} on {named.date} is of that share, vehicle and delivery."
            raise InvalidRequestError.at(at, detail)
        for stop in stops:
            is_repeated = "missed" in at and stop.visit.status == "missed"
            if stop.named_at and not is_repeated:
                detail = f"The stop at {name} on {named.date} is named in {stop.named_at} too."
                raise InvalidRequestError.at(at, detail)
            stop.named_at = at
        return stops

    def _check_made(self, at: str, made: MadeVisit, people: float) -> None:
        for name in (made.delivered or {}).keys() - self._supplies.keys():
            known = f"They are {', '.join(self._supplies)}." if self._supplies else "It has none."
            detail = f"'{name}' is not among the request's supplies. {known}"
            raise InvalidRequestError.at(f"{at}/delivered", detail)
        if (made.people or 0.0) > people * (1.0 + 1e-9):
            detail = f"It is more than the {plain(people)} people whom the visit was for."
            raise InvalidRequestError.at(f"{at}/people", detail)

    def _shorten(self, at: str, made: MadeVisit, stops: list[Stop]) -> None:
        """Several stops share what was reported, in proportion to what was planned."""
        if not made.delivered and made.people is None:
            raise InvalidRequestError.at(
                at, "Say what was delivered, or how many people were served."
            )
        people = sum(stop.visit.people or 0.0 for stop in stops)
        self._check_made(at, made, people)
        served = 1.0 if made.people is None or not people else min(1.0, made.people / people)
        planned = {
            n: sum((s.visit.delivered or {}).get(n, 0.0) for s in stops) for n in self._supplies
        }
        real = {name: amount * served for name, amount in planned.items()} | (made.delivered or {})
        is_short = served < 1.0 or any(real[n] < planned[n] * (1.0 - 1e-9) for n in planned)
        for stop in stops:
            if not served or (is_short and real and not any(real.values())):
                _miss(stop, made.reason)
                continue
            own = stop.visit.delivered or {}
            amounts = {
                name: real[name] * (own.get(name, 0.0) / whole if whole else 1.0 / len(stops))
                for name, whole in planned.items()
            }
            stop.load *= served
            stop.visit = with_fields(
                stop.visit,
                status="partial" if is_short else "done",
                reason=made.reason,
                people=served * (stop.visit.people or 0.0),
                delivered=amounts or None,
            )

    def _lose_day(self, at: str, lost: VehicleDay) -> None:
        self._check_date(at, min(lost.date, self._through))
        self._check_vehicle(at, lost)
        for stop in self._stops:
            visit = stop.visit
            if (visit.vehicle, visit.unit, visit.date) == (lost.vehicle, lost.unit, lost.date):
                if stop.named_at and visit.status != "missed":
                    detail = f"The vehicle did not move, but {stop.named_at} has it make a stop."
                    raise InvalidRequestError.at(at, detail)
                _miss(stop, visit.reason or lost.reason or "breakdown")

    def _extra(self, at: str, made: MadeVisit) -> Stop:
        self._check_district(f"{at}/id", made.id)
        self._check_vehicle(at, made)
        count = len(self._shares[made.id])
        if (made.share or 0) >= max(count, 1):
            detail = f"The plan's shares of this district are numbered up to {max(count - 1, 0)}."
            raise InvalidRequestError.at(f"{at}/share", detail)
        visit = self._visit(made.date, made.id, made.share if count else None)
        self._check_made(at, made, visit.people or 0.0)
        unit = made.vehicle and (made.unit or 1)
        fields = given(reason=made.reason, people=made.people, delivered=made.delivered)
        visit = with_fields(visit, status="extra", vehicle=made.vehicle, unit=unit, **fields)
        return Stop(visit, self._load(visit))

    def _weigh(self, stop: Stop, standing: Standing) -> None:
        """The supplies go out as one load, so a short one counts by its part of that load."""
        visit, supplies = stop.visit, self._supplies.values()
        need = standing.need(visit)
        amounts = {s.id: need * s.per_person_day for s in supplies} | (visit.delivered or {})
        stop.load = sum(amounts[s.id] * s.load_per_unit for s in supplies)
        brought = stop.load / sum(s.per_person_day * s.load_per_unit for s in supplies)
        is_short = brought < need * (1.0 - 1e-6) and visit.people
        days = brought / (visit.people or 1.0) if is_short else None
        stop.visit = with_fields(visit, delivered=amounts, days=days)


def _miss(stop: Stop, reason: str | None) -> None:
    stop.load = 0.0
    stop.visit = with_fields(
        stop.visit, status="missed", reason=reason, people=None, delivered=None
    )
