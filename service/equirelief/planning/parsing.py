"""From bytes to a validated request, with errors that point at the field."""

import codecs
import difflib
from functools import cache
from typing import Any, TypeVar

import pydantic_core
from pydantic import BaseModel, ValidationError

from equirelief.errors import (
    MAX_REPORTED,
    InvalidRequestError,
    MalformedJsonError,
    TooLargeError,
    json_pointer,
)
from equirelief.planning.district_rows import validate_lean
from equirelief.planning.first_faults import faults_of, validate_briefly
from equirelief.runtime.limits import Limits
from equirelief_schemas.deprivation import CURVE_KINDS

Model = TypeVar("Model", bound=BaseModel)

#: A district with every field and every resource has 24 values. An object, such as a stop,
#: takes a kilobyte once it is a model.
_PER_DISTRICT = {"values": (b",[{", 30), "objects": (b"{", 5)}
_PAST_VISITS_PER_DISTRICT = 2
_BESIDE_DISTRICTS = 100_000
_GZIP_MARK = b"\x1f\x8b"


def parse(model: type[Model], body: bytes, limits: Limits, *, lean: bool = False) -> Model:
    """Read a JSON request body. ``lean_rows`` says what a ``lean`` request is for."""
    return validate(model, decode(body, limits), limits, lean=lean)


def decode_trusted(model: type[Model], body: bytes, *, lean: bool = False) -> Model:
    """Read a request that was accepted earlier, perhaps under other limits."""
    if lean:
        return validate_lean(model, pydantic_core.from_json(body, cache_strings="keys"))
    return model.model_validate_json(body)


def decode(body: bytes, limits: Limits) -> Any:
    """JSON to Python. NaN and infinity get through, so that validation can say where they are."""
    if body.startswith(_GZIP_MARK):
        raise MalformedJsonError.at(
            "", "The body is gzip. Unpack it, or send it with the header Content-Encoding: gzip."
        )
    if body.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # Windows PowerShell's files.
        try:
            body = body.decode("utf-16").encode()
        except UnicodeError as error:
            raise MalformedJsonError.at("", f"The body is not valid UTF-16: {error}") from None
    # A body of tiny values takes many times its size in memory, so count before parsing.
    for what, (marks, each) in _PER_DISTRICT.items():
        most = each * limits.max_districts + _BESIDE_DISTRICTS
        if len(body) > most and sum(map(body.count, marks)) > most:
            raise TooLargeError.at(
                "",
                f"The body has more than {most:,} JSON {what}, which is more than the limit of "
                f"{limits.max_districts:,} districts can need (EQUIRELIEF_MAX_DISTRICTS).",
            )
    try:
        return pydantic_core.from_json(body.removeprefix(codecs.BOM_UTF8), cache_strings="keys")
    except ValueError as error:
        cause = str(error).replace("recursion limit exceeded", "it is nested too deeply")
        raise MalformedJsonError.at("", f"The body is not valid UTF-8 JSON: {cause}.") from None


def validate(model: type[Model], data: Any, limits: Limits, *, lean: bool = False) -> Model:
    """Check decoded JSON against a request model."""
    districts = data.get("districts") if isinstance(data, dict) else None
    if isinstance(districts, list) and len(districts) > limits.max_districts:
        raise TooLargeError.at(
            "/districts",
            f"{len(districts):,} districts are more than the limit of {limits.max_districts:,} "
            "(EQUIRELIEF_MAX_DISTRICTS).",
        )
    _check_history(data, limits)
    try:
        return validate_lean(model, data) if lean else validate_briefly(model, data, by_name=False)
    except ValidationError as error:
        faults = faults_of(error)
    # A misspelt field also leaves a required one missing. The misspelling is the cause.
    faults.sort(key=lambda fault: fault["type"] != "extra_forbidden")
    described = [_describe(model, fault) for fault in faults[:MAX_REPORTED]]
    raise InvalidRequestError.of(described, len(faults), at_least=len(faults) > MAX_REPORTED)


def _check_history(data: Any, limits: Limits) -> None:
    path = ["request"] * (isinstance(data, dict) and "request" in data) + ["history", "visits"]
    for name in path:
        data = data.get(name) if isinstance(data, dict) else None
    most = _PAST_VISITS_PER_DISTRICT * limits.max_districts + _BESIDE_DISTRICTS
    if isinstance(data, list) and len(data) > most:
        raise TooLargeError.at(
            json_pointer(*path),
            f"{len(data):,} past visits are more than the limit of {most:,} "
            "(EQUIRELIEF_MAX_DISTRICTS). Report on the earlier days, and then leave them out.",
        )


def _describe(model: type[BaseModel], fault: pydantic_core.ErrorDetails) -> tuple[str, str]:
    location = fault["loc"]
    path = [
        part if isinstance(part, int) else part[:300]
        for before, part in zip((None, *location), location, strict=False)
        if part != "[key]" and not (before == "deprivation" and part in CURVE_KINDS)
    ]
    message = fault["msg"].removeprefix("Value error, ")
    if path in (["supplies"], ["cover_days"]) and fault["type"] == "extra_forbidden":
        message = (
            "Only a dated plan (dispatch) delivers supplies. In this question a visit clears all "
            "need, whatever it brings: leave the field out, or ask dispatch."
        )
    elif fault["type"] == "extra_forbidden":
        others = _field_names(model) - {path[-1]}
        similar = difflib.get_close_matches(str(path[-1]), others, n=1, cutoff=0.75)
        message = f"Unknown field. Did you mean '{similar[0]}'?" if similar else "Unknown field"
    elif fault["type"] == "model_type":
        message = "Input should be a JSON object"
    return json_pointer(*path), message


@cache
def _field_names(model: type[BaseModel]) -> frozenset[str]:
    schema = model.model_json_schema()
    parts = [schema, *schema.get("$defs", {}).values()]
    return frozenset(name for part in parts for name in part.get("properties", ()))
