"""Rows that add up other rows, found by arithmetic.

In a long table some rows equal the sum of their neighbours by chance. So a sum counts only with a
second sign: a word, a missing name or place, another column that adds up too, a code that the
others begin with, or a pattern that covers the whole table.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from equirelief.tables.vocabulary import meanings, words

_TOTAL = re.compile(
    r"(grand |gran |sub.?|sous.)?(total(s|es)?|totaux|sum|somme|suma)\b|.*\btotal:?$", re.IGNORECASE
)
_LABELLING_CELLS = 6
_LONG_TABLE = 5000


class Totals(NamedTuple):
    """Rows by index: those that are sums, and those that may be."""

    certain: set[int]
    doubtful: set[int]


def is_total_label(label: str) -> bool:
    """Whether a label says that its row is a total."""
    label = label.strip()[:100]
    if _TOTAL.match(label):
        return True
    return not label.isascii() and any("total" in meanings(word) for word in words(label)[:2])


def find_totals(rows: Sequence[list[Any]], values: dict[str, list[Any]]) -> Totals:
    """``values`` holds each field's value in each row, or None."""
    table = _Table(rows, values)
    found = set(table.labelled()) | set(table.parents_by_code())
    for direction in (1, -1) if table.may_have_subtotals() else ():
        found |= set(table.subtotals(table.others(found)[::direction]))
    rest = table.others(found)
    found |= table.partition(rest) or table.partition(rest[::-1])
    grand, is_certain = table.grand_total(table.others(found))
    return Totals(found | (grand if is_certain else set()), set() if is_certain else grand)


class _Table:
    def __init__(self, rows: Sequence[list[Any]], values: dict[str, list[Any]]) -> None:
        self.rows, self.values = rows, values
        self.counts: list[float | None] = values["beneficiaries"]
        self.is_placed = [v is not None for v in values.get("latitude", [None] * len(rows))]

    def others(self, found: set[int]) -> list[int]:
        return [k for k, count in enumerate(self.counts) if count and count > 0 and k not in found]

    def may_have_subtotals(self) -> bool:
        """A quick no for the usual long table, in which every row is a place on the map."""
        return len(self.rows) < _LONG_TABLE or not all(self.is_placed)

    def _says_total(self, k: int) -> bool:
        labels = [
            cell for cell in self.rows[k][:_LABELLING_CELLS] if type(cell) is str and cell.strip()
        ]
        if labels and is_total_label(labels[0]):
            return True
        return any(
            len(label) < 15 and is_total_label(label) and len(words(label)) <= 2
            for label in labels[1:]
        )

    def labelled(self) -> Iterator[int]:
        """A place on the map is no total, whatever its name, unless it adds up as well."""
        suspect = re.compile(r"tota|sum|somm|[^\x00-\x7f]", re.IGNORECASE)
        for k, row in enumerate(self.rows):
            if (
                not self.is_placed[k]
                and suspect.search(str(row[:_LABELLING_CELLS]))
                and self._says_total(k)
            ):
                yield k

    def _has_second_sign(self, k: int, parts: Sequence[int], is_grand: bool = False) -> bool:
        def lacks(*fields: str) -> bool:
            columns = [self.values[field] for field in fields if field in self.values]
            return all(column[k] is None for column in columns) and all(
                any(column[part] is not None for column in columns) for part in parts[:50]
            )

        if self._says_total(k) or (lacks("id", "name") and (is_grand or not self.is_placed[k])):
            return True
        # A long table has rows that lack a place, and among those some that add up by chance.
        is_unplaced = lacks("latitude", "cost", "distance") and (
            len(parts) > 2 or len(self.rows) < 50
        )
        return is_unplaced or (
            (len(self.rows) < 1000 or len(parts) > 2) and self._cost_adds_up(k, parts)
        )

    def _cost_adds_up(self, k: int, parts: Sequence[int]) -> bool:
        """But not where cost simply follows the count."""
        costs = self.values.get("cost")
        if not costs or not costs[k] or self.is_placed[k]:
            return False
        per_person = {round((costs[part] or 0.0) / (self.counts[part] or 1.0), 9) for part in parts}
        return len(per_person) > 1 and math.isclose(
            costs[k], sum(costs[part] or 0.0 for part in parts)
        )

    def subtotals(
        self, order: list[int], is_sum: Callable[[int, Sequence[int]], bool] | None = None
    ) -> Iterator[int]:
        """Rows that equal a run of at least two rows just before them in ``order``."""
        is_sum, counts = is_sum or self._has_second_sign, self.counts
        run, starts = 0, {0: 0}
        for position, k in enumerate(order):
            count = round(1000 * min(counts[k] or 0.0, 1e15))
            start = starts.get(run - count, position)
            if position - start > 1 and is_sum(k, order[start:position]):
                yield k
                run, starts = 0, {0: position + 1}
            else:
                run += count
                starts[run] = position + 1

    def partition(self, order: list[int]) -> set[int]:
        """Two or more subtotals that take in every other row, but for one grand total."""
        if len(order) > _LONG_TABLE:
            return set()
        covered: list[int] = []

        def is_next_group(k: int, parts: Sequence[int]) -> bool:
            is_next = order.index(parts[0]) <= len(covered) + 1 and not self.is_placed[k]
            covered.extend([*parts, k] if is_next else [])
            return is_next

        found = set(self.subtotals(order, is_next_group))
        left = [self.counts[k] or 0.0 for k in set(order) - set(covered)]
        whole = sum(self.counts[k] or 0.0 for k in found)
        is_whole = not left or (len(left) == 1 and math.isclose(left[0], whole))
        return found if len(found) > 1 and is_whole and not self._are_round(order) else set()

    def grand_total(self, order: list[int]) -> tuple[set[int], bool]:
        """The row that equals all the others together, and whether that is beyond chance."""
        if len(order) < 3:
            return set(), False
        k = max(order, key=lambda k: self.counts[k] or 0.0)
        parts = [part for part in order if part != k]
        if not math.isclose(
            self.counts[k] or 0.0, math.fsum(self.counts[part] or 0.0 for part in parts)
        ):
            return set(), False
        is_at_an_end = k in (order[0], order[-1]) and not self.is_placed[k]
        is_unlikely = is_at_an_end and len(parts) > (4 if self._are_round(parts) else 2)
        return {k}, is_unlikely or self._has_second_sign(k, parts, is_grand=True)

    def _are_round(self, rows: Sequence[int]) -> bool:
        """Whether the counts take so few values that sums often agree by chance."""
        counts = [self.counts[k] or 0.0 for k in rows]
        return max(counts) <= 10 * math.gcd(*(round(count) for count in counts))

    def parents_by_code(self) -> Iterator[int]:
        """Rows whose code begins others' codes, and whose count is the sum of theirs."""
        ids = self.values.get("id", ())
        if len({len(code) for code in ids if code}) == 1:  # Parents are then padded with zeros.
            ids = [
                (code and code.endswith("00") and re.sub(r"(00)+$", "", code)) or code
                for code in ids
            ]
        row_of = {code: k for k, code in enumerate(ids) if code and self.counts[k]}
        lengths = sorted({len(code) for code in row_of}, reverse=True)[1:]
        children: dict[int, list[float]] = defaultdict(list)
        for code, k in row_of.items() if lengths else ():
            for length in lengths:
                if (parent := row_of.get(code[:length], k)) != k:
                    children[parent].append(self.counts[k] or 0.0)
                    break
        adding = [
            k
            for k, own in children.items()
            if math.isclose(self.counts[k] or 0.0, sum(own), rel_tol=0.002)
        ]
        # Serial numbers begin each other too, but few of those add up.
        if 2 * len(adding) > len(children) and any(len(children[k]) > 1 for k in adding):
            yield from adding
