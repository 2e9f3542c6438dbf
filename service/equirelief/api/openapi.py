"""The OpenAPI description.

Bodies are parsed in the pool and not by FastAPI, so routes declare them with :func:`json_body`.
"""

from collections import defaultdict
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel

from equirelief.api.errors import PROBLEM_JSON
from equirelief.errors import EquiReliefError
from equirelief.tables.export import MEDIA_TYPES
from equirelief_schemas.errors import ProblemDocument

_REFERENCE = "#/components/schemas/{model}"


def _schema(model: type[BaseModel]) -> dict[str, Any]:
    """A reference that carries its definitions until :func:`describe` gathers them."""
    schema = model.model_json_schema(ref_template=_REFERENCE)
    definitions = schema.pop("$defs", {}) | {model.__name__: schema}
    return {"$ref": _REFERENCE.format(model=model.__name__), "$defs": definitions}


def json_body(model: type[BaseModel], examples: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """``openapi_extra`` for a route that takes ``model``, with runnable examples by title."""
    content = {
        "schema": _schema(model),
        "examples": {title: {"summary": title, "value": body} for title, body in examples.items()},
    }
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def downloads(*formats: str) -> dict[int | str, dict[str, Any]]:
    """``responses`` for a route whose result also comes as files."""
    file = {"schema": {"type": "string", "format": "binary"}}
    geojson = {"schema": {"type": "object"}}
    return {
        200: {
            "content": {
                MEDIA_TYPES[name]: geojson if name == "geojson" else file for name in formats
            }
        }
    }


def problems(*errors: type[EquiReliefError]) -> dict[int | str, dict[str, Any]]:
    """``responses`` for the errors that a route can answer with."""
    lines: dict[int, list[str]] = defaultdict(list)
    for error in errors:
        lines[error.status].append(f"`{error.code}`: {error.__doc__}")
    return {
        status: {
            "description": "\n\n".join(described),
            "content": {PROBLEM_JSON: {"schema": _schema(ProblemDocument)}},
        }
        for status, described in sorted(lines.items())
    }


def describe(app: FastAPI) -> dict[str, Any]:
    """The app's description, with every definition under ``components``."""
    document = get_openapi(
        title=app.title,
        version=app.version,
        description=app.description,
        routes=app.routes,
        separate_input_output_schemas=False,
    )
    schemas = document.setdefault("components", {}).setdefault("schemas", {})
    _gather_definitions(document["paths"], schemas)
    document["components"]["schemas"] = dict(sorted(schemas.items()))
    document["components"]["securitySchemes"] = {
        "bearer": {"type": "http", "scheme": "bearer"},
        "key": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
    }
    document["security"] = [{}, {"bearer": []}, {"key": []}]  # A key is needed only where set.
    return document


def _gather_definitions(node: Any, schemas: dict[str, Any]) -> None:
    if isinstance(node, dict):
        schemas.update(node.pop("$defs", {}))
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            _gather_definitions(child, schemas)
