"""Districts with nobody in them count against no limit: a request that is too large with them is
planned without them, and they are put back in the answer."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager

from equirelief.errors import EquiReliefError
from equirelief.planning.case import build_case
from equirelief.planning.columns import Columns
from equirelief.planning.dispatch.matrix_labels import labelled_by_id
from equirelief.planning.dispatch.obstacles import NOBODY
from equirelief.planning.dispatch.situation import days_since_full
from equirelief.planning.dispatch.supplies import cover_days
from equirelief_schemas.dispatch import DatedVisits, Dispatch, DispatchRequest, Unserved


def without_idle(request: DispatchRequest) -> DispatchRequest:
    """The request itself, if every district has people, or something that calls for it."""
    fleets = [request.fleet, *(other.fleet for other in request.what_if or ())]
    named = {a.at for fleet in fleets for kind in fleet or () for a in kind.away or ()}
    named |= {id for id, dates in (request.previous or {}).items() if dates}
    kept = [
        d
        for d in request.districts
        if d.beneficiaries or d.pinned or d.max_interval or d.id in named
    ]
    if len(kept) in (0, len(request.districts)):
        return request
    travel = request.travel and labelled_by_id(request, request.travel, {})
    return request.model_copy(update={"districts": kept} | ({"travel": travel} if travel else {}))


@contextmanager
def pointing_into(whole: DispatchRequest, part: DispatchRequest) -> Iterator[None]:
    """A refusal of the part numbers the districts as the whole does."""
    try:
        yield
    except EquiReliefError as error:
        if part is whole:
            raise
        rows = {id(district): k for k, district in enumerate(whole.districts)}

        def moved(text: str) -> str:
            return re.sub(
                r"(?<=^/districts/)\d+", lambda n: str(rows[id(part.districts[int(n[0])])]), text
            )

        raise type(error)(
            moved(error.detail), [(moved(at), why) for at, why in error.errors]
        ) from None


def with_idle(plan: Dispatch, whole: DispatchRequest) -> Dispatch:
    case, columns = build_case(whole, math.inf, priced=False, dated=True), Columns(whole.districts)
    cover = cover_days(whole, columns)
    waited = days_since_full(whole, columns, cover)
    first, last = ((waited + days - cover).clip(0).astype(float) for days in (0, whole.horizon))
    level = case.problem.curve.level
    deprivation = (
        columns.filled("severity", 1.0)
        * (last * level(last) - first * level(first))
        / whole.horizon
    )
    visits, unserved = {own.id: own for own in plan.visits}, {own.id: own for own in plan.unserved}
    for k, d in enumerate(whole.districts):
        if d.id not in visits:
            wait = waited[k] + whole.horizon
            visits[d.id] = DatedVisits(
                id=d.id,
                name=d.name,
                days=[],
                dates=[],
                deprivation=deprivation[k],
                longest_wait=wait,
            )
            unserved[d.id] = Unserved(id=d.id, name=d.name, **NOBODY._asdict())
    more = len(unserved) - len(plan.unserved)
    for outline in (plan.rule_of_thumb, *plan.what_if, *dict(plan.comparison or ()).values()):
        if outline is not None:
            outline.unserved += more
    plan.visits = [visits[d.id] for d in whole.districts]
    plan.unserved = [unserved[d.id] for d in whole.districts if d.id in unserved]
    plan.warnings = [own for own in plan.warnings if own.code != "no_beneficiaries"]
    plan.warnings += [own for own in case.warnings if own.code == "no_beneficiaries"]
    return plan
