"""A gate before the parts of jobs, so that a test, and not the machine, says how far a job gets.

A :class:`Server` or :class:`Service` that is given ``gate=`` cuts jobs as finely as they can be
cut, and each part waits until the test lets it through. A job in one piece does not wait.
:meth:`Gate.hold_files` stops a file while it is written, and ``cold="asked"`` stops the compiling
of a kernel.
"""

import contextlib
import os
import time
from pathlib import Path


class Gate:
    """Shut at first. Processes share it through the files in ``folder``."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)

    def let_through(self, parts):
        for _ in range(parts):
            (self.folder / f"{os.urandom(8).hex()}.ticket").touch()

    def open(self):
        (self.folder / "open").touch()

    def hold_files(self):
        """Shut it, and make whoever writes a job's result as a file wait here too."""
        self.reset()
        (self.folder / "files").touch()

    def reset(self):
        for file in self.folder.iterdir():
            file.unlink()

    def passed(self):
        """How many parts have gone through. One that ran twice counts twice."""
        return len(list(self.folder.glob("*.passed")))

    def waiting(self):
        """The ids of the processes that wait here, or did when they were killed."""
        return [int(file.stem) for file in self.folder.glob("*.waiting")]

    def go_through(self):
        (sign := self.folder / f"{os.getpid()}.waiting").touch()
        while not self._is_admitted():
            time.sleep(0.02)
        sign.rename(self.folder / f"{os.urandom(8).hex()}.passed")

    def _is_admitted(self):
        for ticket in self.folder.glob("*.ticket"):
            with contextlib.suppress(FileNotFoundError):  # Another process took it.
                ticket.unlink()
                return True
        return (self.folder / "open").exists()

    def install(self):
        """Put it before the jobs that this process runs."""
        from equirelief.api import results
        from equirelief.jobs import tasks
        from equirelief.planning.sweep import question as sweep

        def run_when_admitted(question, request, part):
            if part is not None:
                self.go_through()
            return run(question, request, part)

        def restore_when_admitted(stored):
            if (self.folder / "files").exists():
                self.go_through()
            return restore(stored)

        restore, results.restore = results.restore, restore_when_admitted
        run, tasks._run = tasks._run, run_when_admitted
        assert sweep._CHUNK_SECONDS > 0
        sweep._CHUNK_SECONDS = 0


def compile_at(gate):
    """Seem to compile a kernel, for as long as the gate is shut."""
    from equirelief.model import compiling

    with compiling.paused():
        compiling.tell(lambda: compiling.Progress(0, 1))
        gate.go_through()
