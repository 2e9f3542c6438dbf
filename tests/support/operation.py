"""An operation run day by day, beside a tally of each person, litre and coin that shares no code
with the product."""

import copy
import random
from collections import Counter, defaultdict
from datetime import date, timedelta
from itertools import groupby

import numpy as np
import pytest


def near(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-5)


def cover_of(body, site):
    days = site.get("cover_days", body.get("cover_days", 0))
    if "tank" in site and site["beneficiaries"]:
        lasts = max(
            1, site["tank"] // (site["beneficiaries"] * body["supplies"][0]["per_person_day"])
        )
        days = min(lasts, site.get("cover_days", lasts))
    return int(days)


def waits_in(body, site):
    """Each person's days since they were full, by the words of a request."""
    start, cover = date.fromisoformat(body["start_date"]), cover_of(body, site)

    def wait(own):
        if "stock_days" in own:
            return max(0, cover - own["stock_days"])
        last = own.get("last_visit", body.get("last_visit"))
        return (start - date.fromisoformat(last)).days if last else 1

    groups = site.get("shares", [site | {"people": site["beneficiaries"]}])
    assert max(map(wait, groups)) == wait(site)
    waits = np.repeat([wait(group) for group in groups], [round(g["people"]) for g in groups])
    return np.append(waits, [waits[-1:]] * round(site["beneficiaries"]))[
        : round(site["beneficiaries"])
    ]


class Site:
    """Arrays over the people of one site."""

    def __init__(self, body, site):
        self.waited = waits_in(body, site)
        self.cover, self.severity = cover_of(body, site), site.get("severity", 1)
        #: For each day: who was served, who was dry, and what each suffered.
        self.log = {}


class Tally:
    """For the curve 2t², whole people and at most one supply. Sites are known by name or id."""

    def __init__(self, body):
        self.body, self.today = copy.deepcopy(body), date.fromisoformat(body["start_date"])
        self.sites = {key(site): Site(body, site) for site in body["districts"]}
        self.gone = {}
        self.supply = body.get("supplies", [None])[0]
        self.stock = (self.supply or {}).get("stock")
        self.money = body.get("reserve", 0.0) if {"budget", "reserve"} & body.keys() else None
        self.at, self.nights, self.on_board = {}, Counter(), defaultdict(float)
        self.counts, self.litres, self.spend, self.km = (defaultdict(Counter) for _ in range(4))

    def live(self, body, plan, missed=(), partial=(), extra=(), breakdowns=()):
        """One day of the plan, with what went otherwise."""
        day, named = self.today, {site["id"]: key(site) for site in body["districts"]}
        served = {name: np.zeros(site.waited.size, bool) for name, site in self.sites.items()}
        if self.stock is not None:
            self.stock += self.supply.get("arrivals", {}).get(str(day), 0.0)
        shares = {own.id: np.cumsum([0, *(s.people for s in own.shares)]) for own in plan.visits}
        lost = {(own["vehicle"], own["unit"]) for own in breakdowns}
        for tour in (tour for tour in plan.tours if tour.date == day):
            vehicle = tour.vehicle, tour.unit
            if vehicle not in lost:
                self.spend[day]["all"] += tour.cost
                self.km[day]["all"] += tour.km
                if tour.start is None:
                    self._move(vehicle, tour.load)
            outcomes = []
            for stop in tour.stops:
                name, is_it = named[stop.id], {"id": stop.id, "share": stop.share}.items().__le__
                if vehicle in lost or any(is_it(({"share": None} | m).items()) for m in missed):
                    outcomes.append((name, "missed"))
                    continue
                whom = slice(None)
                if stop.share is not None:
                    whom = slice(*map(round, shares[stop.id][stop.share : stop.share + 2]))
                site, load = self.sites[name], stop.load
                if self.supply:  # The plan knew what these people had left.
                    need = np.minimum(site.waited[whom], site.cover) * self.supply["per_person_day"]
                    assert load == near(need.sum()) or (np.ptp(need) and load > need.sum() - 1e-6)
                for own in partial:
                    if is_it(({"share": None} | own).items()):
                        load = own["delivered"][self.supply["id"]]
                outcomes.append((name, "made", load < stop.load))
                self.on_board[vehicle] -= load
                assert self.on_board[vehicle] > -1e-6 or not self.supply
                self._serve(name, whom, load, served)
            # Shares in a row that fared alike are one stop.
            self.counts[day].update(outcome[:2] for outcome, _ in groupby(outcomes))
            if vehicle not in lost:
                self.at[vehicle] = tour.end and named[tour.end]
                if tour.end is None:
                    self._move(vehicle, -self.on_board[vehicle])
        for own in extra:
            site = self.sites[name := named[own["id"]]]
            load = np.minimum(site.waited, site.cover).sum() * (self.supply or {}).get(
                "per_person_day", 0
            )
            self._serve(name, slice(None), load, served)
            self.counts[day][name, "made"] += 1
            self.stock = self.stock and self.stock - load
        self._end_day(served)

    def _move(self, vehicle, load):
        self.on_board[vehicle] += load
        if self.stock is not None:
            self.stock -= load

    def _serve(self, name, whom, load, served):
        site = self.sites[name]
        if not self.supply:
            site.waited[whom], served[name][whom] = 0, True
            return
        self.litres[self.today][name] += load
        waited, days = site.waited[whom], round(load / self.supply["per_person_day"])
        served[name][whom] |= days >= np.minimum(waited, site.cover).sum()
        before = waited.copy()
        while days and waited.any():  # One day's need at a time, to whoever has least.
            used = np.minimum(waited, site.cover)
            first = np.flatnonzero(used == used.max())
            first = first[np.argsort(-before[first], kind="stable")][:days]
            waited[first], days = used.max() - 1, days - first.size
            served[name][whom][first] = True

    def _end_day(self, served):
        for name, site in self.sites.items():
            dry = np.maximum(site.waited - site.cover, -1.0)
            cost = 2 / 3 * ((dry + 1) ** 3 - np.maximum(dry, 0) ** 3)
            site.log[self.today] = served[name], dry >= 0, site.severity * cost
            site.waited = site.waited + 1
        for vehicle, place in self.at.items():
            self.nights[vehicle] = self.nights[vehicle] + 1 if place else 0
        if self.money is not None:
            self.money += self.body.get("budget", 0.0) - self.spend[self.today]["all"]
        self.today += timedelta(1)

    def take_round(self, body):
        """Known people keep their waits. Newcomers to a site fare as its last person."""
        listed = {key(site): site for site in body["districts"] if site["beneficiaries"]}
        self.gone |= {n: self.sites.pop(n) for n in list(self.sites) if n not in listed}
        for name, given in listed.items():
            site, people = (
                self.sites.setdefault(name, Site(body, given)),
                round(given["beneficiaries"]),
            )
            cover = cover_of(body, given)
            waited = np.append(site.waited, [site.waited[-1]] * people)[:people]
            left = np.minimum(site.cover - waited, cover)
            site.waited, site.cover = (
                np.where((left >= 0) & (cover > 0), cover - left, waited),
                cover,
            )

    def check(self, body):
        """That a request says what the tally has."""
        assert body["start_date"] == str(self.today)
        named = {site["id"]: key(site) for site in body["districts"]}
        for site in (site for site in body["districts"] if site["beneficiaries"]):
            assert waits_in(body, site).tolist() == self.sites[key(site)].waited.tolist(), site
        if self.stock is not None:
            assert body["supplies"][0]["stock"] == near(self.stock)
        assert body.get("reserve") == (None if self.money is None else near(self.money))
        away = {(k["id"], a["unit"]): a for k in body["fleet"] for a in k.get("away", ())}
        assert {v: named[a["at"]] for v, a in away.items()} == {
            v: p for v, p in self.at.items() if p
        }
        for vehicle, own in away.items():
            assert own["days_out"] <= self.nights[vehicle]
            assert own.get("load", self.on_board[vehicle]) == near(self.on_board[vehicle])

    def achieved(self, since, until, names=None):
        """The figures of a report, for these sites or for all."""
        sites = {n: s for n, s in (self.gone | self.sites).items() if names is None or n in names}
        days = [since + timedelta(n) for n in range((until - since).days + 1)]
        rows = []  # For each person: whether served, days dry, cost, and days on the list.
        for site in sites.values():
            logs = [site.log[day] for day in days if day in site.log]
            own = np.zeros((4, max((served.size for served, _, _ in logs), default=0)))
            for served, dry, cost in logs:
                own[:, : served.size] += served, dry * (site.cover > 0), cost, np.ones(served.size)
            rows.append(own)
        served, dry, cost, listed = np.hstack(rows)
        values, which = np.unique(cost / listed, return_inverse=True)
        weights = np.bincount(which, listed) / listed.sum()
        mu, spread = values @ weights, weights @ np.abs(values[:, None] - values) @ weights
        return {
            "people": served.size,
            "people_reached": np.count_nonzero(served),
            "visits": sum(self.counts[day][n, "made"] for day in days for n in sites),
            "missed": sum(self.counts[day][n, "missed"] for day in days for n in sites),
            "dry_person_days": dry.sum() if self.supply else None,
            "deprivation": mu,
            "gini": spread / (2 * mu) if mu else 0.0,
            "delivered": sum(self.litres[day][n] for day in days for n in sites),
        }

    def check_report(self, report):
        def agrees(own, names=None, **more):
            found = vars(own) | {"delivered": sum(own.delivered.values())} | more
            expected = self.achieved(report.since, report.until, names)
            shared = [name for name in expected if name in found and expected[name] is not None]
            assert {name: found[name] for name in shared} == near({n: expected[n] for n in shared})

        agrees(report.summary, gini=report.gini, deprivation=report.mu)
        for site in report.districts:
            agrees(site, {site.name or site.id})
        for area in report.areas:
            inside = (d for d in report.districts if d.labels.get(area.label) == area.name)
            agrees(area, {site.name or site.id for site in inside})
        for total, by_day in ((report.summary.spend, self.spend), (report.summary.km, self.km)):
            assert total == near(sum(by_day[day.date]["all"] for day in report.days))


def key(site):
    return site.get("name") or site["id"]


def mishaps(body, plan, rng, rate=0.1, on=0):
    """Some of one day's stops are missed, and with a supply some get half."""
    events, day = defaultdict(list), str(plan.days[on].date)
    for stop in (stop for tour in plan.tours if tour.day == on for stop in tour.stops):
        named, dice = {"id": stop.id, "date": day, "share": stop.share}, rng.random()
        if dice < rate:
            events["missed"].append(named | {"reason": rng.choice(["Rain", "Nobody there"])})
        elif dice < 1.5 * rate and stop.delivered:
            supply = body["supplies"][0]
            half = stop.load // (2 * supply["per_person_day"]) * supply["per_person_day"]
            events["partial"] += [named | {"delivered": {supply["id"]: half}}] * bool(half)
    return events


def run(door, body, days, story=None, seed=0):
    """Plan, drive, record and replan. ``story(day, body, plan, rng)`` gives the day's events, and
    may change the request for the day after through ``then``. If it closes several days, by
    ``through``, the events are of the last. Returns the last request, the tally and the plans."""
    tally, rng, plans = Tally(body), random.Random(seed), []
    start = tally.today
    while (day := (tally.today - start).days) < days:
        plans.append(plan := door.dispatch(body))
        events = dict(story(day, body, plan, rng)) if story else {}
        then = events.pop("then", None)
        answer = door.advance({"request": body, "result": plan} | events)
        listed = events.pop("districts", None)
        through = events.pop("through", body["start_date"])
        while str(tally.today) < through:
            tally.live(body, plan)
        tally.live(body, plan, **events)
        body = answer.model_dump(mode="json")["request"]
        if listed:
            tally.take_round(body)
        tally.check(body)
        if then:
            then(body)
    return body, tally, plans
