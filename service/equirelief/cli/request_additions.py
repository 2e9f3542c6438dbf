"""What some commands add to a request body beyond the plain values of their flags."""

from pathlib import Path
from typing import Any

from pydantic import ValidationError

from equirelief import examples
from equirelief.cli.inputs import Source, listed_columns, read_file
from equirelief.errors import InvalidRequestError
from equirelief.planning.first_faults import validate_briefly
from equirelief.tables.reading.own_plan import NoPlanColumnError, OwnPlan, PlanColumns, read_plan
from equirelief_schemas.imports import ImportOptions
from equirelief_schemas.problem import District

_EQUITY = ("lambda", "max_gini", "max_price_of_fairness")


def values_to_vary(body: dict[str, Any], source: Source) -> None:
    """A sweep tries the published values of λ by default, and a varied budget needs no other."""
    if axes := source.flags.get("vary"):
        body["vary"] = {}
        for name, values in axes:
            body["vary"].setdefault(name, []).extend(values)
    if "vary" not in body and any(source.flags.get(name) is not None for name in _EQUITY):
        source.terminal.note(
            "Warning: without --vary, lambda is varied and the fairness flag unused."
        )
    vary = body.setdefault("vary", examples.nepal_sweep()["vary"])
    if isinstance(vary, dict) and isinstance(budgets := vary.get("budget"), list) and budgets:
        body.setdefault("budget", budgets[0])


def own_plan(body: dict[str, Any], source: Source) -> None:
    """The plan to score: that of ``--plan``, or else a column of the districts' own table."""
    path: Path | None = source.flags.get("plan")
    named = PlanColumns(source.flags.get("frequency_column"), source.flags.get("interval_column"))
    if all(named):
        raise InvalidRequestError("Give --frequency-column or --interval-column, not both.")
    if path is None and source.body is not None:
        if any(named):
            raise InvalidRequestError("--plan is required: a JSON request has no columns.")
        return
    source.check_flags(body | {"plan": {}})
    try:
        plan = _from_file(path, source, named) if path else _from_own_table(source, named)
    except NoPlanColumnError as error:
        remedy = "Name one with --frequency-column or --interval-column."
        lead = "--plan:" if path or any(named) else "--plan is required, or a column for it."
        raise InvalidRequestError(f"{lead} {error.detail} {remedy}") from None
    body["plan"] = plan.frequencies
    if plan.columns:
        source.terminal.note(f"Read the plan: {listed_columns(plan.columns)}")
    for warning in plan.warnings:
        source.terminal.note(f"Warning: {warning.message}")


def _from_own_table(source: Source, named: PlanColumns) -> OwnPlan:
    table = source.table
    return read_plan(
        source.data,
        table.districts,
        source.limits,
        named=named,
        options=source.options.model_copy(update={"sheet": table.sheet}),
        skipped_rows=[row.row for row in table.skipped],
    )


def _from_file(path: Path, source: Source, named: PlanColumns) -> OwnPlan:
    data, given = read_file(path, source.limits), source.options
    # The plan may be a file that we wrote, in UTF-8, whatever the districts' code page.
    is_utf8 = "\ufffd" not in data.decode(errors="replace")
    options = ImportOptions.model_validate(
        {"decimal": given.decimal, "encoding": None if is_utf8 else given.encoding}
    )
    if not (districts := _districts(source)):
        return OwnPlan({}, {}, [])
    return read_plan(data, districts, source.limits, named=named, options=options)


def _districts(source: Source) -> list[District]:
    if source.body is None:
        return source.table.districts
    try:
        return validate_briefly(list[District], source.body.get("districts"))
    except ValidationError:  # Validating the whole request then says what is wrong.
        return []
