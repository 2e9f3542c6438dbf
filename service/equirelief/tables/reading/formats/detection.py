"""Telling a file's format by its content, and opening it as sheets of rows."""

import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import PurePosixPath
from types import MappingProxyType
from typing import NamedTuple

from equirelief.errors import MalformedJsonError
from equirelief.runtime import archives
from equirelief.runtime.limits import Limits
from equirelief.tables.errors import UnreadableTableError
from equirelief.tables.reading.columns.counts import has_numbers
from equirelief.tables.reading.columns.headers import Rows, Sheet
from equirelief.tables.reading.formats import spreadsheets, text
from equirelief.tables.reading.formats.hidden_rows import Runs
from equirelief_schemas.plan import Notice

_READ = "Save it as CSV, XLSX, XLS, ODS, GeoJSON, KML, GeoPackage or a zipped shapefile."
_BY_FIRST_BYTES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a PNG picture",
    b"\xff\xd8\xff": "a JPEG picture",
    b"II*\x00": "a TIFF picture",
    b"\x1f\x8b": "a gzip archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"PAR1": "a Parquet file",
    b"\x00\x01\x00\x00Standard": "an Access database",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"{\\rtf": "an RTF document",
    b"\x00\x00\x27\x0a": "one part of a shapefile, which must be zipped with its .dbf",
}
_BY_MEMBER = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "an Apple Numbers document",
}
_BY_ROOT_ELEMENT = {
    "html": "an HTML page",
    "table": "an HTML page",
    "gpx": "a GPX file",
    "workbook": "an Excel 2003 XML file",
}
#: The members of an archive that are read: those of the first group of which it has any.
_MEMBERS = (
    (".shp", ".kml"),
    (".csv", ".tsv", ".geojson", ".json", ".ndjson", ".jsonl", ".gpkg", ".xlsx", ".xls", ".ods"),
    (".txt",),
)
_MOST_MEMBERS = 200
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)


class Opened(NamedTuple):
    """A file with a single table has it under None."""

    sheets: dict[str | None, Rows]
    hidden: set[str]
    #: Whether the first row is certainly the header, and rows are numbered from the next.
    are_records: bool = False
    #: The sheets of which that is untrue all the same, in an archive of several kinds of file.
    grids: frozenset[str | None] = frozenset()
    hidden_rows: Mapping[str, Runs] = MappingProxyType({})
    #: Whether any of its text had to be decoded, so that a code page can matter.
    is_text: bool = True

    def has_records(self, sheet: str | None) -> bool:
        return self.are_records and sheet not in self.grids


def open_file(data: bytes, encoding: str | None, limits: Limits, warnings: list[Notice]) -> Opened:
    if data.startswith(b"PK\x03\x04") and (
        opened := _open_archive(data, encoding, limits, warnings)
    ):
        return opened
    return _open_single(data, encoding, limits, warnings)


def _open_single(
    data: bytes, encoding: str | None, limits: Limits, warnings: list[Notice]
) -> Opened:
    """The libraries of a map format load only when they are needed."""
    for start, name in _BY_FIRST_BYTES.items():
        if data.startswith(start):
            raise _not_read(name)
    if data.startswith(spreadsheets.SIGNATURES):
        sheets, hidden, hidden_rows = spreadsheets.open_book(data, limits)
        return Opened(dict(sheets.items()), hidden, hidden_rows=hidden_rows, is_text=False)
    if data.startswith(b"SQLite format 3"):
        from equirelief.tables.reading.formats.geopackage import geopackage_sheets

        return Opened(geopackage_sheets(data, limits), set(), True, is_text=False)
    if declared := _XML_ENCODING.match(data):
        encoding = encoding or declared[1].decode()
    content = text.decode_text(data, encoding, warnings)
    if re.match(r"\s*(\{|\[\s*[{\[\]])", content):
        from equirelief.tables.reading.formats.features import json_sheets

        return Opened(json_sheets(content, limits), set(), True)
    if re.match(r"\s*<(\?xml|!doctype|!--|html|kml|gpx|table)", content, re.IGNORECASE):
        return Opened({None: _xml_rows(content, limits)}, set(), True)
    return Opened({None: text.delimited_rows(content, limits)}, set())


def _not_read(name: str) -> UnreadableTableError:
    return UnreadableTableError(f"This is {name}, which is not read. {_READ}")


def _xml_rows(content: str, limits: Limits) -> Rows:
    from equirelief.tables.reading.formats.kml import kml_rows

    element = re.search(r"<(?:\w+:)?([A-Za-z]\w*)", content)
    if (root := element[1].casefold() if element else "") != "kml":
        raise _not_read(_BY_ROOT_ELEMENT.get(root, "an XML file"))
    return kml_rows(content.lstrip(), limits)


def _open_archive(
    data: bytes, encoding: str | None, limits: Limits, warnings: list[Notice]
) -> Opened | None:
    """The tables in a ZIP archive or a KMZ file, each as a sheet. None for a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
            if "content.xml" in names or any(name.startswith("xl/") for name in names):
                return None
            archives.check_unpacked_size(archive, limits)
            tables = _tables_among(names)
            opened = _joined(_open_members(archive, tables, encoding, limits, warnings))
            if not (others := _beside_a_map(names, tables)):
                return opened
            if not any(map(_is_of_people, opened.sheets.values())):
                return _joined(_open_members(archive, others, encoding, limits, warnings))
            message = f"Only the map was read, and not {', '.join(others[:5])}. Give that alone."
            warnings.append(Notice(code="file_unread", message=message))
            return opened
    except archives.ARCHIVE_FAULTS as error:
        raise UnreadableTableError(f"The file is damaged or has a password: {error}") from None


def _tables_among(names: list[str]) -> list[str]:
    if known := next((kind for member, kind in _BY_MEMBER.items() if member in names), None):
        raise _not_read(known)
    groups = ([name for name in names if name.casefold().endswith(own)] for own in _MEMBERS)
    if not (tables := next(filter(None, groups), None)):
        raise _not_read("a ZIP archive with no table in it")
    if len(tables) > _MOST_MEMBERS:
        raise _not_read(f"a ZIP archive of more than {_MOST_MEMBERS} tables")
    return tables


def _beside_a_map(names: list[str], maps: list[str]) -> list[str]:
    """The other tables of an archive, but for a map's own copy or description."""
    stems = {PurePosixPath(name).stem.casefold() for name in maps}
    others = (name for name in names if name.casefold().endswith(_MEMBERS[1]) and name not in maps)
    return [n for n in others if PurePosixPath(n).stem.casefold() not in stems][:_MOST_MEMBERS]


def _is_of_people(records: Rows) -> bool:
    return bool(records) and has_numbers(Sheet(records[0], [""] * len(records[0]), records[1:], 1))


def _open_members(
    archive: zipfile.ZipFile,
    names: list[str],
    encoding: str | None,
    limits: Limits,
    warnings: list[Notice],
) -> dict[str, Opened]:
    """One that is no table, such as a data package's description, is passed over with a warning."""
    opened: dict[str, Opened] = {}
    faults, spanned = [], 0
    for name in names:
        try:
            opened[name] = _open_member(archive, name, encoding, limits, warnings)
        except (UnreadableTableError, MalformedJsonError) as error:
            faults.append(f"{name}: {error.detail}")
        else:
            spanned += sum(len(row) for rows in opened[name].sheets.values() for row in rows)
            limits.check_cells(spanned)
    if not opened:
        raise UnreadableTableError(faults[0])
    warnings += [Notice(code="file_unread", message=f"Not read: {fault}") for fault in faults[:5]]
    return opened


def _open_member(
    archive: zipfile.ZipFile,
    name: str,
    encoding: str | None,
    limits: Limits,
    warnings: list[Notice],
) -> Opened:
    from equirelief.tables.reading.formats.kml import kml_rows
    from equirelief.tables.reading.formats.shapefiles import shapefile_rows

    suffix = PurePosixPath(name).suffix.casefold()
    if suffix == ".shp":
        return Opened({None: shapefile_rows(archive, name, encoding, limits)}, set(), True)
    if suffix == ".kml":
        return Opened({None: kml_rows(archive.read(name), limits)}, set(), True, is_text=False)
    limits.check_body(archive.getinfo(name).file_size)
    return _open_single(archive.read(name), encoding, limits, warnings)


def _joined(members: dict[str, Opened]) -> Opened:
    """A sheet is named by its member and, where that has several, by its own name too."""
    named = {
        member if sheet is None else f"{member}/{sheet}": (opened, sheet)
        for member, opened in members.items()
        for sheet in opened.sheets
    }
    return Opened(
        {name: opened.sheets[sheet] for name, (opened, sheet) in named.items()},
        {name for name, (opened, sheet) in named.items() if sheet in opened.hidden},
        True,
        frozenset(name for name, (opened, _) in named.items() if not opened.are_records),
        {name: own.hidden_rows.get(sheet or "", []) for name, (own, sheet) in named.items()},
        any(opened.is_text for opened in members.values()),
    )
