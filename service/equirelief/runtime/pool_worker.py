"""The server's end of one process of :class:`equirelief.runtime.process_pool.ProcessPool`."""

import asyncio
import pickle
import signal
import socket
from collections.abc import Callable
from typing import Any

from equirelief.errors import EquiReliefError, OutOfMemoryError, ProcessDiedError
from equirelief.model.compiling import Progress
from equirelief.runtime import nursery
from equirelief.runtime.container import has_address_limit, kills_for_memory
from equirelief.runtime.solver_process import LENGTH, OUT_OF_MEMORY, Said

Reply = asyncio.Future[tuple[Said, Any]]


class Worker:
    """``hear`` is told when the process compiles, and None when it no longer does."""

    listener: asyncio.Task[None]  # Ends when the process does.
    _known_kills = kills_for_memory()  # Those that no longer explain a death.

    def __init__(self, hear: Callable[["Worker", Progress | None], None]) -> None:
        self.alive = self.was_killed = False
        #: Done once it has begun to compile kernels that another process can load.
        self.spent: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._hear = hear
        self._writer: asyncio.StreamWriter | None = None
        self._reply: Reply | None = None
        self._exit_code: int | None = None

    @property
    def pid(self) -> int | None:
        return self._process.pid

    async def start(self, niceness: int) -> None:
        ours, theirs = socket.socketpair()
        with theirs:
            reader, self._writer = await asyncio.open_connection(sock=ours, limit=2**20)
            self._process = nursery.start_solver(theirs, niceness)
        self.alive = True
        self.listener = asyncio.create_task(self._listen(reader))

    def call(
        self, function: Callable[..., Any], arguments: tuple[Any, ...], lost: float = 0.0
    ) -> Reply:
        """``lost`` is for how many seconds compiling has held the call up already."""
        assert self._writer is not None
        message = pickle.dumps((function, arguments, lost), pickle.HIGHEST_PROTOCOL)
        self._writer.writelines([LENGTH.pack(len(message)), message])
        self._reply = asyncio.get_running_loop().create_future()
        return self._reply

    def kill(self) -> None:
        self.was_killed |= self.alive
        self._end()

    async def close(self) -> None:
        self.kill()
        if self._writer is not None:
            self._writer.transport.abort()
        if hasattr(self, "listener"):
            await asyncio.to_thread(self._process.wait)

    def _end(self) -> None:
        if self.alive:
            self.alive = False
            self._process.kill()

    async def _listen(self, reader: asyncio.StreamReader) -> None:
        try:
            while True:
                self._deliver(await self._read_reply(reader))
        except (asyncio.IncompleteReadError, OSError):
            self._end()
            self._exit_code = await asyncio.to_thread(self._process.wait)
        finally:
            self._end()
            self._hear(self, None)
            self._deliver((Said.ERROR, self._cause_of_death()))

    async def _read_reply(self, reader: asyncio.StreamReader) -> tuple[Said, Any]:
        items: list[Any] = []
        while True:
            (length,) = LENGTH.unpack(await reader.readexactly(LENGTH.size))
            said, value = pickle.loads(await reader.readexactly(length))
            if said is Said.ITEM:
                items.append(value)
            elif said is Said.COMPILING:
                self._hear(self, value)
                if value and value.are_kept and not self.spent.done():
                    self.spent.set_result(None)
            else:
                return said, items if said is Said.END else value

    def _deliver(self, outcome: tuple[Said, Any]) -> None:
        reply, self._reply = self._reply, None
        if reply is not None and not reply.done():
            reply.set_result(outcome)

    def _cause_of_death(self) -> EquiReliefError:
        """Under a limit on addresses, compiled code that gets no memory ends its own process: it
        aborts, panics, exits or follows a null pointer."""
        has_failed = has_address_limit() and self._exit_code not in (None, 0, -signal.SIGKILL)
        was_killed = kills_for_memory() > Worker._known_kills
        Worker._known_kills += was_killed
        if has_failed or was_killed:
            return OutOfMemoryError(OUT_OF_MEMORY)
        return ProcessDiedError("The solver process died before it answered. Retry shortly.")
