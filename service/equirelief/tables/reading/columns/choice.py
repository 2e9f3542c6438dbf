"""The column of each field, on the evidence of its header and its values."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from equirelief.tables.reading import cells, locations
from equirelief.tables.reading.columns import counts, name_columns
from equirelief.tables.reading.columns.fields import COLUMNS, RULES
from equirelief.tables.reading.columns.headers import Rows, Sheet, find_header
from equirelief.tables.reading.columns.meanings import fields_named, fits, is_tagged
from equirelief.tables.reading.columns.rounds import time_columns
from equirelief.tables.reading.columns.rules import named_rules
from equirelief.tables.reading.columns.vocabulary import meanings, says_only, words
from equirelief.tables.reading.dates import is_date
from equirelief_schemas.imports import Choice, ImportOptions

FIELDS = [field for field in COLUMNS if field not in RULES]
DATES = ("last_visit", "closed", "pinned")
PLACING = ("cost", "distance", "latitude")
_DEGREES = {"latitude": 90, "longitude": 180}
_LABELS = ("id", "name")
_TRIED = 200


@dataclass(frozen=True)
class Layout(Sheet):
    """A sheet, and which of its columns could hold a field."""

    def candidates(self, field: str, options: ImportOptions) -> list[int]:
        if (wanted := getattr(options, field)) is not None:
            return self.named(wanted)
        named = [i for i, header in enumerate(self.headers) if fits(field, header, self.tags[i])]
        return named if field in _LABELS else [i for i in named if self.holds(field, i)]

    def point_columns(self, options: ImportOptions) -> list[int]:
        """The columns with both coordinates in each cell."""
        if options.location is not None:
            return self.named(options.location)
        return [
            index
            for index, header in enumerate(self.headers)
            if not meanings(header) & {"origin", "depot"}
            and self.mostly(index, lambda c: locations.point(c) is not None, 20)
        ]

    def is_placed(self, options: ImportOptions) -> bool:
        return any(self.candidates(field, options) for field in PLACING) or bool(
            self.point_columns(options)
        )

    def holds(self, field: str, index: int) -> bool:
        if limit := _DEGREES.get(field):
            return self.mostly(
                index, lambda c: (v := locations.degrees(c)) is not None and abs(v) <= limit
            )
        if field in DATES:
            return self.mostly(index, is_date)
        return self.mostly(index, lambda cell: any(c.isdigit() for c in str(cell)[:8]))

    def mostly(self, index: int, is_so: Any, most: int = _TRIED) -> bool:
        filled = self.sample(index)[:most]
        return 2 * sum(map(bool, map(is_so, filled))) > len(filled)


class Chosen(NamedTuple):
    """``fields`` has the first column of a count, and a column of points as both coordinates."""

    fields: dict[str, int]
    count_parts: list[int]
    resources: dict[str, int]


def find_layout(rows: Rows, options: ImportOptions) -> Layout:
    return Layout(**vars(find_header(rows, options)))


def is_label_header(header: str) -> bool:
    return fits("id", header) or fits("name", header)


def choose(layout: Layout, options: ImportOptions) -> Chosen:
    count = counts.choose_count(layout, options)
    chosen = {"beneficiaries": count[0]}
    for field in FIELDS:
        is_to_find = field not in chosen and (field not in _LABELS or getattr(options, field))
        if is_to_find and (index := _only_column(layout, field, options)) is not None:
            chosen[field] = index
    _pair_coordinates(layout, chosen, options)
    resources = _resource_columns(layout, options)
    others = {*count, *resources.values(), *named_rules(layout, options).values()}
    _choose_labels(layout, chosen, others, options)
    return Chosen({field: chosen[field] for field in FIELDS if field in chosen}, count, resources)


def _only_column(layout: Layout, field: str, options: ImportOptions) -> int | None:
    wanted, found = getattr(options, field), layout.candidates(field, options)
    if wanted and not found:
        offered = layout.headers if field in _LABELS else _could_hold(layout, field)
        raise NeedsOptionError(f"There is no column '{wanted}'.", field, offered or [""])
    if field in _DEGREES and not wanted:
        found = _surest_coordinates(layout, field, found)
    if len(found) > 1:
        raise _several(layout, field, found)
    return found[0] if found else None


def _could_hold(layout: Layout, field: str) -> list[str]:
    """The headers of the columns whose values would do, and that say nothing else."""
    return [
        header
        for index, header in enumerate(layout.headers)
        if layout.holds(field, index) and fields_named(header) <= {field}
    ]


def _several(layout: Layout, option: str, found: list[int]) -> NeedsOptionError:
    choices = [
        Choice(value=layout.headers[i], samples=[cells.text(c)[:40] for c in layout.sample(i)[:3]])
        for i in found
    ]
    cause = f"Several columns could hold the {option}."
    return NeedsOptionError(cause, option, [choice.value for choice in choices], choices)


def _surest_coordinates(layout: Layout, field: str, found: list[int]) -> list[int]:
    headers = layout.headers
    others = {"distance", "origin", "depot", "subdivision"}
    found = [i for i in found if not meanings(headers[i]) & others]
    found = [i for i in found if _is_an_axis(layout, field, i)]
    for surer in (
        [i for i in found if is_tagged(field, layout.tags[i])],
        [i for i in found if headers[i] == field],
        [i for i in found if says_only(headers[i], field)],
        [i for i in found if field in meanings(headers[i])],
    ):
        if surer:
            return surer
    return found


def _is_an_axis(layout: Layout, field: str, index: int) -> bool:
    """An x or a y among other words may be a word itself. Degrees then show by their fractions."""
    header = layout.headers[index]
    if field in meanings(header) or is_tagged(field, layout.tags[index]) or len(words(header)) < 3:
        return True
    return layout.mostly(index, lambda cell: (locations.degrees(cell) or 0.0) * 10 % 1 > 1e-6)


def _pair_coordinates(layout: Layout, chosen: dict[str, int], options: ImportOptions) -> None:
    """Have both coordinates or neither, from one column of points if there are not two."""
    is_free = options.latitude is None and options.longitude is None
    if options.location or (is_free and not chosen.keys() >= _DEGREES.keys()):
        found = layout.point_columns(options)
        if options.location and not found:
            raise NeedsOptionError(
                f"There is no column '{options.location}'.", "location", layout.headers
            )
        found = [i for i in found if "point" in meanings(layout.headers[i])] or found
        if len(found) > 1:
            raise _several(layout, "location", found)
        chosen |= dict.fromkeys(_DEGREES, found[0]) if found else {}
    if is_free and "latitude" not in chosen and "longitude" in chosen:
        _unswap(layout, chosen)
    for has, lacks in (("latitude", "longitude"), ("longitude", "latitude")):
        if has in chosen and lacks not in chosen:
            is_needed = not chosen.keys() & {"cost", "distance"} and getattr(options, lacks) is None
            offered = [
                h for h in _could_hold(layout, lacks) if layout.named(h)[0] not in chosen.values()
            ]
            if getattr(options, has) and not offered:
                raise UnreadableTableError(f"There is a {has}, but no column could be the {lacks}.")
            if getattr(options, has) or (is_needed and offered):
                raise NeedsOptionError(f"There is a {has} but no {lacks}.", lacks, offered)
            del chosen[has]


def _unswap(layout: Layout, chosen: dict[str, int]) -> None:
    """A "latitude" of 120 beside a "longitude" of 14 can only be the other way round."""
    beyond = [
        index
        for index, header in enumerate(layout.headers)
        if "latitude" in meanings(header) and layout.holds("longitude", index)
    ]
    if len(beyond) == 1 and layout.holds("latitude", chosen["longitude"]):
        chosen["latitude"], chosen["longitude"] = chosen["longitude"], beyond[0]


def _resource_columns(layout: Layout, options: ImportOptions) -> dict[str, int]:
    resources = {}
    for item in filter(None, map(str.strip, (options.resources or "").split(","))):
        name, _, header = item.partition("=")
        spelt_alike = [
            i
            for i, h in enumerate(layout.headers)
            if words(h) in (words(name), ["uses", *words(name)])
        ]
        if len(found := layout.named(header or name) or ([] if header else spelt_alike)) != 1:
            raise NeedsOptionError(
                f"There is no one column for the resource '{name}'.",
                "resources",
                [f"{name}={h}" for h in layout.headers],
            )
        resources[name.strip()] = found[0]
    return resources


def _choose_labels(
    layout: Layout, chosen: dict[str, int], others: set[int], options: ImportOptions
) -> None:
    taken = {*chosen.values(), *others}
    id_column = (
        chosen.get("id") if options.id is not None else name_columns.choose_id(layout, taken)
    )
    if options.name is None:
        unavailable = taken if id_column is None else taken | {id_column}
        name = name_columns.choose_name(layout, unavailable, id_column)
        name = name_columns.name_of_returns(layout, chosen, unavailable, name)
        if name is not None:
            chosen["name"] = name
    if options.id is None and id_column is None:
        id_column = _id_of_repeated_sites(layout, chosen, taken)
    if id_column is not None:
        chosen["id"] = id_column


def _id_of_repeated_sites(layout: Layout, chosen: dict[str, int], taken: set[int]) -> int | None:
    """An id may repeat, if it does so just as the sites do."""
    telling = [chosen[field] for field in ("name", "latitude") if field in chosen]
    sites = max((len(set(map(cells.text, layout.sample(index)))) for index in telling), default=0)
    has_rounds = bool(time_columns(layout, taken))
    return name_columns.choose_id(layout, taken, sites or 1) if sites or has_rounds else None
