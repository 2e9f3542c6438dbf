"""Coordinates as field teams write them."""

import re
import unicodedata
from typing import Any

import shapely

from equirelief.tables import cells

Point = tuple[float, float]  # Latitude and longitude.

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEWO])?\s*(?P<minus>[-\u2212])?(?P<degrees>{_NUMBER})\s*(?:[°ºod:]\s*)?
    (?:(?<![\d.,])(?P<minutes>{_NUMBER})\s*(?:['\u2032\u2019m:]\s*)?
    (?:(?<![\d.,])(?P<seconds>{_NUMBER})\s*(?:"|\u201d|['\u2032\u2019]{{2}})?)?)?
    \s*(?P<after>[NSEWO])?""",
    re.VERBOSE,
)
_WKT = re.compile(r"(?:SRID=\d+;)?\s*((?:MULTI)?(?:POINT|POLYGON|LINESTRING)\b.*)", re.I | re.S)
_DECIMAL_PAIR = re.compile(
    r"[(\[]?\s*(-?\d+\.\d+)[\s,;]+(-?\d+\.\d+)(?:[\s,;]+-?[\d.]+){0,2}\s*[)\]]?"
)
_LETTERED_PAIR = re.compile(r"(\d[^NS]*[NS]|[NS][^EW]*?)[\s,;]*(\d[^NSEW]*[EWO]|[EW][^NSEW]*)")


def degrees(cell: Any) -> float | None:
    """Decimal degrees, or degrees, minutes and seconds, with a sign or a hemisphere's letter."""
    if type(cell) is not str:
        return cells.either(cell)
    try:
        if -1e9 < (value := float(cell)) < 1e9:  # Neither infinite nor NaN.
            return value
    except ValueError:
        pass
    found = _ANGLE.fullmatch(unicodedata.normalize("NFKC", cell[:64]).strip())
    if found is None:
        return cells.either(cell)
    whole, minutes, seconds = (
        float((found[n] or "0").replace(",", ".")) for n in ("degrees", "minutes", "seconds")
    )
    if minutes >= 60.0 or seconds > 60.0:
        return None
    is_negative = found["minus"] or (found["before"] or found["after"] or "N") in "SWO"
    return round(whole + minutes / 60.0 + seconds / 3600.0, 12) * (-1.0 if is_negative else 1.0)


def point(cell: Any) -> Point | None:
    """A point in one cell: ODK's "latitude longitude altitude accuracy", a pair, or WKT."""
    if type(cell) is not str:
        return None
    if found := _WKT.fullmatch(text := cell.strip()):
        return inside(shapely.from_wkt(found[1], on_invalid="ignore"))
    if len(text) > 100 or not (
        found := _DECIMAL_PAIR.fullmatch(text) or _LETTERED_PAIR.fullmatch(text)
    ):
        return None
    latitude, longitude = degrees(found[1]), degrees(found[2])
    return None if latitude is None or longitude is None else (latitude, longitude)


def inside(geometry: shapely.Geometry | None) -> Point | None:
    """A shape's centre or, where that lies outside it, some point within."""
    if geometry is None or shapely.is_empty(geometry):
        return None
    try:
        centre = shapely.centroid(geometry)
        if not shapely.intersects(geometry, centre):
            centre = shapely.point_on_surface(geometry)
    except shapely.errors.ShapelyError:
        return None
    return float(shapely.get_y(centre)), float(shapely.get_x(centre))
