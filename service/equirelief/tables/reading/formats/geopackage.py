"""A GeoPackage's layers, each as a row for each feature.

The file is a SQLite database. Only its stored tables are read, so nothing that it defines is run.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from typing import Any

import shapely

from equirelief.runtime.limits import Limits
from equirelief.tables.errors import UnreadableTableError, check_rows
from equirelief.tables.reading import locations
from equirelief.tables.reading.columns.headers import Rows
from equirelief.tables.reading.formats.features import Record, located, record_rows

#: The bytes of the envelope before a geometry's WKB, by the code in its flags.
_ENVELOPE = {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}
_STORED = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
_LAYERS = "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"


def geopackage_sheets(data: bytes, limits: Limits) -> dict[str | None, Rows]:
    # Bytes 18 and 19 may ask for a write-ahead log, which a database in memory cannot have.
    data = data[:18] + b"\x01\x01" + data[20:]
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            database.deserialize(data)
            database.text_factory = lambda text: text.decode(errors="replace")
            database.execute("PRAGMA trusted_schema = OFF")
            database.execute("PRAGMA cell_size_check = ON")
            return _layers(database, len(data), limits)
    except (sqlite3.Error, UnicodeError) as error:
        raise UnreadableTableError(f"The GeoPackage is damaged: {str(error)[:200]}.") from None


def _layers(database: sqlite3.Connection, size: int, limits: Limits) -> dict[str | None, Rows]:
    stored = {name for (name,) in database.execute(_STORED) if isinstance(name, str)}
    if "gpkg_contents" not in stored:
        raise UnreadableTableError(
            "This is a SQLite database but no GeoPackage, and is not read. Save its table as CSV."
        )
    layers: dict[str | None, Rows] = {}
    spanned = 0
    for name in dict.fromkeys(name for (name,) in database.execute(_LAYERS) if name in stored):
        layers[name] = rows = record_rows(_features(database, name, size, limits), limits)
        limits.check_cells(spanned := spanned + (len(rows) - 1) * len(rows[0]))
    if not layers:
        raise UnreadableTableError("The GeoPackage has no layer of features, only tiles or views.")
    return layers


def _features(
    database: sqlite3.Connection, table: str, size: int, limits: Limits
) -> Iterator[Record]:
    check_rows(database.execute(f"SELECT count(*) FROM {_quoted(table)}").fetchone()[0], limits)
    # This leaves out the columns that are computed.
    names = [row[1] for row in database.execute(f"PRAGMA table_info({_quoted(table)})")]
    for row in database.execute(f"SELECT {', '.join(map(_quoted, names))} FROM {_quoted(table)}"):
        record, point = {}, None
        for name, value in zip(names, row, strict=True):
            if type(value) is bytes:
                point = point or _point(value)
            else:
                record[name] = value
            size -= len(value) // 4 if type(value) in (str, bytes) else 0
        if size < 0:  # As when a long default value stands in every row.
            raise sqlite3.DataError("its rows hold far more than the file does")
        yield located(record, point)


def _quoted(name: Any) -> str:
    return '"' + str(name).replace('"', '""') + '"'


def _point(blob: bytes) -> locations.Point | None:
    """A geometry is "GP", a version, flags, its reference system, an envelope and then WKB."""
    if blob[:2] != b"GP" or len(blob) < 8 or (code := blob[3] >> 1 & 7) not in _ENVELOPE:
        return None
    try:
        return locations.inside(shapely.from_wkb(blob[8 + _ENVELOPE[code] :], on_invalid="ignore"))
    except (NotImplementedError, shapely.errors.ShapelyError):  # Curves, for one.
        return None
