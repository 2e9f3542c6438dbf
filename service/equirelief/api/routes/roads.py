"""Road networks: add one, look at it, take a table from it, and delete it."""

from collections.abc import Iterator
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Request, Response

from equirelief.api.access import owner_of
from equirelief.api.openapi import downloads, format_parameter, json_body, problems
from equirelief.api.pool_handoff import POOL_ERRORS, in_pool
from equirelief.api.replies import Wanted, reply, respond
from equirelief.api.uploads import FILE_CONTENT, uploaded_file
from equirelief.errors import (
    InvalidRequestError,
    MalformedJsonError,
    NotFoundError,
    StoreFullError,
    TooLargeError,
    UnavailableError,
    UnreadableRoadsError,
)
from equirelief.jobs.networks import Networks
from equirelief.planning.parsing import parse
from equirelief.runtime.limits import Limits
from equirelief_schemas.roads import RoadNetwork, RoadNetworkList, RoadTable, RoadTableRequest

router = APIRouter(
    prefix="/roads", tags=["Roads"], responses=problems(InvalidRequestError, UnavailableError)
)

_FORMATS = "json", "geojson"


async def _networks(request: Request) -> Networks:
    return Networks(request.app.state.settings, owner_of(request))


Own = Annotated[Networks, Depends(_networks)]
Id = Annotated[str, Path(description="The network's id.")]


@router.post(
    "",
    summary="Store a road network",
    responses=problems(*POOL_ERRORS, MalformedJsonError, UnreadableRoadsError, StoreFullError),
    openapi_extra={"requestBody": {"required": True, "content": FILE_CONTENT}},
)
async def add_roads(request: Request, networks: Own) -> RoadNetwork:
    """Takes OpenStreetMap's PBF or XML, or lines in GeoJSON, a zipped shapefile or a GeoPackage, as
    the body or as a multipart `file`. Give the answer's `id` as `roads.network`.

    The same bytes give the same id. `equirelief roads add` stores a file too large to upload.
    """
    content_type = request.headers.get("content-type", "")
    try:
        about: RoadNetwork = await in_pool(request, _add, content_type, networks)
    except TooLargeError as error:
        if "MAX_BODY_MB" not in error.detail:
            raise
        remedy = "Store a larger file with `equirelief roads add FILE`, on the server."
        raise TooLargeError.at("", f"{error.detail} {remedy}") from None
    return about


@router.get("", summary="List the stored road networks, newest first")
async def list_roads(request: Request, networks: Own) -> RoadNetworkList:
    return RoadNetworkList(networks=await request.app.state.jobs.ask(networks.listed))


@router.get(
    "/{id}",
    summary="Describe a road network, or draw it",
    response_model=RoadNetwork,
    responses=downloads(*_FORMATS) | problems(*POOL_ERRORS, NotFoundError),
)
async def get_roads(
    request: Request,
    id: Id,
    networks: Own,
    format: format_parameter(_FORMATS) = "json",  # type: ignore[valid-type]
) -> RoadNetwork | Response:
    """GeoJSON has a feature for each class of road, simplified. Of a large network it has the
    major classes, up to 100,000 stretches, and names the others in `left_out`."""
    about: RoadNetwork = await request.app.state.jobs.ask(networks.find, id)
    if format == "json":
        return about
    return respond(await in_pool(request, _draw, id, Wanted.by(request)))


@router.delete(
    "/{id}", summary="Delete a road network", status_code=204, responses=problems(NotFoundError)
)
async def delete_roads(request: Request, id: Id, networks: Own) -> None:
    """Jobs that were accepted keep it, and it takes room until they are gone."""
    await request.app.state.jobs.ask(networks.delete, id)


@router.post(
    "/{id}/table",
    summary="Find the times and distances between places",
    response_model=RoadTable,
    responses=problems(*POOL_ERRORS, MalformedJsonError, NotFoundError),
    openapi_extra=json_body(RoadTableRequest, {}),
)
async def road_table(request: Request, id: Id, networks: Own) -> Response:
    """The answer can be given to `/v1/dispatch` as `travel`."""
    return respond(await in_pool(request, _table, id, networks, Wanted.by(request)))


# These run in a solver process, which alone may import SciPy and Shapely.


def _add(body: bytes, limits: Limits, _: float, content_type: str, own: Networks) -> RoadNetwork:
    from equirelief.roads.files import id_of, read_network

    data = uploaded_file(body, content_type, UnreadableRoadsError)
    if known := own.about(id_of(data)):
        return known
    own.add(network := read_network(data, limits))
    return network.about


def _draw(_body: bytes, _limits: Limits, _: float, id: str, wanted: Wanted) -> Iterator[Any]:
    from equirelief.tables.writing.maps import network_geojson

    return reply({"Content-Type": "application/geo+json"}, [network_geojson(id)], wanted)


def _table(
    body: bytes, limits: Limits, _: float, id: str, own: Networks, wanted: Wanted
) -> Iterator[Any]:
    from equirelief.planning import road_travel

    table = road_travel.road_table(own.find(id).id, parse(RoadTableRequest, body, limits))
    return reply({"Content-Type": "application/json"}, [table.model_dump_json().encode()], wanted)
