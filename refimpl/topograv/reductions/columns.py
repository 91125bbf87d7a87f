"""The masses of a DEM, and the column under each point spread into a cap or a whole shell."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from topograv.bodies.cap import cap_field, cap_layer_field
from topograv.bodies.shell import shell_field, shell_layer_field
from topograv.core.arrays import FloatArray, IntArray
from topograv.core.constants import Constants
from topograv.core.errors import TopogravWarning
from topograv.core.fields import FIELDS, V_U, V
from topograv.core.layers import Layer, SurfaceLayer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.effects.zoned import Dems, levels_of
from topograv.masses.airy import Airy
from topograv.masses.columns import CellValues, Topography
from topograv.masses.model import Model
from topograv.masses.nested import nest
from topograv.masses.vening_meinesz import VeningMeinesz
from topograv.reductions.surroundings import cell_under


def masses_of(
    dem: Dems,
    density: "CellValues | None",
    land: "CellValues | None",
    rock_equivalent: bool,
    constants: Constants,
) -> Topography:
    """The masses of one DEM, or of several nested on one grid."""
    levels = levels_of(dem, density, land, rock_equivalent, constants)
    return levels[0] if len(levels) == 1 else nest(levels).merged()


def local_layers(model: Model, masses: Topography) -> list[Layer]:
    """A model's layers as they would be if each column were repeated all around itself."""
    if isinstance(model, VeningMeinesz):  # a uniform load bends the plate nowhere
        model = Airy(depth=model.depth, form=model.form)
    with warnings.catch_warnings(action="ignore", category=TopogravWarning):
        return model.layers(masses)


@dataclass(frozen=True, eq=False)
class UniformColumns:
    """A method that sees only the column under each point, out to the cap or all around.

    It gives ``v`` and ``v_u``, for the points that it was made for, at any height.
    """

    row: IntArray
    column: IntArray

    @classmethod
    def under(cls, masses: Topography, points: Points) -> "UniformColumns":
        """The columns that the points stand on. There is none off the DEM."""
        return cls(*cell_under(masses.grid, masses.surface, points))

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        cell, height, cap = (self.row, self.column), points.height, settings.cap
        results = np.zeros((len(points), len(FIELDS)))
        for layer in layers:
            density, constants = np.where(self.row >= 0, layer.density[cell], 0), settings.constants
            if isinstance(layer, SurfaceLayer):
                faces, whole, part = [layer.height], shell_layer_field, cap_layer_field
            else:
                faces, whole, part = [layer.bottom[cell], layer.top[cell]], shell_field, cap_field  # type: ignore[assignment, list-item]
            body, size = (whole, []) if cap is None else (part, [cap])
            field = body(height, *faces, *size, density=density, constants=constants)  # type: ignore[operator]
            results[:, V] += field.v
            results[:, V_U] += field.v_u
        return results
