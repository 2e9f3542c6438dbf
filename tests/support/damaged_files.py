"""Tables of every format, damaged at random. The reader may refuse one, but must not crash."""

import io
import json
import random
import re
import traceback
import zipfile
from pathlib import Path

import shapely

import equirelief
from equirelief.errors import EquiReliefError
from tests.tables.files import geopackage, ods, shapefile_parts, xlsx, zipped

TABLES = Path(__file__).parents[1] / "data" / "tables"
ODD = [
    *(b"", b"0", b"-1", b"1e308", b"1" + b"0" * 400, b"1e-320", b"NaN", b"inf", b"null", b"true"),
    *(b"[]", b"{}", b'"', b",", b"\n", b"\0", b"\xff", b"Total", b"1/2/2027", b"0001-01-01", b"="),
    *(b"99999", b"1,234", "٣²".encode(), b"x" * 600, b"POINT (1e400 nan)", b"\\ud800", b"\r"),
]
OPTIONS = [
    *({}, {}, {}, {"repeats": "latest"}, {"repeats": "sum"}, {"repeats": "log"}),
    *({"where": "site!=Oskerby"}, {"household_size": 5}, {"header_row": 2}, {"totals": "keep"}),
]
FLEET = b"Vehicle,Count,Capacity (t),Hours,Speed,Cost per km,Leaves\nTruck,2,5,9,40,$1.5,07:30\n"
SQUARE = [(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)]


def _members(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def samples():
    """By kind: a file's bytes, or an archive's members, to be damaged before they are packed."""

    def read(pattern):
        return [path.read_bytes() for path in sorted(TABLES.glob(pattern))]

    rows = [["site", "people"], ["A", 5], ["B", 70]]
    ring = " ".join(f"{x},{y},0" for x, y in SQUARE)
    outline = (
        f"<Polygon><outerBoundaryIs><coordinates>{ring}</coordinates></outerBoundaryIs></Polygon>"
    )
    shapes = (lambda w: w.poly([SQUARE]), lambda w: w.multipatch([SQUARE], partTypes=[2]))
    kml = read("*.kml")[0]
    return {
        "CSV": read("*.csv"),
        "fleet": [FLEET],
        "JSON": [*read("*json"), json.dumps([{"people": 5, "coordinates": [1, 2]}]).encode()],
        "KML": [kml, re.sub(rb"<Point>.*?</Point>", outline.encode(), kml, flags=re.DOTALL)],
        "shapefile": [_members(TABLES / "shapefile.zip"), *map(shapefile_parts, shapes)],
        "GeoPackage": [*read("*.gpkg"), geopackage(a=[("A", 5, shapely.Polygon(SQUARE))])],
        "workbook": [_members(io.BytesIO(data)) for data in (xlsx({"a": rows}), ods(rows))],
        "ZIP": [
            zipped(packing, **{"a.kml": kml} if packing % 4 else {"a.csv": FLEET})
            for packing in (0, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
        ],
    }


def damaged(sample, chance):
    if isinstance(sample, dict):
        name = chance.choice(list(sample))
        return zipped(**sample | {name: damaged(sample[name], chance)})
    data = bytearray(sample)
    for _ in range(chance.randint(1, 4)):
        at, way = chance.randrange(len(data) + 1), chance.random()
        tokens = [found.span() for found in re.finditer(rb"[\w.-]+", data)]
        if way < 0.45 and tokens and b"\0" not in sample:
            start, end = chance.choice(tokens)
            data[start:end] = chance.choice(ODD)
        elif way < 0.85:
            data[at : at + 1] = bytes([chance.choice([0, 1, 127, 128, 255, chance.randrange(256)])])
        elif way < 0.95:
            data[at:at] = data[at : at + chance.randrange(80)]
        else:
            del data[at : at + chance.choice([1, 30, len(data)])]
    return bytes(data)


def crashes(own_samples, seeds):
    """For each seed whose file is neither read nor refused, what happened."""
    for seed in seeds:
        chance = random.Random(seed)
        data = damaged(chance.choice(own_samples), chance)
        try:
            try:
                answer = equirelief.read_table(data, **chance.choice(OPTIONS))
            except EquiReliefError as refusal:
                answer = refusal.document()
            answer.model_dump_json()
        except Exception:
            yield f"Seed {seed}: {traceback.format_exc(limit=-3)}"
