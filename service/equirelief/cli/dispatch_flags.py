"""What ``equirelief dispatch`` adds to a request: today, a fleet, roads and an earlier plan."""

from datetime import date
from pathlib import Path
from typing import Any

from equirelief.cli.fleet_file import add_fleet
from equirelief.cli.inputs import Source, read_file
from equirelief.cli.supply_flags import describe_supplies, with_stock
from equirelief.cli.travel_file import add_travel
from equirelief.errors import EquiReliefError, InvalidRequestError
from equirelief.planning import parsing
from equirelief.tables.reading.columns.vocabulary import same
from equirelief.tables.reading.fleet import spell_kinds_as

_DEFAULT_DAYS = 14


def complete(body: dict[str, Any], source: Source) -> None:
    flags = source.flags
    add_fleet(body, source)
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
    add_means(body, source)


def add_means(body: dict[str, Any], source: Source, any_kind: bool = False) -> None:
    """With ``any_kind``, a vehicle that no flag names is left for a suggestion to name."""
    flags = source.flags
    add_travel(body, source)
    if flags.get("previous"):
        earlier = json_object(flags["previous"], "--previous", source)
        body["previous"] = _promises(earlier)
        if body["previous"] is not earlier and earlier.get("tours"):
            body["previous_tours"] = earlier["tours"]
    if flags.get("refill_at"):
        for kind in body["fleet"] if source.has_fleet else body["fleet"][:1]:
            kind["refills_at"] = [_depot_number(body, at) for at in flags["refill_at"]]
    describe_supplies(body, flags)
    if source.body is None and "fleet" in body:
        source.check_flags(body | {"what_if": None})
        if source.has_fleet:
            spell_kinds_as((kind["id"] for kind in body["fleet"]), source.table.districts)
            source.warn(source.doubts_about_loads * ("load" not in source.table.columns))
        elif any_kind and flags.get("vehicle_kind") is None:
            body["fleet"][0].pop("id", None)
        else:
            _match_kinds(body["fleet"][0], source)
    if (days := flags.get("stock_days")) is not None:
        _assume_stock(body, source, days)
    others = [_with_count(body, count) for count in flags.get("try_vehicles") or ()]
    others += [with_stock(body, amount) for amount in flags.get("try_stock") or ()]
    if others:
        body["what_if"] = others


def _depot_number(body: dict[str, Any], place: int | dict[str, float]) -> int:
    if isinstance(place, int):
        return place
    model = body.get("cost_model")
    if not (isinstance(model, dict) and isinstance(depots := model.get("depots"), list)):
        raise InvalidRequestError("--refill-at needs the vehicles' own --depot LAT,LON too.")
    if place not in depots:
        depots.append(place)
    return depots.index(place)


def _match_kinds(vehicle: dict[str, Any], source: Source) -> None:
    """A table's kinds of vehicle bar nothing until a flag says which kind this one is."""
    districts = source.table.districts
    kinds = list(dict.fromkeys(kind for district in districts for kind in district.vehicles or ()))
    vehicle["id"] = next((kind for kind in kinds if same(kind, vehicle["id"])), vehicle["id"])
    if kinds and vehicle["id"] not in kinds and source.flags.get("vehicle_kind") is None:
        source.terminal.note(
            f"Warning: '{source.table.columns['vehicles']}' was not used. Say which kind yours is "
            f"with --vehicle-kind: the table names {', '.join(kinds[:8])}."
        )
        for district in districts:
            district.vehicles = None


def _assume_stock(body: dict[str, Any], source: Source, days: int) -> None:
    if days < 0:
        raise InvalidRequestError("--stock-days: Input should be greater than or equal to 0")
    if (cover := source.flags.get("cover_days")) is not None and days > cover:
        raise InvalidRequestError("--stock-days cannot be more than --cover-days, which is full.")
    listed = source.table.districts if source.body is None else body.get("districts")
    for district in listed if isinstance(listed, list) else ():
        if isinstance(district, dict):
            if district.get("stock_days") is None and not district.get("last_visit"):
                district["stock_days"] = days
        elif source.body is None and district.stock_days is None and not district.last_visit:
            district.stock_days = days


def json_object(path: Path, flag: str, source: Source) -> dict[str, Any]:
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
    kind = fleet[0] | {"count": count}
    for field in ("off", "away"):  # What is said of a vehicle goes with it.
        if isinstance(entries := kind.get(field), list):
            gone = range(count + 1, 10**6 + 1)
            kind[field] = [
                e for e in entries if not (isinstance(e, dict) and e.get("unit", 1) in gone)
            ]
    return {"name": f"{count} vehicles", "fleet": [kind, *fleet[1:]]}
