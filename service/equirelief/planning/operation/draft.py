"""A request in the making, which remembers what was guessed."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from equirelief.errors import InvalidRequestError
from equirelief.planning.editing import given, with_fields
from equirelief.planning.notices import notice
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District
from equirelief_schemas.suggest import SuggestRequest

_Value = TypeVar("_Value")
#: These may be large, and are handed on as the models that they are.
_WHOLE = {"districts", "travel", "history", "what_if"}


class Draft:
    def __init__(self, asked: SuggestRequest) -> None:
        self.body = asked.model_dump(
            exclude_unset=True, exclude_none=True, exclude={"means", *_WHOLE}
        )
        self.body |= given(**{name: getattr(asked, name) for name in _WHOLE})
        self.districts: list[District] = list(asked.districts)
        self.suggested: list[str] = []
        self.warnings: list[Notice] = []

    def guess(self, pointer: str, value: _Value) -> _Value:
        """Fill in a field unless it was given, and return what it now holds."""
        *parents, field = pointer.split("/")[1:]
        if parents[:1] == ["districts"]:
            k = int(parents[1])
            self.districts[k] = with_fields(self.districts[k], **{field: value})
            self.suggested.append(pointer)
            return value
        holder: Any = self.body
        for name in parents:
            holder = holder[int(name)] if name.isdecimal() else holder.setdefault(name, {})
        if holder.get(field) in (None, []):
            holder[field] = value
            self.suggested.append(pointer)
        found: _Value = holder[field]
        return found

    def keep(self, can_be_planned: Callable[[District], bool], lacking: str) -> None:
        """Leave out the districts that these means cannot place or price."""
        kept = [district for district in self.districts if can_be_planned(district)]
        if not any(district.beneficiaries for district in kept):
            detail = f"No district with people has {lacking}, which these means need."
            raise InvalidRequestError.at("/districts", detail)
        if out := [district for district in self.districts if not can_be_planned(district)]:
            message = (
                f"The request leaves out {{}}, with {sum(d.beneficiaries for d in out):,.0f} "
                f"people, for lack of {lacking}. Add those, or plan by visits a day."
            )
            self.warnings.append(notice("left_out", message, out, np.ones(len(out), dtype=bool)))
        self.districts = kept

    def request(self, **changes: Any) -> DispatchRequest:
        return DispatchRequest.model_validate(
            given(**self.body | {"districts": self.districts} | changes)
        )
