"""Coordinates as field teams write them."""

import re
import unicodedata
from typing import Any

import numpy as np
import shapely

from equirelief.tables.reading import cells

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
_COMMA_PAIR = re.compile(r"(-?\d+,\d+)(?:\s*;\s*|,?\s+)(-?\d+,\d+)")
_SIGNS = str.maketrans({"\u02da": "°", "\u00b4": "'", "\u201c": '"', "\u2018": "'"})
#: At the end of an angle, in small letters or in Portuguese, Ukrainian or Russian. A small s
#: straight after a digit is the seconds.
_HEMISPHERE = re.compile(
    r"(?:(?P<N>n|[Nn]orth|(?:с|пн)\. ?ш\.?)|(?P<S>(?<!\d)s|[Ss]outh|(?:ю|пд)\. ?ш\.?)"  # noqa: RUF001
    r"|(?P<E>[eL]|[Ee]ast|(?:в|сх)\. ?д\.?)|(?P<W>w|[Ww]est|зх?\. ?д\.?))$"  # noqa: RUF001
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
    found = _ANGLE.fullmatch(_plain_angle(cell[:64]))
    if found is None:
        return cells.either(cell)
    whole, minutes, seconds = (
        float((found[n] or "0").replace(",", ".")) for n in ("degrees", "minutes", "seconds")
    )
    if minutes >= 60.0 or seconds > 60.0 or (minutes and not whole.is_integer()):
        return None
    is_negative = found["minus"] or (found["before"] or found["after"] or "N") in "SWO"
    return round(whole + minutes / 60.0 + seconds / 3600.0, 12) * (-1.0 if is_negative else 1.0)


def _plain_angle(text: str) -> str:
    """With the usual signs, and the hemisphere as one of N, S, E and W."""
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).strip()
    if found := _HEMISPHERE.search(text):
        return f"{text[: found.start()]}{found.lastgroup}"
    return text


@np.errstate(all="ignore")  # A wild coordinate overflows, and its row is then skipped.
def point(cell: Any, longitude_first: bool = False) -> Point | None:
    """A point in one cell: ODK's "latitude longitude altitude accuracy", a pair, or a shape."""
    if type(cell) is not str:
        return None
    if found := _WKT.fullmatch(text := cell.strip()):
        return inside(shapely.from_wkt(found[1], on_invalid="ignore"))
    if text.startswith("{") and '"coordinates"' in text:
        return inside(shapely.from_geojson(text, on_invalid="ignore"))
    if text.count(";") > 2:
        return _inside_outline(text)
    if len(text) > 100:
        return None
    if found := _DECIMAL_PAIR.fullmatch(text) or _COMMA_PAIR.fullmatch(text):
        pair = (found[2], found[1]) if longitude_first else (found[1], found[2])
    elif found := _LETTERED_PAIR.fullmatch(text):
        pair = found[1], found[2]
    else:
        return None
    latitude, longitude = map(degrees, pair)
    return None if latitude is None or longitude is None else (latitude, longitude)


def _inside_outline(text: str) -> Point | None:
    """ODK's shape is its corners, separated by semicolons."""
    corners = [_DECIMAL_PAIR.fullmatch(corner.strip()) for corner in text.strip("; ").split(";")]
    if len(corners) < 3 or not all(corners):
        return None
    return inside(shapely.Polygon([(float(c[2]), float(c[1])) for c in corners if c]))


@np.errstate(all="ignore")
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
