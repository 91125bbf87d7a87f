"""Gravity data of any form, brought onto the nodes that a geoid computation needs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.errors import InputError, warn
from topograv.core.grid import Grid
from topograv.core.points import Points
from topograv.core.raster import Raster, RasterLike, is_grid
from topograv.effects.places import as_places
from topograv.effects.region import parse_angle
from topograv.geoid.gravity_data.anomalies import require_anomalies
from topograv.geoid.gravity_data.gridding import gridded, node_grid
from topograv.geoid.gravity_data.terrain import Terrain, covers
from topograv.geoid.lattice import (
    Bounds,
    cap_width,
    describe_bounds,
    even_raster,
    nodes_of,
    on_nodes,
    steps_of,
    target_window,
    window_of,
    with_caps,
    within_caps,
)
from topograv.geoid.workflow.recipe import Survey
from topograv.masses import Helmert1, Nest
from topograv.reductions.free_air import minus_normal_gravity
from topograv.reductions.global_model import GlobalModel
from topograv.reductions.tables import column

MARGIN = 0.5
"""Degrees of data beyond the caps that are used if they are there, to steady the continuation."""

_MISFIT = 1000.0  # metres between a ground station and the DEM that suggest a mistake


@dataclass(frozen=True)
class Layout:
    """The nodes that carry gravity, and the window of those that get a geoid."""

    grid: Grid
    window: tuple[slice, slice]

    @property
    def target(self) -> Grid:
        """The nodes that get a geoid."""
        return self.grid.window(*self.window)


def lay_out(gravity: Any, survey: Survey, dem: Nest, region: Bounds | None, cap: float) -> Layout:
    """Choose the nodes: a region's, their caps, and a margin where data and DEM allow."""
    if is_grid(gravity):
        grid = even_raster(gravity, "the gravity grid").grid
        if grid.wraps and region is not None:
            grid = _centred(grid, region[0] + (region[1] - region[0]) % 360 / 2)
    elif region is None or survey.spacing is None:
        raise InputError("scattered gravity needs a region and a spacing for its grid")
    else:
        side = float(cap_width(max(map(abs, region[2:])), cap + MARGIN))
        grid = node_grid(region, parse_angle(survey.spacing), (min(side, 90), cap + MARGIN))
    target = grid.window(*target_window(grid, cap, region))
    needed = grid.window(*_covering(grid, with_caps(target, cap)))
    lon, lat = nodes_of(needed)
    if not covers(dem, lon, lat).all():
        extent = " and ".join(describe_bounds(part.grid.bounds) for part in dem.parts)
        raise InputError(
            f"the DEM covers {extent}, but the caps need "
            f"{describe_bounds(needed.bounds)}; extend it, or shrink the region or the cap"
        )
    wide = grid.window(*_covering(grid, with_caps(target, cap + MARGIN)))
    covered = covers(dem, *nodes_of(wide))
    rows, columns = np.flatnonzero(covered.any(axis=1)), np.flatnonzero(covered.any(axis=0))
    box = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
    wide = wide.window(*box) if covered[box].all() else needed
    return Layout(wide, window_of(wide, target.bounds))


def _centred(grid: Grid, lon: float) -> Grid:
    """The same cells round the globe, with the seam opposite a meridian."""
    step = 360 / grid.shape[1]
    shift = step * round((lon - 180 - grid.lon_edges[0]) / step)
    return Grid(grid.lon_edges + shift, grid.lat_edges)


def _covering(grid: Grid, bounds: Bounds) -> tuple[slice, slice]:
    """The cells that overlap some bounds, which count longitudes as the grid does."""
    west, east, south, north = bounds
    rows = np.flatnonzero(
        (grid.lat_edges[1:] > south + 1e-6) & (grid.lat_edges[:-1] < north - 1e-6)
    )
    columns = np.flatnonzero(
        (grid.lon_edges[1:] > west + 1e-6) & (grid.lon_edges[:-1] < east - 1e-6)
    )
    if grid.wraps and not grid.bounds[0] <= west < east <= grid.bounds[1]:
        columns = np.arange(grid.shape[1])
    return slice(int(rows[0]), int(rows[-1]) + 1), slice(int(columns[0]), int(columns[-1]) + 1)


def observe(
    gravity: Any,
    height: "float | RasterLike | None",
    survey: Survey,
    grid: Grid,
    terrain: Terrain,
    reference: GlobalModel,
) -> tuple[FloatArray, FloatArray]:
    """Anomalies or disturbances in mGal at the nodes, NaN in gaps; and heights above the geoid."""
    if is_grid(gravity):
        raster = even_raster(gravity, "the gravity grid")
        values = raster.on(grid).ravel()
        if height is None:
            if survey.airborne or survey.quantity == "gravity" or survey.heights == "ellipsoidal":
                raise InputError("this gravity grid needs its heights, as a number or a grid")
            points = Points(*nodes_of(grid), 0.0)
            require_anomalies(values, points)
            return values.reshape(grid.shape), _mean_ground(grid, survey, terrain)
        heights = Raster(raster.grid, on_nodes(height, raster.grid, "the gravity's height"))
        points, values = _reduced(
            Points(*nodes_of(grid), heights.on(grid)), values, survey, reference
        )
        _check_heights(points, survey, terrain)
        return values.reshape(grid.shape), points.height.reshape(grid.shape)
    if height is not None:
        raise InputError("stations bring their own heights, so no other height can be given")
    stations, values = as_places(gravity).points, column(gravity, survey.quantity)
    inside = grid.locate(stations.lon, stations.lat)[0] >= 0
    inside &= covers(terrain.masses, stations.lon, stations.lat)
    if not inside.any():
        raise InputError(f"no station lies in {describe_bounds(grid.bounds)}, where the caps are")
    stations, values = _reduced(stations[np.flatnonzero(inside)], values[inside], survey, reference)
    _check_heights(stations, survey, terrain)
    smoothing = replace(terrain, layers=terrain.masses.layers(Helmert1()))
    return gridded(stations, values, grid, smoothing, survey.gridding, airborne=survey.airborne)


def sample_nodes(
    grid: Grid, survey: Survey, terrain: Terrain, most: int = 1000
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """The places that each value stands for: its node or, for a mean, the DEM's cells in its own.

    At most ``most`` are taken along each axis.
    """
    lon, lat = nodes_of(grid)
    if survey.values == "point" or survey.airborne:
        yield lon, lat
        return
    dem, offsets = terrain.grids[0], []
    for step, fine in zip(steps_of(grid), steps_of(dem), strict=True):
        count = min(max(1, round(step / fine)), most)
        offsets.append(np.degrees(step) * ((np.arange(count) + 0.5) / count - 0.5))
    for up, across in product(*offsets):
        inside = covers(terrain.masses, lon + across, lat + up)
        yield lon + across * inside, lat + up * inside


def check_gaps(values: FloatArray, layout: Layout, cap: float, survey: Survey) -> None:
    """Refuse gaps inside the caps, or warn of them if they are to be filled."""
    gaps: BoolArray = np.isnan(values) & within_caps(layout.grid, layout.window, cap)
    if not gaps.any():
        return
    place = f"the gravity data has a gap in {layout.grid.describe_cells(gaps)}"
    if survey.gaps == "refuse" or np.isnan(values).all():
        raise InputError(
            f'{place}; add data, shrink the region or the cap, or set gaps = "fill" to use the '
            "global model and the DEM there"
        )
    warn(f"{place}; the global model and the DEM fill it")


def _mean_ground(grid: Grid, survey: Survey, terrain: Terrain) -> FloatArray:
    total, count = np.zeros(grid.shape), 0
    for lon, lat in sample_nodes(grid, survey, terrain):
        total, count = total + terrain.ground(lon, lat), count + 1
    return total / count


def _reduced(
    points: Points, values: FloatArray, survey: Survey, reference: GlobalModel
) -> tuple[Points, FloatArray]:
    """The points with heights above the geoid, and the values less normal gravity."""
    if survey.quantity == "gravity":
        values = minus_normal_gravity(values, points, reference.datum.ellipsoid)
    require_anomalies(values, points)
    if survey.heights == "ellipsoidal":
        points = points.at_height(points.height - reference.height_anomaly(points.at_height(0.0)))
    return points, values


def _check_heights(points: Points, survey: Survey, terrain: Terrain) -> None:
    above = points.height - terrain.ground(points.lon, points.lat)
    if survey.airborne and (above < 0).any():
        raise InputError(
            f"the flight lies under the DEM at {points.describe(above < 0)}; its heights must "
            "be metres above the geoid or the ellipsoid, not above the ground"
        )
    if not survey.airborne and (far := np.abs(above) > _MISFIT).any():
        warn(
            f"the gravity lies more than {_MISFIT:g} m off the DEM at {points.describe(far)}; "
            "if it was flown, set airborne = true"
        )
