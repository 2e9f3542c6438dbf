"""The answers of an operation's questions, shortened to what a terminal shows."""

from collections.abc import Iterator
from typing import Any

from equirelief.questions.question_types import Overview
from equirelief.tables.writing.reports import lead
from equirelief.tables.writing.wording import amount, counted, people
from equirelief_schemas import Advance, Report, Suggestion
from equirelief_schemas.report import Achieved

_SHOWN = 40


def _overview(header: list[str], rows: list[Any], conclusion: str, result: Any) -> Overview:
    more = f"The first {_SHOWN} of {len(rows):,} rows; --output has all." * (len(rows) > _SHOWN)
    return Overview(header, rows[:_SHOWN], more, conclusion, [w.message for w in result.warnings])


def of_suggestion(suggestion: Suggestion) -> Overview:
    body, rows = (
        suggestion.request.model_dump(mode="json", exclude={"districts", "travel", "history"}),
        [],
    )
    for pointer in (own for own in suggestion.suggested if not own.startswith("/districts")):
        value: Any = body
        for part in (parts := pointer.split("/")[1:]):
            value = value[int(part) if part.isdecimal() else part]
        if parts[-1] == "depots":
            rows += [
                (f"depot {n}", f"{at['latitude']}, {at['longitude']}") for n, at in enumerate(value)
            ]
        elif parts[0] != "fleet":
            rows.append((parts[-1].replace("_", " "), value))
    for kind in suggestion.request.fleet or ():
        words = [f"{kind.count} at depot {kind.depot}", f"{amount(kind.hours)} h a day"]
        words += [f"{amount(kind.speed)} km/h"] if kind.speed else []
        words += [f"loads of {amount(kind.capacity)}"] if kind.capacity else []
        rows.append(
            (kind.id, ", ".join(words + [f"trips of {kind.max_days} days"] * (kind.max_days > 1)))
        )
    conclusion = (
        "These are guesses. Give what you know as flags, and plan with `equirelief dispatch`."
    )
    return _overview(["suggested", "value"], rows, conclusion, suggestion)


def of_advance(advance: Advance) -> Overview:
    changes, request = advance.changes, advance.request
    conclusion = f"The next plan starts on {request.start_date}."
    if changes.days:
        stops = ", ".join(
            f"{getattr(changes, n):,} {n}" for n in ("done", "partial", "missed", "extra")
        )
        conclusion = f"Closed {counted(changes.days, 'day')}. Stops: {stops}. {conclusion}"
    return _overview(["what", "now"], list(_carried(advance)), conclusion, advance)


def _carried(advance: Advance) -> Iterator[tuple[str, str]]:
    changes, request = advance.changes, advance.request
    for supply in request.supplies or ():
        left = "" if supply.stock is None else f"; {amount(supply.stock)} in the warehouse"
        yield (
            supply.id,
            f"{amount(changes.delivered.get(supply.id, 0.0))} {supply.unit} delivered{left}",
        )
    if changes.spend or request.reserve is not None:
        left = "" if request.reserve is None else f"; {amount(request.reserve)} in hand"
        yield "money", f"{amount(changes.spend or 0.0)} spent{left}"
    for kind in request.fleet or ():
        yield from ((f"{kind.id} {away.unit}", f"away at {away.at}") for away in kind.away or ())
    yield from ((doubt.id, f"doubtful: {doubt.message}") for doubt in changes.doubtful)
    for word, listed in (("new", changes.new), ("gone", changes.gone)):
        yield from ((own.name or own.id, f"{word}, with {people(own.people)}") for own in listed)
    for own in changes.changed:
        yield (
            own.name or own.id,
            "; ".join(f"{d.field} {d.was} to {d.now}" for d in own.differences),
        )


def of_report(report: Report) -> Overview:
    first = [area for area in report.areas if area.label == report.areas[0].label]
    named: list[tuple[str, Achieved]] = [(area.name or "not given", area) for area in first]
    named = named or [(district.name or district.id, district) for district in report.districts]
    supplies = list(report.summary.delivered)
    dry = ["dry_days"] * (report.summary.dry_days is not None)
    header = [first[0].label if first else "site", "people", "reached", "visits", "missed"]
    rows = [
        (
            name,
            a.people,
            a.people_reached,
            a.visits,
            a.missed,
            *(a.delivered.get(n, 0.0) for n in supplies),
            *(a.dry_days for _ in dry),
        )
        for name, a in named
    ]
    conclusion = f"{lead(report)} Mean deprivation {report.mu:.6g}, Gini {report.gini:.4f}."
    return _overview([*header, *supplies, *["days dry"] * len(dry)], rows, conclusion, report)
