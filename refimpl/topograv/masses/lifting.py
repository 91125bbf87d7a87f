"""From a rule for level columns to the layers that apply it on every vertical of sloping ground.

On either side of sea level, a root's depth or a contrast is a smooth function of the ground's
height. So the rule is tried at a few heights in each patch, and the polynomial through its results
stands for it. A patch with a shoreline is done twice, once for each side.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.polynomial.chebyshev import chebpts1
from numpy.polynomial.polynomial import polyder

from topograv.core.arrays import FloatArray
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import TopogravWarning
from topograv.core.layers import Layer
from topograv.core.patches import Patches, Slopes
from topograv.core.volumes import Taper, polynomial_at

Rule: TypeAlias = Callable[[FloatArray, Ellipsoid | None], Sequence[Layer]]
"""From one height in metres a patch, and a figure, to level layers on the patches."""

_ROUNDING = 1e-13  # the relative size of a polynomial's terms that are only noise
_NARROWEST = 2.0  # metres, of the range in which a rule is tried
_STRETCH = 1e-4  # by which the ellipsoid is enlarged to see how a rule depends on its curvature


def lift(ground: Patches, rule: Rule, figure: Ellipsoid | None, trials: int) -> list[Layer]:
    """Apply a rule to every vertical.

    Args:
        ground: The top of the rock, in metres.
        rule: What to do with level columns.
        figure: The ellipsoid, or None for the sphere.
        trials: How many heights to try. Six leave less than a micrometre of a root.

    Returns:
        The rule's layers, and the same again for the sea's side of any shoreline.
    """
    (low, high), grid = ground.bounds(), ground.grid
    shore, most = (low < 0) & (high > 0), np.maximum(-low, high)
    sides = [(low, high, Patches.level(grid, 1.0))]
    if shore.any():
        land = Patches(grid, np.where(shore, ground.control, 1.0))
        sea = Patches(grid, np.where(shore, -ground.control, 0.0))
        sides = [
            (np.where(shore, 0, low), np.where(shore, most, high), land),
            (np.where(shore, -most, 0), np.zeros(most.shape), sea),
        ]
    return [layer for side in sides for layer in _lifted(ground, rule, figure, trials, *side)]


def _lifted(
    ground: Patches,
    rule: Rule,
    figure: Ellipsoid | None,
    trials: int,
    low: FloatArray,
    high: FloatArray,
    where: Patches,
) -> list[Layer]:
    """The layers on one side of the shore, where the ground lies between two heights."""
    low, high = (
        np.where(low < 0, np.minimum(low, high - _NARROWEST), low),
        np.where(high > 0, np.maximum(high, low + _NARROWEST), high),
    )
    middle, half, nodes = (low + high) / 2, (high - low) / 2, chebpts1(trials)
    x, grid = (ground.control - middle) / np.where(half > 0, half, np.inf), ground.grid

    def tried(on: Ellipsoid | None) -> list[tuple[Layer, ...]]:
        with warnings.catch_warnings(action="ignore", category=TopogravWarning):
            return list(zip(*(rule(middle + half * node, on) for node in nodes), strict=True))

    def through(versions: Sequence[Layer], part: int) -> FloatArray:
        values = np.array([layer.patches()[part].control[0, 0] for layer in versions])
        outer = np.tensordot(
            np.linalg.inv(np.vander(nodes, increasing=True)), values - values[0], 1
        )
        outer[0] += values[0]
        return outer

    results, lifted = tried(figure), []
    larger = tried(replace(figure, a=figure.a * (1 + _STRETCH))) if figure else results
    for versions, others in zip(results, larger, strict=True):
        first, parts = versions[0], list(versions[0].patches())
        for part in range(3):
            outer = through(versions, part)
            matters = np.abs(outer).max(axis=(1, 2)) > _ROUNDING * np.abs(outer[0]).max()
            if matters[1:].any():
                inner = (
                    x + _drift(x, outer, through(others, part), grid.lat_edges, figure)
                    if figure
                    else x
                )
                parts[part] = Patches(grid, inner, outer[: np.flatnonzero(matters)[-1] + 1])
        more = {"density_gradient": first.density_gradient} if first.density_gradient else {}
        slopes = Slopes(parts[0], parts[1], parts[2], where)
        lifted.append(first.sloping(slopes, first.name, ellipsoid=first.ellipsoid, **more))
    return lifted


def _drift(
    x: FloatArray, outer: FloatArray, larger: FloatArray, lat_edges: FloatArray, figure: Ellipsoid
) -> FloatArray:
    """The change in a polynomial's argument that stands for the change of curvature across a row.

    A rule sees only each row's mean, and would leave steps between the rows.
    """
    radii = np.asarray(Taper.at(lat_edges, figure, 0.0).radius)
    change = np.multiply.outer([-0.5, 0, 0.5], np.diff(radii) / radii[1:])[:, None, :, None]
    inside = np.clip(x, -1, 1)
    slope = polynomial_at(polyder(outer), inside)
    effect = polynomial_at(larger - outer, inside) * (change / _STRETCH)
    return np.divide(
        effect, slope, out=np.zeros(effect.shape), where=np.abs(effect) < np.abs(slope)
    )
