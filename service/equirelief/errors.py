"""Every refusal that a user can meet, whether over HTTP, in a job or on the command line."""

from collections.abc import Iterable
from http import HTTPStatus
from itertools import islice
from typing import Any, ClassVar, Self

from equirelief_schemas.errors import FieldError, ProblemDocument

MAX_REPORTED = 50

_BY_CODE: dict[str, type["EquiReliefError"]] = {}


class EquiReliefError(Exception):
    """An error with a stable code. ``errors`` pairs JSON Pointers with what is wrong there.

    Each subclass's docstring describes it in the OpenAPI document.
    """

    status: ClassVar[int] = 500
    code: ClassVar[str] = "internal_error"
    headers: ClassVar[dict[str, str]] = {}

    def __init__(self, detail: str, errors: Iterable[tuple[str, str]] = ()) -> None:
        super().__init__(detail)
        self.detail = detail
        self.errors = list(islice(errors, MAX_REPORTED))

    def __init_subclass__(cls) -> None:
        _BY_CODE.setdefault(cls.code, cls)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.detail, self.errors)

    @classmethod
    def at(cls, pointer: str, detail: str) -> Self:
        """An error with one field at fault."""
        return cls.of([(pointer, detail)])

    @classmethod
    def of(
        cls, errors: list[tuple[str, str]], count: int | None = None, at_least: bool = False
    ) -> Self:
        """An error that is summed up by the first of ``count`` faults, or of ``at_least`` those."""
        pointer, detail = errors[0]
        more = (count or len(errors)) - 1
        summary = f"{pointer}: {detail}" if pointer else detail
        others = f" (and {'at least ' if at_least else ''}{more:,} more)" if more else ""
        return cls(summary + others, errors)

    @classmethod
    def raise_any(cls, faults: Iterable[tuple[str, str]]) -> None:
        """Refuse if there are faults, without making more of them than are reported."""
        if first := list(islice(faults, MAX_REPORTED + 1)):
            raise cls.of(first, at_least=len(first) > MAX_REPORTED)

    def document(self) -> ProblemDocument:
        return ProblemDocument(
            type="about:blank",
            title=HTTPStatus(self.status).phrase,
            status=self.status,
            code=self.code,
            detail=self.detail,
            errors=[FieldError(pointer=pointer, detail=detail) for pointer, detail in self.errors],
        )


class MalformedJsonError(EquiReliefError):
    """The body is not JSON."""

    status, code = 400, "malformed_json"


class UnauthorizedError(EquiReliefError):
    """The server wants an API key, and none of its keys was sent."""

    status, code = 401, "unauthorized"
    headers: ClassVar[dict[str, str]] = {"WWW-Authenticate": "Bearer"}


class NotFoundError(EquiReliefError):
    """Nothing has that address."""

    status, code = 404, "not_found"


class UploadStalledError(EquiReliefError):
    """The body stopped arriving."""

    status, code = 408, "upload_stalled"
    headers: ClassVar[dict[str, str]] = {"Connection": "close"}


class KeyReusedError(EquiReliefError):
    """The Idempotency-Key belongs to a job with another body."""

    status, code = 409, "idempotency_key_reused"


class NoResultError(EquiReliefError):
    """The job has not succeeded."""

    status, code = 409, "no_result"


class TooLargeError(EquiReliefError):
    """The request is over a limit, which the error names."""

    status, code = 413, "too_large"


class OutOfMemoryError(TooLargeError):
    """The request is within the limits, but this server has too little memory for it."""

    code = "out_of_memory"


class UnsupportedEncodingError(EquiReliefError):
    """The body has a Content-Encoding other than gzip."""

    status, code = 415, "unsupported_encoding"


class InvalidRequestError(EquiReliefError):
    """A field is missing, unknown, or has a value that it cannot have."""

    status, code = 422, "invalid_request"


class UnreadableRoadsError(EquiReliefError):
    """The road file is damaged, has no roads, is not in degrees, or is of no kind that is read."""

    status, code = 422, "unreadable_roads"


class UnsupportedByMethodError(EquiReliefError):
    """The chosen method cannot honour a field; the error names one that can."""

    status, code = 422, "unsupported_by_method"


class InfeasibleError(EquiReliefError):
    """The guarantees need more than a limit allows."""

    status, code = 422, "infeasible"


class UnreachableTargetError(EquiReliefError):
    """No plan meets the target; the error names the best value reachable."""

    status, code = 422, "unreachable_target"


class NoCalendarFoundError(EquiReliefError):
    """Nothing was found that keeps the daily cap, or the pins, though something may exist."""

    status, code = 422, "none_found"


class NumbersOutOfRangeError(EquiReliefError):
    """The plan's numbers are too large or too small to represent."""

    status, code = 422, "out_of_range"


class UnavailableError(EquiReliefError):
    """The service is starting, stopping, or has lost a process. Retry after `Retry-After`."""

    status, code = 503, "unavailable"
    headers: ClassVar[dict[str, str]] = {"Retry-After": "2"}


class BusyError(UnavailableError):
    """Every solver is busy and the waiting line is full. Retry after `Retry-After`."""

    code = "busy"


class ProcessDiedError(UnavailableError):
    """The process that ran the request died. Retry after `Retry-After`."""

    code = "process_died"


class DeadlineExceededError(EquiReliefError):
    """There was no answer by the deadline. Submit the work as a job."""

    status, code = 504, "deadline_exceeded"


class StoreFullError(EquiReliefError):
    """The job store has reached its limit. Delete jobs, or wait until some expire."""

    status, code = 507, "store_full"


def error_with_code(code: str) -> type[EquiReliefError]:
    """The class that raises ``code``, or the base class for a code from a newer server."""
    return _BY_CODE.get(code, EquiReliefError)


def json_pointer(*parts: str | int) -> str:
    return "".join("/" + str(part).replace("~", "~0").replace("/", "~1") for part in parts)
