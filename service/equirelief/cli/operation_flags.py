"""What the commands of an operation add to a request: files, and events in a few words."""

import re
from collections import Counter
from typing import Any

from equirelief.cli import dispatch_flags
from equirelief.cli.fleet_file import add_fleet
from equirelief.cli.inputs import Source, read_file
from equirelief.errors import InvalidRequestError
from equirelief.planning import parsing
from equirelief.tables.reading.deliveries import read_deliveries
from equirelief_schemas.dispatch import DispatchRequest

_EVENTS = "missed", "partial", "extra", "breakdowns", "whereabouts", "spent"
_NEED_PLACES = {"fleet", "budget", "reserve"}
_REST = re.compile(r"(?:#([1-9]\d{0,5}))?(?:@([\d-]+))?(?:=([^:]*))?(?::(.*))?", re.DOTALL)


def complete_suggest(body: dict[str, Any], source: Source) -> None:
    source.options.keep_unplaced = True
    add_fleet(body, source)
    dispatch_flags.add_means(body, source, any_kind=True)


def complete_report(_body: dict[str, Any], source: Source) -> None:
    if source.body is None:
        raise InvalidRequestError(
            "Give the operation's request as JSON: what `equirelief suggest` or `equirelief "
            "advance` wrote, or the file that the planner page saved."
        )


def complete_advance(body: dict[str, Any], source: Source) -> None:
    complete_report(body, source)
    flags, limits = source.flags, source.limits
    if flags["result"]:
        body["result"] = dispatch_flags.json_object(flags["result"], "--result", source)
    if flags["sheets"]:
        body["sheets"] = read_deliveries(read_file(flags["sheets"], limits), limits)
    if flags["districts"]:
        body["districts"] = _new_round(body["request"], source)
    if flags["same"]:
        pairs = (text.partition("=") for text in flags["same"])
        body["same"] = {new: old or None for new, _, old in pairs}
    if events := [name for name in _EVENTS if flags[name]]:
        words = _Words(parsing.validate(DispatchRequest, body["request"], limits), body)
        for name in events:
            entries, kept = [words.event(name, text) for text in flags[name]], source.body or {}
            if name == "spent":
                body[name] = {entry["date"]: entry["spent"] for entry in entries}
            else:
                body[name] = [*(kept[name] if isinstance(kept.get(name), list) else ()), *entries]


def _new_round(request: Any, source: Source) -> Any:
    """From a table, which is read as the request's means would have it, or from another request."""
    flags = source.flags | {"file": source.flags["districts"], "districts": None}
    listed = Source(source.question, flags, source.terminal)
    if listed.body is not None:
        other = listed.body["request"]
        return other.get("districts", []) if isinstance(other, dict) else []
    if isinstance(request, dict) and ("travel" in request or not request.keys() & _NEED_PLACES):
        listed.options.keep_unplaced = True
    return listed.table.districts


class _Words:
    """Ids and names may hold any sign, so the longest known one that fits is taken."""

    def __init__(self, request: DispatchRequest, body: dict[str, Any]) -> None:
        self._supplies = [supply.id for supply in request.supplies or ()]
        first = str(request.start_date)
        last = body.get("through") or getattr(body.get("sheets"), "through", None) or first
        self._only_day = first if str(last) == first else None
        names = Counter(d.name for d in request.districts)
        self._sites = {
            d.name: {"id": d.id} for d in request.districts if d.name and names[d.name] == 1
        }
        self._sites |= {d.id: {"id": d.id} for d in request.districts}
        self._vehicles: dict[str, dict[str, Any]] = {}
        for kind in request.fleet or ():
            units = range(1, min(kind.count, 1000) + 1)
            self._vehicles |= {f"{kind.id} {n}": {"vehicle": kind.id, "unit": n} for n in units}
            self._vehicles |= {kind.id: {"vehicle": kind.id}} if kind.count == 1 else {}

    def event(self, name: str, text: str) -> dict[str, Any]:
        try:
            return self._event(name, text)
        except ValueError as error:
            raise InvalidRequestError(f"--{name} {text}: {error}") from None

    def _event(self, name: str, text: str) -> dict[str, Any]:
        if name == "spent":
            day, _, money = text.rpartition("=")
            return {"date": self._day(day), "spent": _number(money)}
        is_vehicle = name in ("breakdowns", "whereabouts")
        known = self._vehicles if is_vehicle else self._sites
        fitting = (
            n for n in range(len(text), 0, -1) if text[:n] in known and _REST.fullmatch(text[n:])
        )
        if (length := next(fitting, None)) is None:
            what = (
                "a vehicle of the fleet"
                if is_vehicle
                else "the id of a site, or a name that only one has"
            )
            example = f", such as '{next(iter(known))}'" if known else ""
            raise ValueError(f"it should start with {what}{example}.")
        event, found = dict(known[text[:length]]), _REST.fullmatch(text[length:])
        assert found is not None
        part, day, amount, reason = found.groups()
        if name == "whereabouts":
            place = text[length + 1 :]
            return event | {"at": self._sites.get(place, {"id": place})["id"] or None}
        if amount is not None and name in ("missed", "breakdowns"):
            raise ValueError("it takes no amount. Give a part delivery as --partial.")
        event |= {"date": self._day(day)} | ({"reason": reason.strip()} if reason else {})
        event |= {"share": int(part) - 1} if part else {}
        return event | (self._amount(amount) if amount else {})

    def _day(self, text: str | None) -> str:
        if not (day := text or self._only_day):
            raise ValueError("several days are being closed, so give its date.")
        return day

    def _amount(self, text: str) -> dict[str, Any]:
        if not self._supplies:
            return {"people": _number(text)}
        pairs = [part.rpartition("=") for part in (text.split(",") if "=" in text else [text])]
        if len(self._supplies) > 1 and not all(name for name, _, _ in pairs):
            raise ValueError(f"say which supply, as in {self._supplies[0]}=40.")
        return {"delivered": {name or self._supplies[0]: _number(n) for name, _, n in pairs}}


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError(f"{text!r} is not a number.") from None
