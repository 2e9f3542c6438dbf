"""A zipped shapefile, as a row for each shape."""

import io
import re
import struct
import warnings
import zipfile
from pathlib import PurePosixPath
from typing import Any

import shapefile
import shapely

from equirelief.runtime.limits import Limits
from equirelief.tables.errors import UnreadableTableError, check_rows
from equirelief.tables.reading import locations
from equirelief.tables.reading.columns.headers import Rows
from equirelief.tables.reading.formats.code_pages import choose_code_page
from equirelief.tables.reading.formats.features import Record, feature_record, located, record_rows

_SHAPEFILE_FAULTS = (
    shapefile.ShapefileException,
    shapely.errors.ShapelyError,
    struct.error,
    ValueError,
    LookupError,
)


def shapefile_rows(
    archive: zipfile.ZipFile, name: str, encoding: str | None, limits: Limits
) -> Rows:
    """The shapefile whose ``.shp`` has this name. Its text is in the code page of its ``.cpg``."""
    members = {member.casefold(): member for member in archive.namelist()}

    def part(suffix: str) -> bytes | None:
        member = members.get(str(PurePosixPath(name).with_suffix(suffix)).casefold())
        return archive.read(member) if member else None

    if (attributes := part(".dbf")) is None:
        raise UnreadableTableError(
            f"The shapefile {name} lacks its .dbf file, which holds the table."
        )
    try:
        encoding = encoding or _declared_code_page(part(".cpg")) or _likely_code_page(attributes)
        with warnings.catch_warnings(action="ignore"):  # Of slips that it can read past.
            return _rows(part(".shp") or b"", attributes, encoding, limits)
    except _SHAPEFILE_FAULTS as error:
        raise UnreadableTableError(
            f"The shapefile is damaged, or needs another encoding: {str(error)[:200]}"
        ) from None


def _rows(shapes: bytes, attributes: bytes, encoding: str, limits: Limits) -> Rows:
    reader = shapefile.Reader(shp=io.BytesIO(shapes), dbf=io.BytesIO(attributes), encoding=encoding)
    check_rows(len(reader), limits)
    limits.check_cells(len(reader) * len(reader.fields))
    # A deleted record still has its shape, so the two are paired before it is dropped.
    pairs = zip(reader.iterShapes(), reader.iterRecords(deleted_as_None=True), strict=True)
    return record_rows((_shape_record(*pair) for pair in pairs if pair[1] is not None), limits)


def _declared_code_page(cpg: bytes | None) -> str:
    name = (cpg or b"").decode("ascii", "ignore").strip().removeprefix("ANSI ")
    if name.startswith("8859"):
        return f"iso8859-{name[4:].lstrip('-_')}"
    return f"cp{name}" if name.isdecimal() else name


def _likely_code_page(attributes: bytes) -> str:
    """Judged by the records, which follow a header whose length is in bytes 8 and 9."""
    records = attributes[int.from_bytes(attributes[8:10], "little") :]
    try:
        records.decode()
    except UnicodeError:
        return choose_code_page(re.sub(rb"[ \0]{2,}", b"\n", records[:2_000_000]))[0]
    return "utf-8"


def _shape_record(outline: Any, record: Any) -> Record:
    if outline.shapeType == shapefile.MULTIPATCH:  # The faces of a solid, which GeoJSON lacks.
        corners = shapely.MultiPoint([point[:2] for point in outline.points])
        return located(record.as_dict(), locations.inside(corners.convex_hull))
    geometry = outline.__geo_interface__ if outline.points else None
    return feature_record({"properties": record.as_dict(), "geometry": geometry})
