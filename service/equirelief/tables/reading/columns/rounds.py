"""Columns that say when, and the signs that a table returns to the same sites, in any language."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any

from equirelief.tables.reading import cells
from equirelief.tables.reading.columns.headers import Sheet
from equirelief.tables.reading.columns.vocabulary import meanings
from equirelief.tables.reading.dates import is_date, months_named

#: With fewer of the rows repeating a site, they may be namesakes or slips.
MANY = 0.15
#: Numbers above this are amounts, and do not number rounds or categories.
LARGEST_CODE = 30
_TRIED, _ROWS_TRIED = 30, 20_000
_YEAR = re.compile(r"(?<!\d)(19[5-9]|20\d)\d(?!\d)")
_LARGEST_ROUND = 2200
#: Counts are alike if they vary within a site by less than this share of their whole variance.
_ALIKE = 0.2


def time_columns(sheet: Sheet, taken: Collection[int] = ()) -> list[int]:
    """Those headed as rounds, and those whose values are dates, months or years."""
    return [
        index
        for index, header in enumerate(sheet.headers)
        if index not in taken
        and (filled := sheet.sample(index))
        and _says_when(header, tuple(map(cells.text, filled[:: len(filled) // _TRIED + 1])))
    ]


@lru_cache(maxsize=1000)
def _says_when(header: str, texts: tuple[str, ...]) -> bool:
    is_headed, numbers = "round" in meanings(header), list(map(cells.either, texts))
    if None in numbers:
        dated = [t for t in texts if (len(t) < 12 and _YEAR.search(t)) or _is_written_date(t)]
        return is_headed or ("id" not in meanings(header) and 2 * len(dated) > len(texts))
    least, most = min(n or 0.0 for n in numbers), max(n or 0.0 for n in numbers)
    if is_headed:
        return most < _LARGEST_ROUND or all(map(is_date, texts))
    # Years, or days as a spreadsheet counts them. A count of people is seldom so steady.
    are_years = most - least < 30 and all(map(_YEAR.fullmatch, texts))
    are_days = least > 40_000 and most < 1.03 * least and all(map(is_date, texts))
    return not meanings(header) and (are_years or are_days)


def _is_written_date(text: str) -> bool:
    return len(text) < 40 and any(map(str.isdigit, text)) and is_date(text)


def period(text: str) -> tuple[int, ...]:
    """A round such as "R12", "Q1 2027" or "Dec 2026", as numbers that sort in time."""
    numbers = list(map(int, re.findall(r"\d{1,18}", text)))
    if len(numbers) < 2:
        return (*numbers, *months_named(text)[-1:])
    if numbers[0] > 1900:
        return tuple(numbers)
    return (numbers[1], numbers[0]) if len(numbers) == 2 and numbers[1] > 1900 else ()


def unlikeness(sites: Sequence[Hashable], counts: Sequence[float | None]) -> float:
    """How much a site's counts vary, against all counts: about 1 if the sites mean nothing."""
    logs: dict[Hashable, list[float]] = defaultdict(list)
    for site, count in zip(sites, counts, strict=True):
        if site and count and 0 < count < math.inf:
            logs[site].append(math.log(count))
    every = [value for own in logs.values() for value in own]
    if len(logs) < 2 or len(every) - len(logs) < 2 or not (whole := _squares(every)):
        return 1.0
    within = sum(map(_squares, logs.values())) / (len(every) - len(logs))
    return within / (whole / (len(every) - 1))


def _squares(values: list[float]) -> float:
    mean = statistics.fmean(values)
    return 0.0 if min(values) == max(values) else sum((value - mean) ** 2 for value in values)


def numbers_rounds(sheet: Sheet, index: int) -> bool:
    """Whether a column that says nothing in its header runs 1, 2, 3, as rounds would."""
    typed = set(filled := sheet.sample(index))
    if meanings(sheet.headers[index]) or not 1 < len(typed) <= min(LARGEST_CODE, 0.7 * len(filled)):
        return False
    numbers = {cells.either(cell) or 0.0 for cell in typed}
    return 1 <= min(numbers) <= LARGEST_CODE and max(numbers) - min(numbers) == len(numbers) - 1


def signs_of_return(
    sheet: Sheet, taken: Collection[int], sites: Mapping[int, Hashable], counts: Sequence[Any]
) -> int:
    """Of two signs that the rows with one label are one site at several times, how many are seen.

    Its counts are alike, beside dates; and the rows fill a grid of sites and rounds, each cell
    once. A column that may be no round at all counts only if both are.
    """
    sites = {k: site for k, site in islice(sites.items(), _ROWS_TRIED) if site}
    distinct = len(set(sites.values()))
    if distinct < 2 or len(sites) - distinct < max(2.0, MANY * len(sites)):
        return 0
    are_alike = unlikeness(list(sites.values()), [counts[k] for k in sites]) < _ALIKE
    times, signs = time_columns(sheet, taken), 0
    for index in (index for index in range(len(sheet.headers)) if index not in taken):
        is_numbered = numbers_rounds(sheet, index)
        if not (are_alike or is_numbered or index in times):
            continue
        when = sheet.column(index, max(sites) + 1)
        pairs = len({(site, when[k]) for k, site in sites.items()})
        is_full = distinct * len({when[k] for k in sites}) <= 1.5 * pairs
        is_once = pairs >= 0.95 * len(sites)
        if is_full and is_once:
            signs = max(signs, 1 + are_alike)
        elif (is_numbered and is_once) or (
            index in times and pairs - distinct >= MANY * len(sites)
        ):
            signs = max(signs, are_alike)
    return int(signs)
