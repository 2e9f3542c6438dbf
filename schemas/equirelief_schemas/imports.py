"""Reading districts from a spreadsheet."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from equirelief_schemas.base import Input, Output
from equirelief_schemas.errors import ProblemDocument
from equirelief_schemas.fleet import Vehicle
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District

#: Why a row is no district.
SkipKind = Literal["unusable", "filtered", "repeat", "total"]


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _steps(value: str) -> str:
    if "=" not in value[1:] and not re.fullmatch(r"(latest; ?)?(sum|keep|log)|latest", value):
        raise ValueError("Input should be latest, sum, log, keep, or a filter such as round=2")
    return value


class ImportOptions(Input):
    """How to read a table. A column is named by its header; an empty name means to use none."""

    sheet: str | None = Field(None, description="The sheet to read.")
    header_row: int | None = Field(None, ge=1, description="The header's row, counted from 1.")
    encoding: str | None = Field(None, description="The code page of a text file, such as cp1251.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark.")
    date_order: Literal["day-first", "month-first"] | None = Field(
        None, description="How to read a date such as 01/02/2027."
    )
    default_cost: float | None = Field(
        None,
        gt=0,
        allow_inf_nan=False,
        description="Cost of a visit (money) where a row has no cost and no location.",
    )
    household_size: str | None = Field(
        None,
        coerce_numbers_to_str=True,
        description="People in a household: a number, or its column. The count is "
        "multiplied by it.",
    )
    repeats: Annotated[str, AfterValidator(_steps)] | None = Field(
        None,
        description="For a site on several rows: `latest`, `sum`, `keep`, `log` (of deliveries: "
        "its largest count, and its last date as `last_visit`), or a filter such as `round=2`. "
        "Semicolons join several, as in `round=2; sum`.",
    )
    where: Annotated[list[str] | None, BeforeValidator(_listed)] = Field(
        None,
        max_length=50,
        description="Read only the rows that match, as in `Province=Benghazi`. `|` stands between "
        "values of which any will do, and `!=` leaves them out. Of several, all must hold.",
    )
    labels: str | None = Field(
        None,
        description="The columns to keep as `labels`, separated by commas; by default those of "
        "areas and categories.",
    )
    fleet_sheet: str | None = Field(
        None, description="The sheet of vehicles, if its headers do not show it; empty for none."
    )
    totals: Literal["skip", "keep"] | None = Field(
        None, description="`keep` reads rows that look like sums of others as districts too."
    )
    keep_unplaced: bool | None = Field(
        None, description="Keep rows with no cost and no location, for a plan that needs neither."
    )
    location: str | None = Field(None, description="The column with both coordinates in one cell.")
    resources: str | None = Field(
        None,
        description="Columns of what a visit takes, separated by commas: each a header, or "
        "`name=header`.",
    )
    id: str | None = Field(None, description="The column of ids.")
    name: str | None = Field(None, description="The column of names.")
    beneficiaries: str | None = Field(
        None, description="The column of people in need, or several to add, joined by ` + `."
    )
    cost: str | None = Field(None, description="The column of visit costs.")
    distance: str | None = Field(None, description="The column of km from the depot.")
    latitude: str | None = Field(None, description="The column of degrees north.")
    longitude: str | None = Field(None, description="The column of degrees east.")
    slope: str | None = Field(None, description="The column of slopes in degrees.")
    severity: str | None = Field(None, description="The column of severities.")
    min_interval: str | None = Field(None, description="The column of shortest waits.")
    max_interval: str | None = Field(None, description="The column of longest waits.")
    last_visit: str | None = Field(None, description="The column of dates of the last visit.")
    closed: str | None = Field(None, description="The column of dates with no visit.")
    pinned: str | None = Field(None, description="The column of dates of promised visits.")
    service_minutes: str | None = Field(None, description="The column of minutes at a stop.")
    load: str | None = Field(None, description="The column of loads.")
    vehicles: str | None = Field(None, description="The column of the kinds that can get there.")
    overnight: str | None = Field(None, description="The column of whether a night is allowed.")
    opens: str | None = Field(None, description="The column of opening times.")
    closes: str | None = Field(None, description="The column of closing times.")
    closed_weekdays: str | None = Field(None, description="The column of weekdays with no visit.")
    cover_days: str | None = Field(None, description="The column of days of supply when full.")
    stock_days: str | None = Field(None, description="The column of days of supply in hand.")
    tank: str | None = Field(None, description="The column of tank sizes.")


class SkippedRow(Output):
    """A row that did not become a district."""

    row: int = Field(description="Its number as a spreadsheet shows it; in GeoJSON, the feature's.")
    reason: str = Field(description="Why not.")
    beneficiaries: float | None = Field(
        description="The people in it; null if unknown, or if other rows count them."
    )
    kind: SkipKind = Field(
        "unusable",
        description="It could not be used, a filter left it out, another row stands for its site, "
        "or it adds up other rows.",
    )


class LeftOut(Output):
    """All the skipped rows of one kind."""

    kind: SkipKind = Field(description="As in `skipped`.")
    rows: int = Field(description="How many.")
    people: float = Field(description="The sum of their counts, in `unit`.")


class LargeSite(Output):
    """One of the largest districts. A total that was taken for a site shows here."""

    id: str = Field(description="The district's id.")
    name: str | None = Field(description="Its name.")
    beneficiaries: float = Field(description="Its count, in `unit`.")


class ImportedTable(Output):
    """Every data row of a table is in `districts` or in `skipped`.

    Its `warnings` have these codes, beside those on places and distances that a plan gives too:

    - `possible_total`: a kept row is within about 10% of the sum of the others, of its neighbours
      or of its area; a few rows of one kind add up to all the others; or rows stand apart, such as
      below the total.
    - `total_differs`: a skipped total is not the sum of its rows.
    - `sites_repeated`: a few sites stand on several rows, or seem to under other names, and all are
      kept. If many do and the rows have dates, the reader asks.
    - `count_sparse`: most rows have no count.
    - `count_constant`: all sites, those of an area, or pairs of rows have the same count.
    - `unit_unclear`: a count with fractions, or headed `(m)`, was read as it stands, though it may
      be in thousands or millions.
    - `stand_in`: a cell has a code such as 9999, 99998 or 888888. A count of 88888 or more is
      skipped if it lies far above all the others.
    - `severity_missing`: a severity is blank, 0, 99 or a word, among rated sites. It counts as 1.
    - `no_names`: no column names the sites.
    - `header_unclear`: rows of numbers stand in or above the header, or tables stand side by side.
    - `rows_hidden`: the workbook's filter hides rows, which were read.
    - `column_unused`: a likely cost, road distance, severity, last visit, resource or rule of
      access or stock was not read. Name its column to use it.
    - `option_unused`: an option changed nothing.
    - `projected_coordinates`: the coordinates are metres, such as UTM, and were not used.
    - `columns_swapped`: the "latitude" can only be the longitude, and was read so.
    - `currencies_mixed`: the costs are in several currencies, and were not converted.
    - `no_costs`: nothing gives a cost or a place.
    - `load_assumed`: vehicles have a payload but sites have no `load`, so without supplies each
      person counts as 1 kg or 1 litre.
    - `days_rounded`: a fraction of a day was dropped.
    - `cells_unread`, `dates_unread`, `file_unread`, `sheet_unused`, `nul_dropped`: a cell, a date,
      a file in a ZIP, a sheet with more sites or a NUL character was passed over.
    """

    districts: list[District] = Field(description="Ready for `/v1/solve`.")
    people: float = Field(0.0, description="The sum of the districts' counts, in `unit`.")
    unit: Literal["people", "households"] = Field("people", description="What was counted.")
    sheet: str | None = Field(description="The sheet that was read, in a workbook.")
    columns: dict[str, str] = Field(description="The header chosen for each district field.")
    headers: list[str] = Field(description="Every header that could be chosen.")
    skipped: list[SkippedRow] = Field(description="Rows left out, and why.")
    warnings: list[Notice] = Field(description="What to check before planning.")
    largest: list[LargeSite] = Field(
        default_factory=list, description="The five largest districts, the largest first."
    )
    left_out: list[LeftOut] = Field(default_factory=list, description="`skipped`, by kind.")
    labels: list[str] = Field(
        default_factory=list, description="The headers of the districts' `labels`, in order."
    )
    fleet: list[Vehicle] = Field(
        default_factory=list, description="From a sheet of vehicles, ready for `/v1/dispatch`."
    )
    fleet_sheet: str | None = Field(None, description="That sheet, in a workbook.")
    fleet_columns: dict[str, str] = Field(
        default_factory=dict, description="The header chosen for each field of a vehicle."
    )


class Choice(Output):
    """One answer to the reader's question, and what it would read."""

    value: str = Field(description="What to set the option to.")
    samples: list[str] = Field(default_factory=list, description="The first few values.")
    sum: float | None = Field(default=None, description="The people that it would read in all.")
    sites: int | None = Field(default=None, description="The districts that it gave, if tried.")


class ImportQuestion(ProblemDocument):
    """A refusal to guess. Send the table again with `option` set."""

    cause: str = Field(default="", description="What is in doubt, without the advice in `detail`.")
    option: str = Field(description="The query parameter to set.")
    candidates: list[str] = Field(description="Its likely values, the likeliest first.")
    choices: list[Choice] = Field(default_factory=list, description="The same, with evidence.")
