"""The method behind ``--method spectral``."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray
from topograv.core.choices import require_choice
from topograv.core.errors import InputError, warn
from topograv.core.fields import FIELDS, V_UU, VECTOR
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.core.raster import Raster
from topograv.spectral.analysis import QUADRATURES, resolved_degree
from topograv.spectral.expansion import coefficients
from topograv.spectral.far_zone import checked_cap, far_zone_fields
from topograv.spectral.legendre import checked_degree
from topograv.spectral.moments import clipped, extent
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

    Attributes:
        degree: The highest degree. The default meets the accuracy where the points are far
            enough from the masses; elsewhere it follows the grid's step, with a warning.
        powers: How many powers of height to keep; the default is as many as matter.
        quadrature: ``blocks``, ``simple`` or ``gauss``; see :func:`analyse`.
    """

    degree: int | None = None
    powers: int | None = None
    quadrature: str = "blocks"

    def __post_init__(self) -> None:
        require_choice(self.quadrature, QUADRATURES, "quadrature")
        if self.degree is not None:
            checked_degree(self.degree)

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        if settings.cap is not None:
            checked_cap(settings.cap)
        fields = FIELDS if settings.tensor else ("v", *VECTOR)
        constants, threads = settings.constants, settings.threads
        result = np.zeros((len(points), len(FIELDS)))
        doubtful = np.zeros(len(points), bool)
        parts = [part for layer in layers for part in _parts(layer, points, doubtful)]
        if not parts:
            settings.advance(len(points))
            return result
        if doubtful.any():
            warn_of_divergence(points, doubtful)
        degree = self.degree
        if degree is None:
            degree = self._default_degree(parts, points, settings)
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
            result[index] += sum_series(potential, points[index], fields, constants.radius, threads)
        # The series hold in a thin gap at the point's height. Poisson's equation fills it.
        for layer in layers:
            if isinstance(layer, VolumeLayer):
                bottom, top, density = _columns(layer, points)
                inside = (bottom <= points.height) & (points.height < top)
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

    def _default_degree(self, parts: list[_Part], points: Points, settings: Settings) -> int:
        radius, decay = settings.constants.radius, math.inf
        for layer, interior, chosen in parts:
            if (ends := extent(layer)) is not None:
                r = np.maximum(radius + points.height[chosen], 1.0)
                ratio = (radius + ends[0]) / r.max() if interior else r.min() / (radius + ends[1])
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


def _columns(layer: VolumeLayer, points: Points) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The bottom, top and density under each point; NaN off the grid."""
    bottom, top, density = (
        Raster(layer.grid, values).sample(points.lon, points.lat)
        for values in (layer.bottom, layer.top, layer.density)
    )
    return bottom, top, density


def _parts(layer: Layer, points: Points, doubtful: BoolArray) -> Iterator[_Part]:
    """Share a layer out among the points, and mark those where its series may diverge."""
    if (ends := extent(layer)) is None:
        return
    height = points.height
    above = height >= ends[1]
    below = ~above & (height <= ends[0])
    if not isinstance(layer, SurfaceLayer):
        bottom, top, _ = _columns(layer, points)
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
