"""What ``equirelief solve``, ``sweep`` and ``schedule`` do: read, plan, print and write."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import track
from rich.table import Table

from equirelief import examples
from equirelief.cli.plan import COLUMNS, COST_MODEL, flag
from equirelief.errors import InvalidRequestError, TooLargeError
from equirelief.limits import Limits
from equirelief.planning import parsing, sweep
from equirelief.planning.schedule import schedule
from equirelief.planning.solve import solve
from equirelief.tables import export, text, workbooks
from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from equirelief.tables.reader import read_table
from equirelief_schemas import Plan, SolveRequest, SweepRequest, SweepResult
from equirelief_schemas.imports import ImportOptions
from equirelief_schemas.schedule import Schedule, ScheduleRequest

_SHOWN = 40


def run(flags: dict[str, Any]) -> None:
    out, notes = (
        Console(stderr=stderr, markup=False, emoji=False, highlight=False)
        for stderr in (False, True)
    )
    output: Path | None = flags["output"]
    format = output.suffix[1:].lower() if output else "json"
    formats = [
        "json",
        "csv",
        "xlsx",
        *{"solve": ["geojson"], "schedule": ["ics"]}.get(flags["command"], []),
    ]
    if format not in formats:
        raise InvalidRequestError(f"--output must end in one of: .{', .'.join(formats)}.")
    if output and output.exists() and output.samefile(flags["file"]):
        raise InvalidRequestError("--output would overwrite the input file.")
    limits = Limits.load()
    try:
        body = _with_flags(_read(flags, limits, notes), flags)
    except NeedsOptionError as question:
        raise InvalidRequestError(_plain(question.advice(flag(question.option)))) from None
    result: Plan | SweepResult | Schedule
    if flags["command"] == "solve":
        request = parsing.validate(SolveRequest, body, limits)
        with notes.status("Solving"):
            result = solve(request)
        _print_plan(result, out)
        warnings = result.warnings
    elif flags["command"] == "schedule":
        request = parsing.validate(ScheduleRequest, body, limits)
        with notes.status("Scheduling"):
            result = schedule(request)
        _print_schedule(result, out)
        warnings = result.warnings
    else:
        body["vary"] = dict(flags["vary"]) or body.get("vary", examples.nepal_sweep()["vary"])
        request = parsing.validate(SweepRequest, body, limits)
        grid = sweep.Grid(request)
        grid.check()
        chunks = track(list(grid.chunks()), "Sweeping", console=notes, transient=True)
        result = sweep.assemble([grid.run(chunk) for chunk in chunks])
        _print_sweep(result, out)
        warnings = [warning for point in result.points for warning in point.warnings]
    for warning in {warning.code: warning for warning in warnings}.values():
        notes.print(_plain(f"Warning: {warning.message}"))
    if output:
        output.write_bytes(export.render(result, request, format).content)
        notes.print(f"Wrote {output}")


def _read(flags: dict[str, Any], limits: Limits, notes: Console) -> dict[str, Any]:
    with flags["file"].open("rb") as file:
        data = file.read(limits.max_body_bytes + 1)
    if len(data) > limits.max_body_bytes:
        raise TooLargeError(f"The file is over {limits.max_body_mb} MB (EQUIRELIEF_MAX_BODY_MB).")
    if not data.startswith(workbooks.SIGNATURES):
        content = text.decode_text(data, flags["encoding"], [])
        if content.lstrip().startswith("{") and "type" not in (
            body := parsing.decode(content.encode(), limits)
        ):
            return dict(body)
    given = {
        name: flags[f"{name}_column" if name in COLUMNS else name]
        for name in ImportOptions.model_fields
    }
    table = read_table(data, parsing.validate(ImportOptions, given, limits), limits)
    columns = ", ".join(f"{field} = '{header}'" for field, header in table.columns.items())
    source = f" from sheet '{table.sheet}'" if table.sheet else ""
    notes.print(_plain(f"Read {len(table.districts):,} districts{source}: {columns}"))
    for warning in table.warnings:
        if warning.code == "no_costs":
            raise InvalidRequestError(
                "No column gives a cost or a location. Name one, or give --default-cost."
            )
        notes.print(_plain(f"Warning: {warning.message}"))
    for row in table.skipped:
        notes.print(_plain(f"  skipped row {row.row}: {row.reason}"))
    if not table.districts:
        raise UnreadableTableError("Every row was skipped.")
    if not flags["depot"] and any(d.cost is None and d.distance is None for d in table.districts):
        raise InvalidRequestError("Costs from coordinates need --depot LAT,LON.")
    return {"districts": table.districts}


def _with_flags(body: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    def given(*names: str) -> dict[str, Any]:
        return {name: flags[name] for name in names if flags.get(name) is not None}

    body |= given("budget", "min_interval", "max_interval")
    body |= given("horizon", "max_visits_per_day", "start_date")
    if "budget" not in body:
        if not (budgets := dict(flags.get("vary", ())).get("budget")):
            raise InvalidRequestError("Give --budget: the money per time unit.")
        body["budget"] = budgets[0]
    if equity := given("lambda", "max_gini", "max_price_of_fairness"):
        body["equity"] = equity
    depots = {"depots": flags["depot"]} if flags["depot"] else {}
    for part, values in (("cost_model", given(*COST_MODEL) | depots), ("solver", given("method"))):
        if values and isinstance(body.setdefault(part, {}), dict):
            body[part] |= values
    return body


def _plain(line: str) -> str:
    """Without control characters, which a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line)


def _table(header: list[str], rows: Iterable[list[Any]]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for index, name in enumerate(header):
        table.add_column(name, justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(
            *(
                _plain(c)
                if isinstance(c, str)
                else "-"
                if c is None
                else f"{c:,.0f}"
                if 1e3 <= c < 1e12
                else f"{c:.4g}"
                for c in row
            )
        )
    return table


def _print_plan(plan: Plan, out: Console) -> None:
    shown = plan.allocations
    if len(shown) > _SHOWN:
        shown = sorted(shown, key=lambda a: -(a.deprivation or 0.0))[:_SHOWN]
        out.print(
            f"The {_SHOWN} worst off of {len(plan.allocations):,} districts; --output has all."
        )
    rows = (
        [a.name or a.id, a.beneficiaries, a.cost, a.interval, a.spend, a.relative_deprivation]
        for a in shown
    )
    out.print(
        _table(
            ["district", "people", "visit cost", "visit every", "spend", "deprivation / mean"], rows
        )
    )
    out.print(
        f"{plan.status} (gap {plan.gap:.1e}): mean deprivation {plan.mu:.6g}, "
        f"Gini {plan.gini:.4f}, "
        f"lambda {plan.lambda_:.4g}, price of fairness {plan.price_of_fairness:.2%}",
        soft_wrap=True,
    )


def _print_sweep(result: SweepResult, out: Console) -> None:
    header = [
        *result.points[0].parameters,
        "mean deprivation",
        "Gini",
        "price of fairness",
        "status",
    ]
    rows = (
        [*p.parameters.values(), p.mu, p.gini, f"{p.price_of_fairness:.2%}", p.status]
        for p in result.points
    )
    out.print(_table(header, rows))


def _print_schedule(result: Schedule, out: Console) -> None:
    if len(result.visits) > _SHOWN:
        out.print(f"The first {_SHOWN} of {len(result.visits):,} districts; --output has all.")
    rows = ([v.name or v.id, " ".join(map(str, v.days))] for v in result.visits[:_SHOWN])
    out.print(_table(["district", "days"], rows))
    out.print(
        f"{result.status}: mean deprivation {result.mu:.6g}, Gini {result.gini:.4f}, "
        f"objective {result.objective:.6g} (none is below {result.lower_bound:.6g})",
        soft_wrap=True,
    )
