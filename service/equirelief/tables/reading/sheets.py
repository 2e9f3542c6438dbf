"""Which of a file's sheets holds the districts."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from equirelief.tables.errors import NeedsOptionError
from equirelief.tables.reading import cells
from equirelief.tables.reading.columns import counts
from equirelief.tables.reading.columns.choice import Layout, find_layout
from equirelief.tables.reading.columns.vocabulary import folded, meanings, same
from equirelief.tables.reading.formats.detection import Opened
from equirelief.tables.reading.rows.district_rows import Reading
from equirelief_schemas.imports import Choice, ImportOptions
from equirelief_schemas.plan import Notice


def layout_of(opened: Opened, name: str | None, options: ImportOptions) -> Layout:
    if not opened.has_records(name):
        return find_layout(opened.sheets[name], options)
    layout = find_layout(opened.sheets[name], options.model_copy(update={"header_row": 1}))
    return replace(layout, first_row=1)


def sheets_named(opened: Opened, wanted: str | None, option: str) -> list[str]:
    """The one that is wanted, or else every visible one with anything on it."""
    every = [name for name in opened.sheets if name is not None]
    if wanted is None:
        names = [name for name in every if opened.sheets[name] and name not in opened.hidden]
    else:
        names = [name for name in every if same(name, wanted)]
    if not names:
        cause = f"There is no sheet '{wanted}'." if wanted else "No visible sheet has data."
        raise NeedsOptionError(cause, option, every)
    return names


def choose_sheet(
    opened: Opened, options: ImportOptions, passed_over: Collection[str | None]
) -> tuple[str | None, Layout]:
    if None in opened.sheets:
        return None, layout_of(opened, None, options)
    names = sheets_named(opened, options.sheet, "sheet")
    names = [name for name in names if name not in passed_over] or names
    layouts = {name: layout_of(opened, name, options) for name in names}
    if len(likely := _likely_sheets(layouts, options)) == 1:
        return likely[0], layouts[likely[0]]
    # Since it must be asked, no sheet that could be the one is left out.
    others = [n for n in names if n not in likely and counts.has_numbers(layouts[n])]
    likely += sorted(others, key=lambda name: "summary" in meanings(name))
    choices = [
        Choice(value=n, samples=[f"{len(layouts[n].rows):,} rows", *layouts[n].headers[:3]])
        for n in likely
    ]
    raise NeedsOptionError("Several sheets could hold the districts.", "sheet", likely, choices)


def sheets_alike(
    opened: Opened, chosen: str | None, reading: Reading, options: ImportOptions
) -> Iterator[Notice]:
    """A list may go on in another sheet, which was passed over for having no places."""
    if chosen is None or options.sheet or (naming := reading.chosen.fields.get("name")) is None:
        return
    own = reading.layout
    headers = [own.headers[index] for index in (naming, reading.chosen.count_parts[0])]
    for name in sheets_named(opened, None, "sheet"):
        layout = own if name == chosen else layout_of(opened, name, options)
        if layout is own or not all(found := list(map(layout.named, headers))):
            continue
        known = set(map(folded, own.column(naming)))
        rows = zip(layout.column(found[0][0]), layout.column(found[1][0]), strict=True)
        sites = [(folded(site), n) for site, count in rows if (n := cells.roughly(count))]
        new = [count for site, count in sites if site not in known]
        if 2 * len(new) > len(sites):
            message = (
                f"The sheet '{name}' was not read, though it has {len(new):,} other rows of "
                f"'{headers[0]}', with {sum(new):,.0f} under '{headers[1]}'. Set 'sheet' for it."
            )
            yield Notice(code="sheet_unused", message=message)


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
