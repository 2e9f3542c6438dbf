"""Large moves: ruin some tours, put their districts back, and keep or undo the whole."""

import math

from equirelief.model.arrays import inner_kernel, step_kernel
from equirelief.model.references import by_reference
from equirelief.solvers.dispatch.ledger import (
    Forces,
    clear,
    commit,
    is_kept,
    uniform,
)
from equirelief.solvers.dispatch.paths import Path
from equirelief.solvers.dispatch.tours.judging import extra_use, stock_used, undo_move
from equirelief.solvers.dispatch.tours.repair import (
    Guide,
    Plan,
    change_visit,
    put_back,
    renew,
)
from equirelief.solvers.dispatch.tours.routes import (
    commit_routes,
    touch,
)
from equirelief.solvers.dispatch.tours.ruin import HOPELESS, NEIGHBOURHOOD, ruin
from equirelief.solvers.goal import Goal

#: A move takes all prices at some level, and each with some noise. A low level fills every gap,
#: and a high one leaves room for the districts that come after.
_LOWEST_LEVEL, _HIGHEST_LEVEL, _NOISE = 0.02, 1.9, 0.5


@step_kernel
def _search(plan: Plan, guide: Guide, path: Path, forces: Forces, goal: Goal, moves: int) -> None:
    ledger, dice = plan.ledger, guide.dice
    for n in range(moves):
        move, taken, draw, issued = 0, 0, uniform(dice), stock_used(plan, guide)
        while move < guide.mix.size and draw >= guide.mix[move]:
            move += 1
        if not guide.drops.size:
            taken = ruin(plan, guide, move if guide.mix.size else NEIGHBOURHOOD)
        elif ledger.visited[guide.drops[n, 0], guide.drops[n, 1]]:
            k, day = guide.drops[n, 0], guide.drops[n, 1]
            touch(plan.routes, plan.history, plan.routes.route_of[k, day])
            change_visit(plan, k, day, False)
            renew(plan, plan.routes.route_of[k, day])
        level = forces.stress * (_LOWEST_LEVEL + (_HIGHEST_LEVEL - _LOWEST_LEVEL) * uniform(dice))
        noise, extra = _NOISE * uniform(dice) ** 2, math.inf
        if taken != HOPELESS and put_back(plan, guide, path, forces, (level, noise), taken):
            extra = extra_use(plan, guide, path) + stock_used(plan, guide) - issued
        if extra < math.inf and is_kept(ledger, plan.districts, forces, goal, extra, dice):
            commit_routes(plan.routes, plan.history, commit(ledger, goal))
        else:
            undo_move(plan)
        clear(plan.history.queued)


@inner_kernel
def search(plan: Plan, guide: Guide, path: Path, forces: Forces, goal: Goal, moves: int) -> None:
    """Make so many moves."""
    _search(by_reference(plan), by_reference(guide), by_reference(path), forces, goal, moves)
