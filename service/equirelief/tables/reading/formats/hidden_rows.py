"""The rows that a workbook hides, by its filter or by hand. Calamine reads them like any other."""

import html
import re
import struct
import zipfile
from collections.abc import Iterator

#: Runs of rows, numbered as a spreadsheet shows them.
Runs = list[range]

_XLSX_SHEET = re.compile(rb"<(?:\w+:)?sheet\s[^<>]*>")
_XLSX_LINK = re.compile(rb"<(?:\w+:)?Relationship\s[^<>]*>")
_XLSX_HIDDEN = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\bhidden=["'](?:1|true)[^<>]*>""")
_ODS_ROW = re.compile(rb"<table:table-row\b[^<>]*>")
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_ROW = re.compile(rb"\x08\x02\x10\x00(.{14})", re.DOTALL)
_XLS_HIDDEN, _XLS_ALWAYS_SET = 0x20, 0x100


def _attribute(tag: bytes, name: bytes) -> str:
    found = re.search(rb"""[\s:]%b=(["'])(.*?)\1""" % name, tag)
    return html.unescape(found[2].decode(errors="replace")) if found else ""


def _whole(text: str, otherwise: int) -> int:
    return int(text) if text.isdecimal() and len(text) < 12 else otherwise


def in_xlsx_sheet(xml: bytes) -> Runs:
    tags = _XLSX_HIDDEN.findall(xml) if b"hidden=" in xml else []
    return [range(row := _whole(_attribute(tag, b"r"), 0), row + 1) for tag in tags]


def by_sheet_name(archive: zipfile.ZipFile, by_member: dict[str, Runs]) -> dict[str, Runs]:
    book, links = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
    if not any(by_member.values()) or not {book, links} <= set(archive.namelist()):
        return {}
    members = {
        _attribute(tag, b"Id"): "xl/" + re.sub(r"^/?(xl/)?", "", _attribute(tag, b"Target"))
        for tag in _XLSX_LINK.findall(archive.read(links))
    }
    return {
        _attribute(tag, b"name"): by_member.get(members.get(_attribute(tag, b"id"), ""), [])
        for tag in _XLSX_SHEET.findall(archive.read(book))
    }


def in_ods(xml: bytes) -> dict[str, Runs]:
    tables = xml.split(b"<table:table ")[1:] if b"table:visibility" in xml else []
    return {_attribute(b" " + t.partition(b">")[0], b"name"): list(_ods_runs(t)) for t in tables}


def _ods_runs(table: bytes) -> Iterator[range]:
    row = 1
    for tag in _ODS_ROW.findall(table):
        run = range(row, row := row + _whole(_attribute(tag, b"number-rows-repeated"), 1))
        if _attribute(tag, b"visibility") in ("filter", "collapse"):
            yield run


def in_xls(data: bytes, names: list[str]) -> dict[str, Runs]:
    """From each sheet's ROW records, where the file holds its sheets whole and in order."""
    if len(sheets := data.split(_XLS_SHEET)[1:]) != len(names):
        return {}
    wanted = _XLS_HIDDEN | _XLS_ALWAYS_SET
    return {
        name: [
            range(row + 1, row + 2)
            for row, flags in (struct.unpack("<H10xH", found) for found in _XLS_ROW.findall(sheet))
            if flags & wanted == wanted
        ]
        for name, sheet in zip(names, sheets, strict=True)
    }
