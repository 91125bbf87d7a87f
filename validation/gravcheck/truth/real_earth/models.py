"""The mass models on any figure, under any ground, and with rock that is graded in height.

A column's mass is ∫ ρ(h) (M + h) (N + h) dh for each unit of cos φ dφ dλ, and every model puts
the same mass with the other sign beneath it. Under blocks a column is a whole cell. Under a
continuous ground every normal is balanced by itself. The plate of Vening Meinesz always bends
under whole cells.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import Array, Blocks
from gravcheck.truth.flexure import bent
from gravcheck.truth.models import _DEFAULTS, _HELMERT_DEPTH, Variant
from gravcheck.truth.real_earth.figure import Figure
from gravcheck.truth.real_earth.ground import Dem, Ground, band_rule, ground_of
from gravcheck.truth.real_earth.solids import Column, Solid, Spots, solid_of

_SWEEPS = 5  # of Newton's method, whose first comes within a few per cent
_gauss = cache(np.polynomial.legendre.leggauss)


def solids_of(
    model: str,
    dems: Sequence[Dem],
    figure: Figure,
    *,
    ground: str = "blocks",
    gradient: Sequence[float] = (),
    depth: float | None = None,
    rock_equivalent: bool = False,
    constants: Mapping[str, float] | None = None,
) -> list[Solid]:
    """The topography of one DEM or a nest, and the masses that compensate it.

    Args:
        model: A name as for ``--model``, in the form that conserves mass.
        dems: The finest first. Each counts where none before it lies.
        figure: The sphere or ellipsoid that heights are measured from.
        ground: ``blocks``, ``bilinear`` or ``smooth``.
        gradient: What the rock's density gains with h, h², …, in kg/m³ over powers of a metre.
        depth: Of the condensed layer, the normal crust or Pratt's columns, in metres.
        rock_equivalent: Whether the sea is first compressed into rock.
        constants: Those that differ from the defaults, by topograv's names.

    Raises:
        ValueError: If the model or the ground is unknown, or a plate is to bend under a nest.
    """
    variant = Variant.named(model, depth)
    nested_plate = variant.name == "vening-meinesz" and len(dems) > 1
    if nested_plate or (variant.form, variant.convention) != ("spherical", "known"):
        raise ValueError(f"no independent statement of the model {model!r} on these DEMs")
    model, depth = variant.name, variant.depth
    given = _DEFAULTS | dict(constants or {})
    T = given["crust_thickness"] if depth is None else depth
    D = given["compensation_depth"] if depth is None else depth
    below = 0.0 if model == "helmert2" else _HELMERT_DEPTH if depth is None else depth
    solids = []
    for index, dem in enumerate(dems):
        shaped = ground_of(dem, ground, dems[:index])
        level = _Level(shaped, figure, tuple(gradient), given)
        solid = partial(Solid, shaped.lon_edges, shaped.lat_edges, shore=shaped.lattice)
        solids.append(solid(level.compressed if rock_equivalent else level.topography))
        if model in ("helmert1", "helmert2"):
            solids.append(solid(partial(level.condensed, below), is_sheet=True))
        if model in ("airy", "airy-pratt"):
            solids.append(solid(partial(level.root, T, model == "airy")))
        if model in ("pratt", "airy-pratt"):
            solids.append(solid(partial(level.pratt, D, model == "pratt", rock_equivalent)))
        if model == "vening-meinesz":
            solids.append(level.plate(T, variant))
    return solids


@dataclass(frozen=True, eq=False)
class _Level:
    """The columns of one DEM, at any spots of its ground."""

    ground: Ground
    figure: Figure
    gradient: tuple[float, ...]
    given: Mapping[str, float]

    def topography(self, spots: Spots) -> Column:
        height, (rock, *gradient) = self.ground.height(spots), self._rock(spots)
        return Column(
            0.0, height, [rock - self.given["water_density"] * self._sea(spots), *gradient]
        )

    def compressed(self, spots: Spots) -> Column:
        rock = self._rock(spots)
        end = _reaching(0.0, self._mass(spots), rock, self._area(spots))
        return Column(0.0, np.where(self._sea(spots), end, self.ground.height(spots)), rock)

    def condensed(self, depth: float, spots: Spots) -> Column:
        return Column(-depth, -depth, [-self._mass(spots) / _value(self._area(spots), -depth)])

    def root(self, depth: float, at_sea_too: bool, spots: Spots) -> Column:
        contrast = [self.given["mantle_contrast"]]
        mass = self._mass(spots) * (at_sea_too | ~self._sea(spots))
        return Column(-depth, _reaching(-depth, -mass, contrast, self._area(spots)), contrast)

    def pratt(self, depth: float, on_land_too: bool, compressed: bool, spots: Spots) -> Column:
        top = np.minimum((self.compressed if compressed else self.topography)(spots).end, 0)
        mass = self._mass(spots) * (on_land_too | self._sea(spots))
        return Column(-depth, top, [-mass / _integral(-depth, top, [1.0], self._area(spots))])

    def plate(self, depth: float, variant: Variant) -> Solid:
        ground, dem = self.ground, self.ground.dem
        north, across = band_rule(ground.lat_edges, 16)
        east, along = _gauss(north.size)
        lat = ground.lat_edges[:-1, None] + np.diff(ground.lat_edges)[:, None] * north
        row, column = np.indices(ground.kept.shape)[..., None, None]
        spots = Spots(row, column, (1 + east) / 2, north[:, None], lat[:, None, :, None])
        mass = np.broadcast_to(self._mass(spots), (*ground.kept.shape, north.size, north.size))
        areas = np.outer(np.diff(np.sin(np.radians(ground.lat_edges))), np.diff(ground.lon_edges))
        sums = np.zeros((2, *dem.heights.shape))
        for total, values in zip(
            sums, (np.einsum("rcij,ri,j->rc", mass, across, along / 2), 1), strict=True
        ):
            np.add.at(total, np.ix_(ground.rows, ground.columns), areas * values)
        scale = variant.regionality / self.given["radius"]
        lon_edges, lat_edges, carried = bent(
            dem.lon_edges, dem.lat_edges, sums[0] / sums[1], scale, variant.curve
        )
        contrast, area = (
            self.given["mantle_contrast"],
            _band_areas(lat_edges, self.figure)[..., None],
        )
        end = _reaching(-depth, -carried, [contrast], list(area))
        return solid_of(Blocks(lon_edges, lat_edges, -depth, end, contrast))

    def _rock(self, spots: Spots) -> list[ArrayLike]:
        own = self.ground.dem.density
        cells = self.given["crust_density"] if own is None else own
        return [self.ground.of_cells(cells, spots), *self.gradient]

    def _sea(self, spots: Spots) -> np.ndarray:
        return (self.ground.height(spots) < 0) & (
            self.ground.of_cells(self.ground.dem.land, spots) == 0
        )

    def _area(self, spots: Spots) -> list[ArrayLike]:
        """(M + h) (N + h) in powers of h; under blocks, its mean over the cell."""
        if self.ground.lattice is None:
            return list(_band_areas(self.ground.lat_edges, self.figure)[:, spots.row])
        return list(_areas(spots.lat, self.figure))

    def _mass(self, spots: Spots) -> Array:
        return _integral(*self.topography(spots), self._area(spots))


def _areas(lat: Array, figure: Figure) -> Array:
    along, across = figure.curvature_radii(lat)
    return np.array([along * across, along + across, np.ones_like(along)])


def _band_areas(lat_edges: Array, figure: Figure) -> Array:
    shares, weights = band_rule(lat_edges, 16)
    lat = lat_edges[:-1, None] + np.diff(lat_edges)[:, None] * shares
    return (_areas(lat, figure) * weights).sum(axis=-1)


def _value(terms: Sequence[ArrayLike], h: ArrayLike) -> Array:
    total = np.asarray(terms[-1], float)
    for term in terms[-2::-1]:
        total = total * h + term
    return total


def _integral(
    start: ArrayLike, end: ArrayLike, density: Sequence[ArrayLike], area: Sequence[ArrayLike]
) -> Array:
    """∫ density × area dh, both polynomials in h, by a rule of Gauss that is exact for them."""
    half, total = np.subtract(end, start) / 2, np.zeros(())
    for node, weight in zip(*_gauss(len(density) // 2 + 2), strict=True):
        h = np.add(start, half * (1 + node))
        total = total + weight * _value(density, h) * _value(area, h)
    return half * total


def _reaching(
    start: float, mass: Array, density: Sequence[ArrayLike], area: Sequence[ArrayLike]
) -> Array:
    """The height at which :func:`_integral` from ``start`` has grown to a signed mass."""
    end = np.asarray(start)
    for _ in range(_SWEEPS):
        missing = mass - _integral(start, end, density, area)
        end = end + missing / (_value(density, end) * _value(area, end))
    return end
