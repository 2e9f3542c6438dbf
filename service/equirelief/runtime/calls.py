"""One call of the client: when it is tried again, and what its answer means.

A gateway may stand between, and answer in the server's place.
"""

import contextlib
import re
import time
from datetime import UTC
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

import httpx
from pydantic import BaseModel, ValidationError

from equirelief.errors import (
    BusyError,
    EquiReliefError,
    TooLargeError,
    UnavailableError,
    error_with_code,
)
from equirelief.tables.errors import NeedsOptionError
from equirelief_schemas.errors import ProblemDocument
from equirelief_schemas.imports import ImportQuestion
from equirelief_schemas.service import Readiness

Model = TypeVar("Model", bound=BaseModel)

#: Where a gateway gives no advice, the pause doubles, so that a rate limit's minute can pass.
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 1.0, 30.0
_LONGEST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS_IN_A_WAIT = 120.0, 86_400.0
#: These say that nothing was done.
_TURNED_AWAY = 429, 503
#: After these it may have been. Those from 520 are Cloudflare's.
_LOST = 408, 502, 504, 520, 521, 522, 523, 524
#: A gateway may change the media type, but every file of ours begins so.
_BEGINNINGS = {
    "csv": re.compile(rb"\xef\xbb\xbf"),
    "xlsx": re.compile(rb"PK"),
    "ics": re.compile(rb"BEGIN:VCALENDAR"),
    "gpx": re.compile(rb"<\?xml[^>]*>\s*<gpx"),
    "geojson": re.compile(rb'\s*{\s*"type"\s*:\s*"FeatureCollection"'),
    "json": re.compile(rb"\s*{"),
}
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

        One that is part of a wait ``until`` some time obeys a long ``Retry-After`` within that.
        """
        repeatable |= method in ("GET", "DELETE")
        retries, may_be_done, pause = self._retries, False, _FIRST_PAUSE_SECONDS
        longest = _LONGEST_RETRY_SECONDS if until is None else _LONGEST_RETRY_SECONDS_IN_A_WAIT
        while True:
            try:
                response = self._http.request(method, f"v1/{path}", **options)
            except httpx.RequestError as error:
                is_slow = isinstance(error, httpx.ReadTimeout)
                if not (retries > 0 and (repeatable or (is_slow and self._is_compiling()))):
                    raise UnavailableError(f"The server did not answer: {error!r}") from error
                wait, may_be_done = _FIRST_PAUSE_SECONDS, True
            else:
                if response.is_success:
                    return _content(response, options.get("params", {}).get("format", "json"))
                status, document = response.status_code, _document(response)
                advised = _advised_wait(response)
                wait = pause if advised is None else advised
                pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
                if (method, status) == ("DELETE", 404) and document and may_be_done:
                    return b""
                is_lost = status in _LOST and not document
                passing = status in _TURNED_AWAY or (is_lost and repeatable)
                if not (passing and retries > 0 and wait <= longest):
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
    if response.request.method == "DELETE":
        if response.content:
            raise EquiReliefError(f"What came back does not confirm the deletion. {_ADVICE}")
    elif format in _BEGINNINGS and not _BEGINNINGS[format].match(response.content):
        raise EquiReliefError(f"What came back is not the {format} file. {_ADVICE}")
    return response.content


def _advised_wait(response: httpx.Response) -> float | None:
    """``Retry-After`` in seconds. A gateway may give it as a date."""
    advice = response.headers.get("Retry-After", "")
    if advice.replace(".", "", 1).isdecimal():
        return float(advice)
    try:
        then = parsedate_to_datetime(advice)
    except (ValueError, OverflowError):
        return None
    return max(0.0, then.replace(tzinfo=then.tzinfo or UTC).timestamp() - time.time())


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
    status = response.status_code
    said = f"The server answered {status} {response.reason_phrase}".rstrip()
    if target := response.next_request:
        return EquiReliefError(f"{said}, and points to {str(target.url)[:500]}. {_ADVICE}")
    if status in _TURNED_AWAY + _LOST:
        when = f"in {wait:,.0f} s" if (wait := _advised_wait(response)) else "later"
        return (BusyError if status == 429 else UnavailableError)(f"{said}. Try again {when}.")
    if status == TooLargeError.status:
        return TooLargeError(f"{said}. The limit is a gateway's, and not EquiRelief's.")
    return EquiReliefError(f"{said}. {_ADVICE}" if status < 500 else f"{said}.")


def error_of(document: ProblemDocument, is_of_job: bool = True) -> EquiReliefError:
    """The error that the server raised, pointing into the request as the caller wrote it."""
    faults = [
        (fault.pointer.removeprefix("/request"), fault.detail)
        if is_of_job and f"{fault.pointer}/".startswith("/request/")
        else (fault.pointer, fault.detail)
        for fault in document.errors
    ]
    return error_with_code(document.code)(document.detail, faults)
