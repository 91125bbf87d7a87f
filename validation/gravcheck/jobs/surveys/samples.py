"""The outside DEM of a survey, and the statistics of differences at its stations."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import OWN_DEM, Context, Section
from gravcheck.outside import sources
from gravcheck.scoring.outcome import Maps, Panel, Skipped, Table
from topograv import Grid, InputError, Raster, io


class SuppliedDem(Section):
    """A DEM that the user supplies; ``gravcheck data`` says which, and what it must cover.

    Attributes:
        file: Its name among the outside data.
        cell: Arc seconds. A DEM that is twice as fine or more is averaged to about this.
    """

    file: str
    cell: float = Field(gt=0)

    def load(self, context: Context, *, replaceable: bool = True) -> Raster:
        """The heights. If ``replaceable``, the DEM of ``gravcheck run --dem`` is taken first."""
        wanted = sources.supplied(self.file)
        if replaceable and context.dem is not None:
            path = context.inputs[OWN_DEM] = context.dem
        else:
            path = context.outside_data(self.file, "any DEM of the region")
        if wanted is None or wanted.covers is None:
            return _coarsened(io.read_raster(path), self.cell / 3600)
        west, east, south, north = wanted.covers
        short = Skipped(f"{path.name} does not cover the case; it needs {wanted}")
        try:
            dem = io.read_raster(path, window=(west - 0.2, east + 0.2, south - 0.2, north + 0.2))
        except InputError as error:
            raise short if "outside the grid" in str(error) else error from None
        lon, lat = (
            np.linspace(west + 0.01, east - 0.01, 20),
            np.linspace(south + 0.01, north - 0.01, 20),
        )
        if not dem.distance_to_border(*np.meshgrid(lon, lat)).all():
            raise short
        return _coarsened(dem, self.cell / 3600)


def _coarsened(dem: Raster, step: float) -> Raster:
    grid = dem.grid
    ratios = [
        max(int(step / np.diff(e).mean() + 1e-6), 1) for e in (grid.lat_edges, grid.lon_edges)
    ]
    if ratios == [1, 1]:
        return dem
    (rows, columns), (down, across) = np.floor_divide(grid.shape, ratios), ratios
    means = dem.values[: rows * down, : columns * across].reshape(rows, down, columns, across)
    return Raster(Grid(grid.lon_edges[::across], grid.lat_edges[::down]), means.mean(axis=(1, 3)))


def robust_deviation(values: Any) -> float:
    """The standard deviation that the median absolute deviation implies, without the gaps."""
    return float(1.4826 * np.nanmedian(np.abs(np.subtract(values, np.nanmedian(values)))))


def statistics(name: str, title: str, samples: Mapping[str, Any], **more: Any) -> Table:
    """A row for each sample of differences."""
    rows = []
    for label, values in samples.items():
        known = np.asarray(values)[np.isfinite(values)]
        figures = np.median(known), robust_deviation(known), known.mean(), known.std(ddof=1)
        rows.append([label, known.size, *np.round([*figures, known.min(), known.max()], 3)])
    spread = ["Median", "Robust deviation", "Mean", "Standard deviation", "Minimum", "Maximum"]
    return Table(name=name, title=title, columns=["", "Count", *spread], rows=rows, **more)


def dots(title: str, unit: str, lon: Any, lat: Any, fields: Mapping[str, Any]) -> Maps:
    """A map of each field at the stations."""
    place: dict[str, Any] = {
        "lon": np.round(np.asarray(lon), 3),
        "lat": np.round(np.asarray(lat), 3),
    }
    panels = [
        Panel(title=label, unit=unit, values=np.round(np.asarray(values), 2), **place)
        for label, values in fields.items()
    ]
    return Maps(name="maps", title=title, panels=panels)
