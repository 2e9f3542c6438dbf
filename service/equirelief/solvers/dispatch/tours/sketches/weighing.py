"""What a small move would cost, guessed before any route is changed.

Most moves cost far more than the temperature allows, and weighing one takes a fifth of the time of
sketching it. The guess knows only visits and minutes, and is lenient on purpose: a sharper one
favours the moves that are soon undone, and the search then ends no better.
"""

import math

from equirelief.model.arrays import inlined_kernel, step_kernel
from equirelief.solvers.dispatch.tours.repair import Guide, Plan
from equirelief.solvers.dispatch.tours.roads import MINUTES, PACE, ROW
from equirelief.solvers.dispatch.tours.sketches.placing import position_of, saved_without
from equirelief.solvers.dispatch.tours.sketches.sketch import SPARE, Sketch, signed, stops_in
from equirelief.solvers.dispatch.tours.sketches.visits import has_visit, restore_district, suppose

#: Where some stops of a route begin, and their number.
Run = tuple[int, int]

#: Mending is hoped to win back so many times the temperature, and this part of a lost visit.
_LENIENCE, _MADE_GOOD = 4.0, 0.4
#: Beyond its charge, a minute of excess costs this part of a minute's worth.
_CROWDING = 0.3


@inlined_kernel
def allowance(sketch: Sketch) -> float:
    """A move is worth sketching if it seems to rise by less than this."""
    return float(sketch.threshold[0] + _LENIENCE * sketch.temperature)


@inlined_kernel
def strain(sketch: Sketch, route: int, minutes: float) -> float:
    """The rise from so many more minutes on a route."""
    excess = max(0.0, minutes - sketch.takes[route, SPARE])
    return float(sketch.minute_charge * minutes + _CROWDING * sketch.minute * excess)


@inlined_kernel
def _way_round(plan: Plan, sketch: Sketch, route: int, ends: tuple[int, int], gone: Run) -> float:
    """The least that going by these ends, either way, adds to a route without one of its runs."""
    roads, places, row = plan.roads, sketch.places, plan.roads.units[sketch.vehicle_of[route], ROW]
    least, origin, one, two = math.inf, places[route, 0], row + ends[0], row + ends[1]
    for n in range(1, stops_in(sketch, route) + 2 - gone[1]):
        place = places[route, n + gone[1] * (n >= gone[0])]
        forth = roads.time_to[one, origin] + roads.time[two, place]
        back = roads.time_to[two, origin] + roads.time[one, place]
        way = (forth if forth < back else back) - roads.time[row + origin, place]
        least, origin = way if way < least else least, place
    return least


@step_kernel
def with_stop(plan: Plan, sketch: Sketch, route: int, k: int) -> float:
    """The rise from the minutes of one more stop on a route."""
    way = _way_round(plan, sketch, route, (k, k), (0, 0))
    pace = plan.roads.vehicles[sketch.vehicle_of[route], PACE]
    return strain(sketch, route, plan.roads.service[k] + pace * way)


@inlined_kernel
def suppose_dropped(plan: Plan, guide: Guide, sketch: Sketch, k: int, day: int) -> float:
    """The rise from a visit fewer, and from the minutes that it frees. Restore k afterwards."""
    route = plan.routes.route_of[k, day]
    saved = saved_without(plan, sketch, route, position_of(sketch, route, k))
    return suppose(plan, guide, sketch, k, day, -1) - sketch.minute_charge * saved


@step_kernel
def _moving(
    plan: Plan,
    guide: Guide,
    sketch: Sketch,
    routes: tuple[int, int],
    run: Run,
    does: tuple[bool, bool],
    most: float,
) -> tuple[float, float]:
    """The rise as a run of one route leaves its day, joins the other's, or does both; and the
    minutes of the stops that cannot join. It gives up once the rise is above ``most``."""
    (route, other), (leaves, joins), rise, shed = routes, does, 0.0, 0.0
    day, when = signed(sketch.day_of[route]), signed(sketch.day_of[other])
    for position in range(run[0], run[0] + run[1]):
        k = signed(sketch.places[route, position])
        if has_visit(sketch, k, when) and plan.routes.route_of[k, when] == other:
            continue
        lost = suppose(plan, guide, sketch, k, day, -1) if leaves else 0.0
        added = suppose(plan, guide, sketch, k, when, 1) if joins else math.inf
        restore_district(plan, sketch, k)
        if added == math.inf:
            added = -_MADE_GOOD * max(0.0, lost - sketch.minute_charge * plan.roads.service[k])
            shed += saved_without(plan, sketch, route, position) if joins else 0.0
        rise += lost + added
        if rise > most:
            return math.inf, shed
    return rise, shed


@inlined_kernel
def _inside(plan: Plan, sketch: Sketch, route: int, run: Run) -> tuple[float, float]:
    """The minutes of a run's stops, and the time on the roads between them."""
    service = way = 0.0
    for position in range(run[0], run[0] + run[1]):
        service += plan.roads.service[sketch.places[route, position]]
        way += plan.routes.leg_time[route, position - 1] * (position > run[0])
    return service, way


@step_kernel
def _replacing(
    plan: Plan, sketch: Sketch, route: int, gone: Run, source: int, run: Run, way: float
) -> float:
    """The minutes that a route drives more with another's run in place of one of its own.

    ``way`` is how much longer the roads within that run are.
    """
    roads, places, vehicle = plan.roads, sketch.places, sketch.vehicle_of[route]
    if gone[1]:
        before, after = gone[0] - 1, gone[0] + gone[1]
        way += roads.time[roads.units[vehicle, ROW] + places[route, before], places[route, after]]
        way -= plan.routes.leg_time[route, before] + plan.routes.leg_time[route, after - 1]
    if run[1]:
        ends = signed(places[source, run[0]]), signed(places[source, run[0] + run[1] - 1])
        way += _way_round(plan, sketch, route, ends, gone)
    return float(roads.vehicles[vehicle, PACE] * way)


@step_kernel
def might_exchange(
    plan: Plan,
    guide: Guide,
    sketch: Sketch,
    routes: tuple[int, int],
    runs: tuple[Run, Run],
    copies: bool,
) -> bool:
    """Whether two routes might gain by each other's run, or the first by a copy of the second's."""
    (route, other), (ours, theirs) = routes, runs
    rise = ours_shed = theirs_shed = 0.0
    if sketch.day_of[route] != sketch.day_of[other]:
        # The roads, and the stops still to be weighed, seldom win back more than one stop.
        stop = plan.roads.vehicles[sketch.vehicle_of[route], MINUTES] / sketch.length[route]
        most = allowance(sketch) + (sketch.minute + sketch.minute_charge) * stop
        does = not copies, True
        rise, theirs_shed = _moving(plan, guide, sketch, (other, route), theirs, does, most)
        if rise < math.inf:
            does = True, not copies
            more, ours_shed = _moving(plan, guide, sketch, routes, ours, does, most - rise)
            rise += more
        if rise == math.inf:
            return False
    given, taken = _inside(plan, sketch, route, ours), _inside(plan, sketch, other, theirs)
    service, way = taken[0] - given[0], taken[1] - given[1]
    driving = _replacing(plan, sketch, route, ours, other, theirs, way)
    rise += strain(sketch, route, driving + service - theirs_shed)
    if not copies:
        driving = _replacing(plan, sketch, other, theirs, route, ours, -way)
        rise += strain(sketch, other, driving - service - ours_shed)
    return rise < allowance(sketch)
