"""A bounded pool of solver processes, for an asyncio loop.

The standard library's pool cannot stop one task, and loses every task when one process dies.
Here each process has its own socket: it can be killed at a deadline or on cancellation, its death
costs one call, and a call passes through no thread.
"""

import asyncio
import contextlib
import gc
import logging
import multiprocessing
import os
import pickle
import signal
import socket
import struct
import threading
import time
import traceback
from collections.abc import Callable
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar, cast

from equirelief.errors import (
    BusyError,
    DeadlineExceededError,
    EquiReliefError,
    ProcessDiedError,
    UnavailableError,
)

Result = TypeVar("Result")

_LENGTH = struct.Struct("!Q")
_SECONDS_BETWEEN_FAILED_STARTS = 1.0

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
        self._workers: set[_Worker] = set()
        self._idle: asyncio.LifoQueue[_Worker] = asyncio.LifoQueue()
        self._keepers: list[asyncio.Task[None]] = []
        self._compiled = asyncio.Event()
        self._on_demand = on_demand

    @property
    def ready(self) -> bool:
        """Whether some process is warm."""
        return bool(self._workers)

    def start(self) -> None:
        """Start the processes in the background."""
        self._keepers = [asyncio.create_task(self._keep(first=n == 0)) for n in range(self.size)]

    async def close(self) -> None:
        """Kill the processes. Calls still running fail."""
        for keeper in self._keepers:
            keeper.cancel()
        await asyncio.gather(*self._keepers, return_exceptions=True)

    def check_room(self) -> None:
        """Raise if a call made now would be turned away."""
        if self.calls >= self.size + self.max_waiting:
            raise BusyError(
                f"All {self.size} solver processes are busy and {self.max_waiting} requests are "
                "waiting. Retry shortly, or submit the work to /v1/jobs."
            )

    async def run(
        self,
        function: Callable[..., Result],
        *arguments: Any,
        start_by: float | None = None,
        finish_by: float | None = None,
    ) -> Result:
        """Call a module-level function in a process. The times are :func:`time.monotonic` readings.

        At ``finish_by``, or if the caller is cancelled, the process is killed and replaced.
        """
        self.check_room()
        self.calls += 1
        try:
            worker = await self._take(start_by)
            try:
                async with asyncio.timeout(_seconds_until(finish_by)):
                    succeeded, outcome = await worker.call(function, arguments)
            except BaseException as error:
                worker.kill()
                if isinstance(error, TimeoutError):
                    raise DeadlineExceededError(
                        "There was no answer by the deadline (EQUIRELIEF_DEADLINE_SECONDS). "
                        "Submit the work to /v1/jobs."
                    ) from None
                raise
            self._idle.put_nowait(worker)
        finally:
            self.calls -= 1
        if succeeded:
            return cast(Result, outcome)
        raise outcome

    async def _take(self, start_by: float | None) -> "_Worker":
        try:
            async with asyncio.timeout(_seconds_until(start_by)):
                while not (worker := await self._idle.get()).alive:
                    pass
                return worker
        except TimeoutError:
            if self.ready:
                raise BusyError("No solver process came free in time. Retry shortly.") from None
            raise UnavailableError("The solver processes are starting. Retry shortly.") from None

    async def _keep(self, first: bool) -> None:
        """Keep one process alive."""
        if not first:  # On a cold cache one process compiles, and the others load its work.
            await self._compiled.wait()
        while True:
            while self._on_demand and not self.calls:  # noqa: ASYNC110
                await asyncio.sleep(0.1)
            worker = _Worker()
            try:
                await worker.start(self._niceness)
                succeeded, outcome = await worker.call(_prepare, (self._warm_up,))
                if not succeeded:
                    raise outcome
                self._compiled.set()
                self._workers.add(worker)
                self._idle.put_nowait(worker)
                await worker.listener
                logger.warning("Solver process %s has ended", worker.process.pid)
            except Exception:
                logger.exception("A solver process failed to start")
                await asyncio.sleep(_SECONDS_BETWEEN_FAILED_STARTS)
            finally:
                self._workers.discard(worker)
                await worker.close()


def _seconds_until(moment: float | None) -> float | None:
    return None if moment is None else moment - time.monotonic()


class _Worker:
    """The parent's end of one process."""

    process: BaseProcess
    listener: asyncio.Task[None]  # Ends when the process does.

    def __init__(self) -> None:
        self.alive = False
        self._writer: asyncio.StreamWriter | None = None
        self._reply: asyncio.Future[bytes] | None = None

    async def start(self, niceness: int) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            reader, self._writer = await asyncio.open_connection(sock=ours, limit=2**20)
            context = multiprocessing.get_context("spawn")
            self.process = context.Process(target=_serve, args=(theirs, niceness))
            self.process.start()
        self.alive = True
        self.listener = asyncio.create_task(self._listen(reader))

    async def call(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        assert self._writer is not None
        self._reply = asyncio.get_running_loop().create_future()
        message = pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)
        self._writer.writelines([_LENGTH.pack(len(message)), message])
        del message
        try:
            return pickle.loads(await self._reply)
        finally:
            self._reply = None

    def kill(self) -> None:
        if self.alive:
            self.alive = False
            self.process.kill()

    async def close(self) -> None:
        self.kill()
        if self._writer is not None:
            self._writer.transport.abort()
        if hasattr(self, "listener"):
            await asyncio.to_thread(self.process.join)

    async def _listen(self, reader: asyncio.StreamReader) -> None:
        try:
            while True:
                (length,) = _LENGTH.unpack(await reader.readexactly(_LENGTH.size))
                self._deliver(await reader.readexactly(length))
        except (asyncio.IncompleteReadError, OSError):
            pass
        finally:
            self.kill()
            if self._reply is not None and not self._reply.done():
                self._reply.set_exception(
                    ProcessDiedError("The solver process died before it answered. Retry shortly.")
                )

    def _deliver(self, message: bytes) -> None:
        if self._reply is not None and not self._reply.done():
            self._reply.set_result(message)


def _prepare(warm_up: Callable[[], None]) -> None:
    warm_up()
    gc.collect()
    gc.freeze()  # Later collections then skip everything that the imports made.


def _serve(connection: socket.socket, niceness: int) -> None:
    """The child's life: answer calls until the parent is gone."""
    # Signals sent to the whole group are for the parent, which lets running calls finish.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    if niceness and hasattr(os, "nice"):
        os.nice(niceness)
    connection.setblocking(True)
    with contextlib.suppress(OSError), connection.makefile("rwb") as stream:
        while len(header := stream.read(_LENGTH.size)) == _LENGTH.size:
            # A large request makes millions of objects and no cycles. Collecting among them
            # would double its time.
            gc.disable()
            reply = _outcome(stream.read(_LENGTH.unpack(header)[0]))
            stream.write(_LENGTH.pack(len(reply)))
            stream.write(reply)
            stream.flush()
            del reply
            gc.enable()


def _outcome(message: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(message)
        del message
        return pickle.dumps((True, function(*arguments)), pickle.HIGHEST_PROTOCOL)
    except EquiReliefError as error:
        return pickle.dumps((False, error))
    except Exception:
        return pickle.dumps((False, RuntimeError(traceback.format_exc())))


def _exit_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
