"""A dated plan's districts and tours, as GeoJSON and as GPX. Lines follow the roads, if known."""

from itertools import pairwise
from typing import Any
from xml.etree import ElementTree

from pydantic_core import to_json

from equirelief.errors import InvalidRequestError
from equirelief.roads import library
from equirelief.tables.writing.antimeridian import gpx_position, line_geometry
from equirelief.tables.writing.characters import writable
from equirelief.tables.writing.itineraries import Itineraries, Step, ends_at, vehicle_name
from equirelief.tables.writing.plans import point_feature
from equirelief_schemas.dispatch import Dispatch, DispatchRequest
from equirelief_schemas.fleet import Tour

_GPX = {"xmlns": "http://www.topografix.com/GPX/1/1", "version": "1.1", "creator": "EquiRelief"}


def _drawn(ways: Itineraries, tour: Tour) -> list[Step]:
    """From its start to its end, but for a depot whose place the request does not give."""
    first, *between, last = ways.steps(tour)
    is_drawn = (
        tour.start is not None or first.place.latitude is not None,
        tour.end is not None or last.place.latitude is not None,
    )
    return [first] * is_drawn[0] + between + [last] * is_drawn[1]


def _driven(ways: Itineraries, request: DispatchRequest) -> list[list[Any]]:
    """Each tour's longitudes and latitudes: those of its steps, and of the roads between them."""
    stops: list[list[Any]] = [
        [step.place[1:] for step in _drawn(ways, tour)] for tour in ways.tours
    ]
    if roads := request.roads:
        from equirelief.planning.dispatch.road_matrices import profile_of, road_lines  # SciPy.

        legs = [
            [(profile_of(ways.kinds[tour.vehicle], roads), *leg) for leg in pairwise(own)]
            for tour, own in zip(ways.tours, stops, strict=True)
        ]
        lines = road_lines(request, roads, (leg for own in legs for leg in own))
        for points, own in zip(stops, legs, strict=True):
            del points[1:]
            for leg in own:
                points += [*(lines[leg].round(6).tolist() if leg in lines else ()), leg[2]]
    return [[(longitude, latitude) for latitude, longitude in points] for points in stops]


def _collection(features: list[dict[str, Any]], **members: Any) -> bytes:
    given = {name: value for name, value in members.items() if value}
    return to_json({"type": "FeatureCollection", **given, "features": features})


def network_geojson(id: str) -> bytes:
    """A feature for each class of a network's roads."""
    from equirelief.roads.drawing import lines_by_class  # The server may not import Shapely.

    network, features, left_out = library.load(id), [], []
    for road, lines in lines_by_class(network):
        if lines is None:
            left_out.append(road)
            continue
        parts: list[Any] = []
        for cut in map(line_geometry, lines):
            parts += [cut["coordinates"]] if cut["type"] == "LineString" else cut["coordinates"]
        geometry = {"type": "MultiLineString", "coordinates": parts}
        features.append({"type": "Feature", "geometry": geometry, "properties": {"highway": road}})
    return _collection(features, attribution=network.about.attribution, left_out=left_out)


def geojson(plan: Dispatch, request: DispatchRequest) -> bytes:
    """A line for each tour, and then a point for each district."""
    ways = Itineraries(plan, request)
    features: list[dict[str, Any]] = []
    nights: dict[str | None, list[dict[str, Any]]] = {}
    for tour, line in zip(plan.tours, _driven(ways, request), strict=True):
        is_drawable = len(line) > 1 and all(None not in point for point in line)
        geometry = line_geometry(line) if is_drawable else None
        properties = dict(tour) | {
            "stops": [dict(stop) | {"time": ways.clock(tour, stop.arrival)} for stop in tour.stops],
            "starts": ways.clock(tour, tour.departure),
            "ends": ways.clock(tour, ends_at(tour)),
        }
        features.append({"type": "Feature", "geometry": geometry, "properties": properties})
        night = {"date": tour.date, "vehicle": tour.vehicle, "unit": tour.unit}
        nights.setdefault(tour.end, []).append(night)
    for district, visits in zip(request.districts, plan.visits, strict=True):
        properties = dict(visits) | {"nights": nights.get(district.id, [])}
        features.append(point_feature(district, visits) | {"properties": properties})
    return _collection(features, attribution=plan.attribution)


def check_gpx(request: DispatchRequest) -> None:
    if not request.fleet:
        raise InvalidRequestError.at("/fleet", "A GPX file holds tours, which need a fleet.")
    for k, district in enumerate(request.districts):
        if None in (district.latitude, district.longitude):
            raise InvalidRequestError.at(
                f"/districts/{k}/latitude", "A GPX file needs every district's coordinates."
            )


def gpx(plan: Dispatch, request: DispatchRequest) -> bytes:
    """A route for each tour, named after its date and its vehicle. On roads, a track too."""
    check_gpx(request)
    root, ways = ElementTree.Element("gpx", _GPX), Itineraries(plan, request)
    if plan.attribution:
        _text(ElementTree.SubElement(root, "metadata"), "desc", plan.attribution)
    for tour in ways.tours:
        route = ElementTree.SubElement(root, "rte")
        _text(route, "name", _title(ways, tour))
        for step in _drawn(ways, tour):
            name, latitude, longitude = step.place
            assert latitude is not None and longitude is not None  # noqa: PT018
            point = ElementTree.SubElement(route, "rtept", gpx_position(latitude, longitude))
            _text(point, "name", name)
            # GPX's own times are in UTC, and a request has no time zone.
            _text(point, "desc", ways.told(tour, step))
    for tour, line in zip(
        plan.tours, _driven(ways, request) if request.roads else (), strict=False
    ):
        track = ElementTree.SubElement(root, "trk")
        _text(track, "name", _title(ways, tour))
        segment = ElementTree.SubElement(track, "trkseg")
        for longitude, latitude in line:
            ElementTree.SubElement(segment, "trkpt", gpx_position(latitude, longitude))
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def _title(ways: Itineraries, tour: Tour) -> str:
    again = f", after {tour.departure:.0f} minutes" if tour.departure else ""
    night = "" if tour.end is None else f", night at {ways.end(tour).name}"
    return f"{tour.date} {vehicle_name(tour)}{again}{night}"


def _text(element: ElementTree.Element, tag: str, text: str) -> None:
    ElementTree.SubElement(element, tag).text = writable(text)
