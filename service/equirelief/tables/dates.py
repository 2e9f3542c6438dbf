"""Cells as dates, however they were typed."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, Literal

from equirelief.tables import cells
from equirelief.tables.errors import NeedsOptionError

DateOrder = Literal["day-first", "month-first"]

_TIME = r"(?:[T ]\d\d?:\d\d[\d:.]*(?: ?[AP]M)?(?:Z|[-+][\d:]+)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.](\d\d?)[-/.](\d\d?){_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}|\d\d){_TIME}")
_MONTH_IN_WORDS = ("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%B %d, %Y")
_BETWEEN_DATES = re.compile(r"\s*[;|]\s*|(?<=\d{4}),\s*|(?<=[-/.]\d\d),\s*|(?<=\d) (?=\d+[-/.]\d)")


def date_lists(
    column: Sequence[Any], order: DateOrder | None, field: str
) -> list[list[date] | None]:
    """The dates in each cell; None where something in it is no date.

    A date such as 01/02/2027 follows the rest of its column, and is asked about if that is no help.
    """
    parts = [[p for p in _BETWEEN_DATES.split(cells.text(cell)) if p] for cell in column]
    order = order or _order_of([part for cell in parts for part in cell], field)
    read = [[_date(part, order) for part in cell] for cell in parts]
    return [None if None in cell else [day for day in cell if day] for cell in read]


def _order_of(texts: list[str], field: str) -> DateOrder:
    pairs = [(int(m[1]), int(m[2]), m[0]) for m in map(_YEAR_LAST.fullmatch, texts) if m]
    day_first = any(first > 12 for first, _, _ in pairs)
    month_first = any(second > 12 for _, second, _ in pairs)
    doubtful = next((text for first, second, text in pairs if first != second), None)
    if day_first == month_first and doubtful:
        cause = (
            "Both orders are used"
            if day_first
            else f"'{doubtful}' could start with the day or the month"
        )
        raise NeedsOptionError(
            f"{cause}, in the column of {field}.", "date_order", ["day-first", "month-first"]
        )
    return "month-first" if month_first else "day-first"


def _date(text: str, order: DateOrder) -> date | None:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = map(int, found.groups())
    elif found := _YEAR_LAST.fullmatch(text):
        first, second, year = map(int, found.groups())
        day, month = (first, second) if order == "day-first" else (second, first)
        year += 2000 * (year < 100)
    else:
        return next(filter(None, (_in_words(text, form) for form in _MONTH_IN_WORDS)), None)
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _in_words(text: str, form: str) -> date | None:
    try:
        return datetime.strptime(text, form).date()
    except ValueError:
        return None
