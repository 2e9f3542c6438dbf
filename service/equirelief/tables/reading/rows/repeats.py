"""The same site on several rows: one for each round, each category or each delivery."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from equirelief.tables.errors import NeedsOptionError
from equirelief.tables.reading import cells
from equirelief.tables.reading.columns.headers import Sheet
from equirelief.tables.reading.columns.meanings import fits
from equirelief.tables.reading.columns.rounds import (
    LARGEST_CODE,
    MANY,
    numbers_rounds,
    period,
    time_columns,
)
from equirelief.tables.reading.columns.vocabulary import meanings
from equirelief.tables.reading.dates import DateOrder, date_lists
from equirelief.tables.reading.rows.filters import Filtered, apply_filters
from equirelief.tables.reading.rows.totals import is_total_label
from equirelief_schemas.imports import Choice, ImportOptions

_ROUNDS_OFFERED = 4
_GROUPS_TRIED = 200
_MOST_PARTS = 50
#: An answer with so many times the people of the rows for everyone counts some of them twice.
_TWICE = 1.2
_BETWEEN_STEPS = re.compile(r";\s*(?=(?:latest|sum|keep|log)\s*(?:;|$)|[^;=]+=)")

_Groups = list[list[int]]


@dataclass
class Resolved:
    """Rows by index: why some are left out, the counts that take their place, and what repeats."""

    left_out: dict[int, str] = field(default_factory=dict)
    counts: dict[int, float] = field(default_factory=dict)
    repeated: list[int] = field(default_factory=list)
    #: The rows that each kept row stands for, itself included.
    merged: dict[int, list[int]] = field(default_factory=dict)
    #: From a log: each site's last visit, and the column that gave it.
    visits: dict[int, date] = field(default_factory=dict)
    visit_column: int | None = None
    #: The sites that the ``repeated`` rows are about.
    groups: _Groups = field(default_factory=list)


def steps_of(options: ImportOptions) -> list[str]:
    return [step.strip() for step in _BETWEEN_STEPS.split(options.repeats or "") if step]


def filtered_out(sheet: Sheet, options: ImportOptions) -> Filtered:
    """The rows that the user's filters leave out, be they of ``where`` or of ``repeats``."""
    steps = [step for step in steps_of(options) if "=" in step]
    first = apply_filters(sheet, [text for text in options.where or () if text.strip()], "where")
    second = apply_filters(sheet, steps, "repeats")
    return Filtered(second.left_out | first.left_out, first.columns + second.columns)


def resolve_repeats(
    sheet: Sheet,
    sites: dict[int, Hashable],
    counts: list[Any],
    taken: Collection[int],
    options: ImportOptions,
) -> Resolved:
    """``sites`` says which site each row is about, and ``taken`` which columns are in use."""
    steps, resolved = steps_of(options), Resolved()
    table = whole = _Repeats(sheet, sites, counts, taken, options)
    if "latest" in steps and table.groups:
        if not (earlier := table.earlier()) and not table.are_equal:
            cause = "No column says which of a site's rows is the latest."
            raise table.question([step for step in steps if "=" in step], cause)
        resolved.left_out = dict(earlier)
        rest = {k: site for k, site in sites.items() if k not in earlier}
        table = _Repeats(sheet, rest, counts, taken, options)
    if "sum" in steps:
        table.merge(resolved, adding=True)
    elif "log" in steps or ("latest" in steps and "keep" not in steps and table.are_equal):
        table.merge(resolved, adding=False)
        if "log" in steps or whole.names_deliveries:
            whole.date_visits(resolved)
    elif "keep" not in steps and table.groups:
        are_many = sum(len(rows) - 1 for rows in table.groups) >= MANY * len(table.sites)
        if are_many and (table.telling is not None or table.is_dated):
            raise table.question(steps)
        resolved.groups = table.groups
        resolved.repeated = [k for rows in table.groups for k in rows]
    return resolved


def _rows_by_site(sites: dict[int, Hashable]) -> Iterable[list[int]]:
    rows_of: dict[Hashable, list[int]] = defaultdict(list)
    for k, site in sites.items():
        rows_of[site].append(k)
    return rows_of.values()


class _Repeats:
    def __init__(
        self,
        sheet: Sheet,
        sites: dict[int, Hashable],
        counts: list[Any],
        taken: Collection[int],
        options: ImportOptions,
    ) -> None:
        self.sheet, self.sites, self.counts = sheet, sites, counts
        self.taken, self.options, self.order = taken, options, options.date_order
        #: The rows of each site that has several.
        self.groups: _Groups = []
        if len(set(sites.values())) < len(sites):
            self.groups = [rows for rows in _rows_by_site(sites) if len(rows) > 1]

    def _values(self, column: int) -> list[set[str]]:
        """What each of the first sites has in a column."""
        rows = self.sheet.rows
        return [
            {cells.text(rows[k][column]) for k in group if column < len(rows[k])}
            for group in self.groups[:_GROUPS_TRIED]
        ]

    def _differing(self, column: int) -> float:
        """The share of the sites whose rows differ in a column."""
        values = self._values(column)
        return sum(len(own) > 1 for own in values) / max(len(values), 1)

    @cached_property
    def are_equal(self) -> bool:
        """Whether each site's rows all give one count, so that none need be chosen."""
        return bool(self.groups) and all(
            len({self.counts[k] for k in rows} - {None}) <= 1 for rows in self.groups
        )

    @cached_property
    def names_deliveries(self) -> bool:
        return any("delivery" in meanings(header) for header in self.sheet.headers)

    @cached_property
    def _times(self) -> list[int]:
        """The columns that say when, those that tell most rows apart first."""
        headers = self.sheet.headers
        taken = [index for index in self.taken if not fits("last_visit", headers[index])]
        numbered = (
            i for i in range(len(headers)) if i not in taken and numbers_rounds(self.sheet, i)
        )
        times = time_columns(self.sheet, taken) or [i for i in numbered if self._differing(i) == 1]
        differing = {index: self._differing(index) for index in times}
        most = max(differing.values(), default=0.0)

        def rank(index: int) -> tuple[bool, ...]:
            said = meanings(headers[index])
            return differing[index] < 0.9 * most, "round" not in said, "year" in said

        return sorted(differing, key=lambda i: (*rank(i), len(set().union(*self._values(i)))))

    @property
    def is_dated(self) -> bool:
        return bool(self._times) and self._differing(self._times[0]) >= 0.5

    @cached_property
    def telling(self) -> int | None:
        """A column of rounds, or else of few values, that differs between the rows of each site."""
        rows, found = sum(map(len, self.groups[:_GROUPS_TRIED])), []
        for index, header in enumerate(self.sheet.headers):
            said = meanings(header)
            is_a_place = said & {"wider_place", "id"} and not said & {"origin", "round"}
            if index in self.taken or is_a_place or self._differing(index) < 0.9:
                continue
            variety, is_time = len(set().union(*self._values(index))), index in self._times
            if is_time or 2 * variety <= rows:
                found.append((not is_time, self._is_amount(index), "year" in said, variety, index))
        return min(found)[-1] if found else None

    def _is_amount(self, column: int) -> bool:
        if column in self._times:
            return False
        numbers = [cells.roughly(text) for text in set().union(*self._values(column)) if text]
        is_count = bool(meanings(self.sheet.headers[column]) & {"people", "households"})
        return None not in numbers and (
            is_count or any(n and (n > LARGEST_CODE or n % 1) for n in numbers)
        )

    def earlier(self) -> dict[int, str]:
        """The rows that a later one replaces. Empty if no column says which is later."""
        for column in self._times:
            try:
                earlier = self._earlier(column, self.order)
            except NeedsOptionError:  # The order of day and month may make no difference.
                if (earlier := self._earlier(column, "day-first")) != self._earlier(
                    column, "month-first"
                ):
                    raise
            if earlier:
                return earlier
        return {}

    def _earlier(self, column: int, order: DateOrder | None) -> dict[int, str]:
        header, earlier = self.sheet.headers[column], dict[int, str]()
        when = self._when(column, order)
        for rows in self.groups:
            if newest := max(when.get(k, ()) for k in rows):
                for k in (k for k in rows if when.get(k) != newest):
                    earlier[k] = (
                        f"its site has a later {header}"
                        if k in when
                        else f"it has no {header}, and another row of its site has"
                    )
        return earlier

    def _when(self, column: int, order: DateOrder | None) -> dict[int, tuple[float, ...]]:
        """Keys that sort in time, for the repeated rows that have one."""
        typed, rows = self.sheet.column(column), [k for rows in self.groups for k in rows]
        dated = [k for k in rows if not cells.is_blank(typed[k])]
        days = self._days(column, order)
        if 2 * sum(k in days for k in dated) > len(dated):
            return {k: (days[k].toordinal(),) for k in dated if k in days}
        # Month 12 of one year comes before month 1 of the next.
        headers = enumerate(self.sheet.headers)
        years = [self.sheet.column(i) for i, h in headers if meanings(h) == {"year", "round"}][:1]
        periods = {text: period(cells.text(text)) for text in {typed[k] for k in dated}}
        if len(lengths := set(map(len, periods.values()))) != 1 or lengths == {0}:
            return {}
        return {k: (*(cells.either(y[k]) or 0.0 for y in years), *periods[typed[k]]) for k in dated}

    def _days(self, column: int, order: DateOrder | None) -> dict[int, date]:
        typed = self.sheet.column(column)
        distinct = list(dict.fromkeys(typed))
        read = zip(distinct, date_lists(distinct, order, self.sheet.headers[column]), strict=True)
        day_of = {cell: max(days) for cell, days in read if days and 1900 <= max(days).year < 9998}
        return {k: day_of[typed[k]] for k in self.sites if typed[k] in day_of}

    def _likely_order(self, column: int) -> DateOrder:
        """The one that reads more of a column's dates. It serves where nothing may be asked."""
        orders: tuple[DateOrder, ...] = ("day-first", "month-first")
        likeliest = max(orders, key=lambda order: len(self._days(column, order)))
        return self.order or likeliest

    @cached_property
    def _day_column(self) -> int | None:
        """That of the deliveries' dates, rather than that of the reports on them."""
        headers = self.sheet.headers
        likely = sorted(self._times, key=lambda index: "delivery" not in meanings(headers[index]))
        return next(
            (index for index in likely if self._days(index, self._likely_order(index))), None
        )

    def date_visits(self, resolved: Resolved) -> None:
        if (column := self._day_column) is not None:
            resolved.visit_column, days = column, self._days(column, self.order)
            for rows in _rows_by_site(self.sites):
                if own := [days[k] for k in rows if k in days]:
                    resolved.visits |= dict.fromkeys(rows, max(own))

    def merge(self, resolved: Resolved, adding: bool) -> None:
        """Leave one row of each site: the first with the sum, or the one with the largest count."""
        for group in self.groups:
            if not (
                rows := [k for k in group if self.counts[k] is not None and self.counts[k] >= 0]
            ):
                continue
            kept = rows[0] if adding else max(rows, key=self.counts.__getitem__)
            number, resolved.merged[kept] = self.sheet.first_row + kept, rows
            if adding:
                resolved.counts[kept] = sum(self.counts[k] for k in rows)
            reason = f"added to row {number}" if adding else f"row {number} stands for its site"
            resolved.left_out |= {k: reason for k in (rows if adding else group) if k != kept}

    def question(self, done: list[str], cause: str = "") -> NeedsOptionError:
        """Each answer is the steps that are ``done`` and one more."""
        once, filters = Resolved(), self._filters()
        self.merge(once, adding=False)
        is_log = "latest" not in done and self._day_column is not None
        outcomes: dict[str, Collection[int]] = {}
        if (is_log and self.names_deliveries) or (self.are_equal and not is_log):
            outcomes["log"] = once.left_out
        if "latest" not in done:
            earlier = (self._earlier(column, self._likely_order(column)) for column in self._times)
            outcomes |= {"latest": found} if (found := next(filter(None, earlier), None)) else {}
        outcomes |= {"sum": (), **filters}
        if is_log and (self.are_equal or not (filters and self.telling in self._times)):
            outcomes["log"] = once.left_out
        outcomes["keep"] = ()
        people = {step: self._people(left_out) for step, left_out in outcomes.items()}
        if (everyone := self._everyone()) and not math.isclose(everyone[1], people["sum"]):
            step, whole = everyone
            most = math.inf if self.is_dated else _TWICE * whole
            others = {s: n for s, n in people.items() if s != step and n <= most}
            people = {step: whole} | others
            if not self.is_dated:  # The rows are parts of everyone, and no deliveries.
                people.pop("log", None)
        choices = [Choice(value="; ".join([*done, step]), sum=n) for step, n in people.items()]
        column = self._times[0] if self.is_dated else self.telling
        is_named = column is not None and not self._is_amount(column)
        differing = f", which differ in '{self.sheet.headers[column or 0]}'" * is_named
        cause = f"{len(self.groups):,} sites stand on several rows{differing}. {cause}".strip()
        return NeedsOptionError(cause, "repeats", [choice.value for choice in choices], choices)

    def _everyone(self) -> tuple[str, float] | None:
        """The filter for rows such as "sex=all; age=all", and their people.

        Some of those rows were taken for totals by now, so the whole sheet is searched.
        """
        unwanted = filtered_out(self.sheet, self.options).left_out
        steps, rows = [], set(range(len(self.counts))) - unwanted.keys()
        for index, header in enumerate(self.sheet.headers):
            if index in self.taken or len(values := set(self.sheet.sample(index))) > _MOST_PARTS:
                continue
            if labels := sorted(filter(is_total_label, map(cells.text, values))):
                texts = list(map(cells.text, self.sheet.column(index)))
                own = {k for k in rows if texts[k] == labels[0]}
                is_told = any(texts[k] != labels[0] for k in self.sites)
                if is_told and 2 * len(own) > len(self.groups):
                    steps.append(f"{header}={labels[0]}")
                    rows = own
        people = sum(max(self.counts[k] or 0.0, 0.0) for k in rows)
        return ("; ".join(steps), min(people, 1e300)) if steps else None

    def _people(self, left_out: Collection[int]) -> float:
        kept = (max(self.counts[k] or 0.0, 0.0) for k in self.sites if k not in left_out)
        return min(sum(kept), 1e300)

    def _filters(self) -> dict[str, Collection[int]]:
        """The values of the telling column; of rounds, only the last few."""
        if self.telling is None or self._is_amount(self.telling):
            return {}
        typed, rows_of = self.sheet.column(self.telling), defaultdict(list)
        for k in self.sites:
            rows_of[cells.text(typed[k])].append(k)
        # A day on which few of the sites were seen is no round.
        least = 0.7 * len(set(self.sites.values())) if self.telling in self._times else 0
        values = [value for value, rows in rows_of.items() if value and len(rows) > least]
        return {
            f"{self.sheet.headers[self.telling]}={value}": self.sites.keys() - rows_of[value]
            for value in values[
                -(_ROUNDS_OFFERED if self.telling in self._times else _MOST_PARTS) :
            ]
        }
