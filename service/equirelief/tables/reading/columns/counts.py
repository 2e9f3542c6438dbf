"""Which column counts the people, judged by its header and its values together."""

import math
import re
import statistics
from collections.abc import Collection, Sequence
from itertools import accumulate, combinations, pairwise
from typing import NamedTuple

from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from equirelief.tables.reading import cells
from equirelief.tables.reading.columns.amounts import Units, count_scale
from equirelief.tables.reading.columns.headers import Sheet
from equirelief.tables.reading.columns.meanings import fields_named, fits, says_people
from equirelief.tables.reading.columns.vocabulary import meanings, words
from equirelief_schemas.imports import Choice, ImportOptions

#: What a column of numbers is, from the likeliest count to the least.
PEOPLE, HOUSEHOLDS, UNKNOWN, SUBGROUP, ELSEWHERE, REPEATED, MEASURE, NO_COUNT = range(8)
_OFFERED, _MOST_OFFERED = 8, 60
_EVERYONE_ALIVE = 1e10
#: The same count in every row is believed only below this, and with no other column to choose.
_LARGEST_CONSTANT = 100_000
_SMALLEST_REGION = 1000
_AGES = re.compile(r"\d\s*(-|–|_|to)\s*\d|\d\s*\+|[<>]\s*\d|\bu\d")
_DATES = re.compile(
    r"(\d\d?[-_/.]){0,2}(19|20)\d\d([-_/.]\d\d?(?!\d))*"
    r"|\d\d?\s*[-–]\s*\d\d? (jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
)
_TAGGED_PART = re.compile(r"\+(f|m|children|infants|adults|elderly|age\w*|killed|injured)\b")
_TOTAL, _PLACE = {"total", "sum"}, {"place", "wider_place", "label"}
_TRIED = 200


class _Numbers(NamedTuple):
    at: int
    kind: int
    values: list[float]  # Of the first rows; 0 where there is none.


def has_count(sheet: Sheet, options: ImportOptions) -> bool:
    if options.beneficiaries:
        return bool(named_parts(sheet, options.beneficiaries))
    counting = (PEOPLE, HOUSEHOLDS, SUBGROUP, REPEATED)
    return any(column.kind in counting for column in _numeric_columns(sheet))


def has_numbers(sheet: Sheet) -> bool:
    return any(column.kind < MEASURE for column in _numeric_columns(sheet))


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
    everyone, parts = _rivals(sheet, columns, HOUSEHOLDS if options.household_size else PEOPLE)
    rivals = [column for column in everyone if column not in parts]
    if len(rivals) > 1:
        largest_first = sorted(everyone, key=lambda column: -sum(column.values))
        # The right one may have a header that says nothing. It then rises and falls with the rest.
        unknown = [c for c in _offered(sheet, columns) if c.kind == UNKNOWN]
        unknown = [c for c in unknown if c.at not in {own.at for own in everyone}]
        others = [c for c in unknown if any(_go_together(c, rival) for rival in rivals)][:3]
        cause = "Several columns could hold the count of people."
        raise _question(cause, sheet, [*largest_first, *others])
    if not rivals:
        raise _question(_why_none(sheet, columns), sheet, columns)
    _check_against_others(rivals[0], sheet, columns)
    return [rivals[0].at]


def ask_if_another_is_fuller(
    cause: str, sheet: Sheet, used: Collection[int], blank: Sequence[int]
) -> None:
    """Asks if another column that could be the count is filled in most of the ``blank`` rows."""
    columns, fuller = _numeric_columns(sheet), []
    for column in _offered(sheet, columns):
        if column.at not in used and column.kind <= SUBGROUP:
            typed = sheet.column(column.at)
            if sum(bool(cells.roughly(typed[k])) for k in blank) >= 0.8 * len(blank):
                fuller.append(column)
    if fuller:
        raise _question(cause, sheet, columns, fuller)


def _rivals(
    sheet: Sheet, columns: list[_Numbers], kind: int
) -> tuple[list[_Numbers], list[_Numbers]]:
    """The columns of this kind and their totals, less copies and flags; and which are parts."""
    rivals = [column for column in columns if column.kind == kind]
    rivals = [c for n, c in enumerate(rivals) if all(c.values != o.values for o in rivals[:n])]
    rivals = [column for column in rivals if not _is_flag(column)] or rivals
    addable = [c for c in columns if c.kind in (kind, UNKNOWN, SUBGROUP) and any(c.values)]
    parts: list[_Numbers] = []
    for total in [*rivals, *_bare_totals(sheet, columns)]:
        own = _parts_of(total, rivals) or _parts_of(total, addable)
        if total in rivals:
            parts += own
        elif any(part in rivals or (part.kind, kind) == (SUBGROUP, PEOPLE) for part in own):
            parts += own
            if all(total.values != rival.values for rival in rivals):
                rivals.append(total._replace(kind=kind))
    return rivals, parts


def _bare_totals(sheet: Sheet, columns: list[_Numbers]) -> list[_Numbers]:
    """Those headed as a total, with nothing to say of what."""
    return [
        column
        for column in columns
        if column.kind == UNKNOWN
        and len(words(header := sheet.headers[column.at])) <= 2
        and (meanings(header) & _TOTAL or header == "T")
    ]


def _parts_of(total: _Numbers, columns: list[_Numbers]) -> list[_Numbers]:
    """A run of two or more of the other columns that adds up to this one, if there is any."""
    whole = sum(total.values)
    others = [column for column in columns if sum(column.values) < whole]
    sums = [0.0, *accumulate(sum(column.values) for column in others)]
    for first, last in combinations(range(len(sums)), 2):
        is_near = last - first > 1 and math.isclose(sums[last] - sums[first], whole, rel_tol=0.05)
        if is_near and _is_sum(total, others[first:last]):
            return others[first:last]
    return []


def _check_against_others(count: _Numbers, sheet: Sheet, columns: list[_Numbers]) -> None:
    """Ask after all, if the rest of the table speaks against the one likely column."""
    header, people = sheet.headers[count.at], sum(count.values)
    if count.kind == PEOPLE and count_scale(header) == 1.0:
        if any(c.kind == HOUSEHOLDS and sum(c.values) > people for c in columns):
            cause = f"'{header}' counts fewer people than there are households."
            raise _question(cause, sheet, columns)
        for total in _bare_totals(sheet, columns):
            is_bare = len(words(sheet.headers[total.at])) == 1
            if is_bare and sum(total.values) > people and not meanings(header) & _TOTAL:
                cause = f"'{header}' may be only a part of '{sheet.headers[total.at]}'."
                raise _question(cause, sheet, [count, total])
    others = [
        c
        for c in columns
        if c.kind == UNKNOWN and not is_constant(c.values) and _could_count(sheet, c)
    ]
    if others and (is_constant(count.values) or _is_flag(count)):
        cause = f"'{header}' is the same in every row that has it, as a wider area's total is."
        raise _question(cause, sheet, [*others, count._replace(kind=REPEATED)])
    whole = [c for c in others if all(map(float.is_integer, c.values)) and max(c.values) > 100]
    if whole and _may_be_percentages(count.values) and count_scale(header) == 1.0:
        cause = f"'{header}' has small fractions, as a percentage does."
        raise _question(cause, sheet, [*whole, count._replace(kind=REPEATED)])


def _go_together(column: _Numbers, count: _Numbers) -> bool:
    pairs = [(a, b) for a, b in zip(column.values, count.values, strict=True) if a > 0 and b > 0]
    if len(pairs) < max(3, 0.8 * sum(map(bool, count.values))):
        return False
    return statistics.pstdev([math.log(a) - math.log(b) for a, b in pairs]) < 0.7 * (
        statistics.pstdev([math.log(b) for _, b in pairs])
    )


def _may_be_percentages(values: list[float]) -> bool:
    return max(values) <= 100 and not all(map(float.is_integer, values))


def _is_flag(column: _Numbers) -> bool:
    return len(column.values) > 2 and set(column.values) <= {0.0, 1.0}


def is_constant(values: Sequence[float | None]) -> bool:
    filled = [value for value in values if value]
    return len(filled) > 2 and min(filled) == max(filled)


def _numeric_columns(sheet: Sheet) -> list[_Numbers]:
    columns = []
    for index, header in enumerate(sheet.headers):
        filled, typed = sheet.sample(index)[:_TRIED], sheet.column(index, _TRIED)
        if fits("beneficiaries", header):  # As "~120" and "55 people".
            filled, typed = (Units("beneficiaries", header, own).cells for own in (filled, typed))
        if 2 * sum(cells.roughly(cell) is not None for cell in filled) > len(filled):
            values = [cells.roughly(cell) or 0.0 for cell in typed]
            is_percentage = any("%" in str(cell) for cell in filled)
            columns.append(
                _Numbers(index, NO_COUNT if is_percentage else _kind(sheet, index, values), values)
            )
    return columns


def _kind(sheet: Sheet, index: int, values: list[float]) -> int:
    header, tag = sheet.headers[index], sheet.tags[index]
    said = meanings(header) - ({"male"} if may_be_millions(sheet, index) else set())
    is_count = says_people(header, tag)
    # Numbers under "Host community", or under the French "Nombre", are no names.
    is_no_name = said & {"standing", "label"} and "origin" not in said
    other_fields = fields_named(header, tag) - ({"name"} if is_no_name else set())
    if (
        "not_a_count" in said
        or "+pct" in tag
        or (other_fields - {"beneficiaries"} and not is_count)
    ):
        return NO_COUNT
    if "measure" in said:
        return MEASURE
    is_scaled = count_scale(header) > 1.0 or may_be_millions(sheet, index)
    if (_are_shares(values) and not is_scaled) or ("round" in said and _are_years(values)):
        return NO_COUNT
    if said & {"elsewhere", "origin"}:
        return ELSEWHERE
    has_ages = _AGES.search(_DATES.sub("", header.casefold()))
    if said & {"male", "female", "subgroup"} or _TAGGED_PART.search(tag) or has_ages:
        return SUBGROUP
    if not is_count:
        return MEASURE if "round" in said else UNKNOWN
    if _is_of_wider_area(sheet, values):
        return REPEATED
    return HOUSEHOLDS if is_of_households(sheet, index) else PEOPLE


def may_be_millions(sheet: Sheet, index: int) -> bool:
    """An "(m)" means men only beside a column of women."""
    return "(m)" in sheet.headers[index].casefold() and not any(
        "female" in meanings(header) for header in sheet.headers
    )


def _are_shares(values: list[float]) -> bool:
    return len(values) > 2 and max(values) <= 1.0 and any(0.0 < value < 1.0 for value in values)


def _are_years(values: list[float]) -> bool:
    return all(1900 <= value <= 2100 for value in values if value)


def _is_of_wider_area(sheet: Sheet, values: list[float]) -> bool:
    """Whether a count is the whole table's, or changes only with a region that holds many sites."""
    if is_constant(values):
        return max(values) >= _LARGEST_CONSTANT
    rows = [k for k, value in enumerate(values) if value]
    distinct = len({values[k] for k in rows})
    if len(rows) - distinct < max(3.0, len(rows) / 3) or max(values) < _SMALLEST_REGION:
        return False
    places = [
        [cells.text(column[k]) for k in rows]
        for index, header in enumerate(sheet.headers)
        if meanings(header) & {*_PLACE, "id"} and (column := sheet.column(index, _TRIED))
    ]
    return any(len(set(place)) > distinct for place in places) and any(
        len(set(place)) == distinct == len(set(zip(place, (values[k] for k in rows), strict=True)))
        for place in places
    )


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


def _why_none(sheet: Sheet, columns: list[_Numbers]) -> str:
    kinds = {column.kind for column in columns}
    if _sexes(sheet, columns):
        return (
            "Men and women are counted apart. Columns can be added by joining their headers with +."
        )
    if repeated := [column for column in columns if column.kind == REPEATED]:
        return (
            f"'{sheet.headers[repeated[0].at]}' is the same in every row of a wider area, as that "
            "area's total is."
        )
    if HOUSEHOLDS in kinds:
        return (
            "The only count is of households, not people. Give a household size, or confirm the "
            "column to plan by households."
        )
    return "No column looks like a count of all the people."


def _could_count(sheet: Sheet, column: _Numbers) -> bool:
    """Whether its values could be people, and not serial numbers, codes, years or degrees."""
    values = [value for value in column.values if value]
    if column.kind == NO_COUNT:
        return False
    is_said = says_people(sheet.headers[column.at], sheet.tags[column.at])
    if column.kind == MEASURE and max(column.values) < 10:
        # In a register of households, their sizes add up to the people.
        return is_said and all(map(float.is_integer, values))
    if is_said:
        return True
    if not any(map(cells.roughly, sheet.sample(column.at))) or sum(values) > _EVERYONE_ALIVE:
        return False
    if len(values) < 4:
        return min(values, default=0.0) >= 0
    least, most = min(values), max(values)
    steps = [after - before for before, after in pairwise(values)]
    fractions = sum(not value.is_integer() for value in values)
    return not (
        4 * sum(value < 0 for value in values) > len(values)
        or _is_flag(column)
        or (min(steps) > 0 and 2 * steps.count(1.0) > len(steps))
        or (least >= 1000 and 0 < most - least < 0.03 * least)
        or (2 * fractions > len(values) and most <= 180 and most - least < 15)
        or any(re.match(r"[0+]\d{3}", str(cell)) for cell in sheet.sample(column.at)[:_TRIED])
    )


def _offered(sheet: Sheet, columns: list[_Numbers]) -> list[_Numbers]:
    """Those that could be the count, the likeliest first."""

    def rank(column: _Numbers) -> tuple[float, ...]:
        is_sparse = 2 * len(sheet.sample(column.at)) < sheet.sampled_rows
        if column.kind < UNKNOWN:
            return is_sparse, column.kind
        is_whole = all(map(float.is_integer, column.values))
        is_total = bool(meanings(sheet.headers[column.at]) & _TOTAL)
        is_odd = not is_whole or is_constant(column.values)
        kind = ELSEWHERE if column.kind == MEASURE else column.kind
        return is_sparse, kind, is_odd, not is_total, -sum(column.values)

    return sorted((column for column in columns if _could_count(sheet, column)), key=rank)


def _question(
    cause: str, sheet: Sheet, columns: list[_Numbers], first: Sequence[_Numbers] = ()
) -> NeedsOptionError | UnreadableTableError:
    if not (likely := [*first, *(c for c in _offered(sheet, columns) if c not in first)]):
        listed = ", ".join(f"'{header[:40]}'" for header in sheet.headers[:_OFFERED])
        return UnreadableTableError(
            f"{cause} "
            * cause.startswith("There is no column")
            + f"The table has no count of people: none of its columns ({listed}"
            f"{', …' * (len(sheet.headers) > _OFFERED)}) looks like one. Add a column with the "
            "people at each site, or name it with 'beneficiaries'."
        )
    groups = [*_wholes(sheet, columns), *([column] for column in likely)]
    standings = [
        c for c in likely if c.kind == PEOPLE and "standing" in meanings(sheet.headers[c.at])
    ]
    if 1 < len(standings) == len({words(sheet.headers[c.at])[0] for c in standings}) < _OFFERED:
        groups.insert(_OFFERED - 1, standings)
    choices = [_choice(sheet, [column.at for column in group]) for group in groups[:_MOST_OFFERED]]
    return NeedsOptionError(cause, "beneficiaries", [choice.value for choice in choices], choices)


def _wholes(sheet: Sheet, columns: list[_Numbers]) -> list[list[_Numbers]]:
    """Subgroups that may add up to everyone: all of them, unless they overlap, and the sexes."""
    parts = [column for column in columns if column.kind == SUBGROUP]
    sexes = [list(pair) for pair in _sexes(sheet, columns)[:1]]
    if not 2 < len(parts) <= 40:
        return sexes
    headers = [sheet.headers[column.at] for column in parts]
    by_age = all(_AGES.search(header) for header in headers)
    by_generation = len(parts) == 4 and sum("child_of_one_sex" in meanings(h) for h in headers) == 2
    return [parts, *sexes] if by_age or by_generation else [*sexes, *([parts] if sexes else [])]


def _choice(sheet: Sheet, indices: list[int]) -> Choice:
    rows = zip(*(sheet.column(index) for index in indices), strict=True)
    sums = [sum(cells.roughly(cell) or 0.0 for cell in row) for row in rows if any(row)]
    return Choice(
        value=" + ".join(sheet.headers[index] for index in indices),
        samples=[f"{value:.10g}" for value in sums[:3]],
        sum=total if math.isfinite(total := sum(sums)) else None,
    )
