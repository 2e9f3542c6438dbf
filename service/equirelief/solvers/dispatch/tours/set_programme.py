"""The flows through the days, and for each day a choice among the sets that the fleet can serve.

Only the visits need be whole: a mixture of sets that covers whole visits has them in every set.
"""

import numpy as np
from scipy import sparse

from equirelief.model import compiling
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.timeline import CLOSED
from equirelief.solvers.dispatch.days.programme import OPTIMALITY_GAP, Flows
from equirelief.solvers.dispatch.tours.listing import Listing
from equirelief.solvers.highs import Rows, minimise, relax

Limits = list[tuple[FloatArray, float]]


class SetProgramme:
    """The variables are those of ``flows``, and then the sets.

    Unless ``is_priced``, one set stands for all its subsets where none of them is any harder, and
    :attr:`money` and :attr:`km` are not those of the plan.
    """

    def __init__(self, flows: Flows, listing: Listing, is_priced: bool) -> None:
        timeline, members = flows.timeline, listing.members
        (size, horizon), limits = timeline.days.shape, timeline.limits
        fits = ((members[:, :, None] * limits.usage).sum(axis=1) <= limits.capacity).all(axis=1)
        possible = fits & ~(members @ (timeline.days == CLOSED)).T
        possible &= listing.prices.money <= limits.funds[:, None].clip(max=np.finfo(float).max)
        money = np.where(possible, listing.prices.money, 0.0)
        binds = bool((money.max(axis=1).cumsum() > limits.funds).any())
        is_loose, is_needed = np.zeros_like(possible), possible
        if not is_priced:
            is_loose, is_needed = _loose_sets(np.where(possible, money * binds, np.inf), members)
        day, chosen = np.nonzero(is_needed & ~(~members @ timeline.pinned).T)
        self._own, self._cells = flows.mu.size, timeline.days.size
        self._count = self._own + day.size
        pick = sparse.eye_array(self._count, format="csr")
        visits, sets = pick[: self._cells], pick[self._own :]
        column, k = np.nonzero(members[chosen])
        covers = sparse.csr_array(
            (np.ones(k.size), (k * horizon + day[column], column)), shape=(size * horizon, day.size)
        )
        self.money: FloatArray = np.append(np.zeros(self._own), money[day, chosen])
        self.km: FloatArray = np.append(np.zeros(self._own), listing.prices.km[day, chosen])
        days, is_exact = np.arange(horizon)[:, None], ~is_loose[day, chosen]
        self._rows = [
            *(rows._replace(matrix=self._widened(rows.matrix)) for rows in flows.constraints),
            Rows(sparse.csr_array((day == days) * 1.0) @ sets, most=1.0),
            Rows(visits - covers @ sets, 0.0 if is_exact.all() else -np.inf, 0.0),
        ]
        if is_exact.any() and not is_exact.all():
            exact = covers @ sparse.diags_array(is_exact * 1.0) @ sets
            self._rows.append(Rows(visits - exact, least=0.0))
        if binds:  # In thousandths of the funds, so that HiGHS's tolerance is a small part of them.
            spent = (day <= days) * money[day, chosen] / limits.funds[:, None].clip(1e-300)
            self._rows.append(Rows(sparse.csr_array(1e3 * spent) @ sets, most=1e3))
        self._is_used = np.ones(self._count, dtype=bool)
        #: The arcs and the sets, each of which a plan has wholly or not at all.
        self._is_whole = np.arange(self._count) >= self._own
        self._is_whole[self._cells : self._cells + flows.arc_count] = True

    def limit(self, limits: Limits) -> None:
        """Keep each row within its most from now on."""
        self._rows += [
            Rows(self._widened(sparse.csr_array(row[None])), most=most)
            for row, most in limits
            if most < np.inf
        ]

    def narrow(self, objective: FloatArray, ceiling: float, deadline: float) -> float:
        """Leave out what no plan within ``ceiling`` can have. Returns a bound on the objective."""
        if (seconds := deadline - compiling.now()) <= 0.0:
            return 0.0
        bound, rises = relax(*self._in_use(objective), seconds)
        is_dear = bound + rises > ceiling * (1.0 + 10.0 * OPTIMALITY_GAP)
        self._is_used[self._is_used] = ~(is_dear & self._is_whole[self._is_used])
        return max(bound, 0.0)

    def solve(
        self, objective: FloatArray, start: BoolArray, work: float, deadline: float
    ) -> tuple[BoolArray | None, float]:
        """The best visits found, and a bound. ``work`` is variables × branches."""
        if (seconds := deadline - compiling.now()) <= 0.0:
            return None, 0.0
        branches = 1 + int(work / np.count_nonzero(self._is_used))
        found, bound = minimise(
            *self._in_use(objective), start, OPTIMALITY_GAP / 10.0, branches, seconds, is_brisk=True
        )
        return found, max(bound, 0.0)

    def _in_use(self, objective: FloatArray) -> tuple[FloatArray, list[Rows]]:
        used = np.flatnonzero(self._is_used)
        rows = [rows._replace(matrix=rows.matrix[:, used]) for rows in self._rows]
        return np.pad(objective, (0, self._count - objective.size))[used], rows

    def _widened(self, matrix: sparse.csr_array) -> sparse.csr_array:
        parts = matrix.data, matrix.indices, matrix.indptr
        return sparse.csr_array(parts, shape=(matrix.shape[0], self._count))


def _loose_sets(price: FloatArray, members: BoolArray) -> tuple[BoolArray, BoolArray]:
    """The sets of which no subset costs more, and those for which no such larger set can stand."""
    sets, dearest = np.arange(len(members)), price.copy()
    for k in range(members.shape[1]):
        dearest = np.maximum(dearest, dearest[:, sets & ~(1 << k)])
    is_needed = np.isfinite(price)
    is_loose = is_needed & (dearest <= price)
    for k, has in enumerate(members.T):
        larger = sets | 1 << k
        is_needed &= has | ~is_loose[:, larger] | (price[:, larger] > price)
    return is_loose, is_needed
