"""Small moves: sketch one, mend it, and make it on the plan itself if it then seems to pay."""

import math

import numpy as np

from equirelief.model.arrays import IntArray, inner_kernel, step_kernel
from equirelief.model.references import by_reference
from equirelief.solvers.dispatch.ledger import (
    Forces,
    below,
    clear,
    commit,
    has_room,
    mark,
    settle,
    spare_money,
)
from equirelief.solvers.dispatch.paths import Path
from equirelief.solvers.dispatch.tours.judging import extra_use, stock_used, undo_move
from equirelief.solvers.dispatch.tours.repair import Guide, Plan, change_visit
from equirelief.solvers.dispatch.tours.routes import commit_routes, refresh, tidy, touch
from equirelief.solvers.dispatch.tours.sketches.haul_kinds import propose_for_hauls
from equirelief.solvers.dispatch.tours.sketches.kinds import KINDS, propose
from equirelief.solvers.dispatch.tours.sketches.mending import mend
from equirelief.solvers.dispatch.tours.sketches.sketch import Sketch, signed, stops_in
from equirelief.solvers.dispatch.tours.sketches.trading import repack
from equirelief.solvers.dispatch.tours.sketches.visits import (
    copy_district,
    has_visit,
    keep_district,
    restore_district,
)
from equirelief.solvers.dispatch.tours.sketches.ways import copy_route, restore_route, update
from equirelief.solvers.goal import Goal

#: Quantiles of the rise that a move may make, in multiples of the temperature.
_LUCK = -np.log((np.arange(1024) + 0.5) / 1024)


@step_kernel
def _differs(plan: Plan, sketch: Sketch) -> bool:
    for n in range(sketch.touched.size[0]):
        route = sketch.touched.members[n]
        if sketch.length[route] != max(2, plan.routes.length[route]):
            return True
        for position in range(plan.routes.length[route]):
            if sketch.places[route, position] != plan.routes.places[route, position]:
                return True
    return False


@step_kernel
def _adopt(plan: Plan, sketch: Sketch) -> bool:
    """Make the sketched move on the plan. Returns whether the daily limits have room for it."""
    routes, touched, size, has_space = plan.routes, sketch.touched, plan.roads.service.size, True
    for n in range(touched.size[0]):
        route, day = touched.members[n], signed(sketch.day_of[touched.members[n]])
        touch(routes, plan.history, route)
        for position in range(1, routes.length[route] - 1):
            k = signed(routes.places[route, position])
            if k < size and not has_visit(sketch, k, day):
                change_visit(plan, k, day, False)
    for n in range(touched.size[0]):
        route, day = touched.members[n], signed(sketch.day_of[touched.members[n]])
        routes.length[route] = length = stops_in(sketch, route) + 2
        for position in range(length):
            routes.places[route, position] = k = signed(sketch.places[route, position])
            if 0 < position < length - 1 and k < size and not plan.ledger.visited[k, day]:
                has_space &= has_room(plan.ledger, plan.limits, k, day)
                change_visit(plan, k, day, True)
        tidy(routes, plan.roads, plan.ledger, route)
    for n in range(touched.size[0]):
        refresh(routes, plan.roads, plan.ledger, touched.members[n])
    return has_space


@step_kernel
def _is_kept(
    plan: Plan,
    guide: Guide,
    path: Path,
    sketch: Sketch,
    forces: Forces,
    goal: Goal,
) -> bool:
    """Judge the sketched move on the plan itself, and leave it there if it passes."""
    issued, extra = stock_used(plan, guide), math.inf
    if _adopt(plan, sketch):
        extra = extra_use(plan, guide, path) + stock_used(plan, guide) - issued
    if not (
        extra < math.inf
        and settle(plan.ledger, plan.districts, forces) + forces.charge * extra
        <= sketch.threshold[0]
    ):
        undo_move(plan)
        return False
    for n in range(plan.history.touched.size[0]):
        mark(sketch.touched, plan.history.touched.members[n])
    commit_routes(plan.routes, plan.history, commit(plan.ledger, goal))
    return True


@step_kernel
def _search(
    plan: Plan,
    guide: Guide,
    path: Path,
    sketch: Sketch,
    forces: Forces,
    goal: Goal,
    mix: IntArray,
    moves: int,
) -> None:
    touched, changed = sketch.touched, sketch.changed
    for k in range(plan.roads.service.size):
        copy_district(plan, sketch, k)
    for route in range(sketch.length.size if plan.roads.carries else 0):
        restore_route(plan, sketch, route)  # A route's load is measured over its whole journey.
    for route in range(sketch.length.size):
        copy_route(plan, guide, sketch, route)
    spare_money(plan.ledger, plan.limits, guide.spare)
    for _ in range(moves):
        move, luck = mix[below(guide.dice, mix.size)], _LUCK[below(guide.dice, _LUCK.size)]
        sketch.rise[0], sketch.threshold[0] = 0.0, forces.temperature * luck
        if move < KINDS:
            propose(plan, guide, sketch, move)
        else:
            propose_for_hauls(plan, guide, sketch, move - KINDS)
        if not touched.size[0]:
            continue
        update(plan, guide, sketch)
        is_tried = mend(plan, guide, sketch) if move < KINDS else repack(plan, guide, sketch)
        is_tried = is_tried and _differs(plan, sketch)
        is_kept = is_tried and _is_kept(plan, guide, path, sketch, forces, goal)
        if is_tried and guide.money_price:
            spare_money(plan.ledger, plan.limits, guide.spare)
        for n in range(changed.size[0]):
            if is_kept:
                keep_district(plan, sketch, changed.members[n])
            restore_district(plan, sketch, changed.members[n])
        for n in range(touched.size[0]):
            if is_kept:
                copy_route(plan, guide, sketch, touched.members[n])
            else:
                restore_route(plan, sketch, touched.members[n])
        clear(changed)
        clear(touched)
        clear(sketch.stale)


@inner_kernel
def search(
    plan: Plan,
    guide: Guide,
    path: Path,
    sketch: Sketch,
    forces: Forces,
    goal: Goal,
    mix: IntArray,
    moves: int,
) -> None:
    """Make so many, each of a kind drawn from ``mix``. Those for hauls count on from KINDS."""
    held = by_reference(plan), by_reference(guide), by_reference(path), by_reference(sketch)
    _search(held[0], held[1], held[2], held[3], forces, goal, mix, moves)
