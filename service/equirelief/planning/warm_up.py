"""Compile, or load from disk, every kernel, so that no request pays for it."""

from typing import Any

from equirelief import examples
from equirelief.planning.dispatch.question import dispatch
from equirelief.planning.methods import ITERATIVE
from equirelief.planning.schedule import schedule
from equirelief.planning.solve import solve
from equirelief_schemas.dispatch import DispatchRequest
from equirelief_schemas.problem import SolveRequest
from equirelief_schemas.schedule import ScheduleRequest


def warm_up() -> None:
    nepal = examples.nepal()
    variants: list[dict[str, Any]] = [
        {},
        *({"solver": {"method": m, "max_iterations": 2}} for m in ITERATIVE),
    ]
    curve = {"deprivation": {"kind": "exponential", "scale": 1, "rate": 0.3}}
    variants += [curve, examples.nepal_with_guarantees() | curve, {"include_certificate": True}]
    for variant in variants:
        solve(SolveRequest.model_validate(nepal | variant))
    schedule(
        ScheduleRequest.model_validate(nepal | {"districts": nepal["districts"][:1], "horizon": 2})
    )
    for dated in (examples.nepal_from_today(), examples.valley_tours()):
        dated |= {
            "districts": dated["districts"][:2],
            "horizon": 1,
            "solver": {"max_iterations": 1},
        }
        dispatch(DispatchRequest.model_validate(dated))
