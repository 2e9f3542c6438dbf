"""The thesis's figures, drawn from our runs."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from equirelief import examples
from equirelief.reproduction.experiments import Results
from equirelief_schemas.plan import TracePoint
from equirelief_schemas.sweep import SweepPoint

Series = dict[str, tuple[Sequence[float], Sequence[float]]]


def _chart(title: str, x: str, y: str, series: Series, *, log_y: bool = False) -> go.Figure:
    figure = go.Figure()
    for name, (xs, ys) in series.items():
        line = {"color": "black", "width": 3} if name in ("exact", "optimum") else {"width": 1.5}
        mode = "lines+markers" if 2 < len(xs) < 20 else "lines"
        figure.add_scatter(
            x=xs,
            y=ys,
            name=name,
            mode=mode,
            line=line | {"dash": "dot" if "published" in name else "solid"},
        )
    figure.update_layout(
        title=title, xaxis_title=x, yaxis_title=y, template="plotly_white", height=430
    )
    figure.update_yaxes(type="log" if log_y else "linear", exponentformat="power")
    return figure


def _series(runs: dict[str, list[SweepPoint]], x: str, y: str) -> Series:
    def values(points: list[SweepPoint], name: str) -> list[float]:
        return [
            float(p.parameters[name] if name in p.parameters else getattr(p, name)) for p in points
        ]

    return {name: (values(points, x), values(points, y)) for name, points in runs.items()}


def figures(results: Results, traces: dict[str, list[TracePoint]]) -> Iterator[go.Figure]:
    time = np.linspace(0, 8, 801)
    waves: Series = {
        f"every {wait} days, p = {p}": (time.tolist(), (2 * (time % wait) ** p).tolist())
        for wait in (2, 4)
        for p in (1, 2)
    }
    yield _chart("Intensity between visits", "time", "g = 2tᵖ", waves)

    by_exponent = results["exponent"]
    for field, what in (("gini", "deprivation"), ("frequency_gini", "visit frequency")):
        yield _chart(
            f"Gini index of {what} at λ = 0",
            "exponent p",
            "G",
            _series(by_exponent, "exponent", field),
        )
    worst, best = (_series(by_exponent, "exponent", f)["exact"] for f in ("worst_off", "best_off"))
    spread = {"worst off": worst, "mean": (worst[0], [1.0] * len(worst[0])), "best off": best}
    yield _chart("Relative deprivation at λ = 0", "exponent p", "δ / μ", spread)

    optimum = results["optimum"]["exact"][-1].objective
    course: Series = {
        m: ([p.iteration for p in t], [p.objective for p in t]) for m, t in traces.items()
    }
    change: Series = {
        m: (xs[1:], [abs(b - a) for a, b in pairwise(ys)]) for m, (xs, ys) in course.items()
    }
    course["optimum"] = ([0, max(t[-1].iteration for t in traces.values())], [optimum] * 2)
    yield _chart("Objective at λ = 0.5", "iteration", "f", course, log_y=True)
    yield _chart(
        "Change in the objective at λ = 0.5", "iteration", "|change in f|", change, log_y=True
    )
    by_eta = _series(results["eta"], "eta", "objective") | {"optimum": ([0.5, 5], [optimum] * 2)}
    yield _chart("GS-HSD's objective at λ = 0.5", "η", "f", by_eta, log_y=True)

    runs = results["optimum"] | results["table 3"] | results["other"]
    runs |= {f"{method}, 100 starts": points for method, points in results["table 7"].items()}
    swarm = [row for row in examples.read_data("nepal_published.csv") if row["method"] == "pso"]
    for x, axis, column, unit in (("mu", "μ", "mu_1e7", 1e7), ("lambda", "λ", "lambda", 1.0)):
        published = ([float(r[column]) * unit for r in swarm], [float(r["gini"]) for r in swarm])
        yield _chart(
            f"Gini index against {axis}",
            axis,
            "G",
            _series(runs, x, "gini") | {"pso, published": published},
        )
