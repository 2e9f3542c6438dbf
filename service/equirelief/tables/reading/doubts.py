"""The last stage: it doubts what was read, whatever chose it.

Headers can mislead in more ways than a list of words can cover, so these checks go by the numbers
alone. Each doubt becomes a question or a warning, with its figures.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice

from equirelief.tables.reading import cells
from equirelief.tables.reading.columns import counts as count_columns
from equirelief.tables.reading.columns.amounts import count_scale
from equirelief.tables.reading.columns.name_columns import text_columns
from equirelief.tables.reading.columns.rounds import signs_of_return
from equirelief.tables.reading.formats.hidden_rows import Runs
from equirelief.tables.reading.rows import area_rows, near_sums
from equirelief.tables.reading.rows.district_rows import Reading
from equirelief_schemas.imports import ImportOptions
from equirelief_schemas.plan import Notice

_TRIED, _COLUMNS_TRIED = 20_000, 20
#: A column with no more values than this may say which level of area each row is.
_MOST_LEVELS = 6
#: A count that several sites share is doubted from this size.
_SMALLEST_SHARED = 200


def doubts(reading: Reading, options: ImportOptions, hidden: Runs) -> Iterator[Notice]:
    doubter = _Doubter(reading, options)
    yield from doubter.sparse_count()
    yield from doubter.kept_totals()
    yield from doubter.fractions()
    yield from doubter.skipped_totals()
    yield from doubter.rows_above_the_header()
    yield from doubter.repeated_sites()
    yield from doubter.shared_counts()
    yield from doubter.missing_names()
    yield from doubter.hidden_rows(hidden)


class _Doubter:
    def __init__(self, reading: Reading, options: ImportOptions) -> None:
        self.reading, self.options = reading, options
        self.layout, self.districts = reading.layout, reading.districts
        self.header = self.layout.headers[reading.chosen.count_parts[0]]
        self.used = {*reading.chosen.fields.values(), *reading.chosen.count_parts}
        #: What each row counts in the end, where rows were added up too.
        self.counts = [count or 0.0 for count in reading.counts]
        for k, district in self.districts.items():
            self.counts[k] = district.beneficiaries

    def _people(self, rows: Iterable[int]) -> float:
        return sum(self.counts[k] for k in rows)

    @cached_property
    def _total(self) -> float:
        return self._people(self.districts)

    def _of_kind(self, *kinds: str) -> list[int]:
        return [k for k, row in self.reading.skipped.items() if row.kind in kinds]

    def _title(self, k: int) -> str:
        """A row's number, and its first text."""
        texts = (cells.text(cell)[:60] for cell in self.layout.rows[k] if type(cell) is str)
        first = next((text for text in texts if text and cells.roughly(text) is None), None)
        first = (self.districts[k].name if k in self.districts else None) or first
        return f"{self.layout.first_row + k}" + (f" ('{first}')" if first else "")

    def sparse_count(self) -> Iterator[Notice]:
        """Is the count filled in most rows?"""
        blank = [
            k for k in self._of_kind("unusable") if self.reading.skipped[k].reason == "no count"
        ]
        rows = [*self.districts, *self._of_kind("unusable")]
        if 3 * len(blank) < len(rows) or len(blank) < 2:
            return
        said = (
            f"'{self.header}' is filled in only {len(rows) - len(blank):,} of {len(rows):,} rows."
        )
        if not self.options.beneficiaries:
            count_columns.ask_if_another_is_fuller(said, self.layout, self.used, blank[:2000])
        if 2 * len(blank) >= len(rows):
            yield Notice(code="count_sparse", message=f"{said} Check that it is the right column.")

    def kept_totals(self) -> Iterator[Notice]:
        """Is one row near the sum of the others or of its neighbours, or set apart from them?"""
        found, why = set(self.reading.totals.doubtful), "the count is about the sum of other rows"
        if self.options.totals != "keep":
            found |= self._near_sums()
            if apart := self._set_apart() - found:
                found, why = found | apart, "set apart from the sites, as totals and notes are"
        if not (rows := sorted(found & self.districts.keys())):
            return
        listed = _some([f"{self._title(k)} with {self.counts[k]:,.0f}" for k in rows])
        message = (
            f"Kept, though {why}: row {listed}. If those are no sites, the sites hold "
            f"{self._total - self._people(rows):,.0f} people and not {self._total:,.0f}."
        )
        fields, rest = self.reading.chosen.fields, sorted(self.districts.keys() - found)
        naming = [fields[field] for field in ("name", "id") if field in fields]
        for column in [*naming, *self._columns_of_kinds]:
            theirs = dict.fromkeys(map(cells.text, self._cells(column, rows)))
            others = map(cells.text, self._cells(column, rest))
            if len(theirs) <= 10 and theirs.keys().isdisjoint(others):
                condition = f"{self.layout.headers[column]}!={'|'.join(theirs)}"
                message += f" To leave them out, set 'where' to '{condition}'."
                break
        ids = [self.districts[k].id for k in rows]
        yield Notice(code="possible_total", message=message, districts=ids)

    @cached_property
    def _columns_of_kinds(self) -> list[int]:
        """Those that sort the rows into a few kinds, by their values or by being blank."""
        return [
            index
            for index in range(len(self.layout.headers))[:_COLUMNS_TRIED]
            if index not in self.used
            and (filled := self.layout.sample(index))
            and (1 < len(set(filled)) <= _MOST_LEVELS or len(filled) < self.layout.sampled_rows)
        ]

    def _near_sums(self) -> set[int]:
        counts, known = self.counts, {k for k in self._of_kind("total") if self.counts[k]}
        kept = [k for k in self.districts if counts[k]]
        # A total is of the rows that could not be used, and of those that were filtered out, too.
        others = self._of_kind("unusable", *["filtered"] * (not self.reading.is_of_totals))
        rows = sorted([*kept, *(k for k in others if counts[k])])
        in_order = sorted([*rows, *known])
        # A row with a place of its own needs more than a sum against it.
        unplaced = {k for k in kept if self.districts[k].latitude is None}
        placed = set(kept) - unplaced
        found = {k for own in (kept, rows) for k in near_sums.grand_total(own, counts, placed)}
        found |= near_sums.subtotals(in_order, counts, known)
        names: list[str | None] = [None] * len(counts)
        ids = list(names)
        for k, district in self.districts.items():
            names[k], ids[k] = district.name, district.id
        areas = [_grouped(rows, [texts[k] for k in rows]) for texts in self.reading.labels.values()]
        found.update(k for own in areas for k in near_sums.ends_of_areas(own, counts))
        if unplaced:
            nameless = {k for k in unplaced if not names[k]}
            odd = nameless if 3 * len(nameless) <= len(kept) else set()
            found.update(near_sums.beside_their_parts(rows, counts, odd))
            largest = heapq.nlargest(100, unplaced, key=counts.__getitem__)
            named = {
                k
                for texts in self.reading.labels.values()
                for k in largest
                if texts[k] and texts[k].casefold() in (names[k] or "").casefold()
            }
            lone = near_sums.lone_subtotals(rows, counts, list(chain(*areas)), named)
            found |= unplaced.intersection(lone)
        for index in self._columns_of_kinds if rows else ():
            typed = self._cells(index, rows)
            are_few = len(set(typed)) <= _MOST_LEVELS
            kinds = _grouped(rows, [(cell if are_few else not cell,) for cell in typed])
            found.update(near_sums.wider_levels(kinds, counts))
        if self.reading.labels:
            found |= area_rows.by_region(self.layout.rows, rows, counts, names, near_sums.NEAR)
        if "id" in self.reading.chosen.fields and (unplaced or len(kept) < _TRIED):
            found.update(area_rows.by_code(ids, counts, near_sums.NEAR))
        return found.difference(near_sums.accounted_for(in_order, counts, known) if found else ())

    def _set_apart(self) -> set[int]:
        """A few rows below the only total, or large ones at an end that lack what all sites have.

        Such are "of which women", "last month" and a country above some of its districts.
        """
        rows, totals, found = list(self.districts), self._of_kind("total"), set[int]()
        if len(totals) == 1:
            below = [k for k in rows if k > totals[0]]
            above = self._total - self._people(below)
            is_whole = math.isclose(above, self.counts[totals[0]], rel_tol=near_sums.NEAR / 2)
            found.update(below if is_whole and 4 * len(below) <= len(rows) else ())
        for index in self._columns_of_kinds:
            typed = self.layout.column(index)
            full = [place for place, k in enumerate(rows) if typed[k] != ""]
            if len(full) >= 0.8 * len(rows) > 0 and full[-1] - full[0] < len(full) < len(rows):
                largest = max(self.counts[rows[place]] for place in full)
                for end in (rows[: full[0]], rows[full[-1] + 1 :]):
                    found.update(end if any(self.counts[k] >= largest for k in end) else ())
        return {k for k in found if self.counts[k] and self.districts[k].latitude is None}

    def fractions(self) -> Iterator[Notice]:
        """Are the people whole? A model's estimates have many decimals, and thousands a few."""
        counts = [self.counts[k] for k in islice(self.districts, _TRIED) if self.counts[k]]
        broken = [count for count in counts if count % 1 and round(count, 3) == count < 1000]
        is_worked_out = self.options.household_size or count_scale(self.header) > 1.0
        if len(broken) > max(2.0, len(counts) / 3) and not is_worked_out:
            message = (
                f"'{self.header}' has fractions of people, such as {broken[0]:g}, and was read as "
                "it stands. If it is in thousands or millions, write that word in the header."
            )
            yield Notice(code="unit_unclear", message=message)

    def skipped_totals(self) -> Iterator[Notice]:
        """Do the rows that were read add up to the totals that were skipped?"""
        if not (totals := set(self._of_kind("total"))):
            return
        counts, areas = [count or 0.0 for count in self.reading.counts], list[float]()
        for texts in self.reading.labels.values():
            sums: dict[str, float] = defaultdict(float)
            for k, text in enumerate(texts):
                sums[text] += 0.0 if k in totals else counts[k]
            areas += sums.values()
        unmatched = list(near_sums.unmatched_totals(counts, totals, areas))
        if not (
            unmatched := [(k, parts) for k, parts in unmatched if k in self.reading.totals.said]
        ):
            return
        k, parts = max(unmatched, key=lambda pair: abs(counts[pair[0]] - pair[1]))
        gap = "in no kept row" if counts[k] > parts else "counted twice, or missing from that total"
        message = (
            f"Row {self._title(k)} was skipped as a total of {counts[k]:,.0f}, but its rows add up "
            f"to {parts:,.0f}. So {abs(counts[k] - parts):,.0f} people may be {gap}."
            f"{f' {len(unmatched) - 1:,} more totals differ too.' * (len(unmatched) > 1)}"
        )
        yield Notice(code="total_differs", message=message)

    def rows_above_the_header(self) -> Iterator[Notice]:
        """Is the whole column accounted for? A row of data may have been taken for the header."""
        column, width = self.reading.chosen.count_parts[0], len(self.layout.headers)
        full = [r for r in self.layout.above if column < len(r) and sum(map(bool, r)) > 0.7 * width]
        above = [count for row in full if (count := cells.roughly(row[column]))]
        own = cells.roughly(self.header) or 0.0
        if (own and not 1950 < own < 2100) or (len(above) > 1 and self.options.header_row is None):
            message = (
                f"Row {self.layout.header_row} was taken for the header, but up to there the "
                f"column of people has numbers too, {sum(above) + own:,.0f} in all. If those "
                "rows are sites, put a header above them."
            )
            yield Notice(code="header_unclear", message=message)

    def repeated_sites(self) -> Iterator[Notice]:
        """Do names or places repeat, or does any other text, with a date beside it?"""
        groups, advice = self.reading.repeated, "Set 'repeats' if these are the same sites"
        if not groups and self.options.repeats is None:
            column, groups = self._returns_in_another_column()
            advice = f"If '{column}' names the sites, set it as 'name' and as 'id'"
        groups = [
            own for rows in groups if len(own := [k for k in rows if k in self.districts]) > 1
        ]
        if not groups:
            return
        concerned = [self.districts[k] for rows in groups for k in rows]
        twice = sum(self._people(rows) - max(self.counts[k] for k in rows) for rows in groups)
        firsts = (self.districts[rows[0]] for rows in groups)
        names = list(dict.fromkeys(district.name or district.id for district in firsts))
        risk = f", so {twice:,.0f} of the {self._total:,.0f} people may be counted twice"
        message = (
            f"{len(groups):,} sites stand on several rows. Each row was kept as a district"
            f"{risk * bool(twice)}. {advice}: {_some(names)}."
        )
        yield Notice(code="sites_repeated", message=message, districts=[d.id for d in concerned])

    def _returns_in_another_column(self) -> tuple[str, list[list[int]]]:
        rows, name = list(self.districts)[:_TRIED], self.reading.chosen.fields.get("name")
        for index in text_columns(self.layout, self.used - {name})[:_COLUMNS_TRIED]:
            sites = dict(zip(rows, self._cells(index, rows), strict=True))
            if signs_of_return(self.layout, {*self.used, index}, sites, self.counts) > 1:
                return self.layout.headers[index], list(_grouped(rows, self._cells(index, rows)))
        return "", []

    def _cells(self, index: int, rows: Sequence[int]) -> list[object]:
        column = self.layout.column(index, rows[-1] + 1 if rows else 0)
        return [column[k] for k in rows]

    def shared_counts(self) -> Iterator[Notice]:
        """Does each site have a count of its own, or that of the table or of its area?"""
        rows = [k for k in list(self.districts)[:_TRIED] if self.counts[k]]
        counts = [self.counts[k] for k in rows]
        if count_columns.is_constant(counts):
            message = "Every district has the same count. Check that it is their own."
            yield Notice(code="count_constant", message=message)
        elif len(counts) - len(set(counts)) >= max(3.0, len(counts) / 3):
            for header, texts in self.reading.labels.items():
                pairs = {(texts[k], self.counts[k]) for k in rows}
                if len(pairs) == len(dict(pairs)) and max(counts) >= _SMALLEST_SHARED:
                    message = (
                        f"'{self.header}' is the same for all sites of one '{header}'. If it is "
                        f"their total, they hold {sum(dict(pairs).values()):,.0f} people and not "
                        f"{sum(counts):,.0f}."
                    )
                    yield Notice(code="count_constant", message=message)
                    return
            yield from self._copied_counts(counts)

    def _copied_counts(self, counts: list[float]) -> Iterator[Notice]:
        """Round and small counts meet by chance. Others do when rows are copied under new names."""
        exact = Counter(count for count in counts if count >= _SMALLEST_SHARED and count % 5)
        copies, size = exact.total() - len(exact), exact.total()
        by_chance = size**2 / min(exact, default=1.0)
        if copies >= max(3.0, size / 3, by_chance) and not self.reading.repeated:
            message = (
                f"{len(counts) - len(set(counts)):,} rows have the very count of another. If they "
                f"are copies, or an area's total, the sites hold about {sum(set(counts)):,.0f} "
                f"people and not {sum(counts):,.0f}."
            )
            yield Notice(code="count_constant", message=message)

    def missing_names(self) -> Iterator[Notice]:
        """Are there names? Without any, neither a total nor a repeat can be told by eye."""
        is_named = self.reading.chosen.fields.keys() & {"id", "name"}
        if self.districts and not is_named and self.options.name is None:
            texts = [self.layout.headers[index] for index in text_columns(self.layout, self.used)]
            advice = f" If '{texts[0]}' or another does, set 'name'." if texts else ""
            first = next(iter(self.districts.values())).id
            message = f"No column names the sites, so they go by their rows, as '{first}'.{advice}"
            yield Notice(code="no_names", message=message)

    def hidden_rows(self, hidden: Runs) -> Iterator[Notice]:
        """Does the workbook show its reader other rows than were read?"""
        first, size = self.layout.first_row, len(self.counts)
        unseen = {
            k
            for run in hidden
            for k in range(max(run.start - first, 0), min(run.stop - first, size))
        }
        if not (rows := sorted(unseen & self.districts.keys())):
            return
        shown = [k for k in self.districts if k not in unseen]
        message = (
            f"The workbook hides {len(rows):,} of these rows, by its filter or by hand. They were "
            f"read too, with {self._people(rows):,.0f} people; the {len(shown):,} that it shows "
            f"hold {self._people(shown):,.0f}. To read only some rows, set 'where'"
        )
        for header, texts in self.reading.labels.items():
            values = Counter(texts[k] for k in shown)
            if 0 < len(values) <= 10 and not any(texts[k] in values for k in rows):
                message += f" to '{header}={'|'.join(values)}'"
                break
        ids = [self.districts[k].id for k in rows]
        yield Notice(code="rows_hidden", message=f"{message}.", districts=ids)


def _some(items: list[str]) -> str:
    return ", ".join(items[:5]) + f" and {len(items) - 5:,} more" * (len(items) > 5)


def _grouped(rows: Sequence[int], keys: Sequence[object]) -> Iterable[list[int]]:
    groups: dict[object, list[int]] = defaultdict(list)
    for k, key in zip(rows, keys, strict=True):
        if key:
            groups[key].append(k)
    return groups.values()
