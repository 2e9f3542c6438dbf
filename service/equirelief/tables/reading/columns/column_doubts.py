"""Warnings about columns: those passed over that would have changed the plan, and odd choices."""

import re
from collections.abc import Iterator

from equirelief.tables.reading import cells
from equirelief.tables.reading.columns import counts
from equirelief.tables.reading.columns.choice import Chosen, Layout
from equirelief.tables.reading.columns.meanings import fits, says_people
from equirelief.tables.reading.columns.vocabulary import folded, meanings, words
from equirelief_schemas.imports import ImportOptions
from equirelief_schemas.plan import Notice

_AXES = {"x", "y", "latitude", "longitude"}
_PROJECTED = 1000
#: What is added to a header that stands twice.
_PLACE_IN_ROW = re.compile(r". \(column \d+\)$")


def doubts_about_columns(
    layout: Layout, chosen: Chosen, options: ImportOptions
) -> Iterator[Notice]:
    used = {*chosen.fields.values(), *chosen.resources.values()}
    unused = {i: h for i, h in enumerate(layout.headers) if i not in used and layout.sample(i)}
    numeric = {i: h for i, h in unused.items() if meanings(h) and layout.holds("cost", i)}
    for message in (
        *_unused_prices(list(numeric.values()), chosen),
        *_unused_fields(list(unused.values()), chosen, options),
    ):
        yield Notice(code="column_unused", message=message)
    yield from _about_coordinates(layout, chosen, numeric)
    if counts.may_be_millions(layout, count := chosen.count_parts[0]):
        message = (
            f"The values of '{layout.headers[count]}' were read as they stand. If they are "
            "millions, write that word in the header."
        )
        yield Notice(code="unit_unclear", message=message)
    twins = [
        _PLACE_IN_ROW.search(layout.headers[i]) for i in (count, chosen.fields.get("name", count))
    ]
    if all(twins) and "name" in chosen.fields:
        message = (
            "Two tables seem to stand side by side. Only the people in "
            f"'{layout.headers[count]}' were read, with the names in "
            f"'{layout.headers[chosen.fields['name']]}'. Put one table below the other."
        )
        yield Notice(code="header_unclear", message=message)
    is_of_people = says_people(layout.headers[count]) and not counts.is_of_households(layout, count)
    if options.household_size and is_of_people:
        message = f"'{layout.headers[count]}' seems to count people, yet was read as households."
        yield Notice(code="unit_unclear", message=message)


def _unused_prices(headers: list[str], chosen: Chosen) -> Iterator[str]:
    costs = [header for header in headers if meanings(header) & {"cost", "price"}]
    for field, likely in (("cost", costs), ("distance", list(filter(_is_distance, headers)))):
        if likely and not chosen.fields.keys() & {"cost", field}:
            listed = ", ".join(f"'{header}'" for header in likely[:3])
            yield (
                f"Not used: {listed}. If that is the {field} of a visit, name it as the column "
                f"of {field}."
            )


def _is_distance(header: str) -> bool:
    said = meanings(header)
    is_likely = "distance" in said or said >= {"road", "unit"} or words(header)[:1] == ["km"]
    return is_likely and not said & {"latitude", "longitude", "id", "people"}


def _unused_fields(headers: list[str], chosen: Chosen, options: ImportOptions) -> Iterator[str]:
    def is_open(field: str) -> bool:
        return field not in chosen.fields and getattr(options, field) is None

    if is_open("severity") and (found := [h for h in headers if "severity" in meanings(h)]):
        yield f"Not used: '{found[0]}'. If it rates need in numbers, name it as the severity."
    if is_open("last_visit") and (found := [h for h in headers if fits("last_visit", h)]):
        yield f"Not used: '{found[0]}', whose values are not dates. Write them as YYYY-MM-DD."
    if found := [header for header in headers if re.match(r"uses[\W_]", folded(header))]:
        yield f"Not used: '{found[0]}'. To read what a visit takes of a resource, set 'resources'."


def _about_coordinates(layout: Layout, chosen: Chosen, numeric: dict[int, str]) -> Iterator[Notice]:
    if "latitude" in chosen.fields:
        header = layout.headers[chosen.fields["latitude"]]
        if meanings(header) & _AXES == {"longitude"}:
            message = f"'{header}' was read as the latitude, and the other way round."
            yield Notice(code="columns_swapped", message=message)
        return
    large = [
        f"'{header}'"
        for index, header in numeric.items()
        if meanings(header) & {*_AXES, "grid"}
        and layout.mostly(index, lambda cell: abs(cells.roughly(cell) or 0.0) > _PROJECTED)
    ]
    if large:
        yield projected(" and ".join(large[:2]))


def projected(where: str) -> Notice:
    return Notice(
        code="projected_coordinates",
        message=f"The values of {where} look like projected metres, such as UTM, and were not "
        "used. Latitude and longitude in degrees (WGS 84) are needed.",
    )
