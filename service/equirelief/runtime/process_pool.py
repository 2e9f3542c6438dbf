"""A bounded pool of solver processes, for an asyncio loop.

The standard library's pool cannot stop one task, and loses every task when one process dies.
Here each process has its own socket: it can be killed at a deadline or on cancellation, its death
costs one call, and a call passes through no thread.

Compiling costs no call any time. A process that starts to compile is replaced at once, so that it
holds up no other call, and ends with its own call, as the compiler's memory cannot be given back.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, overload

from equirelief.errors import BusyError, DeadlineExceededError, UnavailableError
from equirelief.model.compiling import Progress
from equirelief.runtime.pool_worker import Reply, Worker
from equirelief.runtime.solver_process import Said, prepare

Result = TypeVar("Result")

#: Starting a process takes longer than this, so one that is nearly done may finish unheard.
_SECONDS_TO_FINISH = 0.5
_SECONDS_BETWEEN_FAILED_STARTS = 1.0
_GLANCE_SECONDS = 0.1

logger = logging.getLogger(__name__)


class ProcessPool:
    """``size`` processes that have each run ``warm_up``, and at most ``max_waiting`` in line.

    ``niceness`` lowers the processes' claim on the CPU, for work that should give way. With
    ``on_demand`` they are started, and replaced, only while there are calls.
    """

    def __init__(
        self,
        size: int,
        max_waiting: int,
        warm_up: Callable[[], None],
        niceness: int = 0,
        *,
        on_demand: bool = False,
    ) -> None:
        self.size, self.max_waiting = size, max_waiting
        self.calls = 0  # Running or waiting.
        self._warm_up, self._niceness = warm_up, niceness
        self._workers: set[Worker] = set()
        self._idle: asyncio.LifoQueue[Worker] = asyncio.LifoQueue()
        self._keepers: list[asyncio.Task[None]] = []
        self._leavers: set[asyncio.Task[None]] = set()
        self._on_demand = on_demand
        #: As a process that compiled last saw it.
        self.progress: Progress | None = None
        self._compiling: set[Worker] = set()
        self._compiled_for, self._counted_at = 0.0, 0.0

    @property
    def ready(self) -> bool:
        """Whether some process has started."""
        return bool(self._workers)

    def start(self) -> None:
        """Start the processes in the background."""
        self._keepers = [asyncio.create_task(self._keep()) for _ in range(self.size)]

    async def close(self) -> None:
        """Kill the processes. Calls still running fail."""
        tasks = [*self._keepers, *self._leavers]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def check_room(self) -> None:
        """Raise if a call made now would be turned away."""
        if self.calls >= self.size + self.max_waiting:
            raise BusyError(
                f"All {self.size} solver processes are busy and {self.max_waiting} requests are "
                "waiting. Retry shortly, or submit the work to /v1/jobs."
            )

    @overload
    async def run(
        self, function: Callable[..., Iterator[Result]], *arguments: Any, **times: float | None
    ) -> list[Result]: ...
    @overload
    async def run(
        self, function: Callable[..., Result], *arguments: Any, **times: float | None
    ) -> Result: ...
    async def run(  # type: ignore[misc]
        self,
        function: Callable[..., Any],
        *arguments: Any,
        start_by: float | None = None,
        finish_by: float | None = None,
    ) -> Any:
        """Call a module-level function in a process. The times are :func:`time.monotonic` readings.

        At ``finish_by``, or if the caller is cancelled, the process is killed and replaced.
        Both times are put off by as long as any process compiles meanwhile, or the first starts.
        What an iterator yields is sent over an item at a time, and returned as a list.
        """
        self.check_room()
        self.calls += 1
        before = self._seconds_compiling()
        try:
            worker = await self._take(start_by, before)
            reply = worker.call(function, arguments, self._seconds_compiling() - before)
            try:
                while not reply.done() and (left := self._seconds_until(finish_by, before)) != 0:
                    await asyncio.wait([reply], timeout=left)
            finally:
                self._release(worker, reply)
        finally:
            self.calls -= 1
        if not reply.done():
            raise DeadlineExceededError(
                "There was no answer by the deadline (EQUIRELIEF_DEADLINE_SECONDS). "
                "Submit the work to /v1/jobs."
            )
        return _unwrapped(reply.result())

    def _release(self, worker: Worker, reply: Reply) -> None:
        def free(_: object = None) -> None:
            if worker.spent.done():
                worker.kill()
            else:
                self._idle.put_nowait(worker)

        if reply.done():
            free()
            return
        killing = asyncio.get_running_loop().call_later(_SECONDS_TO_FINISH, worker.kill)
        reply.add_done_callback(lambda _: killing.cancel())
        reply.add_done_callback(free)

    async def _take(self, start_by: float | None, compiled_before: float) -> Worker:
        while True:
            try:
                async with asyncio.timeout(self._seconds_until(start_by, compiled_before)):
                    while not (worker := await self._idle.get()).alive:
                        pass
                    return worker
            except TimeoutError:
                if self._seconds_until(start_by, compiled_before):
                    continue
                if self.ready:
                    raise BusyError("No solver process came free in time. Retry shortly.") from None
                raise UnavailableError(
                    "The solver processes are starting. Retry shortly."
                ) from None

    def _seconds_until(self, moment: float | None, compiled_before: float) -> float | None:
        """Never 0 while a process compiles."""
        if moment is None:
            return None
        left = moment + self._seconds_compiling() - compiled_before - time.monotonic()
        return max(left, _GLANCE_SECONDS if self._compiling else 0.0)

    def _seconds_compiling(self) -> float:
        """For how long, so far, some process has been compiling."""
        before, self._counted_at = self._counted_at, time.monotonic()
        self._compiled_for += self._counted_at - before if self._compiling else 0.0
        return self._compiled_for

    def _hear(self, worker: Worker, progress: Progress | None) -> None:
        self._note(worker, is_compiling=progress is not None)
        self.progress = progress or self.progress

    def _note(self, worker: Worker, is_compiling: bool) -> None:
        self._seconds_compiling()
        (self._compiling.add if is_compiling else self._compiling.discard)(worker)

    async def _keep(self) -> None:
        """Keep one process alive."""
        while True:
            while self._on_demand and not self.calls:  # noqa: ASYNC110
                await asyncio.sleep(_GLANCE_SECONDS)
            worker, is_leaving = Worker(self._hear), False
            try:
                await worker.start(self._niceness)
                self._note(worker, is_compiling=not self.ready)  # No call is to blame for that.
                try:
                    _unwrapped(await worker.call(prepare, (self._warm_up,)))
                finally:
                    self._note(worker, is_compiling=False)
                worker.spent = asyncio.get_running_loop().create_future()  # A warm-up may compile.
                self._workers.add(worker)
                self._idle.put_nowait(worker)
                await asyncio.wait([worker.listener, worker.spent], return_when="FIRST_COMPLETED")
                if is_leaving := worker.spent.done() and len(self._leavers) < self.size:
                    self._leavers.add(leaver := asyncio.create_task(self._see_out(worker)))
                    leaver.add_done_callback(self._leavers.discard)
                    continue
                await worker.listener
                if not worker.was_killed:
                    logger.warning("Solver process %s has ended", worker.pid)
            except Exception:
                logger.exception("A solver process failed to start")
                await asyncio.sleep(_SECONDS_BETWEEN_FAILED_STARTS)
            finally:
                if not is_leaving:
                    self._workers.discard(worker)
                    await worker.close()

    async def _see_out(self, worker: Worker) -> None:
        try:
            await worker.listener
        finally:
            self._workers.discard(worker)
            await worker.close()


def _unwrapped(reply: tuple[Said, Any]) -> Any:
    said, outcome = reply
    if said is Said.ERROR:
        raise outcome
    return outcome
