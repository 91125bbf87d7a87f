"""The column of masses under each point, and the same spread into a plate, a cap or a shell."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from topograv.bodies.axial import AxialField
from topograv.bodies.cap import cap_field, cap_layer_field
from topograv.bodies.shell import shell_field, shell_layer_field
from topograv.core.arrays import BoolArray, FloatArray, IntArray
from topograv.core.columns import columns_at
from topograv.core.constants import Constants
from topograv.core.errors import TopogravWarning
from topograv.core.fields import FIELDS, V_U, V
from topograv.core.layers import TRAITS, Layer, SurfaceLayer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.core.volumes import polynomial_at
from topograv.masses.airy import Airy
from topograv.masses.columns import Topography
from topograv.masses.model import Model
from topograv.masses.nested import Nest, nest
from topograv.masses.terrain import SIDES
from topograv.masses.vening_meinesz import VeningMeinesz

_NODES, _WEIGHTS = leggauss(12)


class Underfoot(NamedTuple):
    """What lies under some places; on a wall between cells, on its higher side.

    Attributes:
        level: Which of a nest's parts.
        side: Which of ``SIDES``.
        surface: The height in metres of the ground or the sea, NaN off the DEMs.
        bedrock: That of the rock's top.
        density: The rock's at height 0 in kg/m³; off the DEMs, its median in the finest.
    """

    level: IntArray
    side: IntArray
    surface: FloatArray
    bedrock: FloatArray
    density: FloatArray

    @classmethod
    def of(cls, masses: Nest, lon: FloatArray, lat: FloatArray) -> "Underfoot":
        """Look up places in degrees."""
        tops, rocks = np.concatenate([part.heights(lon, lat) for part in masses.parts], axis=1)
        best = np.nan_to_num(tops, nan=-np.inf).argmax(axis=0), np.arange(lon.size)
        level, side = np.divmod(best[0], len(SIDES))
        density = np.empty(lon.size)
        for number in np.unique(best[0]):
            part, (east, north) = masses.parts[number // len(SIDES)], SIDES[number % len(SIDES)]
            own = best[0] == number
            density[own] = part.density[
                part.grid.locate(lon[own], lat[own], east=east, north=north)
            ]
        if (outside := np.isnan(tops[best])).any():
            density[outside] = np.median(masses.parts[0].density)
        return cls(level, side, tops[best], rocks[best], density)

    @property
    def at_sea(self) -> BoolArray:
        """Where water reaches from the rock up to sea level."""
        return (self.bedrock < 0) & (self.surface == 0)


def graded_field(
    body: Callable[..., AxialField],
    height: FloatArray,
    bottom: ArrayLike,
    top: ArrayLike,
    *size: float,
    density: Sequence[ArrayLike],
    constants: Constants,
) -> FloatArray:
    """``v`` and ``v_u`` in SI units on the axis of a body whose density is a polynomial in height.

    With F(h) the field of unit density from the bottom to h, it is ρF at the top less ∫ ρ′F dh.
    F has a kink at the point's own height, where the integral is cut.
    """

    def up_to(level: ArrayLike, rho: ArrayLike) -> FloatArray:
        field = body(height, bottom, level, *size, density=rho, constants=constants)
        return np.array([field.v, field.v_u])

    total = up_to(top, polynomial_at(density, top))
    if slope := [power * np.asarray(term) for power, term in enumerate(density)][1:]:
        kink = np.clip(height, np.minimum(bottom, top), np.maximum(bottom, top))
        for start, end in ((bottom, kink), (kink, top)):
            half = np.subtract(end, start) / 2
            for node, weight in zip(_NODES, _WEIGHTS, strict=True):
                level = np.add(start, half * (1 + node))
                with np.errstate(invalid="ignore"):  # an infinite plate's v is infinite
                    total -= up_to(level, weight * half * polynomial_at(slope, level))
    return total


def local_layers(model: Model, masses: Nest) -> list[Layer]:
    """A model's layers as they would be if each column were repeated all around itself."""
    if isinstance(model, VeningMeinesz):  # a uniform load bends the plate nowhere
        model = Airy(depth=model.depth, form=model.form)
    with warnings.catch_warnings(action="ignore", category=TopogravWarning):
        return masses.layers(model)


@dataclass(frozen=True, eq=False)
class UniformColumns:
    """A method that sees only the column under each point, out to the cap or round the sphere.

    It gives ``v`` and ``v_u``, for the points that it was made for, at any height.
    """

    side: IntArray

    accepts: ClassVar = frozenset(TRAITS)

    @classmethod
    def under(cls, masses: Topography | Nest, points: Points) -> "UniformColumns":
        """The columns that the points stand on. There is none off the DEM."""
        levels = masses if isinstance(masses, Nest) else nest([masses])
        return cls(Underfoot.of(levels, points.lon, points.lat).side)

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        results, constants = np.zeros((len(points), len(FIELDS))), settings.constants
        size = [] if settings.cap is None else [settings.cap]
        for number in np.unique(self.side):
            own, (east, north) = np.flatnonzero(self.side == number), SIDES[number]
            at = points[own]
            for layer in layers:
                *_, bottom, top, density = columns_at(layer, at.lon, at.lat, east=east, north=north)
                if isinstance(layer, SurfaceLayer):
                    sheet: Callable[..., AxialField] = (
                        cap_layer_field if size else shell_layer_field
                    )
                    field = sheet(at.height, top, *size, density=density[0], constants=constants)
                    values = np.array([field.v, field.v_u])
                else:
                    body: Callable[..., AxialField] = cap_field if size else shell_field
                    values = graded_field(
                        body, at.height, bottom, top, *size, density=density, constants=constants
                    )
                results[own[:, None], [V, V_U]] += values.T
        return results
