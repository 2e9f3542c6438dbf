"""Read districts, and a fleet, from a table of any kind, recognised by its content."""

import heapq
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Literal, get_args

from equirelief.runtime.limits import Limits
from equirelief.tables.errors import NeedsOptionError, UnreadableTableError, check_rows
from equirelief.tables.reading.columns import counts
from equirelief.tables.reading.columns.choice import DATES, PLACING, choose
from equirelief.tables.reading.columns.column_doubts import doubts_about_columns
from equirelief.tables.reading.columns.rounds import time_columns
from equirelief.tables.reading.columns.rules import find_rules
from equirelief.tables.reading.doubts import doubts
from equirelief.tables.reading.fleet import find_fleet, spell_kinds_as
from equirelief.tables.reading.formats.detection import Opened, open_file
from equirelief.tables.reading.rows.district_rows import Reading, read_sites
from equirelief.tables.reading.rows.repeats import steps_of
from equirelief.tables.reading.sheets import choose_sheet, sheets_alike
from equirelief.tables.reading.trials import answered, with_answers_tried
from equirelief_schemas.imports import ImportedTable, ImportOptions, LargeSite, LeftOut, SkipKind
from equirelief_schemas.plan import Notice

_LARGEST_SHOWN = 5
_SKIPPED: dict[SkipKind, str] = {
    "unusable": "that cannot be used, whose {:,.0f} {} get no aid in a plan",
    "filtered": "outside the filter, with {:,.0f} {}",
    "repeat": "of a site that another row stands for",
    "total": "of totals",
}


def read_table(data: bytes, options: ImportOptions, limits: Limits) -> ImportedTable:
    warnings: list[Notice] = []
    opened = open_file(data, options.encoding, limits, warnings)
    fleet = find_fleet(opened, options)
    if fleet.is_all:
        table = ImportedTable(
            districts=[], sheet=None, columns={}, headers=fleet.headers, skipped=[], warnings=[]
        )
        table.model_fields_set.update(ImportedTable.model_fields)  # Its JSON has every field.
    else:
        table = _read_or_ask(opened, options, limits, fleet.sheet)
    if table.columns.keys() & {"latitude", "distance"}:
        # This loads Numba, which a command that only reports a wrong flag should not await.
        from equirelief.planning.plausibility import doubts_about_table

        table.warnings += doubts_about_table(table.districts)
    spell_kinds_as((kind.id for kind in fleet.vehicles), table.districts)
    loads = "load" in table.columns
    table.warnings = [*warnings, *table.warnings, *fleet.warnings, *fleet.unit_doubt(loads)]
    table.fleet, table.fleet_sheet, table.fleet_columns = fleet.vehicles, fleet.sheet, fleet.columns
    return table


def _read_or_ask(
    opened: Opened, options: ImportOptions, limits: Limits, fleet_sheet: str | None
) -> ImportedTable:
    read = partial(_read, opened, limits, fleet_sheet)
    try:
        return read(options)
    except NeedsOptionError as error:
        cells = max(sum(map(len, rows)) for rows in opened.sheets.values() or [[]])
        question = with_answers_tried(error, options, read, cells)
    only = question.candidates[0] if len(question.candidates) == 1 else None
    if only and question.option == "sheet" and options.sheet is None and only not in opened.hidden:
        return _read_or_ask(opened, answered(options, "sheet", only), limits, fleet_sheet)
    raise question


def _read(
    opened: Opened, limits: Limits, fleet_sheet: str | None, options: ImportOptions
) -> ImportedTable:
    sheet, layout = choose_sheet(opened, options, [fleet_sheet])
    if (size := sum(map(any, layout.rows))) == 0:
        raise UnreadableTableError("The table has no rows below a header.")
    check_rows(size, limits)
    chosen = choose(layout, options)
    taken = {*chosen.fields.values(), *chosen.count_parts, *chosen.resources.values()}
    rules, about_rules = find_rules(layout, taken, options)
    reading = read_sites(layout, chosen, options, rules)
    districts = list(reading.districts.values())
    is_households = (
        counts.is_of_households(layout, chosen.count_parts[0]) and not options.household_size
    )
    unit: Literal["people", "households"] = "households" if is_households else "people"
    return ImportedTable(
        districts=districts,
        people=min(sum(district.beneficiaries for district in districts), sys.float_info.max),
        unit=unit,
        sheet=sheet,
        columns=_columns(reading, rules),
        headers=layout.headers,
        skipped=list(reading.skipped.values()),
        largest=[
            LargeSite(id=d.id, name=d.name, beneficiaries=d.beneficiaries)
            for d in heapq.nlargest(_LARGEST_SHOWN, districts, key=lambda d: d.beneficiaries)
        ],
        left_out=_left_out(reading),
        labels=list(reading.labels),
        warnings=[
            *_about_skipped(reading, unit),
            *_about_costs(reading, options),
            *reading.warnings,
            *doubts(reading, options, opened.hidden_rows.get(sheet or "", [])),
            *sheets_alike(opened, sheet, reading, options),
            *_unused_options(opened, sheet, reading, options),
            *about_rules,
            *doubts_about_columns(layout, chosen, options),
        ],
    )


def _columns(reading: Reading, rules: dict[str, int]) -> dict[str, str]:
    chosen, headers = reading.chosen, reading.layout.headers
    columns = {field: headers[index] for field, index in (chosen.fields | rules).items()}
    columns["beneficiaries"] = " + ".join(headers[index] for index in chosen.count_parts)
    return columns | {f"uses {name}": headers[i] for name, i in chosen.resources.items()}


def _left_out(reading: Reading) -> list[LeftOut]:
    people: dict[SkipKind, list[float]] = {kind: [] for kind in get_args(SkipKind)}
    for k, row in reading.skipped.items():
        people[row.kind].append(reading.counts[k] or 0.0)
    return [
        LeftOut(kind=kind, rows=len(own), people=min(sum(own), sys.float_info.max))
        for kind, own in people.items()
        if own
    ]


def _about_skipped(reading: Reading, unit: str) -> Iterator[Notice]:
    """Only some of the skipped rows hold people whom no kept row counts."""
    if not (rows := list(reading.skipped.values())):
        return
    by_wording: dict[str, list[float]] = defaultdict(list)
    for row in rows:
        is_uncounted = row.kind == "unusable" and row.beneficiaries is None
        wording = "with no usable count" if is_uncounted else _SKIPPED[row.kind]
        by_wording[wording].append(row.beneficiaries or 0.0)
    parts = [
        f"{len(own):,} {'rows' if len(own) > 1 else 'row'} {wording.format(sum(own), unit)}"
        for wording, own in by_wording.items()
    ]
    first = next((row for row in rows if row.kind == "unusable"), rows[0])
    message = f"Skipped: {'; '.join(parts)}. See row {first.row}: {first.reason}."
    yield Notice(code="rows_skipped", message=message)


def _about_costs(reading: Reading, options: ImportOptions) -> Iterator[Notice]:
    if options.default_cost is None and not reading.chosen.fields.keys() & set(PLACING):
        message = (
            "No column gives a cost, a distance or coordinates. Name one, or set 'default_cost'."
        )
        yield Notice(code="no_costs", message=message)


def _unused_options(
    opened: Opened, sheet: str | None, reading: Reading, options: ImportOptions
) -> Iterator[Notice]:
    fields = reading.chosen.fields
    merges = {"latest", "sum", "log"} & set(steps_of(options))
    has_merged = any(row.kind == "repeat" for row in reading.skipped.values())
    has_dates = fields.keys() & set(DATES) or (merges and time_columns(reading.layout))
    by = " or ".join(
        f"'{reading.layout.headers[fields[f]]}'" for f in ("id", "name") if f in fields
    )
    unused = {
        "sheet": sheet is None and "the file has one table and no sheets",
        "header_row": opened.has_records(sheet) and "the file's records have no header row",
        "encoding": not opened.is_text and "this kind of file has an encoding of its own",
        "date_order": not has_dates and "no column was read as dates",
        "repeats": merges
        and not (has_merged or reading.is_log)
        and (f"no site stands on several rows, by {by}" if by else "no column names the sites"),
        "latitude": options.location and "'location' gives both coordinates",
        "longitude": options.location and "'location' gives both coordinates",
    }
    if "log" in merges and has_merged and not reading.is_log:
        message = "No column of the log holds dates, so the sites have no last visit."
        yield Notice(code="dates_unread", message=message)
    for option, why in unused.items():
        if why and getattr(options, option):
            yield Notice(code="option_unused", message=f"'{option}' changed nothing: {why}.")
