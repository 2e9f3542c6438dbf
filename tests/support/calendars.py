"""The best visit counts by methods that share no code with the calendar's solver.

All are for the default curve 2t², with even gaps.
"""

import itertools

import numba
import numpy as np

from tests.support.oracles import double_sum


def even_level(count, days):
    """δ of ``count`` visits whose gaps differ by at most a day."""
    gaps = np.diff(np.arange(count + 1) * days // count)
    return float((2 * gaps**3 / 3).sum() / days)


def columns(body):
    """Each district's share of the people, visit cost and severity."""
    rows = [(d["beneficiaries"], d["cost"], d.get("severity", 1)) for d in body["districts"]]
    people, cost, severity = np.array(rows, dtype=float).T
    return people / people.sum(), cost, severity


def random_sites(seed, size, days):
    """Odd seeds have costs that follow the people, which makes many districts tie."""
    random = np.random.default_rng([seed, size])
    people = random.lognormal(6, 1.1, size).round() + 1
    cost = (
        2 * people + random.uniform(30, 300, size) if seed % 2 else random.lognormal(6, 0.7, size)
    )
    severity = random.choice([1, 1.3, 2], size) if seed % 5 == 4 else np.ones(size)
    rows = enumerate(zip(people.tolist(), cost.round().tolist(), severity.tolist(), strict=True))
    return {
        "districts": [
            {"id": f"d{k}", "beneficiaries": w, "cost": d, "severity": s} for k, (w, d, s) in rows
        ],
        "budget": round(cost.sum() / random.uniform(4, 9)),
        "horizon": days,
    }


def every_score(body):
    """μ and G of all affordable counts, for a few districts."""
    share, cost, severity = columns(body)
    days = body["horizon"]
    counts = np.array(list(itertools.product(range(1, days + 1), repeat=share.size)))
    counts = counts[counts @ cost <= body["budget"] * days]
    levels = severity * np.array([even_level(n, days) for n in range(1, days + 1)])[counts - 1]
    mu = levels @ share
    return mu, np.abs(levels[:, :, None] - levels[:, None, :]) @ share @ share / (2 * mu)


def best_by_annealing(body, aversion=0.0, max_gini=1.0, runs=8, moves=100_000):
    """The least f that a plain annealing finds, with a hard budget and every sum written out."""
    share, cost, severity = columns(body)
    days = body["horizon"]
    level = np.array([0, *(even_level(count, days) for count in range(1, days + 1))])
    problem = share, cost, severity, level, float(body["budget"] * days)
    return min(
        _anneal(*problem, float(aversion), float(max_gini), run, moves, np.random.default_rng(run))
        for run in range(runs)
    )


@numba.njit
def _anneal(share, cost, severity, level, money, aversion, max_gini, run, moves, random):
    size, days = share.size, level.size - 1
    counts = np.full(size, max(1, min(days, int(money / cost.sum()))))
    values = severity * level[counts]
    mu, half = (share * values).sum(), 0.0
    for k in range(size):
        half += share[k] * (share * np.abs(values[k] - values)).sum() / 2
    spent, penalty, best = (cost * counts).sum(), (3.0, 10.0)[run % 2], np.inf
    energy, hottest = np.inf, mu * (0.1, 0.02, 0.004, 0.001)[run % 4]
    for move in range(moves):
        before = counts.copy(), values.copy(), mu, half, spent
        wanted = 1 + int(3 * random.random())
        for changed in range(12):
            if changed >= wanted and spent <= money:
                break
            k, step = (
                int(size * random.random()),
                -1 if spent > money or random.random() < 0.4 else 1,
            )
            if 1 <= counts[k] + step <= days:
                new = severity[k] * level[counts[k] + step]
                for other in range(size):
                    apart = abs(new - values[other]) - abs(values[k] - values[other])
                    half += share[k] * share[other] * apart * (other != k)
                mu, spent = mu + share[k] * (new - values[k]), spent + step * cost[k]
                counts[k], values[k] = counts[k] + step, new
        trial = mu + 2 * aversion * half + penalty * max(0.0, half - max_gini * mu)
        if spent <= money and trial <= energy - hottest * 1e-3 ** (move / moves) * np.log(
            random.random()
        ):
            energy = trial
            if half <= max_gini * mu + 1e-9:
                best = min(best, mu + 2 * aversion * half)
        else:
            counts, values, mu, half, spent = before
    return best


def scored(body, schedule):
    """μ, G and f of a schedule from its days alone, after checking every limit of the request."""
    share, cost, severity = columns(body)
    days, levels = body["horizon"], []
    visited = np.zeros((share.size, days), dtype=int)
    for row, visits in zip(visited, schedule.visits, strict=True):
        row[visits.days] = 1
        gaps = np.diff([*visits.days, visits.days[0] + days])
        assert body.get("min_interval", 1) <= gaps.min()
        assert gaps.max() <= body.get("max_interval", days)
        levels.append((2 * gaps**3 / 3).sum() / days)
    assert visited.sum(axis=0).tolist() == schedule.visits_per_day
    assert max(schedule.visits_per_day) <= body.get("max_visits_per_day", share.size)
    assert np.allclose(cost @ visited, schedule.spend_per_day, rtol=1e-12)
    assert (cost @ visited).sum() <= body["budget"] * days * (1 + 1e-12)
    return double_sum(share, severity * levels, schedule.lambda_)
