"""From a table's rows to districts. A row is kept or listed as skipped, never dropped."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from equirelief.tables import cells
from equirelief.tables.cells import DecimalMark
from equirelief.tables.columns import DATES, PLACING, Layout
from equirelief.tables.dates import DateOrder, date_lists
from equirelief.tables.errors import NeedsOptionError
from equirelief_schemas.imports import ImportOptions, SkippedRow
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District

_COORDINATES = ("latitude", "longitude")
_TOTAL = re.compile(
    r"(grand |gran |sub.?|sous.)?(total(s|es)?|totaux|sum|somme|suma)\b|.*\btotal:?$", re.IGNORECASE
)
_BLANK = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}


class _SkipError(Exception):
    """Its message says why a row is left out."""


def read_rows(
    layout: Layout, chosen: dict[str, int], options: ImportOptions
) -> tuple[list[District], list[SkippedRow], list[Notice]]:
    raw = {field: layout.column(index) for field, index in chosen.items() if field not in DATES}
    values = column_values(raw, options.decimal)
    records: list[tuple[int, dict[str, Any], District]] = []
    skipped: list[SkippedRow] = []
    placed, width, running = any(field in chosen for field in PLACING), len(layout.headers), 0.0
    for k, (row, *found) in enumerate(zip(layout.rows, *values.values(), strict=True)):
        record = {field: v for field, v in zip(values, found, strict=True) if v is not None}
        if not record and not any(map(cells.text, row)):
            continue
        people, number = record.get("beneficiaries"), layout.first_row + k
        try:
            if _is_total(row, record, running if len(records) > 1 else None):
                people = None
                raise _SkipError("a total row")
            running += people or 0.0
            if len(row) > width and any(map(cells.text, row[width:])):
                people = None
                raise _SkipError("more cells than the header has; is a separator left unquoted?")
            if len(record) < len(values):
                _check_unread(record, raw, k)
            _place(record, placed, options.default_cost)
            records.append((number, record, _district(record)))
        except _SkipError as reason:
            skipped.append(
                SkippedRow(
                    row=number,
                    reason=str(reason),
                    beneficiaries=people if people is None or people >= 0 else None,
                )
            )
    warnings = list(_name_uniquely(records))
    for field in DATES:
        if field in chosen:
            column = layout.column(chosen[field])
            typed = [column[number - layout.first_row] for number, _, _ in records]
            warnings += _fill_dates([d for _, _, d in records], field, typed, options.date_order)
    if "latitude" in chosen and (lost := [d.id for _, _, d in records if d.latitude is None]):
        message = f"{len(lost):,} districts are kept without usable coordinates, first '{lost[0]}'."
        warnings.append(Notice(code="no_coordinates", message=message, districts=lost))
    return [district for _, _, district in records], skipped, warnings


def _fill_dates(
    districts: list[District], field: str, typed: list[Any], order: DateOrder | None
) -> Iterator[Notice]:
    """A date that cannot be read costs no district its place, since most questions need none."""
    typed = ["" if cells.text(cell).casefold() in _BLANK else cell for cell in typed]
    unread = []
    for district, cell, dates in zip(
        districts, typed, date_lists(typed, order, field), strict=True
    ):
        if dates is None or not all(1900 <= day.year <= 9997 for day in dates):
            unread.append((district.id, cells.text(cell)))
        elif dates:
            setattr(district, field, max(dates) if field == "last_visit" else dates)
    if unread:
        message = (
            f"{len(unread):,} districts are kept without their {field}, which is not a date: "
            f"first '{unread[0][1][:40]}'. Write dates as YYYY-MM-DD."
        )
        yield Notice(code="dates_unread", message=message, districts=[name for name, _ in unread])


def column_values(raw: dict[str, list[Any]], decimal: DecimalMark | None) -> dict[str, list[Any]]:
    """Each column's values. A column with no proof of its decimal mark follows the others."""
    amounts = {f: cells.marks(c) for f, c in raw.items() if f not in ("id", "name", *_COORDINATES)}
    in_file = set().union(*(proven for proven, _ in amounts.values()))
    for field in _COORDINATES:
        typed = "".join(
            cell for cell in raw.get(field, ())[:1000] if type(cell) is str and cells.either(cell)
        )
        if "." in typed or "," in typed:
            in_file.add("comma" if "," in typed else "point")
    values: dict[str, list[Any]] = {}
    for field, column in raw.items():
        if field in _COORDINATES:
            values[field] = list(map(cells.either, column))
        elif field not in amounts:
            values[field] = [cells.text(cell) or None for cell in column]
        else:
            proven, doubtful = amounts[field]
            likely = proven or in_file
            if decimal is None and (len(proven) > 1 or (doubtful and len(likely) != 1)):
                cause = (
                    f"'{doubtful}' could be a fraction or thousands"
                    if doubtful
                    else "Both decimal marks are used"
                )
                raise NeedsOptionError(
                    f"{cause}, in the column of {field}.", "decimal", ["point", "comma"]
                )
            mark = decimal or ("comma" if likely == {"comma"} else "point")
            values[field] = [cells.number(cell, mark) for cell in column]
    return values


def is_total_label(label: str) -> bool:
    return _TOTAL.match(label.strip()[:100]) is not None


def _is_total(row: list[Any], record: dict[str, Any], sum_so_far: float | None) -> bool:
    if "latitude" in record and record.get("beneficiaries") != sum_so_far:
        return False  # A place on the map, whatever its name.
    label = next((cell for cell in row[:4] if type(cell) is str and cell.strip()), "")
    if is_total_label(label):
        return True
    unnamed = "id" not in record and "name" not in record
    return (
        unnamed
        and sum_so_far is not None
        and record.get("beneficiaries") == sum_so_far
        and not any(c.isalpha() for c in label)
    )


def _check_unread(record: dict[str, Any], raw: dict[str, list[Any]], k: int) -> None:
    unneeded = _COORDINATES if record.keys() & {"cost", "distance"} else ()
    for field, column in raw.items():
        typed = "" if field in record or field in unneeded else cells.text(column[k])
        if typed.casefold() not in _BLANK:
            raise _SkipError(f"{field} is not a number: '{typed[:40]}'")
    if "beneficiaries" not in record:
        raise _SkipError("no count")


def _place(record: dict[str, Any], table_has_places: bool, default_cost: float | None) -> None:
    point = record.get("latitude"), record.get("longitude")
    if None not in point and point != (0.0, 0.0):
        return
    for field in _COORDINATES:
        record.pop(field, None)
    if "cost" in record or "distance" in record:
        return
    if default_cost is not None:
        record["cost"] = default_cost
    elif table_has_places:
        raise _SkipError(
            "a point at 0,0" if point == (0.0, 0.0) else "no coordinates, distance or cost"
        )


def _district(record: dict[str, Any]) -> District:
    try:
        return District.model_validate(record if "id" in record else record | {"id": "?"})
    except ValidationError as error:
        fault = error.errors()[0]
        raise _SkipError(f"{fault['loc'][0]}: {fault['msg']}") from None


def _name_uniquely(records: list[tuple[int, dict[str, Any], District]]) -> Iterator[Notice]:
    """A missing id becomes the name, or else the row's number. Repeats get #2, #3 and so on."""
    taken = {record["id"] for _, record, _ in records if "id" in record}
    if len(taken) == len(records):
        return
    seen: Counter[str] = Counter()
    changed = []
    for number, record, district in records:
        base = record.get("id") or (district.name or f"row-{number}")[:240]
        seen[base] += 1
        if "id" not in record or seen[base] > 1:
            while (made := base if seen[base] == 1 else f"{base[:240]}#{seen[base]}") in taken:
                seen[base] += 1
            taken.add(made)
            changed.append(made)
            district.id = made
    if changed:
        message = (
            f"{len(changed):,} rows had no id, or a repeated one, and were given one, "
            f"such as '{changed[0]}'."
        )
        yield Notice(code="ids_made", message=message, districts=changed)
