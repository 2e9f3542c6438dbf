"""EquiRelief: how often to visit each district so that deprivation is low and fairly shared.

The verbs here answer in this process, and :class:`Client` asks a server in the same words. Each
is imported when it is first used, so importing the package costs nothing.

>>> import equirelief
>>> districts = [
...     {"id": "valley", "beneficiaries": 900, "cost": 200},
...     {"id": "pass", "beneficiaries": 80, "cost": 700},
... ]
>>> plan = equirelief.solve({"districts": districts, "budget": 250, "equity": {"max_gini": 0}})
>>> [round(allocation.interval, 1) for allocation in plan.allocations]
[3.6, 3.6]
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from equirelief._released import forwarding as _forwarding
from equirelief._released import table as _table

__version__ = "0.2.0"
__all__ = [
    "Client",
    "EquiReliefError",
    "__version__",
    "add_roads",
    "advance",
    "dispatch",
    "evaluate",
    "least_budget",
    "read_deliveries",
    "read_table",
    "read_travel",
    "report",
    "road_table",
    "schedule",
    "solve",
    "suggest",
    "sweep",
    "verify",
]

sys.meta_path.insert(0, _forwarding.Forwarder(__name__, _table.MOVED))

if TYPE_CHECKING:
    from equirelief.client import Client
    from equirelief.errors import EquiReliefError
    from equirelief.questions.in_process import HERE as _HERE

    add_roads = _HERE.add_roads
    advance = _HERE.advance
    dispatch = _HERE.dispatch
    evaluate = _HERE.evaluate
    least_budget = _HERE.least_budget
    read_deliveries = _HERE.read_deliveries
    read_table = _HERE.read_table
    read_travel = _HERE.read_travel
    report = _HERE.report
    road_table = _HERE.road_table
    schedule = _HERE.schedule
    solve = _HERE.solve
    suggest = _HERE.suggest
    sweep = _HERE.sweep
    verify = _HERE.verify
else:

    def __getattr__(name: str) -> Any:
        if module := {"Client": "client", "EquiReliefError": "errors"}.get(name):
            return getattr(import_module(f"equirelief.{module}"), name)
        if name.isidentifier() and not name.startswith("_") and find_spec(f"equirelief.{name}"):
            return import_module(f"equirelief.{name}")
        if name in __all__ or import_module("equirelief.questions.registry").with_verb(name):
            return getattr(import_module("equirelief.questions.in_process").HERE, name)
        raise AttributeError(f"module 'equirelief' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
