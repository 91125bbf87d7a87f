"""From heights above the ellipsoid to heights above the geoid."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.io.datasets import dataset_path
from topograv.io.grids.reading import read_raster
from topograv.io.table import Table

_LARGEST_UNDULATION = 200.0  # metres; the Earth's is 107


def above_geoid(table: Table, geoid: str | os.PathLike[str]) -> Table:
    """Replace the ellipsoidal ``height`` h by H = h − N, and keep h as ``ellipsoidal_height``.

    Args:
        geoid: ``egm96``, or a grid of N in metres. It is interpolated bilinearly.
    """
    points = table.points
    converted = replace(
        table, columns=table.columns | {"height": points.height - undulation(geoid, points)}
    )
    return converted.with_columns(
        {"ellipsoidal_height": points.height}, {"ellipsoidal_height": "m"}, {"geoid": str(geoid)}
    )


def undulation(geoid: str | os.PathLike[str], points: Points) -> FloatArray:
    """The height N in metres of ``egm96``, or of the geoid in a grid file, at some points."""
    path = dataset_path("egm96-geoid") if str(geoid).lower() == "egm96" else geoid
    if not Path(path).exists():
        raise InputError(f"the geoid {geoid} is neither egm96 nor a file")
    found = _bilinear(_read_geoid(path, points), points.lon, points.lat)
    if (bad := ~(np.abs(found) < _LARGEST_UNDULATION)).any():
        raise InputError(f"{geoid} has no geoid height for {points.describe(bad)}")
    return found


def _read_geoid(path: str | os.PathLike[str], points: Points) -> Raster:
    """The grid named ``geoid``, or else the file's only one."""
    around = (points.lon, points.lat, 0.0)
    with suppress(InputError):
        return read_raster(path, quantity="other", variable="geoid", around=around)
    try:
        return read_raster(path, quantity="other", around=around)
    except InputError as error:
        cause = str(error).partition(";")[0]  # the reader's options cannot be given here
        raise InputError(f"{cause}; give the geoid as one geographic grid with a header") from None


def _bilinear(raster: Raster, lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Interpolate between the cells' centres; constant in the outer half cells, NaN beyond."""
    grid = raster.grid
    centres, west = grid.lon, grid.lon_edges[0]
    if grid.wraps:
        centres, west = np.append(centres, centres[0] + 360), centres[0]
    column = np.interp((lon - west + 1e-9) % 360 + west - 1e-9, centres, np.arange(centres.size))
    row = np.interp(lat, grid.lat, np.arange(grid.shape[0]))
    value = np.zeros(lon.shape)
    for north, north_weight in ((np.floor(row), 1 - row % 1), (np.ceil(row), row % 1)):
        for east, weight in ((np.floor(column), 1 - column % 1), (np.ceil(column), column % 1)):
            corner = raster.values[north.astype(int), east.astype(int) % grid.shape[1]]
            value += north_weight * weight * corner
    return np.where(np.isnan(raster.highest(lon, lat)), np.nan, value)
