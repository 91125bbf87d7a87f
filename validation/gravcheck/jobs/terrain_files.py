"""A terrain in a task: its files, its rule in words, its flags, and what it asks of a program."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.catalogue.terrain import Terrain
from gravcheck.jobs import rules
from gravcheck.jobs.task import File, Gridded, grid_files
from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants
from topograv.core.grid import Grid
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.masses import as_model

BODY_COLUMNS = ("west", "east", "south", "north", "bottom", "top", "density")

_FLAT = 25e3  # metres, at which the sphere falls 50 m below a point's horizon
_POLEMOST = 80.0
_CLEAR = 1e-3  # metres above the masses


def terrain_files(terrain: Terrain, stem: str = "dem") -> dict[str, File]:
    """The DEM, and the grids of density and of dry land where there are any."""
    files = grid_files(stem, Gridded(terrain.dem, "height", "m"), "Heights of the cells, in m.")
    for name, unit, about in (
        ("density", "kg m-3", "The rock's density."),
        ("land", "1", "1 where a negative height is dry land."),
    ):
        if isinstance(grid := getattr(terrain, name), Raster):
            files[f"{name}.nc"] = File(Gridded(grid, name, unit), about)
    return files


def terrain_flags(terrain: Terrain, with_model: bool = True) -> dict[str, Any]:
    """topograv's flags for the files of :func:`terrain_files`."""
    flags = {
        "--dem": "dem.nc",
        "--density": "density.nc" if isinstance(terrain.density, Raster) else terrain.density,
        "--land": terrain.land and "land.nc",
    }
    model = {
        "--model": terrain.model,
        "--depth": terrain.depth,
        "--rock-equivalent": terrain.rock_equivalent,
    }
    return flags | model if with_model else flags


def described(masses: Terrain | Sequence[Layer], constants: Constants) -> dict[str, Any]:
    """The keys ``model``, ``masses`` and ``dem`` of ``task.json``."""
    grid = masses.dem.grid if isinstance(masses, Terrain) else masses[0].grid
    return {
        "model": masses.model if isinstance(masses, Terrain) else "layers",
        "masses": _masses(masses, constants),
        "dem": {"rows": grid.shape[0], "columns": grid.shape[1], **_edges(grid)},
    }


def bodies_of(layers: Sequence[Layer]) -> FloatArray:
    """One row a body with mass, in the order of ``BODY_COLUMNS``.

    A body whose top equals its bottom is a single layer, with a density in kg/m².
    """
    rows = [np.empty((0, len(BODY_COLUMNS)))]
    for layer in layers:
        lon, lat = layer.grid.lon_edges, layer.grid.lat_edges[:, None]
        if isinstance(layer, VolumeLayer):
            heights, present = [layer.bottom, layer.top], layer.top > layer.bottom
        else:
            heights, present = [np.array(layer.height)] * 2, np.array(True)
        sides = [lon[:-1], lon[1:], lat[:-1], lat[1:]]
        cells = np.stack(np.broadcast_arrays(*sides, *heights, layer.density), axis=-1)
        rows.append(cells[present & (layer.density != 0)])
    return np.concatenate(rows)


def limits_exceeded(
    layers: Sequence[Layer], points: Points, cap: float | None, radius: float
) -> set[str]:
    """The limits of a program that cannot attempt the field of some layers at some points."""
    tops = [layer.top if isinstance(layer, VolumeLayer) else layer.height for layer in layers]
    ground = np.fmax.reduce(
        [
            Raster(a.grid, top).highest(points.lon, points.lat)
            for a, top in zip(layers, tops, strict=True)
        ]
    )
    reach = min(cap or 180, max(_farthest(layer.grid, points) for layer in layers))
    exceeded = {
        "flat-earth": np.radians(reach) * radius > _FLAT or np.abs(points.lat).max() > _POLEMOST,
        "above-masses": (points.height < ground + _CLEAR).any(),
        "no-cap": cap is not None,
        "no-single-layers": not all(isinstance(layer, VolumeLayer) for layer in layers),
    }
    return {limit for limit, found in exceeded.items() if found}


def _farthest(grid: Grid, points: Points) -> float:
    """A bound, in degrees, on the distance from any point to any cell."""
    west, east, south, north = grid.bounds
    across = np.abs((points.lon - (west + east) / 2 + 180) % 360 - 180) + (east - west) / 2
    along = np.abs(points.lat - (south + north) / 2) + (north - south) / 2
    return float(np.hypot(across * np.cos(np.radians(points.lat)), along).max())


def _masses(masses: Terrain | Sequence[Layer], constants: Constants) -> dict[str, Any]:
    """A DEM's rule in words where that is short, and otherwise the layers themselves."""
    if not isinstance(masses, Terrain):
        return {"rule": rules.LAYERS, "layers": [_layer(layer) for layer in masses]}
    if masses.rock_equivalent or masses.model not in rules.COMPENSATION:
        return _masses(masses.layers(constants), constants)
    grid, depth = masses.dem.grid, getattr(as_model(masses.model, masses.depth), "depth", 0.0)
    if depth is None:
        airy = masses.model == "airy"
        depth = constants.crust_thickness if airy else constants.compensation_depth
    density = constants.crust_density if masses.density is None else masses.density
    return {
        "rule": rules.TOPOGRAPHY,
        "compensation": rules.COMPENSATION[masses.model],
        "depth": None if masses.model == "topography" else depth,
        "density": _values(density.on(grid) if isinstance(density, Raster) else density),
        "land": False if masses.land is None else _values(masses.land.on(grid) != 0),
    }


def _layer(layer: Layer) -> dict[str, Any]:
    keys = ("bottom", "top", "density") if isinstance(layer, VolumeLayer) else ("height", "density")
    values = {key: _values(getattr(layer, key)) for key in keys}
    return {"name": layer.name, **_edges(layer.grid), **values}


def _edges(grid: Grid) -> dict[str, list[float]]:
    return {"lon_edges": grid.lon_edges.tolist(), "lat_edges": grid.lat_edges.tolist()}


def _values(values: ArrayLike) -> Any:
    array = np.asarray(values)
    return array.flat[0].item() if (array == array.flat[0]).all() else array.tolist()
