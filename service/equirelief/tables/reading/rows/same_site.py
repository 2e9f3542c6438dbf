"""Which rows are about the same site."""

from collections.abc import Hashable, Iterable
from functools import cache
from typing import Any

from equirelief.tables.reading import cells
from equirelief.tables.reading.columns.choice import Chosen
from equirelief.tables.reading.columns.headers import Sheet
from equirelief.tables.reading.columns.rounds import numbers_rounds, signs_of_return, time_columns
from equirelief.tables.reading.columns.vocabulary import folded, meanings

#: Two readings of a phone's position at one site lie within so many degrees: about 500 m.
_NEAR = 0.005


def site_keys(
    sheet: Sheet, chosen: Chosen, read: dict[str, list[Any]], rows: Iterable[int]
) -> dict[int, Hashable]:
    """What tells each row's site from the others: its id, or else its name and its place."""
    rows, counts = list(rows), read["beneficiaries"]
    ids = (
        {k: read["id"][k] for k in rows if not cells.is_blank(read["id"][k])}
        if "id" in read
        else {}
    )
    taken = {*chosen.fields.values(), *chosen.count_parts}
    is_dated = bool(time_columns(sheet, taken))
    has_rounds = is_dated or any(numbers_rounds(sheet, i) for i in range(len(sheet.headers)))
    are_unique = len(set(ids.values())) == len(ids)
    if len(ids) == len(rows) and not (are_unique and has_rounds):
        return ids
    places = _places(sheet, chosen, read, rows)
    id_of = {places[k]: code for k, code in ids.items()}
    keys = {k: ids.get(k) or id_of.get(places[k], places[k]) for k in rows}
    # A survey gives every submission an id of its own, however often it returns to a site.
    is_serial = (
        ids and are_unique and "official" not in meanings(sheet.headers[chosen.fields["id"]])
    )
    if is_dated and is_serial and "name" in read:
        keys = places
    if not has_rounds or len(set(keys.values())) < len(keys):
        return keys
    points = _places(sheet, chosen, read | {"name": [None] * len(counts)}, rows)
    return next(
        (own for own in (places, points) if signs_of_return(sheet, taken, own, counts)), keys
    )


def _places(
    sheet: Sheet, chosen: Chosen, read: dict[str, list[Any]], rows: list[int]
) -> dict[int, Hashable]:
    """Each row's name within its regions, or its point. A row with neither is its own site."""
    nothing = [None] * len(sheet.rows)
    names, latitudes, longitudes = (read.get(f, nothing) for f in ("name", "latitude", "longitude"))
    spelt = cache(folded)
    regions = [
        list(map(spelt, sheet.column(index)))
        for index, header in enumerate(sheet.headers)
        if meanings(header) & {"wider_place", "district"}
        and "origin" not in meanings(header)
        and index != chosen.fields.get("name")
        and index not in chosen.count_parts
        and not any(cells.either(cell) for cell in sheet.sample(index)[:3])
    ]
    areas = list(zip(*regions, strict=True)) or nothing
    counts, keys = read["beneficiaries"], dict[int, Hashable]()
    first_seen: dict[Hashable, tuple[Any, Any]] = {}
    for k in rows:
        point = latitudes[k], longitudes[k]
        if names[k] is None or (counts[k] is None and cells.is_blank(names[k])):
            keys[k] = point if all(point) else k
        else:
            first = first_seen.setdefault(
                name := (names[k].casefold().rstrip("."), areas[k]), point
            )
            keys[k] = name if first is point or _are_near(first, point) else (name, point)
    return keys


def _are_near(first: tuple[Any, Any], second: tuple[Any, Any]) -> bool:
    if None in (*first, *second):
        return first == second
    return all(abs(a - b) <= _NEAR for a, b in zip(first, second, strict=True))
