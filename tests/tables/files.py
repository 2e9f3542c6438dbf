"""Tables saved in each of the formats."""

import csv
import io
import json
import zipfile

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


def ods(rows, repeated=1):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'  # noqa: E501
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    opening = f'<table:table-row table:number-rows-repeated="{repeated}">'
    body = "".join(f"{opening}{''.join(map(cell, row))}</table:table-row>" for row in rows)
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
