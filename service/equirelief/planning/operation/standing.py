"""When a district's people were last topped up, and what a visit changes."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple, Self

from equirelief.planning.editing import with_fields
from equirelief_schemas.history import PastState, PastVisit, Waiting
from equirelief_schemas.problem import District, ShareState

#: A stretch of a district's people, who are counted along a line from 0.
Stretch = tuple[float, float]

_DECIMALS = 7


class Standing(NamedTuple):
    """Group n ends at ``ends[n]``, and was last full on the day whose ordinal is ``full[n]``."""

    ends: tuple[float, ...] = ()
    full: tuple[int, ...] = ()
    cover: int = 0
    severity: float = 1.0

    @classmethod
    def of(cls, groups: Iterable[tuple[float, int]], cover: int, severity: float) -> Self:
        """Neighbours that are alike become one group, so that equal standings compare equal."""
        ends, full = list[float](), list[int]()
        for end, day in groups:
            if (end := round(end, _DECIMALS)) > (ends[-1] if ends else 0.0):
                if full and full[-1] == day:
                    del ends[-1], full[-1]
                ends.append(end)
                full.append(day)
        return cls(tuple(ends), tuple(full), cover, severity) if ends else cls()

    @classmethod
    def from_state(cls, state: PastState) -> Self:
        groups, end = [], 0.0
        for group in state.groups:
            groups.append((end := end + group.people, state.date.toordinal() - group.waited))
        return cls.of(groups, state.cover_days, state.severity)

    @property
    def people(self) -> float:
        return self.ends[-1] if self.ends else 0.0

    @property
    def groups(self) -> list[tuple[float, float, int]]:
        """The start, the end and the day of each."""
        return list(zip((0.0, *self.ends), self.ends, self.full, strict=False))

    def as_state(self, id: str, day: date) -> PastState:
        groups = [
            Waiting(people=round(end - start, _DECIMALS), waited=day.toordinal() - full)
            for start, end, full in self.groups
        ]
        given: dict[str, Any] = {"cover_days": self.cover} if self.cover else {}
        given |= {"severity": self.severity} if self.severity != 1.0 else {}
        return PastState(date=day, id=id, groups=groups, **given)

    def within(self, among: Sequence[float] | None) -> list[tuple[float, float, int]]:
        first, last = (round(end, _DECIMALS) for end in among or (0.0, self.people))
        cut = ((max(start, first), min(end, last), full) for start, end, full in self.groups)
        return [group for group in cut if group[0] < group[1]]

    def _served(self, visit: PastVisit) -> list[tuple[float, float, int]]:
        """Whom a visit serves, the longest waiting first."""
        left, served = self.people if visit.people is None else visit.people, []
        for start, end, full in sorted(self.within(visit.among), key=lambda group: group[2]):
            if left > 0.0:
                served.append((start, min(end, start + left), full))
            left -= end - start
        return served

    def need(self, visit: PastVisit) -> float:
        """The days of supply for one person that would top up all those whom a visit serves."""
        day = visit.date.toordinal()
        return sum((b - a) * min(day - full, self.cover) for a, b, full in self._served(visit))

    def after(self, visit: PastVisit) -> tuple[Self, list[Stretch]]:
        """The standing that a visit leaves, and whom it reached."""
        if visit.status == "missed":
            return self, []
        day, served = visit.date.toordinal(), self._served(visit)
        if visit.days is None or not self.cover:
            changed = [(start, end, day) for start, end, _ in served]
        else:
            changed = self._levelled(served, day, visit.days)
        cuts = sorted({*self.ends, *(end for group in changed for end in group[:2])})
        days = [self.full[min(bisect_left(self.ends, cut), len(self.ends) - 1)] for cut in cuts]
        for start, end, full in changed:
            first, last = bisect_left(cuts, start) + 1, bisect_left(cuts, end) + 1
            days[first:last] = [full] * (last - first)
        standing = self.of(zip(cuts, days, strict=True), self.cover, self.severity)
        return standing, [group[:2] for group in changed]

    def _levelled(
        self, served: list[tuple[float, float, int]], day: int, days: float
    ) -> list[tuple[float, float, int]]:
        """A short delivery fills the emptiest first. Stock is in whole days, so what is left over
        gives some of the people one day more, and nothing is lost to rounding."""
        level = day - self.cover  # Whoever was last full by then has nothing left.
        left, raised = days * sum(end - start for start, end, _ in served), level
        while raised < day:
            lowest = sum(end - start for start, end, full in served if full <= raised)
            if left < lowest * (1.0 - 1e-9):
                break
            left, raised = left - lowest, raised + 1
        changed = []
        for start, end, full in (group for group in served if group[2] <= raised):
            middle = start if raised == day or left < 1e-6 else min(end, start + left)
            left -= middle - start
            changed.append((start, middle, raised + 1))
            if raised > max(level, full):
                changed.append((middle, end, raised))
        return [group for group in changed if group[0] < group[1]]

    def described(self, district: District, start: date) -> District:
        """The district, with its last visit, its stock and its shares as of this start date."""
        states = [(round(b - a, _DECIMALS), self._words(full, start)) for a, b, full in self.groups]
        shares = [ShareState(people=people, **words) for people, words in states if people]
        fields = {"stock_days": None, "shares": shares if len(shares) > 1 else None}
        return with_fields(district, **fields | self._words(min(self.full), start))

    def _words(self, full: int, start: date) -> dict[str, Any]:
        """Days of stock cannot say how long ago it ran out, so the dry get a last visit."""
        waited = start.toordinal() - full
        if self.cover and waited <= self.cover:
            return {"stock_days": self.cover - waited}
        return {"last_visit": start - timedelta(waited)}
