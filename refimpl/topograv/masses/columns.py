"""Topographic masses: what differs from a sphere of crust with nothing above it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError, warn
from topograv.core.grid import Grid, describe_extent
from topograv.core.layers import VolumeLayer, height_for_volume
from topograv.core.raster import Raster, RasterLike, as_raster, is_grid
from topograv.io.voids import VOID_CODES

CellValues: TypeAlias = "ArrayLike | RasterLike"
"""A number, an array of the DEM's shape (south row first), or a grid that covers the DEM."""

_LIGHTEST_ROCK = 25.0  # kg/m³; anything lighter was given in g/cm³


class Stratum(NamedTuple):
    """A material that lies on the bedrock: ice, water or sediment.

    It reaches from the stratum above it, or from the surface, down to the height ``base``.
    """

    base: CellValues
    density: CellValues
    name: str = "stratum"


@dataclass(frozen=True, eq=False)
class Topography:
    """The topographic masses on a grid, as :func:`topography` and :func:`layered` make them.

    Attributes:
        layers: The masses. Below height 0 their density is the contrast against rock.
        surface: The height one stands at: of the ground, the ice or the water.
        bedrock: The height of the rock's top.
        density: The density of the rock.
    """

    grid: Grid
    layers: tuple[VolumeLayer, ...]
    surface: FloatArray
    bedrock: FloatArray
    density: FloatArray
    constants: Constants

    @property
    def sea(self) -> BoolArray:
        """The cells whose rock lies below sea level, under something that reaches up to it."""
        return (self.bedrock < 0) & (self.surface == 0)

    def column_mass(self) -> FloatArray:
        """Each column's mass in kg per steradian (Makhloof 2007, eq. 3.1)."""
        radius = self.constants.radius
        return sum((layer.column_mass(radius) for layer in self.layers), np.zeros(self.grid.shape))

    def planar_load(self) -> FloatArray:
        """Each column's mass in kg/m² on a flat Earth (Makhloof 2007, eq. 3.19)."""
        loads = (layer.density * (layer.top - layer.bottom) for layer in self.layers)
        return sum(loads, np.zeros(self.grid.shape))

    def equivalent_height(self, form: str = "spherical") -> FloatArray:
        """The height of rock with each column's mass (Makhloof 2007, eqs. 3.17 and 3.25)."""
        require_choice(form, ("spherical", "planar"), "form")
        if form == "planar":
            height = self.planar_load() / self.density
        else:
            volume = self.column_mass() / self.density
            height = height_for_volume(0.0, volume, self.constants.radius)
        # Bare rock keeps its height to the last bit, so that a point on it stays on it.
        return np.where(self.surface == self.bedrock, self.bedrock, height)

    def rock_equivalent(self, form: str = "spherical") -> "Topography":
        """The same masses, with water, ice and sediment compressed into rock."""
        height = self.equivalent_height(form)
        rock = VolumeLayer.between(self.grid, 0.0, height, self.density, "topography")
        return replace(self, layers=(rock,), bedrock=height)

    def ground(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """The height of the surface at some places; on a cell's edge, the higher side's."""
        height = Raster(self.grid, self.surface).highest(lon, lat)
        if outside := int(np.isnan(height).sum()):
            warn(f"{outside} of the surface points lie outside the DEM and were put at height 0")
        return np.nan_to_num(height)


def topography(
    dem: RasterLike,
    *,
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> Topography:
    """Rock above sea level, and rock replaced by water or by air below it.

    Args:
        dem: Heights in metres, each the flat top of its cell.
        density: The rock's density in kg/m³. The default is the crust's.
        land: True or nonzero where a negative height is dry land instead of sea floor.
        constants: The radius and the default densities.
    """
    grid, height = _heights(dem, constants)
    rock = _rock_density(density, grid, constants)
    sea = height < 0
    if land is not None:
        sea &= on_cells(land, grid, "the land mask") == 0
    contrast = np.where(height >= 0, rock, np.where(sea, constants.water_density, 0) - rock)
    layer = VolumeLayer(grid, np.minimum(height, 0), np.maximum(height, 0), contrast, "topography")
    return Topography(grid, (layer,), np.where(sea, 0, height), height, rock, constants)


def layered(
    surface: RasterLike,
    strata: Sequence[Stratum],
    *,
    density: "CellValues | None" = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> Topography:
    """Columns of several materials on rock (Makhloof 2007, eqs. 3.1 and 3.2).

    Args:
        surface: The height of the top of everything. A negative one has air above it.
        strata: The materials from the top down. Each may be absent from any cell, where its
            base equals its top. The sea is a stratum like any other.
        density: The density of the rock under the last stratum.
        constants: The radius and the default densities.
    """
    grid, ground = _heights(surface, constants)
    rock = _rock_density(density, grid, constants)
    layers = [VolumeLayer(grid, np.minimum(ground, 0), 0.0, -rock, "air below sea level")]
    top = ground
    for stratum in strata:
        name = stratum.name
        base = on_cells(stratum.base, grid, f"the base of the {name}")
        own = on_cells(stratum.density, grid, f"the density of the {name}")
        if (inverted := base > top).any():
            raise InputError(
                f"the base of the {name} lies above its top in {grid.describe_cells(inverted)}"
            )
        layers.append(VolumeLayer(grid, np.maximum(base, 0), np.maximum(top, 0), own, name))
        layers.append(VolumeLayer(grid, np.minimum(base, 0), np.minimum(top, 0), own - rock, name))
        top = base
    layers.append(VolumeLayer(grid, 0.0, np.maximum(top, 0), rock, "topography"))
    present = tuple(layer for layer in layers if (layer.top > layer.bottom).any())
    return Topography(grid, present, ground, top, rock, constants)


def as_topography(
    dem: "RasterLike | Topography",
    density: "CellValues | None",
    land: "CellValues | None",
    rock_equivalent: bool,
    constants: Constants,
) -> Topography:
    """The masses of a DEM, or masses that were built already."""
    if not isinstance(dem, Topography):
        dem = topography(dem, density=density, land=land, constants=constants)
    elif density is not None or land is not None:
        raise InputError("a Topography has its own density and land mask; do not give them again")
    elif replace(dem.constants, normal_gravity=None) != replace(constants, normal_gravity=None):
        raise InputError("the Topography was built with other constants; pass the same ones")
    return dem.rock_equivalent() if rock_equivalent else dem


def describe_masses(*parts: Topography) -> dict[str, str]:
    """The extent of each DEM and the range of the densities, for a result's settings."""
    low = min(part.density.min() for part in parts)
    high = max(part.density.max() for part in parts)
    return {
        "dem_extent": " ".join(describe_extent(part.grid) for part in parts),
        "density": f"{low:g}" if low == high else f"{low:g} to {high:g}",
    }


def on_cells(values: CellValues, grid: Grid, name: str) -> FloatArray:
    """One value for each cell of a grid. Another grid is sampled at the cells' centres."""
    if not is_grid(values):
        return grid.per_cell(values, name)  # type: ignore[arg-type]
    sampled = as_raster(values, name).on(grid)
    if (missing := np.isnan(sampled)).any():
        raise InputError(f"{name} has no value for the DEM's {grid.describe_cells(missing)}")
    return grid.per_cell(sampled, name)


def _heights(dem: RasterLike, constants: Constants) -> tuple[Grid, FloatArray]:
    raster = as_raster(dem)
    grid, height = raster.grid, raster.grid.per_cell(raster.values, "the DEM")
    void = np.isin(height, VOID_CODES) | (np.abs(height) > constants.radius)
    if void.any():
        raise InputError(f"the DEM has a void ({height[void][0]:g}) in {grid.describe_cells(void)}")
    return grid, height


def _rock_density(density: "CellValues | None", grid: Grid, constants: Constants) -> FloatArray:
    if density is None:
        return grid.per_cell(constants.crust_density, "the density")
    if isinstance(density, int | float) and not 0 < density < np.inf:
        raise InputError(f"the density must be a positive number, not {density:g}")
    rock = on_cells(density, grid, "the density")
    if rock.max() < _LIGHTEST_ROCK and rock.min() > 0:
        raise InputError(f"a density of {rock.max():g} looks like g/cm³; give it in kg/m³")
    if (bad := rock <= 0).any():
        raise InputError(f"the density is not positive in {grid.describe_cells(bad)}")
    return rock
