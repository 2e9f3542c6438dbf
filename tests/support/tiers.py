"""Which tests ``pytest --quick`` runs.

A test is quick unless it is marked ``slow``, starts a process, or has a ``seed`` of 4 or more. In
``tests/dispatch`` only the mark counts.
"""

import inspect
from pathlib import Path

#: A test or fixture that names one of these starts a process.
STARTERS = {"Server", "Service", "Postgres", "subprocess", "sync_playwright"}
QUICK_SEEDS = 4
#: Only the mark ``slow`` takes a test in this folder out.
WHOLE_FOLDER = Path(__file__).parents[1] / "dispatch"


def is_quick(item):
    if item.get_closest_marker("slow"):
        return False
    if item.path.is_relative_to(WHOLE_FOLDER):
        return True
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    return parameters.get("seed", 0) < QUICK_SEEDS and not _starts_a_process(item)


def _starts_a_process(item):
    fixtures = (found[-1].func for found in item._fixtureinfo.name2fixturedefs.values())
    functions = map(inspect.unwrap, (item.function, *fixtures))
    return any(STARTERS.intersection(function.__code__.co_names) for function in functions)
