"""A terrain in a task: its files, its rule in words, its flags, and what it asks of a program."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.catalogue.terrain import RealTerrain, Terrain
from gravcheck.jobs import real_rules, rules
from gravcheck.jobs.task import File, Gridded, Unsupported, grid_files
from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.masses import as_model

BODY_COLUMNS = ("west", "east", "south", "north", "bottom", "top", "density")

_LIMIT_OF = {"ellipsoid": "sphere", "sloped": "blocks", "graded": "no-graded-density"}
_FLAT = 25e3  # metres, at which the sphere falls 50 m below a point's horizon
_POLEMOST = 80.0
_CLEAR = 1e-3  # metres above the masses


def terrain_files(terrain: Terrain, stem: str = "dem") -> dict[str, File]:
    """The DEM, and the grids of density and of dry land where there are any."""
    files = grid_files(stem, Gridded(terrain.dem, "height", "m"), "Heights of the cells, in m.")
    for name, dem in _finer(terrain).items():
        files |= grid_files(name, Gridded(dem, "height", "m"), "A finer DEM, nested in the first.")
    for name, unit, about in (
        ("density", "kg m-3", "The rock's density."),
        ("land", "1", "1 where a negative height is dry land."),
    ):
        if isinstance(grid := getattr(terrain, name), Raster):
            files[f"{name}.nc"] = File(Gridded(grid, name, unit), about)
    return files


def terrain_flags(terrain: Terrain, with_model: bool = True) -> dict[str, Any]:
    """topograv's flags for the files of :func:`terrain_files`."""
    flags: dict[str, Any] = {
        "--dem": "dem.nc",
        "--density": "density.nc" if isinstance(terrain.density, Raster) else terrain.density,
        "--land": terrain.land and "land.nc",
    }
    if isinstance(terrain, RealTerrain):
        flags |= {
            "--dem": [f"{name}.nc" for name in (*_finer(terrain), "dem")],
            "--geometry": terrain.geometry,
            "--ellipsoid": terrain.ellipsoid,
            "--ground": terrain.ground,
            "--density-gradient": ",".join(map(repr, terrain.density_gradient)) or None,
        }
    model = {
        "--model": terrain.model,
        "--depth": terrain.depth,
        "--rock-equivalent": terrain.rock_equivalent,
    }
    return flags | model if with_model else flags


def conventions_of(masses: Terrain | Sequence[Layer]) -> dict[str, str]:
    """The rules in words for points among some masses."""
    if not isinstance(masses, RealTerrain):
        return rules.CONVENTIONS
    figure = real_rules.ELLIPSOID if masses.geometry == "ellipsoidal" else {}
    return rules.CONVENTIONS | figure | {"cells": real_rules.CELLS}


def described(masses: Terrain | Sequence[Layer], constants: Constants) -> dict[str, Any]:
    """The keys of ``task.json`` that say what the masses are."""
    grid = masses.dem.grid if isinstance(masses, Terrain) else masses[0].grid
    real = masses if isinstance(masses, RealTerrain) else RealTerrain
    return {
        "geometry": real.geometry,
        "ground": real.ground,
        "model": masses.model if isinstance(masses, Terrain) else "layers",
        "masses": _masses(masses, constants),
        "dem": {"rows": grid.shape[0], "columns": grid.shape[1], **_edges(grid)},
    }


def bodies_of(layers: Sequence[Layer]) -> FloatArray:
    """One row a body with mass, in the order of ``BODY_COLUMNS``.

    A body whose top equals its bottom is a single layer, with a density in kg/m².
    """
    if traits := _traits(layers):
        raise Unsupported(f"even blocks on a sphere cannot say these masses ({', '.join(traits)})")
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
    return {limit for limit, found in exceeded.items() if found} | set(_traits(layers).values())


def _traits(layers: Sequence[Layer]) -> dict[str, str]:
    """Those that some layers have, each with the limit that it exceeds."""
    return {trait: _LIMIT_OF[trait] for layer in layers for trait in sorted(layer.traits)}


def _finer(terrain: Terrain) -> dict[str, Raster]:
    finer = terrain.finer if isinstance(terrain, RealTerrain) else ()
    return {f"finer{number}": dem for number, dem in enumerate(finer, 1)}


def _farthest(grid: Grid, points: Points) -> float:
    """A bound, in degrees, on the distance from any point to any cell."""
    west, east, south, north = grid.bounds
    across = np.abs((points.lon - (west + east) / 2 + 180) % 360 - 180) + (east - west) / 2
    along = np.abs(points.lat - (south + north) / 2) + (north - south) / 2
    return float(np.hypot(across * np.cos(np.radians(points.lat)), along).max())


def _masses(masses: Terrain | Sequence[Layer], constants: Constants) -> dict[str, Any]:
    """A DEM's rule in words where that is short, and otherwise the layers themselves."""
    if not isinstance(masses, Terrain):
        if traits := _traits(masses):
            raise InputError(f"layers cannot be exported ({', '.join(traits)}); pose a RealTerrain")
        return {"rule": rules.LAYERS, "layers": [_layer(layer) for layer in masses]}
    real = isinstance(masses, RealTerrain)
    if not real and (masses.rock_equivalent or masses.model not in rules.COMPENSATION):
        return _masses(masses.layers(constants), constants)
    grid, depth = masses.dem.grid, getattr(as_model(masses.model, masses.depth), "depth", 0.0)
    if depth is None:
        airy = masses.model != "pratt"
        depth = constants.crust_thickness if airy else constants.compensation_depth
    density = constants.crust_density if masses.density is None else masses.density
    words = {"rule": rules.TOPOGRAPHY, "compensation": rules.COMPENSATION.get(masses.model)}
    return (_real_masses(masses, constants) if isinstance(masses, RealTerrain) else words) | {
        "depth": None if masses.model in ("topography", "airy-pratt") else depth,
        "density": _values(density.on(grid) if isinstance(density, Raster) else density),
        "land": False if masses.land is None else _values(masses.land.on(grid) != 0),
    }


def _real_masses(terrain: RealTerrain, constants: Constants) -> dict[str, Any]:
    figure, compressed = terrain.figure(constants), terrain.rock_equivalent
    found: dict[str, Any] = {
        "ground": real_rules.GROUNDS[terrain.ground],
        "nest": real_rules.NEST if terrain.finer else None,
        "rule": real_rules.TOPOGRAPHY,
        "columns": real_rules.COLUMNS + (f" {real_rules.ROCK_EQUIVALENT}" if compressed else ""),
        "compensation": real_rules.COMPENSATION[terrain.model],
        "semi_major_axis": figure.axis,
        "flattening": figure.flattening,
        "density_gradient": list(terrain.density_gradient),
    }
    if terrain.model == "vening-meinesz":
        found["layers"] = [_layer(terrain.layers(constants)[-1])]
    return found


def _layer(layer: Layer) -> dict[str, Any]:
    keys = ("bottom", "top", "density") if isinstance(layer, VolumeLayer) else ("height", "density")
    values = {key: _values(getattr(layer, key)) for key in keys}
    return {"name": layer.name, **_edges(layer.grid), **values}


def _edges(grid: Grid) -> dict[str, list[float]]:
    return {"lon_edges": grid.lon_edges.tolist(), "lat_edges": grid.lat_edges.tolist()}


def _values(values: ArrayLike) -> Any:
    array = np.asarray(values)
    return array.flat[0].item() if (array == array.flat[0]).all() else array.tolist()
