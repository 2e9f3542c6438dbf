"""Validation that stops at the first few faults of every list and object.

Pydantic builds every error before it raises, and two million bad cells would take gigabytes. Here
a model's own schema is rebuilt so that a list stops at its first fault, and is taken up again after
it only until there are enough to report. What is valid is still read once, in compiled code.
"""

import warnings
from collections.abc import Callable
from functools import cache, partial
from itertools import islice
from typing import Any, TypeVar, cast

from pydantic import VERSION, TypeAdapter
from pydantic_core import (
    ErrorDetails,
    InitErrorDetails,
    PydanticCustomError,
    SchemaError,
    SchemaValidator,
    ValidationError,
    core_schema,
)

from equirelief.errors import MAX_REPORTED

_Value = TypeVar("_Value")

#: The keys of a schema that hold other schemas. The rest may hold anything, such as a default.
_PARTS = {"schema", "items_schema", "values_schema", "definitions", "choices", "steps"}
_PARTS |= {"fields", "lax_schema", "strict_schema", "json_schema", "python_schema"}
_MOST_KEYS = 4 * MAX_REPORTED
#: After a fault in an object. Copying millions of keys for each fault would take seconds.
_KEYS_READ_ON = 10_000


def validate_briefly(kind: type[_Value], data: Any, *, by_name: bool | None = None) -> _Value:
    """As Pydantic would, but an error may lack the later of many faults."""
    return cast(_Value, _validator(kind).validate_python(data, by_name=by_name))  # type: ignore[arg-type]


def faults_of(error: ValidationError) -> list[ErrorDetails]:
    return error.errors(include_url=False, include_context=False, include_input=False)


@cache
def _validator(kind: type[Any]) -> SchemaValidator:
    schema = TypeAdapter(kind).core_schema
    try:
        return SchemaValidator(_rebuilt(schema), _use_prebuilt=False)
    except (TypeError, SchemaError):  # The argument is private, and a later Pydantic may lack it.
        warnings.warn(
            f"With Pydantic {VERSION}, a large bad request may take much memory to refuse.",
            RuntimeWarning,
            stacklevel=1,
        )
        return SchemaValidator(schema)


def _rebuilt(schema: Any) -> Any:
    if isinstance(schema, list | tuple):
        return type(schema)(map(_rebuilt, schema))
    if not isinstance(schema, dict):
        return schema
    if not isinstance(kind := schema.get("type"), str):  # Fields or choices, by name.
        return {name: _rebuilt(part) for name, part in schema.items()}
    own: Any = {key: _rebuilt(part) if key in _PARTS else part for key, part in schema.items()}
    if kind in ("list", "dict"):
        ref = own.pop("ref", None)
        return core_schema.no_info_wrap_validator_function(
            _resumed, own | {"fail_fast": True}, ref=ref
        )
    if kind in ("model-fields", "typed-dict"):
        names = {field.get("validation_alias", name) for name, field in own["fields"].items()}
        trim = partial(_with_few_unknown, names | own["fields"].keys())
        return core_schema.no_info_before_validator_function(trim, own, ref=own.pop("ref", None))
    return own


def _with_few_unknown(known: set[str], value: Any) -> Any:
    if type(value) is not dict or len(value) <= _MOST_KEYS:
        return value
    unknown = islice((key for key in value if key not in known), MAX_REPORTED + 1)
    return {key: value[key] for key in (*(known & value.keys()), *unknown)}


def _resumed(value: Any, validate: Callable[[Any], Any]) -> Any:
    try:
        return validate(value)
    except ValidationError as error:
        if type(value) not in (list, dict) or not (found := faults_of(error))[0]["loc"]:
            raise
    faults = list[ErrorDetails]()
    keys: Any = list(value) if isinstance(value, dict) else range(len(value))
    rest, done = value, 0
    while found and found[0]["loc"] and len(faults) <= MAX_REPORTED:
        at = found[0]["loc"][0]
        if isinstance(value, dict):
            faults += found
            done = keys.index(at, done) + 1 if at in rest else len(keys)
            rest = {key: value[key] for key in keys[done : done + _KEYS_READ_ON]}
        else:
            faults += [f | {"loc": (done + int(at), *f["loc"][1:])} for f in found]
            done += int(at) + 1
            rest = value[done:]
        try:
            validate(rest)
            break
        except ValidationError as error:
            found = faults_of(error)
    details = [
        InitErrorDetails(type=PydanticCustomError(f["type"], f["msg"]), loc=f["loc"], input=None)
        for f in faults[: MAX_REPORTED + 1]
    ]
    raise ValidationError.from_exception_data("input", details)
