"""Check a plan's certificate with the standard library alone, and print the gap that it proves.

    python check_certificate.py request.json plan.json

The numbered steps are those of docs/certificates.md. Each visit's cost is read from the plan, and
waits of 1e-12 and 1e12 stand for 0 and infinity. An assertion fails where the proof does.
"""

import json
import sys
from itertools import pairwise
from math import exp, expm1, inf, log1p
from pathlib import Path


def proven_gap(request, plan):
    proof, curve = plan["certificate"], request.get("deprivation", {})
    budget = request.get("budget", plan["budget_used"] + plan["budget_unspent"])
    limits = {None: budget, **request.get("resources", {})}
    prices = {None: proof["budget_price"], **proof["resource_prices"]}
    everyone = sum(d["beneficiaries"] for d in request["districts"])
    bound, used, rows = -sum(prices[j] * limits[j] for j in limits), dict.fromkeys(limits, 0), []
    for d, a, weight in zip(
        request["districts"], plan["allocations"], proof["weights"], strict=True
    ):
        own, uses = (
            (request if d["beneficiaries"] else {}) | d,
            {None: a["cost"], **d.get("uses", {})},
        )
        low, high = own.get("min_interval") or 1e-12, own.get("max_interval", 1e12)
        wait, severity = 1 / (a["frequency"] or 1e-12), d.get("severity", 1)
        assert low * (1 - 1e-9) <= wait <= high * (1 + 1e-9)
        used = {j: used[j] + uses.get(j, 0) * a["frequency"] for j in limits}
        charge = sum(prices[j] * uses[j] for j in uses)
        for _ in range(64):  # Step 3: find the wait at which a visit is worth its charge.
            t = (low * high) ** 0.5
            g, area = intensity_and_area(curve, t)
            low, high = (low, t) if weight * severity * (t * g - area) > charge else (t, high)
        bound += (weight * severity * area + charge) / t
        level = severity * intensity_and_area(curve, wait)[1] / wait
        rows += (
            [(d["beneficiaries"] / everyone, level, weight)] if d["beneficiaries"] or weight else []
        )
    assert all(used[j] <= limits[j] * (1 + 1e-9) and prices[j] >= 0 for j in limits)  # Step 2.
    mu = sum(p * level for p, level, _ in rows)
    spread = sum(p * q * abs(one - other) for p, one, _ in rows for q, other, _ in rows)
    theta, people, mass = proof.get("gini_price", 0), 0, 0
    total = 1 - theta * spread / (mu or 1)
    for p, _, weight in sorted(rows, key=lambda row: -row[2] / row[0]):  # Step 1.
        people, mass = people + p, mass + weight
        assert mass <= people * (total + 2 * (plan["lambda"] + theta) * (1 - people)) + 1e-8
    assert abs(mass - total) <= 1e-8
    assert theta >= 0
    return (mu + plan["lambda"] * spread) / bound - 1 if mu else 0


def intensity_and_area(c, t):
    """The intensity g(t) of the curve ``c``, and its integral from 0 to t."""
    if c.get("kind", "power") == "power":
        g = c.get("scale", 2) * t ** c.get("exponent", 2)
        return g, g * t / (c.get("exponent", 2) + 1)
    if c["kind"] == "exponential":
        g = c["scale"] * expm1(min(c["rate"] * t, 600))
        return g, g / c["rate"] - c["scale"] * t
    if c["kind"] == "logistic":
        lag = log1p(expm1(-c["rate"] * t) / (1 + 1 / c["shape"])) / c["rate"]
        return c["ceiling"] / (1 + c["shape"] * exp(-c["rate"] * t)), c["ceiling"] * (t + lag)
    knots = sorted(({0: 0} | dict(c["points"])).items())
    g, area = knots[0][1], 0
    for (start, before), (end, after) in pairwise(knots):
        width = max(0, min(t, end if end < knots[-1][0] else inf) - start)
        rise = width * (after - before) / (end - start)
        g, area = g + rise, area + width * (before + rise / 2)
    return g, area


if __name__ == "__main__":
    print(proven_gap(*(json.loads(Path(name).read_bytes()) for name in sys.argv[1:])))
