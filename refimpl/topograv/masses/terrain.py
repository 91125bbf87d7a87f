"""Topographic masses: what differs from a sphere, or an ellipsoid, of crust with nothing above."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import BoolArray, FloatArray, Numbers
from topograv.core.choices import require_choice
from topograv.core.constants import Constants
from topograv.core.earth import PLAIN, Earth
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import warn
from topograv.core.grid import Grid
from topograv.core.ground import shaped
from topograv.core.layers import Layer, VolumeLayer
from topograv.core.patches import Patches, evaluate
from topograv.core.raster import Raster
from topograv.core.volumes import Taper, planar_mass, polynomial_at
from topograv.masses.lifting import lift
from topograv.masses.relief import Relief

SIDES = tuple(itertools.product((True, False), repeat=2))
"""The four ways, east or not and north or not, to settle a place that lies on a cell's edge."""

_TALLEST_ROW = 0.1  # degrees


@dataclass(frozen=True, eq=False)
class Topography:
    """The topographic masses on a grid, as :func:`topography` and :func:`layered` make them.

    Attributes:
        grid: The DEM's cells. Under sloping ground the layers may have others.
        layers: The masses. Below height 0 their density is the contrast against rock.
        surface: For each cell, the height in metres of the ground, the ice or the water.
        bedrock: For each cell, the height in metres of the rock's top.
        density: For each cell, the density of the rock at height 0, in kg/m³.
        constants: The radius and the default densities.
        earth: The figure, the shape of the ground and the density's gradient.
        covered: The cells that the DEM has data for, if not all. The others have no mass.
        wet: The cells in which a negative height is sea floor.
        relief: The sloping ground, or None for blocks.
    """

    grid: Grid
    layers: tuple[VolumeLayer, ...]
    surface: FloatArray
    bedrock: FloatArray
    density: FloatArray
    constants: Constants
    earth: Earth = PLAIN
    covered: BoolArray | None = None
    wet: "BoolArray | bool" = True
    relief: Relief | None = None

    @property
    def sea(self) -> BoolArray:
        """The cells whose rock lies below sea level, under something that reaches up to it."""
        return (self.bedrock < 0) & (self.surface == 0)

    @property
    def taper(self) -> Taper:
        """How the cells' columns widen upward."""
        return Taper.of(self.grid, self.earth.figure, self.constants.radius)

    def density_at(self, row: Numbers, column: Numbers, height: Numbers) -> FloatArray:
        """The density in kg/m³ of some cells' rock, at heights in metres."""
        return polynomial_at((self.density[row, column], *self.earth.density_gradient), height)

    def column_mass(self) -> FloatArray:
        """Each column's mass in kg per steradian (Makhloof 2007, eq. 3.1)."""
        return self._by_cell(lambda layer: layer.column_mass(self.constants.radius))

    def planar_load(self) -> FloatArray:
        """Each column's mass in kg/m² on a flat Earth (Makhloof 2007, eq. 3.19)."""
        return self._by_cell(VolumeLayer.planar_load)

    def _by_cell(self, amount: Callable[[VolumeLayer], FloatArray]) -> FloatArray:
        if self.relief is None:
            return sum(map(amount, self.layers), np.zeros(self.grid.shape))
        grid = self.relief.grid.cut_by(self.grid)
        total = sum(map(amount, self.under(self.relief.on(grid)).layers)) * grid.solid_angles()
        rows = np.searchsorted(grid.lat, self.grid.lat_edges[:-1])
        columns = np.searchsorted(grid.lon, self.grid.lon_edges[:-1])
        total = np.add.reduceat(np.add.reduceat(total, rows), columns, axis=1)
        return total / self.grid.solid_angles()

    def equivalent_height(self, form: str = "spherical") -> FloatArray:
        """The height of rock with each column's mass (Makhloof 2007, eqs. 3.17 and 3.25).

        Args:
            form: ``spherical`` conserves mass, on the ellipsoid too; ``planar`` conserves
                density times thickness.

        Returns:
            Metres, for each cell.

        Raises:
            InputError: If the form is unknown.
        """
        require_choice(form, ("spherical", "planar"), "form")
        planar, taper = form == "planar", self.taper
        mass = self.planar_load() if planar else self.column_mass()
        height = mass / self.density if planar else taper.height_for(mass / self.density)
        rock: tuple[Numbers, ...] = (self.density, *self.earth.density_gradient)
        for _ in range(8 if len(rock) > 1 else 0):  # Newton's method
            excess = (planar_mass if planar else taper.mass)(0.0, height, rock) - mass
            height -= excess / (polynomial_at(rock, height) * (1 if planar else taper.area(height)))
        # Bare rock keeps its height to the last bit, so that a point on it stays on it.
        return np.where((self.surface == self.bedrock) & (not self.relief), self.bedrock, height)

    def rock_equivalent(self, form: str = "spherical") -> "Topography":
        """The same masses, with water, ice and sediment compressed into rock.

        ``form`` is as for :meth:`equivalent_height`.
        """
        height = self.equivalent_height(form)
        if self.relief is not None:
            return replace(self.under(replace(self.relief, compressed=form)), bedrock=height)
        rock = VolumeLayer.between(self.grid, 0.0, height, self.density, "topography", **self._rock)
        return replace(self, layers=(rock,), bedrock=height)

    @property
    def _rock(self) -> dict[str, Any]:
        return {"density_gradient": self.earth.density_gradient, "ellipsoid": self.earth.figure}

    def under(self, relief: Relief) -> "Topography":
        """These cells, with the masses under some sloping ground."""
        sloped = replace(self, relief=relief)
        if relief.compressed:
            layers: Sequence[Any] = sloped.pointwise(lambda columns: columns.layers)
        else:
            layers = sloped.between(Patches.level(relief.grid, 0.0), relief.ground, "topography")
        return replace(sloped, layers=tuple(layers))

    def pointwise(self, rule: Callable[["Topography"], Sequence[Layer]]) -> list[Layer]:
        """The layers that a rule for blocks makes, with every vertical a block of its own."""
        if (relief := self.relief) is None:
            return list(rule(self))
        if self.earth.figure is not None:  # a rule sees one taper a row, so the rows must be narrow
            relief = relief.on(relief.grid.no_taller_than(_TALLEST_ROW))

        def on_blocks(heights: FloatArray, figure: Ellipsoid | None) -> Sequence[Layer]:
            earth = Earth(self.earth.geometry, figure, "blocks", self.earth.density_gradient)
            dem = Raster(relief.grid, heights)
            columns = blocks(dem, relief.density, relief.wet, self.constants, earth)
            return rule(
                columns.rock_equivalent(relief.compressed) if relief.compressed else columns
            )

        on_blocks(
            evaluate(relief.ground.control, 0.5, 0.5), self.earth.figure
        )  # for the rule's warnings
        trials = 6 + len(self.earth.density_gradient) // 2
        return lift(relief.ground, on_blocks, self.earth.figure, trials)

    def between(
        self, start: "ArrayLike | Patches", end: "ArrayLike | Patches", name: str = "terrain"
    ) -> list[VolumeLayer]:
        """What is added when the top of the rock goes from one surface to another.

        Above sea level rock takes the place of air, and below it that of water.

        Args:
            start: Heights in metres on the DEM's cells, which are shaped as the ground is.
            end: Likewise. Under sloping ground either may be :class:`Patches`.
            name: What messages call the layers.

        Returns:
            The layers, which are negative where the rock is lowered.
        """
        water, grid = self.constants.water_density, self.grid
        if self.relief is not None:
            first, last = (
                s if isinstance(s, Patches) else self.shaped(grid.per_cell(s, f"the {name}"))
                for s in (start, end)
            )
            return self.relief.between(first, last, self.earth, water, name)
        faces = np.array([grid.per_cell(s, f"the {name}") for s in (start, end)])  # type: ignore[arg-type]
        if self.covered is not None:
            faces = faces * self.covered
        parts = [(np.maximum(faces, 0), self.density, name)]
        if faces.min() < 0:
            parts.append((np.minimum(faces, 0), self.density - water * self.wet, f"sunken {name}"))
        return [VolumeLayer.between(grid, a, b, rho, n, **self._rock) for (a, b), rho, n in parts]

    def shaped(self, heights: FloatArray) -> Patches:
        """Other heights in metres on the DEM's cells, shaped as its ground is."""
        surface = shaped(self.grid, heights, self.earth.ground, self.covered)
        nothing = np.zeros(surface.grid.shape, bool)
        return Relief(surface, 1.0 * nothing, nothing).only(self.grid, self.covered).ground

    def heights(self, lon: ArrayLike, lat: ArrayLike) -> tuple[FloatArray, FloatArray]:
        """The surface and the rock's top at places in degrees, for each of ``SIDES`` in turn.

        Both are in metres, and NaN where the DEM has no data.
        """
        found = []
        for east, north in SIDES:
            cell = self.grid.locate(lon, lat, east=east, north=north)
            surface, rock = self.surface[cell], self.bedrock[cell]
            if self.relief is not None:
                rock = self.relief.ground.at(lon, lat, east=east, north=north)
                wet = self.relief.wet[self.relief.grid.locate(lon, lat, east=east, north=north)]
                surface = np.where(wet, np.maximum(rock, 0), rock)
            known = (cell[0] >= 0) & (self.covered is None or self.covered[cell])
            found.append(np.where(known, [surface, rock], np.nan))
        surface, rock = np.stack(found, axis=1)
        return surface, rock

    def ground(self, lon: ArrayLike, lat: ArrayLike) -> FloatArray:
        """The surface's height in metres at places in degrees; on a wall, the higher side's."""
        height = np.fmax.reduce(self.heights(lon, lat)[0])
        if outside := int(np.isnan(height).sum()):
            warn(f"{outside} of the surface points lie outside the DEM and were put at height 0")
        return np.nan_to_num(height)


def blocks(
    dem: Raster, rock: FloatArray, wet: "BoolArray | bool", constants: Constants, earth: Earth
) -> Topography:
    """A DEM's cells as flat-topped columns, from values that were checked already."""
    grid, height = dem.grid, dem.values
    sea = (height < 0) & wet
    contrast = np.where(height >= 0, rock, np.where(sea, constants.water_density, 0) - rock)
    layer = VolumeLayer(
        grid,
        np.minimum(height, 0),
        np.maximum(height, 0),
        contrast,
        "topography",
        density_gradient=[np.where(height >= 0, term, -term) for term in earth.density_gradient],
        ellipsoid=earth.figure,
    )
    surface = np.where(sea, 0, height)
    return Topography(grid, (layer,), surface, height, rock, constants, earth, dem.covered, wet)
