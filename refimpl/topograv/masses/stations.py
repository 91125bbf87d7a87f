"""Real stations, which never sit exactly on the top of their cell."""

import itertools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray, IntArray
from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS
from topograv.core.grid import Grid
from topograv.core.layers import VolumeLayer
from topograv.core.method import Method, Settings, ignore_progress
from topograv.core.points import Points
from topograv.masses.columns import Topography

STATION_MODES = ("cell", "keep", "move")
"""Set the station's cell to its height, leave both alone, or move the station onto its cell."""

_TOLERANCE_RANGE = (50.0, 300.0)  # metres

_OFF_THE_WALL = 1e-10  # degrees, or 11 µm


class OwnCells(NamedTuple):
    """The rock that brings cells to their stations' heights, one entry a cell and station.

    Each counts for its own station only, so a result never depends on the other stations.
    It is not compensated, and its density is negative where the cell is lowered.
    """

    station: IntArray
    lon_edges: FloatArray  # [entry, west or east]
    lat_edges: FloatArray
    bottom: FloatArray
    top: FloatArray
    density: FloatArray

    def layer(self, entry: int) -> VolumeLayer:
        """One entry as a layer of one cell."""
        grid = Grid(self.lon_edges[entry], self.lat_edges[entry])
        return VolumeLayer(grid, self.bottom[entry], self.top[entry], self.density[entry])


@dataclass(frozen=True, eq=False)
class Stations:
    """Points that have been reconciled with a DEM by :func:`place_stations`.

    Attributes:
        points: Where to compute.
        misfit: Each station's given height minus the DEM's surface; NaN outside the DEM.
        on_ground: Which stations count as standing on the ground.
        reset: Which stations have their cell set to their height.
    """

    points: Points
    misfit: FloatArray
    on_ground: BoolArray
    reset: BoolArray
    mode: str
    tolerance: float
    own_cells: OwnCells

    def added(self, points: Points, method: Method, settings: Settings) -> FloatArray:
        """The ten fields of ``own_cells`` in SI units, by a method that is called once a cell.

        ``points`` has one point on the vertical of each station.
        """
        fields = np.zeros((len(points), len(FIELDS)))
        quiet = replace(settings, threads=1, advance=ignore_progress)
        for entry, index in enumerate(self.own_cells.station):
            at = slice(index, index + 1)
            fields[at] += method([self.own_cells.layer(entry)], points[at], quiet)
        return fields

    def summary(self) -> dict[str, str | int | float]:
        """The mode, and the statistics in metres of the ground stations' misfits."""
        misfit = self.misfit[self.on_ground]
        found: dict[str, str | int | float] = {
            "stations": self.mode,
            "ground_tolerance": self.tolerance,
            "ground_stations": misfit.size,
        }
        if misfit.size:
            found["misfit_mean"] = float(misfit.mean())
            found["misfit_rms"] = float(np.sqrt(np.mean(misfit**2)))
            found["misfit_largest"] = float(misfit[np.argmax(np.abs(misfit))])
        return found


def place_stations(
    topography: Topography,
    points: Points,
    mode: str = "cell",
    tolerance: float | None = None,
) -> Stations:
    """Find the stations that stand on the ground, and remove their misfit against the DEM.

    Stations in the air, underground or under water are left as they are, and so is the sea.

    Args:
        topography: The masses.
        points: The stations.
        mode: ``cell`` sets each ground station's own cell to its height (all the cells that it
            touches, if it lies on a wall), ``move`` sets its height to the cell's, and ``keep``
            changes nothing.
        tolerance: A station is on the ground if its height lies within this many metres of the
            range of the nine cells around it. The default is a third of a cell's length from south
            to north, but at least 50 m and at most 300 m.
    """
    require_choice(mode, STATION_MODES, "way to treat stations")
    grid, surface = topography.grid, topography.surface
    if tolerance is None:
        length = np.radians(np.median(np.diff(grid.lat_edges))) * topography.constants.radius
        tolerance = float(np.clip(round(length / 3), *_TOLERANCE_RANGE))
    if not tolerance >= 0:
        raise InputError(f"the ground tolerance must be 0 m or more, not {tolerance:g} m")
    sides = itertools.product((True, False), repeat=2)
    located = [grid.locate(points.lon, points.lat, east=e, north=n) for e, n in sides]
    touched = np.moveaxis(np.array(located), -1, 0)
    tops = np.where(touched[..., 0] >= 0, surface[touched[..., 0], touched[..., 1]], -np.inf)
    row, column = touched[np.arange(len(points)), tops.argmax(axis=1)].T
    ground = np.where(row >= 0, surface[row, column], np.nan)

    steps = np.arange(-1, 2)
    rows = np.clip(row[:, None, None] + steps[:, None], 0, grid.shape[0] - 1)
    columns = column[:, None, None] + steps
    columns = columns % grid.shape[1] if grid.wraps else np.clip(columns, 0, grid.shape[1] - 1)
    around = surface[rows, columns]
    at_sea = (topography.bedrock[row, column] < 0) & (ground == 0)
    on_ground = (row >= 0) & ~(at_sea & (points.height < 0))
    on_ground &= points.height >= around.min(axis=(1, 2)) - tolerance
    on_ground &= points.height <= around.max(axis=(1, 2)) + tolerance

    misfit = points.height - ground
    differs = (np.isfinite(tops) & (tops != points.height[:, None])).any(axis=1)
    reset = on_ground & ~at_sea & differs & (mode == "cell")
    if mode == "move":
        points = points.at_height(np.where(on_ground, ground, points.height))
    elif mode == "cell":
        # The DEM and the added rock each have an edge at a wall, though their sum has none.
        step = _OFF_THE_WALL * (reset & (touched != touched[:, :1]).any(axis=(1, 2)))
        points = Points(
            points.lon + step, points.lat - np.copysign(step, points.lat), points.height
        )
    own_cells = _own_cells(topography, points.height, reset, touched)
    return Stations(points, misfit, on_ground, reset, mode, tolerance, own_cells)


def _own_cells(
    topography: Topography, heights: FloatArray, reset: BoolArray, touched: IntArray
) -> OwnCells:
    """From the rows and columns, ``[station, side, 2]``, of the cells that stations touch."""
    station, side = np.nonzero(reset[:, None] & (touched[..., 0] >= 0))
    station, row, column = np.unique([station, *touched[station, side].T], axis=1)
    start = topography.surface[row, column]
    kept = (start != heights[station]) & ~((start == 0) & (topography.bedrock[row, column] < 0))
    station, row, column, start = station[kept], row[kept], column[kept], start[kept]
    grid, end = topography.grid, heights[station]
    return OwnCells(
        station,
        grid.lon_edges[np.add.outer(column, [0, 1])],
        grid.lat_edges[np.add.outer(row, [0, 1])],
        np.minimum(start, end),
        np.maximum(start, end),
        np.sign(end - start) * topography.density[row, column],
    )
