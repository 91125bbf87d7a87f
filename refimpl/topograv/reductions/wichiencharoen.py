"""Wichiencharoen's (1982) sums over a grid of blocks, for Helmert's second method, in SI units.

Each block acts from its centre, and the result holds for the centre of the block under the
point. The series in h/ℓ₀ need blocks that are wider than they are high.
"""

from dataclasses import replace

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import warn
from topograv.core.fields import MGAL
from topograv.core.method import ignore_progress
from topograv.reductions.rapp import postulated_correction
from topograv.reductions.regular import SERIES, Change, plate_change
from topograv.reductions.surroundings import Column, Surroundings, cell_under


def central_block(around: Surroundings) -> FloatArray:
    """δV of the block under the point alone, as a plate of the same area (section 3.5)."""
    grid = around.grid
    row, column = cell_under(grid, around.terrain.height, around.points)
    area = grid.solid_angles()[row, column]
    angle = 2 * np.degrees(np.arcsin(np.sqrt(np.minimum(area / (4 * np.pi), 1))))
    return plate_change(around.own.height, angle, around.own.density, around.constants).potential


def merged_potential(around: Surroundings) -> FloatArray:
    """δV as the central block plus the series of every other block (eqs. 85 and 86)."""
    _warn_of_divergence(around)
    from_sea_level = around.own._replace(height=np.zeros(len(around.points)))
    return central_block(around) + replace(around, own=from_sea_level).sum_blocks(_series)


def split_potential(around: Surroundings) -> FloatArray:
    """δV as a plate as wide as the cap plus the series of the irregular part (eqs. 82 and 83)."""
    _warn_of_divergence(around)
    return _plate(around).potential + around.sum_blocks(_series)


def linear_correction(around: Surroundings) -> FloatArray:
    """The terrain correction C = ½Gρ Σ (h − h_P)² ΔA/ℓ₀³ (eqs. 68 and 87), Moritz's DTE."""

    def kernel(chord: FloatArray, there: Column, own: Column, _: float) -> FloatArray:
        return there.density * (there.height - own.height) ** 2 / (2 * chord**3)

    return around.sum_blocks(kernel)


def direct_effect(around: Surroundings) -> FloatArray:
    """The DTE as C − δA′: the terrain correction less the plate's change (eqs. 60 and 69)."""
    return linear_correction(around) - _plate(around).attraction


def squared_heights_effect(around: Surroundings) -> FloatArray:
    """The DTE with h² − h_P² in place of (h − h_P)².

    That is the leading term of the change at the ground point itself, which C is only where
    h_P = 0. It needs blocks that are wider than they are high.
    """

    def kernel(chord: FloatArray, there: Column, own: Column, _: float) -> FloatArray:
        return there.density * (there.height**2 - own.height**2) / (2 * chord**3)

    _warn_of_divergence(around)
    return around.sum_blocks(kernel) - _plate(around).attraction


def postulated_effect(around: Surroundings, model: int) -> FloatArray:
    """The DTE as a terrain correction that is looked up from the height (Table 9)."""
    return postulated_correction(around.own.height, model) * MGAL


def postulated_direct_effect(around: Surroundings) -> FloatArray:
    """The DTE that the report itself uses: Rapp's first model less δA′ (section 3.6)."""
    return postulated_effect(around, 1) - _plate(around).attraction


def _plate(around: Surroundings) -> Change:
    return plate_change(around.own.height, around.cap, around.own.density, around.constants)


def _series(chord: FloatArray, there: Column, own: Column, _: float) -> FloatArray:
    high, level = there.height / chord, own.height / chord
    return there.density * sum(factor * (high**power - level**power) for power, factor in SERIES)


def _warn_of_divergence(around: Surroundings) -> None:
    def too_close(chord: FloatArray, there: Column, own: Column, _: float) -> FloatArray:
        return (there.height >= chord).astype(float)

    reach = np.degrees(max(around.terrain.height.max(), 1.0) / around.constants.radius)
    settings = replace(around.settings, cap=min(reach, around.cap), advance=ignore_progress)
    # No cell has a negative height, so every one is visited.
    unlike = around.own._replace(height=np.full(len(around.points), -1.0))
    if (
        diverging := replace(around, own=unlike, settings=settings).sum_blocks(too_close) > 0
    ).any():
        warn(
            "the series in height over distance diverges, since a block is higher than it is "
            f"far away, for {around.points.describe(diverging)}; average the DEM to wider blocks"
        )
