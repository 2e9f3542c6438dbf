"""Driving every vehicle again, day after day, from the request and the order of its stops."""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise, permutations

import numpy as np

from tests.support.dated import rules
from tests.support.dated.rules import SLACK


def great_circle(one, other):
    a, b, c, d = (math.radians(p[name]) for p in (one, other) for name in ("latitude", "longitude"))
    half = math.sin((c - a) / 2) ** 2 + math.cos(a) * math.cos(c) * math.sin((d - b) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(half))


def _minutes(clock):
    return 60 * int(clock[:2]) + int(clock[3:])


def _added(pairs):
    return tuple(map(sum, zip(*pairs, strict=True)))


class Driver:
    """One kind of vehicle. A place is a depot's number or a district's id."""

    def __init__(self, body, kind):
        self.body, self.kind, self.home = body, kind, kind.get("depot", 0)
        self.hop = cache(self._hop)
        self.districts = {district["id"]: district for district in body["districts"]}
        depots = body.get("cost_model", {}).get("depots", ())
        count = len(body["travel"]["durations"]) - len(self.districts) if "travel" in body else 0
        self.depots = range(count or len(depots))
        self.row = {place: n for n, place in enumerate([*self.depots, *self.districts])}
        self.points = [*depots, *body["districts"]]
        self.day_length = 60 * kind["hours"] * SLACK
        self.room = SLACK * np.array([kind.get(n, np.inf) for n in ("capacity", "volume", "")])

    def road(self, one, other):
        """Minutes and km, both infinite where there is none."""
        body, i, j = self.body, self.row[one], self.row[other]
        if i == j:
            return 0, 0
        if "travel" in body:
            seconds, metres = (body["travel"][name][i][j] for name in ("durations", "distances"))
            return (math.inf,) * 2 if None in (seconds, metres) else (seconds / 60, metres / 1000)
        km = body["cost_model"].get("detour", 1) * great_circle(self.points[i], self.points[j])
        return 60 * km / self.kind["speed"], km

    def way(self, one, via, other):
        """The answer names the districts that are driven through, and not the depots."""
        assert all(map(self.gets_to, via))
        if not self.body.get("pass_through"):
            assert not via
            return self.road(one, other)
        return _added(self.hop(*pair) for pair in pairwise([one, *via, other]))

    def _hop(self, one, other):
        between = (depots for n in range(3) for depots in permutations(self.depots, n))
        return min(_added(self.road(*p) for p in pairwise([one, *d, other])) for d in between)

    def gets_to(self, name):
        return self.kind["id"] in self.districts[name].get("vehicles", [self.kind["id"]])

    def sleeps_at(self, name):
        return self.gets_to(name) and self.districts[name].get("overnight", True)

    def works(self, unit, day):
        off = [entry["dates"] for entry in self.kind.get("off", ()) if entry.get("unit", 1) == unit]
        return not rules.is_closed(self.body, day, self.kind, *({"closed": own} for own in off))

    def stop(self, name, clock):
        """When a stop begins and ends, if the vehicle is there by then; None if it is barred."""
        district, leaves = self.districts[name], _minutes(self.kind.get("leaves", "07:00"))
        begins = max(clock, _minutes(district.get("opens", "00:00")) - leaves)
        ends = begins + rules.setting(self.body, district, "service_minutes", 0)
        is_open = leaves + ends <= _minutes(district.get("closes", "99:00")) * SLACK
        return (begins, ends) if is_open and self.gets_to(name) else None

    def wakes(self, unit):
        """Its place on day 0, its nights so far, and the load that it has, if that is known."""
        for away in self.kind.get("away", ()):
            if away.get("unit", 1) == unit:
                return away["at"], away.get("days_out", 1), away.get("load")
        return self.home, 0, None

    def cost(self, start, km, end):
        return (
            self.kind.get("cost_per_tour", 0) * (start == self.home)
            + self.kind.get("cost_per_km", 0) * km
            + self.kind.get("cost_per_night", 0) * (end in self.districts)
        )

    def ends_of(self, tour):
        ends = (tour.start, tour.start_depot), (tour.end, tour.end_depot)
        return [night or (self.home if depot is None else depot) for night, depot in ends]


def drive_again(body, groups, days, tours):
    """Assert every rule of the vehicles.

    Returns each tour's figures, and by day the money spent and the person-days of supply loaded.
    """
    cargoes = {
        (group.district["id"], group.share, day): (group.people, rules.cargo(body, group, gap))
        for group, own in zip(groups, days, strict=True)
        for day, gap in zip(own, rules.gaps_of(body, group.district, own), strict=False)
    }
    stops = [(stop.id, stop.share, tour.day) for tour in tours for stop in tour.stops]
    assert (len(stops), set(stops)) == (len(cargoes), set(cargoes))
    own, figures = defaultdict(list), {}
    for tour in tours:
        own[tour.vehicle, tour.unit, tour.day].append(tour)
    spend, loaded = np.zeros((2, body["horizon"]))
    for kind in body["fleet"]:
        driver = Driver(body, kind)
        for unit in range(1, kind.get("count", 1) + 1):
            by_day = [own[kind["id"], unit, day] for day in range(body["horizon"])]
            figures |= _drive_unit(driver, unit, by_day, cargoes, loaded)
    assert len(figures) == len(tours)
    for tour in tours:
        spend[tour.day] += figures[id(tour)]["cost"]
    return [figures[id(tour)] for tour in tours], spend, loaded


def _drive_unit(driver, unit, by_day, cargoes, loaded):
    (place, nights, in_hand), kind = driver.wakes(unit), driver.kind
    figures, loadings = {}, [[]]
    for day, today in enumerate(by_day):
        assert driver.works(unit, day) if today else place == driver.home
        clock = 0
        for tour in today:
            start, end = driver.ends_of(tour)
            assert start == place
            if start in driver.depots:
                assert start in (driver.home, *kind.get("refills_at", ()))
                loadings.append([])
            else:
                assert tour is today[0]
            loadings[-1].append(tour)
            figures[id(tour)] = _drive_tour(driver, tour, clock, cargoes)
            place, clock = end, clock + 60 * figures[id(tour)]["hours"]
        assert clock <= driver.day_length
        nights = 0 if place == driver.home else nights + 1
        assert nights < kind.get("max_days", 1)
        assert place == driver.home or (place in driver.districts and driver.sleeps_at(place))
    assert place == driver.home
    for n, loading in enumerate(loadings):
        on_board = np.zeros(3)
        for tour in reversed(loading):
            on_board += sum(cargoes[stop.id, stop.share, tour.day][1] for stop in tour.stops)
            figures[id(tour)]["load"] = on_board[0]
        assert (on_board <= driver.room).all()
        if n == 0 and in_hand is not None:
            assert on_board[0] <= in_hand * SLACK
        elif loading:
            loaded[loading[0].day] += on_board[2]
    return figures


def _drive_tour(driver, tour, departure, cargoes):
    (start, end), stops = driver.ends_of(tour), []
    place, km = start, 0
    clock = departure + driver.kind.get("loading_minutes", 0) * (start in driver.depots)
    for stop in tour.stops:
        minutes, further = driver.way(place, stop.via, stop.id)
        times = driver.stop(stop.id, clock + minutes)
        assert times
        assert times[0] < math.inf
        people, (load, _, person_days) = cargoes[stop.id, stop.share, tour.day]
        wait = times[0] - clock - minutes
        own = {"arrival": times[0], "wait": wait, "people": people, "load": load}
        stops.append((own, rules.amounts(driver.body, person_days)))
        place, clock, km = stop.id, times[1], km + further
    minutes, further = driver.way(place, tour.via, end)
    assert minutes < math.inf
    return {
        "departure": departure,
        "hours": (clock + minutes - departure) / 60,
        "km": km + further,
        "cost": driver.cost(start, km + further, end),
        "stops": stops,
    }
