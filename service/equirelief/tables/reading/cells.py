"""Cells as text and as numbers, however they were typed."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any, Literal

DecimalMark = Literal["point", "comma"]

_BLANK = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"} | {
    *("--", "\u2013", "\u2014", "?", "..", "...", "n.a.", "nd", "n.d.", "tbd", "tbc", "unknown")
}
_SPELLING = str.maketrans(
    {
        "\u2212": "-",
        "\u066b": ".",
        "\u066c": " ",
        "\u00b0": None,
        "\u2019": " ",
        "'": " ",
    }
)
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:\d*|[^\D0]\d{{0,2}}(?:[{group} ]\d{{2,3}})*[{group} ]\d{{3}})"
        rf"(?:[{point}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, point, group in (("point", ".", ","), ("comma", ",", "."))
}


def text(cell: Any) -> str:
    """A cell on one line, trimmed. A spreadsheet's 7.0 is 7."""
    if type(cell) is str:
        return " ".join(cell.replace("\0", "").split())
    if type(cell) is float and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else " ".join(str(cell).split())


def is_blank(cell: Any) -> bool:
    """Empty, or one of the usual ways of saying so."""
    return cell is None or (type(cell) is str and cell.strip().casefold() in _BLANK)


def number(cell: Any, mark: DecimalMark) -> float | None:
    """A cell's finite value, or None."""
    if type(cell) is str and cell.isdecimal() and len(cell) < 300:
        return float(cell)
    if type(cell) is str:
        digits = cell.removeprefix("-")
        if not (digits.replace(".", "", 1) if mark == "point" else digits).isdecimal():
            cell = unicodedata.normalize("NFKC", cell).translate(_SPELLING).strip()
            if cell.endswith((")", "-")):  # Accountants' negatives.
                cell = re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", cell)
            if len(cell) > 64 or not _FORMS[mark].fullmatch(cell):
                return None
            cell = (
                cell.replace(" ", "").replace("," if mark == "point" else ".", "").replace(",", ".")
            )
    elif type(cell) not in (int, float):
        return None
    try:
        value = float(cell)
    except (ValueError, OverflowError):
        return None
    return value if math.isfinite(value) else None


def either(cell: Any) -> float | None:
    """The value of a cell that has no thousands, such as a coordinate."""
    return number(cell, "comma" if type(cell) is str and "," in cell else "point")


def roughly(cell: Any) -> float | None:
    """A cell's value by whichever decimal mark reads it: enough to judge a column by."""
    cell = cell.rstrip("% ") if type(cell) is str else cell
    return value if (value := number(cell, "point")) is not None else number(cell, "comma")


def marks(cells: Iterable[Any]) -> tuple[set[DecimalMark], str | None]:
    """The decimal marks that some cells prove, and a cell such as 1,234 that reads both ways."""
    proven: set[DecimalMark] = set()
    doubtful = None
    for cell in cells:
        if type(cell) is str and ("," in cell or "." in cell):
            point, comma = number(cell, "point"), number(cell, "comma")
            if point is not None and comma is not None:
                doubtful = cell if point != comma else doubtful
            elif point is not None or comma is not None:
                proven.add("comma" if point is None else "point")
    return proven, doubtful
