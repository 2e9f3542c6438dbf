"""How far a replan may go beyond its allowance, sooner than break most of its promises.

A search afresh ends in a pattern of its own, by a luck that is as large as the usual allowance.
Where no plan like the earlier one comes within it, the last per cent would cost most promises.
"""

import math
from collections.abc import Iterable

from equirelief.model.arrays import FloatArray
from equirelief.solvers.dispatch import goals
from equirelief.solvers.goal import Goal

#: Each such part of all the promises that is kept besides is worth the allowance once more.
_PART = 0.1


def stretched(goal: Goal, stability: float, promises: int, plans: Iterable[FloatArray]) -> Goal:
    """The goal, with room for the best of some plans' totals once their promises have a price."""
    if goal.max_objective == math.inf:
        return goal
    worth = goal.max_objective * stability / (1.0 + stability) / (_PART * max(promises, 1))

    def loss(totals: FloatArray) -> tuple[float, float, float]:
        late, missed, excess, *_ = goals.rank(totals, goal)
        return late, missed, excess - worth * totals[goals.KEPT]

    objective = goals.objective(min(plans, key=loss), goal.inequity_aversion)
    return goal._replace(max_objective=max(goal.max_objective, objective))
