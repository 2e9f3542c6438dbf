"""Delimited text and GeoJSON, as rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import Any

import charset_normalizer

from equirelief.limits import Limits
from equirelief.planning.parsing import decode
from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from equirelief_schemas.plan import Notice

Rows = list[list[Any]]

_CODE_PAGES = ["utf-8", "cp1252", "cp1250", "cp1251", "cp1256", "mac-roman"]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode_text(data: bytes, encoding: str | None, warnings: list[Notice]) -> str:
    """Trust the option, a byte-order mark, then UTF-8. A guessed code page comes with a warning."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if not marked and (head := data[:2000]).count(0) > len(head) / 5:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or marked or "utf-8")
    except (ValueError, LookupError):
        if encoding or marked:
            raise NeedsOptionError(
                f"The file is not {encoding or marked} text.", "encoding", _CODE_PAGES
            ) from None
        text = _decode_legacy(data, warnings)
    if "\0" in text:
        raise UnreadableTableError("The file is not CSV, TSV, XLSX, XLS, ODS or GeoJSON.")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _decode_legacy(data: bytes, warnings: list[Notice]) -> str:
    text = data.decode(errors="replace")
    if (
        2 * (broken := text.count("\ufffd"))
        < len(text) - len(text.encode("ascii", "ignore")) - broken
    ):
        message = f"Read as UTF-8, but {broken:,} bytes were not valid and show as \ufffd."
        warnings.append(Notice(code="encoding_guessed", message=message))
        return text
    # Lone accents among ASCII letters give a detector too little to go on; Western is likeliest.
    encoding = "cp1252"
    if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data):
        words = b" ".join(
            islice((m[0] for m in re.finditer(rb"[\x80-\xff][\w\x80-\xff]*", data)), 2000)
        )
        match = charset_normalizer.from_bytes(words).best()
        encoding = match.encoding if match else encoding
    try:
        text = data.decode(encoding)
    except ValueError:
        raise NeedsOptionError(
            "The file is not text in a code page that can be told.", "encoding", _CODE_PAGES
        ) from None
    sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    message = f"Read as {encoding}. If '{sample[0] if sample else ''}' looks wrong, set 'encoding'."
    warnings.append(Notice(code="encoding_guessed", message=message))
    return text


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
    """A header and a row for each feature. A geometry that is not a point has no coordinates."""
    document = decode(text.encode(errors="replace"), limits)
    try:
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        records = []
        for feature in features:
            record = ({"id": feature["id"]} if "id" in feature else {}) | (
                feature["properties"] or {}
            )
            if (geometry := feature["geometry"]) and geometry["type"] == "Point":
                record = {
                    name: v
                    for name, v in record.items()
                    if name.casefold() not in ("latitude", "longitude")
                }
                record["longitude"], record["latitude"] = geometry["coordinates"][:2]
            records.append(record)
    except (KeyError, TypeError, ValueError):
        raise UnreadableTableError("The JSON is not a GeoJSON FeatureCollection.") from None
    header = list(dict.fromkeys(name for record in records for name in record))
    limits.check_cells(len(header) * len(records))
    return [header, *([record.get(name, "") for name in header] for record in records)]
