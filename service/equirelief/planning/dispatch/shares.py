"""Dividing the districts whose delivery fits no vehicle into shares that do."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from equirelief.errors import TooLargeError
from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.fleet import Fleet
from equirelief.model.timeline import CLOSED, ROUNDING, Timeline
from equirelief.planning.dispatch.vehicles import MAX_PLACES, MAX_VEHICLE_DISTRICT_DAYS
from equirelief.solvers.dispatch.reachable import is_rested, is_stocked

#: A delivery beyond the whole stock is cut where these parts of the stock end.
_OF_THE_STOCK = np.array([1 / 2, 3 / 4, 7 / 8, 1.0])


class Shares(NamedTuple):
    """For each share, its district and its part of that district. A district's shares adjoin."""

    district: IntArray
    part: FloatArray

    @classmethod
    def whole(cls, size: int) -> "Shares":
        return cls(np.arange(size), np.ones(size))

    @property
    def first(self) -> IntArray:
        """Each district's first share."""
        return np.flatnonzero(np.diff(self.district, prepend=-1))

    @property
    def is_divided(self) -> bool:
        return bool(self.district.size > self.district[-1] + 1)

    def any_of(self, marks: BoolArray) -> BoolArray:
        """By district, from rows by share."""
        return np.logical_or.reduceat(marks, self.first)

    def same_as(self, other: "Shares") -> bool:
        return np.array_equal(self.district, other.district) and np.allclose(self.part, other.part)


def shares_for(timeline: Timeline, fleet: Fleet) -> Shares:
    """Whole loads of the largest vehicle that can get there and be paid for, and a remainder.

    A delivery that falls due and exceeds all the stock is divided too, so that some are served.
    Nobody is divided, so a district where one person's part fits no vehicle stays whole.
    """
    people = timeline.problem.beneficiaries
    is_able = (fleet.gets_there_on & (timeline.days != CLOSED)).any(axis=2)
    if timeline.has_money_limit:
        is_paid = is_able & (fleet.trip_costs <= timeline.limits.funds[-1])
        is_able = np.where(is_paid.any(axis=0), is_paid, is_able)
    largest = np.where(is_able, [[kind.capacity] for kind in fleet.kinds], 0.0).max(axis=0)
    loads = np.divide(fleet.load, largest, np.ones_like(largest), where=largest > 0.0)
    is_divided = (loads > 1.0 + ROUNDING) & (people >= loads)
    counts = np.where(is_divided, np.ceil(loads * (1.0 - ROUNDING / 2.0)), 1.0)
    _check_size(counts, timeline, fleet)
    full = np.where(is_divided, 1.0 / loads.clip(1.0), 1.0)
    in_persons = np.floor(people * full * (1.0 + ROUNDING / 2.0)) / people.clip(1.0)
    full = np.where(is_divided & (in_persons * counts >= 1.0), in_persons, full)
    district = np.repeat(np.arange(people.size), counts.astype(np.int64))
    part = full[district]
    part[counts.cumsum().astype(np.int64) - 1] = 1.0 - full * (counts - 1.0)
    is_carried = (largest > 0.0) & (is_divided | (loads <= 1.0 + ROUNDING))
    served = _served_by_the_stock(timeline, fleet) * is_carried
    # A stock of many loads is used up well enough by whole ones.
    served *= served * np.diff(_OF_THE_STOCK).min() < people * full
    if not served.any():
        return Shares(district, part)
    parts = np.split(part, Shares(district, part).first[1:])
    for k in np.flatnonzero(served):
        parts[k] = _cut(parts[k], people[k], served[k])
    sizes = np.array([own.size for own in parts])
    _check_size(sizes.astype(float), timeline, fleet)
    return Shares(np.repeat(np.arange(people.size), sizes), np.concatenate(parts))


def _served_by_the_stock(timeline: Timeline, fleet: Fleet) -> FloatArray:
    """How many people all the stock would serve, where that is not all who fall due; or else 0."""
    stock = np.inf if timeline.available is None else timeline.available[-1] + fleet.on_board
    people = timeline.problem.beneficiaries
    if timeline.daily_need is None or not 0.0 < stock < np.inf:
        return np.zeros(people.size)
    stocks = timeline.daily_need * timeline.covered / stock
    is_due = timeline.waits(np.zeros_like(timeline.pinned))[1] > 0
    is_due |= (timeline.covered - timeline.waited < timeline.horizon) | timeline.pinned.any(axis=1)
    is_beyond = ~(is_stocked(timeline, fleet) & is_rested(timeline)).any(axis=1) & (stocks > 1.0)
    served = np.floor(people / stocks.clip(1.0) * (1.0 + ROUNDING / 2.0))
    return np.asarray(served * (is_beyond & is_due))


def _cut(parts: FloatArray, people: float, served: float) -> FloatArray:
    """A district's parts, cut again so that its first shares take exactly the whole stock.

    Any such district can then take it all, and the nearest does. With shares of other sizes a plan
    would tour the country to fit in one person more. The smaller ones leave a choice.
    """
    ends = parts.cumsum() * people
    cuts = np.unique(np.ceil(served * _OF_THE_STOCK))
    is_new = np.abs(cuts[:, None] - ends).min(axis=1) > ROUNDING * people
    return np.diff(np.sort([0.0, *ends, *cuts[is_new]])) / people


def _check_size(counts: FloatArray, timeline: Timeline, fleet: Fleet) -> None:
    shares, cells = counts.sum(), len(fleet.vehicles) * timeline.horizon
    most = min(MAX_PLACES - (len(fleet.time) - counts.size), MAX_VEHICLE_DISTRICT_DAYS // cells)
    if shares > max(most, counts.size):
        raise TooLargeError.at(
            "/districts",
            f"Deliveries too large for one load divide the {counts.size:,} districts into "
            f"{shares:,.0f} shares, and the limit for these means and days is {most:,}. The "
            f"largest district alone needs {counts.max():,.0f} loads. Check that the capacity and "
            "the loads are in the same unit, top up for fewer days, or plan a part of the list.",
        )


def divided(timeline: Timeline, fleet: Fleet, shares: Shares) -> tuple[Timeline, Fleet]:
    """With each share as a district of its own."""
    timeline, part = timeline.reordered(shares.district), shares.part
    people = timeline.problem.beneficiaries * part
    people = np.where(np.isclose(people, people.round(), 1e-12, 0.0), people.round(), people)
    timeline = replace(
        timeline,
        problem=replace(timeline.problem, beneficiaries=people),
        daily_need=None if timeline.daily_need is None else timeline.daily_need * part,
    )
    fleet = fleet.reordered(shares.district)
    least = None if fleet.least_load is None else fleet.least_load * part
    return timeline, replace(fleet, load=fleet.load * part, least_load=least)


def spread_promises(promised: BoolArray, shares: Shares) -> BoolArray:
    """A promise to a district is kept by any of its shares, so they take its dates in turn."""
    counts = np.bincount(shares.district)[shares.district]
    place = np.arange(counts.size) - shares.first[shares.district]
    promised = promised[shares.district]
    return np.asarray(
        promised & ((promised.cumsum(axis=1) - 1) % counts[:, None] == place[:, None])
    )
