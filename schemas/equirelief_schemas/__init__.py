"""The wire models of the EquiRelief API. They need only Pydantic, so clients can import them."""

from equirelief_schemas.advance import Advance, AdvanceRequest
from equirelief_schemas.budget import BudgetRequest
from equirelief_schemas.certificate import Certificate, Verdict
from equirelief_schemas.dispatch import Dispatch, DispatchRequest
from equirelief_schemas.errors import ProblemDocument
from equirelief_schemas.evaluate import EvaluateRequest, Evaluation
from equirelief_schemas.jobs import Job, JobRequest
from equirelief_schemas.plan import Allocation, Plan
from equirelief_schemas.problem import CostModel, District, Equity, Solver, SolveRequest
from equirelief_schemas.report import Report, ReportRequest
from equirelief_schemas.schedule import Schedule, ScheduleRequest
from equirelief_schemas.suggest import Suggestion, SuggestRequest
from equirelief_schemas.sweep import SweepRequest, SweepResult

__all__ = [
    "Advance",
    "AdvanceRequest",
    "Allocation",
    "BudgetRequest",
    "Certificate",
    "CostModel",
    "Dispatch",
    "DispatchRequest",
    "District",
    "Equity",
    "EvaluateRequest",
    "Evaluation",
    "Job",
    "JobRequest",
    "Plan",
    "ProblemDocument",
    "Report",
    "ReportRequest",
    "Schedule",
    "ScheduleRequest",
    "SolveRequest",
    "Solver",
    "SuggestRequest",
    "Suggestion",
    "SweepRequest",
    "SweepResult",
    "Verdict",
]
