"""Seeded random problems."""

import json
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from equirelief import examples
from equirelief.model.curves import Exponential, Logistic, Power, Table
from equirelief.model.problem import Problem, Resource

CURVES = {
    "exponential": Exponential(1.0, 0.3),
    "logistic": Logistic(9.745492, 4.228, 0.7407),
    "table": Table(((0, 0), (3, 5), (7, 60))),
    "table with a grace period and a plateau": Table(((2, 0), (5, 4), (8, 4), (12, 30))),
    "table that levels off": Table(((0, 1), (6, 10), (9, 10))),
}


def stored_request(name):
    return json.loads((Path(__file__).parents[1] / "data/requests" / f"{name}.json").read_text())


def nepal_problem(inequity_aversion=0.0, budget=1.0, **changes):
    rows = examples.nepal()["districts"]
    people, cost = np.array([(row["beneficiaries"], row["cost"]) for row in rows]).T.copy()
    return Problem(people, cost, budget, inequity_aversion=inequity_aversion, **changes)


def plain_problem(size, seed=0, inequity_aversion=0.3):
    """Varied districts with a budget for weekly visits."""
    random = np.random.default_rng(seed)
    cost = random.lognormal(5, 0.7, size)
    people = random.lognormal(5, 0.9, size)
    return Problem(people, cost, cost.sum() / 7, inequity_aversion=inequity_aversion)


def as_body(problem):
    """A problem as a request."""
    districts = [{"id": str(k)} for k in range(problem.size)]
    columns = {
        "beneficiaries": problem.beneficiaries,
        "cost": problem.visit_cost,
        "severity": problem.severity,
        "min_interval": problem.min_interval,
        "max_interval": problem.max_interval,
    }
    for field, values in columns.items():
        for k in () if values is None else np.flatnonzero(np.isfinite(values)):
            districts[k][field] = float(values[k])
    body = {
        "districts": districts,
        "budget": float(problem.budget),
        "equity": {"lambda": float(problem.inequity_aversion)},
    }
    if problem.curve != Power():
        body["deprivation"] = {
            "kind": type(problem.curve).__name__.lower(),
            **asdict(problem.curve),
        }
    if problem.resources:
        body["resources"] = {r.name: float(r.capacity) for r in problem.resources}
        for k, district in enumerate(districts):
            district["uses"] = {r.name: float(r.per_visit[k]) for r in problem.resources}
    return body


def with_bounds_and_severity(problem, seed=0):
    random, size = np.random.default_rng([seed, 1]), problem.size
    return replace(
        problem,
        severity=random.uniform(0.5, 3, size),
        min_interval=np.where(random.random(size) < 0.5, random.uniform(3, 7, size), 0),
        max_interval=np.where(random.random(size) < 0.5, random.uniform(7.5, 12, size), np.inf),
    )


def with_resources(problem, count, seed=0):
    """Resources that some districts do not use, and that are about as tight as the budget."""
    random, size = np.random.default_rng([seed, 2]), problem.size
    uses = random.lognormal(0, 0.8, (count, size)) * (random.random((count, size)) < 0.7)
    needed = np.maximum(uses @ problem.min_frequency * 1.02, uses.sum(axis=1) / 7.5)
    capacity = needed * random.uniform(1, 1.1, count) + 1e-3
    return replace(
        problem, resources=tuple(Resource(f"r{j}", uses[j], capacity[j]) for j in range(count))
    )


def mixed_problem(seed, curve=None, most_lambda=1.5):
    """A small feasible problem. The seed cycles through the features and the awkward cases."""
    random = np.random.default_rng([seed, 3])
    size = int(random.integers(1, 16))
    problem = with_bounds_and_severity(
        plain_problem(size, seed, random.choice([0, 0.5, *random.uniform(0, most_lambda, 4)])), seed
    )
    problem = replace(
        problem,
        curve=curve or Power(2.0, random.choice([0.5, 1, 2, 3])),
        budget=problem.budget * random.choice([1, 1, 1.3, 3]),
        severity=problem.severity if seed % 2 else None,
    )
    match seed // 2 % 5:
        case 0:
            problem = replace(problem, min_interval=None, max_interval=None)
        case 1:  # All share the same bounds.
            problem = replace(
                problem, min_interval=np.full(size, 5.0), max_interval=np.full(size, 8.0)
            )
        case 2 if seed % 3 == 0:  # Every interval is pinned.
            pinned = random.uniform(7.5, 12, size)
            problem = replace(problem, min_interval=pinned, max_interval=pinned)
    problem = with_resources(problem, seed // 10 % 4, seed)
    if problem.resources and seed % 7 == 0:  # One resource is slack.
        first, *others = problem.resources
        problem = replace(
            problem, resources=(replace(first, capacity=50 * first.capacity), *others)
        )
    return problem


def awkward_problem(seed):
    """A mixed problem on any curve, with what else makes a certificate hard to find."""
    random = np.random.default_rng([seed, 4])
    flat_start = Table(((0, 2), (4, 2), (9, 20)))
    problem = mixed_problem(seed, random.choice([None, None, flat_start, *CURVES.values()]), 3.0)
    if random.random() < 0.15:
        problem = replace(problem, inequity_aversion=10.0 ** random.integers(1, 7))
    people = problem.beneficiaries.copy()
    match random.integers(6):
        case 0:  # Some districts are empty.
            people[1::3] = 0.0
        case 1:  # Some are a millionth of the size of others.
            people *= 10.0 ** random.integers(-3, 4, problem.size)
        case 2:  # All are the same size.
            people[:] = 100.0
        case 3 if problem.max_interval is None:  # Money is scarce, or abundant.
            problem = replace(problem, budget=problem.budget * random.choice([0.1, 0.3, 30]))
    return replace(problem, beneficiaries=people)


def kept_apart_problem(seed, curve=None):
    """One district must be visited often and another rarely, so no plan is equal."""
    random = np.random.default_rng([seed, 5])
    problem = plain_problem(int(random.integers(3, 9)), seed, 0.0)
    problem = with_bounds_and_severity(problem, seed)
    shortest, longest = problem.min_interval, problem.max_interval
    shortest[:2], longest[:2] = (0.0, 9.0), (3.0, random.choice([12.0, np.inf]))
    problem = replace(
        problem,
        curve=curve or Power(2.0, random.choice([1, 2])),
        severity=problem.severity if seed % 2 else None,
        budget=problem.visit_cost @ np.maximum(1 / longest, 1 / random.choice([4, 9, 14])) * 1.01,
    )
    if seed % 3:
        return problem
    uses = random.uniform(1, 3, problem.size)
    return replace(problem, resources=(Resource("r", uses, uses @ (1 / longest + 0.03)),))


def trucks_staff_and_helicopters(size, seed=0, severities=(1.0, 1.5, 2.0)):
    """A logistic curve, a longest wait and three resources. With no ``severities`` all differ."""
    random, problem = np.random.default_rng([seed, 6]), plain_problem(size, seed)
    flown = random.random(size) < 0.2
    uses_and_intervals = {
        "truck": (random.uniform(1, 9, size), 8.2),
        "staff": (random.integers(1, 4, size).astype(float), 7.8),
        "helicopter": (random.uniform(1, 5, size) * flown, 10.0),
    }
    return replace(
        problem,
        budget=problem.visit_cost.sum() / 8.4,
        curve=Logistic(100.0, 50.0, 0.4),
        severity=random.choice(severities, size) if severities else random.uniform(1, 2, size),
        max_interval=np.full(size, 21.0),
        resources=tuple(
            Resource(name, uses, max(uses.sum(), 1.0) / interval)
            for name, (uses, interval) in uses_and_intervals.items()
        ),
    )
