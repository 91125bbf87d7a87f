"""Sparing numba work that no job needs, when it compiles a kernel and when it loads one.

All of this relies on numba's internals, so it is used only with the versions that were tried.
"""

from contextlib import suppress
from functools import cached_property
from types import FunctionType
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

TRIED_VERSIONS = {(0, 68)}


class _QuickCache(FunctionCache):
    """Loads a kernel without first importing the whole compiler, which takes half a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel for some types of arguments, or None if it is not on disk."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _UnbuiltLibrary(JITCodeLibrary):
    """Code that is neither optimised nor made into machine code, since its callers do both."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_dynamic_globals(self) -> None:
        pass  # they are the addresses of callees, which the optimiser drops

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # keeps a copy for the callers
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()


class _UnbuiltCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _UnbuiltLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class Kernel(CPUDispatcher):
    """A function that is built for Python's calls, and is a part of the kernels that call it.

    Left to itself, numba would also optimise, build and wrap every callee on its own, and then
    do so again in each of its callers.
    """

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        super().__init__(
            function, targetoptions={"nopython": True, "no_cfunc_wrapper": True} | options
        )

    def compile(self, signature: Any) -> Any:
        """Load or build the function for some types of arguments."""
        if not self.overloads:
            _keep_on_disk(self)
        return super().compile(signature)

    @cached_property
    def _numba_type_(self) -> Any:
        whole = self.py_func
        function = FunctionType(
            whole.__code__, whole.__globals__, None, whole.__defaults__, whole.__closure__
        )
        function.__qualname__ = f"{whole.__qualname__}_part"
        options = self.targetoptions | {"no_cpython_wrapper": True}
        self._part = CPUDispatcher(function, targetoptions=options, pipeline_class=_UnbuiltCompiler)
        _keep_on_disk(self._part)
        return self._part._numba_type_


def _keep_on_disk(dispatcher: Any) -> None:
    with suppress(RuntimeError):  # no folder can be written to
        dispatcher._cache = _QuickCache(dispatcher.py_func)
