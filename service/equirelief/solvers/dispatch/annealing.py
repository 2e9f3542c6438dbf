"""The cooling schedule that both searches follow, and the forces that steer them to a goal."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple, Protocol

import numpy as np

from equirelief.model import compiling
from equirelief.model.arrays import BoolArray, FloatArray
from equirelief.model.fleet import Tour
from equirelief.solvers.clock import is_past
from equirelief.solvers.dispatch import goals
from equirelief.solvers.dispatch.goals import LATE, MU, VISITS
from equirelief.solvers.dispatch.ledger import Forces, Ledger
from equirelief.solvers.goal import Goal

_STEPS = 100
ALL_STEPS = range(_STEPS)
#: The moves between two looks at the clock, unless they are known to be cheap.
FEWEST_IN_A_BATCH = 500
#: The part of its time that a search may fall behind by before it hurries.
_HEAD_START = 0.04
#: The last steps charge next to nothing, so that whatever still fits is put to use.
_SETTLING_STEPS, _LEAST_CHARGE = 4, 1e-4
_HIGHEST_LAMBDA = 20.0
#: Above this λ, visiting nobody is a trap that a search seldom leaves. So it starts no higher, and
#: reaches the λ that was asked for after this part of its steps.
HIGHEST_SAFE_LAMBDA, _RAMP = 0.5, 0.6
#: What keeping a promise is worth at first and at most, in visits.
_FIRST_BONUS, _HIGHEST_BONUS = 2.0, 30.0
#: Below this it falls slowly, or a search that is over its allowance breaks promises for nothing.
_LOW_BONUS = 0.4
#: Lateness gains weight until a late district costs so many visits, and from this step without end.
_LATE_ENOUGH, _HARDENING = 30.0, 80
#: While means are saved, a visit's relief weighs as much as the means of so many visits.
RELIEF_FIRST = 1e7
_THRIFT_STEPS, _THRIFT_COLDEST = 20, 0.004


@dataclass(frozen=True, eq=False)
class DatedPlan:
    visited: BoolArray
    totals: FloatArray
    tours: list[Tour] = field(default_factory=list)


class Scale(NamedTuple):
    """The size of things in a search, in units of the objective."""

    visit: float  # What one more visit is worth.
    hottest: float
    coldest: float
    late_weight: float
    first_charge: float
    last_charge: float
    #: Whether the searcher's prices leave lateness out, and must be raised for it.
    is_stressed: bool = False


class Searcher(Protocol):
    """A plan, and moves that change it."""

    ledger: Ledger

    def prepare(self, inequity_aversion: float) -> Scale:
        """Bring the guidance up to date with the plan as it stands."""

    def prepare_thrift(self) -> float:
        """Price the means so that a visit costs about 1. Returns the weight of lateness."""

    def move(self, forces: Forces, goal: Goal, moves: int) -> None: ...

    def best(self) -> DatedPlan: ...


@dataclass
class Log:
    """What a search has done: the moves, the best plan's totals on the way, and if it hurried."""

    moves: int = 0
    trace: list[tuple[int, FloatArray]] = field(default_factory=list)
    cut_short: bool = False
    are_rules_cut_short: bool = False
    #: The totals to record for a plan, where the search sees only some of the districts.
    rescore: Callable[[BoolArray], FloatArray] | None = None

    def note(self, ledger: Ledger) -> None:
        totals = self.rescore(ledger.best_visited) if self.rescore else ledger.best_totals.copy()
        self.trace.append((self.moves, totals))


class _Steering:
    """Raises the weight on whatever part of the goal the plan is missing, and relaxes the rest."""

    def __init__(self, goal: Goal, inequity_aversion: float, least_late: float) -> None:
        self.goal, self.least_late = goal, least_late
        self.inequity_aversion, self.late_factor, self.stress = inequity_aversion, 1.0, 1.0
        self.bonus = _FIRST_BONUS if goal.keeps_promises else 0.0

    def felt_aversion(self, step: int) -> float:
        wanted = self.inequity_aversion
        if wanted <= HIGHEST_SAFE_LAMBDA or self.goal.has_target or self.goal.keeps_promises:
            return wanted
        return float(
            HIGHEST_SAFE_LAMBDA
            * (wanted / HIGHEST_SAFE_LAMBDA) ** min(1.0, step / (_RAMP * _STEPS))
        )

    def forces(self, scale: Scale, ledger: Ledger, step: int) -> Forces:
        progress, late_weight = step / (_STEPS - 1), self.late_factor * scale.late_weight
        if scale.is_stressed and step < _HARDENING:
            # Lateness is a cube, so it falls three times as fast as visits grow.
            stake = 3.0 * self._late_visits(scale, ledger) / max(ledger.totals[VISITS], 1.0)
            self.stress += 0.3 * (1.0 + stake - self.stress)
        heat = self.stress ** min(1.0, (_STEPS - 1 - step) / (_STEPS - _HARDENING))
        temperature = heat * scale.hottest * (scale.coldest / scale.hottest) ** progress
        charge = scale.first_charge + (scale.last_charge - scale.first_charge) * progress
        bonus = self.bonus * scale.visit
        return Forces(
            self.felt_aversion(step),
            late_weight,
            bonus,
            min(temperature, bonus / 8.0) if bonus else temperature,  # Or chance breaks promises.
            heat * charge if step < _STEPS - _SETTLING_STEPS else _LEAST_CHARGE,
            heat,
        )

    def _late_visits(self, scale: Scale, ledger: Ledger) -> float:
        """What the lateness that might be avoided weighs, in visits."""
        excess = max(0.0, float(ledger.totals[LATE]) - self.least_late)
        return self.late_factor * scale.late_weight * excess / scale.visit

    def steer(self, scale: Scale, ledger: Ledger, step: int) -> None:
        goal, totals, progress = self.goal, ledger.totals, step / _STEPS
        weighs, late = self._late_visits(scale, ledger), int(np.count_nonzero(ledger.late))
        if weighs and (step >= _HARDENING or weighs < _LATE_ENOUGH * late):
            self.late_factor *= 2.0 if weighs < late else 1.25
        _, missed, over_allowance, *_ = goals.rank(totals, goal)
        if goal.keeps_promises:
            falling = 0.87 if self.bonus > _LOW_BONUS else 0.975
            factor = falling if missed or over_allowance else 1.07
            self.bonus = min(self.bonus * factor, _HIGHEST_BONUS)
        if goal.has_target:
            gain = 0.25 - 0.2 * progress
            too_unfair = goals.gini(totals) > goal.max_gini
            may_be_fairer = goal.fairest and totals[MU] <= goal.max_mu
            stride = gain * (self.inequity_aversion + 0.1)
            stride = stride if too_unfair or may_be_fairer else -0.7 * stride
            self.inequity_aversion = float(
                np.clip(self.inequity_aversion + stride, 0.0, _HIGHEST_LAMBDA)
            )


def anneal(
    searcher: Searcher,
    goal: Goal,
    inequity_aversion: float,
    least_late: float,
    moves: int,
    deadline: float,
    log: Log,
    least_mu: float = -math.inf,
    steps: Sequence[int] = ALL_STEPS,
    in_a_batch: int = FEWEST_IN_A_BATCH,
) -> float:
    """Make so many moves, and return the λ at which the best plan was found.

    It stops at a plan with the least lateness and ``least_mu``, which nothing can better. ``steps``
    are those of the schedule to take: fewer make it coarser, and later ones start it cooler.
    """
    steering, ledger = _Steering(goal, inequity_aversion, least_late), searcher.ledger
    log.note(ledger)
    best_aversion, best = inequity_aversion, ledger.best_totals.copy()
    by_step = _batches(len(steps), moves, deadline, log, in_a_batch)
    for step, batches in zip(steps, by_step, strict=False):
        if best[LATE] <= least_late and best[MU] <= least_mu * (1.0 + 1e-12):
            break
        if (batch := next(batches, None)) is None:
            continue
        scale = searcher.prepare(steering.felt_aversion(step))
        forces = steering.forces(scale, ledger, step)
        searcher.move(forces, goal, batch)
        for batch in batches:
            searcher.move(forces, goal, batch)
        if (ledger.best_totals != best).any():
            best_aversion, best = steering.inequity_aversion, ledger.best_totals.copy()
        steering.steer(scale, ledger, step)
        log.note(ledger)
    return best_aversion


def economise(
    searcher: Searcher, goal: Goal, heat: float, moves: int, deadline: float, log: Log
) -> None:
    """Relieve no worse with fewer means. ``heat`` is the first temperature, in visits."""
    for step, batches in enumerate(_batches(_THRIFT_STEPS, moves, deadline, log)):
        temperature = heat * (_THRIFT_COLDEST / heat) ** (step / (_THRIFT_STEPS - 1))
        forces = None
        for batch in batches:
            forces = forces or thrifty(goal, searcher.prepare_thrift(), temperature)
            searcher.move(forces, goal, batch)
    log.note(searcher.ledger)


def thrifty(goal: Goal, late_weight: float, temperature: float) -> Forces:
    bonus = _HIGHEST_BONUS * RELIEF_FIRST * goal.keeps_promises
    return Forces(goal.inequity_aversion, late_weight, bonus, temperature, 0.0, 1.0, True)


def _batches(
    steps: int, moves: int, deadline: float, log: Log, most: int = FEWEST_IN_A_BATCH
) -> Iterator[Iterator[int]]:
    """For each step, its batches of moves.

    They follow the count of moves, so the result does not depend on the machine's speed. Only
    where that would pass the deadline do they follow the clock, and the log then says so.
    """
    began = compiling.now()

    def of_step(left: int, ends: float) -> Iterator[int]:
        while left and not is_past(ends):
            yield (batch := min(left, most))
            left, log.moves = left - batch, log.moves + batch
        log.cut_short |= left > 0

    for step in range(steps):
        part = _HEAD_START + (1.0 - _HEAD_START) * (step + 1) / steps
        left = moves * (step + 1) // steps - moves * step // steps
        yield of_step(left, began + part * (deadline - began))


def best_of(plans: Iterable[DatedPlan], goal: Goal) -> DatedPlan:
    """The first of the best."""
    return reduce(
        lambda best, plan: best if goals.is_no_worse(best.totals, plan.totals, goal) else plan,
        plans,
    )
