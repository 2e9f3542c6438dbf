"""Read districts from a table of any kind, recognised by its content."""

import heapq
import sys
from dataclasses import replace

from equirelief.errors import TooLargeError
from equirelief.runtime.limits import Limits
from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from equirelief.tables.reading.columns import counts
from equirelief.tables.reading.columns.choice import PLACING, Layout, choose, find_layout
from equirelief.tables.reading.columns.column_doubts import doubts_about_columns
from equirelief.tables.reading.columns.rules import find_rules
from equirelief.tables.reading.columns.vocabulary import meanings, same
from equirelief.tables.reading.formats.detection import Opened, open_file
from equirelief.tables.reading.rows.district_rows import read_districts
from equirelief_schemas.imports import Choice, ImportedTable, ImportOptions, LargeSite
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District


def read_table(data: bytes, options: ImportOptions, limits: Limits) -> ImportedTable:
    warnings: list[Notice] = []
    sheet, layout = _choose_sheet(open_file(data, options.encoding, limits, warnings), options)
    if (count := sum(map(any, layout.rows))) == 0:
        raise UnreadableTableError("The table has no rows below a header.")
    if count > limits.max_districts:
        raise TooLargeError.at(
            "",
            f"{count:,} rows are more than the limit of {limits.max_districts:,} "
            "(EQUIRELIEF_MAX_DISTRICTS).",
        )
    chosen = choose(layout, options)
    taken = {*chosen.fields.values(), *chosen.count_parts, *chosen.resources.values()}
    rules, about_rules = find_rules(layout, taken, options)
    districts, skipped, about_rows = read_districts(layout, chosen, options, rules)
    if skipped:
        people = sum(row.beneficiaries or 0.0 for row in skipped)
        message = (
            f"{len(skipped):,} rows were skipped and get no aid in a plan. Those with a count hold "
            f"{people:,.0f} people. The first is row {skipped[0].row}: {skipped[0].reason}."
        )
        warnings.append(Notice(code="rows_skipped", message=message))
    if options.default_cost is None and not chosen.fields.keys() & set(PLACING):
        message = (
            "No column gives a cost, a distance or coordinates. Name one, or set 'default_cost'."
        )
        warnings.append(Notice(code="no_costs", message=message))
    if chosen.fields.keys() & {"latitude", "distance"}:
        warnings += _doubts_about_places(districts)
    columns = {field: layout.headers[index] for field, index in (chosen.fields | rules).items()}
    columns["beneficiaries"] = " + ".join(layout.headers[index] for index in chosen.count_parts)
    is_households = (
        counts.is_of_households(layout, chosen.count_parts[0]) and not options.household_size
    )
    return ImportedTable(
        districts=districts,
        people=min(sum(district.beneficiaries for district in districts), sys.float_info.max),
        unit="households" if is_households else "people",
        sheet=sheet,
        columns=columns
        | {f"uses {name}": layout.headers[i] for name, i in chosen.resources.items()},
        headers=layout.headers,
        skipped=skipped,
        largest=[
            LargeSite(id=d.id, name=d.name, beneficiaries=d.beneficiaries)
            for d in heapq.nlargest(5, districts, key=lambda d: d.beneficiaries)
        ],
        warnings=[
            *warnings,
            *about_rows,
            *about_rules,
            *doubts_about_columns(layout, chosen, options),
        ],
    )


def _doubts_about_places(districts: list[District]) -> list[Notice]:
    # This loads Numba, which a command that only reports a wrong flag should not await.
    from equirelief.planning.plausibility import doubts_about_table

    return list(doubts_about_table(districts))


def _choose_sheet(opened: Opened, options: ImportOptions) -> tuple[str | None, Layout]:
    sheets = opened.sheets
    if None in sheets:
        return None, _layout(opened, None, options)
    every = [name for name in sheets if name is not None]
    if options.sheet is None:
        names = [name for name in every if sheets[name] and name not in opened.hidden]
    else:
        names = [name for name in every if same(name, options.sheet)]
    if not names:
        cause = (
            f"There is no sheet '{options.sheet}'."
            if options.sheet
            else "No visible sheet has data."
        )
        raise NeedsOptionError(cause, "sheet", every)
    layouts = {name: _layout(opened, name, options) for name in names}
    if len(likely := _likely_sheets(layouts, options)) > 1:
        choices = [
            Choice(value=n, samples=[f"{len(layouts[n].rows):,} rows", *layouts[n].headers[:3]])
            for n in likely
        ]
        raise NeedsOptionError("Several sheets could hold the districts.", "sheet", likely, choices)
    return likely[0], layouts[likely[0]]


def _layout(opened: Opened, name: str | None, options: ImportOptions) -> Layout:
    if not opened.are_records:
        return find_layout(opened.sheets[name], options)
    layout = find_layout(opened.sheets[name], options.model_copy(update={"header_row": 1}))
    return replace(layout, first_row=1)


def _likely_sheets(layouts: dict[str, Layout], options: ImportOptions) -> list[str]:
    """Those with a count and places. A longer sheet of numbers is never passed over in silence."""
    if len(layouts) == 1:
        return list(layouts)
    plain = [name for name in layouts if "summary" not in meanings(name)] or list(layouts)
    counted = [name for name in plain if counts.has_count(layouts[name], options)]
    counted = (
        counted or [name for name in layouts if counts.has_count(layouts[name], options)] or plain
    )
    placed = [name for name in counted if layouts[name].is_placed(options)] or counted
    longest = max(len(layouts[name].rows) for name in placed)
    is_mapped = any(layouts[name].candidates("latitude", options) for name in placed)
    longer = [
        name
        for name in plain
        if name not in placed
        and len(layouts[name].rows) > longest
        and counts.has_numbers(layouts[name])
    ]
    rivals = [name for name in longer if name in counted or not is_mapped]
    return sorted(placed + rivals, key=lambda name: (name not in counted, -len(layouts[name].rows)))
