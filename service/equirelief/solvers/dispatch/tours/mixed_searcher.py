"""The search for a whole plan with tours, by many small moves and a few large ones.

A small move costs about two microseconds, or a tenth of that for hauls, and settles who is served
on which route. A large one costs five to twenty, and settles where the vehicles go. The figures
here were fitted on real lists.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import FloatArray, IntArray
from equirelief.solvers.dispatch.annealing import Scale
from equirelief.solvers.dispatch.ledger import Forces, Ledger
from equirelief.solvers.dispatch.tours import ruin, tour_moves
from equirelief.solvers.dispatch.tours.repair import Guide
from equirelief.solvers.dispatch.tours.roads import MINUTES, PACE, ROW
from equirelief.solvers.dispatch.tours.routes import BUSY, COST
from equirelief.solvers.dispatch.tours.sketches import small_moves, trip_moves
from equirelief.solvers.dispatch.tours.sketches.sketch import Sketch, new_sketch
from equirelief.solvers.dispatch.tours.sketches.trip_moves import Pool
from equirelief.solvers.dispatch.tours.sketches.visits import draw_curve
from equirelief.solvers.dispatch.tours.tour_searcher import TourSearcher
from equirelief.solvers.goal import Goal


class _Habits(NamedTuple):
    #: The large moves, the small ones and those for hauls that count as one move of the search.
    large: float
    small: float
    for_hauls: float
    #: How often each kind in ``ruin`` is made, and each in ``sketches.kinds``.
    large_mix: tuple[int, ...]
    small_mix: tuple[int, ...]
    #: A large move is given up where it seems to cost so many times the temperature.
    patience: float
    #: Multiplies the first temperature.
    heat: float
    #: The part of its price that a limit is charged, at first and at last.
    charges: tuple[float, float]


_SMALL_MIX = 20, 22, 1, 1, 7, 6, 9, 7, 4, 2
_FOR_DAYS = _Habits(
    0.24, 3.0, 0.0, (10, 16, 1, 14, 5, 1, 16, 0, 1, 14, 20), _SMALL_MIX, 3.0, 1.0, (0.8, 0.05)
)
_FOR_TRIPS = _Habits(
    0.29, 2.7, 0.0, (1, 14, 1, 15, 3, 4, 46, 16, 1, 3, 9), _SMALL_MIX, 8.0, 0.82, (1.03, 0.17)
)
_FOR_LOADS = _Habits(
    large=0.04,
    small=2.4,
    for_hauls=21.0,
    large_mix=(8, 9, 10, 1, 5, 1, 2, 0, 1, 30, 24),
    small_mix=(8, 6, 1, 2, 11, 10, 6, 3, 6, 9),
    patience=20.0,
    heat=0.88,
    charges=(0.65, 0.05),
)
#: How often each kind in ``sketches.haul_kinds`` is made.
_HAUL_MIX = 25, 12, 18, 22, 18, 14, 17, 9, 4, 5
#: A kind is drawn from a list of about so many.
_DRAWS = 500
#: With fewer districts than these, large moves cost less and matter more, by up to this factor.
_FEW_DISTRICTS, _MOST_MORE = 60, 4.0
#: Where money is all that runs short, whole tours must come and go, which only large moves do.
_FOR_MONEY = 10.0
#: No more large moves than these go to one move of the search.
_MOST_LARGE = 0.55
#: Where day tours lead matters more the further they go. They have the usual heat and large moves
#: where the way to a district is this part of a day, and within these multiples elsewhere. Nearer
#: home the charge falls too, since the stops fill the day, and minutes that fit no stop are no use.
_USUAL_WAY, _LEAST_HEAT, _MOST_HEAT = 0.1, 0.4, 1.5
#: Small moves go on paying at these parts of the temperature at which large ones end.
_COLDER, _COLDER_WITH_SUPPLIES = 0.62, 0.38


class MixedSearcher(TourSearcher):
    _large_due = 0.0

    @cached_property
    def _habits(self) -> _Habits:
        """Trips with loads take the mean of the two."""
        own = [_FOR_LOADS] * self._has_loads + [_FOR_TRIPS] * self._plan.roads.has_trips
        return _Habits(*(np.mean(field, axis=0) for field in zip(*own or [_FOR_DAYS], strict=True)))

    @cached_property
    def _mixes(self) -> tuple[FloatArray, IntArray]:
        habits, large = self._habits, np.array(self._habits.large_mix)
        large[ruin.TRADE] *= self._plan.roads.reloads
        families = (habits.small, habits.small_mix), (habits.for_hauls, _HAUL_MIX)
        small = np.concatenate([count * np.divide(mix, sum(mix)) for count, mix in families])
        draws = (_DRAWS * small / small.sum()).round().astype(int)
        kinds = np.arange(small.size, dtype=np.int64).repeat(draws)
        return large.cumsum()[:-1] / large.sum(), kinds

    @cached_property
    def _sketch(self) -> Sketch:
        return new_sketch(self._plan, self._has_loads)

    @cached_property
    def _remoteness(self) -> float:
        roads = self._plan.roads
        if roads.has_trips or self._timeline.daily_need is not None:
            return 1.0
        ways = roads.time[roads.units[:, ROW] + roads.depot, : roads.service.size]
        parts = ways * (roads.vehicles[:, PACE] / roads.vehicles[:, MINUTES])[:, None]
        usual = parts.min(axis=0).clip(None, 0.5).mean() / _USUAL_WAY
        return float(np.clip(usual, _LEAST_HEAT, _MOST_HEAT))

    def prepare(self, inequity_aversion: float) -> Scale:
        scale = super().prepare(inequity_aversion)
        colder = _COLDER if self._timeline.daily_need is None else _COLDER_WITH_SUPPLIES
        first, last = map(float, self._habits.charges)
        return scale._replace(
            hottest=self._remoteness * float(self._habits.heat) * scale.hottest,
            coldest=colder * scale.coldest,
            first_charge=min(self._remoteness, 1.0) ** 0.5 * first,
            last_charge=last,
        )

    def move(self, forces: Forces, goal: Goal, moves: int) -> None:
        """Only large moves save means, since a sketch cannot tell that relief is equal."""
        if forces.thrift:
            super().move(forces, goal, moves)
            return
        more = min(max(1.0, _FEW_DISTRICTS / self.ledger.share.size), _MOST_MORE)
        more = max(more, _FOR_MONEY * self._scarcity[1] / self._scarcity.sum())
        more = min(more * self._remoteness, _MOST_LARGE / self._habits.large)
        small = self._habits.small + self._habits.for_hauls
        self.move_small(forces, goal, round(small * moves / more**0.6))
        self._large_due += self._habits.large * moves * more
        large, most_rise = math.ceil(self._large_due), self._habits.patience * forces.temperature
        self._large_due -= large
        guide = self._guided(forces)._replace(
            mix=self._mixes[0], most_rise=math.inf if forces.keep_bonus else float(most_rise)
        )
        tour_moves.search(self._plan, guide, self._path, forces, goal, large)

    def move_small(self, forces: Forces, goal: Goal, moves: int) -> None:
        if self._sketch.working.size:
            guide = self._guided(forces)
            given = self._plan, guide, self._path, self._sketched(forces, guide)
            small_moves.search(*given, forces, goal, self._mixes[1], moves)

    def move_trips(self, pool: Pool, good: Ledger, forces: Forces, moves: int) -> None:
        """Beside this plan, which must be empty. The trips are judged as in a ``good`` plan."""
        sketch = draw_curve(self._sketch, good, float(forces.inequity_aversion))
        trip_moves.search(self._plan, self._guide, sketch, pool, forces, moves)

    def _sketched(self, forces: Forces, guide: Guide) -> Sketch:
        ledger, takes, per_minute = self.ledger, self._plan.routes.takes, guide.minute_price
        if guide.money_price:
            per_minute += guide.money_price * takes[:, COST].sum() / max(takes[:, BUSY].sum(), 1.0)
        is_priced = forces.keep_bonus or guide.visit_price.any()
        return draw_curve(self._sketch, ledger, float(forces.inequity_aversion))._replace(
            keep_bonus=float(forces.keep_bonus),
            charge=float(forces.charge),
            minute=float(forces.stress * guide.minute_price),
            minute_charge=float(forces.charge * per_minute),
            temperature=float(forces.temperature),
            has_plain_visits=self._sketch.has_plain_visits and not (is_priced or guide.has_pins),
            has_plain_routes=self._sketch.has_plain_routes and not guide.money_price,
        )
