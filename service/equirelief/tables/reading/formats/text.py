"""Text in any encoding, and delimited text as rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

from equirelief.runtime.limits import Limits
from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from equirelief.tables.reading.columns.headers import Rows
from equirelief.tables.reading.formats.code_pages import choose_code_page
from equirelief_schemas.plan import Notice

__all__ = ["Rows", "decode_text", "delimited_rows", "geojson_rows", "is_one_a_line"]

_CODE_PAGES = ["utf-8", "cp1252", "cp1250", "cp1251", "cp1256", "mac-roman"]
_ONE_A_LINE = re.compile(r"\s*\{[^\n]*\}[ \r]*\n\s*\{")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode_text(data: bytes, encoding: str | None, warnings: list[Notice]) -> str:
    """Trust the option, a byte-order mark, then UTF-8. A guessed code page comes with a warning."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if not marked and (head := data.rstrip(b"\0")[:2000]).count(0) > len(head) / 5:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if not (marked or "16" in (encoding or "") or "32" in (encoding or "")):
        data = _without_stray_nuls(data, warnings)
    try:
        text = data.decode(encoding or marked or "utf-8")
    except (ValueError, LookupError):
        if encoding or marked:
            raise NeedsOptionError(
                f"The file is not {encoding or marked} text.", "encoding", _CODE_PAGES
            ) from None
        text = "\0" if b"\0" in data else _decode_legacy(data, warnings)
    if "\0" in text:
        raise UnreadableTableError("The file is neither text nor a table of a kind that is read.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _without_stray_nuls(data: bytes, warnings: list[Notice]) -> bytes:
    """Some programs pad a file or a cell with them. A binary file has other control bytes too."""
    data = data.rstrip(b"\0")
    if not (nuls := data.count(0)) or _CONTROL.search(data):
        return data
    line = data.count(b"\n", 0, data.index(0)) + 1
    message = f"NUL characters were dropped: {nuls:,}, the first in line {line:,}."
    warnings.append(Notice(code="nul_dropped", message=message))
    return data.replace(b"\0", b"")


def _decode_legacy(data: bytes, warnings: list[Notice]) -> str:
    text = data.decode(errors="replace")
    if (
        2 * (broken := text.count("\ufffd"))
        < len(text) - len(text.encode("ascii", "ignore")) - broken
    ):
        message = f"Read as UTF-8, but {broken:,} bytes were not valid and show as \ufffd."
        warnings.append(Notice(code="encoding_guessed", message=message))
        return text
    encoding, sample = choose_code_page(data)
    try:
        text = data.decode(encoding)
    except ValueError:
        raise NeedsOptionError(
            "The file is not text in a code page that can be told.", "encoding", _CODE_PAGES
        ) from None
    message = f"Read as {encoding}. If '{sample}' looks wrong, set 'encoding'."
    warnings.append(Notice(code="encoding_guessed", message=message))
    return text


def is_one_a_line(text: str) -> bool:
    """Whether it is JSON with a record on each line."""
    return _ONE_A_LINE.match(text) is not None


def delimited_rows(text: str, limits: Limits) -> Rows:
    def reader(part: str, delimiter: str) -> Any:
        return csv.reader(io.StringIO(part, newline=""), delimiter=delimiter, skipinitialspace=True)

    def regularity(delimiter: str) -> tuple[int, int]:
        """How many of the first rows share a width, and that width."""
        widths = Counter(map(len, islice(reader(text[:100_000], delimiter), 100)))
        return max(((n, width) for width, n in widths.items() if width > 1), default=(0, 0))

    delimiter = max("\t;,|", key=regularity)
    limits.check_cells(text.count(delimiter) + max(text.count("\n"), text.count("\r")))
    try:
        rows: Rows = list(reader(text, delimiter))
    except csv.Error as error:
        raise UnreadableTableError(
            f"The text is not a table; is a quote left open? ({error})"
        ) from None
    for number, row in enumerate(rows if '"' in text else (), 1):
        for cell in row:  # An open quote swallows the rows after it.
            if (
                "\n" in cell
                and cell.count(delimiter) >= 2 * (len(rows[0]) - 1) > len(row) - 2
                and len(row) < len(rows[0])
            ):
                raise UnreadableTableError(f"A quote that opens in row {number} is never closed.")
    return rows


def geojson_rows(text: str, limits: Limits) -> Rows:
    """A header and a row for each feature."""
    from equirelief.tables.reading.formats.features import (
        json_rows,  # Its libraries load only when needed.
    )

    return json_rows(text, limits)
