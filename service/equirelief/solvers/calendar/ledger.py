"""μ and Δ of visit counts, kept up to date in logarithmic time as single counts change.

Moving a share π of the people from deprivation a to b changes Δ / 2 by π times the change in their
mean distance from everyone else. That distance needs only the share of people below a level, and
the sum of their deprivation. A Fenwick tree over all the levels that can occur holds both.
"""

from typing import NamedTuple

import numpy as np

from equirelief.model.arrays import FloatArray, IntArray, inner_kernel
from equirelief.solvers.calendar.horizon import Horizon


class Ledger(NamedTuple):
    """District k with n visits has the deprivation ``values[position[kind[k], n]]``."""

    share: FloatArray
    kind: IntArray  # Districts of one severity are of one kind.
    position: IntArray
    values: FloatArray  # Ascending.
    tree: FloatArray  # Partial sums of π and of π δ.
    totals: FloatArray  # μ, and Δ / 2.


def empty_ledger(horizon: Horizon, most_visits: int) -> Ledger:
    """A ledger for counts up to ``most_visits``."""
    severities, kind = np.unique(horizon.severity, return_inverse=True)
    table = np.outer(severities, horizon.level[: most_visits + 1])
    values, position = np.unique(table, return_inverse=True)
    tree = np.zeros((values.size + 1, 2))
    return Ledger(
        horizon.problem.share, kind, position.reshape(table.shape), values, tree, np.zeros(2)
    )


@inner_kernel
def deprivation(ledger: Ledger, k: int, count: int) -> float:
    return float(ledger.values[ledger.position[ledger.kind[k], count]])


@inner_kernel
def enter(ledger: Ledger, k: int, count: int, sign: float) -> None:
    """Add a district's people to the tree, or with ``sign`` -1 take them out."""
    share = sign * ledger.share[k]
    weighted = share * deprivation(ledger, k, count)
    node = ledger.position[ledger.kind[k], count] + 1
    while node < len(ledger.tree):
        ledger.tree[node, 0] += share
        ledger.tree[node, 1] += weighted
        node += node & -node


@inner_kernel
def mean_distance(ledger: Ledger, k: int, count: int) -> float:
    """Σ π_l |δ - δ_l| over everyone, for the δ that district k has with this count."""
    share = weighted = 0.0
    node = ledger.position[ledger.kind[k], count]
    while node:
        share += ledger.tree[node, 0]
        weighted += ledger.tree[node, 1]
        node -= node & -node
    value = deprivation(ledger, k, count)
    return float(value * (2.0 * share - 1.0) - 2.0 * weighted + ledger.totals[0])


@inner_kernel
def recount(ledger: Ledger, counts: IntArray) -> None:
    """Fill the ledger afresh, which also clears the rounding that changes have left."""
    for node in range(len(ledger.tree)):
        ledger.tree[node, 0] = ledger.tree[node, 1] = 0.0
    ledger.totals[0] = ledger.totals[1] = 0.0
    for k in range(counts.size):
        if ledger.share[k] > 0.0:
            enter(ledger, k, counts[k], 1.0)
            ledger.totals[0] += ledger.share[k] * deprivation(ledger, k, counts[k])
    for k in range(counts.size):
        if ledger.share[k] > 0.0:
            ledger.totals[1] += ledger.share[k] * mean_distance(ledger, k, counts[k]) / 2.0


@inner_kernel
def effect(ledger: Ledger, k: int, old: int, new: int) -> tuple[float, float]:
    """How μ and Δ / 2 would change if district k alone went from one count to another."""
    share = ledger.share[k]
    rise = deprivation(ledger, k, new) - deprivation(ledger, k, old)
    from_others = mean_distance(ledger, k, new) - share * abs(rise)
    return share * rise, share * (from_others - mean_distance(ledger, k, old))


@inner_kernel
def interaction(
    ledger: Ledger, k: int, old: int, new: int, other: int, other_old: int, other_new: int
) -> float:
    """What the separate effects of two changes leave out of Δ / 2."""
    a, b = deprivation(ledger, k, old), deprivation(ledger, k, new)
    c, d = deprivation(ledger, other, other_old), deprivation(ledger, other, other_new)
    pair = ledger.share[k] * ledger.share[other]
    return float(pair * (abs(b - d) - abs(b - c) - abs(a - d) + abs(a - c)))
