"""Residual terrain modelling, and refining a global model with it (Kadlec 2011)."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "api": ["rtm"],
        "combination": ["model_field", "refine"],
        "omission": ["omission_error"],
        "surfaces": ["filtered_surface", "harmonic_surface"],
    },
)
