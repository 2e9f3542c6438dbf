"""Merging a new round of the site list into an operation that is under way."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np

from equirelief.planning.case import check_ids
from equirelief.planning.dispatch.matrix_labels import labelled_by_id
from equirelief.planning.editing import Model, with_fields
from equirelief.planning.notices import notice
from equirelief.planning.operation import ledger
from equirelief.planning.operation.matching import match
from equirelief.planning.plain_numbers import counted
from equirelief_schemas.advance import Changed, Difference, Doubt, Listed
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.history import History
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District

#: What the operation knows better than a list, whose columns may be weeks old.
_STATE = {"last_visit", "stock_days", "shares"}


class Merge(NamedTuple):
    new: list[Listed]
    gone: list[Listed]
    changed: list[Changed]
    doubtful: list[Doubt]
    ids: dict[str, str]


def merged(
    request: DispatchRequest,
    listed: list[District],
    same: Mapping[str, str | None],
    warnings: list[Notice],
) -> tuple[DispatchRequest, Merge]:
    """The new round's districts, in its order and under its ids. One that comes back is known."""
    check_ids(listed)
    history, current = request.history or History(), {d.id for d in request.districts}
    old = request.districts + [d for d in history.gone if d.id not in current]
    twins, doubts = match(old, listed, same)
    lost = {d.id for d in old} - {twin.id for twin in twins.values()}
    ids = {twin.id: id for id, twin in twins.items()} | _retired(old, history, twins, listed)
    ids = {before: now for before, now in ids.items() if before != now}
    latest = {
        v.id: v.date for v in sorted(history.visits, key=lambda v: v.date) if v.status != "missed"
    }
    districts, changed, assumed, passed_over = [], [], [], []
    for district in listed:
        if (twin := twins.get(district.id)) is None:
            districts.append(_newcomer(request, district))
            assumed += [district] * (districts[-1] is not district)
            continue
        districts.append(_updated(request, twin, district, latest.get(twin.id), twin.id in current))
        passed_over += [district] * (district.stock_days not in (None, districts[-1].stock_days))
        if twin.id in current and (differences := list(_differences(twin, districts[-1]))):
            changed.append(Changed(**dict(_listed(district)), differences=differences))
    districts = _with_cover(request, districts, warnings)
    gone = [_renamed(d, ids, "id") for d in old if d.id in lost]
    beds = {ids.get(a.at, a.at) for kind in request.fleet or () for a in kind.away or ()}
    districts += [
        with_fields(d, beneficiaries=0.0, pinned=None, max_interval=None)
        for d in gone
        if d.id in beds
    ]
    merge = Merge(
        [_listed(d) for d in listed if d.id not in twins or twins[d.id].id not in current],
        [_listed(d) for d in request.districts if d.id in lost],
        changed,
        doubts,
        ids,
    )
    warnings += _about(request, merge, assumed, passed_over)
    return _with_list(request, districts, gone, ids), merge


def _listed(district: District) -> Listed:
    return Listed(id=district.id, name=district.name, people=district.beneficiaries)


def _retired(
    old: list[District], history: History, twins: dict[str, District], listed: list[District]
) -> dict[str, str]:
    """Another id for each that is gone and whose own has passed to another district."""
    known = {d.id for d in old} | {
        item.id for part in (history.visits, history.states) for item in part
    }
    taken, retired = known | {d.id for d in listed}, {}
    for id in sorted({d.id for d in listed} & known - {twin.id for twin in twins.values()}):
        names = (f"{id[:240]} (old{f' {n}' * (n > 1)})" for n in range(1, len(taken) + 2))
        retired[id] = next(name for name in names if name not in taken)
        taken.add(retired[id])
    return retired


def _newcomer(request: DispatchRequest, district: District) -> District:
    """The default last visit grows older every day, and would soon outweigh everybody else."""
    if district.last_visit or district.stock_days is not None or not district.beneficiaries:
        return district
    if request.cover_days or district.cover_days or request.supplies:
        return with_fields(district, stock_days=0)
    longest = min(district.max_interval or request.max_interval or request.horizon, request.horizon)
    earliest = request.start_date - timedelta(max(1, int(longest)))
    return with_fields(district, last_visit=max(request.last_visit or earliest, earliest))


def _with_cover(
    request: DispatchRequest, districts: list[District], warnings: list[Notice]
) -> list[District]:
    """Where each district has a tank or cover of its own, one with neither would stop the plan."""
    lacking = [d for d in districts if d.beneficiaries and d.cover_days is None and d.tank is None]
    if not (lacking and request.supplies and request.cover_days is None):
        return districts
    usual = median_low([s.cover for s in ledger.standings(request).values() if s.people] or [1])
    message = (
        f"The new round gives no tank or cover days for {{}}. They were given "
        f"{counted(usual, 'day')} of cover, as is usual among the others."
    )
    warnings.append(_about_all("cover_assumed", message, lacking))
    covered = {d.id: with_fields(d, cover_days=max(usual, d.stock_days or 0)) for d in lacking}
    return [covered.get(d.id, d) for d in districts]


def _about_all(code: str, template: str, districts: list[District]) -> Notice:
    return notice(code, template, districts, np.ones(len(districts), dtype=bool))


def _updated(
    request: DispatchRequest, old: District, new: District, latest: date | None, is_current: bool
) -> District:
    """What the new round does not say stays as it was."""
    fields: dict[str, Any] = {n: v for n, v in new if v is not None and n not in _STATE}
    if old.labels and new.labels:
        fields["labels"] = dict(list((new.labels | old.labels | new.labels).items())[:20])
    for name in ("closed", "pinned"):
        if dates := [*(getattr(old, name) or ()), *fields.get(name, ())]:
            fields[name] = sorted({day for day in dates if day >= request.start_date}) or None
    district = with_fields(old, **fields)
    if not (is_current and old.beneficiaries) and new.beneficiaries:  # Nobody has been waiting.
        return _newcomer(request, with_fields(district, **{n: getattr(new, n) for n in _STATE}))
    known = max(filter(None, [latest, old.last_visit]), default=date.min)
    if new.last_visit and known < new.last_visit < request.start_date and old.stock_days is None:
        return with_fields(district, last_visit=new.last_visit, shares=None)
    if old.stock_days is not None and new.cover_days is not None:
        return with_fields(district, stock_days=min(old.stock_days, new.cover_days))
    return district


def _differences(old: District, new: District) -> Iterator[Difference]:
    was, now = (d.model_dump(mode="json", exclude={"shares"}) for d in (old, new))
    return (Difference(field=n, was=was[n], now=now[n]) for n in was if was[n] != now[n])


def _renamed(model: Model, ids: dict[str, str], *fields: str) -> Model:
    changes = {name: ids[id] for name in fields if (id := getattr(model, name)) in ids}
    return with_fields(model, **changes) if changes else model


def _with_list(
    request: DispatchRequest, districts: list[District], gone: list[District], ids: dict[str, str]
) -> DispatchRequest:
    known, history = {d.id for d in districts if d.beneficiaries or d.max_interval}, request.history
    previous = {ids.get(id, id): dates for id, dates in (request.previous or {}).items()}
    tours = [
        with_fields(
            _renamed(tour, ids, "start", "end"),
            stops=[_renamed(s, ids, "id") for s in tour.stops if ids.get(s.id, s.id) in known],
        )
        for tour in request.previous_tours or ()
    ]
    fleet = [
        with_fields(kind, away=[_renamed(away, ids, "at") for away in kind.away or ()] or None)
        for kind in request.fleet or ()
    ]
    if history is not None:
        # One with no states gets them while the old list can still give them.
        states = [*history.states, *ledger.opening_states(request, ledger.standings(request))]
        history = with_fields(
            history,
            visits=[_renamed(visit, ids, "id") for visit in history.visits],
            states=[_renamed(state, ids, "id") for state in states],
            gone=gone,
        )
    return with_fields(
        request,
        districts=districts,
        previous={id: dates for id, dates in previous.items() if id in known} or None,
        previous_tours=tours or None,
        fleet=fleet or None,
        travel=request.travel and labelled_by_id(request, request.travel, ids),
        history=history,
    )


def _about(
    request: DispatchRequest, merge: Merge, assumed: list[District], passed_over: list[District]
) -> Iterator[Notice]:
    for code, districts, message in (
        (
            "new_districts_assumed",
            assumed,
            "The new round gives no last visit or stock for {}. They were taken to be due now.",
        ),
        (
            "stock_not_taken",
            passed_over,
            "The new round's days of stock for {} differ from what the deliveries leave, and were "
            "not taken. If they are a fresh count, set them in the request.",
        ),
    ):
        if districts:
            yield _about_all(code, message, districts)
    if 2 * len(merge.gone) > len(request.districts):
        message = (
            f"{len(merge.gone):,} of the {len(request.districts):,} sites are not in the new "
            "round. Check that it is the whole list, and of the same area."
        )
        yield Notice(code="most_districts_gone", message=message)
    if merge.doubtful:
        message = (
            f"{len(merge.doubtful):,} match(es) should be checked. {merge.doubtful[0].message}"
        )
        yield Notice(
            code="matches_doubtful", message=message, districts=[d.id for d in merge.doubtful]
        )
