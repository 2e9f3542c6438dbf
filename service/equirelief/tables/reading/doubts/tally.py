"""What was read, as the figures that every doubt starts from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property

from equirelief.tables.reading import cells
from equirelief.tables.reading.rows.district_rows import Reading
from equirelief_schemas.imports import ImportOptions

TRIED, COLUMNS_TRIED = 20_000, 20


class Tally:
    def __init__(self, reading: Reading, options: ImportOptions) -> None:
        self.reading, self.options = reading, options
        self.layout, self.districts = reading.layout, reading.districts
        self.header = self.layout.headers[reading.chosen.count_parts[0]]
        self.used = {*reading.chosen.fields.values(), *reading.chosen.count_parts}
        #: What each row counts in the end, where rows were added up too.
        self.counts = [count or 0.0 for count in reading.counts]
        for k, district in self.districts.items():
            self.counts[k] = district.beneficiaries

    def people(self, rows: Iterable[int]) -> float:
        return sum(self.counts[k] for k in rows)

    @cached_property
    def total(self) -> float:
        return self.people(self.districts)

    def of_kind(self, *kinds: str) -> list[int]:
        return [k for k, row in self.reading.skipped.items() if row.kind in kinds]

    def title(self, k: int) -> str:
        """A row's number, and its first text."""
        texts = (cells.text(cell)[:60] for cell in self.layout.rows[k] if type(cell) is str)
        first = next((text for text in texts if text and cells.roughly(text) is None), None)
        first = (self.districts[k].name if k in self.districts else None) or first
        return f"{self.layout.first_row + k}" + (f" ('{first}')" if first else "")

    def typed(self, index: int, rows: Sequence[int]) -> list[object]:
        column = self.layout.column(index, rows[-1] + 1 if rows else 0)
        return [column[k] for k in rows]


def some(items: list[str]) -> str:
    return ", ".join(items[:5]) + f" and {len(items) - 5:,} more" * (len(items) > 5)


def grouped(rows: Sequence[int], keys: Sequence[object]) -> Iterable[list[int]]:
    groups: dict[object, list[int]] = defaultdict(list)
    for k, key in zip(rows, keys, strict=True):
        if key:
            groups[key].append(k)
    return groups.values()
