"""From a table's rows to districts. A row is kept or listed as skipped, never dropped."""

import math
import statistics
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from equirelief.tables.reading import cells
from equirelief.tables.reading.columns.area_labels import label_columns, label_texts
from equirelief.tables.reading.columns.choice import DATES, PLACING, Chosen, Layout
from equirelief.tables.reading.columns.rules import Rules
from equirelief.tables.reading.columns.values import COORDINATES, USES, Values
from equirelief.tables.reading.columns.vocabulary import same
from equirelief.tables.reading.dates import DateOrder, date_lists
from equirelief.tables.reading.rows.repeats import Resolved, filtered_out, resolve_repeats
from equirelief.tables.reading.rows.same_site import site_keys
from equirelief.tables.reading.rows.second_table import rows_of_other_tables
from equirelief.tables.reading.rows.totals import Totals, find_totals
from equirelief_schemas.imports import ImportOptions, SkipKind, SkippedRow
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import LONGEST_LABEL, District

#: A run of nines or eights is taken for "not known" if it is so many times the median, and left
#: out if it is a count of at least this.
_FAR_ABOVE, _SURELY_A_STAND_IN = 20.0, 88_888
_CODES = {float("9" * digits) for digits in range(3, 13)} | {
    float(code) for n in range(4, 12) for code in ("9" * n + "8", "9" * n + "7", "8" * n + "8")
}
_VALIDATE: Callable[[Any], District] = TypeAdapter(District).validator.validate_python


class _SkipError(Exception):
    """Its message says why a row is left out."""


class _Kept(NamedTuple):
    position: int  # Among the rows below the header.
    has_id: bool
    district: District


class _LeftOut(NamedTuple):
    rows: dict[int, tuple[SkipKind, str]]
    totals: Totals
    repeats: Resolved
    is_of_totals: bool


@dataclass
class Reading:
    """What became of each row, by its position below the header."""

    layout: Layout
    chosen: Chosen
    districts: dict[int, District]
    skipped: dict[int, SkippedRow]
    #: Each row's own count, before any were added up; None where it has none that can be used.
    counts: list[float | None]
    #: Each row's text, under the header of each label.
    labels: dict[str, list[str]]
    totals: Totals
    #: The rows of each site that was kept more than once.
    repeated: list[list[int]]
    is_log: bool
    #: Whether a filter such as "sex=Total" asked for rows that add up those it leaves out.
    is_of_totals: bool
    warnings: list[Notice]


def read_sites(
    layout: Layout, chosen: Chosen, options: ImportOptions, rules: dict[str, int]
) -> Reading:
    values = Values(layout, chosen, options)
    stand_ins: dict[str, list[int]] = {
        field: _stand_ins(values.read[field], field)
        for field in ("beneficiaries", "cost", "distance")
        if field in values.read
    }
    counts = [n if n is None or 0 <= n < math.inf else None for n in values.read["beneficiaries"]]
    left_out = _left_out(layout, chosen, values, options)
    for k, (kind, _) in left_out.rows.items():
        counts[k] = None if kind == "unusable" else counts[k]
    unrated = _unrated(values)
    kept, skipped = _districts(layout, values, left_out.rows, options)
    counts = [
        skipped[k].beneficiaries if k in skipped and k not in left_out.rows else n
        for k, n in enumerate(counts)
    ]
    warnings = [*_name_uniquely(kept, layout.first_row), *values.warnings]
    for field in chosen.fields.keys() & set(DATES):
        column = layout.column(chosen.fields[field])
        warnings += _fill_dates(
            kept, field, [column[row.position] for row in kept], options.date_order
        )
    if rules:
        filler = Rules([row.district for row in kept], options.decimal, values.marks())
        for field, index in rules.items():
            column = layout.column(index)
            filler.fill(field, layout.headers[index], [column[row.position] for row in kept])
        warnings += filler.warnings
    districts, repeats = {row.position: row.district for row in kept}, left_out.repeats
    if repeats.visit_column is not None and options.last_visit != "":
        chosen = chosen._replace(fields=chosen.fields | {"last_visit": repeats.visit_column})
        for k in districts.keys() & repeats.visits.keys():
            districts[k].last_visit = repeats.visits[k]
    taken = {
        *chosen.fields.values(),
        *chosen.count_parts,
        *chosen.resources.values(),
        *rules.values(),
    }
    labels = {
        layout.headers[index][:LONGEST_LABEL]: label_texts(layout, index)
        for index in label_columns(layout, taken, options.labels)
    }
    _fill_labels(districts, labels, repeats.merged)
    warnings += _about_values(layout, values, districts, stand_ins, unrated)
    is_log = repeats.visit_column is not None
    return Reading(
        layout,
        chosen,
        districts,
        skipped,
        counts,
        labels,
        left_out.totals,
        repeats.groups,
        is_log,
        left_out.is_of_totals,
        warnings,
    )


def _stand_ins(numbers: list[float | None], field: str, surely: bool = False) -> list[int]:
    """Codes for "not known" that lie far above the other values. Unless ``surely``, 99999 too."""
    codes = _CODES | ({88.0, 98.0, 99.0} if field == "severity" else set())
    found = [k for k, number in enumerate(numbers) if number in codes]
    others = [n for n in numbers if n and n > 0 and n not in codes] if found else []
    if not others:
        return []
    least = max(_FAR_ABOVE * statistics.median(others), max(others))
    least = least if surely else min(least, _SURELY_A_STAND_IN)
    return [k for k in found if (numbers[k] or 0.0) >= least]


def _left_out(layout: Layout, chosen: Chosen, values: Values, options: ImportOptions) -> _LeftOut:
    """The rows that are no district whatever else they hold, and why."""
    counts, width = values.read["beneficiaries"], len(layout.headers)
    faulty = {
        k: f"{counts[k]:.0f} stands for an unknown count"
        for k in _stand_ins(counts, "beneficiaries", surely=True)
        if counts[k] >= _SURELY_A_STAND_IN
    }
    for k, row in enumerate(layout.rows):
        if len(row) > width and any(map(cells.text, row[width:])):
            faulty[k] = "more cells than the header has; is a separator left unquoted?"
    faulty |= rows_of_other_tables(layout, chosen.count_parts[0], options)
    unwanted, filter_columns = filtered_out(layout, options)
    totals = Totals(set(), set())
    if options.totals != "keep":
        totals = _totals(layout.rows, values, faulty | unwanted, filter_columns)
        if unwanted and not filter_columns:  # The totals of the whole table are nobody's people.
            whole = _totals(layout.rows, values, faulty, [])
            totals = Totals(
                totals.certain | whole.certain, totals.doubtful, totals.said | whole.said
            )
    by_kind: dict[SkipKind, dict[int, str]] = {
        "filtered": unwanted,
        "total": dict.fromkeys(totals.certain, "a total row"),
        "unusable": faulty,
    }
    rows = {k: (kind, why) for kind, own in by_kind.items() for k, why in own.items()}
    taken = {*chosen.fields.values(), *chosen.count_parts, *chosen.resources.values()}
    sites = site_keys(layout, chosen, values.read, (k for k in range(len(counts)) if k not in rows))
    repeats = resolve_repeats(layout, sites, counts, taken, options)
    for k, count in repeats.counts.items():
        counts[k] = count
    rows.update((k, ("repeat", why)) for k, why in repeats.left_out.items())
    return _LeftOut(rows, totals, repeats, bool(filter_columns))


def _totals(
    rows: list[list[Any]], values: Values, left_out: dict[int, str], filter_columns: list[int]
) -> Totals:
    """Among the rows that remain. One that was asked for by "sex=Total" is not a total for that."""
    if filter_columns:
        rows = [[cell for i, cell in enumerate(row) if i not in filter_columns] for row in rows]
    counts = [None if k in left_out else n for k, n in enumerate(values.read["beneficiaries"])]
    return find_totals(rows, values.read | {"beneficiaries": counts})


def _unrated(values: Values) -> list[int]:
    """The rows with no severity, or 0, or 99, which is made blank. Any would misplace their aid."""
    severities = values.read.get("severity", [])
    codes = set(_stand_ins(severities, "severity", surely=True))
    unrated = [k for k, severity in enumerate(severities) if not severity or k in codes]
    for k in unrated:
        severities[k], values.typed["severity"][k] = None, ""
    return unrated


def _districts(
    layout: Layout,
    values: Values,
    left_out: dict[int, tuple[SkipKind, str]],
    options: ImportOptions,
) -> tuple[list[_Kept], dict[int, SkippedRow]]:
    kept, skipped, fields = [], {}, list(values.read)
    placed, uses = (
        any(field in fields for field in PLACING),
        [f for f in fields if f.startswith(USES)],
    )
    for k, found in enumerate(zip(*values.read.values(), strict=True)):
        record = dict(zip(fields, found, strict=True))
        if is_partial := None in found:
            record = {field: value for field, value in record.items() if value is not None}
            if not record and not any(map(cells.text, layout.rows[k])):
                continue
        kind: SkipKind = left_out[k][0] if k in left_out else "unusable"
        people = record.get("beneficiaries") if k not in left_out or kind == "filtered" else None
        try:
            if k in left_out:
                raise _SkipError(left_out[k][1])
            if is_partial:
                _check_unread(record, values.typed, k)
            _place(record, placed and not options.keep_unplaced, options.default_cost)
            if uses:
                record["uses"] = {f.removeprefix(USES): record.pop(f) for f in uses if f in record}
            kept.append(_Kept(k, "id" in record, _district(record)))
        except _SkipError as reason:
            people = people if people is None or 0 <= people < math.inf else None
            skipped[k] = SkippedRow(
                row=layout.first_row + k, reason=str(reason), beneficiaries=people, kind=kind
            )
    return kept, skipped


def _check_unread(record: dict[str, Any], typed: dict[str, list[Any]], k: int) -> None:
    unneeded = COORDINATES if record.keys() & {"cost", "distance"} else ()
    for field, column in typed.items():
        if field not in record and field not in unneeded and not cells.is_blank(column[k]):
            raise _SkipError(f"{field} is not a number: '{cells.text(column[k])[:40]}'")
    if "beneficiaries" not in record:
        raise _SkipError("no count")


def _place(record: dict[str, Any], table_has_places: bool, default_cost: float | None) -> None:
    point = record.get("latitude"), record.get("longitude")
    if None not in point and point != (0.0, 0.0):
        return
    for field in COORDINATES:
        record.pop(field, None)
    if "cost" in record or "distance" in record:
        return
    if default_cost is not None:
        record["cost"] = default_cost
    elif table_has_places:
        raise _SkipError(
            "a point at 0,0" if point == (0.0, 0.0) else "no coordinates, distance or cost"
        )


def _district(record: dict[str, Any]) -> District:
    record.setdefault("id", "?")
    try:
        return _VALIDATE(record)
    except ValidationError as error:
        fault = error.errors()[0]
        raise _SkipError(f"{fault['loc'][0]}: {fault['msg']}") from None


def _name_uniquely(kept: list[_Kept], first_row: int) -> Iterator[Notice]:
    """A missing id becomes the name, or else the row's number. Repeats get #2, #3 and so on."""
    taken = {row.district.id for row in kept if row.has_id}
    if len(taken) == len(kept):
        return
    seen: Counter[str] = Counter()
    changed = []
    for k, has_id, district in kept:
        base = district.id if has_id else (district.name or f"row-{first_row + k}")[:240]
        seen[base] += 1
        if not has_id or seen[base] > 1:
            while (made := base if seen[base] == 1 else f"{base[:240]}#{seen[base]}") in taken:
                seen[base] += 1
            taken.add(made)
            changed.append(made)
            district.id = made
    message = (
        f"{len(changed):,} rows had no id, or a repeated one, and were given one, such as "
        f"'{changed[0]}'."
    )
    yield Notice(code="ids_made", message=message, districts=changed)


def _fill_dates(
    kept: list[_Kept], field: str, typed: list[Any], order: DateOrder | None
) -> Iterator[Notice]:
    """A date that cannot be read costs no district its place, since most questions need none."""
    typed = ["" if cells.is_blank(cell) else cell for cell in typed]
    unread = []
    for row, cell, dates in zip(kept, typed, date_lists(typed, order, field), strict=True):
        if dates is None or not all(1900 <= day.year <= 9997 for day in dates):
            unread.append((row.district.id, cells.text(cell)))
        elif dates:
            setattr(row.district, field, max(dates) if field == "last_visit" else dates)
    if unread:
        message = (
            f"{len(unread):,} districts are kept without their {field}, which is not a date: "
            f"first '{unread[0][1][:40]}'. Write dates as YYYY-MM-DD."
        )
        yield Notice(code="dates_unread", message=message, districts=[name for name, _ in unread])


def _fill_labels(
    districts: dict[int, District], labels: dict[str, list[str]], merged: dict[int, list[int]]
) -> None:
    """A site of several rows keeps only what they all say."""
    for k, district in districts.items() if labels else ():
        own = {header: texts[k] for header, texts in labels.items() if texts[k]}
        if rows := merged.get(k):
            own = {
                h: text for h, text in own.items() if all(same(labels[h][r], text) for r in rows)
            }
        if own:
            district.labels = own


def _about_values(
    layout: Layout,
    values: Values,
    districts: dict[int, District],
    stand_ins: dict[str, list[int]],
    unrated: list[int],
) -> Iterator[Notice]:
    def about(code: str, rows: Any, message: str) -> Iterator[Notice]:
        if concerned := [districts[k] for k in rows if k in districts]:
            names = ", ".join(district.name or district.id for district in concerned[:5])
            more = f" and {len(concerned) - 5:,} more" * (len(concerned) > 5)
            yield Notice(
                code=code, message=f"{message}: {names}{more}.", districts=[d.id for d in concerned]
            )

    if "latitude" in values.read:
        lost = [k for k, district in districts.items() if district.latitude is None]
        yield from about("no_coordinates", lost, "Kept without usable coordinates")
    for field, rows in stand_ins.items():
        if rows:
            numbers = ", ".join(str(layout.first_row + k) for k in rows[:5])
            message = (
                f"The {field} {values.read[field][rows[0]]:.0f} looks like a stand-in for an "
                f"unknown value. See row {numbers}."
            )
            yield Notice(
                code="stand_in",
                message=message,
                districts=[districts[k].id for k in rows if k in districts],
            )
    if rated := [d.severity for d in districts.values() if d.severity] if unrated else []:
        message = (
            f"Among sites rated {min(rated):g} to {max(rated):g}, a blank, 0 or unknown severity "
            "counts as 1. Rate these"
        )
        yield from about("severity_missing", unrated, message)
