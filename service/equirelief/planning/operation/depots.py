"""Where to put depots: few, where the people are, with trips for the sites beyond."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.fleet import NO_ROAD, Fleet
from equirelief.model.geography import on_unit_sphere
from equirelief.model.reach import Reach
from equirelief.planning.columns import Columns
from equirelief_schemas.problem import District

#: Where trips reach everybody, a further depot must bring this part of the people within a day.
_WORTH_A_DEPOT = 0.15
_MOST_CANDIDATES = 300


def depot_at(district: District) -> dict[str, float | None]:
    return {"latitude": district.latitude, "longitude": district.longitude}


def middle_of(districts: Sequence[District]) -> dict[str, float | None]:
    """The site with the least straight way to the people, among a sample."""
    columns, step = Columns(districts), -(-len(districts) // _MOST_CANDIDATES)
    points, people = on_unit_sphere(columns.points), columns.read("beneficiaries")
    ways = cdist(points[::step], points[:: 1 + step // 20]) * people[:: 1 + step // 20]
    return depot_at(districts[step * int(ways.sum(axis=1).argmin())])


def choose_depots(fleet: Fleet, people: FloatArray, wanted: BoolArray, counts: range) -> list[int]:
    """The sites at which to put them, for the fleet's first kind and its longest trips.

    Each next one goes where it serves most of those who are still out of reach. Then each moves to
    the middle of its own people, and any that the others can do without goes.
    """
    kind, size, terrain = fleet.kinds[0], people.size, fleet.terrain(0)
    terrain = terrain._replace(passing=np.full_like(terrain.passing, np.inf))
    there_and_back = kind.pace * (terrain.time[:size, :size] + terrain.time[:size, :size].T)
    is_near = there_and_back + fleet.service + kind.loading <= kind.minutes
    wanted = wanted & (terrain.time[kind.depot, :size] < NO_ROAD) & is_near.diagonal()
    people = people * wanted

    @cache
    def reached_from(depot: int) -> BoolArray:
        return np.asarray(Reach(terrain._replace(depot=depot), kind.max_days).least_days > 0)

    def reached(depots: Sequence[int]) -> BoolArray:
        return np.asarray(np.any([~wanted, *map(reached_from, depots)], axis=0))

    def middle(sites: BoolArray, weights: FloatArray) -> int:
        rows = np.flatnonzero(sites)
        return int(rows[(there_and_back[np.ix_(rows, rows)] * weights[rows]).sum(axis=1).argmin()])

    def busiest(sites: BoolArray) -> tuple[int, float]:
        """The middle of the most people that one day's tours can cover, and how many they are."""
        covered = np.where(wanted, np.einsum("ij,j->i", is_near, people * sites), -1.0)
        return middle(is_near[covered.argmax()] & sites, people), float(covered.max())

    depots, needed = list[int](), list[int]()
    while len(depots) < counts[-1] and (beyond := wanted & ~is_near[depots].any(axis=0)).any():
        site, covered = busiest(beyond)
        if len(depots) >= counts[0] and covered < _WORTH_A_DEPOT * people.sum():
            if not (left := ~reached(depots)).any():
                break
            in_reach = there_and_back[:, left] <= 0.7 * kind.max_days * kind.minutes
            widest = int((in_reach.sum(axis=1) * wanted).argmax())
            sites = busiest(left)[0], middle(left, wanted.astype(float)), widest
            site = max(sites, key=lambda site: np.count_nonzero(reached_from(site) & left))
            if not (reached_from(site) & left).any():
                break
            needed.append(site)
        depots.append(site)
    for site in sorted(needed, key=lambda site: people[is_near[site]].sum()):
        others = [other for other in depots if other != site]
        depots = others if (reached(others) == reached(depots)).all() else depots
    for n in range(len(depots)):
        own = wanted & (there_and_back[depots].argmin(axis=0) == n)
        moved = [*depots[:n], middle(own, people), *depots[n + 1 :]] if own.any() else depots
        depots = moved if (reached(moved) >= reached(depots)).all() else depots
    depots = depots or [int(people.argmax())]
    return depots + depots[:1] * (counts[0] - len(depots))
