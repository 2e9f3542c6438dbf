"""Real EquiRelief processes on loopback, for tests and benchmarks."""

import contextlib
import json
import multiprocessing
import os
import re
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import coverage
import httpx
import psutil

from tests.support import launcher

COMMAND = (sys.executable, "-m", "equirelief")
_LAUNCHER = (sys.executable, "-P", launcher.__file__)
_CALM = re.compile(r'{"time": "[^"]*", "level": "(info|debug)"')
#: A test would only sit through these pauses, and a job that gave way would wait for other tests.
_HURRIED = {
    "jobs.engine._NICENESS": 1,
    "runtime.compiler._NICENESS": 1,
    "jobs.engine._UPKEEP_SECONDS": 0.3,
    "jobs.engine._STOP_SECONDS": 1,
    "jobs.runner.POLL_SECONDS": 0.15,
    "cli.serve._EXIT_SECONDS": 0.5,
}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=300):
    """The first true value of ``condition()``. The limit only ends a hang; it measures nothing."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(pause)
        pause = min(1.2 * pause, 0.25)  # Asking takes CPU from what is waited for.
    return value


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def environment(**settings):
    """This process's environment with only the given ``EQUIRELIEF_*`` settings."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith("EQUIRELIEF_")}
    return kept | {f"EQUIRELIEF_{name.upper()}": str(value) for name, value in settings.items()}


class _Forked(psutil.Process):
    """The launcher, as :class:`psutil.Popen` would give it, without three seconds of imports."""

    def __init__(self, *arguments):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["tests.support.imported"])
        self._child = context.Process(target=launcher.run_forked, args=arguments)
        self._child.start()
        super().__init__(self._child.pid)

    def poll(self):
        return self._child.exitcode

    def wait(self, timeout=None):
        self._child.join(timeout)
        assert self.poll() is not None, "the process did not end"
        return self.poll()


class Service:
    """One ``equirelief`` command, in a folder of its own, ended with all its children.

    With ``lazy``, or behind a ``gate``, it forks from a warm process and compiles nothing ahead.
    With ``brief``, its searches for dated plans have a hundredth of their effort.
    With ``cold``, a kernel waits at the gate to be compiled: when "asked" for, or "behind" too.
    A lazy one also has shorter pauses, and any other ``constants`` of the package that are given.
    """

    def __init__(
        self,
        *arguments,
        command=COMMAND,
        gate=None,
        lazy=False,
        brief=False,
        cold=None,
        constants=None,
        **settings,
    ):
        self._folder = tempfile.TemporaryDirectory()
        folder = Path(self._folder.name)
        self._log = folder / "log"
        self._coverage = coverage.Coverage.current() if command == COMMAND else None
        extras = {"TEST_COVERAGE": "1"} if self._coverage else {}
        if gate:
            extras["TEST_GATE"] = str(gate.folder)
        if cold:
            extras["TEST_COLD"] = cold
        if brief:
            extras["TEST_BRIEF"] = "1"
        if lazy or gate:
            extras["TEST_LAZY"] = "1"
            extras["TEST_CONSTANTS"] = json.dumps(_HURRIED | (constants or {}))
        env = environment(**{"data_dir": folder / "data"} | settings) | extras
        with self._log.open("wb") as log:
            if (lazy or gate) and sys.platform == "linux" and not self._coverage:
                self.process = _Forked(arguments, env, folder, self._log)
            else:
                self.process = psutil.Popen(
                    [*(_LAUNCHER if extras else command), *arguments],
                    env=env,
                    cwd=folder,
                    stdout=log,
                    stderr=subprocess.STDOUT,
                )

    @property
    def log(self):
        return self._log.read_text()

    @property
    def complaints(self):
        """The lines of its log that are warnings or worse, or that are not JSON."""
        return [line for line in self.log.splitlines() if not _CALM.match(line)]

    def family(self):
        return [self.process, *self.process.children(recursive=True)]

    def megabytes(self):
        """Resident memory of all its processes. A page that they share counts once."""
        total = 0
        for process in self.family():
            with contextlib.suppress(psutil.NoSuchProcess):
                total += process.memory_full_info().pss
        return total / 2**20

    def solvers(self):
        """The nursery's children, or the processes that were spawned where there is none."""
        found = []
        for process in self.family()[1:]:
            with contextlib.suppress(psutil.NoSuchProcess):
                if process.ppid() != self.process.pid or "spawn_main" in str(process.cmdline()):
                    found += [] if has_ended(process) else [process]
        return found

    @contextlib.contextmanager
    def full_disk(self):
        """No write to a file succeeds. A limit on their size does that without being root."""
        limits = self.process.rlimit(psutil.RLIMIT_FSIZE)
        self.process.rlimit(psutil.RLIMIT_FSIZE, (0, limits[1]))
        try:
            yield
        finally:
            self.process.rlimit(psutil.RLIMIT_FSIZE, limits)

    def __enter__(self):
        return self

    def _collect_coverage(self):
        """Add what the living processes have measured to the test run's own data."""
        with contextlib.suppress(psutil.NoSuchProcess):
            for process in [*self.solvers(), self.process]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    self._collect_coverage_of(process)

    def _collect_coverage_of(self, process):
        saved = Path(self._folder.name) / f"{process.pid}.coverage"
        process.send_signal(signal.SIGUSR1)
        give_up = time.monotonic() + 10  # A compiled loop does not stop for a signal.
        wait_until(
            lambda: (
                saved.exists()
                or process.status() == psutil.STATUS_ZOMBIE
                or time.monotonic() > give_up
            )
        )
        if saved.exists():
            data = coverage.CoverageData(saved)
            data.read()
            self._coverage.get_data().update(data)
            data.close()

    def __exit__(self, *_):
        try:
            if self._coverage:
                self._collect_coverage()
        finally:
            self._end()

    def _end(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            for process in self.family():
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
        self.process.wait()
        self._folder.cleanup()


class Server(Service):
    """``equirelief serve``, ready once entered. ``client`` talks to it."""

    def __init__(self, port=None, command=COMMAND, **settings):
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        super().__init__("serve", "--port", str(self.port), command=command, **settings)

    def is_ready(self):
        assert self.process.poll() is None, self.log
        try:
            return self.client.get("/readyz").status_code == 200
        except httpx.TransportError:
            return False

    def __enter__(self):
        try:
            wait_until(self.is_ready, 300)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.client.close()
        super().__exit__()
