"""The method behind ``--method spectral``."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.choices import require_choice
from topograv.core.columns import columns_at
from topograv.core.constants import Constants
from topograv.core.errors import InputError, warn
from topograv.core.fields import FIELDS, V_UU, VECTOR
from topograv.core.layers import (
    TRAITS,
    Layer,
    SurfaceLayer,
    VolumeLayer,
    common_ellipsoid,
    require_plain,
)
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.spectral.analysis import QUADRATURES, resolved_degree
from topograv.spectral.expansion import coefficients
from topograv.spectral.far_zone import checked_cap, far_zone_fields
from topograv.spectral.frames import Placed
from topograv.spectral.legendre import checked_degree, checked_powers
from topograv.spectral.moments import clipped, extent
from topograv.spectral.solid import radial_extent
from topograv.spectral.synthesis import sum_series, warn_of_divergence

_HIGHEST_DEFAULT = 2160
_MOST_CUTS = 8
_ATTENUATION = {"standard": 1e-6, "reference": 1e-8}  # of the last degree, at the lowest point


class _Part(NamedTuple):
    """Masses, the kind of series that they get, and the points that use it."""

    layer: Layer
    interior: bool
    chosen: BoolArray


@dataclass(frozen=True, kw_only=True)
class Spectral:
    """Expand the layers in spherical harmonics, and sum the series at the points.

    Masses below a point get the exterior series and masses above it the interior one. A layer
    is cut at the height of points that lie inside it or on the geoid. For a point on the
    ground with higher masses elsewhere the exterior series is continued down, with a warning.
    Layers on the ellipsoid or under sloping ground are not cut, and take no cap.

    Attributes:
        degree: The highest degree. The default meets the accuracy where the points are far
            enough from the masses; elsewhere it follows the grid's step, with a warning.
        powers: How many powers of height to keep, from 1 to 200; the default is as many as matter.
        quadrature: ``blocks``, ``simple`` or ``gauss``; see :func:`analyse`.

    Raises:
        InputError: If the quadrature is unknown, or the degree or the powers are out of range.
    """

    accepts: ClassVar[frozenset[str]] = TRAITS
    degree: int | None = None
    powers: int | None = None
    quadrature: str = "blocks"

    def __post_init__(self) -> None:
        require_choice(self.quadrature, QUADRATURES, "quadrature")
        if self.degree is not None:
            checked_degree(self.degree)
        checked_powers(self.powers)

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        if settings.cap is not None:
            checked_cap(settings.cap)
            require_plain(layers, "the spectral method with a cap", but={"graded"})
        fields = FIELDS if settings.tensor else ("v", *VECTOR)
        constants, threads = settings.constants, settings.threads
        result = np.zeros((len(points), len(FIELDS)))
        doubtful = np.zeros(len(points), bool)
        placed = Placed.of(points, common_ellipsoid(layers), constants.radius)
        r = constants.radius + placed.points.height
        parts = [part for layer in layers for part in _parts(layer, points, r, constants, doubtful)]
        if not parts:
            settings.advance(len(points))
            return result
        if doubtful.any():
            warn_of_divergence(points, doubtful)
        degree = self.degree
        if degree is None:
            degree = self._default_degree(parts, r, settings)
        groups: dict[tuple[bool, bytes], list[_Part]] = {}
        for part in parts:
            groups.setdefault((part.interior, part.chosen.tobytes()), []).append(part)
        for group in groups.values():
            potential = coefficients(
                [part.layer for part in group],
                degree,
                interior=group[0].interior,
                powers=self.powers,
                quadrature=self.quadrature,
                constants=constants,
                threads=threads,
            )
            index = np.flatnonzero(group[0].chosen)
            at = placed.points[index]
            result[index] += sum_series(potential, at, fields, constants.radius, threads)
        result = placed.turned(result)
        # The series hold in a thin gap at the point's height. Poisson's equation fills it.
        for layer in layers:
            if isinstance(layer, VolumeLayer):
                own = columns_at(layer, points.lon, points.lat)
                inside = (own.bottom <= points.height) & (points.height < own.top)
                density = polyval(points.height, own.density, tensor=False)
                result[inside, V_UU] -= 4 * np.pi * constants.G * density[inside]
        if settings.cap is not None:
            result -= far_zone_fields(
                layers,
                points,
                settings.cap,
                fields,
                degree=degree,
                quadrature=self.quadrature,
                constants=constants,
                threads=threads,
            )
        settings.advance(len(points))
        result[:, len(fields) :] = 0
        return result

    def _default_degree(self, parts: list[_Part], radii: FloatArray, settings: Settings) -> int:
        radius, decay = settings.constants.radius, math.inf
        for layer, interior, chosen in parts:
            if (ends := radial_extent(layer, settings.constants)) is not None:
                r = np.maximum(radii[chosen], 1.0)
                ratio = ends[0] / r.max() if interior else r.min() / ends[1]
                decay = min(decay, math.log(max(ratio, 1)))
        needed = -math.log(_ATTENUATION[settings.accuracy]) / max(decay, 1e-9) + 2
        resolved = min(resolved_degree(part.layer.grid) for part in parts)
        blocks = self.quadrature == "blocks"
        highest = _HIGHEST_DEFAULT if blocks else min(resolved - 1, _HIGHEST_DEFAULT)
        if needed <= highest and settings.cap is None:
            return math.ceil(needed)
        finest = max(resolved_degree(part.layer.grid) for part in parts)
        degree = min(max(2 * finest, 360), highest)
        warn(
            f"the series ends at degree {degree} and omits detail finer than "
            f"{math.pi * radius / 1000 / max(degree, 1):.3g} km, so the accuracy is not promised "
            "this near the masses or with a cap; choose a degree with spectral:degree=N"
        )
        return degree


def _parts(
    layer: Layer, points: Points, r: FloatArray, constants: Constants, doubtful: BoolArray
) -> Iterator[_Part]:
    """Share a layer out among the points, and mark those where its series may diverge."""
    if (ends := extent(layer)) is None:
        return
    height = points.height
    above = height >= ends[1]
    below = ~above & (height <= ends[0])
    own = columns_at(layer, points.lon, points.lat)
    bottom, top = np.where(own.weight > 0, [own.bottom, own.top], np.nan)
    if layer.traits - {"graded"}:
        inner, outer = radial_extent(layer, constants) or (0, 0)
        bottom, top = np.sort([bottom, top], axis=0)
        if (inside := (bottom <= height) & (height < top) & np.any(own.density, axis=0)).any():
            raise InputError(
                "on the ellipsoid or under sloping ground the spectral method takes no point "
                f"inside the {layer.name}, but has {points.describe(inside)}; use direct or fast"
            )
        doubtful |= (inner < r) & (r < outer)
        below = (r < outer) & (
            (r <= inner) | (height < np.where(np.isnan(bottom), ends[0], bottom))
        )
        above = ~below
    elif not isinstance(layer, SurfaceLayer):
        among = ~(above | below)
        cut = among & ((height == 0) | ((bottom < height) & (height < top)))
        levels = np.unique(height[cut])
        if levels.size > _MOST_CUTS:
            raise InputError(
                f"the spectral method takes points inside the {layer.name} at up to {_MOST_CUTS} "
                f"heights, not {levels.size}; use another method"
            )
        for level in levels:
            yield _Part(clipped(layer, -np.inf, level), False, cut & (height == level))
            yield _Part(clipped(layer, level, np.inf), True, cut & (height == level))
        among &= ~cut
        doubtful |= among
        under = among & (height < top)
        above, below = above | (among & ~under), below | under
    for interior, chosen in ((False, above), (True, below)):
        if chosen.any():
            yield _Part(layer, interior, chosen)
