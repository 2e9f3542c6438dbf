"""Array types, and the one way in which loops over them are compiled."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from equirelief.model.kernel_cache import KernelCache
from equirelief.model.steps import StepCompiler

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

#: For a kernel's tuple, where a rule does not apply.
NO_FLOATS: FloatArray = np.zeros(0)
NO_INTS: IntArray = np.zeros(0, dtype=np.int64)

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile with Numba on first use, and keep the machine code on disk.

    Division by zero gives infinity, as in NumPy.
    """
    return _compile(function)


def helper_kernel(function: _Function) -> _Function:
    """A step of a :func:`kernel` that only kernels call. Python would run it uncompiled.

    It has no entry from Python and no file of its own, which makes it quicker to compile.
    """
    return _step(function)


def inner_kernel(function: _Function) -> _Function:
    """A :func:`kernel` for inner loops, which may not create or return arrays.

    In exchange it counts no references. Counting them takes most of the time of a small step.
    """
    return _compile(function, _nrt=False)


def inlined_kernel(function: _Function) -> _Function:
    """A step of an :func:`inner_kernel`, copied into it. Python would run it uncompiled.

    A call passes every field of every array in its tuples, which costs more than a small step.
    """
    return _step(function, _nrt=False, forceinline=True)


def step_kernel(function: _Function) -> _Function:
    """A larger step of an :func:`inner_kernel`, which is called and not copied.

    Its tuples should come through :func:`equirelief.model.references.by_reference`. A step that
    takes such a reference, inlined or not, may count from an array's end only by a literal index.
    """
    return _step(function, _nrt=False)


def summing_kernel(function: _Function) -> _Function:
    """An :func:`inner_kernel` whose sums may be reordered, so that they run in vector lanes."""
    return _compile(function, _nrt=False, fastmath={"reassoc", "nnan", "nsz"})


def _step(function: _Function, **options: Any) -> _Function:
    register = register_jitable(pipeline_class=StepCompiler, error_model="numpy", **options)
    return cast(_Function, register(function))


def _compile(function: _Function, **options: Any) -> _Function:
    options = {"error_model": "numpy", "nogil": True, "_nrt": True, **options}
    compiled = numba.njit(no_cfunc_wrapper=True, **options)(function)
    if not numba.config.DISABLE_JIT:
        with contextlib.suppress(OSError):  # With no source to read, every process compiles.
            KernelCache(function).serve(compiled)
    return cast(_Function, compiled)
