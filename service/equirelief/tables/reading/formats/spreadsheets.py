"""XLSX, XLS and ODS, as rows of cells."""

import io
import re
import zipfile
from typing import NamedTuple
from xml.parsers import expat

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from equirelief.runtime.archives import ARCHIVE_FAULTS, check_unpacked_size
from equirelief.runtime.limits import Limits
from equirelief.tables.errors import UnreadableTableError
from equirelief.tables.reading.formats import hidden_rows
from equirelief.tables.reading.formats.text import Rows

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

#: The start of a BIFF8 workbook, as far as the value of its CODEPAGE record.
_XLS_CODE_PAGE = re.compile(rb"(\x09\x08\x10\x00\x00\x06\x05\x00.{0,600}?\x42\x00\x02\x00)..", re.S)
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,10})["'][^<>]*(?<!/)>""")
_ODS_ROW_OR_CELL = re.compile(rb"<table:(?:covered-)?table-(row|cell)\b([^<>]*)>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d{1,12})""")


class Book(NamedTuple):
    """Every sheet's rows by name, the sheets that are hidden, and each one's hidden rows."""

    sheets: dict[str, Rows]
    hidden: set[str]
    hidden_rows: dict[str, hidden_rows.Runs]


def open_book(data: bytes, limits: Limits) -> Book:
    try:
        is_zipped = data.startswith(b"PK")
        unseen = _survey_archive(data, limits) if is_zipped else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(data if is_zipped else _in_unicode(data)))
        found, cells = {}, 0
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            limits.check_cells(cells := cells + (last_row + 1) * (last_column + 1))
            found[name] = sheet.to_python(skip_empty_area=False) if sheet.end else []
    except BaseException as error:
        # A panic in Calamine's Rust has a class that cannot be imported, and is no Exception.
        is_panic = type(error).__name__ == "PanicException"
        if not (is_panic or isinstance(error, (CalamineError, *ARCHIVE_FAULTS))):
            raise
        raise UnreadableTableError(f"The workbook is damaged or has a password: {error}") from None
    hidden = {s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible}
    return Book(found, hidden, unseen if is_zipped else hidden_rows.in_xls(data, list(found)))


def sheets(data: bytes, limits: Limits) -> tuple[dict[str, Rows], set[str]]:
    """Every sheet's rows by name, and the names of those that are hidden."""
    return open_book(data, limits)[:2]


def _in_unicode(xls: bytes) -> bytes:
    """Text is Unicode since Excel 97, but Calamine decodes it by the code page that is declared."""
    return _XLS_CODE_PAGE.sub(lambda found: found[1] + (1200).to_bytes(2, "little"), xls, count=1)


def _survey_archive(data: bytes, limits: Limits) -> dict[str, hidden_rows.Runs]:
    """The hidden rows. Calamine fills the rectangle around a sheet's values, so measure it too."""
    by_member: dict[str, hidden_rows.Runs] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(archive, limits)
        for member in archive.infolist():
            if member.filename.endswith(".xml"):
                with archive.open(member) as file:
                    xml = file.read(member.file_size)
                if member.filename == "content.xml":
                    limits.check_cells(_ods_area(xml))
                    _check_well_formed(xml)
                    by_member |= hidden_rows.in_ods(xml)
                else:
                    limits.check_cells(_xlsx_area(xml))
                    by_member[member.filename] = hidden_rows.in_xlsx_sheet(xml)
        return hidden_rows.by_sheet_name(archive, by_member) or by_member


def _check_well_formed(xml: bytes) -> None:
    """Calamine never returns from an ODS file that ends inside a table."""

    def refuse(*_: object) -> None:
        raise ValueError("it defines XML entities")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse
    try:
        parser.Parse(xml, True)
    except (expat.ExpatError, LookupError) as error:
        raise ValueError(error) from None


def _xlsx_area(xml: bytes) -> int:
    last_row, columns = 0, {b"A"}
    for cell in _XLSX_CELL.finditer(xml):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    widths = (sum((c - 64) * 26**n for n, c in enumerate(reversed(name))) for name in columns)
    return last_row * int(max(widths))


def _ods_area(xml: bytes) -> int:
    area = 0
    for table in xml.split(b"<table:table "):
        row = column = height = width = 0
        for element in _ODS_ROW_OR_CELL.finditer(table):
            repeat = int(found[1]) if (found := _ODS_REPEAT.search(element[2])) else 1
            if element[1] == b"row":
                row, column = row + repeat, 0
            else:
                column += repeat
                if b"value" in element[2]:
                    height, width = row, max(width, column)
        area += height * width
    return area
