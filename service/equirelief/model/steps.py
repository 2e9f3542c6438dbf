"""A quicker way to compile the functions that only kernels call.

Numba optimises each function together with all that it calls, and turns it into machine code,
before it does the same for the caller. A step at the bottom of a deep search is thus compiled once
for every function above it. Here a step is only simplified, and is compiled with its kernel.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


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


class StepCompiler(Compiler):  # type: ignore[misc]
    """For Numba's ``pipeline_class``."""

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = _Library(state.targetctx.codegen(), state.func_id.func_qualname)
        return super().define_pipelines()
