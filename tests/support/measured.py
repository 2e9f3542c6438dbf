"""``python -m equirelief`` under coverage, for a process that will be killed.

Solver processes import their parent's main module, so they are measured too. A killed process
saves nothing, so on SIGUSR1 each one writes ``<pid>.coverage`` into its working folder.
"""

import importlib
import os
import signal
import sys
from pathlib import Path

import coverage

for library in ("numba", "pydantic", "scipy.optimize"):  # These load slowly once tracing is on.
    importlib.import_module(library)

draft = Path(f"{os.getpid()}.draft").absolute()
measurement = coverage.Coverage(draft, config_file=Path(__file__).parents[2] / "pyproject.toml")


def save(*_):
    measurement.save()
    draft.rename(draft.with_suffix(".coverage"))  # The name appears only once the file is whole.


signal.signal(signal.SIGUSR1, save)
measurement.start()

if __name__ == "__main__":
    from equirelief.cli import main

    sys.exit(main())
