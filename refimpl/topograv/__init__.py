"""The gravitational effect of topographic, isostatic, condensed and atmospheric masses."""

from topograv.core.lazy import lazy_exports

__version__ = "0.2.0"

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "core.constants": ["Constants"],
        "core.ellipsoid": ["Ellipsoid"],
        "core.errors": ["InputError", "TopogravWarning"],
        "core.fields": ["FIELDS"],
        "core.grid": ["Grid"],
        "core.layers": ["SurfaceLayer", "VolumeLayer"],
        "core.points": ["Points"],
        "core.raster": ["Raster"],
        "effects.api": ["effect", "field"],
        "effects.region": ["Region"],
        "effects.synthesis": ["synthesize"],
        "effects.tiles": ["Tiles"],
        "effects.zoned": ["zoned_effect"],
        "geoid.workflow.chain": ["compute_geoid"],
        "mosaics.running": ["by_units"],
        "reductions.rtm.api": ["rtm"],
        "reductions.station_anomalies": ["anomalies"],
    },
)
