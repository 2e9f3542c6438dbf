"""Read the plan that a team runs now: how often it visits each district."""

import re
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from equirelief.planning.parsing import decode
from equirelief.runtime.limits import Limits
from equirelief.tables.errors import UnreadableTableError
from equirelief.tables.reading import cells
from equirelief.tables.reading.columns.amounts import read_amounts
from equirelief.tables.reading.columns.choice import is_label_header
from equirelief.tables.reading.columns.vocabulary import folded, meanings, same, words
from equirelief.tables.reading.formats import spreadsheets, text
from equirelief.tables.reading.rows.totals import is_total_label
from equirelief.tables.writing.delimited import without_apostrophes
from equirelief_schemas.imports import ImportOptions
from equirelief_schemas.plan import Notice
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


class OwnPlan(NamedTuple):
    """Visits per time unit by district id, the headers that were read, and what to check."""

    frequencies: dict[str, Any]
    columns: dict[str, str]
    warnings: list[Notice]


class _Plan(NamedTuple):
    field: str
    column: int
    headers: list[str]
    rows: dict[int, list[Any]]  # By the number that a spreadsheet shows.


def read_plan(
    data: bytes,
    districts: Sequence[District],
    limits: Limits,
    *,
    named: PlanColumns,
    options: ImportOptions,
    skipped_rows: Collection[int] | None = None,
) -> OwnPlan:
    """Read a table, a plan as ``solve`` writes it in JSON, or the ``plan`` of a request.

    Give ``skipped_rows`` if the districts came from this very table. Its other rows are theirs.
    """
    warnings: list[Notice] = []
    first_row = 1
    notes: list[text.Rows] = []
    if data.startswith(spreadsheets.SIGNATURES):
        sheets, hidden = spreadsheets.sheets(data, limits)
        wanted = [
            n for n in sheets if (same(n, options.sheet) if options.sheet else n not in hidden)
        ]
        # Notes may name a plan's columns without holding a plan, so they are tried last.
        tables = [sheets[name] for name in wanted if "summary" not in meanings(name)]
        notes = [sheets[name] for name in wanted if "summary" in meanings(name)]
    elif (content := text.decode_text(data, options.encoding, warnings)).lstrip()[:1] != "{":
        tables = [text.delimited_rows(content, limits)]
    elif "features" in (document := decode(content.encode(), limits)):
        tables, first_row = [text.geojson_rows(content, limits)], 0  # Features count from 1.
    else:
        return OwnPlan(_from_json(document), {}, warnings)
    plan = _only_plan(_plans(tables, first_row, named) or _plans(notes, first_row, named), named)
    for number in skipped_rows or ():
        plan.rows.pop(number, None)
    columns = {plan.field: plan.headers[plan.column]}
    if skipped_rows is not None and len(plan.rows) == len(districts):
        ids = [district.id for district in districts]
    else:
        columns["district"], ids = _match_rows(plan, districts)
    return OwnPlan(dict(zip(ids, _frequencies(plan, options), strict=True)), columns, warnings)


def _plans(tables: list[text.Rows], first_row: int, named: PlanColumns) -> list[_Plan]:
    return [plan for rows in tables if (plan := _find_plan(rows, first_row, named))]


def _only_plan(found: list[_Plan], named: PlanColumns) -> _Plan:
    if len(found) > 1:
        raise UnreadableTableError("Several sheets hold a plan. Keep only the one to be scored.")
    if not found:
        wanted = named.frequency or named.interval
        raise NoPlanColumnError(
            f"There is no column '{wanted}'." if wanted else "No column is a frequency or interval."
        )
    return found[0]


def _from_json(document: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(document.get("allocations"), list):
        return dict(document["plan"]) if isinstance(document.get("plan"), dict) else document
    try:
        return {row["id"]: row["frequency"] for row in document["allocations"]}
    except (KeyError, TypeError):
        raise UnreadableTableError("Each allocation needs an id and a frequency.") from None


def _find_plan(rows: text.Rows, first_row: int, named: PlanColumns) -> _Plan | None:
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
                below = enumerate(rows[at + 1 :], first_row + at + 1)
                filled = {number: row for number, row in below if _has_data(row)}
                return _Plan(field, columns[0], list(map(cells.text, row)), filled)
    return None


def _has_data(row: list[Any]) -> bool:
    """Neither empty nor a row of HXL tags."""
    return any(cell and not re.match(r"#[a-z]", cell) for cell in map(cells.text, row))


def _cell(row: list[Any], column: int) -> Any:
    return row[column] if column < len(row) else ""


class _Match(NamedTuple):
    """How well a column names the districts. The least is the best."""

    unmatched: int
    is_unlabelled: bool  # A serial number can match ids by chance, but is not headed as one.
    header: str
    labels: list[str]
    ids: list[str | None]


def _match_rows(plan: _Plan, districts: Sequence[District]) -> tuple[str, list[str]]:
    """The header of the column that names the districts, and the id on each row but totals."""
    matches = list(_matches(plan, districts))
    best = min(matches, key=lambda match: match[:2])
    for other in matches:
        if other[:2] == best[:2] and not best.unmatched and other.ids != best.ids:
            raise UnreadableTableError(
                f"The plan's columns '{best.header}' and '{other.header}' could both name the "
                "districts, and they disagree. Remove one."
            )
    for number, district_id, label in zip(list(plan.rows), best.ids, best.labels, strict=True):
        if district_id is None and is_total_label(
            next(filter(None, map(cells.text, plan.rows[number])))
        ):
            del plan.rows[number]
        elif district_id is None:
            raise UnreadableTableError(
                f"Row {number} of the plan: '{label[:80]}' is no district's id or name, "
                "or it stands more than once."
            )
    return best.header, [district_id for district_id in best.ids if district_id is not None]


def _matches(plan: _Plan, districts: Sequence[District]) -> Iterator[_Match]:
    for column, header in enumerate(plan.headers):
        if column == plan.column:
            continue
        # The reader calls a district without a label after its row.
        labels = [cells.text(_cell(row, column)) or f"row-{n}" for n, row in plan.rows.items()]
        by_id, by_name = (list(_matched(labels, districts, by_name)) for by_name in (False, True))
        ids = min(by_id, by_name, key=lambda found: found.count(None))
        yield _Match(ids.count(None), not is_label_header(header), header, labels, ids)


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
        queue = waiting.get(label) or waiting.get(without_apostrophes(label))
        yield queue.popleft() if queue else None


def _frequencies(plan: _Plan, options: ImportOptions) -> Iterator[float]:
    typed = [_cell(row, plan.column) for row in plan.rows.values()]
    values = read_amounts({plan.field: typed}, options.decimal, set())[plan.field]
    for number, cell, value in zip(plan.rows, typed, values, strict=True):
        if value is None or value < 0.0 or (value == 0.0 and plan.field == "interval"):
            raise UnreadableTableError(
                f"Row {number} of the plan: the {plan.field} '{cells.text(cell)[:40]}' "
                "is not a positive number."
            )
        yield 1.0 / value if plan.field == "interval" else value
