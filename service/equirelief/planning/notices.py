"""Warnings that name districts."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from equirelief.model.arrays import BoolArray
from equirelief.planning.district_rows import column
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District

_NAMED_IN_A_MESSAGE = 5


def label(district: District) -> str:
    """What to call a district in a message."""
    return district.name or district.id


def listed(districts: Sequence[District], concerned: BoolArray) -> str:
    """The names of the first few, and how many more there are."""
    rows = np.flatnonzero(concerned)
    names = ", ".join(label(districts[k]) for k in rows[:_NAMED_IN_A_MESSAGE].tolist())
    more = rows.size - _NAMED_IN_A_MESSAGE
    return f"{names} and {more:,} more" if more > 0 else names


def notice(
    code: str, template: str, districts: Sequence[District], concerned: BoolArray, **names: object
) -> Notice:
    """A warning about some districts, the first few of which fill the ``{}`` of ``template``.

    Any other text from a user goes in through ``names``.
    """
    ids = list(compress(column(districts, "id"), concerned.tolist()))
    message = template.format(listed(districts, concerned), **names)
    return Notice(code=code, message=message, districts=ids)


def above_half(inequity_aversion: float) -> Notice:
    return Notice(
        code="lambda_above_half",
        message=f"λ = {inequity_aversion:.4g} is above 0.5, where a plan can score better by "
        "making the best-off sites worse off while helping nobody.",
    )
