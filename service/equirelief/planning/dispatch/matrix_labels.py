"""Finding a request's districts and depots among the labelled rows of a matrix."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from equirelief.errors import InvalidRequestError
from equirelief.planning.notices import label
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District
from equirelief_schemas.travel import Travel

_DEPOT = re.compile(r"\b(depot|warehouse|base|hub|entrepot|almacen|deposito|armazem|склад)\b")
_LISTED = 8


def depots_in(request: DispatchRequest, travel: Travel) -> int:
    """How many depots there are. Undeclared, they are the rows that the districts leave over."""
    if declared := request.cost_model.depots or travel.depots:
        return len(declared)
    rows = 0 if travel.places else len(travel.durations or travel.distances or ())
    return max(rows - len(request.districts), 1)


def depots_used(request: DispatchRequest) -> int:
    """How many depots the fleets need, those of what-ifs included."""
    fleets = [request.fleet, *(other.fleet for other in request.what_if or ())]
    kinds = [vehicle for fleet in fleets for vehicle in fleet or ()]
    return 1 + max((max([v.depot, *(v.refills_at or ())]) for v in kinds), default=0)


def match_rows(request: DispatchRequest, travel: Travel) -> tuple[list[int], list[Notice]]:
    """The rows of the districts and then of the depots, and what was assumed."""
    places = travel.places or []
    if repeated := [place for place, count in Counter(places).items() if count > 1]:
        raise InvalidRequestError.at("/travel/places", f"'{repeated[0]}' labels several rows.")
    rows = _of_districts(request.districts, places)
    if travel.depots:
        return rows + _of_named_depots(request, travel.depots, places), []
    spare = sorted(set(range(len(places))) - set(rows))
    likely = [n for n in spare if _DEPOT.search(plain_label(places[n]))] or spare
    needed = len(request.cost_model.depots or ()) or depots_used(request)
    if needed > 1 or len(likely) != 1:
        found = (
            f"The rows that are no district's are {_quoted([places[n] for n in spare])}."
            if spare
            else "Every row is a district's, but a depot may share one."
        )
        which = "row is the depot" if needed == 1 else f"rows are the {needed} depots, in order,"
        raise InvalidRequestError.at("/travel", f"Say which {which} with travel.depots. {found}")
    message = (
        f"The row '{places[likely[0]]}' was taken for the depot. If it is not, set travel.depots."
    )
    is_plain = _DEPOT.fullmatch(plain_label(places[likely[0]]))
    return rows + likely, [] if is_plain else [Notice(code="travel_depot_assumed", message=message)]


def labelled_by_id(request: DispatchRequest, travel: Travel, ids: Mapping[str, str]) -> Travel:
    """The same matrix, fit for another list of districts. ``ids`` are the ids that change."""
    names, size = [ids.get(d.id, d.id) for d in request.districts], len(request.districts)
    if travel.places is None:
        depots = depots_in(request, travel)
        places = [f"depot {n}" for n in range(depots)] + names
        rows = [*range(depots, depots + size), *range(depots)]
    else:
        places, rows = list(travel.places), match_rows(request, travel)[0]
    taken = set(names)
    for row in sorted(set(range(len(places))) - set(rows[:size])):
        while places[row] in taken:
            places[row] += "'"
        taken.add(places[row])
    for row, name in zip(rows, names, strict=False):
        places[row] = name
    return travel.model_copy(update={"places": places, "depots": [places[n] for n in rows[size:]]})


def plain_label(text: str) -> str:
    """Without case, spacing or the accents of Latin letters; other scripts' marks are letters."""
    apart = unicodedata.normalize("NFKD", " ".join(text.replace("\u2019", "'").split()).casefold())
    return re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", apart)


def _unpadded(text: str) -> str:
    """A spreadsheet turns the id 007 into 7."""
    return text.lstrip("0") or "0" if text.isdecimal() else plain_label(text)


def _pair(wanted: Sequence[str | None], places: list[str], rows: list[int | None]) -> None:
    """Fill in ``rows`` where just one that lacks a row and one free row are spelt alike."""
    spellings: tuple[Callable[[str], str], ...] = (str, plain_label, _unpadded)
    for spelt in spellings:
        keys = {k: spelt(text) for k, text in enumerate(wanted) if text and rows[k] is None}
        claims, taken = Counter(keys.values()), set(rows)
        free: dict[str, list[int]] = {}
        for n, place in enumerate(places if keys else ()):
            if n not in taken:
                free.setdefault(spelt(place), []).append(n)
        for k, key in keys.items():
            if claims[key] == len(free.get(key, ())) == 1:
                rows[k] = free[key][0]


def _of_districts(districts: list[District], places: list[str]) -> list[int]:
    """By whichever of ids and names finds more, and then by the other."""
    attempts = []
    ids, names = [d.id for d in districts], [d.name for d in districts]
    for first, second in ((ids, names), (names, ids)):
        rows: list[int | None] = [None] * len(districts)
        _pair(first, places, rows)
        attempts.append((rows, second))
    rows, second = min(attempts, key=lambda attempt: attempt[0].count(None))
    _pair(second, places, rows)
    if missing := [d for d, row in zip(districts, rows, strict=True) if row is None]:
        taken, name = set(rows), plain_label(label(missing[0]))
        free = {plain_label(place): place for n, place in enumerate(places) if n not in taken}
        if sum(plain_label(label(district)) == name for district in districts) > 1:
            advice = " Several districts have the first one's name, so label the rows by id."
        elif close := difflib.get_close_matches(name, free, n=1):
            advice = f" Is '{label(missing[0])}' the row '{free[close[0]]}'?"
        else:
            advice = f" The rows left over are {_quoted(list(free.values()))}." if free else ""
        raise InvalidRequestError.at(
            "/travel",
            f"The matrix has no row with the id or the name of "
            f"{_quoted([label(district) for district in missing])}.{advice}",
        )
    return [row for row in rows if row is not None]


def _of_named_depots(request: DispatchRequest, depots: list[str], places: list[str]) -> list[int]:
    if (declared := len(request.cost_model.depots or depots)) != len(depots):
        raise InvalidRequestError.at(
            "/travel",
            f"There are {declared} depot(s) with coordinates, but travel.depots names "
            f"{len(depots)}. Name each, in the same order.",
        )
    distinct = list(dict.fromkeys(depots))
    rows: list[int | None] = [None] * len(distinct)
    _pair(distinct, places, rows)
    found = {depot: row for depot, row in zip(distinct, rows, strict=True) if row is not None}
    if unknown := [depot for depot in distinct if depot not in found]:
        close = difflib.get_close_matches(unknown[0], places, n=1)
        advice = f" Is it '{close[0]}'?" if close else f" Its rows are {_quoted(places)}."
        raise InvalidRequestError.at(
            "/travel", f"The matrix has no row for the depot '{unknown[0]}'.{advice}"
        )
    return [found[depot] for depot in depots]


def _quoted(labels: Sequence[str]) -> str:
    more = len(labels) - _LISTED
    return ", ".join(f"'{text}'" for text in labels[:_LISTED]) + f" and {more:,} more" * (more > 0)
