"""Kernels' machine code on disk, keyed on everything that it can have come from.

Numba's own cache looks only at the kernel's file, though it copies in the kernels and constants of
others, and it ignores a folder that it cannot write in. Here a file's name holds a digest of the
source and of all that this imports from its package, and another of the argument types, the
processor and the libraries' versions. So what another version left is never even opened.
"""

import contextlib
import hashlib
import os
import pickle
import re
import shutil
import sys
import tempfile
import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.serialize import dumps
from platformdirs import user_cache_path

from equirelief.model import compiling

_VERSIONS = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
_ROOM_BYTES = 2**26
#: Parsing the files would slow every start. A test checks that this finds the same imports.
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", re.MULTILINE)


def sources_of(root: Path, module: str) -> set[Path]:
    """The files of a module and of all that it imports from its package, which lies in ``root``."""
    found, waiting = set[Path](), [_file_of(root, module)]
    while waiting:
        if (file := waiting.pop()) and file not in found:
            found.add(file)
            waiting += _imported_by(file, root, module.partition(".")[0])
    return found


@cache
def _file_of(root: Path, module: str) -> Path | None:
    path = root.joinpath(*module.split("."))
    return next(filter(Path.is_file, (path.with_suffix(".py"), path / "__init__.py")), None)


@cache
def _imported_by(file: Path, root: Path, package: str) -> list[Path | None]:
    return [
        _file_of(root, f"{source}.{name}") or _file_of(root, source)
        if source
        else _file_of(root, whole)
        for source, names, whole in _IMPORT.findall(file.read_text("utf-8"))
        if (source or whole).partition(".")[0] == package
        for name in re.findall(r"\w+", names or whole)
    ]


@cache
def _digest(file: Path, module: str) -> str:
    root = file.parents[module.count(".") + (file.stem == "__init__")]
    files = sorted({file, *sources_of(root, module)} - sources_of(root, __name__))
    return _short_hash(b"\0".join(map(Path.read_bytes, files)))


def _short_hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _folders(sources: Path) -> Iterator[Path]:
    """Where the kernels of a folder of sources may be. The first with room takes new ones."""
    own = f"{sources.name}_{_short_hash(os.fsencode(sources))}"
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, own)
    yield sources / "__pycache__"
    with contextlib.suppress(RuntimeError, KeyError):  # A container's user may have no home.
        if (users := user_cache_path("equirelief", appauthor=False)).is_absolute():
            yield users / "kernels" / own
    if hasattr(os, "getuid"):
        with contextlib.suppress(OSError):
            shared = Path(tempfile.gettempdir(), f"equirelief-kernels-{os.getuid()}")
            shared.mkdir(mode=0o700, exist_ok=True)
            found = shared.lstat()  # What is in it will be run, so nobody else may write there.
            if found.st_uid == os.getuid() and not found.st_mode & 0o077:
                yield shared / own


@cache
def _writable_folder(sources: Path) -> Path | None:
    for folder in _folders(sources):
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            if shutil.disk_usage(folder).free > _ROOM_BYTES:
                return folder
    _warn_unkept("no folder for them can be written")
    return None


def _warn_unkept(cause: str) -> None:
    warnings.warn(
        f"The compiled solvers cannot be kept, as {cause}, so each new process compiles them "
        "again. Set NUMBA_CACHE_DIR to a folder that this user can write in.",
        RuntimeWarning,
        stacklevel=1,
    )


class KernelCache(NullCache):  # type: ignore[misc]
    """One kernel's files, one for each list of argument types. Processes may share them."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._source = Path(function.__code__.co_filename)
        self._digest = _digest(self._source, function.__module__)
        name = re.sub(r"\W", "", function.__qualname__)
        self._prefix = f"{self._source.stem}.{name}.{self._digest}"
        self._held = list[contextlib.ExitStack]()

    @property
    def cache_path(self) -> str:
        return str(next(_folders(self._source.parent)))

    def serve(self, dispatcher: Any) -> None:
        """Become the cache of a kernel, as `cache=True` does with Numba's own."""

        def fetch(signature: Any) -> Any:
            # Numba's lock comes first, or two threads could each hold what the other waits for.
            with compiling.paused(), global_compiler_lock, contextlib.ExitStack() as held:
                self._held.append(held)
                try:
                    return load_or_compile(signature)
                finally:
                    self._held.pop()

        load_or_compile, dispatcher.compile, dispatcher._cache = dispatcher.compile, fetch, self
        _CACHES.append(self)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """What is missing is this process's to compile. Any other that needs it waits for that."""
        context.refresh()
        name = self._name(signature, context.codegen())
        if compiled := self._load(name, signature, context):
            return compiled
        folder = _writable_folder(self._source.parent)
        compiling.tell(lambda: _progress(are_kept=folder is not None))
        if folder is None:
            return None
        from filelock import FileLock  # Slow to import, and only a compiling process needs it.

        with contextlib.suppress(OSError, NotImplementedError):  # At worst both compile it.
            self._held[-1].enter_context(FileLock(folder / f"{name}.lock"))
        return self._load(name, signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if (folder := _writable_folder(self._source.parent)) is None:
            return
        assert not compiled.library.has_dynamic_globals, "Addresses mean nothing to other processes"
        data = dumps((signature, compiled._reduce()))
        file = folder / self._name(signature, compiled.codegen)
        draft = file.with_name(f"{file.name}.{os.getpid()}")
        try:
            draft.write_bytes(zlib.crc32(data).to_bytes(4) + data)
            draft.replace(file)
        except OSError as error:
            _warn_unkept(f"writing them fails ({error.strerror})")
        for spent in folder.glob(f"{self._source.stem}.*.nb[ic]*"):
            if self._digest not in spent.name or spent.name == f"{file.name}.lock":
                with contextlib.suppress(OSError):
                    spent.unlink()

    def _name(self, signature: Any, codegen: Any) -> str:
        key = repr((signature, codegen.magic_tuple(), _VERSIONS, numba.config.BOUNDSCHECK))
        return f"{self._prefix}.{_short_hash(key.encode())}.nbc"

    def _load(self, name: str, signature: Any, context: Any) -> Any:
        for folder in _folders(self._source.parent):
            with contextlib.suppress(OSError):
                data = (folder / name).read_bytes()
                if data[4:] and data[:4] == zlib.crc32(data[4:]).to_bytes(4):  # It is whole.
                    saved_for, parts = pickle.loads(data[4:])
                    if saved_for == signature:
                        return CompileResult._rebuild(context, *parts)
        return None


_CACHES: list[KernelCache] = []


def _progress(are_kept: bool) -> compiling.Progress:
    """Counts the kernels that have been imported, whichever process compiled them."""
    on_disk = {
        file.name.rsplit(".", 2)[0]
        for sources in {kernel._source.parent for kernel in _CACHES}
        for folder in _folders(sources)
        for file in (folder.glob("*.nbc") if os.access(folder, os.R_OK) else ())
    }
    return compiling.Progress(sum(k._prefix in on_disk for k in _CACHES), len(_CACHES), are_kept)


def prepare_numba() -> None:
    """Loading the first kernel takes a fifth of a second without this."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()
