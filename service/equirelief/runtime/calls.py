"""One call of the client: when it is tried again, and what its answer means.

A gateway may stand between, and answer in the server's place.
"""

import contextlib
import re
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

import httpx
from pydantic import BaseModel, ValidationError

from equirelief.errors import BusyError, EquiReliefError, UnavailableError, error_with_code
from equirelief.tables.errors import NeedsOptionError
from equirelief_schemas.errors import ProblemDocument
from equirelief_schemas.imports import ImportQuestion
from equirelief_schemas.service import Readiness

Model = TypeVar("Model", bound=BaseModel)

_SECONDS_WITHOUT_ADVICE = 1.0
_LONGEST_RETRY_SECONDS = 120.0
#: These say that nothing was done. After a 502 or a 504 it may have been.
_TURNED_AWAY = 429, 503
_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype html|html)", re.IGNORECASE)
_ADVICE = "Check base_url, and whether a gateway wants you to sign in."


class Caller:
    """Sends to the routes below ``/v1``."""

    def __init__(self, http: httpx.Client, retries: int) -> None:
        self._http, self._retries = http, retries

    def read(self, model: type[Model], method: str, path: str, **options: Any) -> Model:
        try:
            return model.model_validate_json(self.send(method, path, **options))
        except ValidationError as error:
            raise EquiReliefError(f"The answer is not a {model.__name__}. {_ADVICE}") from error

    def send(
        self,
        method: str,
        path: str,
        *,
        repeatable: bool = False,
        until: float | None = None,
        **options: Any,
    ) -> bytes:
        """A ``repeatable`` call does no harm if it arrives twice, as a GET or a DELETE never does.

        One that is part of a wait ``until`` some time obeys any ``Retry-After`` within that.
        """
        repeatable |= method in ("GET", "DELETE")
        retries, may_be_done = self._retries, False
        while True:
            try:
                response = self._http.request(method, f"v1/{path}", **options)
            except httpx.RequestError as error:
                is_slow = isinstance(error, httpx.ReadTimeout)
                if not (retries > 0 and (repeatable or (is_slow and self._is_compiling()))):
                    raise UnavailableError(f"The server did not answer: {error!r}") from error
                wait, may_be_done = _SECONDS_WITHOUT_ADVICE, True
            else:
                if response.is_success:
                    return _content(response, options.get("params", {}).get("format", "json"))
                status, wait = response.status_code, _advised_wait(response)
                document = _document(response)
                if (method, status) == ("DELETE", 404) and document and may_be_done:
                    return b""
                is_lost = status in (502, 504) and not document
                passing = status in _TURNED_AWAY or (is_lost and repeatable)
                is_soon = wait <= _LONGEST_RETRY_SECONDS or until is not None
                if not (passing and retries > 0 and is_soon):
                    raise _refusal(response, document)
                may_be_done |= status != 429  # Even our own 503 may follow a slow commit.
            if until is not None and wait > until - time.monotonic():
                raise TimeoutError("The server could not be asked again in time.")
            retries -= 1
            time.sleep(wait)

    def _is_compiling(self) -> bool:
        """On its first start, a server on a slow machine may be silent for long."""
        with contextlib.suppress(httpx.RequestError, ValidationError):
            return bool(Readiness.model_validate_json(self._http.get("readyz").content).compiling)
        return False


def _content(response: httpx.Response, format: str) -> bytes:
    kind = response.headers.get("Content-Type", "").partition(";")[0].strip().lower()
    if kind in ("text/html", "application/xhtml+xml") or _WEB_PAGE.match(response.content):
        raise EquiReliefError(f"A web page came back in place of the answer. {_ADVICE}")
    is_other = kind == "application/json" and not format.endswith("json")
    if is_other or (format == "xlsx" and not response.content.startswith(b"PK")):
        raise EquiReliefError(f"What came back is not the {format} file. {_ADVICE}")
    return response.content


def _advised_wait(response: httpx.Response) -> float:
    """``Retry-After`` in seconds. A gateway may give it as a date."""
    advice = response.headers.get("Retry-After", "")
    if advice.isdecimal():
        return float(advice)
    try:
        return max(0.0, (parsedate_to_datetime(advice) - datetime.now(UTC)).total_seconds())
    except (TypeError, ValueError):
        return _SECONDS_WITHOUT_ADVICE


def _document(response: httpx.Response) -> ProblemDocument | None:
    """None for a gateway's own page."""
    try:
        return ProblemDocument.model_validate_json(response.content)
    except ValidationError:
        return None


def _refusal(response: httpx.Response, document: ProblemDocument | None) -> EquiReliefError:
    if document and document.code == NeedsOptionError.code:
        return NeedsOptionError.from_question(ImportQuestion.model_validate_json(response.content))
    if document and response.status_code != 429:
        return error_of(document, "/v1/jobs" in response.url.path)
    said = f"The server answered {response.status_code} {response.reason_phrase}"
    if target := response.next_request:
        return EquiReliefError(f"{said}, and points to {str(target.url)[:500]}. {_ADVICE}")
    if response.status_code == 429:
        return BusyError(f"{said}. Try again in {_advised_wait(response):,.0f} s.")
    kind = UnavailableError if response.status_code in (502, 503, 504) else EquiReliefError
    return kind(f"{said}.")


def error_of(document: ProblemDocument, is_of_job: bool = True) -> EquiReliefError:
    """The error that the server raised, pointing into the request as the caller wrote it."""
    faults = [
        (fault.pointer.removeprefix("/request"), fault.detail)
        if is_of_job and f"{fault.pointer}/".startswith("/request/")
        else (fault.pointer, fault.detail)
        for fault in document.errors
    ]
    return error_with_code(document.code)(document.detail, faults)
