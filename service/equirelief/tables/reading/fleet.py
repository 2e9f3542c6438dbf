"""A sheet of vehicles, as the ``fleet`` of a request."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from equirelief.tables.reading import cells, times
from equirelief.tables.reading.columns.amounts import Units, read_amounts
from equirelief.tables.reading.columns.headers import Rows, Sheet, find_header
from equirelief.tables.reading.columns.meanings import says_people
from equirelief.tables.reading.columns.vocabulary import folded, meanings, table, words
from equirelief.tables.reading.formats.detection import Opened
from equirelief.tables.reading.rows.totals import is_total_label
from equirelief.tables.reading.sheets import sheets_named
from equirelief_schemas.fleet import Vehicle
from equirelief_schemas.imports import ImportOptions
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District

MOST_KINDS = 12
_HEADER_SEARCH, _MOST_ROWS = 10, 2000
#: What a plan needs, and a sheet may lack.
_ASSUMED = {"hours": (8.0, "8 hours a day"), "speed": (30.0, "30 km per hour")}
_TEXTS = ("id", "plate", "leaves", "profile", "available")
_WHOLE = ("count", "max_days", "depot")
_WITH_A_UNIT = re.compile(r"(\d[\d.,' ]*?) ?([^\W\d_][\w/]*)\.?")


@dataclass
class FoundFleet:
    """``is_all`` if the file has no sites to read beside it."""

    vehicles: list[Vehicle] = field(default_factory=list)
    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    headers: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    is_all: bool = False
    #: The warning about each field that was assumed.
    assumed: dict[str, Notice] = field(default_factory=dict)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code=code, message=message))

    def unit_doubt(self, has_loads: bool) -> list[Notice]:
        """A site's load is its people, unless something says otherwise."""
        header = self.columns.get("capacity")
        if has_loads or not self.vehicles or header is None or says_people(header):
            return []
        message = (
            f"The vehicles' '{header}' needs loads in the same unit: a column 'load', or supplies "
            "with their amounts. Without them, each person counts as 1 kg or 1 litre."
        )
        return [Notice(code="load_assumed", message=message)]


def find_fleet(opened: Opened, options: ImportOptions, is_wanted: bool = False) -> FoundFleet:
    """Unless it is named or ``is_wanted``, a fault in it costs the sites beside it nothing."""
    if options.fleet_sheet == "":
        return FoundFleet()
    is_wanted = is_wanted or bool(options.fleet_sheet)
    visible = [n for n, rows in opened.sheets.items() if any(rows) and n not in opened.hidden]
    names = list(visible)
    if options.fleet_sheet and None not in opened.sheets:
        names = [*sheets_named(opened, options.fleet_sheet, "fleet_sheet")]
    # One sheet of sites may list what can reach them, so naming their count settles what it is.
    elif options.beneficiaries and len(names) == 1 and not is_wanted:
        return FoundFleet()
    is_sure = is_wanted and len(names) == 1
    sheets = {n: s for n in names if (s := _sheet_of_vehicles(n, opened.sheets[n], is_sure))}
    if not sheets:
        if is_wanted:
            raise UnreadableTableError(
                "No sheet has columns such as 'vehicle', 'count', 'capacity' and 'hours'."
            )
        return FoundFleet()
    name, sheet = next(iter(sheets.items()))
    is_asked_for = options.sheet is not None and folded(options.sheet) == folded(name or "")
    fleet = FoundFleet(sheet=name, headers=sheet.headers)
    fleet.is_all = is_asked_for or set(visible) <= sheets.keys()
    if len(sheets) > 1:
        fleet.warn(
            "sheet_unused",
            f"Of several sheets of vehicles, '{name}' was read. Set 'fleet_sheet' for another.",
        )
    try:
        _read(sheet, fleet, options, 1 if opened.has_records(name) else sheet.first_row)
    except (NeedsOptionError, UnreadableTableError) as error:
        if is_wanted or fleet.is_all:
            raise
        fleet.warnings = []
        fleet.warn("sheet_unused", f"The sheet '{name}' gave no fleet. {error.detail}")
    return fleet


def spell_kinds_as(ids: Iterable[str], districts: Iterable[District]) -> None:
    """A site that a "truck" can reach can be reached by the fleet's "Truck"."""
    spelling = {folded(kind): kind for kind in ids}
    for district in districts if spelling else ():
        if district.vehicles:
            district.vehicles = [spelling.get(folded(kind), kind) for kind in district.vehicles]


def _field_of(header: str) -> str | None:
    """By the whole header, but for its units."""
    said = words(re.sub(r"\(.*\)|\[.*\]", "", header))
    while len(said) > 1 and said[-1] in (*table()["fleet"]["units"], *table()["money"]["codes"]):
        said.pop()
    known = table()["fleet"]["headers"].items()
    return next((f for f, forms in known if re.fullmatch("|".join(forms), " ".join(said))), None)


def _sheet_of_vehicles(name: str | None, rows: Rows, is_sure: bool) -> Sheet | None:
    """One that speaks of vehicles and of what they can do, and not of people or places."""
    if len(rows) > _MOST_ROWS and not is_sure:
        return None
    for number, row in enumerate(rows[:_HEADER_SEARCH], 1):
        texts = [cells.text(cell) for cell in row[:50]]
        fields = set(map(_field_of, texts)) - {None}
        if not (figures := fields & {"count", "capacity", "hours", "speed", "cost_per_km"}):
            continue
        said = set[str]().union(*(meanings(text) for text in texts if not _field_of(text)))
        below = [cells.text(cell) for row in rows[number : number + 5] for cell in row[:5]]
        is_named = any("vehicle" in meanings(text) for text in (name or "", *texts, *below))
        is_of_sites = said & {"people", "households", "latitude"} or "place" in meanings(texts[0])
        is_likely = is_named or bool(fields & {"speed", "plate"}) or len(figures) > 2
        if len(fields) > 1 and (is_sure or (is_likely and not is_of_sites)):
            return find_header(rows, ImportOptions.model_validate({"header_row": number}))
    return None


def _read(sheet: Sheet, fleet: FoundFleet, options: ImportOptions, first_row: int) -> None:
    columns = _columns(sheet)
    fleet.columns = {name: sheet.headers[index] for name, index in columns.items()}
    if unused := [
        h for i, h in enumerate(sheet.headers) if i not in columns.values() and sheet.sample(i)
    ]:
        listed = ", ".join(f"'{header}'" for header in unused[:8])
        fleet.warn("column_unused", f"Not used for the fleet: {listed}.")
    values = {name: _values(name, sheet, index, fleet, options) for name, index in columns.items()}
    kinds: dict[tuple[Any, ...], dict[str, Any]] = {}
    states: Counter[str] = Counter()
    for k, row in enumerate(sheet.rows):
        record = {name: own[k] for name, own in values.items() if own[k] is not None}
        if sum(map(bool, map(cells.text, row))) < 2 or is_total_label(
            cells.text(next(filter(None, row), ""))
        ):
            continue
        unread = [
            n
            for n, i in columns.items()
            if n not in record and not cells.is_blank(sheet.column(i)[k])
        ]
        state = record.get("available")
        if fault := _fault(record, unread):
            fleet.warn(
                "vehicle_skipped", f"The vehicle in row {first_row + k} is left out: {fault}."
            )
            continue
        # A register has a row for each vehicle. Those alike but for their plates are one kind.
        count = record.pop("count", 1)
        if state and not re.fullmatch("|".join(table()["fleet"]["ready"]), " ".join(words(state))):
            states[state] += count
        key = tuple((name, folded(str(value))) for name, value in record.items())
        kinds.setdefault(key, record | {"count": 0})["count"] += count
    del fleet.warnings[20:]
    if states:
        listed = ", ".join(f"{count:,} '{state[:40]}'" for state, count in states.most_common(8))
        message = f"Taken to be ready for work: {listed}. Write 'no' for any that is not."
        fleet.warn("fleet_assumed", message)
    if not kinds or len(kinds) > MOST_KINDS:
        first = next((w.message for w in fleet.warnings if w.code == "vehicle_skipped"), "")
        cause = f"The sheet lists {len(kinds):,} kinds of vehicle; a fleet has 1 to {MOST_KINDS}."
        raise UnreadableTableError(f"{cause} {first}".strip())
    fleet.vehicles = list(_vehicles(list(kinds.values()), fleet))


def _columns(sheet: Sheet) -> dict[str, int]:
    """The first for each field. Of a type and a name, the one that repeats says the kind."""
    found: dict[str, list[int]] = {}
    for index, header in enumerate(sheet.headers):
        if (name := _field_of(header)) and (filled := sheet.sample(index)):
            has_numbers = any(
                re.match(r"\W*\d|\w{1,3} ?\d+([.,]\d+)?$", cells.text(c)) for c in filled
            )
            is_numeric = all(cells.roughly(cell) is not None for cell in filled)
            if name in ("count", "depot") and not has_numbers:
                name = "id" if name == "count" else None
            elif name == "id" and is_numeric:  # As under "Trucks".
                name = "count" if "vehicle" in meanings(header) else None
            elif name == "count" and _numbers_the_rows(header, filled):
                name = None
            if name:
                found.setdefault(name, []).append(index)
    plates = found.pop("plate", [])
    if kinds := found.get("id", plates):
        found["id"] = [min(kinds, key=lambda index: len(set(sheet.sample(index))))]
    return {name: indices[0] for name, indices in found.items()}


def _numbers_the_rows(header: str, filled: list[Any]) -> bool:
    is_vague = words(header) in (["no"], ["n"], ["nr"], ["num"])
    return is_vague and [cells.roughly(cell) for cell in filled] == list(range(1, len(filled) + 1))


def _values(
    name: str, sheet: Sheet, index: int, fleet: FoundFleet, options: ImportOptions
) -> list[Any]:
    header = sheet.headers[index]
    typed = ["" if cells.is_blank(cell) else cell for cell in sheet.column(index)]
    if name == "leaves":
        return [times.time_of_day(cell, closing=False) if cell else None for cell in typed]
    if name in _TEXTS:
        return [cells.text(cell)[:200] or None for cell in typed]
    if name.startswith("cost"):
        typed = Units("cost", header, typed).cells
    known = table()["fleet"]["factors"].get(name, {})
    in_header = [known[w] for w in re.findall(r"[^\W_]+(?:/h)?", folded(header)) if w in known]
    factors = [in_header[-1] if in_header else 1.0] * len(typed)
    for k, cell in enumerate(typed):
        if (found := _WITH_A_UNIT.fullmatch(folded(cell)[:64])) and found[2] in known:
            typed[k], factors[k] = found[1], known[found[2]]
    if set(factors) - {1.0}:
        unit = "kg or litres" if name == "capacity" else next(iter(known))
        fleet.warn("units_converted", f"The values of '{header}' were converted to {unit}.")
    numbers = read_amounts({name: typed}, options.decimal, set())[name]
    scaled = [n and n * factor for n, factor in zip(numbers, factors, strict=True)]
    return [int(n) if name in _WHOLE and n is not None and n.is_integer() else n for n in scaled]


def _fault(record: dict[str, Any], unread: list[str]) -> str | None:
    """Why a row is no vehicle. It also puts the record's words into those of a request."""
    if unread:
        return f"its {unread[0]} cannot be read"
    state = " ".join(words(record.pop("available", "")))
    if re.fullmatch("|".join(table()["fleet"]["unavailable"]), state) or record.get("count") == 0:
        return "it is not available"
    if "profile" in record:
        record["profile"] = table()["fleet"]["profiles"].get(
            folded(record["profile"]), record["profile"]
        )
    try:
        Vehicle.model_validate({"id": "vehicle", "hours": 8.0} | record)
    except ValidationError as error:
        fault = error.errors()[0]
        return f"{fault['loc'][0]}: {fault['msg']}"
    return None


def _vehicles(kinds: list[dict[str, Any]], fleet: FoundFleet) -> Iterator[Vehicle]:
    for name, (value, wording) in _ASSUMED.items():
        if lacking := [kind for kind in kinds if name not in kind]:
            listed = ", ".join(dict.fromkeys(kind.get("id", "vehicle") for kind in lacking))
            fleet.warn(
                "fleet_assumed", f"The sheet gives no {name} for {listed}: {wording} was assumed."
            )
            fleet.assumed[name] = fleet.warnings[-1]
            for kind in lacking:
                kind[name] = value
    ids: list[str] = []
    for kind in kinds:
        first = kind.get("id", "vehicle")
        numbered = (f"{first} #{n}" if n > 1 else first for n in range(1, MOST_KINDS + 2))
        ids.append(next(made for made in numbered if made not in ids))
        yield Vehicle.model_validate(kind | {"id": ids[-1], "count": min(kind["count"], 10**6)})
