"""Every question that EquiRelief answers.

An entry here is all that a question needs for its route, job kind, command, files, Python verb and
client method. :class:`equirelief.questions.question_types.Question` explains the fields.
"""

from equirelief import examples
from equirelief.questions import delivery_flags, flags, operation_flags
from equirelief.questions.question_types import Answer, Lazy, Parts, Question

#: By kind, in the order in which the doors list them.
QUESTIONS: dict[str, Question] = {}


def register(question: Question) -> None:
    """Add a question. The doors read the list when they are first imported."""
    if question.kind in QUESTIONS or with_verb(question.verb):
        raise ValueError(f"The kind {question.kind} or the verb {question.verb} is taken.")
    QUESTIONS[question.kind] = question


def find(kind: str) -> Question:
    """The question of this kind, or a refusal that lists the kinds."""
    if kind not in QUESTIONS:
        from equirelief.errors import InvalidRequestError  # It loads Pydantic.

        raise InvalidRequestError.at("/kind", f"The kind must be one of: {', '.join(QUESTIONS)}.")
    return QUESTIONS[kind]


def with_verb(verb: str) -> Question | None:
    return next((question for question in QUESTIONS.values() if question.verb == verb), None)


_PLAN = Answer(
    model=Lazy("equirelief_schemas:Plan"),
    overview=Lazy("equirelief.tables.writing.overviews:of_plan"),
    sheets=Lazy("equirelief.tables.writing.plans:plan_sheets"),
    cover=Lazy("equirelief.tables.writing.covers:of_plan"),
    csv_sheet="allocations",
    files={"geojson": Lazy("equirelief.tables.writing.plans:geojson")},
)

register(
    Question(
        kind="solve",
        verb="solve",
        summary="Find how often to visit each district",
        details="Minimises mean deprivation plus a Gini penalty, μ(1 + 2λG), within the budget.\n\n"
        "Every plan carries a `lower_bound` that no plan can beat, and its `gap` to that bound. "
        "When time runs out, the best plan so far is returned with the status `time_limit`.",
        request=Lazy("equirelief_schemas:SolveRequest"),
        answer=_PLAN,
        run=Lazy("equirelief.planning.solve.question:solve"),
        check=Lazy("equirelief.planning.solve.question:prepare"),
        parts=Parts(
            split=Lazy("equirelief.planning.solve.starts:split"),
            runner=Lazy("equirelief.planning.solve.starts:runner"),
            join=Lazy("equirelief.planning.solve.starts:join"),
        ),
        lean=True,
        examples=examples.bodies_for("solve"),
        flags=(flags.BUDGET, *flags.SITUATION, flags.CERTIFICATE),
    )
)
register(
    Question(
        kind="evaluate",
        verb="evaluate",
        summary="Score your own plan",
        details="Lists the limits that the plan breaks, and sets it beside the best plan at the "
        "same spend, equal frequencies, and a budget in proportion to beneficiaries.",
        request=Lazy("equirelief_schemas:EvaluateRequest"),
        answer=Answer(
            model=Lazy("equirelief_schemas:Evaluation"),
            overview=Lazy("equirelief.tables.writing.overviews:of_evaluation"),
            sheets=Lazy("equirelief.tables.writing.plans:evaluation_sheets"),
            cover=Lazy("equirelief.tables.writing.covers:of_evaluation"),
            csv_sheet="allocations",
            files=_PLAN.files,
        ),
        run=Lazy("equirelief.planning.evaluate:evaluate"),
        check=Lazy("equirelief.planning.evaluate:prepare"),
        estimate=Lazy("equirelief.planning.sweep.question:estimated_seconds"),
        lean=True,
        examples={"Nepal, every district weekly": examples.nepal_weekly},
        flags=(flags.BUDGET, *flags.SITUATION, *flags.OWN_PLAN),
        complete=Lazy("equirelief.cli.request_additions:own_plan"),
    )
)
register(
    Question(
        kind="budget",
        verb="least_budget",
        summary="Find the least budget that reaches a target",
        details="The plan, as fair as `equity` asks, with μ at most `max_mu`. Read `budget_used`.",
        request=Lazy("equirelief_schemas:BudgetRequest"),
        answer=_PLAN,
        run=Lazy("equirelief.planning.budget:least_budget"),
        check=Lazy("equirelief.planning.budget:prepare"),
        lean=True,
        examples={"Nepal, mean deprivation 20": examples.nepal_target},
        flags=(flags.MAX_MU, *flags.SITUATION, flags.CERTIFICATE),
    )
)
register(
    Question(
        kind="sweep",
        verb="sweep",
        summary="Solve for every combination of some parameters",
        details="A sample of the points is timed first. If that shows that the whole would miss "
        "the deadline, the sweep is refused: post it to `/v1/jobs`.",
        request=Lazy("equirelief_schemas:SweepRequest"),
        answer=Answer(
            model=Lazy("equirelief_schemas:SweepResult"),
            overview=Lazy("equirelief.tables.writing.overviews:of_sweep"),
            sheets=Lazy("equirelief.tables.writing.plans:sweep_sheets"),
            cover=Lazy("equirelief.tables.writing.covers:of_sweep"),
            files={"csv": Lazy("equirelief.tables.writing.plans:sweep_csv")},
        ),
        run=Lazy("equirelief.planning.sweep.question:sweep"),
        parts=Parts(
            split=Lazy("equirelief.planning.sweep.question:split"),
            runner=Lazy("equirelief.planning.sweep.question:runner"),
            join=Lazy("equirelief.planning.sweep.stored_results:join"),
            in_commands=True,
        ),
        lean=True,
        examples={"Nepal's trade-off curve": examples.nepal_sweep},
        flags=(flags.BUDGET, flags.VARY, *flags.SITUATION),
        complete=Lazy("equirelief.cli.request_additions:values_to_vary"),
    )
)
register(
    Question(
        kind="schedule",
        verb="schedule",
        summary="Put whole visits on a calendar",
        details="The calendar repeats. The budget and the resources hold over the horizon as a "
        "whole, and a fairness target holds for the calendar itself.",
        request=Lazy("equirelief_schemas:ScheduleRequest"),
        answer=Answer(
            model=Lazy("equirelief_schemas:Schedule"),
            overview=Lazy("equirelief.tables.writing.overviews:of_schedule"),
            sheets=Lazy("equirelief.tables.writing.calendars:schedule_sheets"),
            cover=Lazy("equirelief.tables.writing.covers:of_schedule"),
            csv_sheet="visits",
            files={"ics": Lazy("equirelief.tables.writing.calendars:schedule_ics")},
            needs={"ics": Lazy("equirelief.tables.writing.export:check_start_date")},
        ),
        run=Lazy("equirelief.planning.schedule.question:schedule"),
        check=Lazy("equirelief.planning.schedule.question:prepare"),
        examples={"Nepal, four weeks": examples.nepal_calendar},
        errors=("none_found",),
        flags=(flags.BUDGET, *flags.CALENDAR, *flags.SITUATION),
    )
)
_DATED = (
    flags.BUDGET,
    *flags.CALENDAR,
    *flags.FROM_TODAY,
    *flags.FLEET,
    *delivery_flags.TRIPS,
    *delivery_flags.SUPPLIES,
    *flags.SITUATION,
)
register(
    Question(
        kind="dispatch",
        verb="dispatch",
        summary="Plan dated visits, and tours, from today",
        details="Starts from each district's last visit, and keeps closed days, pinned visits and "
        "every limit on every day. With a `fleet` the visits are stops on tours, and with "
        "`previous` an earlier plan is kept as far as `stability` allows. A job searches longer.",
        request=Lazy("equirelief_schemas:DispatchRequest"),
        answer=Answer(
            model=Lazy("equirelief_schemas:Dispatch"),
            overview=Lazy("equirelief.tables.writing.overviews:of_dispatch"),
            sheets=Lazy("equirelief.tables.writing.dispatches:sheets"),
            cover=Lazy("equirelief.tables.writing.dated_cover:of_dispatch"),
            csv_sheet="visits",
            files={
                "ics": Lazy("equirelief.tables.writing.dispatches:ics"),
                "geojson": Lazy("equirelief.tables.writing.maps:geojson"),
                "gpx": Lazy("equirelief.tables.writing.maps:gpx"),
            },
            needs={"gpx": Lazy("equirelief.tables.writing.maps:check_gpx")},
        ),
        run=Lazy("equirelief.planning.dispatch.question:dispatch"),
        check=Lazy("equirelief.planning.dispatch.question:prepare"),
        parts=Parts(
            split=Lazy("equirelief.planning.dispatch.question:split"),
            runner=Lazy("equirelief.planning.dispatch.question:runner"),
            join=Lazy("equirelief.planning.dispatch.question:join"),
            best=Lazy("equirelief.planning.dispatch.question:figures"),
        ),
        examples=examples.bodies_for("dispatch"),
        errors=("none_found",),
        flags=_DATED,
        complete=Lazy("equirelief.cli.dispatch_flags:complete"),
    )
)
register(
    Question(
        kind="suggest",
        verb="suggest",
        summary="Suggest the means for a first dated plan",
        details="Fills in what a `/v1/dispatch` request lacks: dates, few depots where the people "
        "are, and vehicles with trips for the far sites, or else visits a day or a budget. "
        "Whatever is given is kept, and `suggested` points at each guess.",
        request=Lazy("equirelief_schemas:SuggestRequest"),
        answer=Answer(
            model=Lazy("equirelief_schemas:Suggestion"),
            overview=Lazy("equirelief.tables.writing.operation_overviews:of_suggestion"),
        ),
        run=Lazy("equirelief.planning.operation.suggest:suggest"),
        check=Lazy("equirelief.planning.operation.suggest:check"),
        examples={"Highland villages, and nothing else": examples.highland_sites},
        flags=(operation_flags.MEANS, *_DATED),
        complete=Lazy("equirelief.cli.operation_flags:complete_suggest"),
    )
)
register(
    Question(
        kind="advance",
        verb="advance",
        summary="Close the days that were driven, and get the next request",
        details="Planned visits count as done unless they are named. The next request carries "
        "last visits, stock, money, vehicles that are away, promises and the history, so the "
        "service keeps no state. `districts` merges a new round of the site list.",
        request=Lazy("equirelief_schemas:AdvanceRequest"),
        answer=Answer(
            model=Lazy("equirelief_schemas:Advance"),
            overview=Lazy("equirelief.tables.writing.operation_overviews:of_advance"),
        ),
        run=Lazy("equirelief.planning.operation.advance:advance"),
        check=Lazy("equirelief.planning.operation.advance:check"),
        examples={"Three villages, one of them missed": examples.first_day},
        flags=operation_flags.ADVANCE,
        complete=Lazy("equirelief.cli.operation_flags:complete_advance"),
    )
)
register(
    Question(
        kind="report",
        verb="report",
        summary="Say what was really delivered in a period",
        details="From the request's `history`, by district, area and day: people reached, amounts, "
        "days without supply, and the mean deprivation and Gini index achieved.",
        request=Lazy("equirelief_schemas:ReportRequest"),
        answer=Answer(
            model=Lazy("equirelief_schemas:Report"),
            overview=Lazy("equirelief.tables.writing.operation_overviews:of_report"),
            sheets=Lazy("equirelief.tables.writing.reports:sheets"),
            cover=Lazy("equirelief.tables.writing.reports:cover"),
            csv_sheet="sites",
        ),
        run=Lazy("equirelief.planning.operation.report:report"),
        check=Lazy("equirelief.planning.operation.report:check"),
        examples={"Three villages, after three days": examples.first_days},
        flags=operation_flags.REPORT,
        complete=Lazy("equirelief.cli.operation_flags:complete_report"),
    )
)
