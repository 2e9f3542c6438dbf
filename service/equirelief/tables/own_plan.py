"""Read the plan that a team runs now: how often it visits each district."""

import re
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from equirelief.limits import Limits
from equirelief.planning.parsing import decode
from equirelief.tables import cells, text, workbooks
from equirelief.tables.columns import folded, same, words
from equirelief.tables.errors import UnreadableTableError
from equirelief.tables.rows import column_values
from equirelief_schemas.imports import ImportOptions
from equirelief_schemas.problem import District

# The whole header must fit, since "visits per week" is in another unit of time.
_HEADERS = {
    "frequency": "(visit )?(frequency|frequence|frecuencia)( per day)?|visits (per|a) day",
    "interval": "(visit )?(interval|intervalle|intervalo|every)( (in )?(days|jours|dias))?|"
    "days between visits",
}
_HEADER_SEARCH = 40


class NoPlanColumnError(UnreadableTableError):
    """The table has no column of frequencies or intervals."""


class PlanColumns(NamedTuple):
    """The header of the plan's column, where the user names it."""

    frequency: str | None = None
    interval: str | None = None


class _Plan(NamedTuple):
    field: str
    column: int
    rows: dict[int, list[Any]]  # By the number that a spreadsheet shows.


def read_plan(
    data: bytes,
    districts: Sequence[District],
    limits: Limits,
    *,
    named: PlanColumns,
    options: ImportOptions,
    skipped_rows: Collection[int] = (),
) -> dict[str, Any]:
    """Visits per time unit by district id, from a table or from JSON.

    JSON is a plan as ``solve`` writes it, or the ``plan`` of an evaluation's request.
    """
    if data.startswith(workbooks.SIGNATURES):
        sheets, hidden = workbooks.sheets(data, limits)
        tables = [
            rows
            for name, rows in sheets.items()
            if (same(name, options.sheet) if options.sheet else name not in hidden)
        ]
    elif not (content := text.decode_text(data, options.encoding, [])).lstrip().startswith("{"):
        tables = [text.delimited_rows(content, limits)]
    elif "features" in (document := decode(content.encode(), limits)):
        header, *features = text.geojson_rows(content, limits)
        tables, skipped_rows = [[header, *features]], [row + 1 for row in skipped_rows]
    else:
        return _from_json(document)
    found = [plan for rows in tables if (plan := _find_plan(rows, named))]
    if len(found) > 1:
        raise UnreadableTableError("Several sheets hold a plan. Keep only the one to be scored.")
    if not found:
        wanted = named.frequency or named.interval
        raise NoPlanColumnError(
            f"There is no column '{wanted}'." if wanted else "No column is a frequency or interval."
        )
    plan = found[0]
    for number in skipped_rows:
        plan.rows.pop(number, None)
    return dict(zip(_ids(plan, districts), _frequencies(plan, options), strict=True))


def _from_json(document: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(document.get("allocations"), list):
        return dict(document["plan"]) if isinstance(document.get("plan"), dict) else document
    try:
        return {row["id"]: row["frequency"] for row in document["allocations"]}
    except (KeyError, TypeError):
        raise UnreadableTableError("Each allocation needs an id and a frequency.") from None


def _find_plan(rows: text.Rows, named: PlanColumns) -> _Plan | None:
    def fits(field: str, header: str) -> bool:
        if any(named):
            return (wanted := getattr(named, field)) is not None and same(header, wanted)
        return re.fullmatch(_HEADERS[field], " ".join(words(header))) is not None

    for at, row in enumerate(rows[:_HEADER_SEARCH]):
        for field in _HEADERS:
            columns = [index for index, cell in enumerate(row) if fits(field, cells.text(cell))]
            if len(columns) > 1:
                raise UnreadableTableError(f"Several columns could hold the plan's {field}.")
            if columns and sum(map(bool, map(cells.text, row))) > 1:
                below = enumerate(rows[at + 1 :], at + 2)
                return _Plan(field, columns[0], {n: row for n, row in below if _has_data(row)})
    return None


def _has_data(row: list[Any]) -> bool:
    """Neither empty nor a row of HXL tags."""
    return any(cell and not re.match(r"#[a-z]", cell) for cell in map(cells.text, row))


def _cell(row: list[Any], column: int) -> Any:
    return row[column] if column < len(row) else ""


def _ids(plan: _Plan, districts: Sequence[District]) -> list[str]:
    """Each row's district, by whichever column matches most ids or, failing that, most names."""
    width = max(map(len, plan.rows.values()), default=0)
    keys = [  # The reader calls a district without a label after its row.
        [cells.text(_cell(row, column)) or f"row-{number}" for number, row in plan.rows.items()]
        for column in range(width + 1)
        if column != plan.column
    ]
    matches = (
        (list(_matched(column, districts, by_name)), column)
        for by_name in (False, True)
        for column in keys
    )
    ids, labels = min(matches, key=lambda match: match[0].count(None))
    for number, district_id, label in zip(plan.rows, ids, labels, strict=True):
        if district_id is None:
            raise UnreadableTableError(
                f"Row {number} of the plan: '{label[:80]}' is no district's id or name, "
                "or it stands more than once."
            )
    return [district_id for district_id in ids if district_id is not None]


def _matched(
    labels: list[str], districts: Sequence[District], by_name: bool
) -> Iterator[str | None]:
    """Districts that share a label take its rows in order, as they did when they were read."""
    waiting: dict[str, deque[str]] = defaultdict(deque)
    given = set(labels)
    for district in districts:
        if by_name:
            label = folded(district.name or district.id)
        else:  # The reader tells repeated ids apart by adding #2, #3 and so on.
            label = district.id if district.id in given else re.sub(r"#\d+$", "", district.id)
        waiting[label].append(district.id)
    for label in map(folded, labels) if by_name else labels:
        # Our own CSV puts an apostrophe before text that a spreadsheet would run.
        queue = waiting.get(label) or waiting.get(label.removeprefix("'"))
        yield queue.popleft() if queue else None


def _frequencies(plan: _Plan, options: ImportOptions) -> Iterator[float]:
    typed = [_cell(row, plan.column) for row in plan.rows.values()]
    values = column_values({plan.field: typed}, options.decimal)[plan.field]
    for number, cell, value in zip(plan.rows, typed, values, strict=True):
        if value is None or value < 0.0 or (value == 0.0 and plan.field == "interval"):
            raise UnreadableTableError(
                f"Row {number} of the plan: the {plan.field} '{cells.text(cell)[:40]}' "
                "is not a positive number."
            )
        yield 1.0 / value if plan.field == "interval" else value
