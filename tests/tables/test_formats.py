"""Archives, GeoPackages, several lists in one file, and files that are damaged or too large."""

import json
import tracemalloc
import zipfile

import pytest
import shapely

from equirelief.cli import main
from equirelief.errors import TooLargeError
from equirelief.tables.errors import UnreadableTableError
from tests.support.damaged_files import SQUARE, crashes, samples
from tests.tables.files import delimited, geopackage, shapefile_parts, xls, xlsx, zipped
from tests.tables.test_evidence import TABLES, asked, read, warned

ROWS = [["Sites, May"], ["site", "people"], ["Мир", 113], ["B", 247]]
POINT = shapely.Point(85.3, 27.7)


def test_a_table_in_an_archive_beside_other_files():
    others = {"README.txt": "Hello", "datapackage.json": '{"name": "a"}', "__MACOSX/._a.csv": "\1"}
    for name, content in {"a.csv": delimited(ROWS), "a.xlsx": xlsx({"s": ROWS})}.items():
        found = read(zipped(**{name: content}, **others))
        assert (found.people, found.sheet.partition("/")[0]) == (360, name)
        assert "datapackage.json" in warned(found)["file_unread"].message
    both = zipped(**{"a.csv": delimited(ROWS), "b.gpkg": geopackage(camps=[("A", 5, POINT)])})
    assert asked(both).candidates == ["a.csv", "b.gpkg/camps"]


def test_several_lists_of_people_are_a_question():
    camps, hosts = [{"name": "A", "people": 5}], [{"name": "B", "people": 70}]
    text = json.dumps({"north": {"sites": camps}, "south": {"sites": hosts}})
    assert [(choice.value, choice.sum) for choice in asked(text).choices] == [
        ("north.sites", 5),
        ("south.sites", 70),
    ]


@pytest.mark.parametrize("file", ["two_lists.json", "sites.gpkg", "zipped_geojson.zip", "lines"])
def test_a_command_reads_them(file, tmp_path, capsys):
    records = json.loads((TABLES / "two_lists.json").read_text())["shelters"]
    (tmp_path / "lines").write_text("\n".join(map(json.dumps, records)))
    path = (tmp_path if file == "lines" else TABLES) / file
    assert main(["solve", str(path), "--budget=900", "--depot=27.7,85.3"]) == 0
    assert "6 districts with 10,850 people" in capsys.readouterr().err


def test_two_byte_text_in_a_workbook_of_another_code_page():
    declared = b"\x42\x00\x02\x00"
    data = xls({"s": ROWS}).replace(declared + b"\xb0\x04", declared + b"\xe4\x04")
    assert declared + b"\xe4\x04" in data
    assert read(data).districts[0].name == "Мир"


def test_only_a_geopackage_s_stored_rows_are_read():
    endless = """
        CREATE VIEW v AS WITH RECURSIVE n(people) AS (SELECT 1 UNION ALL SELECT 1 FROM n)
        SELECT * FROM n;
        INSERT INTO gpkg_contents VALUES ('v', 'features');
        ALTER TABLE a ADD COLUMN made AS (zeroblob(900000000));
    """
    logged = bytearray(geopackage(endless, a=[("A", 5, POINT)]))
    logged[18:20] = b"\2\2"
    assert read(bytes(logged)).districts[0].latitude == 27.7
    swollen = f"ALTER TABLE a ADD COLUMN note DEFAULT '{'x' * 9000}'"
    with pytest.raises(UnreadableTableError, match="far more"):
        read(geopackage(swollen, a=[("A", 5, POINT)] * 200))


def test_a_solid_gives_a_point_under_it():
    layer = zipped(**shapefile_parts(lambda writer: writer.multipatch([SQUARE], partTypes=[2])))
    assert read(layer).districts[0].latitude == 0.5


@pytest.mark.parametrize("packing", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
@pytest.mark.parametrize("member", ["a.kml", "a.csv", "xl/workbook.xml"])
def test_a_damaged_member_is_refused(packing, member):
    data = bytearray(zipped(packing, **{member: (TABLES / "sites.kml").read_bytes()}))
    data[60:70] = bytes(10)
    with pytest.raises(UnreadableTableError, match="damaged"):
        read(bytes(data))


def test_a_workbook_that_ends_inside_a_table_is_refused():
    members = samples()["workbook"][1]
    with pytest.raises(UnreadableTableError, match="damaged"):
        read(zipped(**members | {"content.xml": members["content.xml"][:-14]}))


def test_a_coordinate_beyond_any_number():
    def feature(kind, coordinates):
        geometry = {"type": kind, "coordinates": coordinates}
        return json.dumps({"type": "Feature", "properties": {"people": 5}, "geometry": geometry})

    assert read(feature("Point", [10**400, 10**400])).districts[0].latitude is None
    with pytest.raises(UnreadableTableError, match="malformed"):
        read(feature("LineString", [[10**400, 1], [2, 3]]))


@pytest.mark.parametrize(
    "body",
    [
        "<Placemark><Point><coordinates>1,2</coordinates></Point></Placemark>" * 20_000,
        "<k:Placemark xmlns:k='k'><name>a</name></k:Placemark>" * 20_000,
        f"<Placemark><coordinates>{'1,2 ' * 300_000}</coordinates></Placemark>",
    ],
    ids=["placemarks", "with a prefix", "one line"],
)
def test_too_many_points_are_refused_before_they_are_built(body, monkeypatch):
    monkeypatch.setenv("EQUIRELIEF_MAX_DISTRICTS", "100")
    monkeypatch.setenv("EQUIRELIEF_MAX_CELLS", "100000")
    read(TABLES / "sites.kml")
    data = zipped(**{"doc.kml": f"<kml>{body}</kml>"})
    tracemalloc.start()
    try:
        with pytest.raises(TooLargeError, match="EQUIRELIEF_MAX"):
            read(data)
        assert tracemalloc.get_traced_memory()[1] < 4 * len(body)
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("kind", SAMPLES := samples())
def test_a_damaged_file_is_read_or_refused(kind):
    assert list(crashes(SAMPLES[kind], range(120))) == []
