"""What was delivered, as a workbook that a coordinator can send to a donor."""

from collections.abc import Iterator, Sequence
from typing import Any

from equirelief.planning.dispatch.joined_stops import joined_visits
from equirelief.questions.question_types import Cover, Sheets
from equirelief.tables.writing import assumptions, covers
from equirelief.tables.writing.wording import (
    Line,
    amount,
    counted,
    days,
    first_few,
    people,
    percent,
    written,
)
from equirelief_schemas.report import Achieved, Report, ReportRequest, Setback

_Rows = Iterator[Sequence[Any]]
_STATUS = {"done": "as planned", "partial": "in part", "missed": "missed", "extra": "unplanned"}
#: More would not print on one page. The sheet of areas has them all.
_LABELS_BESIDE_SITES = 3
_PURPOSES = {
    "areas": "What each area and category got. Each label covers all the sites once.",
    "sites": "What each site got.",
    "days": "What was done on each day.",
    "deliveries": "The record behind these figures: every stop, made or missed.",
    "reasons": "Why stops were missed, or made only in part.",
}


def lead(report: Report) -> str:
    total = report.summary
    return (
        f"From {written(report.since)} to {written(report.until)}, "
        f"{counted(total.visits, 'stop')} reached {amount(total.people_reached)} of "
        f"{people(total.people)}, at {total.districts_reached:,} of "
        f"{counted(total.districts, 'site')}."
    )


def _supplies(report: Report, asked: ReportRequest) -> dict[str, str | None]:
    """The unit of each, which is not known for one that the request no longer has."""
    units = {supply.id: supply.unit for supply in asked.request.supplies or ()}
    return units | {name: None for name in report.summary.delivered if name not in units}


def sheets(report: Report, asked: ReportRequest) -> Sheets:
    units, is_stocked = _supplies(report, asked), report.summary.dry_days is not None
    goods = [f"{name} ({unit or 'units'})" for name, unit in units.items()]
    header = [
        "people in need",
        "people reached",
        "part reached",
        "stops made",
        "stops missed",
        *goods,
    ]
    header += ["days without supply"] * is_stocked + ["longest wait", "deprivation"]

    def figures(own: Achieved) -> list[Any]:
        part = own.people_reached / own.people if own.people else None
        amounts = [own.delivered.get(name, 0.0) for name in units]
        counts = [own.people, own.people_reached, part, own.visits, own.missed]
        return [*counts, *amounts, *[own.dry_days] * is_stocked, own.longest_wait, own.deprivation]

    labels = list(dict.fromkeys(area.label for area in report.areas))[:_LABELS_BESIDE_SITES]
    known = [name for name in ("spend", "km") if getattr(report.summary, name)]
    tables: dict[str, list[Sequence[Any]]] = {
        "areas": [
            ("label", "area", "sites", "sites reached", *header, "gini"),
            *(
                (
                    a.label,
                    a.name or "not given",
                    a.districts,
                    a.districts_reached,
                    *figures(a),
                    a.gini,
                )
                for a in report.areas
            ),
        ],
        "sites": [
            ("id", "name", *labels, *header, "last served", "on the list"),
            *(
                (
                    d.id,
                    d.name,
                    *map(d.labels.get, labels),
                    *figures(d),
                    max(d.dates, default=None),
                    "no longer" if d.gone else "yes",
                )
                for d in report.districts
            ),
        ],
        "days": [
            ("date", "stops made", "stops missed", "people served", *goods, *known),
            *(
                (
                    d.date,
                    d.visits,
                    d.missed,
                    d.people_served,
                    *(d.delivered.get(name, 0.0) for name in units),
                    *(getattr(d, name) for name in known),
                )
                for d in report.days
            ),
        ],
        "deliveries": [
            ("date", "id", "name", "outcome", "people served", *goods, "vehicle", "reason"),
            *_deliveries(report, asked, list(units)),
        ],
        "reasons": [
            ("reason", "stops missed", "stops in part"),
            *((own.reason or "not given", own.missed, own.partial) for own in report.reasons),
        ],
    }
    return {name: rows for name, rows in tables.items() if len(rows) > 1 or name == "sites"}


def _deliveries(report: Report, asked: ReportRequest, supplies: list[str]) -> _Rows:
    names, history = {d.id: d.name for d in report.districts}, asked.request.history
    for visit in sorted(
        joined_visits(history.visits if history else ()), key=lambda visit: visit.date
    ):
        if report.since <= visit.date <= report.until:
            vehicle = visit.vehicle and f"{visit.vehicle} {visit.unit or 1}"
            made = visit.people, *map((visit.delivered or {}).get, supplies)
            made = (None,) * len(made) if visit.status == "missed" else made
            yield (
                visit.date,
                visit.id,
                names.get(visit.id),
                _STATUS[visit.status],
                *made,
                vehicle,
                visit.reason,
            )


def cover(report: Report, asked: ReportRequest) -> Cover:
    first = [area for area in report.areas if area.label == report.areas[0].label]
    unreached = sorted(
        (d for d in report.districts if d.people and not d.visits), key=lambda d: -d.people
    )
    reasons = [(own.reason or "No reason given", _setback(own)) for own in report.reasons]
    by_area = [(area.name or "Not given", _in_brief(area, report, asked)) for area in first]
    return Cover(
        f"Deliveries from {written(report.since)} to {written(report.until)}",
        lead(report),
        {
            "What was delivered": list(_delivered(report, asked)),
            "How it was shared": list(_shared(report)),
            f"By {first[0].label if first else 'area'}": first_few(by_area, "areas"),
            "Sites not reached": first_few(
                [
                    (d.name or d.id, f"{people(d.people)}, waiting for {days(d.longest_wait)}.")
                    for d in unreached
                ],
                "sites",
            ),
            "What fell short, and why": first_few(reasons, "reasons"),
            covers.WARNINGS: covers.warnings(report.warnings),
            "How it is counted": list(_method(asked)),
        },
        _PURPOSES,
    )


def _setback(own: Setback) -> str:
    counts = {"missed": own.missed, "made in part": own.partial}
    return " ".join(f"{counted(n, 'stop')} {words}." for words, n in counts.items() if n)


def _in_brief(own: Achieved, report: Report, asked: ReportRequest) -> str:
    goods = (
        f" {amount(own.delivered.get(name, 0.0))} {unit or 'units'} of {name}."
        for name, unit in _supplies(report, asked).items()
    )
    return f"{amount(own.people_reached)} of {people(own.people)} reached.{''.join(goods)}"


def _delivered(report: Report, asked: ReportRequest) -> Iterator[Line]:
    total = report.summary
    part = f" ({percent(total.people_reached / total.people)})" if total.people else ""
    yield (
        "People reached",
        f"{amount(total.people_reached)} of {amount(total.people)}{part}, each counted once.",
    )
    yield "Sites reached", f"{total.districts_reached:,} of {total.districts:,}."
    for name, unit in _supplies(report, asked).items():
        yield (
            name[:1].upper() + name[1:],
            f"{amount(total.delivered.get(name, 0.0))} {unit or 'units'} handed over.",
        )
    planned = total.visits - total.extra
    yield (
        "Stops",
        f"{planned:,} of the {planned + total.missed:,} planned were made"
        + f", {total.partial:,} of them in part" * (total.partial > 0)
        + f", and {total.extra:,} more that were not planned" * (total.extra > 0)
        + ".",
    )
    if total.km:
        yield "Distance", f"{amount(total.km)} km driven."
    if total.spend:
        each = (
            f", or {amount(total.spend / total.people_reached)} for each person reached"
            if total.people_reached
            else ""
        )
        yield "Cost of visits", f"{amount(total.spend)}{each}."


def _shared(report: Report) -> Iterator[Line]:
    total = report.summary
    if total.dry_days is not None:
        yield (
            "Days without supply",
            f"{days(total.dry_days)} of the {len(report.days):,} for the average person: "
            f"{counted(total.dry_person_days or 0.0, 'person-day')} in all.",
        )
    yield "Longest wait", f"{days(total.longest_wait)}, counted from the visit before."
    yield from covers.scores(report, None)


def _method(asked: ReportRequest) -> Iterator[Line]:
    yield (
        "Source",
        "The operation's own record of each closed day. A planned stop counts as made, with its "
        "planned amount, unless it was reported otherwise.",
    )
    yield "People", "Each site's count on the site list. They were not counted at each delivery."
    for supply in asked.request.supplies or ():
        yield (
            f"Need for {supply.id}",
            f"{amount(supply.per_person_day)} {supply.unit} for each person and day.",
        )
    yield "Deprivation", assumptions.deprivation_curve(asked.request.deprivation)
