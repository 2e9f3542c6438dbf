"""Rows that add up other rows, found by arithmetic.

Some rows equal the sum of their neighbours by chance, and the more so with round numbers. So a sum
counts only with a second sign: a word, a missing name, a code or a region that the others share, or
a coincidence too rare to be one. A sum that falls short of that is kept, as doubtful.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from equirelief.tables.reading.columns.vocabulary import may_mean, meanings, words
from equirelief.tables.reading.rows import area_rows

_TOTAL = re.compile(r"(grand |gran |sub.?|sous.)?(total(s|es)?|totaux)\b|.*\btotal$", re.I)
#: What may follow a label: a colon, or the mark of a footnote.
_AFTER_A_LABEL = re.compile(r"(?:[\s:.*†‡¹²³⁴]|[(\[]\w[)\]]|(?<=[a-z])\d\)?)+$")
_LABELLING_CELLS = 6
_LONG_TABLE = 5000
#: How rare a coincidence must be, beside another sign and alone.
_RARE, _VERY_RARE = 0.01, 0.001
#: How far a total may lie from the sum of its parts, which were rounded apart from it.
_ROUNDING = 0.005
#: And how far, where it also holds cells that were withheld.
_WITHHELD = 0.1


class Totals(NamedTuple):
    """Rows by index: those that are sums, those that may be, and those taken for sums on trust."""

    certain: set[int]
    doubtful: set[int]
    said: frozenset[int] = frozenset()


def is_total_label(label: str) -> bool:
    """Whether a label may say that its row is a total. "Sum" may also be a place."""
    return _says_total(label) or any("sum" in meanings(word) for word in words(label)[:1])


def _says_total(label: str) -> bool:
    label = _AFTER_A_LABEL.sub("", label.strip()[:100])
    if _TOTAL.match(label):
        return True
    return any("total" in meanings(word) for word in words(label)[:2] if not word.isascii())


def find_totals(rows: Sequence[list[Any]], values: dict[str, list[Any]]) -> Totals:
    """``values`` holds each field's value in each row, or None."""
    table = _Table(rows, values)
    said = set(table.labelled())
    found = said | set(area_rows.by_code(values.get("id", ()), table.counts))
    found |= area_rows.by_region(rows, table.others(found), table.counts, values.get("name"))
    found |= table.outline(table.others(found))
    doubtful: set[int] = set()
    for direction in (1, -1) if table.may_have_subtotals() else ():
        for k, is_certain in table.subtotals(table.others(found)[::direction]):
            (found if is_certain else doubtful).add(k)
    for k, is_certain in table.grand_total(table.others(found)):
        (found if is_certain else doubtful).add(k)
    said.update(table.marked_total(table.others(found)))
    return Totals(found | said, doubtful - found - said, frozenset(said))


class _Table:
    def __init__(self, rows: Sequence[list[Any]], values: dict[str, list[Any]]) -> None:
        self.rows, self.values = rows, values
        self.counts: list[float] = [count or 0.0 for count in values["beneficiaries"]]
        self.is_on_map = [v is not None for v in values.get("latitude", [None] * len(rows))]

    def others(self, found: set[int]) -> list[int]:
        return [k for k, count in enumerate(self.counts) if count > 0 and k not in found]

    def may_have_subtotals(self) -> bool:
        """A quick no for the usual long table, in which every row is a place on the map."""
        return len(self.rows) < _LONG_TABLE or not all(self.is_on_map)

    def _labels(self, k: int) -> list[str]:
        """The row's name, its first text, and the short texts beside that."""
        texts = [c for c in self.rows[k][:_LABELLING_CELLS] if type(c) is str and c.strip()]
        short = [text for text in texts[1:] if len(text) < 15 and len(words(text)) <= 2]
        name = self.values["name"][k] if "name" in self.values else None
        return [*texts[:1], *short, *([name] if name else [])]

    def labelled(self) -> Iterator[int]:
        """Rows that say "total". A place on the map is none, unless it outnumbers all the rest."""
        filled = [count for count in self.counts if count > 0] or [0.0]
        least, most = min(filled), max(filled)
        names = self.values.get("name") or [""] * len(self.rows)
        for k, row in enumerate(self.rows):
            if self.is_on_map[k] and self.counts[k] < most:
                continue
            if not may_mean(f"{row[:_LABELLING_CELLS]}{names[k]}", "total"):
                continue
            for label in filter(_says_total, self._labels(k)):
                could_be_a_name = len(words(label)) > 1 and words(label)[-1] != "total"
                is_least = self.counts[k] == least and filled.count(least) == 1
                if not (could_be_a_name and (self.is_on_map[k] or is_least)):
                    yield k

    def _lacks(self, k: int, parts: Sequence[int], *fields: str) -> bool:
        """Whether the row has none of these fields, where each of its parts has one."""
        columns = [self.values[field] for field in fields if field in self.values]
        return all(column[k] is None for column in columns) and all(
            any(column[part] is not None for column in columns) for part in parts[:50]
        )

    def _is_unplaced(self, k: int, parts: Sequence[int]) -> bool:
        return self._lacks(k, parts, "latitude", "cost", "distance")

    @cached_property
    def _unplaced_rows(self) -> int:
        return sum(self._is_unplaced(k, ()) for k in self.others(set()))

    def _is_marked(self, k: int, parts: Sequence[int]) -> bool:
        """By a word, or by having no name."""
        return any(map(is_total_label, self._labels(k))) or self._lacks(k, parts, "id", "name")

    def _chance(self, parts: Sequence[int]) -> float:
        """About how often a count happens to equal a run of such counts."""
        return area_rows.chance([self.counts[part] for part in parts[:50]])

    def _chance_of_costs(self, k: int, parts: Sequence[int]) -> float:
        """That the cost adds up too. It is 1 where it does not, or simply follows the count."""
        costs = self.values.get("cost")
        if not costs or not costs[k] or self.is_on_map[k]:
            return 1.0
        own = [costs[part] or 0.0 for part in parts]
        per_person = {round(c / self.counts[part], 9) for c, part in zip(own, parts, strict=True)}
        adds_up = len(per_person) > 1 and math.isclose(costs[k], sum(own), rel_tol=1e-6)
        return area_rows.chance(own) / len(own) if adds_up else 1.0

    def subtotals(self, order: list[int]) -> Iterator[tuple[int, bool]]:
        """Rows that equal a run of two or more just before them, and whether that is certain."""
        run, starts = 0, {0: 0}
        for position, k in enumerate(order):
            count = round(1000 * min(self.counts[k], 1e15))
            start = starts.get(run - count, position)
            is_certain = self._judge(k, order[start:position]) if position - start > 1 else None
            if is_certain is not None:
                yield k, is_certain
            if is_certain:
                run, starts = 0, {0: position + 1}
            else:
                run += count
                starts[run] = position + 1

    def _judge(self, k: int, parts: list[int]) -> bool | None:
        """Whether a sum is surely a subtotal. None if nothing else suggests it."""
        if self.is_on_map[k]:
            return any(map(_says_total, self._labels(k))) or None
        if self._is_marked(k, parts):
            return True
        if self._is_unplaced(k, parts):
            expected = self._unplaced_rows * self._chance(parts)
        elif (of_costs := self._chance_of_costs(k, parts)) < 1.0:
            expected = len(self.rows) * self._chance(parts) * of_costs
        else:
            return None
        return expected < _RARE if expected <= 1.0 else None

    def outline(self, order: list[int]) -> set[int]:
        """Subtotals, above or below their parts, that take in every other row."""
        for rows in (order, order[::-1]):
            # A grand total may stand at the other end from the subtotals.
            for skipped in (0, 1):
                groups = self._groups(rows[skipped:])
                whole = sum(self.counts[k] for k in rows[skipped:] if k not in groups)
                is_whole = not skipped or (groups and math.isclose(self.counts[rows[0]], whole))
                if len(groups) > 1 and is_whole and self._is_beyond_chance(groups):
                    return {*groups, *rows[:skipped]}
        return set()

    def _groups(self, order: list[int]) -> dict[int, list[int]]:
        """Each sum's parts, which may be sums themselves. Empty if any row is left over."""
        groups: dict[int, list[int]] = {}
        waiting: dict[int, list[int]] = defaultdict(list)  # By level, from the sites up.
        sums: dict[int, float] = defaultdict(float)
        for k in order:
            level = next((level for level, rows in sorted(waiting.items()) if rows), 0)
            if waiting[level] and math.isclose(self.counts[k], sums[level]):
                groups[k], sums[level] = waiting.pop(level), 0.0
                level += 1
            else:
                level = 0
            waiting[level].append(k)
            sums[level] += self.counts[k]
            if len(waiting[0]) > _LONG_TABLE:
                break
        return {} if waiting[0] else groups

    def _is_beyond_chance(self, groups: dict[int, list[int]]) -> bool:
        several = {k: parts for k, parts in groups.items() if len(parts) > 1}
        if 2 * len(several) < len(groups):
            return False
        sites = {k: [part for part in parts if part not in groups] for k, parts in several.items()}
        if len(several) > 1 and all(
            self._is_unplaced(k, parts) or self._chance_of_costs(k, parts) < 1.0
            for k, parts in sites.items()
            if parts
        ):
            return True
        chance = math.prod(self._chance(parts) for parts in several.values())
        return chance < (_VERY_RARE if any(self.is_on_map[k] for k in groups) else _RARE)

    def marked_total(self, order: list[int]) -> Iterator[int]:
        """A row at an end that is about all the others, with no name or with one such as "All"."""
        for k in (order[0], order[-1]) if len(order) > 3 else ():
            parts = [part for part in order if part != k] if not self.is_on_map[k] else []
            whole = sum(self.counts[part] for part in parts)
            if math.isclose(self.counts[k], whole, rel_tol=_WITHHELD) and self._is_marked(k, parts):
                yield k

    def grand_total(self, order: list[int]) -> Iterator[tuple[int, bool]]:
        """The row that equals all the others together, and whether that is beyond chance."""
        if len(order) < 3:
            return
        k = max(order, key=self.counts.__getitem__)
        parts = [part for part in order if part != k]
        whole, is_at_an_end = sum(self.counts[part] for part in parts), k in (order[0], order[-1])
        is_exact = math.isclose(self.counts[k], whole)
        is_close = math.isclose(self.counts[k], whole, rel_tol=_ROUNDING)
        if not is_exact and not (is_close and is_at_an_end and len(parts) > 2):
            return
        chance = max(self._chance(parts) / len(parts), 0.0 if is_exact else 2 * _ROUNDING)
        is_unplaced = self._is_unplaced(k, parts)
        is_in_its_place = is_at_an_end and len(parts) > 2 and not self.is_on_map[k]
        yield (
            k,
            (
                self._is_marked(k, parts)
                or (is_unplaced and (len(parts) > 2 or chance < _RARE))
                or (is_in_its_place and is_exact and (len(parts) > 4 or chance < 5 * _RARE))
                or (is_at_an_end and len(parts) > 2 and chance < _VERY_RARE)
                or (
                    (of_costs := self._chance_of_costs(k, parts)) < 1.0
                    and chance * of_costs < _RARE
                )
            ),
        )
