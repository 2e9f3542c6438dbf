"""Seeded random problems."""

from dataclasses import replace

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
    """A plain problem as a request."""
    rows = enumerate(zip(problem.beneficiaries.tolist(), problem.visit_cost.tolist(), strict=True))
    districts = [{"id": str(k), "beneficiaries": w, "cost": d} for k, (w, d) in rows]
    return {
        "districts": districts,
        "budget": problem.budget,
        "equity": {"lambda": problem.inequity_aversion},
    }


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
