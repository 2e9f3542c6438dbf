"""Each kind of result, shortened to what a terminal shows."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from pydantic import BaseModel

from equirelief.questions.question_types import Overview
from equirelief.tables.writing import dated_cover
from equirelief.tables.writing.itineraries import vehicle_name
from equirelief.tables.writing.plans import comparison
from equirelief.tables.writing.wording import amount, days
from equirelief_schemas import Dispatch, Evaluation, Plan, Schedule, SweepResult
from equirelief_schemas.fleet import Tour
from equirelief_schemas.plan import Notice

_SHOWN, _NAMED = 40, 12


def _messages(warnings: Iterable[Notice]) -> list[str]:
    return [warning.message for warning in warnings]


def of_any(result: BaseModel) -> Overview:
    """The result's own numbers and words, for a question that describes no better view."""
    figures = result.model_dump(mode="json").items()
    rows = [(name, value) for name, value in figures if not isinstance(value, list | dict)]
    return Overview(["figure", "value"], rows, warnings=_messages(getattr(result, "warnings", ())))


def of_plan(plan: Plan) -> Overview:
    shown, introduction = plan.allocations, ""
    if len(shown) > _SHOWN:
        introduction = f"The {_SHOWN} worst off of {len(shown):,} sites; --output has all."
        shown = sorted(shown, key=lambda a: -(a.deprivation or 0.0))[:_SHOWN]
    return Overview(
        ["site", "people", "visit cost", "visit every", "spend", "deprivation / mean"],
        [
            (a.name or a.id, a.beneficiaries, a.cost, a.interval, a.spend, a.relative_deprivation)
            for a in shown
        ],
        introduction,
        f"{plan.status} (gap {plan.gap:.1e}): mean deprivation {plan.mu:.6g}, "
        f"Gini {plan.gini:.4f}, lambda {plan.lambda_:.4g}, "
        f"price of fairness {plan.price_of_fairness:.2%}, budget used {plan.budget_used:.6g}",
        _messages(plan.warnings),
    )


def of_evaluation(evaluation: Evaluation) -> Overview:
    broken = [violation.message for violation in evaluation.violations]
    if len(broken) > _SHOWN:
        broken[_SHOWN:] = [f"It breaks {len(broken) - _SHOWN:,} more limits; --output has all."]
    return Overview(
        ["plan", "mean deprivation", "Gini", "objective", "limits broken"],
        comparison(evaluation),
        conclusion=f"Your plan spends {evaluation.budget_used:.6g}; "
        f"the objectives are at lambda {evaluation.lambda_:.4g}.",
        warnings=broken + _messages(evaluation.warnings),
    )


def of_sweep(sweep: SweepResult) -> Overview:
    one_of_each = {warning.code: warning for point in sweep.points for warning in point.warnings}
    return Overview(
        [*sweep.points[0].parameters, "mean deprivation", "Gini", "price of fairness", "status"],
        [
            (*p.parameters.values(), p.mu, p.gini, f"{p.price_of_fairness:.2%}", p.status)
            for p in sweep.points
        ],
        warnings=_messages(one_of_each.values()),
    )


def of_schedule(schedule: Schedule) -> Overview:
    count = len(schedule.visits)
    return Overview(
        ["site", "days"],
        [(v.name or v.id, " ".join(map(str, v.days))) for v in schedule.visits[:_SHOWN]],
        f"The first {_SHOWN} of {count:,} sites; --output has all." if count > _SHOWN else "",
        f"{schedule.status}: mean deprivation {schedule.mu:.6g}, Gini {schedule.gini:.4f}, "
        f"objective {schedule.objective:.6g} (none is below {schedule.lower_bound:.6g})",
        _messages(schedule.warnings),
    )


def of_dispatch(plan: Dispatch) -> Overview:
    names = {district.id: district.name or district.id for district in plan.visits}
    rows: list[tuple[str, ...]]
    if plan.tours:
        header = ["date", "vehicle", "hours", "stops"]
        rows = [
            (str(t.date), vehicle_name(t), f"{t.hours:.1f}", _way(t, names)) for t in plan.tours
        ]
    else:
        header = ["date", "visits"]
        rows = [
            (
                f"{day.date:%a} {day.date}",
                _few([names[v.id] for v in plan.visits if day.day in v.days]),
            )
            for day in plan.days
        ]
    causes = [f"{names[d.id]}: {d.message}" for d in [*plan.unserved, *plan.late][:_NAMED]]
    introduction = f"The first {_SHOWN} of {len(rows):,} rows; --output has all." * (
        len(rows) > _SHOWN
    )
    return Overview(
        header,
        rows[:_SHOWN],
        introduction,
        " ".join(_verdict(plan)),
        _messages(plan.warnings) + causes,
    )


def _way(tour: Tour, names: dict[str, str]) -> str:
    idle = "no stop" if tour.start == tour.end else "travel only"
    parts = [_few([names[site] for site, _ in groupby(stop.id for stop in tour.stops)]) or idle]
    if tour.end is not None:
        parts.append(f"night at {names[tour.end]}")
    elif tour.end_depot is not None:
        parts.append(f"on to depot {tour.end_depot}")
    elif tour.start is not None:
        parts.append("back at the depot")
    return "; ".join(parts)


def _verdict(plan: Dispatch) -> Iterator[str]:
    bound = "" if plan.lower_bound is None else f" (none is below {plan.lower_bound:.6g})"
    yield (
        f"{plan.status}: mean deprivation {plan.mu:.6g}, Gini {plan.gini:.4f}, objective "
        f"{plan.objective:.6g}{bound}."
    )
    if summary := plan.summary:
        yield f"{dated_cover.lead(summary)} The longest wait is {days(summary.longest_wait)}."
        if summary.km:
            yield f"It drives {amount(summary.km)} km."
        if summary.spend:
            yield f"It spends {amount(summary.spend)}."
        yield from (f"{label}: {text}" for label, text in dated_cover.reachable(plan, summary))
    if plan.rule_of_thumb:
        yield dated_cover.against_the_rule(plan.rule_of_thumb)
    for other in plan.what_if:
        yield f"With {other.name} the objective is {other.objective:.6g}."
        yield dated_cover.against_the_plan(other)
    if changes := plan.changes:
        moved = f" ({changes.reassigned} by another vehicle)" if changes.reassigned else ""
        kept = f"Visits kept {changes.kept}{moved}"
        yield f"{kept}, dropped {changes.dropped}, added {changes.added}."


def _few(names: list[str]) -> str:
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + (f" and {more:,} more" if more > 0 else "")
