"""The clock of every search. It stands still while a kernel is compiled or loaded.

So a time limit buys as much searching on a first start as on any later one.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Progress(NamedTuple):
    """How many of the kernels are compiled, and whether other processes will find them."""

    done: int
    total: int
    are_kept: bool = True

    def __str__(self) -> str:
        return f"Compiling the solvers, once for this version: {self.done} of {self.total} kernels"


#: Hears of each kernel that has to be compiled, and None when the search goes on.
Watcher = Callable[[Progress | None], None]


class _State(threading.local):
    lost = 0.0
    watcher: Watcher | None = None
    is_spared = is_paused = has_told = False


_state = _State()


def now() -> float:
    """:func:`time.monotonic`, less what has gone on kernels since :func:`uncounted` began."""
    return time.monotonic() - _state.lost


@contextmanager
def uncounted(watcher: Watcher | None = None, lost: float = 0.0) -> Iterator[None]:
    """Goes round the answering of one question, which may already have ``lost`` some seconds."""
    before = _state.is_spared, _state.watcher, _state.lost
    _state.is_spared, _state.watcher = True, watcher or _state.watcher
    _state.lost += lost
    try:
        yield
    finally:
        _state.is_spared, _state.watcher = before[:2]
        if not _state.is_spared:
            _state.lost = before[2]


@contextmanager
def paused() -> Iterator[None]:
    """Goes round the fetching of a kernel, which may fetch others."""
    if _state.is_paused or not _state.is_spared:
        yield
        return
    _state.is_paused, began = True, time.monotonic()
    try:
        yield
    finally:
        if _state.has_told and _state.watcher:
            _state.watcher(None)
        _state.is_paused = _state.has_told = False
        _state.lost += time.monotonic() - began


def tell(progress: Callable[[], Progress]) -> None:
    if _state.watcher:
        _state.has_told = True
        _state.watcher(progress())
