"""A light copy of the plan, on which a move costs little to try and to rub out.

It only estimates what a move is judged by, and its routes may run over their limits for a while.
Whatever passes here is still judged on the plan itself.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from equirelief.model.arrays import NO_INTS, FloatArray, IntArray, inlined_kernel
from equirelief.model.timeline import NO_GUARANTEE
from equirelief.solvers.dispatch.ledger import Marks, mark, new_marks
from equirelief.solvers.dispatch.tours.repair import Plan
from equirelief.solvers.dispatch.tours.roads import CAPACITY, nearest_to

#: The columns of :attr:`Sketch.takes`. PRICE is what a route's use of the means is charged, SPARE
#: its minutes that are not busy, and EXCESS all that it runs over by, in minutes. SPEND is kept
#: where money is a limit. ROOM is the most that any of its loads could grow by, OVERLOAD the most
#: that one is too heavy by, and HEAVY its last stop. HAULS is its rows in :attr:`Sketch.hauls`.
PRICE, SPARE, EXCESS, SPEND, ROOM, OVERLOAD, HEAVY, HAULS = range(8)
#: The columns of :attr:`Sketch.hauls`: the position of its first stop, their number, its minutes
#: and its load. One that is empty, or that a night cuts, has infinite minutes.
FIRST, STOPS, DURATION, CARGO = range(4)
#: The columns of :attr:`Sketch.needs`. FELT is a district's part in f, and RANKED its δ when
#: :attr:`Sketch.curve` was drawn.
DEPRIVATION, FELT, OLD_FELT, RANKED = range(4)
SPANS = 512
#: A load of this part of a vehicle leaves no room worth sharing.
FULL = 0.93
_PARTNERS, _MOST_HAULS = 24, 24
#: Places are kept unsigned, which spares Numba a test at each index, and are passed on signed.
signed = cast(Callable[[object], int], np.int64)


class Sketch(NamedTuple):
    #: As in the plan's routes, but a day at home is the depot twice.
    places: NDArray[np.uint32]
    length: NDArray[np.uint32]
    day_of: NDArray[np.uint32]
    vehicle_of: NDArray[np.uint32]
    takes: FloatArray
    old_takes: FloatArray
    #: With loads, each route's stretches from one loading to the next. Any that find no row are
    #: left out, but for the last.
    hauls: FloatArray
    old_hauls: FloatArray
    #: A bit for each day with a visit, between one for the last visit before and one for day T.
    days: IntArray
    old_days: IntArray
    needs: FloatArray
    used: FloatArray  # As in the ledger.
    lost: IntArray  # The visits that each district has lost in this move.
    left: IntArray  # The route that each was last taken off.
    touched: Marks
    stale: Marks  # The routes that have changed since they were measured.
    changed: Marks  # Districts.
    held: NDArray[np.uint32]  # Two runs of stops that are on no route.
    late: FloatArray  # With opening hours: the excess that a stop would bring, on each leg.
    rise: FloatArray  # Of one entry: the estimate for the move so far.
    threshold: FloatArray  # Of one entry: the rise that the move must stay below.
    #: What a δ adds to f for each share of the people, as an intercept and a slope for each span.
    curve: FloatArray
    working: IntArray  # The routes of days on which their vehicles work.
    partners: IntArray  # With loads, those that each district might share one with.
    has_loads: bool
    first_span: int = 0
    inequity_aversion: float = 0.0
    keep_bonus: float = 0.0
    charge: float = 0.0
    minute: float = 0.0  # What a minute is worth, whatever part of that is charged.
    minute_charge: float = 0.0  # What one is charged, with the money that it usually takes.
    temperature: float = 0.0
    #: Whether a visit matters only for δ, and whether a route does only for its minutes.
    has_plain_visits: bool = False
    has_plain_routes: bool = False


def new_sketch(plan: Plan, has_loads: bool) -> Sketch:
    """Room for one. Each batch of moves copies the plan into it."""
    (count, width), (size, horizon) = plan.routes.places.shape, plan.ledger.visited.shape
    days, vehicles = np.divmod(np.arange(count, dtype=np.uint32), np.uint32(plan.roads.depot.size))
    words = np.zeros((size, (horizon + 1) // 64 + 1), dtype=np.int64)
    districts, ledger = plan.districts, plan.ledger
    has_intervals = districts.min_gap.max() > 1 or districts.max_gap.min() < NO_GUARANTEE
    return Sketch(
        np.zeros((count, width), dtype=np.uint32),
        np.zeros(count, dtype=np.uint32),
        days,
        vehicles,
        np.zeros((count, HAULS + 1)),
        np.zeros((count, HAULS + 1)),
        np.zeros((count, _MOST_HAULS * has_loads, CARGO + 1)),
        np.zeros((count, _MOST_HAULS * has_loads, CARGO + 1)),
        words,
        words.copy(),
        np.zeros((size, RANKED + 1)),
        plan.ledger.used.copy(),
        np.zeros(size, dtype=np.int64),
        np.zeros(size, dtype=np.int64),
        new_marks(count),
        new_marks(count),
        new_marks(size),
        np.zeros((2, width), dtype=np.uint32),
        np.zeros(width),
        np.zeros(1),
        np.zeros(1),
        np.zeros((SPANS, 2)),
        np.flatnonzero(plan.roads.works),
        _partners(plan) if has_loads else NO_INTS.reshape(0, 0),
        has_loads,
        has_plain_visits=not (has_intervals or districts.waited.min() < 1 or ledger.issued.size),
        has_plain_routes=not (has_loads or plan.roads.opening.size or ledger.owed.size),
    )


def _partners(plan: Plan) -> IntArray:
    """The nearest, but a share that fills a vehicle by itself counts as a usual way further off."""
    roads, stock, size = plan.roads, plan.limits.stock, plan.roads.service.size
    loads = stock.daily * stock.cover if stock.daily.size else roads.load
    times = roads.time.reshape(-1, *2 * roads.time.shape[1:])[:, :, :size]  # By profile.
    ways = times[:, roads.depot].min(axis=(0, 1))
    further = np.where(loads > FULL * roads.vehicles[:, CAPACITY].max(), np.median(ways), 0.0)
    apart = (times[:, k].min(axis=0) + further for k in range(size))
    return np.ascontiguousarray(nearest_to(apart, _PARTNERS + 1)[:, min(1, size - 1) :])


@inlined_kernel
def edit(sketch: Sketch, route: int) -> None:
    """Call on changing a route, or any of its loads."""
    mark(sketch.touched, route)
    mark(sketch.stale, route)


@inlined_kernel
def stops_in(sketch: Sketch, route: int) -> int:
    """The places between its two ends, of which some may be loadings."""
    return signed(sketch.length[route]) - 2
