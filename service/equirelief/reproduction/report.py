"""One self-contained HTML page: the published value, ours and the optimum, side by side."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from plotly.offline import get_plotlyjs

from equirelief import examples
from equirelief.reproduction.experiments import Results, run_traces
from equirelief.reproduction.figures import figures

_OPENING = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>EquiRelief: the Nepal 2015 experiments</title><link rel="icon" href="data:,">
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .6rem; text-align: right; border-bottom: 1px solid #ddd }
th { vertical-align: bottom; font-size: .85rem }
.wide { overflow-x: auto } h2 { margin-top: 2.5rem }
</style>
<h1>The Nepal 2015 experiments, run again</h1>
<p>Published values are from Vlcekova, <i>Equity and Deprivation Costs in Humanitarian Logistics by
Gradient Search</i> (University of Vienna, 2019), with the model and swarm of Gutjahr and Fischer
(2018) and the data of Johnsson (2016). The budget is 1 and g = 2t². The optimum is from the exact
method, with a proof. In Tables 3 to 7, μ and f are in units of 10⁷, and a published objective
more than 0.0003 below the optimum is <mark>marked</mark>.</p>
<h2>Why Tables 6 and 7 cannot be attained</h2>
<p>Most of their objectives lie below the proven optimum, so no plan has them. The thesis takes the
least μ and the least G separately over its 100 starts, and prints μ(1 + 2λG) of that pair, which
belongs to no one plan. Our μ, G and f always come from the one best run.</p>
<p>Two swarm rows of Table 3 look misprinted: μ at λ = 0.15, and G at λ = 0.40. The swarm's settings
are not known to us; ours is a standard constricted swarm.</p>
"""


def render(results: Results) -> str:
    charts = (
        f.to_html(full_html=False, include_plotlyjs=False) for f in figures(results, run_traces())
    )
    script = f"<h2>Figures</h2><script>{get_plotlyjs()}</script>"
    return "\n".join(
        [_OPENING, *_table_2(results), *_tables_3_to_7(results), script, *charts, "</html>"]
    )


def _table(header: list[str], rows: Iterable[list[str]]) -> str:
    head = "".join(f"<th>{cell}" for cell in header)
    body = "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in rows)
    return f'<div class="wide"><table><tr>{head}{body}</table></div>'


def _sources(quantity: str) -> list[str]:
    return [f"{quantity}<br>{source}" for source in ("published", "ours", "optimum")]


def _table_2(results: Results) -> Iterator[str]:
    optimum = results["optimum"]["exact"][0].mu
    rows = []
    for row in examples.read_data("nepal_table_2.csv"):
        (ours,) = results["table 2"][f"{row['method']} {row['tolerance']}"]
        counts = [f"{count:,}" for count in (int(row["iterations"]), ours.iterations)]
        excess = [f"{mu - 2.563e7:.4f}" for mu in (ours.mu, optimum)]
        rows.append([row["method"], row["tolerance"], *counts, row["mu_above_25630000"], *excess])
    yield "<h2>Table 2: convergence at λ = 0</h2>"
    yield _table(
        ["method", "tolerance", *_sources("iterations")[:2], *_sources("μ - 2.563·10⁷")], rows
    )


def _tables_3_to_7(results: Results) -> Iterator[str]:
    published = sorted(examples.read_data("nepal_published.csv"), key=lambda row: row["table"])
    for (table, method), group in groupby(published, key=lambda r: (r["table"], r["method"])):
        rows = []
        for row, ours, best in zip(
            group, results[f"table {table}"][method], results["optimum"]["exact"], strict=True
        ):
            objective = row["objective_1e7"]
            if float(objective) < best.objective / 1e7 - 3e-4:
                objective = f"<mark>{objective}</mark>"
            cells = [row["lambda"], row["mu_1e7"], *(f"{p.mu / 1e7:.4f}" for p in (ours, best))]
            cells += [row["gini"], *(f"{p.gini:.4f}" for p in (ours, best))]
            cells += [objective, *(f"{p.objective / 1e7:.4f}" for p in (ours, best))]
            rows.append([*cells, f"{ours.gap:.3%}"])
        names = ("tolerance", "max_iterations", "patience", "starts")
        yield f"<h2>Table {table}: {method.upper()}</h2>"
        yield "<p>" + ", ".join(f"{name} {row[name]}" for name in names if row[name]) + "</p>"
        yield _table(["λ", *_sources("μ"), *_sources("G"), *_sources("f"), "our gap"], rows)
