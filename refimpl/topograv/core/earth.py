"""How much of the real Earth a computation models: its figure, its ground and its density."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from topograv.core.choices import require_choice
from topograv.core.ellipsoid import Ellipsoid, as_ellipsoid
from topograv.core.errors import InputError, warn
from topograv.core.ground import GROUNDS, shaped
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer, refuse_traits
from topograv.core.patches import Patches, Slopes

GEOMETRIES = ("spherical", "ellipsoidal")
"""The figures that masses can lie on."""

Gradient: TypeAlias = float | str | Sequence[float] | None
"""B, or (B, C, ...), or the same as a text with commas."""


@dataclass(frozen=True)
class Earth:
    """The four keywords that take a computation beyond even blocks on a sphere, checked.

    Args:
        geometry: ``spherical``, or ``ellipsoidal``: latitudes are geodetic, heights lie along the
            normal, and fields are along north, east and that normal.
        ellipsoid: ``GRS80``, which None means too, ``WGS84`` or an :class:`Ellipsoid`.
        ground: ``blocks`` have flat tops. ``bilinear`` goes through the DEM's values at the
            cells' centres. ``smooth`` has no creases, and has each value as its cell's mean.
        density_gradient: B in kg/m⁴, or (B, C, ...): the rock's density at the height h in
            metres is its ``density`` + B h + C h² + ...

    Attributes:
        figure: The ellipsoid, or None for the sphere.

    Raises:
        InputError: If a name is unknown, or a term of the gradient is not a finite number.

    Examples:
        >>> Earth("ellipsoidal", density_gradient="-0.02").describe()
        {'geometry': 'ellipsoidal', 'ellipsoid': 'GRS80', 'density_gradient': '-0.02'}
    """

    figure: Ellipsoid | None
    ground: str
    density_gradient: tuple[float, ...]

    def __init__(
        self,
        geometry: str = "spherical",
        ellipsoid: str | Ellipsoid | None = None,
        ground: str = "blocks",
        density_gradient: Gradient = (),
    ) -> None:
        require_choice(geometry, GEOMETRIES, "geometry")
        require_choice(ground, GROUNDS, "ground")
        figure = as_ellipsoid(ellipsoid or "GRS80")
        if ellipsoid is not None and geometry == "spherical":
            warn(f"the ellipsoid {figure.name} has no part unless the geometry is ellipsoidal")
        object.__setattr__(self, "figure", None if geometry == "spherical" else figure)
        object.__setattr__(self, "ground", ground)
        object.__setattr__(self, "density_gradient", _terms(density_gradient))

    @property
    def geometry(self) -> str:
        """``spherical`` or ``ellipsoidal``."""
        return GEOMETRIES[self.figure is not None]

    @property
    def traits(self) -> frozenset[str]:
        """The traits that it gives to layers."""
        has = {
            "ellipsoid": self.figure,
            "sloped": self.ground != "blocks",
            "graded": self.density_gradient,
        }
        return frozenset(filter(has.get, has))

    def keywords(self) -> dict[str, Any]:
        """The four keywords again, to pass on to another function."""
        return {
            "geometry": self.geometry,
            "ellipsoid": self.figure,
            "ground": self.ground,
            "density_gradient": self.density_gradient,
        }

    def describe(self) -> dict[str, str]:
        """What differs from the defaults, as a result's settings record it."""
        found = {"geometry": self.geometry, "ellipsoid": self.figure.name} if self.figure else {}
        if self.ground != "blocks":
            found["ground"] = self.ground
        if self.density_gradient:
            found["density_gradient"] = ",".join(f"{b:.12g}" for b in self.density_gradient)
        return found

    def require_plain(self, who: str, but: Collection[str] = ()) -> None:
        """Raise an :class:`InputError` that names ``who``, for any trait ``but`` those given."""
        refuse_traits(self.traits - set(but), who)

    def applied(self, layer: Layer) -> Layer:
        """A layer on this figure, with its bottom and top shaped and its density graded.

        Raises:
            InputError: If the layer has other slopes, another gradient or another ellipsoid.
        """
        if self.figure is not None and layer.ellipsoid in (None, self.figure):
            layer = layer.on_ellipsoid(self.figure)
        elif self.figure is not None:
            raise InputError(f"the {layer.name} lies on another ellipsoid than {self.figure.name}")
        if isinstance(layer, SurfaceLayer) or not self.traits - {"ellipsoid"}:
            return layer
        if twice := (layer.traits & self.traits) - {"ellipsoid"}:
            raise InputError(f"the {layer.name} is {min(twice)} already; do not ask for it again")
        gradient, grid = self.density_gradient or layer.density_gradient, layer.grid
        more: dict[str, Any] = {"density_gradient": gradient, "ellipsoid": layer.ellipsoid}
        if self.ground == "blocks" and layer.slopes is None:
            return VolumeLayer(grid, layer.bottom, layer.top, layer.density, layer.name, **more)
        slopes = layer.slopes
        if slopes is None:
            faces = [shaped(grid, face, self.ground) for face in (layer.bottom, layer.top)]
            terms = [Patches.level(grid, term) for term in (layer.density, *gradient)]
            grid = faces[0].grid.cut_by(grid)
            density, *rest = (term.on(grid) for term in terms)
            more["density_gradient"] = [term.control[0, 0] for term in rest]
            slopes = Slopes(faces[0].on(grid), faces[1].on(grid), density, Patches.level(grid, 1))
        return VolumeLayer.sloping(slopes, layer.name, **more)


def _terms(gradient: Gradient) -> tuple[float, ...]:
    if gradient is None:
        return ()
    listed = gradient.split(",") if isinstance(gradient, str) else np.atleast_1d(gradient)
    try:
        terms = [float(term) for term in listed]
    except (TypeError, ValueError):
        terms = [math.nan]
    if not all(map(math.isfinite, terms)):
        raise InputError(f"the density gradient must be finite numbers, B or B,C, not {gradient!r}")
    while terms and terms[-1] == 0:
        terms.pop()
    return tuple(terms)


PLAIN = Earth()
"""Blocks of even density on a sphere: the default."""
