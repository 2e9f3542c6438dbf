"""What some commands add to a request body beyond the plain values of their flags."""

from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from equirelief import examples
from equirelief.cli.inputs import Source, read_file
from equirelief.errors import InvalidRequestError
from equirelief.tables.own_plan import NoPlanColumnError, PlanColumns, read_plan
from equirelief_schemas.imports import ImportOptions
from equirelief_schemas.problem import District


def values_to_vary(body: dict[str, Any], source: Source) -> None:
    """A sweep tries the published values of λ by default, and a varied budget needs no other."""
    if axes := source.flags.get("vary"):
        body["vary"] = dict(axes)
    vary = body.setdefault("vary", examples.nepal_sweep()["vary"])
    if isinstance(vary, dict) and isinstance(budgets := vary.get("budget"), list) and budgets:
        body.setdefault("budget", budgets[0])


def own_plan(body: dict[str, Any], source: Source) -> None:
    """The plan to score: that of ``--plan``, or else a column of the districts' own table."""
    path: Path | None = source.flags.get("plan")
    named = PlanColumns(source.flags.get("frequency_column"), source.flags.get("interval_column"))
    if all(named):
        raise InvalidRequestError("Give --frequency-column or --interval-column, not both.")
    try:
        if path is not None:
            data = read_file(path, source.limits)
            options = ImportOptions.model_validate({"decimal": source.options.decimal})
            districts = _districts(source)
            body["plan"] = (
                read_plan(data, districts, source.limits, named=named, options=options)
                if districts
                else {}
            )
        elif source.body is None:
            body["plan"] = read_plan(
                source.data,
                source.table.districts,
                source.limits,
                named=named,
                options=source.options.model_copy(update={"sheet": source.table.sheet}),
                skipped_rows=[row.row for row in source.table.skipped],
            )
    except NoPlanColumnError as error:
        remedy = "Name one with --frequency-column or --interval-column."
        lead = "--plan:" if path or any(named) else "--plan is required, or a column for it."
        raise InvalidRequestError(f"{lead} {error.detail} {remedy}") from None


def _districts(source: Source) -> list[District]:
    if source.body is None:
        return source.table.districts
    try:
        return TypeAdapter(list[District]).validate_python(source.body.get("districts"))
    except ValidationError:  # Validating the whole request then says what is wrong.
        return []
