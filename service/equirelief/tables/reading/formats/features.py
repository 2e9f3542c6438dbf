"""GeoJSON and lists of records, as a header and a row for each. Other map files end as these do."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from equirelief.planning.parsing import decode
from equirelief.runtime.limits import Limits
from equirelief.tables.errors import UnreadableTableError, check_rows
from equirelief.tables.reading import locations
from equirelief.tables.reading.columns.headers import Rows
from equirelief.tables.reading.formats.text import is_one_a_line

Record = dict[str, Any]

_USUAL_NAMES = {"features", "records", "results", "data", "districts"}
_DEEPEST = 4
_FEATURE_FAULTS = (
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    OverflowError,
    shapely.errors.ShapelyError,
)


def json_sheets(text: str, limits: Limits) -> dict[str | None, Rows]:
    """GeoJSON, or arrays of records. Several are sheets, each named by the keys that lead to it."""
    if is_one_a_line(text):
        text = f"[{','.join(filter(str.strip, text.split(chr(10))))}]"
    document = decode(text.encode(errors="replace"), limits)
    if isinstance(document, dict) and document.get("type") == "Topology":
        raise UnreadableTableError("TopoJSON is not read. Save it as GeoJSON.")
    if isinstance(document, dict) and document.get("type") == "Feature":
        document = [document]
    if not (arrays := dict(record_arrays(document))):
        raise UnreadableTableError(
            "The JSON is neither GeoJSON with features nor an array of records."
        )
    usual = [path for path in arrays if path.rpartition(".")[2] in _USUAL_NAMES]
    paths = usual if len(usual) == 1 else list(arrays)
    sheets: dict[str | None, Rows] = {}
    spanned = 0
    for path in paths:
        check_rows(len(arrays[path]), limits)
        try:
            rows = record_rows(map(_record, arrays[path]), limits)
        except _FEATURE_FAULTS:
            raise UnreadableTableError("A feature of the GeoJSON is malformed.") from None
        limits.check_cells(spanned := spanned + (len(rows) - 1) * len(rows[0]))
        sheets[path if len(paths) > 1 else None] = rows
    return sheets


def json_rows(text: str, limits: Limits) -> Rows:
    """GeoJSON, or an array of records, which may be the one such array in an object."""
    if None not in (sheets := json_sheets(text, limits)):
        raise UnreadableTableError("The JSON holds several arrays of records.")
    return sheets[None]


def record_arrays(value: Any, *path: str) -> Iterator[tuple[str, list[Record]]]:
    """Each array of records, by its keys. A service's answer may wrap it in a few objects."""
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        yield ".".join(path), value
    elif isinstance(value, dict) and len(path) < _DEEPEST:
        for key, inner in value.items():
            yield from record_arrays(inner, *path, key)


def _record(record: Record) -> Record:
    if "geometry" in record and "properties" in record:
        record = feature_record(record)
    is_nested = any(type(value) in (dict, list) for value in record.values())
    return dict(_flattened(record)) if is_nested else record


def _flattened(record: Record, prefix: str = "", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """An object's fields become columns such as "site.name". Shapes and lists become text."""
    for key, value in record.items():
        if isinstance(value, dict) and "coordinates" not in value and depth < _DEEPEST:
            yield from _flattened(value, f"{prefix}{key}.", depth + 1)
        elif key == "coordinates" and isinstance(value, list):  # GeoJSON's word, and so its order.
            yield prefix + key, json.dumps({"type": "Point", "coordinates": value})
        else:
            yield prefix + key, json.dumps(value) if isinstance(value, dict | list) else value


def feature_record(feature: Record) -> Record:
    record = ({"id": feature["id"]} if "id" in feature else {}) | (feature["properties"] or {})
    if not (geometry := feature["geometry"]):
        return record
    if geometry["type"] == "Point":  # As it stands, which is far quicker.
        return located(record, tuple(geometry["coordinates"][1::-1]))
    with np.errstate(all="ignore"):
        return located(record, locations.inside(shape(geometry)))


def located(record: Record, point: tuple[Any, ...] | None) -> Record:
    """With a latitude and a longitude, in place of any that it had."""
    if not point:
        return record
    others = {
        name: v for name, v in record.items() if name.casefold() not in ("latitude", "longitude")
    }
    return others | {"longitude": point[1], "latitude": point[0]}


def record_rows(records: Iterable[Record], limits: Limits) -> Rows:
    """Counts while it reads, so that no more is built than the limits allow."""
    listed: list[Record] = []
    header: Record = {}
    for record in records:
        listed.append(record)
        header |= record
        check_rows(len(listed), limits)
        limits.check_cells(len(header) * len(listed))
    return [list(header), *([record.get(name, "") for name in header] for record in listed)]
