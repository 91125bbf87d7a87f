"""The HTML report of a run, with its figures and tables in forms fit for a journal."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(__name__, {"site": ["write_report"]})
