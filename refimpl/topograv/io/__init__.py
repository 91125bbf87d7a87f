"""Reading users' files and the committed datasets, and writing results."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "datasets": ["dataset_manifest", "dataset_path", "load_dataset"],
        "gfc": ["read_coefficients"],
        "grids": ["read_grid", "read_raster"],
        "models": ["load_model", "load_zeta_to_n", "read_model"],
        "output": ["write"],
        "points": ["read_points", "read_table"],
        "table": ["Table"],
    },
)
