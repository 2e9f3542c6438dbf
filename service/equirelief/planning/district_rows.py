"""A request whose districts are kept as columns. Its answer then holds lean rows as well."""

from collections.abc import Sequence
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, NotRequired, TypeVar

from pydantic import BaseModel, ConfigDict, create_model, with_config
from typing_extensions import TypedDict

from equirelief.rows import Rows
from equirelief_schemas.problem import District

Model = TypeVar("Model", bound=BaseModel)


class DistrictRows(Rows[District]):
    """Validated districts, with a list for each field that any of them has."""

    def __init__(self, rows: list[dict[str, Any]]) -> None:
        self._size = len(rows)
        self.columns = {field: [row.get(field) for row in rows] for field in set().union(*rows)}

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
    checked = _with_plain_rows(model).model_validate(data, by_name=False)
    values = dict(checked)
    values["districts"] = DistrictRows(values["districts"])
    return model.model_construct(checked.model_fields_set, **values)


@cache
def _with_plain_rows(model: type[Model]) -> type[Model]:
    fields: dict[str, Any] = {}
    for name, field in District.model_fields.items():
        kind: Any = Annotated[field.annotation, *field.metadata, None]
        fields[name] = kind if field.is_required() else NotRequired[kind]
    row: Any = with_config(ConfigDict(extra="forbid"))(TypedDict("District", fields))  # type: ignore[operator]
    districts = (list[row], model.model_fields["districts"])
    return create_model(model.__name__, __base__=model, districts=districts)
