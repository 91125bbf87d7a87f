"""Real stations, which never sit exactly on the ground of a DEM."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import BoolArray, FloatArray, IntArray
from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS
from topograv.core.grid import Grid
from topograv.core.layers import require_plain
from topograv.core.method import Method, Settings, accepted_by, ignore_progress
from topograv.core.patches import ON_FACE
from topograv.core.points import Points
from topograv.masses.columns import Topography
from topograv.masses.nested import Nest, nest
from topograv.masses.own_cells import OwnCells as OwnCells
from topograv.masses.own_cells import bends, joined, raised_cells
from topograv.masses.terrain import SIDES

STATION_MODES = ("cell", "keep", "move")
"""Bring the ground to the station, leave both alone, or move the station onto the ground."""

_TOLERANCE_RANGE = (50.0, 300.0)  # metres

_OFF_THE_WALL = 1e-10  # degrees, or 11 µm


@dataclass(frozen=True, eq=False)
class Stations:
    """Points that have been reconciled with a DEM by :func:`place_stations`.

    Attributes:
        points: Where to compute.
        misfit: Each station's given height minus the DEM's surface; NaN outside the DEM.
        on_ground: Which stations count as standing on the ground.
        reset: Which stations have the ground brought to their height.
        mode: One of ``STATION_MODES``.
        tolerance: The ground tolerance in metres: one number, or one for each station.
        own_cells: The rock that brings the ground to the stations.
    """

    points: Points
    misfit: FloatArray
    on_ground: BoolArray
    reset: BoolArray
    mode: str
    tolerance: "float | FloatArray"
    own_cells: OwnCells

    def added(self, points: Points, method: Method, settings: Settings) -> FloatArray:
        """The ten fields of ``own_cells`` in SI units, by a method that is called once a cell.

        ``points`` has one point on the vertical of each station.
        """
        fields = np.zeros((len(points), len(FIELDS)))
        quiet = replace(settings, threads=1, advance=ignore_progress)
        for entry, index in enumerate(self.own_cells.station):
            at = slice(index, index + 1)
            layers = [self.own_cells.layer(entry)]
            require_plain(layers, "this method", accepted_by(method))
            fields[at] += method(layers, points[at], quiet)
        return fields

    def summary(self) -> dict[str, str | int | float]:
        """The mode, and the statistics in metres of the ground stations' misfits."""
        misfit = self.misfit[self.on_ground]
        low, high = float(np.min(self.tolerance)), float(np.max(self.tolerance))
        found: dict[str, str | int | float] = {
            "stations": self.mode,
            "ground_tolerance": low if low == high else f"{low:g} to {high:g}",
            "ground_stations": misfit.size,
        }
        if misfit.size:
            found["misfit_mean"] = float(misfit.mean())
            found["misfit_rms"] = float(np.sqrt(np.mean(misfit**2)))
            found["misfit_largest"] = float(misfit[np.argmax(np.abs(misfit))])
        return found


def place_stations(
    topography: Topography | Nest,
    points: Points,
    mode: str = "cell",
    tolerance: ArrayLike | None = None,
) -> Stations:
    """Find the stations that stand on the ground, and remove their misfit against the DEM.

    Stations in the air, underground or under water are left as they are, and so is the sea.

    Args:
        topography: The masses. In a nest, each station meets the level that it stands on.
        points: The stations.
        mode: ``cell`` sets each ground station's own cell to its height (all the cells that it
            touches, if it lies on a wall), or bends sloping ground through it. ``move`` sets its
            height to the ground's, and ``keep`` changes nothing.
        tolerance: A station is on the ground if its height lies within this many metres of the
            range of the nine cells around it: one number of 0 or more, or one for each station.
            The default is a third of a cell's length from south to north, but at least 50 m and
            at most 300 m.

    Returns:
        The stations, with the rock that is added under them.

    Raises:
        InputError: If the mode is unknown or the tolerance is negative.
    """
    require_choice(mode, STATION_MODES, "way to treat stations")
    masses = topography if isinstance(topography, Nest) else nest([topography])
    parts, sources = masses.parts, masses.sources or [part.grid for part in masses.parts]
    sloping, each = masses.earth.ground != "blocks", np.arange(len(points))
    heights = [part.heights(points.lon, points.lat) for part in parts]
    tops, rocks = np.concatenate(heights, axis=1)  # [level and side, station]
    best = np.nan_to_num(tops, nan=-np.inf).argmax(axis=0)
    ground, (level, side) = tops[best, each], np.divmod(best, len(SIDES))
    limit = _tolerances(tolerance, sources, masses.constants.radius, level)

    around, size = np.empty((2, each.size)), np.empty((2, each.size))
    for index, (part, source) in enumerate(zip(parts, sources, strict=True)):
        for number, (east, north) in enumerate(SIDES):
            own = np.flatnonzero((level == index) & (side == number))
            lon, lat = points.lon[own], points.lat[own]
            around[:, own] = _range_around(
                part, *part.grid.locate(lon, lat, east=east, north=north)
            )
            row, column = source.locate(lon, lat, east=east, north=north)
            size[:, own] = np.diff(source.lon_edges)[column], np.diff(source.lat_edges)[row]
    at_sea = (rocks[best, each] < 0) & (ground == 0)
    on_ground = ~np.isnan(ground) & ~(at_sea & (points.height < 0))
    on_ground &= points.height >= np.minimum(around[0], ground) - limit
    on_ground &= points.height <= np.maximum(around[1], ground) + limit

    misfit = points.height - ground
    differs = (np.abs(tops - points.height) > (ON_FACE if sloping else 0)).any(axis=0)
    reset = on_ground & ~at_sea & differs & (mode == "cell")
    chosen = np.flatnonzero(reset)
    if sloping:
        bent = points, chosen, misfit[chosen], size[:, chosen]
        added = [entries for part in parts for entries in bends(part, *bent)]
    else:
        added = [raised_cells(*pair, points, chosen) for pair in zip(parts, sources, strict=True)]
    if mode == "move":
        points = points.at_height(np.where(on_ground, ground, points.height))
    elif mode == "cell" and not sloping:
        # The DEM and the added rock each have an edge at a wall, though their sum has none.
        on_wall = np.any([part.grid.on_line(points.lon, points.lat) for part in parts], axis=0)
        step = _OFF_THE_WALL * (reset & on_wall)
        points = Points(
            points.lon + step, points.lat - np.copysign(step, points.lat), points.height
        )
    return Stations(points, misfit, on_ground, reset, mode, limit, joined(added))


def _tolerances(
    given: ArrayLike | None, sources: Sequence[Grid], radius: float, level: IntArray
) -> "float | FloatArray":
    """The ground tolerance, as one number unless the stations' differ."""
    if given is None:
        lengths = np.radians([np.median(np.diff(grid.lat_edges)) for grid in sources]) * radius
        given = np.clip(np.round(lengths / 3), *_TOLERANCE_RANGE)[level if level.size else 0]
    metres = np.asarray(given, float)
    if metres.shape not in ((), level.shape):
        raise InputError(f"{metres.size} ground tolerances do not fit {level.size} stations")
    if (bad := ~(metres >= 0)).any():
        raise InputError(f"the ground tolerance must be 0 m or more, not {metres[bad][0]:g} m")
    values = np.unique(metres)
    return metres if values.size > 1 else float(values.sum())


def _range_around(level: Topography, row: IntArray, column: IntArray) -> FloatArray:
    """The lowest and the highest surface of the nine cells around some, in two rows."""
    grid, steps = level.grid, np.arange(-1, 2)
    rows = np.clip(row[:, None, None] + steps[:, None], 0, grid.shape[0] - 1)
    columns = column[:, None, None] + steps
    columns = columns % grid.shape[1] if grid.wraps else np.clip(columns, 0, grid.shape[1] - 1)
    heights = level.surface[rows, columns]
    known = True if level.covered is None else level.covered[rows, columns]
    lowest = heights.min(axis=(1, 2), where=known, initial=np.inf)
    return np.array([lowest, heights.max(axis=(1, 2), where=known, initial=-np.inf)])
