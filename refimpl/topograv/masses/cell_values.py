"""Heights, densities and masks as users give them, checked and put on a DEM's cells."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.constants import Constants
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.raster import Raster, RasterLike, as_raster, is_grid
from topograv.core.volumes import polynomial_at
from topograv.io.voids import VOID_CODES

CellValues: TypeAlias = "ArrayLike | RasterLike"
"""A number, an array of the DEM's shape (south row first), or a grid that covers the DEM."""

_LIGHTEST_ROCK = 25.0  # kg/m³; anything lighter was given in g/cm³


def on_cells(
    values: CellValues,
    grid: Grid,
    name: str,
    needed: BoolArray | None = None,
    elsewhere: float = 0.0,
) -> FloatArray:
    """One value for each cell of a grid.

    Args:
        values: A number, an array of the grid's shape, or another grid, which is sampled at
            the cells' centres.
        grid: The cells.
        name: What messages call the values.
        needed: The cells that must have a value, if not all.
        elsewhere: What the others get where another grid has none.

    Returns:
        An array of the grid's shape.

    Raises:
        InputError: If a cell that needs a value has none.
    """
    if not is_grid(values):
        return grid.per_cell(values, name)  # type: ignore[arg-type]
    raster = as_raster(values, name)
    if raster.covered is not None:
        raster = Raster(raster.grid, np.where(raster.covered, raster.values, np.nan))
    sampled = raster.on(grid)
    if needed is not None:
        sampled = np.where(needed | ~np.isnan(sampled), sampled, elsewhere)
    if (missing := np.isnan(sampled)).any():
        raise InputError(f"{name} has no value for the DEM's {grid.describe_cells(missing)}")
    return grid.per_cell(sampled, name)


def checked_heights(dem: RasterLike, constants: Constants) -> Raster:
    """A DEM in metres that has no void, or an :class:`InputError` that says where one is."""
    raster = as_raster(dem)
    grid, height = raster.grid, raster.grid.per_cell(raster.values, "the DEM")
    void = np.isin(height, VOID_CODES) | (np.abs(height) > constants.radius)
    if void.any():
        raise InputError(f"the DEM has a void ({height[void][0]:g}) in {grid.describe_cells(void)}")
    return raster


def rock_density(density: "CellValues | None", dem: Raster, constants: Constants) -> FloatArray:
    """The density in kg/m³ of each cell's rock at height 0, or an :class:`InputError`."""
    grid = dem.grid
    if density is None:
        return grid.per_cell(constants.crust_density, "the density")
    if isinstance(density, int | float) and not 0 < density < np.inf:
        raise InputError(f"the density must be a positive number, not {density:g}")
    rock = on_cells(density, grid, "the density", dem.covered, constants.crust_density)
    given = rock if dem.covered is None or not dem.covered.any() else rock[dem.covered]
    if given.max() < _LIGHTEST_ROCK and given.min() > 0:
        raise InputError(f"a density of {given.max():g} looks like g/cm³; give it in kg/m³")
    if (bad := rock <= 0).any():
        raise InputError(f"the density is not positive in {grid.describe_cells(bad)}")
    return rock


def check_gradient(
    grid: Grid, rock: FloatArray, gradient: tuple[float, ...], bedrock: FloatArray
) -> None:
    """Raise an :class:`InputError` if a gradient leaves the top of the rock no density."""
    if gradient and (bad := polynomial_at((rock, *gradient), bedrock) <= 0).any():
        raise InputError(
            f"with this gradient the rock's density is not positive at {bedrock[bad][0]:g} m, in "
            f"{grid.describe_cells(bad)}; B is in kg/m³ per metre, not per kilometre"
        )
