"""Every error leaves as an RFC 9457 problem document."""

import logging
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import compile_path
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from equirelief.errors import EquiReliefError, InvalidRequestError
from equirelief_schemas.errors import ProblemDocument

PROBLEM_JSON = "application/problem+json"
_CLIENT_LEFT = 499  # As nginx has it. Only the log and the metrics see it.

logger = logging.getLogger(__name__)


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
                    headers["Allow"] = ", ".join(methods).upper().replace("GET", "GET, HEAD")
        return _respond(document, headers)

    @app.exception_handler(ClientDisconnect)
    async def abandoned(_: Request, __: ClientDisconnect) -> Response:
        return Response(status_code=_CLIENT_LEFT)


class AnswerCrashes:
    """Starlette's own handler stands outside all middleware, so its 500 lacks their headers."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_begun = False

        async def watched(message: Message) -> None:
            nonlocal has_begun
            has_begun = True
            await send(message)

        try:
            await self.app(scope, receive, watched)
        except Exception:
            if has_begun or scope["type"] != "http":
                raise
            fields = {"request_id": scope.get("request_id")}
            logger.exception("A request has failed", extra={"fields": fields})
            error = EquiReliefError("The service failed; its log has the cause.")
            await problem_response(error)(scope, receive, send)
