"""The districts of a request, a field at a time."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from equirelief.errors import MAX_REPORTED, InvalidRequestError
from equirelief.model.arrays import BoolArray, FloatArray, IntArray
from equirelief.planning.district_rows import column, given_fields
from equirelief_schemas.problem import CostModel, District


class Columns:
    """The districts' numeric fields as arrays, read only if some district has them."""

    def __init__(self, districts: Sequence[District]) -> None:
        self.districts = districts
        self.given = given_fields(districts)

    def read(self, field: str) -> FloatArray:
        """NaN where absent."""
        if field not in self.given:
            return np.full(len(self.districts), np.nan)
        return np.array(column(self.districts, field), dtype=float)

    def filled(self, field: str, default: float | FloatArray) -> FloatArray:
        values = self.read(field)
        return np.where(np.isnan(values), default, values)

    @cached_property
    def points(self) -> FloatArray:
        """Rows of latitude and longitude; NaN where absent."""
        return np.column_stack([self.read("latitude"), self.read("longitude")])

    def unless_neutral(
        self, field: str, neutral: float, default: float | FloatArray
    ) -> FloatArray | None:
        """None if the field changes nothing, which keeps the problem on the fast path."""
        if field not in self.given and default is neutral:
            return None
        values = self.filled(field, default)
        return None if (values == neutral).all() else values


def refuse_where(faulty: BoolArray, field: str, detail: str) -> None:
    if faulty.any():
        rows = np.flatnonzero(faulty)
        errors = [(f"/districts/{k}/{field}", detail) for k in rows[:MAX_REPORTED]]
        raise InvalidRequestError.of(errors, rows.size)


def order_by_id(districts: Sequence[District]) -> IntArray:
    """A search that takes the districts in this order cannot depend on the order of their rows."""
    return np.array(sorted(range(len(districts)), key=lambda k: districts[k].id))


def depot_points(model: CostModel) -> FloatArray:
    """Rows of latitude and longitude."""
    return np.array([(d.latitude, d.longitude) for d in model.depots or ()]).reshape(-1, 2)
