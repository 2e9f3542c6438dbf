"""The OpenAPI description.

Bodies are parsed in the pool and not by FastAPI, so routes declare them with :func:`json_body`.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import islice
from typing import Annotated, Any, Literal

from fastapi import FastAPI, Query
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel, Field, create_model

from equirelief.api.errors import PROBLEM_JSON
from equirelief.errors import EquiReliefError
from equirelief.questions.question_types import Question
from equirelief.questions.registry import QUESTIONS
from equirelief.tables.writing.export import MEDIA_TYPES
from equirelief_schemas.base import Input
from equirelief_schemas.errors import ProblemDocument
from equirelief_schemas.jobs import JobRequest

_REFERENCE = "#/components/schemas/{model}"

#: The response headers that a client may need.
HEADERS = {
    "Location": "The address of the job.",
    "Retry-After": "Seconds to wait before trying again.",
    "Content-Disposition": "The file's name, when the format is not JSON.",
    "X-Request-ID": "Names the request in the log: the one that was sent, or a new one.",
    "WWW-Authenticate": "Always `Bearer`.",
}


def _schema(model: type[BaseModel]) -> dict[str, Any]:
    """A reference that carries its definitions until :func:`describe` gathers them."""
    schema = model.model_json_schema(ref_template=_REFERENCE)
    definitions = schema.pop("$defs", {}) | {model.__name__: schema}
    return {"$ref": _REFERENCE.format(model=model.__name__), "$defs": definitions}


def json_body(model: type[BaseModel], examples: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """``openapi_extra`` for a route that takes ``model``, with runnable examples by title."""
    return _body(_schema(model), examples)


def job_body(questions: Collection[Question]) -> dict[str, Any]:
    """``openapi_extra`` for a job, whose ``request`` is typed by its ``kind``."""
    typed = {question.kind: _schema(_job_request(question)) for question in questions}
    schema = {
        "oneOf": list(typed.values()),
        "discriminator": {
            "propertyName": "kind",
            "mapping": {kind: reference["$ref"] for kind, reference in typed.items()},
        },
        "$defs": _schema(JobRequest)["$defs"],  # The untyped form, which generated clients know.
    }
    examples = {
        title: {"kind": question.kind, "request": body()}
        for question in questions
        for title, body in islice(question.examples.items(), 1)
    }
    return _body(schema, examples)


def _job_request(question: Question) -> type[BaseModel]:
    fields = JobRequest.model_fields
    kind: Any = Literal[question.kind]
    return create_model(
        f"{question.kind.title()}JobRequest",
        __base__=Input,
        __doc__=f"As a job: {question.summary.lower()}.",
        kind=(kind, Field(description=fields["kind"].description)),
        request=(question.request.load(), Field(description=fields["request"].description)),
    )


def _body(schema: dict[str, Any], examples: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """Examples stay text until :func:`describe`, since FastAPI would drop their nulls."""
    texts = {
        title: {"summary": title, "$text": json.dumps(body)} for title, body in examples.items()
    }
    content = {"schema": schema, "examples": texts}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def format_parameter(formats: Sequence[str]) -> Any:
    """The annotation of a ``format`` that is one of these."""
    query = Query(description="The result as JSON, or as a file keyed by your ids.")
    return Annotated[Literal[tuple(formats)], query]


def response_headers(*names: str) -> dict[str, Any]:
    """The part of a response that declares these of :data:`HEADERS`."""
    schemas = {name: {"type": "integer" if name == "Retry-After" else "string"} for name in names}
    return {"headers": {n: {"description": HEADERS[n], "schema": s} for n, s in schemas.items()}}


def downloads(*formats: str) -> dict[int | str, dict[str, Any]]:
    """``responses`` for a route whose result also comes as files."""
    file = {"schema": {"type": "string", "format": "binary"}}
    geojson = {"schema": {"type": "object"}}
    content = {
        MEDIA_TYPES[name]: geojson if name == "geojson" else file
        for name in formats
        if name != "json"
    }
    return {200: {"content": content, **response_headers("Content-Disposition")}} if content else {}


def problems(*errors: type[EquiReliefError]) -> dict[int | str, dict[str, Any]]:
    """``responses`` for the errors that a route can answer with."""
    by_status: dict[int, list[type[EquiReliefError]]] = defaultdict(list)
    for error in errors:
        by_status[error.status].append(error)
    return {
        status: {
            "description": "\n\n".join(f"`{error.code}`: {error.__doc__}" for error in group),
            "content": {PROBLEM_JSON: {"schema": _schema(ProblemDocument)}},
            **response_headers(
                *(name for error in group for name in error.headers if name in HEADERS)
            ),
        }
        for status, group in sorted(by_status.items())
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
    kinds = {"enum": list(QUESTIONS)}
    for name in ("Job", "JobRequest"):
        schemas[name]["properties"]["kind"] |= kinds
    for operation in (o for methods in document["paths"].values() for o in methods.values()):
        for response in operation["responses"].values():
            response.setdefault("headers", {}).update(response_headers("X-Request-ID")["headers"])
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
        if "$text" in node:
            node["value"] = json.loads(node.pop("$text"))
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            _gather_definitions(child, schemas)
