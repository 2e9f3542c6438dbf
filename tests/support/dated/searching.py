"""The search for tours, taken apart."""

from functools import cache

import numba
import numpy as np

from equirelief.model.references import by_reference
from equirelief.planning.dispatch.question import prepare
from equirelief.planning.dispatch.rivals import MAIN
from equirelief.solvers.dispatch.annealing import Log
from equirelief.solvers.dispatch.ledger import Forces
from equirelief.solvers.dispatch.tours import routes
from equirelief.solvers.dispatch.tours.fleet_means import FleetMeans
from equirelief.solvers.goal import Goal
from equirelief_schemas.dispatch import DispatchRequest


def means_of(body):
    operation = prepare(DispatchRequest.model_validate(body))[MAIN]
    timeline = operation.timeline
    return FleetMeans(timeline, operation.fleet, np.zeros_like(timeline.pinned), 0, 0.001, Log())


def heated(searcher, visits_worth):
    scale = searcher.prepare(0.3)
    return Forces(0.3, scale.late_weight, 0.0, float(visits_worth * scale.visit), 0.5)


def present_plan(means, searcher):
    held = searcher._plan.routes
    return means.plan_of(routes.tours_in(held.places, held.length, means.roads))


def sketched(means, *tours, aversion=0.3):
    """No moves are made, so the plan is only copied in."""
    searcher = means.searcher(means.plan_of(list(tours)), 0.3, np.inf)
    forces = heated(searcher, 1.0)._replace(inequity_aversion=aversion)
    searcher.move_small(forces, Goal(0.3), 0)
    guide = searcher._guided(forces)
    return searcher._plan, guide, searcher._sketched(forces, guide)


@cache
def compiled(step):
    """For a step that takes a plan, a guide and a sketch first, and that Python cannot run."""

    @numba.njit(_nrt=False)
    def call(plan, guide, sketch, *others):
        return step(by_reference(plan), by_reference(guide), by_reference(sketch), *others)

    return call
