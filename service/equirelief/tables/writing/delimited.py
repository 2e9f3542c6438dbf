"""Rows as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from equirelief.tables.writing.characters import writable

_SIGN = "[-=+@\uff0d\uff1d\uff0b\uff20]"  # Excel in East Asia obeys the wide forms too.
_FORMULA = re.compile(rf"(?!-?\d+(\.\d+)?\Z)(\s*{_SIGN}|[\t\r])")
#: Where the list separator is a semicolon or a tab, Excel misses our quotes and starts cells here.
_BREAK, _REST = r"(?<=[;\t\r\n])", rf'(?=[ "\xa0]*{_SIGN})'
_INNER_FORMULA = re.compile(_BREAK + _REST)
_APOSTROPHE = re.compile(rf"\A'|{_BREAK}'{_REST}")


def write_csv(rows: Iterable[Sequence[Any]]) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs."""
    file = io.BytesIO()
    with io.TextIOWrapper(file, "utf-8-sig", newline="") as text:
        csv.writer(text).writerows([_as_text(c) if type(c) is str else c for c in r] for r in rows)
        text.flush()
        return file.getvalue()


def _as_text(cell: str) -> str:
    """An apostrophe disarms a formula."""
    cell = _INNER_FORMULA.sub("'", writable(cell))
    return f"'{cell}" if _FORMULA.match(cell) else cell


def without_apostrophes(cell: str) -> str:
    """A cell of ours, as its text was before it was disarmed."""
    return _APOSTROPHE.sub("", cell)
