"""Every error leaves as an RFC 9457 problem document."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import compile_path

from equirelief.errors import EquiReliefError, InvalidRequestError, MalformedJsonError
from equirelief_schemas.errors import ProblemDocument

PROBLEM_JSON = "application/problem+json"


def problem_response(error: EquiReliefError) -> Response:
    return _respond(error.document(), error.headers)


def _respond(document: ProblemDocument, headers: Mapping[str, str] | None) -> Response:
    return Response(document.model_dump_json(), document.status, headers, PROBLEM_JSON)


def install_error_handlers(app: FastAPI) -> None:
    @app.exception_handler(EquiReliefError)
    async def refused(_: Request, error: EquiReliefError) -> Response:
        return problem_response(error)

    @app.exception_handler(RequestValidationError)
    async def bad_parameter(_: Request, error: RequestValidationError) -> Response:
        faults = [
            ("", f"The {fault['loc'][0]} parameter '{fault['loc'][-1]}': {fault['msg']}")
            for fault in error.errors()
        ]
        return problem_response(InvalidRequestError.of(faults))

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        phrase = HTTPStatus(error.status_code).phrase
        document = ProblemDocument(
            type="about:blank",
            title=phrase,
            status=error.status_code,
            code=phrase.lower().replace(" ", "_"),
            detail=f"{request.method} {request.url.path}: {error.detail}. /docs lists the routes.",
            errors=[],
        )
        headers = dict(error.headers or {})
        if "Allow" in headers:  # Starlette lists only the first route with this path.
            for path, methods in request.app.openapi()["paths"].items():
                if compile_path(path)[0].match(
                    request.url.path.removeprefix(request.scope.get("root_path", ""))
                ):
                    headers["Allow"] = ", ".join(methods).upper()
        return _respond(document, headers)

    @app.exception_handler(ClientDisconnect)
    async def abandoned(_: Request, __: ClientDisconnect) -> Response:
        return problem_response(MalformedJsonError("The connection closed before the body ended."))

    @app.exception_handler(Exception)
    async def crashed(_: Request, __: Exception) -> Response:
        return problem_response(EquiReliefError("The service failed; its log has the cause."))
