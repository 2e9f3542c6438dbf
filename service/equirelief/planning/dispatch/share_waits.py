"""How long each share has waited, where a district's people were not all served together.

A district's people are counted along a line from 0. Its ``shares`` in a request, the shares of a
plan and the stops of the history are all stretches of that line, so they need not agree.
"""

from collections.abc import Iterator
from datetime import date

import numpy as np

from equirelief.errors import InvalidRequestError
from equirelief.model.arrays import BoolArray, IntArray
from equirelief.planning.dispatch.shares import Shares
from equirelief.planning.notices import notice
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.plan import Notice
from equirelief_schemas.problem import District

#: A share of which this part is dry is planned for as dry, whatever the others have left.
_NOTICED = 0.1
#: A last visit more days ago than this is surely a mistake in the year.
LONGEST_WAIT = 20 * 366


def groups_of(district: District, start: date, waited: int, cover: int) -> list[tuple[float, int]]:
    """Where each group ends on the line, and its wait. ``waited`` is the district's own."""
    waits, people = _waits(district, start, waited, cover), district.beneficiaries
    if not waits or max(waits) != waited:
        return [(people, waited)]
    ends = np.cumsum([share.people for share in district.shares or ()])
    count = int(ends[:-1].searchsorted(people)) + 1  # The last group takes up any newcomers.
    return list(zip([*ends[: count - 1].tolist(), people], waits, strict=False))


def _waits(district: District, start: date, waited: int, cover: int) -> list[int]:
    return [
        max(0, cover - share.stock_days)
        if share.stock_days is not None
        else (start - share.last_visit).days
        if share.last_visit
        else waited
        for share in district.shares or ()
    ]


def check_shares(request: DispatchRequest, waited: IntArray, cover: IntArray) -> Iterator[Notice]:
    overridden, start = np.zeros(waited.size, dtype=bool), request.start_date
    for k, district in enumerate(request.districts):
        for n, share in enumerate(district.shares or ()):
            if share.last_visit and not 1 <= (start - share.last_visit).days <= LONGEST_WAIT:
                detail = f"A last visit must be in the 20 years before the start date, {start}."
                raise InvalidRequestError.at(f"/districts/{k}/shares/{n}/last_visit", detail)
        if district.shares:
            overridden[k] = max(_waits(district, start, waited[k], cover[k])) != waited[k]
    if overridden.any():
        message = (
            "The last visit or the stock of {} is not that of its worst-off share, so it was taken "
            "to hold for all the people there."
        )
        yield notice("shares_overridden", message, request.districts, overridden)


def waits_by_share(
    request: DispatchRequest, waited: IntArray, cover: IntArray, shares: Shares
) -> IntArray:
    """The mean over each share's people, rounded up, so that a delivery always fills them."""
    by_share = waited[shares.district]
    for k, rows in _rows_of(shares, [k for k, d in enumerate(request.districts) if d.shares]):
        district = request.districts[k]
        if not district.beneficiaries:
            continue
        ends, waits = np.array(groups_of(district, request.start_date, waited[k], cover[k])).T
        cuts = np.append(0.0, shares.part[rows].cumsum()) * district.beneficiaries
        mean, dry = (
            np.diff(
                np.interp(cuts, [0.0, *ends], [0.0, *(np.diff(ends, prepend=0.0) * x).cumsum()])
            )
            / np.diff(cuts)
            for x in (waits, waits >= cover[k])
        )
        by_share[rows] = np.maximum(np.ceil(mean - 1e-6), cover[k] * (dry >= _NOTICED))
    return by_share


def owed_shares(request: DispatchRequest, waited: IntArray, shares: Shares) -> BoolArray:
    """Those for whom a stop fell short, by the history, and who have not been topped up since."""
    owed, number = (
        np.zeros(waited.size, dtype=bool),
        {d.id: k for k, d in enumerate(request.districts)},
    )
    visits = request.history.visits if request.history else []
    short = [
        visit for visit in visits if visit.status in ("missed", "partial") and visit.id in number
    ]
    for visit, (k, rows) in zip(
        short, _rows_of(shares, [number[v.id] for v in short]), strict=True
    ):
        concerned = waited[rows] > (request.start_date - visit.date).days
        if visit.among and concerned.size > 1:
            part = shares.part[rows]
            middles = (part.cumsum() - part / 2.0) * request.districts[k].beneficiaries
            concerned &= (visit.among[0] <= middles) & (middles <= visit.among[1])
        owed[rows] |= concerned
    return owed


def _rows_of(shares: Shares, districts: list[int]) -> Iterator[tuple[int, slice]]:
    first = [*shares.first.tolist(), shares.district.size]
    return ((k, slice(first[k], first[k + 1])) for k in districts)
