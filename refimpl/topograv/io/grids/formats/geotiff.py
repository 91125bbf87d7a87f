"""GeoTIFF, through rasterio."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.errors import InputError, import_extra
from topograv.io.grids.stored import Axis, StoredGrid, choose_variable


def is_tiff(start: bytes) -> bool:
    """Whether a file begins like a TIFF or a BigTIFF."""
    return start[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


def library() -> Any:
    """rasterio, or the refusal that says how to install it."""
    return import_extra("rasterio", "geotiff", "GeoTIFF")


@contextmanager
def open_grid(path: Path, variable: str | None) -> Iterator[StoredGrid]:
    """Open one band. GDAL has already turned node registration into that of cells."""
    rasterio = library()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        source = rasterio.open(path.absolute(), driver="GTiff")
    with source:
        place, crs = source.transform, source.crs
        if place.is_identity:
            raise InputError("the TIFF has no coordinates")
        if place.b or place.d:
            raise InputError("the grid is rotated; warp it to north-up first")
        names = [name or str(band + 1) for band, name in enumerate(source.descriptions)]
        band = choose_variable(names, variable)

        def read(rows: slice, columns: slice) -> FloatArray:
            window = rasterio.windows.Window.from_slices(rows, columns)
            values = as_floats(source.read(band + 1, window=window, masked=True), "the band")
            return values * source.scales[band] + source.offsets[band]

        projection = None
        if crs and not (crs.is_geographic and crs.units_factor[0].startswith("degree")):
            code = crs.to_epsg()
            name = f"EPSG:{code}" if code else crs.to_proj4()
            projection = (f"its coordinates are those of {name}, not degrees", name)
        yield StoredGrid.regular(
            Axis(place.c, place.a, source.width, from_edge=True),
            Axis(place.f, place.e, source.height, from_edge=True),
            read,
            name=source.descriptions[band] or "value",
            units=source.units[band] or None,
            projection=projection,
        )


def write(
    path: Path,
    lon: Axis,
    lat: Axis,
    bands: Mapping[str, tuple[np.ndarray, str]],
    settings: Mapping[str, Any],
) -> None:
    """Write one band for each grid, given as values from south to north and their unit."""
    rasterio = library()
    north = lat.origin + (lat.count - 0.5) * lat.step
    with rasterio.open(
        path.absolute(),
        "w",
        driver="GTiff",
        width=lon.count,
        height=lat.count,
        count=len(bands),
        dtype="float64",
        crs="EPSG:4326",
        transform=rasterio.Affine(lon.step, 0, lon.origin - lon.step / 2, 0, -lat.step, north),
        nodata=np.nan,
        compress="deflate",
        bigtiff="if_safer",
    ) as target:
        target.update_tags(**settings)
        for band, (name, (values, unit)) in enumerate(bands.items(), start=1):
            target.write(values[::-1].astype(float), band)
            target.set_band_description(band, name)
            target.set_band_unit(band, unit)
