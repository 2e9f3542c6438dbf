"""A request's targets, and the words for one that no plan meets."""

from collections.abc import Iterator
from contextlib import contextmanager

from equirelief.errors import UnreachableTargetError
from equirelief.model.problem import Problem
from equirelief.solvers.targets.fairness import (
    FairnessTarget,
    GiniOutOfReachError,
    MeanOutOfReachError,
)
from equirelief_schemas.problem import Equity


def fairness_target(equity: Equity) -> FairnessTarget:
    return FairnessTarget(equity.max_gini, equity.max_price_of_fairness)


@contextmanager
def within_reach(problem: Problem) -> Iterator[None]:
    """Turn a target that is out of reach into a refusal that names one within it."""
    try:
        yield
    except GiniOutOfReachError as error:
        detail = f"The lowest Gini index reachable is {rounded_up(error.best)}"
        if problem.min_interval is not None or problem.max_interval is not None:
            detail += (
                ", because the interval bounds keep some sites better or worse off than others"
            )
        elif problem.severity is not None:
            detail += ", because on this curve visits cannot make up for differences in severity"
        raise UnreachableTargetError.at("/equity/max_gini", f"{detail}.") from None
    except MeanOutOfReachError as error:
        reached = "The lowest mean deprivation that any budget reaches"
        if not error.is_lowest:
            reached = "No budget is enough. The mean deprivation that ample money reaches"
        raise UnreachableTargetError.at(
            "/max_mu",
            f"{reached} is {rounded_up(error.best)}: "
            "beyond that, min_interval, the resources or the curve's own floor hold it up.",
        ) from None


def rounded_up(value: float) -> str:
    """Six figures that can be sent back as the target."""
    return f"{value * (1.0 + 5e-6):.6g}"
