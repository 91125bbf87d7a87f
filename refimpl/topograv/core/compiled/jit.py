"""Compiling kernels with numba, and running them on threads."""

import gc
import logging
import os
import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from topograv.core.compiled import shortcuts

F = TypeVar("F", bound=Callable[..., Any])

_digests: dict[str, int] = {}  # for each module with kernels, a checksum of all they depend on


def kernel(function: F) -> F:
    """Compile a function that releases the GIL and is cached on disk."""
    return _compile(function)


def inner_kernel(function: F) -> F:
    """Compile a hot function that allocates no array, and so counts no references."""
    return _compile(function, _nrt=False)


def inlined(function: F) -> F:
    """Compile a small function that allocates no array, to be inlined into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def in_threads(
    work: Callable[[slice], None],
    count: int,
    chunk: int,
    threads: int,
    advance: Callable[[int], None] | None = None,
) -> None:
    """Call ``work`` on consecutive slices of ``range(count)``, reporting each to ``advance``."""
    slices = [slice(start, min(start + chunk, count)) for start in range(0, count, chunk)]

    def collect(results: Iterable[None]) -> None:
        for part, _ in zip(slices, results, strict=True):
            if advance is not None:
                advance(part.stop - part.start)

    if threads == 1 or len(slices) < 2:
        collect(map(work, slices))
        return
    pool = ThreadPoolExecutor(threads)
    try:
        collect(pool.map(work, slices))
    finally:
        pool.shutdown(cancel_futures=True)


class _CompileNotice(event.Listener):
    """Says, once a process, why the first run takes longer.

    It also holds off the garbage collector, which would take a tenth of the compiler's time.
    """

    told = False
    paused_for = None

    def on_start(self, started: Any) -> None:
        if not started.data["dispatcher"].py_func.__module__.startswith("topograv"):
            return
        if gc.isenabled():
            self.paused_for = started.data
            gc.disable()
        if not self.told:
            self.told = True
            logging.getLogger("topograv").warning(
                "topograv: compiling kernels for this machine; later runs load them from a cache"
            )

    def on_end(self, ended: Any) -> None:
        if ended.data is self.paused_for:
            self.paused_for = None
            gc.enable()


event.register("numba:compile", _CompileNotice())


def _compile(function: Any, **options: Any) -> Any:
    # numba checks only the kernel's own file before it trusts its cache. Naming the cache
    # after the other kernels' files too makes a change in any of them recompile it. A constant
    # from a module with no kernels is not covered: after changing one, delete the cache.
    function.__qualname__ += f"_{_digest(function):08x}"
    # An option that is not set would be inherited from whichever caller is compiled first.
    options = {"nogil": True, "error_model": "numpy", "_nrt": True, "forceinline": False} | options
    if numba.version_info.short in shortcuts.TRIED_VERSIONS and not numba.config.DISABLE_JIT:
        return shortcuts.Kernel(function, options)
    with suppress(RuntimeError):  # no folder can be written to
        return numba.njit(cache=True, **options)(function)
    return numba.njit(**options)(function)


def _digest(function: Any) -> int:
    """A checksum of the function's module and of the kernels that the module imports."""
    if function.__module__ not in _digests:
        homes = {
            value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
            for value in function.__globals__.values()
        }
        imported = [_digests[home] for home in sorted(cast(set[str], homes) & _digests.keys())]
        own = _checksum(function.__code__.co_filename), _checksum(_SIMD)
        _digests[function.__module__] = zlib.crc32(repr((own, imported)).encode())
    return _digests[function.__module__]


_SIMD = os.fspath(Path(__file__).with_name("simd.py"))


@cache
def _checksum(path: str) -> int:
    return zlib.crc32(Path(path).read_bytes()) if Path(path).is_file() else 0
