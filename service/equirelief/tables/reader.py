"""Read districts from a table of any kind, recognised by its content."""

from equirelief.errors import TooLargeError
from equirelief.limits import Limits
from equirelief.tables import text, workbooks
from equirelief.tables.columns import PLACING, Layout, choose_columns, find_layout, same
from equirelief.tables.errors import NeedsOptionError, UnreadableTableError
from equirelief.tables.rows import read_rows
from equirelief_schemas.imports import ImportedTable, ImportOptions
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import CostModel, District


def read_table(data: bytes, options: ImportOptions, limits: Limits) -> ImportedTable:
    warnings: list[Notice] = []
    sheet = None
    if data.startswith(workbooks.SIGNATURES):
        sheet, layout = _choose_sheet(*workbooks.sheets(data, limits), options)
    elif (content := text.decode_text(data, options.encoding, warnings)).lstrip().startswith("{"):
        layout = find_layout(
            text.geojson_rows(content, limits), options.model_copy(update={"header_row": 1})
        )
        layout = Layout(layout.headers, layout.tags, layout.rows, 1)
    else:
        layout = find_layout(text.delimited_rows(content, limits), options)
    if (count := sum(map(any, layout.rows))) == 0:
        raise UnreadableTableError("The table has no rows below a header.")
    if count > limits.max_districts:
        raise TooLargeError.at(
            "",
            f"{count:,} rows are more than the limit of {limits.max_districts:,} "
            "(EQUIRELIEF_MAX_DISTRICTS).",
        )
    chosen = choose_columns(layout, options)
    districts, skipped, about_rows = read_rows(layout, chosen, options)
    if skipped:
        people = sum(row.beneficiaries or 0.0 for row in skipped)
        message = (
            f"{len(skipped):,} rows were skipped and get no aid in a plan. Those with a count hold "
            f"{people:,.0f} people. The first is row {skipped[0].row}: {skipped[0].reason}."
        )
        warnings.append(Notice(code="rows_skipped", message=message))
    if options.default_cost is None and not chosen.keys() & set(PLACING):
        message = (
            "No column gives a cost, a distance or coordinates. Name one, or set 'default_cost'."
        )
        warnings.append(Notice(code="no_costs", message=message))
    if "latitude" in chosen:
        warnings += _doubts_about_places(districts)
    return ImportedTable(
        districts=districts,
        sheet=sheet,
        columns={field: layout.headers[index] for field, index in chosen.items()},
        headers=layout.headers,
        skipped=skipped,
        warnings=warnings + about_rows,
    )


def _doubts_about_places(districts: list[District]) -> list[Notice]:
    # These load NumPy and Numba, which a command that only reports a wrong flag should not await.
    from equirelief.planning.columns import Columns, depot_points
    from equirelief.planning.plausibility import doubts_about_places

    return list(doubts_about_places(Columns(districts), depot_points(CostModel())))


def _choose_sheet(
    sheets: dict[str, text.Rows], hidden: set[str], options: ImportOptions
) -> tuple[str, Layout]:
    if options.sheet is None:
        names = [name for name, rows in sheets.items() if rows and name not in hidden]
    else:
        names = [name for name in sheets if same(name, options.sheet)]
    if not names:
        cause = (
            f"There is no sheet '{options.sheet}'."
            if options.sheet
            else "No visible sheet has data."
        )
        raise NeedsOptionError(cause, "sheet", list(sheets))
    layouts = {name: find_layout(sheets[name], options) for name in names}
    for needed in (("beneficiaries",), PLACING):
        names = [
            n for n in names if any(layouts[n].candidates(f, options) for f in needed)
        ] or names
    if len(names) > 1:
        raise NeedsOptionError("Several sheets could hold the districts.", "sheet", names)
    return names[0], layouts[names[0]]
