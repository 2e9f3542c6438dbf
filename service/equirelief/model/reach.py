"""Where one kind of vehicle can get to, in how many days, and by which way.

Going out, each day starts from the nights that earlier days can reach. Coming back is the same
search on the reversed roads. A district can be served on a day that joins the two. Where a way
round is quicker, it passes through other districts, and stops at each.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import BoolArray, FloatArray, IntArray, kernel

#: The travel time where there is no road: longer than any day, yet safe to add and subtract.
NO_ROAD = 1e9
_NOWHERE = -1
#: The steps that a search for a way with no stop twice may take: for one district, and for all.
_STEPS_EACH, _STEPS_IN_ALL = 2000, 40_000

#: A journey lists each day's places, from where it wakes to where it sleeps.
Journey = list[list[int]]


class Terrain(NamedTuple):
    """Times are minutes into the vehicle's day. An infinite one is a place that is barred."""

    time: FloatArray
    pace: float
    minutes: float
    depot: int
    loading: float
    service: FloatArray  # By district.
    opening: FloatArray  # (K, 2).
    sleeps_at: BoolArray  # By place.
    passing: FloatArray  # By place: what it takes to go by way of it.
    is_symmetric: bool = False


class _Day(NamedTuple):
    """The least minutes between each place and an end of the day, and the next place on the way."""

    minutes: FloatArray
    came: IntArray
    is_end: BoolArray

    def way(self, place: int) -> list[int]:
        """From ``place`` to the end."""
        way = [place, self.came.item(place)]
        while not self.is_end.item(way[-1]):
            way.append(self.came.item(way[-1]))
        return way


@kernel
def _spread(
    time: FloatArray,
    backwards: bool,
    pace: float,
    ready: FloatArray,
    passing: FloatArray,
    limit: float,
    minutes: FloatArray,
    came: IntArray,
) -> None:
    """Dijkstra, from the places that are ``ready``. It lowers ``minutes`` and sets ``came``."""
    is_done = np.zeros(ready.size, dtype=np.bool_)
    for _ in range(ready.size):
        origin = ready.argmin()
        since, ready[origin], is_done[origin] = ready[origin], math.inf, True
        if since > limit or since == math.inf:
            break
        for place in range(ready.size):
            clock = since + pace * (time[place, origin] if backwards else time[origin, place])
            if clock < minutes[place]:
                minutes[place], came[place] = clock, origin
                if not is_done[place]:
                    ready[place] = min(ready[place], clock + passing[place])


@kernel
def take_detours(time: FloatArray, km: FloatArray, is_passable: BoolArray) -> IntArray:
    """Make every way the quickest one, by Floyd and Warshall. Returns each one's next place."""
    ahead = np.empty(time.shape, dtype=np.int64)
    for origin in range(len(time)):
        for place in range(len(time)):
            ahead[origin, place] = place
    for by in range(len(time)):
        for origin in range(len(time) if is_passable[by] else 0):
            for place in range(len(time) if time[origin, by] < NO_ROAD else 0):
                if time[origin, by] + time[by, place] < time[origin, place] * (1.0 - 1e-9):
                    time[origin, place] = time[origin, by] + time[by, place]
                    km[origin, place] = km[origin, by] + km[by, place]
                    ahead[origin, place] = ahead[origin, by]
    return ahead


def there_and_back(legs: FloatArray, per_leg: float, depot: int, passing: FloatArray) -> FloatArray:
    """The least sum of ``per_leg`` × legs and of what is passed, to each place and back."""
    both = np.full((2, len(legs)), np.inf)
    for backwards, least in zip((False, True), both, strict=True):
        ready = np.where(np.arange(len(legs)) == depot, 0.0, np.inf)
        _spread(legs, backwards, per_leg, ready, passing, np.inf, least, np.zeros(len(legs), int))
    return np.asarray(both.sum(axis=0))


class Reach:
    """Trips of up to ``max_days``, from the depot or else from where a vehicle wakes on day 0."""

    def __init__(self, terrain: Terrain, max_days: int, wakes_at: int | None = None) -> None:
        self.terrain, self.max_days, self.wakes_at = terrain, max_days, wakes_at
        self._steps_left = _STEPS_IN_ALL
        start = (terrain.depot, terrain.loading) if wakes_at is None else (wakes_at, 0.0)
        self._out, self._days_out = self._days(*start, backwards=False)
        self._back, self._days_back = self._days(terrain.depot, 0.0, backwards=True)
        self._ways: dict[int, list[int] | None] = {}

    def _days(self, place: int, clock: float, backwards: bool) -> tuple[list[_Day], IntArray]:
        """Each day until one adds nothing, and the first day that ends at each place; else -1."""
        terrain, places = self.terrain, np.arange(len(self.terrain.time))
        days, first_day = list[_Day](), np.full(places.size, _NOWHERE)
        fresh = places == place
        while len(days) < self.max_days and fresh.any():
            day = _Day(np.full(places.size, np.inf), np.full(places.size, _NOWHERE), fresh)
            if len(days) > 1:  # A vehicle may stay where it is, so earlier nights still count.
                day = _Day(days[-1].minutes.copy(), days[-1].came.copy(), days[-1].is_end | fresh)
            ready = np.where(fresh, 0.0 if days else clock, np.inf)
            # A matrix is far quicker to read by rows than by columns.
            roads = terrain.time, backwards and not terrain.is_symmetric, terrain.pace
            _spread(*roads, ready, terrain.passing, terrain.minutes, day.minutes, day.came)
            fresh = (day.minutes <= terrain.minutes) & terrain.sleeps_at & (first_day == _NOWHERE)
            first_day[fresh] = len(days)
            days.append(day)
        return days, first_day

    @property
    def nights(self) -> BoolArray:
        """The places where a night could be spent, as far as the way home goes."""
        return np.asarray((self._days_back != _NOWHERE) & (self._days_back + 1 < self.max_days))

    @cached_property
    def to_nearest_bed(self) -> FloatArray:
        """By place, the minutes to the nearest where a night may be spent."""
        terrain, time = self.terrain, np.zeros(len(self.terrain.time))
        for place in np.flatnonzero(~terrain.sleeps_at).tolist():
            time[place] = terrain.time[place].min(where=terrain.sleeps_at, initial=NO_ROAD)
        return terrain.pace * time

    @cached_property
    def _served(self) -> dict[tuple[int, int], BoolArray]:
        """The districts that a day can serve, by the days of its trip before it and after it."""
        terrain, size, served = self.terrain, self.terrain.service.size, {}
        for before, out in enumerate(self._out):
            done = np.maximum(out.minutes[:size], terrain.opening[:, 0]) + terrain.service
            is_open = done <= terrain.opening[:, 1] + 1e-11 * terrain.minutes
            for after, back in enumerate(self._back[: self.max_days - before]):
                served[before, after] = is_open & (done + back.minutes[:size] <= terrain.minutes)
        if self.wakes_at is None:  # The quickest ways out and back may both need the same stop.
            for k in np.flatnonzero(served[0, 0] & ~self._is_direct).tolist():
                self._ways[k], served[0, 0][k] = self._way_round(k)
        return served

    @property
    def _is_direct(self) -> BoolArray:
        depot, size = self.terrain.depot, self.terrain.service.size
        return np.asarray(
            (self._out[0].came[:size] == depot) & (self._back[0].came[:size] == depot)
        )

    @cached_property
    def is_plain(self) -> BoolArray:
        """The districts that are best served straight from the depot and back, within a day."""
        return self._served[0, 0] & self._is_direct

    @cached_property
    def least_days(self) -> IntArray:
        """For each district the days of the shortest trip that serves it, or 0 if none does."""
        days = np.zeros(self.terrain.service.size, dtype=np.int64)
        for pair in sorted(self._served, key=sum, reverse=True):
            days[self._served[pair]] = sum(pair) + 1
        return days

    def soonest(self, k: int) -> float:
        """The earliest minute of any day of a trip at which a vehicle can be at a district."""
        return float(min(day.minutes[k] for day in self._out))

    def on_days(self, works: BoolArray) -> BoolArray:
        """(K, T): the days on which some vehicle could serve each, if they work on these days."""
        horizon = works.shape[1]
        worked = np.pad(works.cumsum(axis=1), ((0, 0), (1, 0)))
        possible = np.zeros((self.terrain.service.size, horizon), dtype=bool)
        for (before, after), served in self._served.items():
            lengths = [before]
            if self.wakes_at is not None and before and before == len(self._out) - 1:
                lengths = list(range(before, self.max_days - after))  # It may linger on the way.
            for lead in lengths:
                if (length := lead + after + 1) <= horizon:
                    starts = (worked[:, length:] - worked[:, :-length] == length).any(axis=0)
                    starts = starts if self.wakes_at is None else starts[:1]
                    possible[:, lead : lead + starts.size] |= np.outer(served, starts)
        return possible

    def journey(self, k: int) -> Journey | None:
        """The shortest trip that serves district k, if one is known."""
        pair = self._shortest[k]
        if way := self._ways.get(k):
            return [way]
        if pair is None:
            return None
        day = self._out[pair[0]].way(k)[::-1] + self._back[pair[1]].way(k)[1:]
        earlier = [way[::-1] for way in self._onward(self._out, self._days_out, day[0], pair[0])]
        return [*earlier[::-1], day, *self._onward(self._back, self._days_back, day[-1], pair[1])]

    @cached_property
    def _shortest(self) -> list[tuple[int, int] | None]:
        """For each district the days before and after its own: the fewest, and then the quickest.

        A day's tour that needs a way round is left to ``_ways``.
        """
        size, pairs = self.terrain.service.size, sorted(self._served, key=sum)
        best, days, least = np.full(size, len(pairs)), np.full(size, np.inf), np.full(size, np.inf)
        for n, (before, after) in enumerate(pairs):
            minutes = (self._out[before].minutes + self._back[after].minutes)[:size]
            is_better = self._served[before, after] & (before + after <= days) & (minutes < least)
            is_better[[] if before + after else list(self._ways)] = False
            best[is_better], days[is_better] = n, before + after
            least[is_better] = minutes[is_better]
        choices = [*pairs, None]
        return [choices[n] for n in best.tolist()]

    def way_home(self, place: int) -> Journey | None:
        """From waking at a place, in as few days as can be."""
        days = (n for n, day in enumerate(self._back) if day.minutes[place] <= self.terrain.minutes)
        if (after := next(days, None)) is None:
            return None
        first = self._back[after].way(place)
        return [first, *self._onward(self._back, self._days_back, first[-1], after)]

    @staticmethod
    def _onward(
        days: list[_Day], first_day: IntArray, night: int, left: int
    ) -> Iterator[list[int]]:
        """Each day's way from a night towards the end that ``days`` began from."""
        while left:
            left = first_day.item(night)
            yield (way := days[left].way(night))
            night = way[-1]

    def _way_round(self, k: int) -> tuple[list[int] | None, bool]:
        """A day's tour to k that makes no stop twice, and whether one may exist. Depth first."""
        terrain, size = self.terrain, self.terrain.service.size
        simple = self._out[0].way(k)[::-1] + self._back[0].way(k)[1:]
        if len(set(simple)) == len(simple) - 1 and not terrain.opening[:, 0].max() > 0.0:
            return simple, True
        if self._steps_left <= 0:
            return None, True
        to_k, home = np.full(len(terrain.time), np.inf), self._back[0].minutes
        ready = np.where(np.arange(to_k.size) == k, 0.0, np.inf)
        came = np.zeros(to_k.size, dtype=np.int64)
        _spread(
            terrain.time, True, terrain.pace, ready, terrain.passing, terrain.minutes, to_k, came
        )
        self._steps_left -= to_k.size**2 // 10_000
        to_k += terrain.service[k] + home[k]
        to_k[k] = home[k]
        stack = [([terrain.depot], terrain.loading)]
        for _ in range(min(_STEPS_EACH, self._steps_left)):
            if not stack:
                return None, False
            self._steps_left -= 1
            way, clock = stack.pop()
            reached = clock + terrain.pace * terrain.time[way[-1]]
            if k in way and reached[terrain.depot] <= terrain.minutes:
                return [*way, terrain.depot], True
            reached[:size] = np.maximum(reached[:size], terrain.opening[:, 0])
            done = reached + terrain.passing
            done[:size][done[:size] > terrain.opening[:, 1] + 1e-11 * terrain.minutes] = np.inf
            done[way] = np.inf
            least = done + (home if k in way else to_k)
            ahead = np.flatnonzero(least <= terrain.minutes)
            stack += [([*way, p], done[p]) for p in ahead[np.argsort(-least[ahead])].tolist()]
        return None, True
