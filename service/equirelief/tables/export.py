"""Results as files, keyed by the user's ids. Text stays text: a name never becomes a formula."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import xlsxwriter
from pydantic import BaseModel
from pydantic_core import to_json

from equirelief.description import Answer, Lazy, Sheets
from equirelief.errors import InvalidRequestError
from equirelief.questions import QUESTIONS
from equirelief.tables import calendars
from equirelief_schemas.schedule import ScheduleRequest

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "geojson": "application/geo+json",
    "ics": "text/calendar",
    "gpx": "application/gpx+xml",
}

_FORMULA = re.compile(r"(?!-?\d+(\.\d+)?\Z)(\s*[-=+@]|[\t\r])")


class Download(NamedTuple):
    content: bytes
    media_type: str
    filename: str


def check_writable(request: BaseModel, format: str) -> None:
    """Refuse, before any solving, a format that needs something which the request lacks."""
    if format != "json" and getattr(request, "include_certificate", False):
        raise InvalidRequestError.at("/include_certificate", "Only JSON can hold a certificate.")
    for question in QUESTIONS.values():
        if format in question.answer.needs and type(request) is question.request.load():
            question.answer.needs[format].load()(request)


def check_start_date(request: ScheduleRequest) -> None:
    calendars.needed_start(request.start_date)


def render(result: BaseModel, request: BaseModel, format: str) -> Download:
    """A question's result, in one of the formats that its description offers."""
    answer = _answer_for(result)
    if format == "json":
        content = to_json(result)
    elif format in answer.files:
        content = answer.files[format].load()(result, request)
    elif format == "xlsx" and answer.sheets:
        content = _xlsx(answer.sheets.load()(result, request))
    elif format == "csv" and answer.sheets:
        content = _csv(answer.sheets.load()(result, request)[answer.csv_sheet])
    else:
        raise InvalidRequestError.at(
            "", f"This result cannot be written as '{format}', only as {', '.join(answer.formats)}."
        )
    name = type(result).__name__.lower().removesuffix("result")
    return Download(content, MEDIA_TYPES[format], f"{name}.{format}")


def _answer_for(result: BaseModel) -> Answer:
    """A model that answers no question can still be written as JSON."""
    for question in QUESTIONS.values():
        if isinstance(result, question.answer.model.load()):
            return question.answer
    return Answer(Lazy(f"{type(result).__module__}:{type(result).__qualname__}"))


def _csv(rows: Sequence[Sequence[Any]]) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs. An apostrophe disarms a formula."""
    file = io.StringIO()
    csv.writer(file).writerows(
        [f"'{c}" if type(c) is str and _FORMULA.match(c) else c for c in row] for row in rows
    )
    return file.getvalue().encode("utf-8-sig")


def _xlsx(sheets: Sheets) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(rows[0]) - 1, 20)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(r, c, cell, None if r else bold)
                    elif cell is not None:
                        sheet.write_number(r, c, cell)
    return file.getvalue()
