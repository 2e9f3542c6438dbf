"""Road matrices: as routing engines answer, and as they are read from a sheet."""

from typing import Annotated, Any, Literal, Self

from pydantic import FailFast, Field, TypeAdapter, ValidationError, model_validator

from equirelief_schemas.base import Input, Number, Output
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import DistrictId

Matrix = list[list[Number | None]]
TravelUnit = Literal["km", "metres", "miles", "minutes", "hours", "seconds"]

_METRES = {"m": 1.0, "km": 1e3, "kilometers": 1e3, "mi": 1609.344, "miles": 1609.344}
_MATRIX: TypeAdapter[Matrix] = TypeAdapter(
    Annotated[list[Annotated[list[Number | None], FailFast()]], FailFast()]
)
_Depots = Annotated[list[DistrictId], Field(min_length=1, max_length=3000)]


def _unused(engine: str) -> Any:
    return Field(None, description=f"Part of {engine}'s answer; not used.")


class Travel(Input):
    """A matrix from OSRM, openrouteservice, Valhalla or GraphHopper, as the engine answered, or one
    with labelled `places`. Rows are from and columns to. Without labels they are the depots first,
    then the districts in order. Null means that there is no road.

    A matrix that looks to be in minutes or km gets a warning, and so do these:

    - `travel_snapped_far`: by `sources`, the road ends over 1 km from a place. Tours leave that
      stretch out.
    - `travel_out_of_order`: `sources` are not at the request's coordinates, or many roads are
      shorter than the straight line.
    - `travel_fallback`: some cells are OSRM's straight lines at `fallback_speed`.
    - `travel_zero`: a cell is 0 between places over 1 km apart, as happens outside an engine's map.
    - `travel_negative`: a cell a little below 0, as OSRM gives between neighbours, was taken as 0.
      One below -1,000 m or -120 s, or between places over 2 km apart, is refused.
    """

    durations: Matrix | None = Field(None, description="Seconds.")
    distances: Matrix | None = Field(None, description="Metres, unless `units` says otherwise.")
    places: list[DistrictId] | None = Field(
        None,
        description="A label for each row, and for the column of the same number. A district is "
        "found by its id, or else by its name, in any order. Spare rows are left out.",
    )
    depots: _Depots | None = Field(
        None,
        description="The labels in `places` of the depots, in their order. Not needed for one "
        "depot that has the only spare row, or the only one with a label such as 'Warehouse'.",
    )
    code: str | None = Field(None, description="OSRM's status; an error is passed on.")
    message: str | None = Field(None, description="OSRM's or GraphHopper's error; passed on.")
    error: str | dict[str, Any] | None = Field(
        None, description="Valhalla's or openrouteservice's error; passed on."
    )
    sources: list[Any] | None = Field(
        None, description="Where the engine put each row on a road; checked against the request."
    )
    fallback_speed_cells: list[Any] | None = Field(
        None, description="The cells for which OSRM found no road; they get a warning."
    )
    metadata: dict[str, Any] | None = Field(
        None, description="From openrouteservice. Its `query.units` is the unit of `distances`."
    )
    sources_to_targets: list[Any] | dict[str, Any] | None = Field(
        None, description="Valhalla's matrix, verbose or not, in seconds and `units`."
    )
    units: str | None = Field(
        None, description="Of distances: `m`, `km` or `mi`. Valhalla's are km by default."
    )
    times: Matrix | None = Field(None, description="GraphHopper's durations (seconds).")
    attribution: str | None = _unused("a road table")
    destinations: list[Any] | None = _unused("OSRM")
    data_version: str | None = _unused("OSRM")
    targets: list[Any] | None = _unused("Valhalla")
    locations: list[Any] | None = _unused("Valhalla")
    algorithm: str | None = _unused("Valhalla")
    id: str | None = _unused("Valhalla")
    warnings: list[Any] | None = _unused("Valhalla")
    error_code: int | None = _unused("Valhalla")
    status_code: int | None = _unused("Valhalla")
    status: str | None = _unused("Valhalla")
    weights: list[Any] | None = _unused("GraphHopper")
    hints: list[Any] | None = _unused("GraphHopper")
    info: dict[str, Any] | None = _unused("GraphHopper")

    @model_validator(mode="after")
    def _in_seconds_and_metres(self) -> Self:
        """Leaves `durations` and `distances` to be read, and changes nothing a second time."""
        self._pass_on_error()
        if self.times is not None:
            if self.durations is not None:
                raise ValueError("give durations or times, not both")
            self.durations, self.times = self.times, None
        if self.sources_to_targets is not None:
            if self.durations is not None or self.distances is not None:
                raise ValueError("give sources_to_targets, or durations and distances, not both")
            self.durations, self.distances = _from_valhalla(self.sources_to_targets)
            self.sources_to_targets, self.units = None, self.units or "km"
        if self.durations is None and self.distances is None:
            advice = ". Ask GraphHopper for the out_arrays times and distances"
            raise ValueError(f"give durations, distances or both{advice if self.weights else ''}")
        if self.depots and self.places is None:
            raise ValueError("depots are named by their labels, but the matrix has no places")
        self._to_metres()
        return self

    def _pass_on_error(self) -> None:
        said = self.error.get("message", self.error) if isinstance(self.error, dict) else self.error
        failed = self.code if (self.code or "ok").casefold() != "ok" else None
        has_matrix = self.durations or self.distances or self.times or self.sources_to_targets
        if not has_matrix and (words := [part for part in (failed, said or self.message) if part]):
            told = ": ".join(map(str, words))[:500]
            raise ValueError(f"The routing engine answered with an error, not a matrix: {told}")

    def _to_metres(self) -> None:
        query = (self.metadata or {}).get("query")
        unit = self.units or (query.get("units") if isinstance(query, dict) else None) or "m"
        if (metres := _METRES.get(str(unit).casefold())) is None:
            raise ValueError(f"the units of distances should be m, km or mi, not {unit!r:.40}")
        if metres != 1.0 and self.distances is not None:
            for row in self.distances:  # Row by row, so that no second matrix is held.
                row[:] = [cell and min(cell * metres, 1e300) for cell in row]
            self.units = "m"


def _from_valhalla(given: list[Any] | dict[str, Any]) -> tuple[Matrix | None, Matrix | None]:
    if isinstance(given, dict):
        found = [given.get("durations"), given.get("distances")]
    else:
        try:
            found = [[[cell[key] for cell in row] for row in given] for key in ("time", "distance")]
        except (KeyError, TypeError):
            raise ValueError(
                "sources_to_targets should be rows of cells, each with a time and a distance"
            ) from None
        for i, row in enumerate(given):
            for j, cell in enumerate(row):
                if (cell.get("from_index", i), cell.get("to_index", j)) != (i, j):
                    raise ValueError(
                        f"sources_to_targets/{i}/{j} has another cell's from_index or to_index"
                    )
    try:
        times, lengths = (None if m is None else _MATRIX.validate_python(m) for m in found)
    except ValidationError as error:
        fault = error.errors()[0]
        cell = "/".join(map(str, fault["loc"]))
        raise ValueError(f"in sources_to_targets, at {cell or 'the top'}: {fault['msg']}") from None
    return times, lengths


class TravelOptions(Input):
    """How to read a site × site sheet."""

    sheet: str | None = Field(
        None, description="The sheet to read, or one of times and one of distances joined by ` + `."
    )
    unit: TravelUnit | None = Field(None, description="What the cells are in.")
    depots: _Depots | None = Field(None, description="The labels of the depots, in their order.")
    encoding: str | None = Field(None, description="The code page of a text file, such as cp1251.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark.")


class MatrixRead(Output):
    """One matrix of a file."""

    sheet: str | None = Field(description="Its sheet, in a workbook.")
    unit: TravelUnit = Field(description="What its cells were taken to be in.")


class ImportedTravel(Output):
    """A site × site sheet, in seconds and metres."""

    travel: Travel = Field(description="Ready for `/v1/dispatch`, with its `places` labelled.")
    matrices: list[MatrixRead] = Field(description="What was read.")
    warnings: list[Notice] = Field(description="What to check before planning.")
