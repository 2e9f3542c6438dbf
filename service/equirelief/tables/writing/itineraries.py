"""A tour as its crew lives it: places by name, times on the clock, nights and loadings."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from equirelief.planning.dispatch.joined_stops import halts_of
from equirelief.tables.writing.wording import amount, counted
from equirelief_schemas.dispatch import Dispatch, DispatchRequest
from equirelief_schemas.fleet import Stop, Tour
from equirelief_schemas.problem import Depot

MINUTES_IN_A_DAY = 24 * 60


class Place(NamedTuple):
    name: str
    latitude: float | None = None
    longitude: float | None = None


class Step(NamedTuple):
    """The start or the end of a tour, a stop, or a site that it only drives through."""

    place: Place
    #: Into the vehicle's day. None where it only drives through.
    minutes: float | None
    #: What the crew does there. For a stop, what there is to say besides, if anything.
    words: str
    stop: Stop | None = None


def vehicle_name(tour: Tour) -> str:
    return f"{tour.vehicle} {tour.unit}"


def is_round_trip(tour: Tour) -> bool:
    """Whether it leaves its own depot and is back there."""
    return (tour.start, tour.end, tour.start_depot, tour.end_depot) == (None, None, None, None)


def visits_by_day(plan: Dispatch) -> list[int]:
    """As the sheets list them, where the answer counts each share."""
    counts = [day.visits for day in plan.days]
    for tour, halts in zip(plan.tours, halts_of(plan.tours), strict=True):
        counts[tour.day] -= len(tour.stops) - len(halts)
    return counts


def ends_at(tour: Tour) -> float:
    return tour.departure + 60.0 * tour.hours


class Itineraries:
    def __init__(self, plan: Dispatch, request: DispatchRequest) -> None:
        halts = list(zip(plan.tours, halts_of(plan.tours), strict=True))
        #: With one stop wherever the vehicle halts, however many shares it serves there.
        self.tours = [
            tour.model_copy(update={"stops": [halt.as_one for halt in own]}) for tour, own in halts
        ]
        self._halts = {
            (tour.day, halt.stops[0].id, halt.stops[0].share): halt
            for tour, own in halts
            for halt in own
        }
        self.districts = {district.id: district for district in request.districts}
        self.kinds = {kind.id: kind for kind in request.fleet or ()}
        self.units = {supply.id: supply.unit for supply in request.supplies or ()}
        self._depots = request.cost_model.depots or []

    def after_midnight(self, tour: Tour, minutes: float) -> int:
        """Minutes on the clock, from those into the vehicle's day."""
        hour, minute = map(int, self.kinds[tour.vehicle].leaves.split(":"))
        return 60 * hour + minute + round(minutes)

    def clock(self, tour: Tour, minutes: float) -> str:
        """Such as "07:30", or "01:15 +1" after the next midnight."""
        days, time = divmod(self.after_midnight(tour, minutes), MINUTES_IN_A_DAY)
        return f"{time // 60:02}:{time % 60:02}" + (f" +{days}" if days else "")

    def start(self, tour: Tour) -> Place:
        return self._place(tour, tour.start, tour.start_depot)

    def end(self, tour: Tour) -> Place:
        return self._place(tour, tour.end, tour.end_depot)

    def _place(self, tour: Tour, site: str | None, depot: int | None = None) -> Place:
        if site is not None:
            district = self.districts[site]
            return Place(district.name or site, district.latitude, district.longitude)
        name = "Depot" if depot is None else f"Depot {depot}"
        if (own := self._depot(tour, depot)) is None:
            return Place(name)
        return Place(own.name or name, own.latitude, own.longitude)

    def _depot(self, tour: Tour, depot: int | None) -> Depot | None:
        """None if it is only a row of the travel matrices."""
        number = self.kinds[tour.vehicle].depot if depot is None else depot
        return self._depots[number] if number < len(self._depots) else None

    def _called(self, tour: Tour, depot: int | None) -> str:
        """A depot, within a sentence."""
        if (own := self._depot(tour, depot)) and own.name:
            return own.name
        return "the depot" if depot is None else f"depot {depot}"

    def steps(self, tour: Tour) -> Iterator[Step]:
        yield Step(self.start(tour), tour.departure, self._leaving(tour))
        for stop in tour.stops:
            yield from self._passing(tour, stop.via)
            yield Step(self._place(tour, stop.id), stop.arrival, self._remarks(tour, stop), stop)
        yield from self._passing(tour, tour.via)
        if tour.end is not None:
            words = f"Night at {self.end(tour).name}"
        else:
            verb = "Back at" if tour.end_depot is None else "At"
            words = f"{verb} {self._called(tour, tour.end_depot)}"
        yield Step(self.end(tour), ends_at(tour), words)

    def _leaving(self, tour: Tour) -> str:
        if tour.start is not None and tour.start == tour.end and not tour.stops:
            return f"Stay at {self.start(tour).name}"
        if tour.start is not None:
            return f"Leave {self.start(tour).name}" + ("" if tour.stops else ": travel only")
        depot = self._called(tour, tour.start_depot)
        if tour.start_depot is not None:
            return f"{'Refill at' if tour.load else 'Leave'} {depot}"
        loads = tour.load and self.kinds[tour.vehicle].loading_minutes
        words = f"{'Load at' if loads else 'Leave'} {depot}"
        return words + ("" if tour.stops else ": travel only")

    def _passing(self, tour: Tour, sites: list[str]) -> Iterator[Step]:
        for place in (self._place(tour, site) for site in sites):
            yield Step(place, None, f"Drive through {place.name}")

    def _remarks(self, tour: Tour, stop: Stop) -> str:
        remarks = [f"{part.capitalize()}."] if (part := self.part(tour, stop)) else []
        people, in_all = self.people(stop), self.districts[stop.id].beneficiaries
        if in_all - people >= 0.5:
            remarks.append(f"For {people:,.0f} of the {in_all:,.0f} there.")
        if wait := round(stop.wait):
            there = self.clock(tour, stop.arrival - stop.wait)
            remarks.append(f"There at {there}; wait {counted(wait, 'minute')}.")
        if closes := self.districts[stop.id].closes:
            remarks.append(f"Closes at {closes}.")
        return " ".join(remarks)

    def part(self, tour: Tour, stop: Stop) -> str | None:
        """Which of the vehicle's deliveries there that day it is, if it makes several."""
        halt = self._halts[tour.day, stop.id, stop.share]
        return f"delivery {halt.number} of {halt.of}" if halt.of > 1 else None

    def people(self, stop: Stop) -> float:
        """Plans of earlier releases have whole sites, and do not say."""
        return self.districts[stop.id].beneficiaries if stop.people is None else stop.people

    def load(self, stop: Stop) -> float:
        loads = stop.load, self.districts[stop.id].load, self.people(stop)
        return next(load for load in loads if load is not None)

    def supply(self, name: str) -> str:
        return f"{name} ({self.units[name]})"

    def told(self, tour: Tour, step: Step) -> str:
        """A step in one line, such as "09:35 Hill school. Delivery 2 of 5. 8,000 L of water."."""
        time = "" if step.minutes is None else f"{self.clock(tour, step.minutes)} "
        if step.stop is None:
            return f"{time}{step.words}."
        delivered = step.stop.delivered.items()
        goods = ", ".join(f"{amount(n)} {self.units[name]} of {name}" for name, n in delivered)
        sentences = f"{time}{step.place.name}.", step.words, goods and f"{goods}."
        return " ".join(filter(None, sentences))

    def on_board(self) -> list[dict[str, float]]:
        """What each tour leaves with, by supply: all that is handed over until it next loads."""
        ahead: dict[tuple[str, int], Counter[str]] = {}
        carried = []
        for tour in reversed(self.tours):
            if tour.end is None or (tour.vehicle, tour.unit) not in ahead:
                ahead[tour.vehicle, tour.unit] = Counter()
            for stop in tour.stops:
                ahead[tour.vehicle, tour.unit].update(stop.delivered)
            carried.append({name: float(n) for name, n in ahead[tour.vehicle, tour.unit].items()})
        return carried[::-1]
