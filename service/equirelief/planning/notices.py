"""Warnings that name districts."""

from collections.abc import Sequence

import numpy as np

from equirelief.model.arrays import BoolArray
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District

_NAMED_IN_A_MESSAGE = 5


def label(district: District) -> str:
    """What to call a district in a message."""
    return district.name or district.id


def notice(code: str, template: str, districts: Sequence[District], concerned: BoolArray) -> Notice:
    """A warning about some districts, the first few of which fill the ``{}`` of ``template``."""
    chosen = [districts[k] for k in np.flatnonzero(concerned).tolist()]
    names = ", ".join(map(label, chosen[:_NAMED_IN_A_MESSAGE]))
    if len(chosen) > _NAMED_IN_A_MESSAGE:
        names += f" and {len(chosen) - _NAMED_IN_A_MESSAGE:,} more"
    return Notice(code=code, message=template.format(names), districts=[d.id for d in chosen])
