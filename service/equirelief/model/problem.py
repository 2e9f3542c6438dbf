"""The allocation problem: minimise μ + λΔ over visit frequencies, within limits and bounds."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from equirelief.model import inequity
from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.model.curves import Curve, Power
from equirelief.model.inequity import Score


@dataclass(frozen=True, eq=False)
class Resource:
    """A limit beside the budget: Σ per_visit · frequency ≤ capacity."""

    name: str
    per_visit: FloatArray
    capacity: float


@dataclass(frozen=True, eq=False)
class Problem:
    """K districts served from one budget. Every array is float64 of shape (K,).

    In the usual symbols ``beneficiaries`` is w, ``share`` π, ``visit_cost`` d, ``budget`` B,
    ``inequity_aversion`` λ, ``severity`` s, and a plan's ``frequency`` is x = 1 / τ. A district
    without a bound has ``min_interval`` 0 and ``max_interval`` infinity; None means all do.

    ``mean_weight`` is α in the objective αμ + λΔ. It is 1 but in the search for a Gini index that
    only levelling down reaches, and only the exact method honours another value.
    """

    beneficiaries: FloatArray
    visit_cost: FloatArray
    budget: float
    curve: Curve = field(default_factory=Power)
    inequity_aversion: float = 0.0
    severity: FloatArray | None = None
    min_interval: FloatArray | None = None
    max_interval: FloatArray | None = None
    resources: tuple[Resource, ...] = ()
    mean_weight: float = 1.0

    @property
    def size(self) -> int:
        return self.beneficiaries.size

    @property
    def is_budget_only(self) -> bool:
        """Whether nothing but the budget restricts the frequencies."""
        return self.min_interval is None and self.max_interval is None and not self.resources

    @cached_property
    def share(self) -> FloatArray:
        share: FloatArray = self.beneficiaries / self.beneficiaries.max()  # The sum may overflow.
        share /= share.sum()
        return share

    @cached_property
    def min_frequency(self) -> FloatArray:
        """The visits that ``max_interval`` guarantees."""
        return np.zeros(self.size) if self.max_interval is None else reciprocal(self.max_interval)

    @cached_property
    def max_frequency(self) -> FloatArray:
        if self.min_interval is None:
            return np.full(self.size, np.inf)
        return reciprocal(self.min_interval)

    @cached_property
    def usage(self) -> FloatArray:
        """What a visit takes of each limit, (1 + resources, K): the budget comes first."""
        return np.array([self.visit_cost, *(resource.per_visit for resource in self.resources)])

    @cached_property
    def capacity(self) -> FloatArray:
        """The size of each limit, in the order of :attr:`usage`."""
        return np.array([self.budget, *(r.capacity for r in self.resources)], dtype=float)

    def use(self, frequency: FloatArray) -> FloatArray:
        """What a plan takes of each limit per time unit."""
        # Not a matrix product: BLAS would wake threads, and its rounding depends on their number.
        return np.asarray((self.usage * frequency).sum(axis=1))

    def deprivation(self, frequency: FloatArray) -> FloatArray:
        """δ of each district; infinite with no visits, unless the curve is bounded."""
        level = self.curve.level(reciprocal(frequency))
        return level if self.severity is None else self.severity * level

    def score(self, frequency: FloatArray) -> Score:
        score = inequity.score(self.deprivation(frequency), self.share, self.inequity_aversion)
        if self.mean_weight == 1.0:
            return score
        weight = self.mean_weight + 2.0 * self.inequity_aversion * score.gini
        return score._replace(objective=weight * score.mu)

    def scale(self, score: Score) -> float:
        """μ + λΔ: the size of the objective, even where ``mean_weight`` takes it to 0 or below."""
        if self.mean_weight == 1.0:
            return score.objective
        return score.mu * (1.0 + 2.0 * self.inequity_aversion * score.gini)

    def mixture(self, plans: FloatArray, weights: FloatArray) -> FloatArray:
        """The plan whose δ is the weighted mean of those of ``plans`` (N, K).

        By convexity neither its objective nor its use of any limit exceeds their weighted mean.
        """
        plans, weights = plans[weights > 0.0], weights[weights > 0.0]  # 0 · ∞ is not a number.
        levels = np.array([self.curve.level(reciprocal(plan)) for plan in plans])
        mixed = reciprocal(self.curve.interval_at_level(weights @ levels))
        return np.asarray(
            np.minimum(mixed, weights @ plans).clip(plans.min(axis=0), plans.max(axis=0))
        )

    def reordered(self, rows: IntArray) -> "Problem":
        """The same problem with its districts in another order."""

        def taken(values: FloatArray | None) -> FloatArray | None:
            return None if values is None else values[rows]

        return replace(
            self,
            beneficiaries=self.beneficiaries[rows],
            visit_cost=self.visit_cost[rows],
            severity=taken(self.severity),
            min_interval=taken(self.min_interval),
            max_interval=taken(self.max_interval),
            resources=tuple(replace(r, per_visit=r.per_visit[rows]) for r in self.resources),
        )

    def restricted_to(self, kept: BoolArray) -> "Problem":
        """The problem for some districts, after the others have had their guaranteed visits."""

        def part(values: FloatArray | None) -> FloatArray | None:
            return None if values is None else values[kept]

        left = self.capacity - self.use(np.where(kept, 0.0, self.min_frequency))
        return replace(
            self,
            beneficiaries=self.beneficiaries[kept],
            visit_cost=self.visit_cost[kept],
            budget=float(left[0]),
            severity=part(self.severity),
            min_interval=_unless_all(part(self.min_interval), 0.0),
            max_interval=_unless_all(part(self.max_interval), np.inf),
            resources=tuple(
                Resource(resource.name, resource.per_visit[kept], float(capacity))
                for resource, capacity in zip(self.resources, left[1:], strict=True)
            ),
        )


def reciprocal(values: FloatArray) -> FloatArray:
    """Turn frequencies into intervals, or back. 0 and infinity swap."""
    with np.errstate(divide="ignore", over="ignore"):
        return 1.0 / values


def _unless_all(values: FloatArray | None, neutral: float) -> FloatArray | None:
    return None if values is None or (values == neutral).all() else values
