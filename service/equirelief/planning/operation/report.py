"""What an operation's history shows for a period."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from equirelief.errors import InvalidRequestError, NumbersOutOfRangeError, TooLargeError
from equirelief.model import inequity
from equirelief.model.arrays import FloatArray
from equirelief.model.curves import Curve
from equirelief.planning.dispatch.dates import Dates
from equirelief.planning.dispatch.joined_stops import joined_visits
from equirelief.planning.dispatch.situation import build_timeline
from equirelief.planning.editing import inside_request, sum_of, with_fields
from equirelief.planning.operation import ledger
from equirelief.planning.operation.experience import Experience, experiences
from equirelief.planning.operation.ranges import in_range
from equirelief_schemas.history import History, PastVisit
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District
from equirelief_schemas.report import (
    AreaAchieved,
    DayAchieved,
    DistrictAchieved,
    Report,
    ReportRequest,
    Setback,
    TotalAchieved,
)

_LONGEST_PERIOD = 3660


class _Row(NamedTuple):
    district: District
    experience: Experience
    visits: list[PastVisit]


@in_range
def check(asked: ReportRequest) -> Curve:
    request = with_fields(asked.request, roads=None)
    with inside_request():
        timeline = build_timeline(request, Dates(request.start_date, 1), priced=False)[0]
    _period(asked, request.history or History())
    return timeline.problem.curve


@in_range
def report(asked: ReportRequest, _deadline: float = math.inf) -> Report:
    request, history, curve = asked.request, asked.request.history or History(), check(asked)
    states = [*history.states, *ledger.opening_states(request, ledger.standings(request))]
    since, until, warnings = _period(asked, history)
    entries = ledger.replayed(states, history.visits)
    lived, current = experiences(entries, since, until, curve), {d.id for d in request.districts}
    known = {d.id: d for d in request.districts} | {
        d.id: d for d in history.gone if d.id not in current
    }
    known |= {id: District(id=id, beneficiaries=0) for id in entries if id not in known}
    rows = [
        _Row(
            d,
            lived[id],
            joined_visits(
                e.visit for e in entries.get(id, ()) if e.visit and since <= e.date <= until
            ),
        )
        for id, d in known.items()
    ]
    rows = [row for row in rows if row.visits or row.experience.people.size]
    if not all(np.isfinite(row.experience.suffered).all() for row in rows):
        raise NumbersOutOfRangeError.at(
            "/request/deprivation", "The waits are too long for this curve."
        )
    visits = [visit for row in rows for visit in row.visits]
    days = list(_days(history, visits, since, until))
    spend, km = (_total(getattr(day, name) for day in days) for name in ("spend", "km"))
    if unknown := sum(v.status != "missed" and not v.delivered for v in visits if request.supplies):
        message = f"{unknown:,} visit(s) have no amounts in the history, so the totals lack them."
        warnings.append(Notice(code="amounts_unknown", message=message))
    return Report(
        **_score(rows, request.equity.lambda_ or 0.0)._asdict(),
        since=since,
        until=until,
        summary=TotalAchieved(**_achieved(rows), **_counted(rows), spend=spend, km=km),
        districts=[
            DistrictAchieved(
                **_achieved([row]),
                id=row.district.id,
                name=row.district.name,
                labels=row.district.labels or {},
                dates=sorted({visit.date for visit in row.visits if visit.status != "missed"}),
                gone=row.district.id not in current,
            )
            for row in rows
        ],
        areas=list(_areas(asked, rows)),
        days=days,
        reasons=_reasons(visits),
        warnings=warnings,
    )


def _period(asked: ReportRequest, history: History) -> tuple[date, date, list[Notice]]:
    if not (recorded := ledger.dates_in(history)):
        detail = "No day has been closed yet. Use the request that advance gave."
        raise InvalidRequestError.at("/request/history", detail)
    first, last = min(recorded), max(*recorded, asked.request.start_date - timedelta(1))
    if asked.since and asked.until and asked.since > asked.until:
        raise InvalidRequestError.at("/until", "It is before since.")
    since, until = max(asked.since or first, first), min(asked.until or last, last)
    if since > until:
        detail = f"The history runs from {first} to {last}, and has no day of this period."
        raise InvalidRequestError.at("/since" if since > last else "/until", detail)
    if (length := (until - since).days + 1) > _LONGEST_PERIOD:
        raise TooLargeError.at("/since", f"A report covers at most {_LONGEST_PERIOD:,} days.")
    warnings = []
    if (asked.since or since, asked.until or until) != (since, until):
        message = f"The history runs from {first} to {last}, so this covers {since} to {until}."
        warnings.append(Notice(code="period_shortened", message=message))
    if unclosed := length - sum(since <= day <= until for day in recorded):
        message = (
            f"{unclosed:,} day(s) of the period were never closed. They count as having no visit."
        )
        warnings.append(Notice(code="days_not_closed", message=message))
    return since, until, warnings


def _joined(rows: Sequence[_Row], field: str) -> FloatArray:
    return np.concatenate([np.zeros(0), *(getattr(row.experience, field) for row in rows)])


def _score(rows: Sequence[_Row], inequity_aversion: float = 0.0) -> inequity.Score:
    """People count by their days on the list."""
    days = _joined(rows, "days")
    if not (weights := _joined(rows, "people") * days).any():
        return inequity.Score(0.0, 0.0, 0.0)
    return inequity.score(
        _joined(rows, "suffered") / days, weights / weights.sum(), inequity_aversion
    )


def _achieved(rows: Sequence[_Row]) -> dict[str, Any]:
    visits, people = [visit for row in rows for visit in row.visits], _joined(rows, "people")
    counts = Counter(visit.status for visit in visits)
    dry = [own for row in rows if (own := row.experience.dry_person_days) is not None]
    return {
        "people": people.sum(),
        "people_reached": sum(row.experience.people_reached for row in rows),
        "visits": len(visits) - counts["missed"],
        "partial": counts["partial"],
        "extra": counts["extra"],
        "missed": counts["missed"],
        "delivered": sum_of(visit.delivered for visit in visits if visit.status != "missed"),
        "dry_person_days": sum(dry) if dry else None,
        "dry_days": sum(dry) / people.sum() if dry else None,
        "longest_wait": max((row.experience.longest_wait for row in rows), default=0),
        "deprivation": _score(rows).mu,
    }


def _counted(rows: Sequence[_Row]) -> dict[str, Any]:
    reached = sum(any(visit.status != "missed" for visit in row.visits) for row in rows)
    return {"districts": len(rows), "districts_reached": reached}


def _areas(asked: ReportRequest, rows: list[_Row]) -> Iterator[AreaAchieved]:
    headers = dict.fromkeys(
        name
        for d in [*asked.request.districts, *(r.district for r in rows)]
        for name in d.labels or ()
    )
    for n, name in enumerate(asked.by or ()):
        if name not in headers:
            known = f"They have {', '.join(list(headers)[:20])}." if headers else "They have none."
            raise InvalidRequestError.at(f"/by/{n}", f"No district has the label '{name}'. {known}")
    for header in list(headers)[:20] if asked.by is None else dict.fromkeys(asked.by):
        areas: dict[str | None, list[_Row]] = defaultdict(list)
        for row in rows:
            areas[(row.district.labels or {}).get(header)].append(row)
        for area in sorted(areas, key=lambda area: (area is None, (area or "").casefold())):
            own = areas[area]
            yield AreaAchieved(
                **_achieved(own), **_counted(own), label=header, name=area, gini=_score(own).gini
            )


def _days(
    history: History, visits: list[PastVisit], since: date, until: date
) -> Iterator[DayAchieved]:
    closed, by_day = {day.date: day for day in history.days}, defaultdict(list)
    for visit in visits:
        by_day[visit.date].append(visit)
    for day in (since + timedelta(n) for n in range((until - since).days + 1)):
        made = [visit for visit in by_day[day] if visit.status != "missed"]
        yield DayAchieved(
            date=day,
            visits=len(made),
            missed=len(by_day[day]) - len(made),
            people_served=sum(visit.people or 0.0 for visit in made),
            delivered=sum_of(visit.delivered for visit in made),
            spend=closed[day].spend if day in closed else None,
            km=closed[day].km if day in closed else None,
        )


def _total(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) if known else None


def _reasons(visits: list[PastVisit]) -> list[Setback]:
    """Reasons that differ only in case or spacing are one."""
    setbacks: dict[str, Setback] = {}
    for visit in (visit for visit in visits if visit.status in ("missed", "partial")):
        reason = " ".join((visit.reason or "").split())
        own = setbacks.setdefault(
            reason.casefold(), Setback(reason=reason or None, missed=0, partial=0)
        )
        own.missed += visit.status == "missed"
        own.partial += visit.status == "partial"
    return sorted(setbacks.values(), key=lambda own: -own.missed - own.partial)
