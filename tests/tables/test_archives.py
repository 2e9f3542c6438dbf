"""What a ZIP archive says of itself, and what it holds beside a map."""

import tracemalloc
import zipfile

import pytest

from equirelief.errors import UnreadableRoadsError
from equirelief.roads.files import read_network
from equirelief.runtime.limits import Limits
from equirelief.tables.errors import UnreadableTableError
from tests.tables.files import zipped
from tests.tables.test_evidence import read, warned

LIST = "site,people\nA,113\nB,247\n"


@pytest.mark.parametrize("name", ["sites.csv", "xl/workbook.xml"])
@pytest.mark.parametrize("packing", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_member_is_not_unpacked_beyond_the_size_that_it_declares(packing, name):
    assert read(zipped(packing, **{"sites.csv": LIST})).people == 360
    size = 16_000_000
    honest = zipped(packing, **{name: bytes(size)})
    lying = honest.replace(size.to_bytes(4, "little"), (100).to_bytes(4, "little"))
    tracemalloc.start()
    try:
        with pytest.raises(UnreadableTableError, match="larger than the archive says"):
            read(lying)
        with pytest.raises(UnreadableRoadsError, match="larger than the archive says"):
            read_network(lying.replace(name[-4:].encode(), b".osm"), Limits())
        assert tracemalloc.get_traced_memory()[1] < 0.6 * size  # LZMA has 8 MB of its own.
    finally:
        tracemalloc.stop()


def test_a_table_beside_a_map():
    mark = "<kml><Placemark><name>C</name>{}<Point><coordinates>1,2</coordinates></Point>"
    mark += "</Placemark></kml>"
    assert read(zipped(**{"border.kml": mark.format(""), "list.csv": LIST})).people == 360
    counted = mark.format("<description>people: 70</description>")
    found = read(zipped(**{"map.kml": counted, "list.csv": LIST, "map.csv": LIST}))
    assert found.people == 70
    assert "and not list.csv." in warned(found)["file_unread"].message
