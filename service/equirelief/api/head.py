"""HEAD, for every route that has GET."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class _HeadersSent(BaseException):
    """Ends a response whose body nobody wants. A stream of events would otherwise never end."""


class AnswerHead:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "HEAD":
            return await self.app(scope, receive, send)

        async def without_body(message: Message) -> None:
            if message["type"] == "http.response.start":
                return await send(message)
            await send({"type": "http.response.body"})
            raise _HeadersSent

        as_get = {**scope, "method": "GET"}
        try:
            await self.app(as_get, receive, without_body)
        except* _HeadersSent:
            pass
        finally:
            scope["route"] = as_get.get("route")  # For the log and the metrics.
        return None
