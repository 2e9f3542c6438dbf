"""What the commands of an operation add to a request: files, and events in a few words."""

import re
from typing import Any

from equirelief.cli import dispatch_flags
from equirelief.cli.fleet_file import add_fleet
from equirelief.cli.inputs import Source, read_file
from equirelief.errors import InvalidRequestError
from equirelief.planning import parsing
from equirelief.tables.reading.deliveries import read_deliveries
from equirelief_schemas.dispatch import DispatchRequest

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
        listed = Source(
            source.question,
            flags | {"file": flags["districts"], "districts": None},
            source.terminal,
        )
        request = body["request"] if isinstance(body["request"], dict) else {}
        needs_places = request.keys() & {"fleet", "budget", "reserve"} and "travel" not in request
        listed.options.keep_unplaced = listed.options.keep_unplaced or not needs_places
        held = listed.body and listed.body.get("request")
        body["districts"] = (
            held.get("districts") if isinstance(held, dict) else listed.table.districts
        )
    if flags["same"]:
        body["same"] = {
            new: old or None for new, _, old in (t.partition("=") for t in flags["same"])
        }
    events = [
        name
        for name in ("missed", "partial", "extra", "breakdowns", "whereabouts", "spent")
        if flags[name]
    ]
    if events:
        words = _Words(parsing.validate(DispatchRequest, body["request"], limits), body)
        for name in events:
            entries = [words.event(name, text) for text in flags[name]]
            kept = (source.body or {}).get(name) or []
            body[name] = (
                {e["date"]: e["spent"] for e in entries} if name == "spent" else kept + entries
            )


class _Words:
    """Ids and names may hold any sign, so the longest known one that fits is taken."""

    def __init__(self, request: DispatchRequest, body: dict[str, Any]) -> None:
        self._supplies = [supply.id for supply in request.supplies or ()]
        last = body.get("through") or getattr(body.get("sheets"), "through", None)
        self._only_day = (
            str(request.start_date)
            if str(last or request.start_date) == str(request.start_date)
            else None
        )
        names = [d.name for d in request.districts]
        shared = {
            name
            for name, later in zip(
                sorted(filter(None, names)), sorted(filter(None, names))[1:], strict=False
            )
            if name == later
        }
        self._sites = {
            d.name: {"id": d.id} for d in request.districts if d.name and d.name not in shared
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
