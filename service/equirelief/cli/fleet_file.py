"""The fleet of ``equirelief dispatch``, from a sheet of vehicles."""

from typing import Any

from equirelief.cli.inputs import Source, listed_columns, read_file
from equirelief.errors import EquiReliefError, InvalidRequestError
from equirelief.tables.errors import NeedsOptionError
from equirelief.tables.reading.fleet import FoundFleet, find_fleet
from equirelief.tables.reading.formats.detection import open_file

_MEANS = {"fleet", "budget", "reserve", "max_visits_per_day", "resources"}
#: What flags can say only of one kind of vehicle.
_OF_ONE_KIND = {"id": "--vehicle-kind", "count": "--vehicles", "off": "--day-off", "away": "--away"}


def add_fleet(body: dict[str, Any], source: Source) -> None:
    """That of ``--fleet`` or, given no other means, of the sites' own file.

    Flags such as ``--hours`` then hold for every kind.
    """
    if not (found := _find(body, source)).vehicles:
        return
    given = {
        flag.pointer.removeprefix("/fleet/0/"): value
        for flag in source.question.flags
        if flag.pointer and flag.pointer.startswith("/fleet/0/")
        if (value := source.flags.get(flag.key)) not in (None, [])
    }
    for field, flag in _OF_ONE_KIND.items():
        if field in given and len(found.vehicles) > 1:
            raise InvalidRequestError(f"{flag} is for one kind of vehicle; the sheet has several.")
    body["fleet"] = [kind.model_dump(exclude_unset=True) | given for kind in found.vehicles]
    kinds = ", ".join(f"{kind['count']} × {kind['id']}" for kind in body["fleet"])
    sheet = f" from sheet '{found.sheet}'" if found.sheet else ""
    source.terminal.note(f"Read the fleet{sheet}, {kinds}: {listed_columns(found.columns)}")
    overruled = [found.assumed[field] for field in given.keys() & found.assumed.keys()]
    source.warn(warning for warning in found.warnings if warning not in overruled)
    source.told += found.warnings
    source.has_fleet = True
    if "capacity" in found.columns and "capacity" not in given and not body.get("supplies"):
        source.doubts_about_loads = found.unit_doubt(has_loads=False)
        if isinstance(districts := (source.body or {}).get("districts"), list):
            source.warn(found.unit_doubt(any(type(d) is dict and d.get("load") for d in districts)))


def _find(body: dict[str, Any], source: Source) -> FoundFleet:
    options, limits = source.options, source.limits
    if path := source.flags.get("fleet"):
        data = read_file(path, limits)
        own = options if data == source.data else options.model_copy(update={"encoding": None})
        try:
            return find_fleet(open_file(data, own.encoding, limits, []), own, is_wanted=True)
        except NeedsOptionError:
            raise
        except EquiReliefError as error:
            raise InvalidRequestError(f"--fleet: {error.detail}") from None
    if source.body is None and (options.fleet_sheet or not body.keys() & _MEANS):
        return find_fleet(open_file(source.data, options.encoding, limits, []), options)
    return FoundFleet()
