"""Request ids, the access log and Prometheus metrics."""

import logging
import re
import time
import uuid

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 30.0)
_REQUEST_ID = re.compile(r"[\w.:-]{1,128}", re.ASCII)

logger = logging.getLogger("equirelief.access")


class Metrics:
    """Labels name operations and never paths, so there are only ever a few."""

    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.requests = Counter(
            "equirelief_requests", "Requests answered.", ["operation", "status"], registry=registry
        )
        self.request_seconds = Histogram(
            "equirelief_request_seconds",
            "Time to answer.",
            ["operation"],
            buckets=_BUCKETS,
            registry=registry,
        )
        self.solve_seconds = Histogram(
            "equirelief_solve_seconds",
            "Time in the solver pool, waiting included.",
            buckets=_BUCKETS,
            registry=registry,
        )
        self.pool = Gauge(
            "equirelief_pool", "The solver pool's size, and its calls.", ["of"], registry=registry
        )
        self.held_bytes = Gauge(
            "equirelief_held_bytes", "Large request bodies held in memory.", registry=registry
        )
        self.jobs = Gauge(
            "equirelief_jobs",
            "Unfinished jobs; absent if the store is down.",
            ["status"],
            registry=registry,
        )


class Observe:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self.app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        given = Headers(scope=scope).get("x-request-id", "")
        request_id = given if _REQUEST_ID.fullmatch(given) else uuid.uuid4().hex
        scope["request_id"] = request_id
        began, status = time.perf_counter(), 500

        async def with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", request_id.encode())]
            await send(message)

        try:
            return await self.app(scope, receive, with_id)
        finally:
            seconds = time.perf_counter() - began
            operation = getattr(scope.get("route"), "name", "none")
            self._metrics.requests.labels(operation, status).inc()
            self._metrics.request_seconds.labels(operation).observe(seconds)
            fields = {
                "request_id": request_id,
                "method": scope["method"],
                "path": scope["path"],
                "status": status,
                "seconds": round(seconds, 6),
                "client": (scope.get("client") or [None])[0],
            }
            level = logging.DEBUG if operation in ("healthz", "readyz", "metrics") else logging.INFO
            logger.log(level, "request", extra={"fields": fields})
