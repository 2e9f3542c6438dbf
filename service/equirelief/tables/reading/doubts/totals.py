"""Kept rows that may be totals, and skipped totals that the kept rows do not add up to."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import chain

from equirelief.tables.reading import cells
from equirelief.tables.reading.doubts.tally import COLUMNS_TRIED, TRIED, Tally, grouped, some
from equirelief.tables.reading.rows import area_rows, near_sums
from equirelief_schemas.plan import Notice

#: A column with no more values than this may say which level of area each row is.
_MOST_LEVELS = 6
#: A row is set apart by so many times the people of all the others.
_FAR_BEYOND = 20


class TotalDoubts(Tally):
    def kept_totals(self) -> Iterator[Notice]:
        """Is one row near the sum of the others or of its neighbours, or set apart from them?"""
        found, why = set(self.reading.totals.doubtful), "the count is about the sum of other rows"
        if self.options.totals != "keep":
            found |= self._near_sums()
            if apart := self._set_apart() - found:
                found, why = found | apart, "set apart from the sites, as totals and notes are"
        if not (rows := sorted(found & self.districts.keys())):
            return
        listed = some([f"{self.title(k)} with {self.counts[k]:,.0f}" for k in rows])
        message = (
            f"Kept, though {why}: row {listed}. If those are no sites, the sites hold "
            f"{self.total - self.people(rows):,.0f} people and not {self.total:,.0f}."
        )
        fields, rest = self.reading.chosen.fields, sorted(self.districts.keys() - found)
        naming = [fields[field] for field in ("name", "id") if field in fields]
        for column in [*naming, *self._columns_of_kinds]:
            theirs = dict.fromkeys(map(cells.text, self.typed(column, rows)))
            others = map(cells.text, self.typed(column, rest))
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
            for index in range(len(self.layout.headers))[:COLUMNS_TRIED]
            if index not in self.used
            and (filled := self.layout.sample(index))
            and (1 < len(set(filled)) <= _MOST_LEVELS or len(filled) < self.layout.sampled_rows)
        ]

    def _near_sums(self) -> set[int]:
        counts, known = self.counts, {k for k in self.of_kind("total") if self.counts[k]}
        kept = [k for k in self.districts if counts[k]]
        # A total is of the rows that could not be used, and of those that were filtered out, too.
        others = self.of_kind("unusable", *["filtered"] * (not self.reading.is_of_totals))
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
        areas = [grouped(rows, [texts[k] for k in rows]) for texts in self.reading.labels.values()]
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
            typed = self.typed(index, rows)
            are_few = len(set(typed)) <= _MOST_LEVELS
            kinds = grouped(rows, [(cell if are_few else not cell,) for cell in typed])
            found.update(near_sums.wider_levels(kinds, counts))
        if self.reading.labels:
            found |= area_rows.by_region(self.layout.rows, rows, counts, names, near_sums.NEAR)
        if "id" in self.reading.chosen.fields and (unplaced or len(kept) < TRIED):
            found.update(area_rows.by_code(ids, counts, near_sums.NEAR))
        return found.difference(near_sums.accounted_for(in_order, counts, known) if found else ())

    def _set_apart(self) -> set[int]:
        """A few rows below the only total, or large ones at an end that lack what all sites have.

        Such are "of which women", "last month" and a country above some of its districts.
        """
        rows, totals, found = list(self.districts), self.of_kind("total"), set[int]()
        if len(totals) == 1:
            below = [k for k in rows if k > totals[0]]
            above = self.total - self.people(below)
            is_whole = math.isclose(above, self.counts[totals[0]], rel_tol=near_sums.NEAR / 2)
            found.update(below if is_whole and 4 * len(below) <= len(rows) else ())
        for index in self._columns_of_kinds:
            typed = self.layout.column(index)
            full = [place for place, k in enumerate(rows) if typed[k] != ""]
            if len(full) >= 0.8 * len(rows) > 0 and full[-1] - full[0] < len(full) < len(rows):
                largest = max(self.counts[rows[place]] for place in full)
                for end in (rows[: full[0]], rows[full[-1] + 1 :]):
                    found.update(end if any(self.counts[k] >= largest for k in end) else ())
        found = {k for k in found if self.counts[k] and self.districts[k].latitude is None}
        # So is a telephone number among the counts.
        most = _FAR_BEYOND / (1 + _FAR_BEYOND) * self.total if len(rows) > 4 else math.inf
        return found | {k for k in rows if self.counts[k] > most}

    def skipped_totals(self) -> Iterator[Notice]:
        """Do the rows that were read add up to the totals that were skipped?"""
        if not (totals := set(self.of_kind("total"))):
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
            f"Row {self.title(k)} was skipped as a total of {counts[k]:,.0f}, but its rows add up "
            f"to {parts:,.0f}. So {abs(counts[k] - parts):,.0f} people may be {gap}."
            f"{f' {len(unmatched) - 1:,} more totals differ too.' * (len(unmatched) > 1)}"
        )
        yield Notice(code="total_differs", message=message)
