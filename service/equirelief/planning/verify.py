"""Check a plan against its request. Nothing here, or imported from here, loads a solver."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import ValidationError

from equirelief.errors import json_pointer
from equirelief.model import certificate as checker
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.certificate import TOLERANCE, InvalidCertificateError
from equirelief.planning import parsing
from equirelief.planning.case import build_case, notice
from equirelief.planning.first_faults import validate_briefly
from equirelief.runtime.limits import Limits
from equirelief_schemas.budget import BudgetRequest
from equirelief_schemas.certificate import Prices, Verdict
from equirelief_schemas.plan import Plan
from equirelief_schemas.problem import SolveRequest

#: A figure that is worked out afresh must agree with the plan's to this fraction.
AGREEMENT = 1e-6


def verify_json(request: bytes, plan: bytes) -> Verdict:
    """A request that is not valid is refused. A plan that is not valid fails."""
    limits = Limits.load()
    body = parsing.decode(request, limits)
    asked: SolveRequest | BudgetRequest
    if isinstance(body, dict) and "max_mu" in body:
        asked = parsing.validate(BudgetRequest, body, limits)
    else:
        asked = parsing.validate(SolveRequest, body, limits)
    if asked.roads:  # Only commands and Python verify, so it may name a file.
        from equirelief.roads.local import open_network

        asked.roads.network = open_network(asked.roads.network, limits).about.id
    try:
        answer = validate_briefly(Plan, parsing.decode(plan, limits))
    except ValidationError as error:
        fault = error.errors()[0]
        return _failed(f"This is not a plan: {json_pointer(*fault['loc'])}: {fault['msg']}.")
    return verify(asked, answer)


def verify(request: SolveRequest | BudgetRequest, plan: Plan) -> Verdict:
    """Whether the plan keeps to the request, and its claims are borne out."""
    if [a.id for a in plan.allocations] != [district.id for district in request.districts]:
        return _failed("The allocations do not have the request's ids in the request's order.")
    if plan.lambda_ < 0.0:
        return _failed("lambda is negative.")
    with np.errstate(all="ignore"):
        return _Audit(request, plan).verdict()


def _failed(reason: str) -> Verdict:
    return Verdict(passed=False, reasons=[reason])


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _excess(value: float, reference: float) -> float:
    return float(np.float64(value) / reference - 1.0) if value != reference else 0.0


def _agree(stated: FloatArray | float, actual: FloatArray | float, unit: float = 0.0) -> BoolArray:
    """Within a fraction of the actual value, or of ``unit`` where that is larger."""
    close = np.isclose(stated, actual, rtol=AGREEMENT, atol=TOLERANCE * unit, equal_nan=True)
    return np.asarray(close)


class _Audit:
    """Each check yields the reasons why the plan fails it."""

    def __init__(self, request: SolveRequest | BudgetRequest, plan: Plan) -> None:
        self.request, self.plan = request, plan
        # For the least budget, the plan says which budget it is the best plan for.
        budget = plan.budget_used + plan.budget_unspent
        if isinstance(request, SolveRequest):
            budget = request.budget
        self.problem = replace(build_case(request, budget).problem, inequity_aversion=plan.lambda_)
        self.frequency = np.array([allocation.frequency for allocation in plan.allocations])
        self.score = checker.score(self.problem, self.frequency)
        self.use, self.capacity = checker.use_and_capacity(self.problem, self.frequency)
        self.resources = [resource.name for resource in self.problem.resources]

    def verdict(self) -> Verdict:
        reasons = [*self._limits(), *self._totals(), *self._allocations(), *self._targets()]
        bound = math.nan
        try:
            bound = self._proven_bound()
            reasons += [*self._optimality(bound), *self._prices(), *self._price_of_fairness()]
            reasons += self._tightness()
        except InvalidCertificateError as error:
            reasons.append(f"The certificate proves nothing. {error}")
        return Verdict(
            passed=not reasons,
            objective=_finite(self.score.objective),
            lower_bound=_finite(bound),
            gap=_finite(max(_excess(self.score.objective, bound), 0.0)),
            reasons=reasons,
        )

    def _naming(self, template: str, faulty: BoolArray) -> Iterator[str]:
        if faulty.any():
            yield notice("", template, self.request.districts, faulty).message

    def _limits(self) -> Iterator[str]:
        names = ["the budget", *self.resources]
        for name, used, capacity in zip(names, self.use, self.capacity, strict=True):
            if not used <= capacity * (1.0 + TOLERANCE):
                yield f"The plan takes {used:.10g} of {name}, but there is {capacity:.10g}."
        outside = checker.outside_bounds(self.problem, self.frequency)
        yield from self._naming("The interval is outside its bounds for {}.", outside)

    @cached_property
    def _deprivation(self) -> FloatArray:
        """NaN where nobody is in need."""
        level = checker.deprivation(self.problem, self.frequency)
        return np.where(checker.shares(self.problem) > 0.0, level, np.nan)

    @cached_property
    def _relative(self) -> FloatArray:
        return self._deprivation / self.score.mu if self.score.mu else self._deprivation + 1.0

    def _totals(self) -> Iterator[str]:
        plan, budget = self.plan, self.problem.budget
        visits, spread = checker.mean_and_difference(self.frequency, checker.shares(self.problem))
        figures = [  # The name, what is stated, what it is, and the size of a rounding error in it.
            ("mu", plan.mu, self.score.mu, 0.0),
            ("gini", plan.gini, self.score.gini, 1.0),
            ("objective", plan.objective, self.score.objective, 0.0),
            ("gap", 1.0 + plan.gap, 1.0 + _excess(plan.objective, plan.lower_bound), 0.0),
            ("frequency_gini", plan.frequency_gini, spread / visits / 2 if visits else 0.0, 1.0),
            ("worst_off", plan.worst_off, np.fmax.reduce(self._relative), 1.0),
            ("best_off", plan.best_off, np.fmin.reduce(self._relative), 1.0),
            ("budget_used", plan.budget_used, self.use[0], 0.0),
            ("budget_unspent", plan.budget_unspent, budget - self.use[0], 2.0 * budget),
        ]
        if set(plan.resources) != set(self.resources):
            yield "The plan does not list the request's resources."
        for name, used in zip(self.resources, self.use[1:], strict=True):
            if name in plan.resources:
                figures.append((f"the use of {name}", plan.resources[name].used, used, 0.0))
        for name, stated, actual, unit in figures:
            if not _agree(stated, actual, unit):
                name = "1 + gap" if name == "gap" else name
                yield f"The plan gives {name} as {stated:.10g}, but it is {actual:.10g}."

    def _allocations(self) -> Iterator[str]:
        problem, spend = self.problem, self.problem.visit_cost * self.frequency
        interval = 1.0 / self.frequency
        columns = {
            "beneficiaries": (problem.beneficiaries, 0.0),
            "cost": (problem.visit_cost, 0.0),
            "interval": (np.where(np.isinf(interval), np.nan, interval), 0.0),
            "spend": (spend, 0.0),
            "budget_share": (spend / problem.budget, 0.0),
            "deprivation": (self._deprivation, self.score.mu),
            "relative_deprivation": (self._relative, 1.0),
        }
        for field, (actual, unit) in columns.items():
            stated = np.array([getattr(a, field) for a in self.plan.allocations], dtype=float)
            yield from self._naming(f"The {field} of {{}} is wrong.", ~_agree(stated, actual, unit))

    def _targets(self) -> Iterator[str]:
        request, equity, (mu, gini, _) = self.request, self.request.equity, self.score
        if not equity.has_target and self.plan.lambda_ != (equity.lambda_ or 0.0):
            yield f"The plan is for λ = {self.plan.lambda_:g}, not for {equity.lambda_ or 0:g}."
        if equity.max_gini is not None and not gini <= equity.max_gini + TOLERANCE:
            yield f"The Gini index is {gini:.10g}, above max_gini {equity.max_gini:.10g}."
        if isinstance(request, BudgetRequest) and not mu <= request.max_mu * (1.0 + TOLERANCE):
            yield f"Mean deprivation is {mu:.10g}, above max_mu {request.max_mu:.10g}."

    def _in_order(self, prices: Prices) -> FloatArray:
        if set(prices.resource_prices) != set(self.resources):
            raise InvalidCertificateError("It does not price just the request's resources.")
        return np.array([prices.budget_price, *map(prices.resource_prices.get, self.resources)])

    @cached_property
    def _certificate(self) -> checker.Certificate:
        if (given := self.plan.certificate) is None:
            raise InvalidCertificateError("There is none: ask with include_certificate.")
        if given.gini_price and not self.request.equity.has_target:
            raise InvalidCertificateError("It has a gini_price, but the request has no target.")
        weights = np.array(given.weights)
        return checker.Certificate(weights, self._in_order(given), given.gini_price or 0.0)

    def _proven_bound(self) -> float:
        if not math.isfinite(self.score.objective):
            raise InvalidCertificateError("The plan's deprivation is infinite.")
        return checker.lower_bound(self.problem, self._certificate, self.score.gini)

    def _optimality(self, bound: float) -> Iterator[str]:
        if (stated := self.plan.lower_bound) > bound * (1.0 + AGREEMENT):
            yield f"The plan gives lower_bound as {stated:.10g}, but only {bound:.10g} is proven."
        gap = _excess(self.score.objective, bound)
        if "optimal" in (self.plan.status, self.plan.stop_reason) and gap > AGREEMENT:
            yield f"The plan is called optimal, but the gap that is proven is {gap:.3g}."

    def _prices(self) -> Iterator[str]:
        """The stated prices are the certificate's, or 0 for a limit with room to spare."""
        stated = {"the budget": self.plan.budget_price}
        stated |= {name: use.price for name, use in self.plan.resources.items()}
        rows = (["the budget", *self.resources], self._certificate.prices, self.use, self.capacity)
        worth = self.score.objective * (1.0 + self._certificate.gini_price)
        for name, proven, used, capacity in zip(*rows, strict=True):
            price = stated.get(name, proven)
            has_room = used < capacity * (1.0 - TOLERANCE)
            if not (_agree(price, proven, worth / capacity) or (has_room and price == 0.0)):
                yield f"The price of {name} is {price:.10g}, but {proven:.10g} in the certificate."

    @cached_property
    def _proven_price_of_fairness(self) -> float:
        """The most that it can be."""
        assert self.plan.certificate is not None
        if (prices := self.plan.certificate.least_mu) is None:
            raise InvalidCertificateError("It lacks least_mu, which max_price_of_fairness needs.")
        proof = checker.Certificate(checker.shares(self.problem), self._in_order(prices))
        efficient = replace(self.problem, inequity_aversion=0.0)
        return _excess(self.score.mu, checker.lower_bound(efficient, proof))

    def _price_of_fairness(self) -> Iterator[str]:
        if (allowed := self.request.equity.max_price_of_fairness) is None:
            return
        price, stated = self._proven_price_of_fairness, self.plan.price_of_fairness
        if _excess(1.0 + price, 1.0 + allowed) > AGREEMENT:
            yield f"The price of fairness may be {price:.10g}, above the {allowed:.10g} allowed."
        if not _agree(1.0 + stated, 1.0 + price):
            yield f"The plan gives price_of_fairness as {stated:.10g}, but {price:.10g} is proven."

    def _tightness(self) -> Iterator[str]:
        """An optimal answer to a target gives up no more than the target asks for."""
        request, target, (mu, gini, _) = self.request, self.request.equity.max_gini, self.score
        if self.plan.status != "optimal":
            return
        fairness_counts = self.plan.lambda_ > 0.0 or self._certificate.gini_price > 0.0
        if target is not None and fairness_counts and gini < target - AGREEMENT:
            yield f"The Gini index is {gini:.10g}, so max_gini {target:.10g} allows a lower μ."
        if isinstance(request, BudgetRequest) and not request.equity.has_target:
            longest = self.problem.max_interval
            guaranteed = 0.0 if longest is None else (self.problem.visit_cost / longest).sum()
            beyond_guarantees = self.problem.budget > guaranteed * (1.0 + AGREEMENT)
            if beyond_guarantees and mu < request.max_mu * (1.0 - AGREEMENT):
                yield f"Mean deprivation is {mu:.10g}, so less money would reach max_mu."
