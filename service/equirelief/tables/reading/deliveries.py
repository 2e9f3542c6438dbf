"""Read a drivers' sheet that was filled in: which stops were made, and what was handed over."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from pydantic import ValidationError

from equirelief.runtime.limits import Limits
from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from equirelief.tables.reading import cells
from equirelief.tables.reading.dates import date_lists
from equirelief.tables.reading.formats.detection import open_file
from equirelief_schemas.advance import Deliveries, MadeVisit, NamedVisit
from equirelief_schemas.plan import Notice

_EMPTY_BOX, _HEADER_SEARCH = "\u2610", 20
_YES = re.compile(
    r"[\u2611\u2713\u2714\u2705\u221a]\ufe0f?|(?:yes|y|ok|done|true|1|v|oui|s[ií]|sim|да|نعم)\b",
    re.IGNORECASE,
)
_NO = re.compile(
    r"[\u2717\u2718\u274c]|(?:not done|no|n|missed|false|0|non|não|нет|لا)\b", re.IGNORECASE
)
_CROSS = re.compile(r"[\u2612\u00d7]|x\b", re.IGNORECASE)
#: The sheet shows amounts rounded, so a copy of one may differ from it by this part.
_COPIED = 0.005


@dataclass
class _Stop:
    row: int
    fields: dict[str, Any]
    mark: str
    is_planned: bool
    handed: dict[str, float] = field(default_factory=dict)
    planned: dict[str, float | None] = field(default_factory=dict)

    @property
    def sheet(self) -> tuple[Any, ...]:
        return tuple(self.fields.get(name) for name in ("date", "vehicle", "unit"))


def read_deliveries(data: bytes, limits: Limits) -> Deliveries:
    """Any table with a date, an id, and what was done or handed over will do."""
    warnings: list[Notice] = []
    opened = open_file(data, None, limits, warnings)
    tables = (_rows(rows) for name, rows in opened.sheets.items() if name not in opened.hidden)
    if not (found := [rows for rows in tables if rows is not None]):
        raise UnreadableTableError(
            "No sheet has the columns 'date' and 'id', and 'done' or 'handed over'. Fill in the "
            "sheet 'drivers' of a plan's workbook, or add a column 'done' to its sheet 'visits'."
        )
    try:
        return _outcomes([stop for rows in found for stop in _stops(rows)], warnings)
    except ValidationError as error:
        fault = error.errors()[0]
        raise UnreadableTableError(
            f"A row's {fault['loc'][0]} cannot be used: {fault['msg']}."
        ) from None


def _rows(table: list[list[Any]]) -> dict[int, dict[str, Any]] | None:
    """Those with an id, by the number that a spreadsheet shows."""
    for number, row in enumerate(table[:_HEADER_SEARCH], 1):
        header = [cells.text(cell).casefold().replace("_", " ") for cell in row]
        if {"date", "id"} <= set(header) and {"done", "handed over"} & set(header):
            rows = (dict(zip(header, row, strict=False)) for row in table[number:])
            return {n: row for n, row in enumerate(rows, number + 1) if cells.text(row.get("id"))}
    return None


def _stops(rows: dict[int, dict[str, Any]]) -> Iterator[_Stop]:
    """A stop's further supplies follow on rows of their own."""
    try:
        dates = date_lists([row.get("date") for row in rows.values()], None, "dates")
    except NeedsOptionError as error:
        raise UnreadableTableError(f"{error.cause} Write the dates as YYYY-MM-DD.") from None
    proven, _ = cells.marks(
        row.get(name) for row in rows.values() for name in ("amount", "handed over")
    )
    stop = None
    for (number, row), days in zip(rows.items(), dates, strict=True):
        if not days or len(days) > 1:
            raise UnreadableTableError(f"Row {number} needs one date, written YYYY-MM-DD.")
        fields, mark = (
            _fields(row, days[0]),
            cells.text(row.get("done")).replace(_EMPTY_BOX, "").strip(),
        )
        supply = re.sub(r" \([^()]*\)$", "", cells.text(row.get("supply")))
        is_planned = "order" not in row or not cells.is_blank(row["order"])
        same = ("date", "id", "vehicle", "unit")
        goes_on = (
            stop
            and stop.planned
            and supply
            and supply not in stop.planned
            and stop.is_planned == is_planned
        )
        if not (stop and goes_on and all(fields.get(n) == stop.fields.get(n) for n in same)):
            yield (stop := _Stop(number, fields, mark, is_planned))
        stop.mark, stop.fields = stop.mark or mark, fields | stop.fields
        planned, handed = (row.get(name) for name in ("amount", "handed over"))
        stop.planned[supply] = _number(planned, proven == {"comma"})
        if not cells.is_blank(handed):
            stop.handed[supply] = _amount(
                number, handed, supply, stop.planned[supply], proven == {"comma"}
            )


def _fields(row: dict[str, Any], day: date) -> dict[str, Any]:
    id = row["id"].strip() if isinstance(row["id"], str) else cells.text(row["id"])
    fields: dict[str, Any] = {"date": day, "id": id}
    vehicle = f"{cells.text(row.get('vehicle'))} {cells.text(row.get('unit'))}".strip()
    if named := re.fullmatch(r"(.+) (\d{1,6})", vehicle):
        fields |= {"vehicle": named[1], "unit": int(named[2])}
    elif vehicle:
        fields["vehicle"] = vehicle
    note = f"{cells.text(row.get('note'))} {cells.text(row.get('part'))}"
    if which := re.search(r"\b(delivery|part) ([1-9]\d{0,3}) of \d", note.casefold()):
        # Earlier workbooks have a row for each share, and call it a part.
        number = int(which[2])
        fields |= {"share": number - 1} if which[1] == "part" else {"delivery": number}
    return fields | ({"reason": why[:512]} if (why := cells.text(row.get("reason"))) else {})


def _number(cell: Any, has_commas: bool) -> float | None:
    """A unit may follow it."""
    bare = re.sub(r"(?<=\d) ?[^\W\d]+\.?$", "", cell.strip()) if isinstance(cell, str) else cell
    return cells.number(bare, "comma" if has_commas else "point")


def _amount(row: int, cell: Any, supply: str, planned: float | None, has_commas: bool) -> float:
    if not supply:
        raise UnreadableTableError(f"Row {row} has an amount handed over, but names no supply.")
    if planned is not None and _YES.fullmatch(text := cells.text(cell)) and text != "1":
        return planned
    amount = _number(cell, has_commas)
    if amount is None or amount < 0.0:
        raise UnreadableTableError(
            f"Row {row}: '{cells.text(cell)[:40]}' is not an amount handed over."
        )
    return amount


def _outcomes(stops: list[_Stop], warnings: list[Notice]) -> Deliveries:
    """A cross is a tick, unless ticks are used too. A stop with no mark was missed if others on
    its sheet are ticked."""
    crosses_miss = any(_YES.match(stop.mark) for stop in stops)
    verdicts = [_verdict(stop, crosses_miss) for stop in stops]
    ticked = {
        s.sheet for s, made in zip(stops, verdicts, strict=True) if made and s.mark and s.is_planned
    }
    noted, found = (
        defaultdict[str, list[_Stop]](list),
        Deliveries(through=None, done=0, missed=[], partial=[], extra=[], warnings=warnings),
    )
    for stop, made in zip(stops, verdicts, strict=True):
        if made is None and stop.is_planned and stop.sheet not in ticked:
            continue
        found.through = max(found.through or date.min, stop.fields["date"])
        if _CROSS.match(stop.mark):
            noted["cross"].append(stop)
        differing = {
            name: amount
            for name, amount in stop.handed.items()
            if (planned := stop.planned[name]) is None
            or not stop.is_planned
            or abs(amount - planned) > _COPIED * planned
        }
        if not stop.is_planned:
            found.extra += [MadeVisit(**stop.fields, delivered=differing or None)] * (
                made is not False
            )
        elif not made:
            found.missed.append(NamedVisit(**stop.fields))
            noted["unmarked"] += [stop] * (made is None)
        elif differing:
            found.partial.append(MadeVisit(**stop.fields, delivered=differing))
        else:
            found.done += 1
    messages = {
        "cross": f"A cross was read as {'missed' if crosses_miss else 'done'}",
        "unmarked": "A stop with no mark, on a sheet with ticks, was read as missed",
    }
    for code, own in noted.items():
        if own:
            rows = ", ".join(str(stop.row) for stop in own[:5]) + f" and {len(own) - 5:,} more" * (
                len(own) > 5
            )
            ids = list(dict.fromkeys(stop.fields["id"] for stop in own))
            found.warnings.append(
                Notice(
                    code=f"stops_{code}", message=f"{messages[code]}: row {rows}.", districts=ids
                )
            )
    return found


def _verdict(stop: _Stop, crosses_miss: bool) -> bool | None:
    """Whether it was made; None if nothing says. Words after the mark are a reason."""
    handed_any = any(stop.handed.values())
    marks = ((_YES, True), (_NO, False), (_CROSS, not crosses_miss))
    for pattern, made in marks if stop.mark else ():
        if found := pattern.match(stop.mark):
            is_whole = not (rest := stop.mark[found.end() :]) or rest.lstrip()[:1] in ":,;-("
            if words := rest.strip(" :,;-()") if is_whole else stop.mark:
                stop.fields.setdefault("reason", words[:512])
            if handed_any and not made:
                raise UnreadableTableError(
                    f"Row {stop.row} is marked as not done, but something was handed over."
                )
            return made
    if stop.mark and not handed_any:
        raise UnreadableTableError(
            f"Row {stop.row}: '{stop.mark[:40]}' in the column 'done' says neither yes nor no. "
            "Write yes, or no and then the reason, as in 'no: bridge down'."
        )
    if stop.handed:
        return handed_any or stop.handed.keys() != stop.planned.keys()
    return False if "reason" in stop.fields and stop.is_planned else None
