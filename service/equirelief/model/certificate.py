"""The checker: what a plan scores, and what a certificate proves about every other plan.

It imports no solver, and reads only the fields of a :class:`Problem`, never its arithmetic.

A certificate is a weight ρ for each district and a price u ≥ 0 for each limit. If no set of
districts with a share P of the people weighs more than P + 2λP(1 - P), then f(δ) ≥ Σ ρ_k δ_k for
every δ. So no plan within the limits scores below

    L = Σ_k min_x (ρ_k δ_k(x) + x Σ_j u_j usage_jk) - Σ_j u_j capacity_j.

A ``gini_price`` θ > 0 narrows the claim to plans whose Gini index is at most some g. For those
Δ - 2gμ ≤ 0, so f ≥ (1 - 2gθ)μ + (λ + θ)Δ, and the weights are held against that in place of f.
"""

from dataclasses import dataclass

import numpy as np

from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.inequity import Score
from equirelief.model.plain_curves import level_and_marginal
from equirelief.model.problem import Problem

#: Limits, bounds and the condition on the weights hold to this relative tolerance.
TOLERANCE = 1e-9
_ROUNDING = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Certificate:
    """``weights`` is (K,), and ``prices`` has the budget's and then each resource's."""

    weights: FloatArray
    prices: FloatArray
    gini_price: float = 0.0


class InvalidCertificateError(ValueError):
    """The certificate proves nothing. The message says why."""


def shares(problem: Problem) -> FloatArray:
    people = problem.beneficiaries / problem.beneficiaries.max()
    return np.asarray(people / people.sum())


def deprivation(problem: Problem, frequency: FloatArray) -> FloatArray:
    """δ of each district."""
    with np.errstate(all="ignore"):
        level = level_and_marginal(problem.curve, 1.0 / np.abs(frequency))[0]
        return _severity(problem) * level


def score(problem: Problem, frequency: FloatArray) -> Score:
    """μ, G and f of a plan."""
    mu, difference = mean_and_difference(deprivation(problem, frequency), shares(problem))
    gini = difference / mu / 2.0 if mu else 0.0
    return Score(mu, gini, mu + problem.inequity_aversion * difference)


def mean_and_difference(values: FloatArray, share: FloatArray) -> tuple[float, float]:
    """The mean, and Δ = 2 ∫ P(1 - P) dt, where P is the share of people above t."""
    values, share = values[share > 0.0], share[share > 0.0]
    order = values.argsort()
    below, above = _shares_either_side(share[order])
    with np.errstate(all="ignore"):
        steps = np.diff(values[order])
        return float((share * values).sum()), float(2.0 * ((below * above)[:-1] * steps).sum())


def use_and_capacity(problem: Problem, frequency: FloatArray) -> tuple[FloatArray, FloatArray]:
    """What a plan takes of each limit, and what there is, with the budget first."""
    usage, capacity = _limits(problem)
    with np.errstate(all="ignore"):
        return (usage * frequency).sum(axis=1), capacity


def outside_bounds(problem: Problem, frequency: FloatArray) -> BoolArray:
    """The districts whose interval is too short, too long, or negative."""
    shortest, longest = _bounds(problem)
    with np.errstate(all="ignore"):
        interval = 1.0 / np.abs(frequency)
        too_long = interval > longest * (1.0 + TOLERANCE)
    return (frequency < 0.0) | (interval < shortest * (1.0 - TOLERANCE)) | too_long


def lower_bound(problem: Problem, certificate: Certificate, max_gini: float = 1.0) -> float:
    """L, less what rounding may have added to it. O(K log K).

    With a ``gini_price`` it holds for the plans whose Gini index is at most ``max_gini``.
    """
    usage, capacity = _limits(problem)
    weights, prices = certificate.weights, certificate.prices
    if weights.shape != problem.beneficiaries.shape or prices.shape != capacity.shape:
        raise InvalidCertificateError("It needs one weight a district and one price a limit.")
    if not ((prices >= 0.0).all() and certificate.gini_price >= 0.0):
        raise InvalidCertificateError("A price is negative.")
    with np.errstate(all="ignore"):
        _check_weights(
            weights,
            shares(problem),
            total=1.0 - 2.0 * max_gini * certificate.gini_price,
            aversion=problem.inequity_aversion + certificate.gini_price,
        )
        charge = (prices[:, None] * usage).sum(axis=0)
        terms = np.append(_least_costs(problem, weights, charge), -prices * capacity)
        bound = float(terms.sum() - 4.0 * _ROUNDING * np.abs(terms).sum())
    return bound if bound > 0.0 else 0.0  # Deprivation is never negative.


def _check_weights(weights: FloatArray, share: FloatArray, total: float, aversion: float) -> None:
    """Each set's allowance for rounding is in proportion to its people, so it moves L by about
    that fraction of μ however small and deprived the set is."""
    allowance = TOLERANCE + 1e-14 * aversion
    populated = share > 0.0
    if weights[~populated].any():
        raise InvalidCertificateError("A district without beneficiaries has a weight.")
    if not abs(weights.sum() - total) <= allowance:
        raise InvalidCertificateError(f"The weights sum to {weights.sum():.12g}, not {total:.12g}.")
    weights, share = weights[populated], share[populated]
    order = (-weights / share).argsort()
    inside, outside = _shares_either_side(share[order])
    most = inside * (total + 2.0 * aversion * outside + allowance)
    if (heavy := ~(weights[order].cumsum() <= most)).any():
        raise InvalidCertificateError(
            f"A set of districts with {inside[heavy.argmax()]:.4%} of the people has more weight "
            "than the objective can give to so many."
        )


def _shares_either_side(share: FloatArray) -> tuple[FloatArray, FloatArray]:
    """P up to and including each entry, and 1 - P summed from the far end, where it is small."""
    return share.cumsum(), np.append(share[:0:-1].cumsum()[::-1], 0.0)


def _least_costs(problem: Problem, weights: FloatArray, charge: FloatArray) -> FloatArray:
    """min over each district's intervals τ of weight · δ(τ) + charge / τ."""
    scale = weights * _severity(problem)

    def cost(interval: FloatArray) -> FloatArray:
        suffering = scale * level_and_marginal(problem.curve, interval)[0]
        return np.where(scale == 0.0, 0.0, suffering) + np.where(charge, charge / interval, 0.0)

    # Floats from 0 to infinity are in the order of their bits, so 63 halvings reach neighbours.
    shortest, longest = _bounds(problem)
    short, long = shortest.view(np.int64), longest.view(np.int64)
    for _ in range(63):
        middle = short + (long - short) // 2
        too_long = scale * level_and_marginal(problem.curve, middle.view(float))[1] > charge
        short, long = np.where(too_long, short, middle), np.where(too_long, middle, long)
    ends = (shortest, short.view(float), long.view(float), longest)
    return np.asarray(np.min([cost(interval) for interval in ends], axis=0))


def _severity(problem: Problem) -> FloatArray:
    return np.ones(problem.size) if problem.severity is None else problem.severity


def _bounds(problem: Problem) -> tuple[FloatArray, FloatArray]:
    shortest = np.zeros(problem.size) if problem.min_interval is None else problem.min_interval
    longest = problem.max_interval
    return np.abs(shortest), np.full(problem.size, np.inf) if longest is None else longest


def _limits(problem: Problem) -> tuple[FloatArray, FloatArray]:
    usage = [problem.visit_cost, *(resource.per_visit for resource in problem.resources)]
    capacity = [problem.budget, *(resource.capacity for resource in problem.resources)]
    return np.array(usage), np.array(capacity, dtype=float)
