"""The same site on several rows, one for each round or category."""

import re
from collections import defaultdict
from collections.abc import Collection, Hashable
from typing import Any, NamedTuple

from equirelief.tables import cells
from equirelief.tables.dates import date_lists
from equirelief.tables.errors import NeedsOptionError
from equirelief.tables.headers import Sheet
from equirelief.tables.vocabulary import folded, meanings
from equirelief_schemas.imports import Choice, ImportOptions

#: With fewer of the rows repeating a site, they are taken for namesakes and given ids.
_MANY = 0.3
_FILTERS_OFFERED = 4


class Resolved(NamedTuple):
    """Rows by index: why some are left out, and the counts that take their place."""

    left_out: dict[int, str]
    counts: dict[int, float]


def resolve_repeats(
    sheet: Sheet,
    sites: dict[int, Hashable],
    counts: list[Any],
    taken: Collection[int],
    options: ImportOptions,
) -> Resolved:
    """``sites`` says which site each row is about, and ``taken`` which columns are in use."""
    choice = options.repeats
    if choice == "keep":
        return Resolved({}, {})
    if choice and "=" in choice:
        return _filtered(sheet, sites, choice)
    if len(set(sites.values())) > (len(sites) - 1 if choice else (1.0 - _MANY / 2) * len(sites)):
        return Resolved({}, {})
    rows_of: dict[Hashable, list[int]] = defaultdict(list)
    for k, site in sites.items():
        rows_of[site].append(k)
    groups = [rows for rows in rows_of.values() if len(rows) > 1]
    if choice == "sum":
        return _summed(sheet, groups, counts)
    column = _telling_column(sheet, groups, taken)
    if (
        choice == "latest"
        and column is not None
        and (latest := _latest(sheet, groups, column, options))
    ):
        return latest
    if column is None and choice is None:
        return Resolved({}, {})
    raise _question(sheet, sites, groups, counts, column, options)


def _summed(sheet: Sheet, groups: list[list[int]], counts: list[Any]) -> Resolved:
    counted = [[k for k in rows if counts[k] is not None and counts[k] >= 0] for rows in groups]
    left_out = {
        k: f"added to row {sheet.first_row + rows[0]}" for rows in counted for k in rows[1:]
    }
    return Resolved(left_out, {rows[0]: sum(counts[k] for k in rows) for rows in counted if rows})


def _filtered(sheet: Sheet, sites: Collection[int], choice: str) -> Resolved:
    header, _, wanted = choice.partition("=")
    if len(found := sheet.named(header)) != 1:
        raise NeedsOptionError(
            f"There is no column '{header}'.", "repeats", ["latest", "sum", "keep"]
        )
    column = sheet.column(found[0])
    others = {
        k: f"its {header} is not {wanted}" for k in sites if folded(column[k]) != folded(wanted)
    }
    if len(others) == len(sites):
        raise NeedsOptionError(f"No row has {choice}.", "repeats", _filters(sheet, sites, found[0]))
    return Resolved(others, {})


def _filters(sheet: Sheet, rows: Collection[int], column: int) -> list[str]:
    typed = sheet.column(column)
    values = list(dict.fromkeys(cells.text(typed[k]) for k in rows))
    return [f"{sheet.headers[column]}={value}" for value in values[-_FILTERS_OFFERED:]]


def _telling_column(sheet: Sheet, groups: list[list[int]], taken: Collection[int]) -> int | None:
    """A column of few values, or of rounds, that differs between the rows of each site."""
    groups, found = groups[:200], []
    rows = sum(map(len, groups))
    for index, header in enumerate(sheet.headers):
        if index in taken or meanings(header) & {"wider_place", "id"}:
            continue
        values = [
            [cells.text(sheet.rows[k][index : index + 1] and sheet.rows[k][index]) for k in group]
            for group in groups
        ]
        is_round = "round" in meanings(header)
        differing = sum(len(set(own)) > 1 for own in values)
        variety = len(set().union(*values))
        if differing >= 0.9 * len(groups) and (is_round or 2 * variety <= rows):
            found.append((not is_round, variety, index))
    return min(found)[2] if found else None


def _latest(
    sheet: Sheet, groups: list[list[int]], column: int, options: ImportOptions
) -> Resolved | None:
    """None if the column is neither of dates nor of numbered rounds."""
    typed, header = sheet.column(column), sheet.headers[column]
    dates = date_lists(typed, options.date_order, header)
    when: dict[int, tuple[int, ...]] = {}
    for k in (k for rows in groups for k in rows):
        numbers = tuple(map(int, re.findall(r"\d{1,18}", cells.text(typed[k]))))
        is_plain = len(numbers) == 1 or re.match(r"\d{4}\D", cells.text(typed[k]))
        if not (days := dates[k]) and not (is_plain and "round" in meanings(header)):
            return None
        when[k] = (max(days).toordinal(),) if days else numbers
    left_out: dict[int, str] = {}
    for rows in groups:
        newest = max(when[k] for k in rows)
        if sum(when[k] == newest for k in rows) > 1:
            return None
        left_out |= {k: f"its site has a later {header}" for k in rows if when[k] != newest}
    return Resolved(left_out, {})


def _question(
    sheet: Sheet,
    sites: Collection[int],
    groups: list[list[int]],
    counts: list[Any],
    column: int | None,
    options: ImportOptions,
) -> NeedsOptionError:
    outcomes = {"sum": Resolved({}, {})}
    if column is not None:
        latest = _latest(sheet, groups, column, options)
        filters = {
            choice: _filtered(sheet, sites, choice) for choice in _filters(sheet, sites, column)
        }
        outcomes = ({"latest": latest} if latest else {}) | outcomes | filters
    outcomes["keep"] = Resolved({}, {})
    choices = [
        Choice(
            value=value,
            sum=sum(max(counts[k] or 0.0, 0.0) for k in sites if k not in outcome.left_out),
        )
        for value, outcome in outcomes.items()
    ]
    differing = "" if column is None else f", which differ in '{sheet.headers[column]}'"
    cause = f"{len(groups):,} sites stand on several rows{differing}."
    return NeedsOptionError(cause, "repeats", list(outcomes), choices)
