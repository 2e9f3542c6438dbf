"""Finding a sheet's header, which may take up to three rows and have a row of HXL tags below."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise, zip_longest
from operator import itemgetter
from typing import Any

from equirelief.tables.reading import cells
from equirelief.tables.reading.columns.fields import COLUMNS
from equirelief.tables.reading.columns.meanings import fields_named
from equirelief.tables.reading.columns.vocabulary import meanings, same, words
from equirelief_schemas.imports import ImportOptions

Rows = list[list[Any]]

_HEADER_SEARCH = 40
_MOST_HEADER_ROWS = 3
_SAMPLE = 2000


@dataclass(frozen=True)
class Sheet:
    """A sheet's headers and HXL tags, and the rows below, numbered from ``first_row``."""

    headers: list[str]
    tags: list[str]
    rows: Rows
    first_row: int
    #: What each column's header says in its main row alone, where other rows add to it.
    short_headers: dict[int, str] = field(default_factory=dict)
    header_row: int = 1
    above: Rows = field(default_factory=list)

    def column(self, index: int, most: int | None = None) -> list[Any]:
        rows = self.rows if most is None else self.rows[:most]
        try:
            return list(map(itemgetter(index), rows))
        except IndexError:
            return [row[index] if index < len(row) else "" for row in rows]

    def sample(self, index: int) -> list[Any]:
        """The filled cells of a column's first rows."""
        if index not in self._samples:
            self._samples[index] = [c for c in self.column(index, _SAMPLE) if not cells.is_blank(c)]
        return self._samples[index]

    @cached_property
    def sampled_rows(self) -> int:
        return max(1, sum(map(any, self.rows[:_SAMPLE])))

    @cached_property
    def _samples(self) -> dict[int, list[Any]]:
        return {}

    def named(self, wanted: str) -> list[int]:
        """The columns that a user may mean by a header."""
        exact = [index for index, header in enumerate(self.headers) if same(header, wanted)]
        return exact or [
            index for index, header in self.short_headers.items() if same(header, wanted)
        ]


def find_header(rows: Rows, options: ImportOptions) -> Sheet:
    """The main row is the early one that names most fields, and on a tie the widest."""
    is_given = options.header_row is not None
    at = options.header_row - 1 if options.header_row else _likeliest_row(rows, options)
    main = _texts(rows, at)
    header, last = main, at
    while not is_given and last + 1 - at < _MOST_HEADER_ROWS and _continues(header, rows, last + 1):
        last += 1
        header = _joined(header, _texts(rows, last))
    if not is_given and at and last + 1 - at < _MOST_HEADER_ROWS:
        header = _completed(_texts(rows, at - 1), header)
    tagged = last + 1 < len(rows) and is_tags(rows[last + 1])
    tags = [cell.casefold() for cell in _texts(rows, last + tagged)]
    first = last + 1 + tagged
    if tagged:  # A column with no header goes by its tag.
        named = zip_longest(header, _texts(rows, last + 1), fillvalue="")
        header = [text or tag for text, tag in named]
    first += _numbers_the_columns(rows, first)
    short = {index: text for index, text in enumerate(_distinct(main)) if text != header[index]}
    tags += [""] * len(header)
    return Sheet(list(_distinct(header)), tags, rows[first:], first + 1, short, at + 1, rows[:at])


def is_tags(row: list[Any]) -> bool:
    filled = [text for text in map(cells.text, row) if text]
    return 2 * sum(bool(re.match(r"#[a-z]", text)) for text in filled) > len(filled)


def _texts(rows: Rows, index: int) -> list[str]:
    return list(map(cells.text, rows[index])) if index < len(rows) else []


def _likeliest_row(rows: Rows, options: ImportOptions) -> int:
    given = [name for column in COLUMNS if (name := getattr(options, column))]

    def likeness(index: int) -> tuple[int, int]:
        filled = [text for text in map(cells.text, rows[index][:2000]) if text]
        texts = [text for text in filled if cells.either(text) is None]
        fields = len(set().union(*(fields_named(text, text) for text in texts)))
        named = sum(same(text, name) for text in filled for name in given)
        fields = min(fields, len(texts) if len(texts) > 1 else 0) + 5 * named
        # A banner has a blank line or the real header below it, where a header has numbers.
        has_data = any(
            cells.either(c) is not None for row in rows[index + 1 : index + 2] for c in row[:200]
        )
        return 2 * fields - 4 * (len(texts) < len(filled)) - 18 * (not filled) + has_data, len(
            texts
        )

    at = max(range(min(len(rows), _HEADER_SEARCH)), key=likeness, default=0)
    return at - 1 if at and is_tags(rows[at]) and sum(map(bool, rows[at - 1])) > 1 else at


def _continues(header: list[str], rows: Rows, index: int) -> bool:
    """Whether a row is more of the header: it fills the header's gaps, or gives its units."""
    row, below = _texts(rows, index), rows[index + 1 : index + 8]
    if not any(row) or not below or is_tags(row) or any(map(_is_amount, row)):
        return False
    filled = [column for column, text in enumerate(row) if not cells.is_blank(text)]
    numeric = [column for column in filled if _is_numeric(below, column)]
    known = [column for column in filled if _is_header_word(row[column])]
    repeated, padded = Counter(header), header + [""] * len(row)
    gaps = {column for column in filled if not padded[column] or repeated[padded[column]] > 1}
    if not numeric:  # As "State" and "Site" under "Location".
        return bool(gaps) and len(filled) > 1 and known == filled
    if not row[0] and numeric == filled:  # With no name, it is no site's row.
        return bool(gaps or known)
    is_words = any(cells.either(row[column]) is None for column in numeric)
    return bool(gaps & {*numeric, *known}) and (is_words or not row[0])


def _is_header_word(text: str) -> bool:
    """As "Site name" is, and "Site 4" and "Camp Hope" are not."""
    return bool(meanings(text)) and all(map(meanings, text.split()))


def _is_amount(text: str) -> bool:
    return cells.either(text) is not None and not re.fullmatch(r"\(?(19|20)\d\d\)?", text)


def _is_numeric(rows: Rows, column: int) -> bool:
    numbers = sum(cells.either(row[column]) is not None for row in rows if column < len(row))
    return 2 * numbers > len(rows)


def _numbers_the_columns(rows: Rows, index: int) -> bool:
    """Official tables have a row of 1, 2, 3 below the header, over their names too."""
    row, below = [text.strip("()-") for text in _texts(rows, index)], rows[index + 1 : index + 8]
    return (
        len(row) > 2
        and row == [str(number + 1) for number in range(len(row))]
        and bool(below)
        and not all(_is_numeric(below, column) for column in range(len(row)))
    )


def _spread(upper: list[str], lower: list[str]) -> list[str]:
    """A merged cell's text stands in its first column alone. Carry it over the rest."""
    pairs = zip(upper + [""] * (len(lower) - len(upper)), lower + [""] * len(upper), strict=False)
    carried = accumulate(
        pairs, lambda left, own: (own[0] or (left[0] if left[1] and own[1] else ""), own[1])
    )
    return [text for text, _ in carried]


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    pairs = zip(_spread(upper, lower), lower + [""] * len(upper), strict=False)
    return [above if above == below else f"{above} {below}".strip() for above, below in pairs]


def _completed(above: list[str], header: list[str]) -> list[str]:
    """Add the row above to the headers that say too little alone, unless that row is a title."""
    if not any(above[1:]):
        return header
    repeated, vague = Counter(header), {"total", "sum", "male", "female"}
    # A banner's label starts the row and has its value beside it, where a merged cell has a gap.
    merged = {text for text, after in pairwise([*above, ""]) if not after or not above[0]}
    columns = zip(
        header + [""] * len(above), _spread(above, header), _joined(above, header), strict=False
    )
    return [
        both
        if not own
        or repeated[own] > 1
        or (len(words(own)) == 1 and meanings(own) & vague)
        or (upper in merged and _qualifies(upper, own))
        else own
        for own, upper, both in columns
    ]


def _qualifies(text: str, below: str) -> bool:
    """Whether a merged cell, such as "Place of origin", changes what a header below it means."""
    if "place" in meanings(text) and meanings(below) & {"people", "households"}:
        return False  # The count only follows the merged cell, and does not stand under it.
    qualifiers = {"origin", "elsewhere", "subgroup", "male", "female", "households"}
    return (
        ":" not in text
        and len(words(text)) <= 4
        and bool(meanings(text) & qualifiers or "%" in text)
    )


def _distinct(header: list[str]) -> Iterator[str]:
    counts = Counter(header)
    for number, name in enumerate(header, 1):
        yield name if name and counts[name] == 1 else f"{name} (column {number})".lstrip()
