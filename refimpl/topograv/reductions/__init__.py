"""Gravity reductions: the rigorous ones, and the classical approximations of them."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "bouguer": ["bouguer_field"],
        "classical": ["FORMULAS", "approximate"],
        "condensation": ["condensation_change", "rapp_terrain_correction", "ring_change"],
        "station_anomalies": ["anomalies"],
        "terrain": ["terrain_correction"],
        "zones": ["reduce"],
    },
)
