"""Reading a history: each district's standing after every visit."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from equirelief.planning.columns import Columns
from equirelief.planning.dispatch.share_waits import groups_of
from equirelief.planning.dispatch.situation import days_since_full
from equirelief.planning.dispatch.supplies import cover_days
from equirelief.planning.editing import with_fields
from equirelief.planning.operation.standing import Standing, Stretch
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.history import History, PastState, PastVisit


class Entry(NamedTuple):
    """A visit or a new state, with the standing after it and whom it reached."""

    date: date
    standing: Standing
    reached: list[Stretch]
    visit: PastVisit | None


def standings(request: DispatchRequest) -> dict[str, Standing]:
    """On the morning of day 0, by the request's own words."""
    columns, start = Columns(request.districts), request.start_date
    cover = cover_days(request, columns)
    waited = days_since_full(request, columns, cover).tolist()
    return {
        d.id: Standing.of(
            ((end, start.toordinal() - wait) for end, wait in groups_of(d, start, own, days)),
            days,
            d.severity or 1.0,
        )
        for d, own, days in zip(request.districts, waited, cover.tolist(), strict=True)
    }


def dates_in(history: History) -> set[date]:
    return {item.date for part in (history.days, history.visits, history.states) for item in part}


def opening_states(request: DispatchRequest, now: dict[str, Standing]) -> Iterator[PastState]:
    """For a history that was kept elsewhere, and has no states.

    A last visit that lies within it has replaced the one before, so the default stands in.
    """
    history = request.history or History()
    if history.states or not (dates := dates_in(history)):
        return
    first = min(dates)
    before = min(request.last_visit or first, first - timedelta(1)).toordinal()
    for id, standing in now.items():
        if standing.people:
            groups = (
                (end, day if day < first.toordinal() else before) for _, end, day in standing.groups
            )
            yield Standing.of(groups, standing.cover, standing.severity).as_state(id, first)


def replayed(states: list[PastState], visits: list[PastVisit]) -> dict[str, list[Entry]]:
    """Each district's entries by date. A state holds from the morning, before that day's visits."""
    entries: dict[str, list[Entry]] = defaultdict(list)
    events: list[PastState | PastVisit] = [*states, *visits]
    for event in sorted(events, key=lambda event: event.date):
        own = entries[event.id]
        if isinstance(event, PastState):
            own.append(Entry(event.date, Standing.from_state(event), [], None))
        else:
            standing = own[-1].standing if own else Standing()
            standing, reached = standing.after(event)
            if event.people is None and reached:
                event = with_fields(event, people=sum(end - start for start, end in reached))
            own.append(Entry(event.date, standing, reached, event))
    return dict(entries)


def states_through_day_0(request: DispatchRequest, now: dict[str, Standing]) -> list[PastState]:
    """The history's states, and one for each district that is new, gone or was corrected."""
    history = request.history or History()
    states = [*history.states, *opening_states(request, now)]
    left = {id: own[-1].standing for id, own in replayed(states, history.visits).items()}
    return states + [
        standing.as_state(id, request.start_date)
        for id, standing in (dict.fromkeys(left, Standing()) | now).items()
        if standing != left.get(id, Standing())
    ]
