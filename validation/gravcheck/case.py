"""What a new kind of case derives from."""

from gravcheck.catalogue.case import (
    OWN_DEM,
    BrunsCase,
    Case,
    Context,
    Section,
    Staged,
    Tolerance,
    Truth,
)

__all__ = ["OWN_DEM", "BrunsCase", "Case", "Context", "Section", "Staged", "Tolerance", "Truth"]
