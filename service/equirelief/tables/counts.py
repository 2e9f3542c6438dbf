"""Which column counts the people, judged by its header and its values together."""

import math
import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from equirelief.tables import cells
from equirelief.tables.errors import NeedsOptionError
from equirelief.tables.headers import Sheet
from equirelief.tables.meanings import fields_named, fits
from equirelief.tables.vocabulary import meanings
from equirelief_schemas.imports import Choice, ImportOptions

#: What a column of numbers is, from the likeliest count to the least.
PEOPLE, HOUSEHOLDS, UNKNOWN, SUBGROUP, ELSEWHERE, NO_COUNT = range(6)
_OFFERED = 8
#: The same count in every row is believed only below this, and with no other column to choose.
_LARGEST_CONSTANT = 100_000
_AGES = re.compile(r"\d\s*(-|–|_|to)\s*\d|\d\s*\+|[<>]\s*\d|\bu\d")
_YEARS = re.compile(r"(19|20)\d\d([-_/]\d\d?)*")


class _Numbers(NamedTuple):
    at: int
    kind: int
    values: list[float]  # Of the first rows; 0 where there is none.


def has_count(sheet: Sheet, options: ImportOptions) -> bool:
    if options.beneficiaries:
        return bool(named_parts(sheet, options.beneficiaries))
    return any(column.kind in (PEOPLE, HOUSEHOLDS, SUBGROUP) for column in _numeric_columns(sheet))


def has_numbers(sheet: Sheet) -> bool:
    return any(column.kind != NO_COUNT for column in _numeric_columns(sheet))


def is_of_households(sheet: Sheet, index: int) -> bool:
    return "households" in meanings(sheet.headers[index]) or "+hh" in sheet.tags[index]


def named_parts(sheet: Sheet, wanted: str) -> list[int]:
    """The column with this header, or those whose headers it joins with +; or else none."""
    if len(whole := sheet.named(wanted)) == 1:
        return whole
    for joint in (" + ", "+"):
        parts = [sheet.named(part) for part in wanted.split(joint)]
        if all(len(found) == 1 for found in parts):
            return list(dict.fromkeys(found[0] for found in parts))
    return []


def choose_count(sheet: Sheet, options: ImportOptions) -> list[int]:
    """The columns to add up. Takes a clear winner, and otherwise asks."""
    if options.beneficiaries and (named := named_parts(sheet, options.beneficiaries)):
        return named
    columns = _numeric_columns(sheet)
    if options.beneficiaries is not None:
        raise _question(f"There is no column '{options.beneficiaries}'.", sheet, columns)
    wanted = HOUSEHOLDS if options.household_size else PEOPLE
    rivals = _without_parts([column for column in columns if column.kind == wanted])
    if not rivals and wanted == PEOPLE:
        rivals = [
            c
            for c in columns
            if "total" in meanings(sheet.headers[c.at]) and _sums_sexes(c, sheet, columns)
        ]
    if len(rivals) > 1:
        raise _question("Several columns could hold the count of people.", sheet, rivals)
    if not rivals:
        raise _question(_why_none(sheet, columns), sheet, columns)
    (count,) = rivals
    if count.kind == PEOPLE and any(
        c.kind == HOUSEHOLDS and sum(c.values) > sum(count.values) for c in columns
    ):
        cause = f"'{sheet.headers[count.at]}' counts fewer people than there are households."
        raise _question(cause, sheet, columns)
    others = [
        column for column in columns if column.kind == UNKNOWN and not is_constant(column.values)
    ]
    if is_constant(count.values) and (others or max(count.values) >= _LARGEST_CONSTANT):
        cause = f"'{sheet.headers[count.at]}' is the same in every row, as a wider area's total is."
        raise _question(cause, sheet, [*others, count._replace(kind=ELSEWHERE)])
    return [count.at]


def is_constant(values: Sequence[float | None]) -> bool:
    filled = [value for value in values if value]
    return len(filled) > 2 and min(filled) == max(filled)


def _numeric_columns(sheet: Sheet) -> list[_Numbers]:
    columns = []
    for index in range(len(sheet.headers)):
        filled = sheet.sample(index)[:200]
        if 2 * sum(cells.roughly(cell) is not None for cell in filled) > len(filled):
            values = [cells.roughly(cell) or 0.0 for cell in sheet.column(index, 200)]
            is_percentage = any("%" in str(cell) for cell in filled)
            columns.append(
                _Numbers(index, NO_COUNT if is_percentage else _kind(sheet, index, values), values)
            )
    return columns


def _kind(sheet: Sheet, index: int, values: list[float]) -> int:
    header, tag = sheet.headers[index], sheet.tags[index]
    said = meanings(header)
    is_count = fits("beneficiaries", header, tag)
    is_share = len(values) > 2 and max(values) <= 1.0 and any(values)
    if (
        "not_a_count" in said
        or "+pct" in tag
        or is_share
        or (fields_named(header, tag) and not is_count)
    ):
        return NO_COUNT
    if said & {"elsewhere", "origin"}:
        return ELSEWHERE
    is_tagged_part = re.search(r"\+(f|m|children|infants|adults|elderly|age\w*)\b", tag)
    has_ages = _AGES.search(_YEARS.sub("", header.casefold()))
    if said & {"male", "female", "subgroup"} or is_tagged_part or (is_count and has_ages):
        return SUBGROUP
    if not is_count:
        return NO_COUNT if "round" in said else UNKNOWN
    return HOUSEHOLDS if is_of_households(sheet, index) else PEOPLE


def _without_parts(rivals: list[_Numbers]) -> list[_Numbers]:
    """Less those that repeat an earlier one, and less the parts of one that is their sum."""
    distinct = [c for n, c in enumerate(rivals) if all(c.values != o.values for o in rivals[:n])]
    for total in distinct:
        parts = [column for column in distinct if column is not total]
        if len(parts) > 1 and _is_sum(total, parts):
            return [total]
    return distinct


def _is_sum(total: _Numbers, parts: Sequence[_Numbers]) -> bool:
    sums = map(sum, zip(*(part.values for part in parts), strict=True))
    agreeing = sum(
        math.isclose(a, b, abs_tol=1e-6) for a, b in zip(total.values, sums, strict=True)
    )
    return agreeing >= 0.95 * len(total.values) and all(any(part.values) for part in parts)


def _sexes(sheet: Sheet, columns: list[_Numbers]) -> list[tuple[_Numbers, _Numbers]]:
    """Pairs of a column of men and one of women, the largest first."""
    parts = [c for c in columns if c.kind == SUBGROUP][:40]
    pairs = [
        (one, other)
        for one, other in combinations(parts, 2)
        if {meanings(sheet.headers[c.at]) & {"male", "female"} for c in (one, other)}
        == {frozenset({"male"}), frozenset({"female"})}
    ]
    return sorted(pairs, key=lambda pair: -sum(pair[0].values) - sum(pair[1].values))


def _sums_sexes(total: _Numbers, sheet: Sheet, columns: list[_Numbers]) -> bool:
    return total.kind == UNKNOWN and any(_is_sum(total, pair) for pair in _sexes(sheet, columns))


def _why_none(sheet: Sheet, columns: list[_Numbers]) -> str:
    kinds = {column.kind for column in columns}
    if _sexes(sheet, columns):
        return (
            "Men and women are counted apart. Columns can be added by joining their headers with +."
        )
    if HOUSEHOLDS in kinds:
        return (
            "The only count is of households, not people. Give a household size, or confirm the "
            "column to plan by households."
        )
    return "No column looks like a count of all the people."


def _question(cause: str, sheet: Sheet, columns: list[_Numbers]) -> NeedsOptionError:
    ranked = sorted(columns, key=lambda column: column.kind)
    likely = [column for column in ranked if column.kind != NO_COUNT] or ranked
    groups = [list(pair) for pair in _sexes(sheet, columns)[:1]]
    parts = [column for column in columns if column.kind == SUBGROUP]
    if groups and 2 < len(parts) <= 24:
        groups.append(parts)
    groups += [[column] for column in likely]
    choices = [_choice(sheet, [column.at for column in group]) for group in groups[:_OFFERED]]
    candidates = [choice.value for choice in choices] or sheet.headers
    return NeedsOptionError(cause, "beneficiaries", candidates, choices)


def _choice(sheet: Sheet, indices: list[int]) -> Choice:
    rows = zip(*(sheet.column(index) for index in indices), strict=True)
    sums = [sum(cells.roughly(cell) or 0.0 for cell in row) for row in rows if any(row)]
    return Choice(
        value=" + ".join(sheet.headers[index] for index in indices),
        samples=[f"{value:.10g}" for value in sums[:3]],
        sum=total if math.isfinite(total := sum(sums)) else None,
    )
