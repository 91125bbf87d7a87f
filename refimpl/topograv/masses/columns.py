"""From a DEM, and what lies on its rock, to the topographic masses."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import PLAIN, Earth, Gradient
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError
from topograv.core.grid import describe_extent
from topograv.core.layers import VolumeLayer
from topograv.core.raster import RasterLike
from topograv.masses.cell_values import CellValues as CellValues
from topograv.masses.cell_values import check_gradient, checked_heights, rock_density
from topograv.masses.cell_values import on_cells as on_cells
from topograv.masses.relief import Relief
from topograv.masses.terrain import Topography as Topography
from topograv.masses.terrain import blocks


class Stratum(NamedTuple):
    """A material that lies on the bedrock: ice, water or sediment.

    Attributes:
        base: The height in metres down to which it reaches, from the stratum above it or from
            the surface.
        density: In kg/m³, at height 0.
        name: What messages call it.
        density_gradient: (B, C, ...), which add B h + C h² + ... at the height h in metres.
    """

    base: CellValues
    density: CellValues
    name: str = "stratum"
    density_gradient: Gradient = ()


def topography(
    dem: RasterLike,
    *,
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    constants: Constants = DEFAULT_CONSTANTS,
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    ground: str = "blocks",
    density_gradient: Gradient = (),
) -> Topography:
    """Rock above sea level, and rock replaced by water or by air below it.

    Args:
        dem: Heights in metres.
        density: The rock's density in kg/m³ at height 0. The default is the crust's.
        land: True or nonzero where a negative height is dry land instead of sea floor.
        constants: The radius and the default densities.
        geometry: ``spherical`` or ``ellipsoidal``.
        ellipsoid: ``GRS80``, which None means too, or ``WGS84``.
        ground: ``blocks``, ``bilinear`` or ``smooth``.
        density_gradient: B or (B, C, ...), which add B h + C h² + ... to the rock's density at
            the height h in metres. :class:`Earth` says more about the last four.

    Returns:
        The masses.

    Raises:
        InputError: If the DEM has a void, or a density is not positive or misses a cell.

    Examples:
        >>> from topograv import Grid, Raster
        >>> dem = Raster(Grid.regular(0, 2, 0, 1, (1, 2)), [[100, 300]])
        >>> topography(dem, ground="bilinear").ground([0.25, 1.25], 0.5)
        array([100., 250.])
    """
    earth = Earth(geometry, ellipsoid, ground, density_gradient)
    raster = checked_heights(dem, constants)
    grid, rock = raster.grid, rock_density(density, raster, constants)
    check_gradient(grid, rock, earth.density_gradient, raster.values)
    wet = np.broadcast_to(True, grid.shape)
    if land is not None:
        wet = on_cells(land, grid, "the land mask", raster.covered) == 0
    masses = blocks(raster, rock, wet, constants, earth)
    return masses if ground == "blocks" else masses.under(Relief.of(raster, ground, rock, wet))


def layered(
    surface: RasterLike,
    strata: Sequence[Stratum],
    *,
    density: "CellValues | None" = None,
    constants: Constants = DEFAULT_CONSTANTS,
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    density_gradient: Gradient = (),
) -> Topography:
    """Flat-topped columns of several materials on rock (Makhloof 2007, eqs. 3.1 and 3.2).

    Args:
        surface: The height in metres of the top of everything. A negative one has air above it.
        strata: The materials from the top down. Each may be absent from any cell, where its
            base equals its top. The sea is a stratum like any other.
        density: The density in kg/m³ of the rock under the last stratum.
        constants: The radius and the default densities.
        geometry: As for :func:`topography`.
        ellipsoid: Likewise.
        density_gradient: Likewise, for the rock.

    Returns:
        The masses.

    Raises:
        InputError: If a stratum's base lies above its top, or a value is missing.
    """
    earth = Earth(geometry, ellipsoid, "blocks", density_gradient)
    raster = checked_heights(surface, constants)
    grid, ground, covered = raster.grid, raster.values, raster.covered
    rock: list = [rock_density(density, raster, constants), *earth.density_gradient]

    def layer(bottom: ArrayLike, top: ArrayLike, own: list, less: list, name: str) -> VolumeLayer:
        count = max(len(own), len(less))
        padded = ([*terms, *[0.0] * (count - len(terms))] for terms in (own, less))
        first, *rest = (a - b for a, b in zip(*padded, strict=True))
        figure = earth.figure
        return VolumeLayer(grid, bottom, top, first, name, density_gradient=rest, ellipsoid=figure)

    layers, top = [layer(np.minimum(ground, 0), 0.0, [], rock, "air below sea level")], ground
    for stratum in strata:
        name = stratum.name
        base = on_cells(stratum.base, grid, f"the base of the {name}", covered)
        base = base if covered is None else np.where(covered, base, 0.0)
        own = [on_cells(stratum.density, grid, f"the density of the {name}", covered)]
        terms = [*own, *Earth(density_gradient=stratum.density_gradient).density_gradient]
        if (inverted := base > top).any():
            raise InputError(
                f"the base of the {name} lies above its top in {grid.describe_cells(inverted)}"
            )
        layers.append(layer(np.maximum(base, 0), np.maximum(top, 0), terms, [], name))
        layers.append(layer(np.minimum(base, 0), np.minimum(top, 0), terms, rock, name))
        top = base
    check_gradient(grid, rock[0], earth.density_gradient, top)
    layers.append(layer(0.0, np.maximum(top, 0), rock, [], "topography"))
    present = tuple(layer for layer in layers if (layer.top > layer.bottom).any())
    return Topography(grid, present, ground, top, rock[0], constants, earth, covered)


def as_topography(
    dem: "RasterLike | Topography",
    density: "CellValues | None",
    land: "CellValues | None",
    rock_equivalent: bool,
    constants: Constants,
    earth: Earth = PLAIN,
) -> Topography:
    """The masses of a DEM, or masses that were built already.

    Those keep their own ``earth``. The arguments are those of :func:`topograv.effect`.

    Raises:
        InputError: If built masses come with arguments that they were not built with.
    """
    if not isinstance(dem, Topography):
        dem = topography(dem, density=density, land=land, constants=constants, **earth.keywords())
    elif density is not None or land is not None:
        raise InputError("a Topography has its own density and land mask; do not give them again")
    elif replace(dem.constants, normal_gravity=None) != replace(constants, normal_gravity=None):
        raise InputError("the Topography was built with other constants; pass the same ones")
    elif other := earth.describe().items() - dem.earth.describe().items():
        key, value = min(other)
        raise InputError(f"the Topography was not built with the {key} {value}; build it so")
    return dem.rock_equivalent() if rock_equivalent else dem


def describe_masses(*parts: Topography) -> dict[str, str]:
    """The extent of each DEM, the range of the densities and the ``earth``, as settings."""
    low = min(part.density.min() for part in parts)
    high = max(part.density.max() for part in parts)
    return {
        "dem_extent": " ".join(describe_extent(part.grid) for part in parts),
        "density": f"{low:g}" if low == high else f"{low:g} to {high:g}",
    } | parts[0].earth.describe()
