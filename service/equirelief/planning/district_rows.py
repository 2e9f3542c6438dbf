"""A request whose districts are kept as columns. Its answer then holds lean rows as well."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, NotRequired, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, with_config
from typing_extensions import TypedDict

from equirelief.planning.first_faults import validate_briefly
from equirelief.runtime.lean_rows import Rows
from equirelief_schemas.problem import District

Model = TypeVar("Model", bound=BaseModel)

_ROWS_IN_A_BATCH = 1000


class DistrictRows(Rows[District]):
    """Validated districts, with a list for each field that any of them has."""

    def __init__(self, rows: list[Any]) -> None:
        """Validates a batch at a time, so that there is never a second copy of all the rows."""
        self._size = len(rows)
        self.columns: dict[str, list[Any]] = {}
        for first in range(0, len(rows), _ROWS_IN_A_BATCH):
            batch = validate_briefly(_plain_rows(), rows[first : first + _ROWS_IN_A_BATCH])
            for field in set().union(*batch) - self.columns.keys():
                self.columns[field] = [None] * first
            for field, values in self.columns.items():
                values += [row.get(field) for row in batch]

    def __len__(self) -> int:
        return self._size

    def row(self, index: int) -> District:
        values = ((field, column[index]) for field, column in self.columns.items())
        return District.model_validate({f: value for f, value in values if value is not None})


def column(districts: Sequence[District], field: str) -> list[Any]:
    """One field of every district; None where it is absent."""
    if isinstance(districts, DistrictRows):
        return districts.columns.get(field) or [None] * len(districts)
    return list(map(attrgetter(field), districts))


def given_fields(districts: Sequence[District]) -> set[str]:
    if isinstance(districts, DistrictRows):
        return set(districts.columns)
    return set().union(*(district.model_fields_set for district in districts))


def validate_lean(model: type[Model], data: Any) -> Model:
    """Like ``model.model_validate``, and by the same rules, but with no model for each district."""
    rows = data.get("districts") if isinstance(data, dict) else None
    if isinstance(rows, list):
        with suppress(ValidationError):
            request = validate_briefly(model, data | {"districts": rows[:1]}, by_name=False)
            return request.model_copy(update={"districts": DistrictRows(rows)})
    return validate_briefly(model, data, by_name=False)  # For the errors of the whole request.


@cache
def _plain_rows() -> type[list[dict[str, Any]]]:
    """The rules of :class:`District`, for plain dicts."""
    fields: dict[str, Any] = {}
    for name, field in District.model_fields.items():
        kind: Any = Annotated[field.annotation, *field.metadata, None]
        fields[name] = kind if field.is_required() else NotRequired[kind]
    row: Any = with_config(ConfigDict(extra="forbid"))(TypedDict("District", fields))  # type: ignore[operator]
    return list[row]
