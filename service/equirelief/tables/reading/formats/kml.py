"""KML, as a row for each placemark."""

import html
import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import shapely
from defusedxml import DefusedXmlException, ElementTree

from equirelief.errors import TooLargeError
from equirelief.model.arrays import FloatArray
from equirelief.runtime.limits import Limits
from equirelief.tables.errors import UnreadableTableError, check_rows
from equirelief.tables.reading import locations
from equirelief.tables.reading.columns.headers import Rows
from equirelief.tables.reading.formats.features import Record, located, record_rows

#: The most elements that are held at once: those of one placemark, and those around it.
_MOST_HELD = 100_000
_POSITION = re.compile(r"(?<!\S)([^\s,]+),\s*([^\s,]+)(?:,\s*[^\s,]*)?")


def kml_rows(document: bytes | str, limits: Limits) -> Rows:
    """Each placemark's name, extended data and place. No entity is expanded or fetched."""
    if isinstance(document, str):
        file: io.StringIO | io.BytesIO = io.StringIO(document)
        marks, ends = document.count("</Placemark>"), document.count("</")
    else:
        file, marks, ends = io.BytesIO(document), *map(document.count, (b"</Placemark>", b"</"))
    check_rows(marks, limits)  # At a glance. Other spellings are counted as they are read.
    limits.check_cells(ends // 2)
    try:
        return record_rows(map(_placemark, _placemarks(file, limits)), limits)
    except DefusedXmlException:
        raise UnreadableTableError(
            "The KML defines XML entities, which are not expanded."
        ) from None
    except (ParseError, ValueError, LookupError) as error:
        raise UnreadableTableError(f"The KML is malformed: {error}.") from None


def _placemarks(file: io.StringIO | io.BytesIO, limits: Limits) -> Iterator[Element]:
    """One at a time. Whatever has been read is dropped from the tree."""
    around: list[Element] = []
    mark, held, spanned = None, 0, 0
    for event, element in ElementTree.iterparse(file, ("start", "end")):
        if event == "start":
            if mark is None and element.tag.rpartition("}")[2] == "Placemark":
                mark = element
            around.append(element)
            if (held := held + 1) > _MOST_HELD:
                raise TooLargeError.at(
                    "",
                    f"A placemark has more than {_MOST_HELD:,} parts. Give each site a placemark "
                    "of its own, with a simpler outline.",
                )
            continue
        around.pop()
        is_outline = element.tag.endswith("coordinates")
        spanned += 1 + ((element.text or "").count(",") if is_outline else 0)
        limits.check_cells(spanned // 2)
        if mark is not None and element is mark:
            yield mark
            mark = None
        if mark is None and around:
            del around[-1][:]
            held = len(around)


def _placemark(mark: Element) -> Record:
    record: Record = {} if (name := mark.findtext("{*}name")) is None else {"name": name}
    record |= {
        data.get("name", ""): data.findtext("{*}value") for data in mark.iterfind(".//{*}Data")
    }
    record |= {data.get("name", ""): data.text for data in mark.iterfind(".//{*}SimpleData")}
    record = _described(mark.findtext("{*}description") or "") | record
    try:
        return located(record, _place(mark))
    except (ValueError, IndexError, shapely.errors.ShapelyError):  # It then has no place.
        return record


def _described(description: str) -> Record:
    """Fields that a mapping program put in the balloon: a table's rows, or "name: value" lines."""
    text = re.sub(r"(?i)</t[dh]>\s*<t[dh][^<>]*>", ": ", description)
    text = re.sub(r"(?i)<(br|/?tr|/?p|/?li|/?div)\b[^<>]*>", "\n", text)
    lines = html.unescape(re.sub(r"<[^<>]*>", "", text)).splitlines()
    pairs = (re.split(r"[:=]+\s+|:(?=\d)", line, maxsplit=1) for line in lines)
    return {p[0].strip(): p[1].strip() for p in pairs if len(p) == 2 and len(p[0].strip()) < 40}


def _place(mark: Element) -> locations.Point | None:
    """Its first point, or else a point within its polygons or on its first line."""
    if (point := mark.find(".//{*}Point")) is not None:
        longitude, latitude = _line(point)[0].tolist()
        return latitude, longitude
    polygons = [
        shapely.Polygon(_line(polygon), list(map(_line, polygon.iterfind("{*}innerBoundaryIs"))))
        for polygon in mark.iterfind(".//{*}Polygon")
    ]
    if polygons:
        return locations.inside(shapely.multipolygons(polygons))
    path = mark.find(".//{*}LineString")
    return None if path is None else locations.inside(shapely.LineString(_line(path)))


def _line(element: Element) -> FloatArray:
    positions = _POSITION.finditer(element.findtext(".//{*}coordinates") or "")
    line = np.fromiter((float(axis) for found in positions for axis in found.groups()), float)
    if not np.isfinite(line).all():
        raise ValueError("A coordinate is not a number.")
    return line.reshape(-1, 2)
