"""Reading users' files and the committed datasets, and writing results."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "datasets": ["dataset_manifest", "dataset_path", "load_dataset"],
        "harmonics.gfc": ["read_coefficients"],
        "grids.reading": ["read_grid", "read_raster"],
        "grids.mosaic": ["Mosaic"],
        "harmonics.models": ["load_model", "load_zeta_to_n", "read_model"],
        "output.writing": ["write"],
        "points.reading": ["read_points", "read_table"],
        "table": ["Table"],
    },
)
