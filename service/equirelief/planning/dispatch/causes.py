"""Why a district gets no visit, or waits too long, and what would help."""

from typing import NamedTuple

import numpy as np

from equirelief.model.fleet import NO_ROAD, Fleet
from equirelief.model.timeline import CLOSED, ROUNDING, Timeline
from equirelief.planning.plain_numbers import plain
from equirelief_schemas.dispatch import Reason


class Cause(NamedTuple):
    reason: Reason
    message: str


def fleet_cause(fleet: Fleet, k: int) -> Cause | None:
    """Why no vehicle can ever visit district k, if none can."""
    if fleet.can_visit[:, k].any():
        return None
    capacity = np.array([kind.capacity for kind in fleet.kinds])
    carries = fleet.load[k] <= capacity * (1.0 + ROUNDING)
    if not carries.any():
        return Cause(
            "too_heavy",
            f"Its load of {plain(fleet.load[k])} fits no vehicle; the largest takes "
            f"{plain(capacity.max())}. Give it a smaller load, split it into several "
            "districts, or add a larger vehicle.",
        )
    minutes = fleet.quickest_visit[:, k]
    has_road = minutes < NO_ROAD * np.array([kind.pace for kind in fleet.kinds])
    which = "" if carries.all() else " that can carry its load"
    if not (has_road & carries).any():
        return Cause(
            "no_road",
            f"No road leads there and back from the depot of a vehicle{which}. Check the nulls in "
            "travel, or add a depot on its side.",
        )
    hours = np.ceil(minutes[has_road & carries].min() / 6.0) / 10.0
    return Cause(
        "too_far",
        f"Going there and back, with its stop of {plain(fleet.service[k])} minutes, takes "
        f"{hours:.1f} hours, which is more than the day of any vehicle{which} allows. Add a nearer "
        "depot, a faster vehicle or a longer day.",
    )


def why_unserved(timeline: Timeline, fleet: Fleet | None, k: int, levels_down: bool) -> Cause:
    """``levels_down`` is whether the plan may leave a district out for equality's sake alone."""
    if not timeline.problem.share[k]:
        return Cause("no_beneficiaries", "Nobody there is in need.")
    if cause := _never_possible(timeline, fleet, k):
        return cause
    if not timeline.districts.cumulated[timeline.waited[k] + timeline.horizon]:
        return Cause("no_need", "On this deprivation curve it suffers nothing within the horizon.")
    if fleet is not None and not _has_direct_road(fleet, k):
        return Cause(
            "no_road",
            "It can be reached only by stopping at other districts both ways, and no tour that "
            "was found does so. Give the way to and from the depot in travel.",
        )
    equality = ", or leaving it out makes the plan more equal" if levels_down else ""
    return Cause(
        "outranked",
        f"The search found no better plan with a visit to it: the means relieve more elsewhere"
        f"{equality}. To have it visited, give it a max_interval or a pinned date, or add means.",
    )


def _has_direct_road(fleet: Fleet, k: int) -> bool:
    return any(
        min(fleet.time[kind.depot, k], fleet.time[k, kind.depot]) < NO_ROAD for kind in fleet.kinds
    )


def why_late(timeline: Timeline, fleet: Fleet | None, k: int, days: int, least: int) -> Cause:
    """``least`` is how late it would be if it had all the means to itself."""
    if cause := _never_possible(timeline, fleet, k):
        return cause
    districts = timeline.districts
    overdue = max(0, int(districts.waited[k] - districts.max_gap[k]))
    already = f"It was {overdue} day(s) overdue on day 0. " if overdue else ""
    if days == overdue:
        return Cause("overdue", f"{already}It is visited on that day.")
    if days > least:
        return Cause(
            "outranked",
            f"{already}The search found no way to keep every max_interval with these means. Add "
            "means, or lengthen some.",
        )
    if districts.min_gap[k] > districts.max_gap[k]:
        return Cause(
            "min_interval",
            "Visits are whole days apart, and no such gap is short enough. Lengthen its "
            "max_interval.",
        )
    return Cause(
        "closed",
        f"{already}No visit is possible when one falls due, because of closed days, pins, "
        "vehicles that are off, or money that has yet to arrive. Open a day, or lengthen its "
        "max_interval.",
    )


def _never_possible(timeline: Timeline, fleet: Fleet | None, k: int) -> Cause | None:
    is_open, limits, districts = timeline.days[k] != CLOSED, timeline.limits, timeline.districts
    if fleet is not None and (cause := fleet_cause(fleet, k)):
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
    is_open &= np.arange(timeline.horizon) + districts.waited[k] >= districts.min_gap[k]
    if not is_open.any():
        return Cause("min_interval", "Its min_interval lasts beyond its last open day. Shorten it.")
    if fleet is not None:
        is_open &= fleet.can_visit_on[k]
        if not is_open.any():
            return Cause(
                "no_vehicle", "No vehicle that can go there works on its open days. Open a day."
            )
    cost = limits.visit_cost[k] if fleet is None else fleet.cheapest_visit[k]
    if cost > (funds := limits.funds[is_open].max()):
        return Cause(
            "over_limit",
            f"One visit costs at least {plain(cost)}, and only {plain(funds)} has "
            "arrived by its last open day. Raise the budget or the reserve.",
        )
    return None
