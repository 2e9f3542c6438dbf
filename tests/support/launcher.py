"""``python -m equirelief``, lazy, brief, gated or under coverage if the environment says so.

Solver processes are forked from it, or import it as their parent's main module, so these apply to
them too. A killed process saves nothing, so on SIGUSR1 each one writes ``<pid>.coverage`` into its
working folder.
"""

import importlib
import json
import os
import signal
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]


def measure_coverage():
    import coverage

    for library in ("numba", "pydantic", "scipy.optimize"):  # These load slowly once tracing is on.
        importlib.import_module(library)
    measurement = coverage.Coverage(None, config_file=ROOT / "pyproject.toml")

    def save(*_):
        data = coverage.CoverageData(draft := Path(f"{os.getpid()}.draft").absolute())
        data.update(measurement.get_data())
        data.close()
        draft.rename(draft.with_suffix(".coverage"))  # The name appears once the file is whole.

    signal.signal(signal.SIGUSR1, save)
    measurement.start()


def shorten_dated_searches():
    from equirelief.planning.dispatch import question

    def brief(moves, factor, *others):
        return effort(moves and min(moves, 1000), factor / 100, *others)

    effort, question.Effort = question.Effort, brief


def compile_nothing_ahead():
    from equirelief.runtime.compiler import Compiler

    async def run(*_):
        pass

    Compiler.run = run


def set_constants(values):
    for path, value in values.items():
        module, _, name = path.rpartition(".")
        module = importlib.import_module(f"equirelief.{module}")
        assert hasattr(module, name), path
        setattr(module, name, value)


def forget_a_kernel(gate):
    """One that every solve needs is not in the cache. Compiling it waits at the gate, and to the
    clock of its process it takes a day."""
    from equirelief.model.inequity import score_ranked

    def compile_slowly(*types):
        gate.go_through()
        time.monotonic = lambda: monotonic() + 86_400
        return compile_now(*types)

    monotonic, compile_now = time.monotonic, score_ranked._compiler.compile
    score_ranked._compiler.compile = compile_slowly
    score_ranked._cache._source = gate.folder / "inequity.py"
    score_ranked._cache._prefix += "_anew"


def obey_the_environment():
    if os.environ.get("TEST_COVERAGE"):
        measure_coverage()
    if os.environ.get("TEST_LAZY") and os.environ.get("TEST_COLD") != "behind":
        compile_nothing_ahead()
    set_constants(json.loads(os.environ.get("TEST_CONSTANTS", "{}")))
    if os.environ.get("TEST_BRIEF"):
        shorten_dated_searches()
    if folder := os.environ.get("TEST_GATE"):
        sys.path.insert(0, str(ROOT))
        from tests.support.gate import Gate

        Gate(folder).install()
        if os.environ.get("TEST_COLD"):
            forget_a_kernel(Gate(folder))


def run_forked(arguments, environment, folder, log):
    """Become the command, in a fork of a process that has made its imports."""
    from equirelief.cli import main

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    with open(log, "wb") as file:  # noqa: PTH123
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    obey_the_environment()
    sys.exit(main(arguments))


if __name__ in ("__main__", "__mp_main__"):
    obey_the_environment()

if __name__ == "__main__":
    from equirelief.cli import main

    sys.exit(main())
