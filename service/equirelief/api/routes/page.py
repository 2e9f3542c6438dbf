"""The planner page: its own files and land, and Plotly and Leaflet from their packages."""

import gzip
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from importlib.resources.abc import Traversable
from urllib.parse import urlsplit

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from equirelief.errors import NotFoundError
from equirelief.settings import Settings

router = APIRouter(include_in_schema=False)

_MEDIA_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css"}
_LAND = "web/land/countries-10m.json.gz"
#: Plotly and Leaflet write their own styles. The gap is for a tile server.
_POLICY = (
    "default-src 'self'; img-src 'self' data:{}; style-src 'self' 'unsafe-inline'; "
    "base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY.format(""),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def page() -> Response:
    return asset("index.html")


@router.get("/")
def page_with_tiles(request: Request) -> Response:
    """The page, allowed to take pictures from the tile server if one is set."""
    settings: Settings = request.app.state.settings
    response, tiles = page(), urlsplit(settings.tile_url or "")
    if tiles.netloc:
        origin = f"{tiles.scheme}://{tiles.netloc.replace('{s}', '*')}"
        response.headers["Content-Security-Policy"] = _POLICY.format(f" {origin}")
    return response


@router.get("/web/tiles.json")
def tiles(request: Request) -> Response:
    settings: Settings = request.app.state.settings
    return JSONResponse({"url": settings.tile_url, "credit": settings.tile_credit}, 200, _HEADERS)


@router.get("/web/plotly.js")
def plotly(request: Request) -> Response:
    return _library(request, "plotly", "plotly", "package_data/plotly.min.js")


@router.get("/web/leaflet.js")
def leaflet(request: Request) -> Response:
    return _library(request, "xstatic-leaflet", "xstatic.pkg.leaflet", "data/leaflet.js")


@router.get("/web/leaflet.css")
def leaflet_styles(request: Request) -> Response:
    return _library(request, "xstatic-leaflet", "xstatic.pkg.leaflet", "data/leaflet.css")


@router.get("/web/land.json")
def land(request: Request) -> Response:
    return _lasting(request, _LAND, _compressed("equirelief", _LAND), "application/json")


@router.get("/web/{name:path}")
def asset(name: str) -> Response:
    if (file := _own_files().get(name)) is None:
        raise NotFoundError("The planner page has no such file.")
    return Response(file.read_bytes(), 200, _HEADERS, _MEDIA_TYPES[_ending(name)])


def _library(request: Request, distribution: str, package: str, path: str) -> Response:
    content = _compressed(package, path)
    return _lasting(request, version(distribution), content, _MEDIA_TYPES[_ending(path)])


def _lasting(request: Request, edition: str, gzipped: bytes, media_type: str) -> Response:
    """A large file that seldom changes, and that the browser may keep."""
    headers = {
        "ETag": f'W/"{edition}"',
        "Cache-Control": "public, max-age=86400",
        "Vary": "Accept-Encoding",
    }
    if request.headers.get("if-none-match") == headers["ETag"]:
        return Response(status_code=304, headers=headers)
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(gzip.decompress(gzipped), 200, headers, media_type)
    return Response(gzipped, 200, headers | {"Content-Encoding": "gzip"}, media_type)


@cache
def _compressed(package: str, path: str) -> bytes:
    content = files(package).joinpath(path).read_bytes()
    return content if path.endswith(".gz") else gzip.compress(content, 6)


@cache
def _own_files() -> dict[str, Traversable]:
    """By address. A name is only ever looked up here, so none can lead out of the folder."""
    return dict(_files_in(files("equirelief") / "web", ""))


def _files_in(folder: Traversable, prefix: str) -> Iterator[tuple[str, Traversable]]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _files_in(entry, f"{prefix}{entry.name}/")
        elif _ending(entry.name) in _MEDIA_TYPES:
            yield prefix + entry.name, entry


def _ending(name: str) -> str:
    return name.rpartition(".")[2]
