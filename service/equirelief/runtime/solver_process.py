"""The life of one process of :class:`equirelief.runtime.process_pool.ProcessPool`."""

import contextlib
import enum
import gc
import io
import multiprocessing
import os
import pickle
import signal
import socket
import struct
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from typing import Any

from equirelief.errors import EquiReliefError, OutOfMemoryError
from equirelief.model import compiling
from equirelief.runtime.logs import configure_logging
from equirelief.runtime.memory import give_memory_back

#: Goes before each pickled message, in both directions.
LENGTH = struct.Struct("!Q")
OUT_OF_MEMORY = (
    "The server ran out of memory on this request. Ask for less at once, such as fewer districts "
    "or a sweep without allocations, or give the server more memory or fewer EQUIRELIEF_WORKERS."
)
_LONG_CALL_SECONDS = 0.5


class Said(enum.Enum):
    """A reply is a value, an error, or some items and then their end or an error.

    News of kernels that are being compiled may come at any point before its end.
    """

    VALUE = enum.auto()
    ERROR = enum.auto()
    ITEM = enum.auto()
    END = enum.auto()
    COMPILING = enum.auto()


def load_solvers() -> None:
    """Import what solves, as the server does not. Each kernel is loaded when it is first used."""
    import equirelief.planning.warm_up  # noqa: F401
    from equirelief.model.kernel_cache import prepare_numba

    prepare_numba()


def prepare(warm_up: Callable[[], None]) -> None:
    warm_up()
    gc.collect()
    gc.freeze()  # Later collections then skip everything that the imports made.


def serve(connection: socket.socket, niceness: int) -> None:
    """Answer calls until the parent is gone."""
    # Signals sent to the whole group are for the parent, which lets running calls finish.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    configure_logging("warning")  # What a library says here joins the JSON log too.
    os.environ["RUST_BACKTRACE"] = "0"  # Out of memory, Pydantic's core can hang printing one.
    if niceness and hasattr(os, "nice"):
        os.nice(niceness)
    connection.setblocking(True)
    with contextlib.suppress(OSError), connection.makefile("rwb") as stream:
        while len(header := stream.read(LENGTH.size)) == LENGTH.size:
            # A large request makes millions of objects and no cycles. Collecting among them
            # would double its time.
            gc.disable()
            began = time.monotonic()
            for message in _reply(stream, LENGTH.unpack(header)[0]):
                _send(stream, message)
            stream.flush()
            del message
            gc.enable()
            if time.monotonic() - began > _LONG_CALL_SECONDS:
                gc.collect()
                give_memory_back()


def _reply(stream: io.BufferedIOBase, length: int) -> Iterator[bytes]:
    def report(progress: compiling.Progress | None) -> None:
        if progress:
            gc.set_threshold(
                100_000
            )  # The compiler makes cycles. Seldom collected, they cost little.
            gc.enable()
        _send(stream, _message(Said.COMPILING, progress))
        stream.flush()

    try:
        function, arguments, lost = pickle.loads(stream.read(length))
        with compiling.uncounted(report, lost):
            outcome = function(*arguments)
            del arguments
            if isinstance(outcome, Iterator):
                yield from (_message(Said.ITEM, item) for item in outcome)
                yield _message(Said.END, None)
            else:
                yield _message(Said.VALUE, outcome)
    except EquiReliefError as error:
        yield _message(Said.ERROR, error)
    except MemoryError:
        yield _message(Said.ERROR, OutOfMemoryError(OUT_OF_MEMORY))
    except Exception:
        yield _message(Said.ERROR, RuntimeError(traceback.format_exc()))


def _send(stream: io.BufferedIOBase, message: bytes) -> None:
    stream.write(LENGTH.pack(len(message)))
    stream.write(message)


def _message(said: Said, value: Any) -> bytes:
    return pickle.dumps((said, value), pickle.HIGHEST_PROTOCOL)


def _exit_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
