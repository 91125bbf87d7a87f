"""The reference system that a netCDF file states."""

from typing import Any

from topograv.core.errors import InputError
from topograv.io.crs import Frame, as_frame
from topograv.io.doubts import doubt

_DEFINITIONS = (
    "crs_wkt",
    "spatial_ref",
    "esri_pe_string",
    "epsg_code",
    "proj4",
    "proj4text",
    "crs",
)
_USUAL_NAMES = ("crs", "spatial_ref", "grid_mapping")


def stated_frame(dataset: Any, grid: Any) -> Frame:
    """From the grid's mapping by the CF conventions, or from a definition among the attributes."""
    named = str(getattr(grid, "grid_mapping", "")).partition(":")[0].strip()
    mappings = [dataset[name] for name in (named, *_USUAL_NAMES) if name in dataset.variables]
    for holder in (*mappings[:1], grid, dataset):
        attrs = {key: holder.getncattr(key) for key in holder.ncattrs()}
        texts = (str(attrs[key]) for key in _DEFINITIONS if key in attrs)
        try:
            if definition := next(texts, None) or _from_parameters(attrs):
                return as_frame(definition)
        except InputError as error:
            doubt(f"its reference system was ignored: {str(error).partition(';')[0]}")
    return Frame()


def _from_parameters(attrs: dict[str, Any]) -> str | None:
    if "grid_mapping_name" not in attrs:
        return None
    import pyproj

    try:
        return pyproj.CRS.from_cf(attrs).to_wkt()
    except (pyproj.exceptions.CRSError, KeyError, ValueError, TypeError):
        raise InputError(f"the grid mapping {attrs['grid_mapping_name']} is incomplete") from None
