"""Kadlec's (2011) four parts: a Bouguer body and a terrain effect, for each of the two surfaces.

RTM = bouguer + terrain − mean_bouguer − mean_terrain (eqs. 3.5, 3.23, 3.33, 3.45, 3.55, 3.67).
Each body reaches from sea level to its surface's height at the station, and ends at the same
distance as its terrain effect. All four are evaluated at the station.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from topograv.bodies.axial import AxialField, filled
from topograv.bodies.cap import cap_field, simplified_cap_field
from topograv.bodies.plate import plate_field
from topograv.core.arrays import FloatArray
from topograv.core.fields import FIELDS, V_EE, V_NN, V_U, V_UU, V
from topograv.core.grid import Grid
from topograv.core.method import Method, Settings, ignore_progress
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.masses.stations import Stations
from topograv.masses.terrain import Topography, blocks
from topograv.reductions.rtm.residual import Residual

PARTS = {
    "bouguer": "Bouguer body",
    "terrain": "terrain effect",
    "mean_bouguer": "Bouguer body of the mean surface",
    "mean_terrain": "terrain effect of the mean surface",
}

BODIES: dict[str, Callable[..., AxialField]] = {
    "spherical": cap_field,
    "spherical-simplified": simplified_cap_field,
    "planar": plate_field,
}
"""The Bouguer body of each four-part form."""


def four_parts(
    residual: Residual, stations: Stations, form: str, method: Method, settings: Settings
) -> dict[str, FloatArray]:
    """Each part's ten fields in SI units, without the rock added in the stations' own cells."""
    points, found = stations.points, {}
    for prefix, surface in (("", residual.topography.bedrock), ("mean_", residual.mean)):
        level = np.nan_to_num(Raster(residual.grid, surface).highest(points.lon, points.lat))
        if not prefix:
            level = np.where(stations.reset, points.height, level)
        found[f"{prefix}bouguer"] = _bouguer_body(residual, points, level, form, settings)
        if form == "planar":
            terrain = _planar_terrain(residual, surface, points, level, method, settings)
        else:
            terrain = method(residual.topography.between(0.0, surface), points, settings)
            terrain -= _bouguer_body(residual, points, level, "spherical", settings)
        found[f"{prefix}terrain"] = terrain
    return found


def _bouguer_body(
    residual: Residual, points: Points, level: FloatArray, form: str, settings: Settings
) -> FloatArray:
    """The limited plate or cap of the material under each point. Below sea level it is missing."""
    constants, cap = settings.constants, settings.cap
    assert cap is not None
    cell = residual.grid.locate(points.lon, points.lat)
    density = residual.topography.density[cell] - np.where(level < 0, residual.water[cell], 0)
    size = math.radians(cap) * constants.radius if form == "planar" else cap
    field = BODIES[form](points.height, 0, level, size, density=density, constants=constants)
    trace = -4 * np.pi * constants.G * density * filled(points.height, 0 * level, level)
    fields = np.zeros((len(points), len(FIELDS)))
    fields[:, [V, V_U, V_UU]] = np.transpose(field)
    fields[:, V_NN] = fields[:, V_EE] = (trace - field.v_uu) / 2
    return fields


def _planar_terrain(
    residual: Residual,
    surface: FloatArray,
    points: Points,
    level: FloatArray,
    prisms: Method,
    settings: Settings,
) -> FloatArray:
    """The prisms between each point's own level and a surface (Kadlec 2011, eqs. 3.7 and 3.9)."""
    assert settings.cap is not None
    fields = np.zeros((len(points), len(FIELDS)))
    quiet = replace(settings, threads=1, advance=ignore_progress)
    for index in range(len(points)):
        rows, columns = _within(residual.grid, points.lon[index], points.lat[index], settings.cap)
        if rows.stop > rows.start and columns.stop > columns.start:
            layers = _window(residual, rows, columns).between(level[index], surface[rows, columns])
            fields[index] = prisms(layers, points[index : index + 1], quiet)[0]
        settings.advance(1)
    return fields


def _window(residual: Residual, rows: slice, columns: slice) -> Topography:
    """Some rows and columns of the masses."""
    masses, cells = residual.topography, (rows, columns)
    dem = Raster(masses.grid, masses.bedrock, masses.covered).window(*cells)
    wet = residual.water[cells] > 0
    return blocks(dem, masses.density[cells], wet, masses.constants, masses.earth)


def _within(grid: Grid, lon: float, lat: float, cap: float) -> tuple[slice, slice]:
    """Rows and columns that hold every cell whose centre lies in a cap."""
    narrowest = math.cos(math.radians(min(abs(lat) + cap, 90)))
    near = (
        np.abs(grid.lat - lat) <= cap,
        np.abs((grid.lon - lon + 180) % 360 - 180) * narrowest <= cap,
    )
    rows, columns = (
        slice(i[0], i[-1] + 1) if i.size else slice(0, 0) for i in map(np.flatnonzero, near)
    )
    return rows, columns
