"""Locations as field teams keep them, and formats that are not read."""

import io
import json

import pytest
import shapefile
import shapely

import equirelief
from equirelief.errors import TooLargeError
from equirelief.tables.errors import UnreadableTableError
from tests.tables.files import delimited, geopackage, shapefile_parts, zipped

HORSESHOE = [(0, 0), (3, 0), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3), (0, 0)]


def point_of(data):
    (district,) = equirelief.read_table(data).districts
    return district.latitude, district.longitude


def kml(place, prologue=""):
    field = '<SimpleData name="people">5</SimpleData>'
    data = f"<ExtendedData><SchemaData>{field}</SchemaData></ExtendedData>"
    mark = f"<Folder><Placemark><name>A</name>{data}{place}</Placemark></Folder>"
    return f'<?xml version="1.0"?>{prologue}<kml xmlns="http://earth.google.com/kml/2.1">{mark}</kml>'.encode()


@pytest.mark.parametrize(
    "cells",
    [
        ["12.5 S", "77.25 W"],
        ["S12°30'", "W 77° 15' 0\""],
        ["-12 30 00", "-77:15:00"],
        ["12°30\u203200\u2033S", "77°15\u2032O"],
        ["12,5° S", "-77,25"],
        ["-12.5 -77.25 154.0 4.8"],
        ["(-12.5, -77.25)"],
        ["12°30'S 77°15'W"],
        ["S12.5, W77.25"],
        ["POINT (-77.25 -12.5)"],
        ["SRID=4326;POLYGON ((-78 -13, -76.5 -13, -76.5 -12, -78 -12, -78 -13))"],
    ],
    ids=lambda cells: cells[0],
)
def test_a_point_however_it_is_written(cells):
    header = ["lat", "lon"] if len(cells) == 2 else ["where"]
    assert point_of(delimited([["name", "people", *header], ["A", 5, *cells]])) == (-12.5, -77.25)


def test_a_shape_gives_a_point_inside_it_in_every_format():
    polygon = shapely.Polygon(HORSESHOE)
    assert not polygon.contains(polygon.centroid)
    feature = {
        "type": "Feature",
        "properties": {"people": 5},
        "geometry": polygon.__geo_interface__,
    }
    ring = " ".join(f"{x},{y},0" for x, y in HORSESHOE)
    outline = kml(
        f"<Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon>"
    )
    layer = zipped(**shapefile_parts(lambda writer: writer.poly([HORSESHOE[::-1]])))
    package = geopackage(sites=[("A", 5, shapely.force_3d(polygon))])
    maps = json.dumps(feature).encode(), outline, zipped(**{"doc.kml": outline}), layer, package
    for data in maps:
        assert polygon.contains(shapely.Point(point_of(data)[::-1]))


def test_projected_features_are_said_to_be_so():
    geometry = {"type": "Point", "coordinates": [330_000, 3_060_000]}
    features = [{"type": "Feature", "properties": {"people": 5}, "geometry": geometry}]
    table = equirelief.read_table(
        json.dumps({"type": "FeatureCollection", "features": features}).encode()
    )
    assert table.warnings[-1].code == "projected_coordinates"


def test_a_kml_file_s_declared_encoding_is_used():
    text = kml("").decode().replace("?>", ' encoding="windows-1251"?>').replace(">A<", ">Мир<")
    assert equirelief.read_table(text.encode("cp1251")).districts[0].name == "Мир"


def test_no_entity_is_expanded():
    with pytest.raises(UnreadableTableError, match="entities"):
        equirelief.read_table(kml("&a;", '<!DOCTYPE kml [<!ENTITY a "text">]>'))


def test_an_archive_keeps_to_the_limit_on_unpacked_size(monkeypatch):
    monkeypatch.setenv("EQUIRELIEF_MAX_UNPACKED_MB", "1")
    with pytest.raises(TooLargeError, match="MAX_UNPACKED_MB"):
        equirelief.read_table(zipped(**{"doc.kml": kml(" " * 2**21)}))


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"%PDF-1.7", "PDF"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"<!DOCTYPE html><html>", "HTML"),
        (b'<?xml version="1.0"?><gpx/>', "GPX"),
        (b'{"type": "Topology"}', "TopoJSON"),
        (b"\x00\x00\x27\x0a", "shapefile"),
        (zipped(**{"word/document.xml": ""}), "Word"),
        (zipped(**{"sites.pdf": "a"}), "ZIP archive"),
        (zipped(**{"sites.shp": ""}), "lacks its .dbf"),
        (zipped(**{"sites.shp": "x", "sites.dbf": "x"}), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_refused_by_name(data, name):
    with pytest.raises(UnreadableTableError, match=name):
        equirelief.read_table(data)


def test_a_shapefile_with_a_deleted_record_and_no_declared_code_page():
    names = ["Александровка", "Новомихайловское", "Красный Октябрь", "Верхняя Поляна"]
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding="cp1251") as writer:
        writer.field("name", "C")
        writer.field("people", "N")
        for k, name in enumerate(names):
            writer.point(30, 50 + k)
            writer.record(name, 5 + k)
    table = bytearray(parts["dbf"].getvalue())
    table[int.from_bytes(table[8:10], "little")] = ord("*")
    layer = zipped(**{"a.shp": parts["shp"].getvalue(), "a.dbf": bytes(table)})
    districts = equirelief.read_table(layer).districts
    assert [(d.name, d.latitude) for d in districts] == list(
        zip(names[1:], (51, 52, 53), strict=True)
    )
