"""What makes one calendar better than another."""

import math
from typing import NamedTuple

from equirelief.model.inequity import Score

#: A Gini index this small is equality, but for rounding.
EQUALITY = 1e-12


class Goal(NamedTuple):
    """Keep G and μ within their limits. Then seek the least f at λ, or the least G if ``fairest``.

    A calendar that misses a limit is judged by how far it misses.
    """

    inequity_aversion: float = 0.0
    max_gini: float = math.inf
    max_mu: float = math.inf
    fairest: bool = False

    def objective(self, score: Score) -> float:
        return score.mu * (1.0 + 2.0 * self.inequity_aversion * score.gini)

    def is_met(self, score: Score) -> bool:
        return score.gini <= max(self.max_gini, EQUALITY) and score.mu <= self.max_mu

    def rank(self, score: Score) -> tuple[bool, float, float, float]:
        """A sort key: the better calendar has the lower one."""
        gini = round(score.gini / EQUALITY, 0)  # So that μ, not rounding, settles a tie in G.
        missed = not self.is_met(score)
        by_gini = self.fairest or (missed and score.mu <= self.max_mu)
        excess_mu = score.mu - self.max_mu if score.mu > self.max_mu else 0.0
        return missed, excess_mu, gini if by_gini else 0.0, self.objective(score)
