"""A search by large moves, and the prices and weights that guide it, kept up with the plan."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.fleet import Tour
from equirelief.model.timeline import Timeline
from equirelief.solvers.dispatch import bound
from equirelief.solvers.dispatch.annealing import RELIEF_FIRST, DatedPlan, Scale, thrifty
from equirelief.solvers.dispatch.goals import KM, MONEY, REASSIGNED, VISITS
from equirelief.solvers.dispatch.ledger import Forces, new_ledger, recount
from equirelief.solvers.dispatch.paths import new_path
from equirelief.solvers.dispatch.tours import reordering, routes, ruin, tour_moves
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.roads import (
    CAPACITY,
    COST_PER_DAY,
    COST_PER_KM,
    MINUTES,
    Roads,
)
from equirelief.solvers.dispatch.urgency import marginal_worth
from equirelief.solvers.goal import Goal

#: In visits. Trips are many visits each, so they start hotter, and deliveries cooler.
_HOTTEST, _COLDEST, _HEAT_OF_TRIPS, _HEAT_OF_SUPPLIES = 0.55, 0.028, 2.2, 0.55
#: Beyond so many moves for each district and day it starts hotter, by up to this factor.
_AMPLE_MOVES, _MOST_HEAT = 400, 2.7
_LATE_WEIGHT = 5.0
#: A delivery is worth far more to lose than to gain, which overstates the worth of the means.
_PRICES_OF_SUPPLIES = 0.6
#: A move changes up to so many typical gaps' worth of days, within these limits.
_WIDEST, _FEWEST_DAYS, _MOST_DAYS = 1.5, 3, 30
_FIRST_CHARGE, _LAST_CHARGE = 1.0, 0.0
#: How often each kind of move in ``ruin`` is made, and how that changes with loads and with trips.
_MIX = (14, 10, 0, 14, 20, 1, 0, 0, 2, 40, 30)
_WITH_LOADS = (-10, 25, 20, -10, 0, 0, 0, 0, 0, -10, 10)
_WITH_TRIPS = (-8, -4, 0, -10, -10, 4, 0, 70, 1, 0, 0)
#: Beside money, km and then visits and nights weigh only this much each.
_TIE_BREAK = 0.01


class TourSearcher:
    def __init__(
        self,
        timeline: Timeline,
        roads: Roads,
        plan: DatedPlan,
        promised: BoolArray,
        dice: NDArray[np.uint64],
        plan_of: Callable[[list[Tour]], DatedPlan],
        widest: int | None = None,
        moves: int = 0,
        owed: IntArray | None = None,
    ) -> None:
        """``moves`` are those that the whole search has. With more, it starts hotter."""
        self._widest = widest
        self._heat = min((moves / plan.visited.size / _AMPLE_MOVES) ** 0.6, _MOST_HEAT)
        self._timeline, self._plan_of = timeline, plan_of
        size, horizon = timeline.days.shape
        self.ledger = new_ledger(timeline, plan.visited, promised)
        self.ledger = self.ledger if owed is None else self.ledger._replace(owed=owed)
        built = routes.new_routes(roads, self.ledger, plan.tours, timeline.deliveries(plan.visited))
        self.ledger.best_totals[:] = self.ledger.totals
        self._plan = Plan(self.ledger, timeline.limits, timeline.districts, *built, roads)
        self._path = new_path(horizon, timeline.limits.stock)
        self._has_loads = bool(np.isfinite(roads.vehicles[:, CAPACITY]).any())
        mix = np.dot(
            np.array([1, self._has_loads, roads.has_trips]), [_MIX, _WITH_LOADS, _WITH_TRIPS]
        ).clip(2)
        mix[[ruin.TRADE, ruin.DETOUR, ruin.NIGHT]] *= roads.reloads, False, roads.has_trips
        self._guide = Guide(
            visit_price=np.zeros(size),
            minute_price=0.0,
            money_price=0.0,
            weights=timeline.problem.share.copy(),
            widest=_FEWEST_DAYS,
            spare=np.full(horizon, np.inf),
            queue=np.zeros((size, 3), dtype=np.int64),
            offers=np.zeros((horizon, 2), dtype=np.int64),
            offer_money=np.zeros(horizon),
            dice=dice,
            has_pins=bool(timeline.pinned.any()),
            mix=mix.cumsum()[:-1] / mix.sum(),
        )
        minutes = float(np.tile(roads.vehicles[:, MINUTES], horizon)[roads.works].sum())
        stock = timeline.limits.stock.available[-1:].min(initial=np.inf) + roads.on_board
        #: Of the vehicles' time, of money, of the stock and of each resource, over the horizon.
        self._supply = np.array(
            [minutes, timeline.limits.funds[-1], stock, *(horizon * timeline.limits.capacity)]
        ).clip(1e-100)
        self._scarcity = np.isfinite(self._supply).astype(float)

    def prepare(self, inequity_aversion: float) -> Scale:
        timeline, ledger = self._timeline, self.ledger
        self._recount()
        worth = self._worth()
        prices = worth * self._shares() / self._supply
        prices *= 1.0 if timeline.daily_need is None else _PRICES_OF_SUPPLIES
        weights = self._guide.weights
        weights += 0.3 * (
            bound.weights_by_rank(timeline, ledger.visited, inequity_aversion) - weights
        )
        self._guide = self._guide._replace(
            visit_price=(timeline.limits.usage * prices[3:]).sum(axis=1),
            minute_price=float(prices[0]),
            money_price=float(prices[1]),
            stock_price=float(prices[2]),
        )
        visit = worth / max(ledger.totals[VISITS], timeline.horizon)
        heat = max(self._heat, _HEAT_OF_TRIPS if self._plan.roads.has_trips else 1.0)
        heat *= 1.0 if timeline.daily_need is None else _HEAT_OF_SUPPLIES
        return Scale(
            visit,
            _HOTTEST * heat * visit,
            _COLDEST * visit,
            _LATE_WEIGHT * visit / timeline.districts.late_share.mean(),
            _FIRST_CHARGE,
            _LAST_CHARGE,
            is_stressed=True,
        )

    def prepare_thrift(self) -> float:
        timeline, totals, roads = self._timeline, self.ledger.totals, self._plan.roads
        self._recount()
        visits, size = max(totals[VISITS], 1.0), roads.service.size
        km = totals[KM] / visits or float(roads.km[roads.depot[0], :size].mean()) or 1.0
        has_costs = bool(roads.vehicles[:, COST_PER_KM : COST_PER_DAY + 1].any())
        money = totals[MONEY] / visits or km * float(roads.vehicles[:, COST_PER_KM].max()) or 1.0
        km_weight = _TIE_BREAK if has_costs else 1.0
        self._guide = self._guide._replace(
            visit_price=np.full(size, _TIE_BREAK * km_weight),
            minute_price=0.0,
            money_price=has_costs / money,
            km_price=km_weight / km,
            stock_price=0.0,
            night_price=_TIE_BREAK * km_weight,
            weights=RELIEF_FIRST * timeline.problem.share / bound.least_worth(timeline),
        )
        return float(RELIEF_FIRST / timeline.districts.late_share.min())

    def _recount(self) -> None:
        recount(self._timeline, self.ledger)
        routes.refresh_all(self._plan.routes, self._plan.roads, self.ledger)
        gap = self.ledger.visited.size / max(self.ledger.totals[VISITS], 1.0)
        widest = self._widest or round(min(max(_WIDEST * gap, _FEWEST_DAYS), _MOST_DAYS))
        self._guide = self._guide._replace(widest=int(widest))

    def _worth(self) -> float:
        """What all the means together are worth, judged by the waits that the plan leaves."""
        worth = marginal_worth(self._timeline, self.ledger.visited)
        return worth or bound.least_worth(self._timeline) * self._timeline.horizon

    def _shares(self) -> FloatArray:
        """How that worth is shared among the limits. It drifts to those that are used up."""
        ledger, minutes = self.ledger, self._plan.routes.takes[:, routes.TIME].sum()
        used = [minutes, ledger.spend.sum(), ledger.issued.sum(), *ledger.used.sum(axis=0)]
        fullness = np.array(used) / self._supply
        self._scarcity *= np.exp(2.0 * (fullness - fullness.max()))
        self._scarcity = np.isfinite(self._supply) * np.maximum(
            self._scarcity / self._scarcity.max(), 0.01
        )
        return np.asarray(self._scarcity / self._scarcity.sum())

    def move(self, forces: Forces, goal: Goal, moves: int) -> None:
        tour_moves.search(self._plan, self._guided(forces), self._path, forces, goal, moves)

    def _guided(self, forces: Forces) -> Guide:
        return self._guide._replace(
            reassigning_price=REASSIGNED * forces.keep_bonus, late_weight=float(forces.late_weight)
        )

    def do_without(self, visits: IntArray, goal: Goal) -> None:
        """Drop each of these rows of a district and a day, where the plan is no worse for it."""
        forces = thrifty(goal, self.prepare_thrift(), 0.0)
        guide = self._guide._replace(drops=visits)
        tour_moves.search(self._plan, guide, self._path, forces, goal, len(visits))

    def reordered(self) -> DatedPlan:
        """The plan as it stands, with each route in its best order."""
        held, roads = self._plan.routes, self._plan.roads
        reordering.reorder_all(held, roads, self.ledger)
        return self._plan_of(routes.tours_in(held.places, held.length, roads))

    def best(self) -> DatedPlan:
        return self._plan_of(routes.best_tours(self._plan.history, self._plan.roads))
