"""The page that a dated plan's workbook opens on. Its figures are the answer's own."""

from collections.abc import Iterator, Mapping, Sequence

from equirelief.planning.dispatch.summary import summary_of
from equirelief.questions.question_types import Cover
from equirelief.tables.writing import assumptions, covers
from equirelief.tables.writing.itineraries import visits_by_day
from equirelief.tables.writing.supply_sheets import soonest_dry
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
from equirelief_schemas.dispatch import (
    Dispatch,
    DispatchRequest,
    RuleOfThumb,
    Unserved,
    WhatIfOutline,
)
from equirelief_schemas.summary import Summary

#: Warnings that the page gives in a section of their own.
_LISTED = {"stock_short", "districts_dry"}


def of_dispatch(plan: Dispatch, request: DispatchRequest) -> Cover:
    summary = summary_of(plan, request)
    counts = {district.id: district.beneficiaries for district in request.districts}
    figures = [*_reach(plan, summary, counts), *_effort(plan, request, summary)]
    figures += [*covers.scores(plan, plan.price_of_fairness), *reachable(plan, summary)]
    largest_first = sorted(plan.unserved, key=lambda d: -counts[d.id])
    latest_first = sorted(plan.late, key=lambda d: -d.days)
    unserved = _causes(largest_first, [people(counts[d.id]) for d in largest_first])
    late = _causes(latest_first, [f"{days(d.days)} late" for d in latest_first])
    dry, soon = _running_dry(plan, counts)
    credit = [("Map", plan.attribution)] if plan.attribution else []
    return Cover(
        f"Visits from {written(plan.days[0].date)} to {written(plan.days[-1].date)}",
        lead(summary),
        {
            "The plan": [*figures, covers.quality(plan.status, plan.gap)],
            "Supplies that run short": [(short.supply, short.message) for short in plan.shortages],
            covers.WARNINGS: covers.warnings(w for w in plan.warnings if w.code not in _LISTED),
            covers.UNVISITED: first_few(unserved, "unserved"),
            "Sites that wait too long": first_few(late, "late"),
            "Sites that run dry": first_few(dry, "dry"),
            "Dry soon after the plan": first_few(soon, "dry"),
            "Other ways, against this plan": list(_other_ways(plan)),
            covers.ASSUMED: [*assumptions.of_dispatch(request), *credit],
        },
    )


def lead(summary: Summary) -> str:
    text = "The plan reaches nobody."
    if summary.people_reached:
        text = f"The plan reaches {amount(summary.people_reached)} of {people(summary.people)}."
    text += f" The average wait is {days(summary.average_wait)}."
    if summary.late_districts:
        late = counted(summary.late_districts, "site")
        text += f" The wait is too long at {late}, for {people(summary.late_people)}."
    if (dry := summary.dry_person_days) is not None:
        text += f" {counted(dry, 'person-day')} without supply." if dry else " Nobody runs dry."
    return text


def against_the_rule(rule: RuleOfThumb) -> str:
    name = f"the best rule of thumb ({rule.name.replace('_', ' ')})"
    text = f"This plan scores {_better(rule.gain)} {name}."
    if _better(rule.gain).endswith("worse than"):
        text += " It puts longest waits, a fairness target or an earlier plan before the score."
    return text


def against_the_plan(other: WhatIfOutline) -> str:
    text = "It scores worse than this plan, which leaves no deprivation."
    if other.gain is not None:
        text = f"It scores {_better(other.gain)} this plan."
    elif other.summary is None:  # An earlier release stated no gain.
        text = f"Its average deprivation is {amount(other.mu)}."
    if not other.keeps_pins:
        text += f" It does not keep the pinned visits. {other.message or ''}".rstrip()
    return text


def _better(gain: float) -> str:
    if abs(gain) < 0.0005:
        return "the same as"
    return f"{percent(abs(gain))} {'better' if gain > 0 else 'worse'} than"


def _reach(plan: Dispatch, summary: Summary, counts: Mapping[str, float]) -> Iterator[Line]:
    yield "People reached", f"{amount(summary.people_reached)} of {amount(summary.people)}."
    yield "Sites visited", f"{sum(bool(v.days) for v in plan.visits):,} of {len(plan.visits):,}."
    yield "Average wait", f"{days(summary.average_wait)}, over everyone in need and all the days."
    worst = max(plan.visits, key=lambda v: (counts[v.id] > 0.0, v.longest_wait, counts[v.id]))
    longest = days(summary.longest_wait) + ("" if worst.days else " or more")
    yield "Longest wait", f"{longest}, at {worst.name or worst.id} ({people(counts[worst.id])})."
    if summary.late_districts:
        late = counted(summary.late_districts, "site")
        yield "Waiting too long", f"{people(summary.late_people)} at {late}."
    if summary.dry_person_days is not None:
        yield "Without supply", f"{counted(summary.dry_person_days, 'person-day')}."


def reachable(plan: Dispatch, summary: Summary) -> Iterator[Line]:
    if (own := plan.reachable) and own.people < summary.people * (1.0 - 1e-9):
        yield (
            "Within reach",
            f"{people(own.people)}. Among them the average deprivation is {amount(own.mu)} and the "
            f"inequality {own.gini:.3f}. Gains in per cent count these people alone.",
        )


def _effort(plan: Dispatch, request: DispatchRequest, summary: Summary) -> Iterator[Line]:
    yield covers.visits(visits_by_day(plan))
    if plan.tours:
        hours = counted(sum(use.hours for use in plan.fleet_use), "hour")
        driven = f" and {amount(summary.km)} km" if summary.km else ""
        yield "Tours", f"{len(plan.tours):,}, which take {hours}{driven}."
    if nights := sum(use.nights for use in plan.fleet_use):
        yield "Nights away", f"{nights:,}."
    for supply in request.supplies or ():
        delivered = sum(day.delivered.get(supply.id, 0.0) for day in plan.days)
        left = plan.days[-1].stock.get(supply.id)
        rest = "" if left is None else f", which leaves {amount(round(left, 3))} in stock"
        yield f"Delivered: {supply.id}", f"{amount(delivered)} {supply.unit}{rest}."
    if summary.spend:
        yield "Spending", f"{amount(summary.spend)} in all."
    if changes := plan.changes:
        kept = f"{counted(changes.kept, 'visit')} kept"
        kept += f" ({changes.reassigned:,} by another vehicle)" if changes.reassigned else ""
        yield (
            "Since the last plan",
            f"{kept}, {changes.dropped:,} dropped, {changes.added:,} added.",
        )


def _causes(sites: Sequence[Unserved], facts: Sequence[str]) -> list[Line]:
    """A cause that is the same as the one above is not spelt out again."""
    above = ["", *(site.message for site in sites)]
    return [
        (site.name or site.id, f"{fact}. {'As above.' if site.message == said else site.message}")
        for site, fact, said in zip(sites, facts, above, strict=False)
    ]


def _running_dry(plan: Dispatch, counts: Mapping[str, float]) -> tuple[list[Line], list[Line]]:
    """Within the plan, with the most person-days first, and just after it."""
    warned = {k for w in plan.warnings if w.code == "dry_after_horizon" for k in w.districts}
    dry, soon = [], []
    for site in sorted(soonest_dry(plan), key=lambda v: -counts[v.id] * (v.dry_days or 0.0)):
        name, lead = site.name or site.id, f"{people(counts[site.id])}. Dry on"
        if site.dry_days and site.runs_dry:
            mean = " on average" if site.shares else ""
            in_all = f"{days(site.dry_days)} in all{mean}"
            dry.append((name, f"{lead} {written(site.runs_dry)}, and {in_all}."))
        if site.id in warned and site.next_due:
            soon.append((name, f"{lead} {written(site.next_due)}."))
    return dry, soon


def _other_ways(plan: Dispatch) -> Iterator[Line]:
    if rule := plan.rule_of_thumb:
        yield "Rule of thumb", f"{against_the_rule(rule)} With that rule: {_brief(rule.summary)}"
    else:  # An earlier release named no best rule.
        for name, own in plan.comparison or ():
            if own:
                text = f"Its average deprivation is {amount(own.mu)}."
                yield name.replace("_", " ").capitalize(), text
    for other in plan.what_if:
        figures = f" With these means: {_brief(other.summary)}" if other.summary else ""
        yield other.name[:1].upper() + other.name[1:], against_the_plan(other) + figures


def _brief(summary: Summary) -> str:
    parts = [f"{people(summary.people_reached)} reached"]
    parts.append(f"an average wait of {days(summary.average_wait)}")
    if summary.dry_person_days is not None:
        parts.append(f"{counted(summary.dry_person_days, 'person-day')} without supply")
    if summary.km:
        parts.append(f"{amount(summary.km)} km")
    if summary.spend:
        parts.append(f"{amount(summary.spend)} spent")
    return ", ".join(parts) + "."
