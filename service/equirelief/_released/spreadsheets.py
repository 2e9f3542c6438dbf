"""Released steps of reading and writing spreadsheets."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from equirelief.tables.reading.columns.choice import Chosen, Layout, choose
from equirelief.tables.reading.doubts import doubts
from equirelief.tables.reading.rows.district_rows import read_sites
from equirelief.tables.writing.calendars import _sheets
from equirelief_schemas.imports import ImportOptions, SkippedRow
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District
from equirelief_schemas.schedule import Schedule


def choose_columns(layout: Layout, options: ImportOptions) -> dict[str, int]:
    """Each field's column. Asks wherever a wrong guess would change the plan."""
    return choose(layout, options).fields


def read_districts(
    layout: Layout, chosen: Chosen, options: ImportOptions, rules: dict[str, int] | None = None
) -> tuple[list[District], list[SkippedRow], list[Notice]]:
    """The districts, the skipped rows, and the warnings about rows."""
    reading = read_sites(layout, chosen, options, rules or {})
    warnings = [*reading.warnings, *doubts(reading, options, [])]
    return list(reading.districts.values()), list(reading.skipped.values()), warnings


def read_rows(
    layout: Layout, chosen: dict[str, int], options: ImportOptions
) -> tuple[list[District], list[SkippedRow], list[Notice]]:
    """:func:`read_districts`, for a count in one column and no resources."""
    return read_districts(layout, Chosen(chosen, [chosen["beneficiaries"]], {}), options)


def sheets(schedule: Schedule, start: date | None) -> dict[str, list[Sequence[Any]]]:
    """The sheets as lists, with their dates as text."""
    return {
        name: [[str(cell) if isinstance(cell, date) else cell for cell in row] for row in rows]
        for name, rows in _sheets(schedule, start).items()
    }
