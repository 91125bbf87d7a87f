"""Writing GeoTIFF, through rasterio."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from topograv.io.grids.formats.gdal import library
from topograv.io.grids.stored import Axis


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
