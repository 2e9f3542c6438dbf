"""Where solver processes come from.

A new interpreter takes two seconds to import the solvers. So on Linux a server forks a nursery
before it has any thread or open file. The nursery imports them once and runs nothing, and each
solver process is forked from it in milliseconds and shares its memory. The standard library's fork
server would import the server's own modules again, and cannot kill for its client.

Without a nursery, or if it has died, each process is a new interpreter.
"""

import contextlib
import multiprocessing
import os
import signal
import socket
import struct
import sys
import threading
import traceback
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from typing import Any

from equirelief.runtime.memory import starting_up
from equirelief.runtime.solver_process import load_solvers, serve

#: On a process's line, the nursery says its id and its exit code once it has ended.
_OBITUARY = struct.Struct("!ii")

_orders: socket.socket | None = None


def open_nursery() -> None:
    """It lasts as long as this process. Other systems' libraries are not safe to fork."""
    global _orders
    if sys.platform != "linux" or _orders or threading.active_count() > 1:
        return
    ours, theirs = socket.socketpair()
    sys.stdout.flush()
    if os.fork():
        theirs.close()
        _orders = ours
        return
    try:
        ours.close()
        _run(theirs)
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


def start_solver(connection: socket.socket, niceness: int) -> "_Forked | _Spawned":
    """Start a process that answers calls on ``connection``."""
    if _orders:
        with contextlib.suppress(ConnectionError):
            return _Forked(_orders, connection, niceness)
    return _Spawned(connection, niceness)


class _Spawned:
    def __init__(self, connection: socket.socket, niceness: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._process = context.Process(target=serve, args=(connection, niceness))
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    def wait(self) -> int | None:
        self._process.join()
        return self._process.exitcode


class _Forked:
    """It lives until its line to the nursery is shut, as all are when the server dies."""

    def __init__(self, orders: socket.socket, connection: socket.socket, niceness: int) -> None:
        self.pid: int | None = None  # Known once it has ended.
        self._exit_code: int | None = None
        self._waiting = threading.Lock()
        self._line, theirs = socket.socketpair()
        with theirs, contextlib.ExitStack() as undo:
            undo.callback(self._line.close)
            socket.send_fds(orders, [bytes([niceness])], [connection.fileno(), theirs.fileno()])
            undo.pop_all()

    def kill(self) -> None:
        with contextlib.suppress(OSError):
            self._line.shutdown(socket.SHUT_WR)

    def wait(self) -> int | None:
        with self._waiting, contextlib.suppress(OSError, struct.error), self._line:
            self.pid, self._exit_code = _OBITUARY.unpack(self._line.recv(_OBITUARY.size))
        return self._exit_code


def _run(orders: socket.socket) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # These are for the server.
        signal.signal(number, signal.SIG_IGN)
    with starting_up():
        load_solvers()
    children: dict[socket.socket, BaseProcess] = {}
    try:
        while True:
            ready = wait([orders, *children, *(child.sentinel for child in children.values())])
            for line, child in list(children.items()):
                if line in ready or child.sentinel in ready:
                    _bury(children.pop(line), line)
            if orders in ready:
                niceness, given, _, _ = socket.recv_fds(orders, 1, 2)
                if not niceness:
                    return
                connection, line = (socket.socket(fileno=number) for number in given)
                child = multiprocessing.get_context("fork").Process(
                    target=_serve_alone, args=([orders, line, *children], connection, niceness[0])
                )
                try:
                    with connection:
                        child.start()
                    children[line] = child
                except OSError:  # There is no room for a process. The pool will ask again.
                    line.close()
    finally:
        for line, child in children.items():
            _bury(child, line)


def _serve_alone(inherited: list[socket.socket], *arguments: Any) -> None:
    for other in inherited:
        other.close()
    serve(*arguments)


def _bury(child: BaseProcess, line: socket.socket) -> None:
    child.kill()
    child.join()
    with line, contextlib.suppress(OSError):
        line.sendall(_OBITUARY.pack(child.pid, child.exitcode))
    child.close()
