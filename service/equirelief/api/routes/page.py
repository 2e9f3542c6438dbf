"""The planner page: static files, and Plotly's script from its installed package."""

import gzip
from functools import cache
from importlib.metadata import version
from importlib.resources import files

from fastapi import APIRouter, Request, Response

from equirelief.errors import NotFoundError

router = APIRouter(include_in_schema=False)

_MEDIA_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css"}
_HEADERS = {
    # Plotly writes its own styles.
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; "
    "style-src 'self' 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


@cache
def _compressed_plotly() -> bytes:
    return gzip.compress((files("plotly") / "package_data" / "plotly.min.js").read_bytes(), 6)


@router.get("/")
def page() -> Response:
    return asset("index.html")


@router.get("/web/plotly.js")
def plotly(request: Request) -> Response:
    headers = {
        "ETag": f'W/"{version("plotly")}"',
        "Cache-Control": "public, max-age=86400",
        "Vary": "Accept-Encoding",
    }
    if request.headers.get("if-none-match") == headers["ETag"]:
        return Response(status_code=304, headers=headers)
    if "gzip" not in request.headers.get("accept-encoding", ""):
        return Response(gzip.decompress(_compressed_plotly()), 200, headers, _MEDIA_TYPES["js"])
    headers["Content-Encoding"] = "gzip"
    return Response(_compressed_plotly(), 200, headers, _MEDIA_TYPES["js"])


@router.get("/web/{name}")
def asset(name: str) -> Response:
    for file in (files("equirelief") / "web").iterdir():
        if file.name == name:
            return Response(file.read_bytes(), 200, _HEADERS, _MEDIA_TYPES[name.rpartition(".")[2]])
    raise NotFoundError("The planner page has no such file.")
