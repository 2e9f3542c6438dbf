"""Rows for wider areas among the sites that they hold, wherever in the table they stand."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

_COLUMNS_TRIED, _ROWS_TRIED = 12, 2000
_VERY_RARE = 0.001


def chance(numbers: Sequence[float]) -> float:
    """About how often one such number equals a sum of others: their step over their size."""
    step = math.gcd(*(round(100 * min(number, 1e15)) for number in numbers)) / 100
    return min(1.0, max(step, 0.01) * len(numbers) / (sum(numbers) or 1.0))


def by_code(
    ids: Sequence[str | None], counts: Sequence[float], tolerance: float = 0.002
) -> Iterator[int]:
    """Rows whose code begins others' codes, and whose count is the sum of theirs."""
    if len({len(code) for code in ids if code}) == 1:  # Parents are then padded with zeros.
        ids = [
            (code and code.endswith("00") and re.sub(r"(00)+$", "", code)) or code for code in ids
        ]
    row_of = {code: k for k, code in enumerate(ids) if code and counts[k]}
    lengths = sorted({len(code) for code in row_of}, reverse=True)[1:]
    children: dict[int, list[float]] = defaultdict(list)
    for code, k in row_of.items() if lengths else ():
        for length in lengths:
            if (parent := row_of.get(code[:length], k)) != k:
                children[parent].append(counts[k])
                break
    adding = [
        k for k, own in children.items() if math.isclose(counts[k], sum(own), rel_tol=tolerance)
    ]
    # Serial numbers begin each other too, but few of those add up.
    if 2 * len(adding) > len(children) and any(len(children[k]) > 1 for k in adding):
        yield from adding


def by_region(
    rows: Sequence[list[Any]],
    counted: list[int],
    counts: Sequence[float],
    names: Sequence[str | None] | None,
    tolerance: float = 1e-9,
) -> set[int]:
    """Rows that add up the others of their region, where a column names each row's region."""
    found: set[int] = set()
    for column in _columns_of_regions(rows, counted):
        members: dict[Any, list[int]] = defaultdict(list)
        for k in counted:
            if k not in found and column < len(rows[k]) and rows[k][column]:
                members[rows[k][column]].append(k)
        found |= _heads(members, counted, counts, names, tolerance)
    return found


def _columns_of_regions(rows: Sequence[list[Any]], counted: list[int]) -> list[int]:
    """Those with text that repeats, the finest first."""
    variety = {}
    for column in range(_COLUMNS_TRIED):
        cells = (rows[k][column] for k in counted[:_ROWS_TRIED] if column < len(rows[k]))
        texts = [cell for cell in cells if type(cell) is str and re.search(r"[^\W\d]", cell)]
        if 0 < len(set(texts)) <= len(texts) / 2:
            variety[column] = len(set(texts))
    return sorted(variety, key=lambda column: -variety[column])


def _heads(
    members: dict[Any, list[int]],
    counted: list[int],
    counts: Sequence[float],
    names: Sequence[str | None] | None,
    tolerance: float,
) -> set[int]:
    """Each region's own row, if most have one. It stands among its members, or bears its name."""
    namesakes = {names[k]: k for k in reversed(counted) if names[k] in members} if names else {}
    heads, adding, coincidence = set(), 0, 1.0
    for region, rows in members.items():
        for head in (namesakes.get(region), max(rows, key=counts.__getitem__)):
            parts = [counts[k] for k in rows if k != head]
            if head is None or not math.isclose(counts[head], sum(parts), rel_tol=tolerance):
                continue
            if len(parts) > 1:
                heads.add(head)
                adding, coincidence = (
                    adding + 1,
                    coincidence * max(chance(parts[:50]), tolerance / len(parts)),
                )
            elif names:  # Of two equal rows, the region's is the one with its name, or with none.
                own = [k for k in {head, *rows} if names[k] in (None, region)]
                heads.update(own[:1])
            break
    is_rare = coincidence < max(_VERY_RARE, tolerance / 20)
    return heads if adding > 1 and 2 * adding > len(members) and is_rare else set()
