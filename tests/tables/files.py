"""Tables saved in each of the formats."""

import csv
import io
import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import shapefile
import shapely
import xlsxwriter
import xlwt


def delimited(rows, delimiter=",", end="\n", encoding="utf-8"):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, lineterminator=end).writerows(rows)
    return file.getvalue().encode(encoding)


def _fill(add_sheet, sheets):
    for name, rows in sheets.items():
        sheet = add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)


def xlsx(sheets):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        _fill(book.add_worksheet, sheets)
    return file.getvalue()


def xls(sheets):
    book = xlwt.Workbook()
    _fill(book.add_sheet, sheets)
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(rows, repeated=1, hidden=()):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'  # noqa: E501
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    def line(r, row):
        shown = ' table:visibility="filter"' * (r in hidden)
        opening = f'<table:table-row table:number-rows-repeated="{repeated}"{shown}>'
        return f"{opening}{''.join(map(cell, row))}</table:table-row>"

    body = "".join(line(r, row) for r, row in enumerate(rows))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Sites">{body}</table:table>')
    return file.getvalue()


def geojson(rows):
    header, *records = rows
    point = {"type": "Point", "coordinates": [85.3, 27.7]}
    features = [
        {"type": "Feature", "geometry": point, "properties": dict(zip(header, r, strict=True))}
        for r in records
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def zipped(packing=zipfile.ZIP_DEFLATED, **members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", packing) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, packing)
    return file.getvalue()


def shapefile_parts(draw):
    """By member's name. ``draw`` adds the shape of its one site."""
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts) as writer:
        writer.field("people", "N")
        draw(writer)
        writer.record(5)
    return {f"data/Sites.{suffix.upper()}": file.getvalue() for suffix, file in parts.items()}


def geopackage(script="", **layers):
    """Each layer is rows of a name, a count and a geometry, which is stored with its envelope."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("PRAGMA page_size = 512")
        database.execute("CREATE TABLE gpkg_contents (table_name TEXT, data_type TEXT)")
        for name, rows in layers.items():
            database.execute("INSERT INTO gpkg_contents VALUES (?, 'features')", [name])
            database.execute(f'CREATE TABLE "{name}" (name TEXT, people INTEGER, geom BLOB)')
            for *fields, shape in rows:
                west, south, east, north = shape.bounds
                head = struct.pack("<2sBBi4d", b"GP", 0, 3, 4326, west, east, south, north)
                row = [*fields, head + shapely.to_wkb(shape, flavor="iso")]
                database.execute(f'INSERT INTO "{name}" VALUES (?, ?, ?)', row)
        database.executescript(script)
        return database.serialize()
