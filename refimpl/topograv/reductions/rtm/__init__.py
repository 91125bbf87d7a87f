"""Residual terrain modelling, and refining a global model with it (Kadlec 2011)."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "api": ["rtm"],
        "combination": ["model_field", "refine"],
        "filters": ["filtered_surface"],
        "harmonics": ["harmonic_surface"],
        "omission": ["omission_error"],
    },
)
