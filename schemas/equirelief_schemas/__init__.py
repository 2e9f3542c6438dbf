"""The wire models of the EquiRelief API. They need only Pydantic, so clients can import them."""

from equirelief_schemas.errors import ProblemDocument
from equirelief_schemas.plan import Allocation, Plan
from equirelief_schemas.problem import CostModel, District, Equity, Solver, SolveRequest

__all__ = [
    "Allocation",
    "CostModel",
    "District",
    "Equity",
    "Plan",
    "ProblemDocument",
    "SolveRequest",
    "Solver",
]
