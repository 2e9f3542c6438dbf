"""The service's settings, read from ``EQUIRELIEF_*`` environment variables and checked at start."""

import os

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt

from equirelief.limits import Limits


def _default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


class Settings(Limits):
    """Everything that can be set."""

    workers: PositiveInt = Field(
        default_factory=_default_workers, description="Solver processes; one per core, up to 4."
    )
    max_waiting: NonNegativeInt = Field(
        default=32, description="Requests that may wait for a solver process."
    )
    deadline_seconds: PositiveFloat = Field(
        default=25.0, description="Time for a direct request, from its arrival."
    )
