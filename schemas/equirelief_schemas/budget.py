"""Asking for the least budget that reaches a target."""

from pydantic import Field

from equirelief_schemas.base import Positive
from equirelief_schemas.problem import IncludeCertificate, Situation


class BudgetRequest(Situation):
    """A problem with a target for mean deprivation in place of a budget."""

    max_mu: Positive = Field(
        description="The highest mean deprivation μ to accept "
        "(deprivation cost per person per time unit)."
    )
    include_certificate: IncludeCertificate = False
