"""Layers: the only description of masses that integrators accept."""

import copy
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.columns import cell_means
from topograv.core.ellipsoid import Ellipsoid, as_ellipsoid
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.patches import Patches, Slopes
from topograv.core.volumes import Taper, planar_mass
from topograv.core.volumes import column_volume as column_volume
from topograv.core.volumes import height_for_volume as height_for_volume

_TRAIT_NAMES = {
    "ellipsoid": "masses on the ellipsoid (--geometry ellipsoidal)",
    "sloped": "sloping ground (--ground)",
    "graded": "a density that changes with height (--density-gradient)",
}

TRAITS = frozenset(_TRAIT_NAMES)
"""The ways in which a layer can be more than even blocks on a sphere."""


class _Masses:
    """What both kinds of layer have."""

    grid: Grid
    density: FloatArray
    name: str
    ellipsoid: Ellipsoid | None
    density_gradient: tuple[FloatArray, ...] = ()
    slopes: Slopes | None = None

    def _set(self, **values: Any) -> Self:
        for key, value in values.items():
            object.__setattr__(self, key, value)
        return self

    def _heights(self) -> list[FloatArray]:
        raise NotImplementedError

    @property
    def traits(self) -> frozenset[str]:
        """Which of ``TRAITS`` the layer has. A consumer must handle each, or refuse it."""
        given = (self.ellipsoid, self.slopes, self.density_gradient)
        return frozenset(trait for trait, has in zip(_TRAIT_NAMES, given, strict=True) if has)

    def arrays(self) -> list[FloatArray]:
        """All the numbers that define the masses, for a fingerprint."""
        found = [self.grid.lon_edges, self.grid.lat_edges, self.density, *self._heights()]
        if self.traits:
            shape = (self.ellipsoid.a, self.ellipsoid.f) if self.ellipsoid else ()
            found += [np.array(shape, float), *self.density_gradient]
            found += [a for p in self.slopes or () for a in (p.control, p.outer) if a is not None]
        return found

    def patches(self) -> Slopes:
        """The layer's ``slopes``, or its level cells in the same form."""
        if self.slopes is not None:
            return self.slopes
        heights = [np.squeeze(h) if h.ndim == 1 else h for h in self._heights()]
        parts = (heights[0], heights[-1], self.density, 1.0)
        return Slopes(*(Patches.level(self.grid, part) for part in parts))

    def on_ellipsoid(self, ellipsoid: str | Ellipsoid | None) -> Self:
        """The same cells and heights on an ellipsoid or its name, or with None on the sphere."""
        figure = None if ellipsoid is None else as_ellipsoid(ellipsoid)
        return copy.copy(self)._set(ellipsoid=figure)

    def scaled(self, factor: ArrayLike) -> Self:
        """The same bodies with the density multiplied by a number, or by one for each cell."""
        name, slopes = f"the density of the {self.name}", self.slopes
        terms = (self.density, *self.density_gradient)
        density, *gradient = (self.grid.per_cell(np.multiply(t, factor), name) for t in terms)
        if slopes is not None:
            slopes = slopes._replace(density=slopes.density.scaled(factor))
        return copy.copy(self)._set(
            density=density, density_gradient=tuple(gradient), slopes=slopes
        )


@dataclass(frozen=True, eq=False)
class VolumeLayer(_Masses):
    """One tesseroid a cell, between two heights.

    Each of the heights and of the density's terms is a number or an array of the grid's shape.

    Args:
        grid: The cells.
        bottom: Metres above the sphere, or above the ellipsoid.
        top: Likewise, and not below ``bottom``.
        density: In kg/m³, at height 0. It is a contrast and may be negative.
        name: What messages call the layer.
        density_gradient: The further terms of a polynomial in the height h in metres:
            (B, C, ...) makes the density ``density`` + B h + C h² + ...
        ellipsoid: ``GRS80``, ``WGS84`` or an :class:`Ellipsoid`. The latitudes are then
            geodetic, and heights lie along the normal. None is the sphere.

    Attributes:
        slopes: None, or in a layer from :meth:`sloping` what varies across the cells. Then
            ``bottom`` and ``top`` are only bounds, and ``density`` is each cell's largest.

    Raises:
        InputError: If a value is not finite or has the wrong shape, or a top is below its bottom.

    Examples:
        Sediments that are 600 kg/m³ too light at the surface, and compact with depth:

        >>> basin = VolumeLayer(Grid([0, 1], [0, 1]), -3000, 0, -600, density_gradient=[-0.2])
        >>> basin.planar_load().item()
        -900000.0
    """

    grid: Grid
    bottom: FloatArray
    top: FloatArray
    density: FloatArray
    name: str
    density_gradient: tuple[FloatArray, ...] = ()
    ellipsoid: Ellipsoid | None = None

    def __init__(
        self,
        grid: Grid,
        bottom: ArrayLike,
        top: ArrayLike,
        density: ArrayLike,
        name: str = "layer",
        *,
        density_gradient: "float | Sequence[ArrayLike]" = (),
        ellipsoid: str | Ellipsoid | None = None,
    ) -> None:
        self._set(grid=grid, name=name, ellipsoid=ellipsoid and as_ellipsoid(ellipsoid))
        for key, values in (("bottom", bottom), ("top", top), ("density", density)):
            self._set(**{key: grid.per_cell(values, f"the {key} of the {name}")})
        if (inverted := self.top < self.bottom).any():
            raise InputError(
                f"the top of the {name} lies below its bottom in {grid.describe_cells(inverted)}"
            )
        if getattr(density_gradient, "ndim", 0) == 2:
            raise InputError(f"give the density gradient of the {name} as a list of its terms")
        listed = density_gradient if isinstance(density_gradient, Iterable) else [density_gradient]
        terms = [grid.per_cell(term, f"the density gradient of the {name}") for term in listed]
        while terms and not terms[-1].any():
            terms.pop()
        self._set(density_gradient=tuple(terms))

    @classmethod
    def between(
        cls,
        grid: Grid,
        start: ArrayLike,
        end: ArrayLike,
        density: ArrayLike,
        name: str = "layer",
        **more: Any,
    ) -> Self:
        """The masses from ``start`` to ``end``, with the density negated where that is down.

        The heights are in metres, and the other arguments are the class's.
        """
        layer = cls(grid, np.minimum(start, end), np.maximum(start, end), density, name, **more)
        return layer.scaled(np.where(np.less(end, start), -1.0, 1.0))

    @classmethod
    def sloping(cls, slopes: Slopes, name: str = "layer", **more: Any) -> Self:
        """The masses between two surfaces on one grid. The other arguments are the class's."""
        (low, high), (other_low, other_high) = slopes.bottom.bounds(), slopes.top.bounds()
        bottom, top = np.minimum(low, other_low), np.maximum(high, other_high)
        return cls(slopes.top.grid, bottom, top, _largest(slopes), name, **more)._set(slopes=slopes)

    def _heights(self) -> list[FloatArray]:
        return [self.bottom, self.top]

    def column_mass(self, radius: float) -> FloatArray:
        """Each cell's mass in kg per steradian. On an ellipsoid the radius has no part."""
        if self.slopes is None:
            taper = Taper.of(self.grid, self.ellipsoid, radius)
            return taper.mass(self.bottom, self.top, (self.density, *self.density_gradient))
        return cell_means(
            self, lambda c: Taper.at(c.lat, self.ellipsoid, radius).mass(c.bottom, c.top, c.density)
        )

    def planar_load(self) -> FloatArray:
        """Each cell's mass in kg/m² on a flat Earth."""
        if self.slopes is None:
            return planar_mass(self.bottom, self.top, (self.density, *self.density_gradient))
        return cell_means(self, lambda c: planar_mass(c.bottom, c.top, c.density))


@dataclass(frozen=True, eq=False)
class SurfaceLayer(_Masses):
    """A single layer: a surface density at one height.

    Args:
        grid: The cells.
        height: Metres above the sphere, or above the ellipsoid.
        density: In kg/m², a number or an array of the grid's shape. It may be negative.
        name: What messages call the layer.
        ellipsoid: As for a :class:`VolumeLayer`.

    Attributes:
        slopes: None, or in a layer from :meth:`sloping` the density across the cells. Then
            ``density`` is each cell's largest.

    Raises:
        InputError: If a value is not finite or has the wrong shape.
    """

    grid: Grid
    height: float
    density: FloatArray
    name: str
    ellipsoid: Ellipsoid | None = None

    def __init__(
        self,
        grid: Grid,
        height: float,
        density: ArrayLike,
        name: str = "layer",
        *,
        ellipsoid: str | Ellipsoid | None = None,
    ) -> None:
        if not np.isfinite(height):
            raise InputError(f"the height of the {name} must be finite, not {height}")
        density = grid.per_cell(density, f"the density of the {name}")
        self._set(grid=grid, name=name, height=float(height), density=density)
        self._set(ellipsoid=ellipsoid and as_ellipsoid(ellipsoid))

    @classmethod
    def sloping(cls, slopes: Slopes, name: str = "layer", **more: Any) -> Self:
        """A density that varies across the cells, at the one height of ``slopes``."""
        height = float(slopes.top.control.flat[0])
        if (slopes.top.control != height).any() or (slopes.bottom.control != height).any():
            raise InputError(f"the {name} is a single layer, and must lie at one height")
        return cls(slopes.top.grid, height, _largest(slopes), name, **more)._set(slopes=slopes)

    def _heights(self) -> list[FloatArray]:
        return [np.array([self.height])]

    def column_mass(self, radius: float) -> FloatArray:
        """Each cell's mass in kg per steradian. On an ellipsoid the radius has no part."""
        if self.slopes is None:
            return self.density * Taper.of(self.grid, self.ellipsoid, radius).area(self.height)
        return cell_means(
            self, lambda c: c.density[0] * Taper.at(c.lat, self.ellipsoid, radius).area(self.height)
        )


Layer: TypeAlias = VolumeLayer | SurfaceLayer


def _largest(slopes: Slopes) -> FloatArray:
    low, high = slopes.density.bounds()
    return np.where(slopes.where.bounds()[1] > 0, np.where(high >= -low, high, low), 0.0)


def band_of(layer: Layer, rows: slice) -> Layer:
    """Some rows of a layer, which share its arrays."""
    grid, slopes = layer.grid.window(rows, slice(None)), layer.slopes
    own = {k: v[rows] for k, v in vars(layer).items() if isinstance(v, np.ndarray)}
    if slopes is not None:
        outers = (None if p.outer is None else p.outer[:, rows] for p in slopes)
        parts = zip(slopes, outers, strict=True)
        slopes = Slopes(*(Patches(grid, p.control[:, :, rows], outer) for p, outer in parts))
    gradient = tuple(term[rows] for term in layer.density_gradient)
    return copy.copy(layer)._set(grid=grid, slopes=slopes, density_gradient=gradient, **own)


def total_mass(layer: Layer, radius: float) -> float:
    """A layer's mass in kg, on its ellipsoid or on a sphere of a radius in metres."""
    return float(np.sum(layer.column_mass(radius) * layer.grid.solid_angles()))


def common_ellipsoid(layers: Iterable[Layer]) -> Ellipsoid | None:
    """The ellipsoid that all layers lie on, None for the sphere, or an :class:`InputError`."""
    figures = {layer.ellipsoid for layer in layers}
    if len(figures) > 1:
        names = sorted(figure.name if figure else "the sphere" for figure in figures)
        raise InputError(f"the layers lie on {' and on '.join(names)}; put them all on one")
    return next(iter(figures), None)


def require_plain(layers: Iterable[Layer], who: str, but: Collection[str] = ()) -> None:
    """Refuse layers that are more than even blocks on a sphere.

    Args:
        layers: The masses.
        who: What cannot take them, such as ``the spectral method``.
        but: Those of ``TRAITS`` that it can take.

    Raises:
        InputError: If a layer has any other trait.
    """
    refuse_traits({trait for layer in layers for trait in layer.traits} - set(but), who)


def refuse_traits(traits: Collection[str], who: str) -> None:
    """Raise an :class:`InputError` that says ``who`` cannot take some ``TRAITS``, if any."""
    if names := [name for trait, name in _TRAIT_NAMES.items() if trait in traits]:
        raise InputError(f"{who} cannot take {' or '.join(names)}; the methods direct and fast can")
