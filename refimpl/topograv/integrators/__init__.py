"""From layers and points to fields, in the space domain."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__, {"auto": ["Auto"], "direct": ["Direct"], "fast": ["Fast"], "octree.dense": ["Dense"]}
)
