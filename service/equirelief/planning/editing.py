"""Making one request from another."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import BaseModel

from equirelief.errors import EquiReliefError

Model = TypeVar("Model", bound=BaseModel)


def with_fields(model: Model, **fields: Any) -> Model:
    """A copy. A field that is given as None is left out when the copy is written."""
    copy = model.model_copy(update=fields)
    copy.model_fields_set.difference_update(n for n, value in fields.items() if value is None)
    return copy


def given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def sum_of(amounts: Iterable[dict[str, float] | None]) -> dict[str, float]:
    total: dict[str, float] = defaultdict(float)
    for own in amounts:
        for name, amount in (own or {}).items():
            total[name] += amount
    return dict(total)


@contextmanager
def inside_request() -> Iterator[None]:
    """Point the refusals of a dated plan's request into the field that holds it."""
    try:
        yield
    except EquiReliefError as error:
        faults = [(f"/request{at}", why) for at, why in error.errors]
        lead = "/request" * error.detail.startswith("/")
        raise type(error)(lead + error.detail, faults) from None
