"""Results as files, keyed by the user's ids. Text stays text: a name never becomes a formula."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import xlsxwriter
from pydantic import BaseModel
from pydantic_core import to_json

from equirelief.errors import InvalidRequestError
from equirelief.tables import calendars
from equirelief_schemas.plan import Allocation, Plan, PlanSummary
from equirelief_schemas.problem import Situation
from equirelief_schemas.schedule import Schedule, ScheduleRequest
from equirelief_schemas.sweep import SweepResult

MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "geojson": "application/geo+json",
    "ics": "text/calendar",
}

_Sheet = list[Sequence[Any]]
_FORMULA = re.compile(r"(?!-?\d+(\.\d+)?\Z)(\s*[-=+@]|[\t\r])")


class Download(NamedTuple):
    content: bytes
    media_type: str
    filename: str


def render(result: BaseModel, request: BaseModel, format: str) -> Download:
    """A plan, a sweep or a calendar in one of ``MEDIA_TYPES``."""
    if format == "json":
        content = to_json(result)
    elif format == "ics" and isinstance(result, Schedule) and isinstance(request, ScheduleRequest):
        content = calendars.ics(result, request.start_date)
    elif (
        format in ("csv", "xlsx")
        and isinstance(result, Schedule)
        and isinstance(request, ScheduleRequest)
    ):
        sheets = calendars.sheets(result, request.start_date)
        content = _xlsx(sheets) if format == "xlsx" else _csv(sheets["visits"])
    elif format == "geojson" and isinstance(result, Plan) and isinstance(request, Situation):
        content = _geojson(result, request)
    elif format in ("csv", "xlsx") and isinstance(result, Plan | SweepResult):
        sheets = _plan_sheets(result) if isinstance(result, Plan) else _sweep_sheets(result)
        main = "allocations" if isinstance(result, Plan) else "summary"
        content = _xlsx(sheets) if format == "xlsx" else _csv(sheets[main])
    else:
        raise InvalidRequestError.at("", f"This result cannot be written as '{format}'.")
    return Download(
        content,
        MEDIA_TYPES[format],
        f"{type(result).__name__.lower().removesuffix('result')}.{format}",
    )


def _summary(plan: PlanSummary) -> dict[str, Any]:
    fields = plan.model_dump(include=PlanSummary.model_fields.keys() - {"resources", "warnings"})
    for name, use in plan.resources.items():
        fields |= {f"resource {name} used": use.used, f"resource {name} price": use.price}
    return fields | {"warnings": " ".join(warning.message for warning in plan.warnings)}


def _plan_sheets(plan: Plan) -> dict[str, _Sheet]:
    rows = [list(vars(allocation).values()) for allocation in plan.allocations]
    return {
        "summary": [("figure", "value"), *_summary(plan).items()],
        "allocations": [list(Allocation.model_fields), *rows],
    }


def _sweep_sheets(sweep: SweepResult) -> dict[str, _Sheet]:
    summaries = [_summary(point) for point in sweep.points]
    records = [p.parameters | summary for p, summary in zip(sweep.points, summaries, strict=True)]
    sheets: dict[str, _Sheet] = {
        "summary": [list(records[0]), *(list(r.values()) for r in records)]
    }
    rows = [
        [*p.parameters.values(), *vars(a).values()]
        for p in sweep.points
        for a in p.allocations or ()
    ]
    if rows:
        sheets["allocations"] = [[*sweep.points[0].parameters, *Allocation.model_fields], *rows]
    return sheets


def _csv(rows: _Sheet) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs. An apostrophe disarms a formula."""
    file = io.StringIO()
    csv.writer(file).writerows(
        [f"'{c}" if type(c) is str and _FORMULA.match(c) else c for c in row] for row in rows
    )
    return file.getvalue().encode("utf-8-sig")


def _xlsx(sheets: dict[str, _Sheet]) -> bytes:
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


def _geojson(plan: Plan, request: Situation) -> bytes:
    features = [
        {
            "type": "Feature",
            "id": d.id,
            "geometry": None
            if None in (d.latitude, d.longitude)
            else {"type": "Point", "coordinates": [d.longitude, d.latitude]},
            "properties": allocation,
        }
        for d, allocation in zip(request.districts, plan.allocations, strict=True)
    ]
    return to_json({"type": "FeatureCollection", "features": features})
