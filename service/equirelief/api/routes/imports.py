"""Turn a spreadsheet into districts, or into a road matrix."""

from collections.abc import Iterator
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from equirelief.api.openapi import problems
from equirelief.api.pool_handoff import POOL_ERRORS, in_pool
from equirelief.api.replies import Wanted, reply, respond
from equirelief.api.uploads import FILE_CONTENT, uploaded_file
from equirelief.errors import MalformedJsonError
from equirelief.runtime.limits import Limits
from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from equirelief_schemas.advance import Deliveries
from equirelief_schemas.imports import ImportedTable, ImportOptions
from equirelief_schemas.plan import Notice
from equirelief_schemas.travel import ImportedTravel, TravelOptions

router = APIRouter(tags=["Files"])

_CONTENT = FILE_CONTENT | {
    "text/csv": {
        "schema": {"type": "string"},
        "example": "name,people,cost\nValley,900,200\nPass,80,700\n",
    },
}


@router.post(
    "/import",
    summary="Read districts from a table",
    response_model=ImportedTable,
    responses=problems(*POOL_ERRORS, MalformedJsonError, UnreadableTableError, NeedsOptionError),
    openapi_extra={"requestBody": {"required": True, "content": _CONTENT}},
)
async def import_table(request: Request, options: Annotated[ImportOptions, Query()]) -> Response:
    """Takes CSV, TSV, XLSX, XLS, ODS, GeoJSON, KML, KMZ, GeoPackage, JSON records, or a ZIP of a
    shapefile or of any of these, as the body or as a multipart `file`.

    It reports the columns that it chose, the total and the largest sites, and asks where it could
    be wrong. A sheet of vehicles gives `fleet`.
    """
    content_type = request.headers.get("content-type", "")
    return respond(await in_pool(request, _import, content_type, options, Wanted.by(request)))


def _import(
    body: bytes, limits: Limits, _: float, content_type: str, options: ImportOptions, wanted: Wanted
) -> Iterator[Any]:
    from equirelief.tables.reading.reader import read_table  # Only a solver process needs it.

    table = read_table(uploaded_file(body, content_type, UnreadableTableError), options, limits)
    # Districts carry only the fields that the table gave them, but warnings carry all theirs.
    table.warnings = [Notice(**dict(warning)) for warning in table.warnings]
    content = table.model_dump_json(exclude_unset=True).encode()
    return reply({"Content-Type": "application/json"}, [content], wanted)


_MATRIX = {"schema": {"type": "string"}, "example": "km,Depot,Pass\nDepot,0,12\nPass,12,0\n"}


@router.post(
    "/import/travel",
    summary="Read a road matrix from a site × site sheet",
    response_model=ImportedTravel,
    responses=problems(*POOL_ERRORS, MalformedJsonError, UnreadableTableError, NeedsOptionError),
    openapi_extra={"requestBody": {"required": True, "content": _CONTENT | {"text/csv": _MATRIX}}},
)
async def import_travel(request: Request, options: Annotated[TravelOptions, Query()]) -> Response:
    """Takes CSV, TSV, XLSX, XLS or ODS, as the body or as a multipart `file`, with the places' ids
    or names along a row and down a column.

    The answer's `travel` goes into any `/v1/dispatch` request for some or all of those places.
    """
    content_type = request.headers.get("content-type", "")
    return respond(await in_pool(request, _travel, content_type, options, Wanted.by(request)))


def _travel(
    body: bytes, limits: Limits, _: float, content_type: str, options: TravelOptions, wanted: Wanted
) -> Iterator[Any]:
    from equirelief.tables.reading.travel_reader import read_travel  # As above.

    body = uploaded_file(body, content_type, UnreadableTableError)
    content = read_travel(body, options, limits).model_dump_json(exclude_unset=True).encode()
    return reply({"Content-Type": "application/json"}, [content], wanted)


_TICKED = {"schema": {"type": "string"}, "example": "date,id,done\n2027-03-01,pass,no: landslide\n"}


@router.post(
    "/import/deliveries",
    summary="Read a drivers' workbook that was filled in",
    response_model=Deliveries,
    responses=problems(*POOL_ERRORS, MalformedJsonError, UnreadableTableError),
    openapi_extra={"requestBody": {"required": True, "content": _CONTENT | {"text/csv": _TICKED}}},
)
async def import_deliveries(request: Request) -> Response:
    """Takes a plan's workbook, or any table with the columns `date`, `id`, and `done` or
    `handed over`, as the body or as a multipart `file`.

    The answer goes into `/v1/advance` as `sheets`.
    """
    content_type = request.headers.get("content-type", "")
    return respond(await in_pool(request, _deliveries, content_type, Wanted.by(request)))


def _deliveries(
    body: bytes, limits: Limits, _: float, content_type: str, wanted: Wanted
) -> Iterator[Any]:
    from equirelief.tables.reading.deliveries import read_deliveries  # As above.

    found = read_deliveries(uploaded_file(body, content_type, UnreadableTableError), limits)
    return reply({"Content-Type": "application/json"}, [found.model_dump_json().encode()], wanted)
