"""A quicker way to compile the functions that only kernels call.

Numba optimises each function together with all that it calls, and turns it into machine code,
before it does the same for the caller. A step at the bottom of a deep search is thus compiled once
for every function above it. Here a step is only simplified, and is compiled with its kernel.
"""

from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NopythonRewrites

from equirelief.model.references import Reference


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """Code that is there to be linked into other code, and never runs by itself."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        self._ensure_finalized()
        return 0


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.BaseTuple.from_types([_unsigned(part) for part in index])
    is_counted = isinstance(index, types.Integer) and getattr(index, "literal_value", 0) >= 0
    return types.uintp if is_counted else index


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndexes(FunctionPass):  # type: ignore[misc]
    """Spares a step that takes references the tests for negative indexes, a tenth of its time."""

    _name = "unsigned_indexes"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        if not any(isinstance(argument, Reference) for argument in state.args):
            return False
        for use, signature in list(state.calltypes.items()):
            is_indexed = isinstance(use, ir.SetItem) or getattr(use, "op", "") == "getitem"
            if is_indexed and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[use]
                state.calltypes[use] = signature.replace(args=(array, _unsigned(index), *value))
        return True


class StepCompiler(Compiler):  # type: ignore[misc]
    """For Numba's ``pipeline_class``."""

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        (pipeline,) = super().define_pipelines()
        pipeline.add_pass_after(_UnsignedIndexes, NopythonRewrites)
        pipeline.finalize()
        return [pipeline]
