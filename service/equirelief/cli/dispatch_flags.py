"""What ``equirelief dispatch`` adds to a request: today, a fleet, roads and an earlier plan."""

from datetime import date
from pathlib import Path
from typing import Any

from equirelief.cli.inputs import Source, read_file
from equirelief.errors import EquiReliefError, InvalidRequestError
from equirelief.planning import parsing

_DEFAULT_DAYS = 14


def complete(body: dict[str, Any], source: Source) -> None:
    flags = source.flags
    if source.body is None:
        for field, default in (
            ("start_date", date.today().isoformat()),
            ("horizon", _DEFAULT_DAYS),
        ):
            if field not in body:
                body[field] = default
                source.terminal.note(f"Taking --{field.replace('_', '-')} {default}")
        needs_costs = body.keys() & {"budget", "reserve"} and "fleet" not in body
        if not (needs_costs or ("fleet" in body and not flags.get("travel"))):
            source.options.keep_unplaced = True
    if flags.get("travel"):
        body["travel"] = _json_object(flags["travel"], "--travel", source)
    if flags.get("previous"):
        body["previous"] = _promises(_json_object(flags["previous"], "--previous", source))
    if flags.get("try_vehicles"):
        body["what_if"] = [_with_count(body, count) for count in flags["try_vehicles"]]


def _json_object(path: Path, flag: str, source: Source) -> dict[str, Any]:
    try:
        document = parsing.decode(read_file(path, source.limits), source.limits)
    except EquiReliefError as error:
        raise InvalidRequestError(
            f"{flag}: {error.detail.replace('The body', str(path))}"
        ) from None
    if not isinstance(document, dict):
        raise InvalidRequestError(f"{flag}: {path} should hold a JSON object.")
    return document


def _promises(document: dict[str, Any]) -> dict[str, Any]:
    """From a plan as this command writes it, or from the dates by id."""
    visits = document.get("visits")
    if not (isinstance(visits, list) and visits and isinstance(visits[0], dict)):
        return document
    try:
        return {district["id"]: district["dates"] for district in visits}
    except (KeyError, TypeError):
        raise InvalidRequestError("--previous: each of its visits needs an id and dates.") from None


def _with_count(body: dict[str, Any], count: int) -> dict[str, Any]:
    fleet = body.get("fleet")
    if not (isinstance(fleet, list) and fleet and isinstance(fleet[0], dict)):
        raise InvalidRequestError("--try-vehicles needs a fleet: give --vehicles and --hours.")
    return {"name": f"{count} vehicles", "fleet": [fleet[0] | {"count": count}, *fleet[1:]]}
