"""Rows that are nearly the sum of others, and totals that are not the sum of any.

A published total is often a little off: it is older than its parts, or holds cells that were
withheld. Nothing here is sure enough to drop a row, and nothing here reads a word.
"""

import heapq
import math
import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from equirelief.tables.reading.rows import area_rows

#: How far a total may lie from the sum of its parts.
NEAR = 0.1
_EXACT = 0.005
_MOST_SINGLES = 3
#: A lone subtotal is looked for among so many of the largest rows. It is doubted if fewer rows
#: than this would be so large and so near a sum by chance.
_LARGEST_TRIED, _SELDOM = 20, 0.003


class _Chain(NamedTuple):
    """Blocks of rows, each closed by its total: how many have several parts, and how many one."""

    several: int = 0
    singles: int = 0
    last: int | None = None
    before: "_Chain | None" = None

    def totals(self) -> Iterator[int]:
        chain: _Chain | None = self
        while chain is not None and chain.last is not None:
            yield chain.last
            chain = chain.before


class _Start(NamedTuple):
    """Where a block may begin: the sum of the rows before it, their number, and their chain."""

    people: float
    place: int
    chain: _Chain


def grand_total(
    rows: Sequence[int], counts: Sequence[float], placed: Collection[int] = ()
) -> Iterator[int]:
    """The largest row, if it is about all the others.

    Chance allows more to a row at an end, and less to one that has a place of its own.
    """
    if (parts := len(rows) - 1) < 2:
        return
    k = max(rows, key=counts.__getitem__)
    rest = sum(counts[part] for part in rows if part != k)
    tolerance = min(0.05 * (parts - 1), NEAR / 2 if k in placed else NEAR)
    if k not in (rows[0], rows[-1]):
        tolerance = _EXACT if k in placed or parts == 2 else NEAR / 2
    # A list may leave out the smallest sites, and not so its total.
    is_beyond = (
        parts > 3 and k == rows[-1] and counts[k] > rest and counts[rows[-2]] < counts[rows[0]]
    )
    if abs(counts[k] - rest) <= tolerance * rest + 1 or (is_beyond and k not in placed):
        yield k


def subtotals(rows: list[int], counts: Sequence[float], known: Collection[int]) -> set[int]:
    """Rows that close block after block, from one end of the table or ``known`` total to the next.

    Any large row is near the sum of some of its neighbours, but such a chain is seldom chance.
    """
    for order in (rows, rows[::-1]) if len(rows) > 3 else ():
        if found := set(_chained(order, counts, known)) - set(known):
            return found
        # A grand total may stand at the other end from the subtotals.
        lead, *rest = order
        is_largest = counts[lead] >= max(counts[k] for k in rest)
        if is_largest and (found := set(_chained(rest, counts, known)) - set(known)):
            sites = [k for k in rest if k not in found and k not in known]
            if lead in known or lead in grand_total([lead, *sites], counts):
                return found | {lead} - set(known)
    return set()


def _chained(order: list[int], counts: Sequence[float], known: Collection[int]) -> Iterator[int]:
    starts, run = [_Start(0.0, 0, _Chain())], 0.0
    most = max(counts[k] for k in order) / (1 - NEAR)
    for place, k in enumerate(order):
        closed = _closing(starts, _Start(run, place, _Chain()), k, counts[k])
        best = max(closed, key=lambda chain: chain.several - chain.singles, default=None)
        run += counts[k]
        is_at_an_anchor = k in known or place + 1 == len(order)
        if best and is_at_an_anchor and best.several >= max(2, best.singles - 1):
            yield from best.totals()
        if k in known:  # It is a total whatever it adds up to, and so speaks for those after it.
            best = _Chain(several=1 + bool(best))
        if best and best.singles <= best.several + _MOST_SINGLES:
            starts.append(_Start(run, place + 1, best))
        elif not known and run - starts[-1].people > most:
            return


def _closing(starts: list[_Start], here: _Start, k: int, count: float) -> Iterator[_Chain]:
    """The chains that a row could close."""

    def about(people: float) -> list[_Start]:
        first = bisect_left(starts, (here.people - people / (1 - NEAR),))
        last = bisect_left(starts, (here.people - people / (1 + NEAR),))
        return [start for start in starts[max(first, last - 10) : last] if start.place < here.place]

    for _, place, chain in about(count):
        is_single = here.place - place == 1
        yield _Chain(chain.several + (not is_single), chain.singles + is_single, k, chain)
    # Straight after a total, it may add up whole blocks, whose people stand two or three times.
    _, place, chain = starts[-1]
    if place == here.place and chain.several > 1 and (about(2 * count) or about(3 * count)):
        yield _Chain(chain.several, chain.singles, k, chain)


def beside_their_parts(
    rows: list[int], counts: Sequence[float], odd: Collection[int]
) -> Iterator[int]:
    """The ``odd`` rows that are about a run of their neighbours."""
    for order in (rows, rows[::-1]) if odd else ():
        sums = [0.0, *accumulate(counts[k] for k in order)]
        for place, k in enumerate(order):
            if k in odd:
                first = bisect_left(sums, sums[place] - counts[k] / (1 - NEAR / 2))
                last = bisect_right(sums, sums[place] - counts[k] / (1 + NEAR / 2))
                if first < min(last, place - 1):
                    yield k


def lone_subtotals(
    rows: list[int], counts: Sequence[float], areas: Sequence[list[int]], named: Collection[int]
) -> Iterator[int]:
    """Rows too large for a site, and too near a sum, for both to be chance.

    The sum is of the area that the row ends, of the rows up to an end of the table, or else of any
    run of its neighbours, which must then be met far more closely. For a row that is ``named``
    after its area, the sum is enough.
    """
    if len(rows) < 5:
        return
    own = [counts[k] for k in rows]
    sums = [0.0, *accumulate(own)]
    places = heapq.nlargest(_LARGEST_TRIED, range(len(rows)), key=own.__getitem__)
    logs = list(map(math.log, sorted(own[:: len(own) // 1000 + 1])[:-1]))
    sizes = statistics.NormalDist(statistics.fmean(logs), max(statistics.stdev(logs), 0.3))
    for place in places:
        k, count = rows[place], own[place]
        runs = [own[:place], own[place + 1 :]]
        runs += [[counts[p] for p in area if p != k] for area in areas if k in (area[0], area[-1])]
        gaps = [abs(sum(run) / count - 1) for run in runs if len(run) > 2]
        chance = min((2 * gap for gap in gaps if gap <= NEAR), default=1.0)
        for edge, sign in ((place, -1), (place + 1, 1)):
            far = bisect_left(sums, (wanted := sums[edge] + sign * count) - 0.5)
            if far < len(sums) and sums[far] <= wanted + 0.5 and abs(far - edge) > 2:
                run = own[min(far, edge) : max(far, edge)]
                chance = min(chance, 2 * area_rows.chance(run))
        as_large = len(rows) * (1 - sizes.cdf(math.log(count)))
        if chance <= 2 * NEAR and (chance * as_large < _SELDOM or k in named):
            yield k


def ends_of_areas(areas: Iterable[list[int]], counts: Sequence[float]) -> list[int]:
    """Rows at one end of their areas that are about all the others, if too many are for chance."""
    sums = [(rows, sum(counts[k] for k in rows)) for rows in areas if len(rows) > 2]
    for end in (0, -1):
        found = [
            rows[end]
            for rows, whole in sums
            if math.isclose(2 * counts[rows[end]], whole, rel_tol=NEAR / 3)
        ]
        if len(found) >= max(2.0, len(sums) / 3):
            return found
    return []


def wider_levels(kinds: Iterable[list[int]], counts: Sequence[float]) -> list[int]:
    """The rows of a kind, such as provinces, that are few and hold what the commonest kind does."""
    *others, sites = sorted(kinds, key=len)
    whole = sum(counts[k] for k in sites)
    found = [
        k
        for rows in others
        if 2 * len(rows) <= len(sites)
        and math.isclose(sum(counts[part] for part in rows), whole, rel_tol=NEAR / 2)
        for k in rows
    ]
    return found if len(found) > 1 and 2 * len(found) > sum(map(len, others)) else []


def accounted_for(
    rows: list[int], counts: Sequence[float], known: Collection[int]
) -> Iterator[int]:
    """The rows that add up to a ``known`` total, and so hide no other among them."""
    sites = [k for k in rows if k not in known]
    runs = [(list(run), is_total) for is_total, run in groupby(rows, known.__contains__)]
    pairs = [(sites, list(known))]
    for (first, is_total), (second, _) in pairwise(runs):
        pairs.append((second, first) if is_total else (first, second))
    for parts, totals in pairs:
        whole = sum(counts[k] for k in parts)
        if any(math.isclose(counts[k], whole, rel_tol=_EXACT) for k in totals):
            yield from parts


def unmatched_totals(
    counts: Sequence[float], totals: Collection[int], area_sums: Collection[float]
) -> Iterator[tuple[int, float]]:
    """Each total that no rows add up to, with the sum of those that it seems to be about."""
    sums = [0.0, *accumulate(0.0 if k in totals else count for k, count in enumerate(counts))]
    bounds, areas = [0, *sorted(totals), len(counts)], sorted(area_sums)
    # Totals stand below their parts, unless the table starts with one and ends with none.
    are_above = sums[bounds[1]] == 0.0 and sums[bounds[-2]] < sums[-1]
    for before, k, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
        count, slack = counts[k], 1.0 + 1e-4 * counts[k]
        own = sums[after] - sums[k] if are_above else sums[k] - sums[before]
        nearest = min(own, sums[-1], key=lambda parts: abs(parts - count))
        is_matched = math.isclose(count, nearest, rel_tol=_EXACT) or any(
            bisect_left(among, wanted - slack) < bisect_right(among, wanted + slack)
            for among, wanted in ((sums, sums[k] - count), (sums, sums[k] + count), (areas, count))
        )
        if count and not is_matched:
            yield k, nearest
