"""How a workbook's cells look: number formats, sizes, colours and pages."""

import math
import statistics
import textwrap
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from equirelief.tables.writing import glossary
from equirelief.tables.writing.characters import writable

ACCENT, TINT, RULE, MUTED = "#17607d", "#e4f0f4", "#c5ced6", "#5b6772"
HEADER = {"bold": True, "font_color": "white", "bg_color": ACCENT}
DATE, CLOCK = "ddd d mmm yyyy", "[h]:mm"
#: In characters. Longer text wraps.
WIDEST = 60
_SCIENTIFIC = "0.00E+00"
_A4, _PORTRAIT_WIDTH, _LANDSCAPE_WIDTH = 9, 90, 135
#: In points. The tallest is Excel's limit.
_LINE, _TALLEST = 15, 409


class Night(int):
    """A mark of the calendar at a site where a vehicle sleeps: 1 with a visit, and 0 without."""


class Styles:
    """A workbook's formats, each made once."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._made: dict[tuple[Any, ...], Any] = {}

    def get(self, **properties: Any) -> Any:
        if (key := tuple(sorted(properties.items()))) not in self._made:
            self._made[key] = self._book.add_format({"valign": "top"} | properties)
        return self._made[key]


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Text stays text, and never becomes a formula, a link or markup."""
    text = writable(text)
    if text.startswith("<r>") and text.endswith("</r>"):  # Some versions pass this on as XML.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def set_up_pages(sheet: Any, width: float | None) -> None:
    """On A4, and one page wide unless the print would be too small. With no width, upright."""
    sheet.set_paper(_A4)
    sheet.set_margins(left=0.5, right=0.5, top=0.7, bottom=0.7)
    sheet.set_footer("&L&A&RPage &P of &N")
    if width and width > _PORTRAIT_WIDTH:
        sheet.set_landscape()
    sheet.fit_to_pages(pages_across(width or 1), 0)


def pages_across(width: float) -> int:
    return math.ceil(width / (1.5 * _LANDSCAPE_WIDTH))


def page_height(width: float, is_upright: bool) -> float:
    """The points that a page holds once so many characters are shrunk to fit across it."""
    across, down = (_PORTRAIT_WIDTH, 740) if is_upright else (_LANDSCAPE_WIDTH, 490)
    return down * max(1.0, 0.92 * width / across)


def height(text: str, width: int) -> float:
    """Of a row in which this text wraps. Not every program works that out as it opens a file."""
    letters = int(1.1 * width)  # Widths count digits, and the average letter is narrower.
    lines = len(textwrap.wrap(text[:3000], letters)) if len(text) > letters else 1
    return min(_LINE * lines + 1, _TALLEST)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def number_format(column: str, values: Sequence[Any]) -> str:
    """The column's own, or else one that shows three figures of its smaller values."""
    entry = glossary.entry(column)
    suffix = f'" {entry["suffix"]}"' if "suffix" in entry else ""
    return (entry.get("format") or _digits(values)) + suffix


def _digits(values: Sequence[Any]) -> str:
    sizes = [abs(value) for value in values if _is_number(value) and value]
    if max(sizes, default=0) >= 1e13:
        return _SCIENTIFIC
    if all(float(size).is_integer() for size in sizes):
        return "#,##0"
    small = statistics.median_low(sorted(sizes)[: len(sizes) // 2 + 1])
    decimals = max(2 - math.floor(math.log10(small)), 0)
    return _SCIENTIFIC if decimals > 7 else f"#,##0.{'0' * decimals}".rstrip(".")


def width(header: str, values: Sequence[Any], format: str) -> float:
    """Enough for the header, and for the values as they are shown."""
    shown = max((_length(value, format) for value in values if value is not None), default=0)
    return min(max(len(header) + 3, shown + 3, 8), WIDEST)


def _length(value: Any, format: str) -> int:
    if isinstance(value, date):
        return len(DATE)
    if isinstance(value, timedelta):
        return len(CLOCK)
    if not _is_number(value):
        return len(str(value))
    if format == _SCIENTIFIC:
        return len(_SCIENTIFIC)
    # With room for a larger value further down than was sampled.
    return (
        len(f"{value * (100 if '%' in format else 1):,.0f}")
        + len(format.lstrip("#,0").replace('"', ""))
        + 1
    )
