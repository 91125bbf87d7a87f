"""The methods by name."""

import importlib
from collections.abc import Callable

from topograv.core.choices import choose, describe
from topograv.core.method import Method

# Each is imported only when it is chosen.
_HOMES = {
    "auto": ("topograv.integrators.auto", "Auto"),
    "direct": ("topograv.integrators.direct", "Direct"),
    "fast": ("topograv.integrators.fast", "Fast"),
    "dense": ("topograv.integrators.octree.dense", "Dense"),
    "fft": ("topograv.integrators.rules.fft", "FFT"),
    "spectral": ("topograv.spectral.method", "Spectral"),
}


def _load(name: str) -> Callable[..., Method]:
    module, attribute = _HOMES[name]
    return getattr(importlib.import_module(module), attribute)


def all_methods() -> dict[str, Callable[..., Method]]:
    """Every name that ``--method`` takes, with its class."""
    from topograv.integrators.rules import RULES

    return {name: _load(name) for name in _HOMES} | dict(RULES)


def as_method(method: str | Method) -> Method:
    """The method that a text such as ``gauss:order=3`` names."""
    if not isinstance(method, str):
        return method
    name = method.strip().partition(":")[0]
    return choose(method, {name: _load(name)} if name in _HOMES else all_methods(), "method")


def method_name(method: Method) -> str:
    """The text that names a method, or the class's name for one of the user's own."""
    kind = type(method)
    for name, home in _HOMES.items():
        if (kind.__module__, kind.__name__) == home:
            return describe(method, name)
    names = [name for name, known in all_methods().items() if known is kind]
    return describe(method, names[0]) if names else getattr(method, "__name__", kind.__name__)
