"""The Python verbs. They read the same in this process and over HTTP."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from pydantic import BaseModel, ConfigDict, TypeAdapter
from pydantic_core import PydanticSerializationError

from equirelief.errors import InvalidRequestError
from equirelief.planning.parsing import validate
from equirelief.questions import registry
from equirelief.questions.question_types import Question
from equirelief.runtime.limits import Limits
from equirelief_schemas import (
    Advance,
    AdvanceRequest,
    BudgetRequest,
    Dispatch,
    DispatchRequest,
    EvaluateRequest,
    Evaluation,
    Plan,
    Report,
    ReportRequest,
    Schedule,
    ScheduleRequest,
    SolveRequest,
    Suggestion,
    SuggestRequest,
    SweepRequest,
    SweepResult,
    Verdict,
)
from equirelief_schemas.advance import Deliveries
from equirelief_schemas.imports import ImportedTable, ImportOptions
from equirelief_schemas.roads import RoadNetwork, RoadTable, RoadTableRequest
from equirelief_schemas.travel import ImportedTravel, TravelOptions

#: A request as plain data. It may hold models, dates and NumPy's numbers too.
Body = Mapping[str, Any]

_JSON: TypeAdapter[Any] = TypeAdapter(Any, config=ConfigDict(ser_json_inf_nan="constants"))


class Verbs(ABC):
    """Each verb takes a request model or a dict, and returns the model that its route returns.

    A refusal is a subclass of :class:`equirelief.errors.EquiReliefError`. A registered question
    that has no typed method below still has its verb.
    """

    @abstractmethod
    def _answer(self, question: Question, body: bytes) -> BaseModel: ...

    @abstractmethod
    def _read_table(self, data: bytes, options: ImportOptions) -> ImportedTable: ...

    @abstractmethod
    def _read_travel(self, data: bytes, options: TravelOptions) -> ImportedTravel: ...

    @abstractmethod
    def _read_deliveries(self, data: bytes) -> Deliveries: ...

    @abstractmethod
    def _add_roads(self, source: bytes | str) -> RoadNetwork: ...

    @abstractmethod
    def _road_table(self, network: str, body: bytes) -> RoadTable: ...

    def _ask(self, kind: str, request: BaseModel | Body) -> BaseModel:
        return self._answer(registry.find(kind), encode(request))

    if not TYPE_CHECKING:  # A type checker should still catch a misspelt verb.

        def __getattr__(self, name: str) -> Callable[[BaseModel | Body], BaseModel]:
            if question := registry.with_verb(name):
                return partial(self._ask, question.kind)
            raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")

    def solve(self, request: SolveRequest | Body) -> Plan:
        """Find how often to visit each district.

        >>> import equirelief, equirelief.examples
        >>> plan = equirelief.solve(equirelief.examples.nepal())
        >>> plan.status, round(plan.mu, 2), round(plan.gini, 3)
        ('optimal', 26.66, 0.056)
        """
        return cast(Plan, self._ask("solve", request))

    def evaluate(self, request: EvaluateRequest | Body) -> Evaluation:
        """Score your own plan, and set it beside the best one that spends the same.

        >>> import equirelief, equirelief.examples
        >>> nepal = equirelief.examples.nepal()
        >>> weekly = {district["id"]: 1 / 7 for district in nepal["districts"]}
        >>> result = equirelief.evaluate(nepal | {"plan": weekly})
        >>> round(result.mu, 2), round(result.best_at_same_spend.mu, 2), result.violations
        (32.67, 31.22, [])
        """
        return cast(Evaluation, self._ask("evaluate", request))

    def least_budget(self, request: BudgetRequest | Body) -> Plan:
        """Find the plan with the least budget whose mean deprivation is at most ``max_mu``.

        >>> import equirelief, equirelief.examples
        >>> districts = equirelief.examples.nepal()["districts"]
        >>> plan = equirelief.least_budget({"districts": districts, "max_mu": 20})
        >>> round(plan.budget_used)
        1132
        """
        return cast(Plan, self._ask("budget", request))

    def sweep(self, request: SweepRequest | Body) -> SweepResult:
        """Solve one problem for every combination of the values in ``vary``.

        >>> import equirelief, equirelief.examples
        >>> nepal = equirelief.examples.nepal()
        >>> result = equirelief.sweep(nepal | {"vary": {"lambda": [0, 0.3]}})
        >>> [round(point.gini, 3) for point in result.points]
        [0.19, 0.056]
        """
        return cast(SweepResult, self._ask("sweep", request))

    def schedule(self, request: ScheduleRequest | Body) -> Schedule:
        """Put whole visits on a calendar of ``horizon`` days that then repeats.

        >>> import equirelief, equirelief.examples
        >>> calendar = equirelief.schedule(equirelief.examples.nepal() | {"horizon": 28})
        >>> calendar.status, round(calendar.objective, 2)
        ('optimal', 28.6)
        """
        return cast(Schedule, self._ask("schedule", request))

    def dispatch(self, request: DispatchRequest | Body) -> Dispatch:
        """Plan dated visits from each district's last one, and tours if there is a ``fleet``.

        >>> import equirelief, equirelief.examples
        >>> plan = equirelief.dispatch(equirelief.examples.nepal_from_today())
        >>> plan.status, [day.visits for day in plan.days]
        ('optimal', [2, 2, 2, 2, 2, 0, 2])
        """
        return cast(Dispatch, self._ask("dispatch", request))

    def suggest(self, request: SuggestRequest | Body) -> Suggestion:
        """Fill in the dates and the means that a request for a dated plan lacks.

        >>> import equirelief, equirelief.examples
        >>> suggestion = equirelief.suggest(equirelief.examples.highland_sites())
        >>> suggestion.means, "/cost_model/depots" in suggestion.suggested
        ('vehicles', True)
        """
        return cast(Suggestion, self._ask("suggest", request))

    def advance(self, request: AdvanceRequest | Body) -> Advance:
        """Close the days that were driven. The answer's ``request`` is that of the day after.

        >>> import equirelief, equirelief.examples
        >>> closed = equirelief.advance(equirelief.examples.first_day())
        >>> str(closed.request.start_date), closed.changes.done, closed.changes.missed
        ('2027-03-02', 1, 1)
        """
        return cast(Advance, self._ask("advance", request))

    def report(self, request: ReportRequest | Body) -> Report:
        """Say what the request's ``history`` shows for a period.

        >>> import equirelief, equirelief.examples
        >>> summary = equirelief.report(equirelief.examples.first_days()).summary
        >>> summary.people_reached, summary.visits, summary.missed
        (1280.0, 5, 1)
        """
        return cast(Report, self._ask("report", request))

    def verify(self, request: SolveRequest | BudgetRequest | Body, plan: Plan | Body) -> Verdict:
        """Check a plan and its certificate against its request, with code that loads no solver.

        A client checks in your own process too, so the verdict never rests on a server's word.

        >>> import equirelief, equirelief.examples
        >>> request = equirelief.examples.nepal() | {"include_certificate": True}
        >>> verdict = equirelief.verify(request, equirelief.solve(request))
        >>> bool(verdict), verdict.gap < 1e-9, verdict.reasons
        (True, True, [])
        """
        from equirelief.planning.verify import verify_json  # It loads NumPy.

        return verify_json(encode(request), encode(plan))

    def read_table(
        self, source: str | os.PathLike[str] | bytes, **options: str | float | list[str] | None
    ) -> ImportedTable:
        """Read districts from a file's path or its bytes, with the options of ``/v1/import``.

        >>> import equirelief
        >>> table = equirelief.read_table(b"name,people\\nValley,900\\nPass,80", default_cost=200)
        >>> table.columns
        {'name': 'name', 'beneficiaries': 'people'}
        >>> equirelief.solve({"districts": table.districts, "budget": 100}).status
        'optimal'
        """
        checked = validate(ImportOptions, options, Limits.model_construct())
        return self._read_table(_content(source), checked)

    def read_travel(
        self, source: str | os.PathLike[str] | bytes, **options: str | list[str] | None
    ) -> ImportedTravel:
        """Read a site × site sheet, with the options of ``/v1/import/travel``.

        >>> import equirelief
        >>> travel = equirelief.read_travel(b"km,Depot,Pass\\nDepot,0,\\nPass,12.5,0").travel
        >>> travel.places, travel.distances
        (['Depot', 'Pass'], [[0.0, 12500.0], [12500.0, 0.0]])
        """
        checked = validate(TravelOptions, options, Limits.model_construct())
        return self._read_travel(_content(source), checked)

    def read_deliveries(self, source: str | os.PathLike[str] | bytes) -> Deliveries:
        """Read a filled-in drivers' workbook. Give the answer to ``advance`` as ``sheets``.

        >>> import equirelief
        >>> sheets = equirelief.read_deliveries(b"date,id,done\\n2027-03-01,pass,no: landslide")
        >>> [(visit.id, visit.reason) for visit in sheets.missed]
        [('pass', 'landslide')]
        """
        return self._read_deliveries(_content(source))

    def add_roads(self, source: str | os.PathLike[str] | bytes) -> RoadNetwork:
        """Read a road file, from its path or its bytes. Give the ``id`` as ``roads.network``.

        A server stores the network, and your own process keeps the last four.

        >>> import equirelief
        >>> road = b'{"type": "LineString", "coordinates": [[0, 0], [0.1, 0]]}'
        >>> equirelief.add_roads(road).km
        11.12
        """
        return self._add_roads(os.fspath(source) if isinstance(source, os.PathLike) else source)

    def road_table(
        self, network: str | os.PathLike[str], request: RoadTableRequest | Body
    ) -> RoadTable:
        """Find the times and distances between places, on the network with this id.

        In your own process, a road file's path will do too.

        >>> import equirelief
        >>> road = b'{"type": "LineString", "coordinates": [[0, 0], [0.1, 0]]}'
        >>> places = [{"latitude": 0, "longitude": x} for x in (0, 0.05)]
        >>> equirelief.road_table(equirelief.add_roads(road).id, {"places": places}).distances
        [[0.0, 5560.0], [5560.0, 0.0]]
        """
        return self._road_table(os.fspath(network), encode(request))


def _content(source: str | os.PathLike[str] | bytes) -> bytes:
    return Path(source).read_bytes() if isinstance(source, str | os.PathLike) else bytes(source)


def encode(request: BaseModel | Body) -> bytes:
    """A request as JSON. Defaults stay out, since a warning names those that were assumed."""
    try:
        return _JSON.dump_json(_given(request), exclude_unset=True, fallback=_plain)
    except (PydanticSerializationError, TypeError) as error:
        raise InvalidRequestError.at("", f"The request is not JSON data: {error}") from None


def _given(value: object) -> object:
    """Keeps a default part that was changed in place, as in ``request.solver.seed = 1``."""
    if isinstance(value, Mapping):
        return {name: _given(part) for name, part in value.items()}
    if not isinstance(value, BaseModel):
        return value
    fields = type(value).model_fields
    return {
        fields[name].alias or name: _given(part)
        for name, part in value
        if name in value.model_fields_set or isinstance(part, BaseModel)
    }


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays, without importing it."""
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"it holds a {type(value).__name__}")
