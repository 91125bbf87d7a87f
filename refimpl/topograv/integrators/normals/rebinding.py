"""A second instance of some functions and kernels, in which a few of their callees are others.

A compiled kernel cannot be handed a callee and still be cached. So the tree and the direct sum
are written once, for tesseroids, and copied from their code objects with other globals.
"""

import zlib
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from types import CodeType, FunctionType
from typing import Any, TypeVar

from topograv.core.compiled.jit import inlined, inner_kernel, kernel

F = TypeVar("F", bound=Callable[..., Any])


class Rebinder:
    """Copies the functions of a package that reach, however indirectly, one that is replaced."""

    def __init__(self, package: str, replacements: Mapping[Any, Any]) -> None:
        self._package, self._known = package, dict(replacements)
        # A kernel's name holds a checksum of its sources, so this one renames the copies' caches.
        names = sorted(function.__qualname__ for function in map(_python, replacements.values()))
        self._suffix = f"_{zlib.crc32(repr(names).encode()):08x}"

    def __call__(self, function: F) -> F:
        """The copy of a function, or the function itself if it reaches no replaced one."""
        if isinstance(function, partial):
            return partial(self(function.func), *map(self, function.args), **function.keywords)  # type: ignore[return-value]
        plain = _python(function)
        if not isinstance(plain, FunctionType) or not plain.__module__.startswith(self._package):
            return function
        if function not in self._known:
            self._known[function] = function
            scope = plain.__globals__
            callees = {name: scope[name] for name in _names(plain.__code__) if name in scope}
            changed = {name: new for name, old in callees.items() if (new := self(old)) is not old}
            if changed:
                scope = scope | changed
                copy = self._known[function] = self._copy(function, scope)
                scope |= {name: copy for name, old in callees.items() if old is function}
        return self._known[function]

    def _copy(self, function: Any, scope: dict[str, Any]) -> Any:
        plain = _python(function)
        copy = FunctionType(plain.__code__, scope, None, plain.__defaults__, plain.__closure__)
        copy.__kwdefaults__ = plain.__kwdefaults__
        if plain is function:
            return copy
        copy.__qualname__, options = plain.__qualname__ + self._suffix, function.targetoptions
        return (inlined if options["forceinline"] else kernel if options["_nrt"] else inner_kernel)(
            copy
        )


def _python(function: Any) -> Any:
    return getattr(function, "py_func", function)


def _names(code: CodeType) -> Iterator[str]:
    """The global names that some code uses, in its inner functions too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
