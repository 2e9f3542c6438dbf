"""What keeps a district from ever being visited, whatever the plan, and the least remedy."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.fleet import NO_ROAD, Fleet
from equirelief.model.reach import Reach
from equirelief.model.timeline import CLOSED, Timeline
from equirelief.planning.plain_numbers import counted, plain, plain_at_least
from equirelief.solvers.dispatch import reachable
from equirelief_schemas.dispatch import Reason

_LONGEST_TRIP = 92


class Cause(NamedTuple):
    reason: Reason
    message: str


NOBODY = Cause("no_beneficiaries", "Nobody there is in need.")


class Obstacles:
    """``kinds`` are the ids of the fleet's kinds."""

    def __init__(self, timeline: Timeline, fleet: Fleet | None, kinds: Sequence[str] = ()) -> None:
        self.timeline, self.fleet = timeline, fleet
        people = timeline.problem.beneficiaries
        self.roadblocks = None if fleet is None else Roadblocks(fleet, kinds, people)
        self._served = cache(lambda: reachable.can_be_served(timeline, fleet))
        self._rested = reachable.is_rested(timeline)
        self._affordable = reachable.is_affordable(timeline, fleet)
        self._stocked = reachable.is_stocked(timeline, fleet)

    def never_possible(self, k: int) -> Cause | None:
        timeline, fleet, limits = self.timeline, self.fleet, self.timeline.limits
        is_open = timeline.days[k] != CLOSED
        if self.roadblocks is not None and (cause := self.roadblocks.cause(k)):
            return cause
        if not is_open.any():
            return Cause("closed", "It is closed on every day. Open a day, or plan further ahead.")
        for resource, capacity in zip(timeline.problem.resources, limits.capacity, strict=False):
            if resource.per_visit[k] > capacity:
                return Cause(
                    "over_limit",
                    f"One visit takes {plain(resource.per_visit[k])} of {resource.name}, and a "
                    f"day has {plain(capacity)}. Raise that limit.",
                )
        if fleet is not None and not (is_open & fleet.can_visit_on[k]).any():
            return _no_vehicle(fleet, k, timeline.horizon)
        is_open &= True if fleet is None else fleet.can_visit_on[k]
        if not (is_open & self._rested[k]).any():
            most = timeline.waited[k] + np.flatnonzero(is_open)[-1]
            return Cause(
                "min_interval",
                f"Its min_interval lasts beyond the last day on which it could be visited. Shorten "
                f"it to {most} or less, or plan further ahead.",
            )
        is_open &= self._rested[k]
        if not (is_open & self._affordable[k]).any():
            cost = limits.visit_cost[k] if fleet is None else fleet.cheapest_visit[k]
            return Cause(
                "over_limit",
                f"One visit costs at least {plain_at_least(cost)}, and only "
                f"{plain(limits.funds[is_open].max())} has arrived by its last open day. Raise the "
                "budget or the reserve.",
            )
        if not (is_open & self._affordable[k] & self._stocked[k]).any():
            return Cause(
                "no_stock",
                "The warehouse never has enough to top it up. Add stock, give fewer cover_days, or "
                "list its parts as sites of their own.",
            )
        if fleet is not None and not fleet.is_metric and not self._served()[k]:
            return Cause(
                "no_road",
                "Every tour to it is too dear, or stops at other sites on the way for which a "
                "day has no room. Set pass_through, or give the direct way in travel.",
            )
        return None


def _no_vehicle(fleet: Fleet, k: int, horizon: int) -> Cause:
    days = min(filter(None, (int(reach.least_days[k]) for reach in fleet.reach)), default=1)
    if days == 1:
        message = "No vehicle that can go there works on its open days."
        return Cause("no_vehicle", f"{message} Open a day, or give fewer days off.")
    remedy = "Plan further ahead." if days > horizon else "Open days, or give fewer days off."
    return Cause(
        "no_vehicle",
        f"It needs a trip of {days} days, and no vehicle that can go there works so many in a row "
        f"round a day on which it is open. {remedy}",
    )


class Roadblocks:
    """Finds the rule that is in the way by lifting one at a time."""

    def __init__(
        self, fleet: Fleet, kinds: Sequence[str], people: FloatArray | None = None
    ) -> None:
        """A district that nothing reaches is not divided, so its ``people`` tell if it could be."""
        self.fleet, self.kinds = fleet, kinds
        each = fleet.load / (1.0 if people is None else people.clip(1.0))
        self.carries = fleet.carries | (each <= [[kind.capacity] for kind in fleet.kinds])
        self._least_days = cache(self._trip_days)

    def _trip_days(self, index: int, longer: bool, any_hour: bool, any_night: bool) -> IntArray:
        """Each district's shortest trip for a kind, with some rules lifted; 0 if there is none."""
        terrain, fleet = self.fleet.reach[index].terrain, self.fleet
        if any_hour:
            terrain = terrain._replace(opening=np.tile([0.0, np.inf], (fleet.service.size, 1)))
        if any_night:
            is_district = np.arange(len(fleet.time)) < fleet.service.size
            terrain = terrain._replace(
                sleeps_at=terrain.sleeps_at | (fleet.gets_to[index] & is_district)
            )
        return Reach(terrain, _LONGEST_TRIP if longer else fleet.kinds[index].max_days).least_days

    def _shortest(self, able: BoolArray, k: int, *lifted: bool) -> tuple[int, int] | None:
        """The days and the kind of the shortest trip."""
        trips = ((int(self._least_days(n, *lifted)[k]), n) for n in np.flatnonzero(able).tolist())
        return min((trip for trip in trips if trip[0]), default=None)

    def _named(self, index: int) -> str:
        return f" for '{self.kinds[index]}'" if len(self.kinds) > 1 else ""

    def cause(self, k: int) -> Cause | None:
        fleet = self.fleet
        in_reach = [reach.least_days[k] > 0 for reach in fleet.reach] & self.carries[:, k]
        if in_reach.any() or fleet.can_visit_on[k].any():
            return None
        if not fleet.gets_to[:, k].any():
            message = "None of the fleet's kinds is among its vehicles. Add one that can get there."
            return Cause("no_access", message)
        able = fleet.gets_to[:, k] & self.carries[:, k]
        if not able.any():
            load = fleet.load[k] if fleet.least_load is None else fleet.least_load[k]
            largest = max(
                kind.capacity
                for kind, gets in zip(fleet.kinds, fleet.gets_to[:, k], strict=True)
                if gets
            )
            return Cause(
                "too_heavy",
                f"Its load of {plain(load)} fits no vehicle, even if it is divided among its "
                f"people; the largest that can go there takes {plain(largest)}. Check that both "
                "are in the same unit, or add a larger vehicle.",
            )
        which = "" if able.all() else " that may go there with its load"
        able &= fleet.quickest_visit[:, k] < NO_ROAD * np.array([kind.pace for kind in fleet.kinds])
        if not able.any():
            return Cause(
                "no_road",
                f"No road leads there and back from the depot of a vehicle{which}. Check the roads "
                "and their closures, or the nulls in travel, or add a depot on its side.",
            )
        return self._on_the_way(able, k, which)

    def _on_the_way(self, able: BoolArray, k: int, which: str) -> Cause:
        fleet, trip = self.fleet, self._shortest(able, k, True, False, False)
        longer = ""
        if trip:
            days, named = trip[0], self._named(trip[1])
            longer = f"It needs a trip of {days} days: set max_days to {days}{named}."
        if fleet.opening is not None and (found := self._shortest(able, k, not trip, True, False)):
            (days, index), other = found, ""
            if trip:
                other = f" Or else set max_days to {trip[0]}{self._named(trip[1])}."
            elif days > fleet.kinds[index].max_days:
                other = f" It needs a longer trip too: set max_days to {days}{self._named(index)}."
            return Cause("opening_hours", self._about_hours(index, k) + other)
        minutes = np.where(able, fleet.quickest_visit[:, k], np.inf)
        if (minutes <= [kind.minutes for kind in fleet.kinds]).any():
            return Cause(
                "no_road",
                "Every way there and back goes through some other site twice, and a tour stops "
                "at each that it passes. Set pass_through, or give the direct way in travel.",
            )
        hours = np.ceil(minutes.min() / 6.0) / 10.0
        lead = (
            f"Going there and back, with its stop of {plain(fleet.service[k])} minutes, takes "
            f"{hours:.1f} hours, which is more than the day of any vehicle{which} allows."
        )
        is_lengthened = trip and fleet.kinds[trip[1]].max_days == 1
        if not is_lengthened and (found := self._shortest(able, k, not trip, False, True)):
            message = (
                f"{lead} A trip of {counted(found[0], 'day')} would reach it, but no night is "
                f"allowed where it would need one. Allow overnight there or on the way. {longer}"
            )
            return Cause("no_overnight", message.strip())
        remedy = "Add a nearer depot, a faster vehicle or a longer day."
        if longer:
            return Cause("too_far", f"{lead} {longer} Or else a{remedy[1:]}")
        nights = "Nights would not help, as no chain of sites a day apart leads there."
        bed = "Or else add places to sleep, as sites with no people."
        return Cause("too_far", f"{lead} {nights} {remedy} {bed}")

    def _about_hours(self, index: int, k: int) -> str:
        fleet, kind = self.fleet, self.fleet.kinds[index]
        assert fleet.opening is not None
        (opens, closes), stop = fleet.opening[k], fleet.service[k]
        if closes - opens < stop:
            return f"It is open for less than its stop of {plain(stop)} minutes. Open it longer."
        soonest = kind.leaves + fleet.reach[index].soonest(k)
        if soonest + stop > closes:
            return (
                f"It closes at {_clock(closes)}, and no stop there can end before "
                f"{_clock(np.ceil(soonest + stop))}. Keep it open until then, or leave earlier."
            )
        return (
            f"It opens at {_clock(opens)}, too late for a vehicle to end its day in time. Open it "
            "earlier, or leave later."
        )


def _clock(minutes: float) -> str:
    return f"{int(minutes // 60):02}:{int(minutes % 60):02}"
