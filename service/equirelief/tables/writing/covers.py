"""The page that a workbook opens on, for the questions without dates, in days and people."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from equirelief.questions.question_types import Cover
from equirelief.tables.writing import assumptions, plans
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
from equirelief_schemas import Evaluation, Plan, Schedule, SweepResult
from equirelief_schemas.budget import BudgetRequest
from equirelief_schemas.plan import Allocation, Notice, Scored
from equirelief_schemas.problem import District, Situation
from equirelief_schemas.schedule import ScheduleRequest

UNVISITED, WARNINGS, ASSUMED = "Sites that get no visit", "Before you act", "What was assumed"
#: What a sweep varies, where its name is not plain.
_VARIED = {
    "lambda": "weight on fairness",
    "max_gini": "Gini target",
    "max_price_of_fairness": "price of fairness",
    "max_iterations": "iterations",
}
_LIMITS = {
    "budget": "Budget",
    "resource": "Resource",
    "min_interval": "Shortest wait",
    "max_interval": "Longest wait",
}
#: Warnings that only point to a list which the page itself has.
_LISTED = {"districts_unserved", "districts_late"}


class _Site(NamedTuple):
    label: str
    people: float
    #: None for a site that gets no visit.
    usual_wait: float | None
    longest_wait: float | None


def of_plan(plan: Plan, request: Situation) -> Cover:
    sites = _steady_sites(plan.allocations)
    spend = f"{amount(plan.budget_used)} a day"
    title, assumed = "How often to visit each site", assumptions.of_steady_state(request)
    if isinstance(request, BudgetRequest):
        title, lead = "The least budget for your target", f"It takes {spend}. {_lead(sites)}"
        assumed.insert(
            1, ("Target", f"An average deprivation of at most {amount(request.max_mu)}.")
        )
    else:
        lead = f"{_lead(sites)} It costs {spend}."
    is_left = plan.budget_unspent > 0.001 * plan.budget_used
    figures = [
        *_reach(sites),
        ("Visits", f"{amount(sum(a.frequency for a in plan.allocations))} a day."),
        (
            "Spending",
            spend + (f", which leaves {amount(plan.budget_unspent)}." if is_left else "."),
        ),
        *((f"Use of {name}", f"{amount(use.used)} a day.") for name, use in plan.resources.items()),
        *scores(plan, plan.price_of_fairness),
        quality(plan.status, plan.gap),
    ]
    return Cover(
        title,
        lead,
        {
            "The plan": figures,
            WARNINGS: warnings(plan.warnings),
            UNVISITED: _unvisited(sites, "allocations"),
            ASSUMED: assumed,
        },
    )


def of_evaluation(evaluation: Evaluation, request: Situation) -> Cover:
    sites = _steady_sites(evaluation.allocations)
    broken = [(_LIMITS[v.limit], v.message) for v in evaluation.violations]
    lead = f"It breaks {counted(len(broken), 'limit')}." if broken else "It keeps every limit."
    if best := evaluation.best_at_same_spend:
        lead += f" For the same money, the best plan has {_against(best.mu, evaluation.mu)}."
    others = [
        (
            name.capitalize(),
            f"{_against(mu, evaluation.mu).capitalize()}, and inequality of {gini:.3f}."
            + (f" It breaks {counted(limits, 'limit')}." if limits else ""),
        )
        for name, mu, gini, _, limits in plans.comparison(evaluation)[1:]
    ]
    spending = ("Spending", f"{amount(evaluation.budget_used)} a day.")
    return Cover(
        "Your plan, scored",
        f"{_lead(sites)} {lead}",
        {
            "Your plan": [*_reach(sites), spending, *scores(evaluation)],
            "Other plans for the same money": others,
            "Limits that your plan breaks": first_few(broken, "violations"),
            WARNINGS: warnings(evaluation.warnings),
            UNVISITED: _unvisited(sites, "allocations"),
            ASSUMED: assumptions.of_steady_state(request),
        },
    )


def of_sweep(sweep: SweepResult, request: Situation) -> Cover:
    # Each reading of a stored point parses its allocations, so they are read once.
    points = [point.model_copy(update={"allocations": None}) for point in sweep.points]
    varied = list(points[0].parameters) if points else []
    lines = [
        (
            ", ".join(
                f"{_VARIED.get(name, name)} {value if isinstance(value, str) else amount(value)}"
                for name, value in point.parameters.items()
            ).capitalize(),
            f"Average deprivation {amount(point.mu)} and inequality {point.gini:.3f}, for "
            f"{amount(point.budget_used)} a day.",
        )
        for point in points
    ]
    extremes = [
        (label, ". ".join(lines[min(range(len(points)), key=figures.__getitem__)]))
        for label, figures in (
            ("The least deprivation", [point.mu for point in points]),
            ("The most equal", [point.gini for point in points]),
        )
        if points
    ]
    total = people(sum(district.beneficiaries for district in request.districts))
    names = " and ".join(f"the {_VARIED.get(name, name)}" for name in varied)
    one_of_each = {warning.code: warning for point in points for warning in point.warnings}
    return Cover(
        "Plans side by side",
        f"{counted(len(points), 'plan')} for {total} at {counted(len(request.districts), 'site')}"
        + (f", differing in {names}." if names else ".")
        + " Lower deprivation is better. At an inequality (Gini index) of 0, all fare alike.",
        {
            "The two ends": extremes,
            "Each plan": first_few(lines, "summary"),
            WARNINGS: warnings([*sweep.warnings, *one_of_each.values()]),
            ASSUMED: assumptions.of_steady_state(request, varied),
        },
        {"summary": "A row for each plan, with all its figures."},
    )


def of_schedule(schedule: Schedule, request: ScheduleRequest) -> Cover:
    length = len(schedule.visits_per_day)
    sites = [
        _repeating_site(district, own.days, length)
        for district, own in zip(request.districts, schedule.visits, strict=True)
    ]
    start = f" from {written(request.start_date)}" if request.start_date else ""
    figures = [
        *_reach(sites),
        visits(schedule.visits_per_day),
        ("Spending", f"{amount(schedule.budget_used)} a day, on average."),
        *scores(schedule),
        quality(schedule.status, schedule.gap),
    ]
    if schedule.target:
        figures.append(("Fairness target", "Met." if schedule.target.met else "Not met."))
    return Cover(
        "Calendar of visits",
        f"The calendar runs for {days(length)}{start}, and then repeats. {_lead(sites)}",
        {
            "The calendar": figures,
            WARNINGS: warnings(schedule.warnings),
            UNVISITED: _unvisited(sites, "calendar"),
            ASSUMED: list(assumptions.of_any(request)),
        },
    )


def _steady_sites(allocations: Iterable[Allocation]) -> list[_Site]:
    return [_Site(a.name or a.id, a.beneficiaries, a.interval, a.interval) for a in allocations]


def _repeating_site(district: District, visited: Sequence[int], length: int) -> _Site:
    """The last wait runs on into the calendar's next turn."""
    label = district.name or district.id
    if not visited:
        return _Site(label, district.beneficiaries, None, None)
    longest = max(b - a for a, b in pairwise([*visited, visited[0] + length]))
    return _Site(label, district.beneficiaries, length / len(visited), longest)


def _average_wait(sites: Sequence[_Site]) -> float | None:
    """Over the people who are visited."""
    reached = sum(site.people for site in sites if site.usual_wait)
    if not reached:
        return None
    return sum(site.people / reached * site.usual_wait for site in sites if site.usual_wait)


def _lead(sites: Sequence[_Site]) -> str:
    if (wait := _average_wait(sites)) is None:
        return "The plan reaches nobody."
    visited = [site for site in sites if site.usual_wait]
    text = (
        f"The plan reaches {people(sum(site.people for site in visited))} at "
        f"{counted(len(visited), 'site')}, who wait {days(wait)} between visits on average."
    )
    if missed := sum(site.people for site in sites if not site.usual_wait):
        text += f" It leaves out {people(missed)}."
    return text


def _reach(sites: Sequence[_Site]) -> Iterator[Line]:
    visited, everyone = [site for site in sites if site.usual_wait], sum(s.people for s in sites)
    reached = sum(site.people for site in visited)
    yield "People reached", f"{amount(reached)} of {amount(everyone)}."
    yield "Sites visited", f"{len(visited):,} of {len(sites):,}."
    if (wait := _average_wait(sites)) is not None:
        yield "Average wait", f"{days(wait)} between visits, over the people who are reached."
    if waiting := [site for site in sites if site.people and site.longest_wait]:
        worst = max(waiting, key=lambda site: (site.longest_wait, site.people))
        longest = days(worst.longest_wait or 0.0) + ("" if worst.usual_wait else " or more")
        yield "Longest wait", f"{longest}, at {worst.label} ({people(worst.people)})."


def _unvisited(sites: Iterable[_Site], sheet: str) -> list[Line]:
    left_out = sorted((site for site in sites if not site.usual_wait), key=lambda s: -s.people)
    return first_few(
        [(s.label, f"{people(s.people)}." if s.people else "Nobody is in need.") for s in left_out],
        sheet,
    )


def visits(per_day: Sequence[int]) -> Line:
    return "Visits", f"{sum(per_day):,} in all, and at most {max(per_day):,} on one day."


def scores(plan: Scored, price_of_fairness: float | None = None) -> Iterator[Line]:
    yield (
        "Average deprivation",
        f"{amount(plan.mu)}. It is the suffering of waiting, so lower is better.",
    )
    yield (
        "Inequality",
        f"{plan.gini:.3f} (Gini index). At 0 all fare alike, and at 1 a few bear it all.",
    )
    if price_of_fairness and price_of_fairness >= 0.0005:
        yield "Price of fairness", f"{percent(price_of_fairness)} more deprivation on average."


def _against(mu: float, own: float) -> str:
    """Another plan's mean deprivation, against this one's."""
    if not own:
        return f"an average deprivation of {amount(mu)}"
    if abs(change := mu / own - 1.0) < 0.0005:
        return "the same deprivation on average"
    return f"{percent(abs(change))} {'more' if change > 0 else 'less'} deprivation on average"


def quality(status: str, gap: float | None) -> Line:
    if status == "optimal":
        return "How good it is", "Proven to be the best possible, on these assumptions."
    text = "The best that was found" + (" before time ran out." if status == "time_limit" else ".")
    if gap is not None:
        text += f" Its score is within {percent(max(gap, 0.001))} of the best possible."
    return "How good it is", text


def warnings(notices: Iterable[Notice]) -> list[Line]:
    return [
        (warning.code.replace("_", " ").capitalize(), warning.message)
        for warning in notices
        if warning.code not in _LISTED
    ]
