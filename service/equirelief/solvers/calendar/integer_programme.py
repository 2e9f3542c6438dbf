"""The best visit counts of a small problem, by HiGHS.

δ is convex in the count n, so it lies above its chords. The variables are n, δ, and the absolute
difference of each pair. The programme's bound holds for every calendar and every λ.
"""

import numpy as np
from scipy import sparse

from equirelief.model import compiling
from equirelief.model.arrays import IntArray
from equirelief.solvers.calendar.horizon import Horizon
from equirelief.solvers.highs import Rows, minimise_whole

MOST_DISTRICTS = 25
_NODES = 20_000


def improve(
    horizon: Horizon, counts: IntArray, deadline: float, nodes: int = _NODES
) -> tuple[IntArray, float]:
    """Counts at least as good as the given ones, and a lower bound (0 if none was proven)."""
    problem, known = horizon.problem, horizon.objective(counts)
    size, share = problem.size, problem.share
    seconds = deadline - compiling.now()
    if size > MOST_DISTRICTS or not known > 0.0 or seconds <= 0.0:
        return counts, 0.0
    unit = known / 100.0  # HiGHS also stops at an absolute gap of 1e-6.
    i, j = np.triu_indices(size, 1)
    pick = sparse.eye_array(2 * size + i.size, format="csr")
    count, level, spread = pick[:size], pick[size : 2 * size], pick[2 * size :]
    constraints = [
        Rows(sparse.csr_array(horizon.usage / horizon.capacity[:, None] * 1e3) @ count, most=1e3)
    ]
    if i.size:
        constraints += [Rows(spread + sign * (level[i] - level[j]), least=0.0) for sign in (1, -1)]
    fewest, lowest = horizon.fewest.copy(), np.zeros(size)
    for k in np.flatnonzero(share).tolist():
        values = horizon.severity[k] * horizon.level / unit
        # A count at which this district alone costs more than the known plan cannot be best.
        fewest[k] = min(counts[k], max(fewest[k], int(np.argmax(share[k] * values <= 100.0))))
        lowest[k] = values[horizon.most[k]]
        if (n := np.arange(fewest[k], horizon.most[k])).size:
            slope, rows = values[n + 1] - values[n], np.full(n.size, k)
            chords = level[rows] - sparse.diags_array(slope) @ count[rows]
            constraints.append(Rows(chords, least=values[n] - slope * n))
    pairs = 2.0 * problem.inequity_aversion * share[i] * share[j]
    ranges = (
        np.concatenate([fewest, lowest, np.zeros(i.size)]),
        np.concatenate([horizon.most, np.full(size + i.size, np.inf)]),
    )
    objective = np.concatenate([np.zeros(size), share, pairs])
    found, bound = minimise_whole(objective, constraints, ranges, counts, 1e-8, nodes, seconds)
    if found is None:
        return counts, 0.0
    better = horizon.affords(found) and horizon.objective(found) < known
    return found if better else counts, bound * unit
