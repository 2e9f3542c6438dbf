"""Which rows of a new round are districts that the operation already knows."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from equirelief.errors import InvalidRequestError, json_pointer
from equirelief.model.geography import EARTH_RADIUS_KM, on_unit_sphere
from equirelief.planning.columns import Columns
from equirelief.planning.dispatch.matrix_labels import plain_label
from equirelief.planning.notices import label
from equirelief_schemas.advance import Doubt
from equirelief_schemas.problem import District

#: Two surveys put one site this far apart at most, and two sites are seldom nearer than the second.
_NEAR_KM, _SAME_SPOT_KM = 2.0, 0.1
_ALIKE, _NEIGHBOURS, _NAMESAKES = 0.8, 5, 20


class _Site(NamedTuple):
    district: District
    name: str
    point: tuple[float, ...] | None


class _Evidence(NamedTuple):
    """Pairs are taken in this order. Those from ``_APART`` on are only reported."""

    rank: int
    km: float
    words: str = ""


_APART = 6
#: The ranks of pairs whose names agree, and whose places do not differ.
_BY_NAME = 0, 1, 3


def match(
    old: list[District], new: list[District], same: Mapping[str, str | None]
) -> tuple[dict[str, District], list[Doubt]]:
    """The old district for each new id that has one, and the pairs that a person should check."""
    twins, before, after = _settled(old, new, same), _sites(old), _sites(new)
    taken, doubts, doubted = {twin.id for twin in twins.values()}, [], set()
    pairs = [
        (evidence, k, n)
        for k, n in _candidates(before, after)
        if new[n].id not in same and (evidence := _compare(before[k], after[n]))
    ]
    rivals: dict[tuple[str, int, _Evidence], int] = defaultdict(int)
    for evidence, k, n in pairs:
        rivals["old", k, evidence] += 1
        rivals["new", n, evidence] += 1
    for evidence, k, n in sorted(pairs):
        if old[k].id in taken or new[n].id in twins or n in doubted:
            continue
        is_alone = rivals["old", k, evidence] == rivals["new", n, evidence] == 1
        if is_matched := is_alone and evidence.rank < _APART:
            twins[new[n].id] = old[k]
            taken.add(old[k].id)
        else:
            doubted.add(n)
        if words := evidence.words if is_alone else "cannot be told from others of that name":
            message = (
                f"'{label(new[n])}' and the earlier '{label(old[k])}' {words}. They were taken to "
                f"be {'the same' if is_matched else 'two districts'}."
            )
            doubts.append(
                Doubt(id=new[n].id, old_id=old[k].id, matched=is_matched, message=message)
            )
    for evidence, k, n in sorted(pairs):
        if evidence.rank in _BY_NAME and old[k].id in taken and new[n].id not in twins:
            message = (
                f"'{label(new[n])}' is like the earlier '{label(old[k])}', which another row "
                "stands for. It was taken to be new: check that its people are not counted twice."
            )
            if n not in doubted:
                doubts.append(Doubt(id=new[n].id, old_id=old[k].id, matched=False, message=message))
            doubted.add(n)
    return twins, doubts


def _settled(
    old: list[District], new: list[District], same: Mapping[str, str | None]
) -> dict[str, District]:
    left, ids, twins = {d.id: d for d in old}, {d.id for d in new}, {}
    for id, old_id in same.items():
        if id not in ids:
            raise InvalidRequestError.at(json_pointer("same", id), "The new round has no such id.")
        if old_id is not None:
            if old_id not in left:
                detail = f"The old list has no id '{old_id}', or it is given twice."
                raise InvalidRequestError.at(json_pointer("same", id), detail)
            twins[id] = left.pop(old_id)
    return twins


def _sites(districts: list[District]) -> list[_Site]:
    """A table with no ids has its names as ids."""
    points = on_unit_sphere(Columns(districts).points).tolist()
    return [
        _Site(
            district,
            " ".join(re.sub(r"[-_.,;:/()'\"]", " ", plain_label(label(district))).split()),
            None if math.isnan(point[0]) else tuple(point),
        )
        for district, point in zip(districts, points, strict=True)
    ]


def _candidates(old: list[_Site], new: list[_Site]) -> Iterator[tuple[int, int]]:
    """Pairs with the same id or name, and neighbours."""
    by_id, by_name = {site.district.id: k for k, site in enumerate(old)}, defaultdict(list)
    for k, site in enumerate(old):
        by_name[site.name].append(k)
    placed = [k for k, site in enumerate(old) if site.point]
    rows, nearest = [n for n, site in enumerate(new) if site.point], {}
    if placed and rows:
        tree, reach = KDTree(np.array([old[k].point for k in placed])), _NEAR_KM / EARTH_RADIUS_KM
        found = tree.query(
            np.array([new[n].point for n in rows]), _NEIGHBOURS, distance_upper_bound=reach
        )[1]
        nearest = dict(zip(rows, np.asarray(found).tolist(), strict=True))
    for n, site in enumerate(new):
        own = {by_id[site.district.id]} if site.district.id in by_id else set()
        labels = site.district.labels
        if not any(old[k][1:] == site[1:] and old[k].district.labels == labels for k in own):
            own |= {*by_name[site.name][:_NAMESAKES]}
            own |= {placed[k] for k in nearest.get(n, ()) if k < len(placed)}
        yield from ((k, n) for k in own)


def _compare(old: _Site, new: _Site) -> _Evidence | None:
    """An id counts unless both the name and the place speak against it, as in a list that was
    numbered afresh. Numbers in names must agree, since Camp 1 lies beside Camp 2."""
    km = EARTH_RADIUS_KM * math.dist(old.point, new.point) if old.point and new.point else None
    is_near, apart = km is not None and km <= _NEAR_KM, f"{km or 0.0:,.1f} km apart"
    has_id, has_name = old.district.id == new.district.id, old.name == new.name
    ours, theirs = old.district.labels or {}, new.district.labels or {}
    elsewhere = sum(plain_label(ours[n]) != plain_label(theirs[n]) for n in ours.keys() & theirs)
    if has_name and (is_near or km is None):
        if km is None and elsewhere:
            words = "have the same name, but other areas or categories" * (not has_id)
            return _Evidence(2 if has_id else 4, elsewhere, words)
        return _Evidence(0 if has_id else 1, km or 0.0)
    is_alike = re.findall(r"\d+", old.name) == re.findall(r"\d+", new.name) and (
        SequenceMatcher(None, old.name, new.name).ratio() >= _ALIKE
        or sorted(old.name.split()) == sorted(new.name.split())
    )
    if has_id and (
        is_near or (km is None and (is_alike or not (old.district.name and new.district.name)))
    ):
        return _Evidence(2, km or 0.0)
    if has_id and has_name:
        return _Evidence(2, km or 0.0, f"have the same id and name, but lie {apart}")
    if is_alike and is_near:
        return _Evidence(3, km or 0.0, f"have similar names, and lie {apart}")
    if has_id:
        words = "have the same id, but other names" + f" and lie {apart}" * (km is not None)
        return _Evidence(5 if is_alike or km is None else _APART, km or 0.0, words)
    if has_name:
        return _Evidence(_APART + 1, km or 0.0, f"have the same name, but lie {apart}")
    if km is not None and km <= _SAME_SPOT_KM:
        if not (old.district.name or new.district.name):
            return _Evidence(_APART - 1, km, "have other ids, and no names, but the same place")
        return _Evidence(_APART + 2, km, "are at the same place, under other names")
    return None
