"""One table on one worksheet, laid out for the screen and for paper."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import islice, starmap
from typing import Any, Self

from equirelief.tables.writing import styles
from equirelief.tables.writing.styles import Night, Styles, write_text

Row = Sequence[Any]

#: A table's look is set by so many of its first cells.
_SAMPLED_CELLS = 50_000
_FIRST_EXCEL_DATE = date(1900, 3, 1)
_DAY_WIDTH = 3.3
#: A form's rows are lowered, down to the first of these, until its longest sheet fits one page.
_FORM_ROW_HEIGHTS = 15, 26
#: Room to write by hand, in characters.
_BLANKS = {"handed over": 13, "signature": 20}
_NOTE_WIDTH = 30
#: What a column of text is cut down to, in turn, to bring a table onto one page.
_TEXT_WIDTHS = styles.WIDEST, 30, 22, 16, 13
#: Tall enough for the filter buttons to stand below the words.
_HEADER_HEIGHT, _GRID_HEADER_HEIGHT = 32, 92


@dataclass(frozen=True)
class Table:
    name: str
    header: Row
    sample: list[Row]
    rest: Iterator[Row]

    @classmethod
    def of(cls, name: str, rows: Iterable[Row]) -> Self:
        header = next(rest := iter(rows))
        return cls(name, header, list(islice(rest, _SAMPLED_CELLS // len(header))), rest)

    @property
    def is_long(self) -> bool:
        return len(self.sample) == _SAMPLED_CELLS // len(self.header)

    @property
    def lists_figures(self) -> bool:
        """Whether each row is a quantity of its own."""
        return tuple(self.header) == ("figure", "value")

    @property
    def quantities(self) -> Iterable[str]:
        return (row[0] for row in self.sample) if self.lists_figures else self.header

    @property
    def labels(self) -> int:
        """How many first columns say what a row is about, and stay in view in a wide table."""
        if self.name in ("calendar", "allocations"):
            return list(self.header).index("name") + 1 + ("longest wait" in self.header)
        return int(len(self.header) > 12)


class Worksheet:
    """Any table, but for two: the calendar is a grid of marks, and the drivers' sheet is a form."""

    def __init__(self, sheet: Any, made: Styles, table: Table) -> None:
        self._sheet, self._made, self._table = sheet, made, table
        self._is_form = table.name == "drivers"
        self._first_day = table.labels if table.name == "calendar" else len(table.header)
        self._columns = [[row[c] for row in table.sample] for c in range(len(table.header))]
        self._formats = list(map(styles.number_format, table.header, self._columns))
        widths = map(styles.width, table.header[: self._first_day], self._columns, self._formats)
        self._widths = [*widths, *[_DAY_WIDTH] * (len(table.header) - self._first_day)]
        for column, name in enumerate(table.header):
            if name in _BLANKS and table.name in ("drivers", "loading"):
                self._widths[column] = _BLANKS[name]
        self._wrapping = [c for c, width in enumerate(self._widths) if width == styles.WIDEST]
        self._row_height: float = _FORM_ROW_HEIGHTS[1] if table.name == "loading" else 0
        self._has_tall_header = False
        if self._is_form:
            self._narrow_the_form()
        elif self._first_day == len(table.header) and styles.pages_across(sum(self._widths)) > 1:
            self._narrow_to_one_page()
        self._styles: dict[tuple[int, type, bool], Any] = {}

    def _narrow_to_one_page(self) -> None:
        """Wrap the headers, and then long text, if that is enough."""
        words = (max(str(name).split(), key=len, default="") for name in self._table.header)
        own = list(map(styles.width, words, self._columns, self._formats))
        is_text = [any(isinstance(value, str) for value in values) for values in self._columns]
        for most in _TEXT_WIDTHS:
            widths = [min(w, most) if text else w for w, text in zip(own, is_text, strict=True)]
            if styles.pages_across(sum(widths)) == 1:
                self._wrapping = [c for c, w in enumerate(widths) if is_text[c] and w == most]
                self._widths, self._has_tall_header = widths, True
                return

    def _narrow_the_form(self) -> None:
        """Hide what is there for programs, or has nothing to say."""
        header = list(self._table.header)
        hidden = {"arrival", "sheet"} if "time" in header else set()
        hidden |= {"load"} if "amount" in header else set()
        for column, name in enumerate(header):
            is_empty = not self._table.is_long and not any(self._columns[column])
            if name in hidden or (is_empty and name in ("note", "latitude", "longitude")):
                self._widths[column] = 0
            elif name in ("name", "note") and self._widths[column] > _NOTE_WIDTH:
                self._widths[column] = _NOTE_WIDTH
                self._wrapping.append(column)
            elif name not in _BLANKS:
                self._widths[column] -= 1

    def _sheet_of(self, row: Row) -> tuple[Any, ...]:
        header = self._table.header
        return (row[header.index("sheet")],) if "sheet" in header else tuple(row[:2])

    def write(self, rows: Iterable[Row]) -> None:
        self._write_header()
        number = 0
        for number, row in enumerate(self._paged(rows) if self._is_form else rows, 1):
            self._set_height(number, row)
            self._write_row(number, row)
        everything = 0, 0, number, len(self._widths) - 1
        if not self._table.lists_figures:
            self._sheet.autofilter(*everything)
        if self._first_day < len(self._widths) or self._table.name == "loading":
            # This rules the empty cells without storing them.
            ruled = self._made.get(border=1, border_color=styles.RULE)
            self._sheet.conditional_format(*everything, {"type": "no_errors", "format": ruled})

    def _paged(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Start a page for each sheet, and turn the paper so that the longest fits."""
        longest = max(Counter(map(self._sheet_of, self._table.sample)).values(), default=1)
        lowest, highest = _FORM_ROW_HEIGHTS
        for is_upright in (False, True):
            room = styles.page_height(sum(self._widths), is_upright) - _HEADER_HEIGHT
            self._row_height = min(max(room // longest, lowest), highest)
            if self._row_height >= 20:
                break
        if is_upright:
            self._sheet.set_portrait()
        else:
            self._sheet.set_landscape()
        self._sheet.fit_to_pages(1, 0)
        starts: dict[tuple[Any, ...], int] = {}
        for number, row in enumerate(rows, 1):
            starts.setdefault(self._sheet_of(row), number)
            yield row
        self._sheet.set_h_pagebreaks(list(starts.values())[1:])

    def _write_header(self) -> None:
        sheet, labels = self._sheet, self._table.labels
        sheet.freeze_panes(1, labels)
        sheet.repeat_rows(0)
        if labels and not self._is_form:
            sheet.repeat_columns(0, labels - 1)
        styles.set_up_pages(sheet, sum(self._widths))
        is_grid = self._first_day < len(self._widths)
        height = _HEADER_HEIGHT * (1 + self._has_tall_header)
        sheet.set_row(0, _GRID_HEADER_HEIGHT if is_grid else height)
        for column, name in enumerate(self._table.header):
            width = self._widths[column]
            sheet.set_column(column, column, width or 10, None, {"hidden": not width})
            turn = {"rotation": 90} if column >= self._first_day else {}
            turn |= {"text_wrap": True} if self._has_tall_header else {}
            write_text(
                sheet,
                0,
                column,
                name,
                self._made.get(**styles.HEADER, **self._alignment(column), **turn),
            )

    def _set_height(self, number: int, row: Row) -> None:
        if self._row_height or self._wrapping:
            texts = ((str(row[c] or ""), int(self._widths[c]) - 2) for c in self._wrapping)
            height = max([*starmap(styles.height, texts), self._row_height])
            if height > styles.height("", styles.WIDEST):
                self._sheet.set_row(number, height)

    def _write_row(self, number: int, row: Row) -> None:
        sheet, is_form = self._sheet, self._is_form
        is_depot = is_form and row[2] is None  # It has no place in the order of stops.
        for column, value in enumerate(row):
            if value is None and not is_form:
                continue
            is_pale = value == 0 if type(value) is Night else is_depot
            if (style := self._styles.get(key := (column, type(value), is_pale))) is None:
                style = self._styles[key] = self._style(column, value, is_pale)
            if isinstance(value, str):
                write_text(sheet, number, column, value, style)
            elif isinstance(value, int | float):
                if self._table.lists_figures:
                    format = styles.number_format(row[0], [value])
                    style = self._made.get(num_format=format, **self._alignment(column))
                sheet.write_number(number, column, value, style)
            elif value is None:
                sheet.write_blank(number, column, None, style)
            elif isinstance(value, date) and value < _FIRST_EXCEL_DATE:
                sheet.write_string(number, column, str(value), style)
            else:
                sheet.write_datetime(number, column, value, style)

    def _alignment(self, column: int) -> dict[str, Any]:
        if column >= self._first_day or (self._is_form and self._table.header[column] == "done"):
            return {"align": "center"}
        first = next((value for value in self._columns[column] if value is not None), "")
        if isinstance(first, int | float | timedelta) and not self._table.lists_figures:
            return {"align": "right"}
        return {"align": "left", "indent": 1}

    def _style(self, column: int, value: Any, is_pale: bool) -> Any:
        style = self._alignment(column)
        if column >= self._first_day:
            style |= {"bg_color": styles.ACCENT, "font_color": "white"}
            style |= {"num_format": '"N"'} if type(value) is Night else {}
            style |= {"bg_color": styles.TINT, "font_color": styles.ACCENT} if is_pale else {}
        elif isinstance(value, str):
            style["text_wrap"] = column in self._wrapping
        else:
            kinds = {date: styles.DATE, timedelta: styles.CLOCK}
            style["num_format"] = kinds.get(type(value), self._formats[column])
        if self._is_form:
            style |= {"bottom": 1, "bottom_color": styles.RULE, "valign": "vcenter"}
            style |= {"bg_color": styles.TINT} if is_pale else {}
            name = self._table.header[column]
            style |= {"font_size": min(16, int(self._row_height) - 4)} if name == "done" else {}
            style |= {"bold": True} if name in ("time", "amount") else {}
            style |= {"border": 1, "border_color": styles.RULE} if name in _BLANKS else {}
        return self._made.get(**style)
