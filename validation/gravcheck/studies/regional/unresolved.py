"""What the finest DEM still leaves out, extrapolated from coarser ones.

Let d₁, d₂ and d₃ be the changes at the points as the cells are made 2, 4 and 8 times as wide. On
real terrain each is about Q times the one before. If that goes on below the cell size, the changes
that finer DEMs would bring sum to mean(d₁)/(Q − 1) where they have one sign, and to
std(d₁)/√(Q² − 1) where they are random. The relief of one region bends the sequence, so Q
is kept to what theory allows. Slopes are bounded, and the vector on the ground converges in
proportion to the cell: Q is 2, or down to 1.5 beside the walls of blocks. The potential, and any
field in the air, may reach the second order. The second derivatives need not converge at all.

That total is shared among the points by what marks a bad place: rough ground, a misfit between
station and cell, and large changes at the coarser steps. The weight of each mark, and the factor
that takes in 95 % of the points, are learnt one step up, where the outcome d₁ is known.
"""

import math
from typing import NamedTuple

import numpy as np

from gravcheck.studies.dems import coarsened, relief
from gravcheck.studies.setup import Setup
from gravcheck.studies.variation import Bench, rms
from topograv.core.arrays import FloatArray
from topograv.core.fields import V_NN, V
from topograv.effects.quantities import QUANTITIES

COVERAGE = 0.95
"""The share of the errors that an interval claims to hold."""

FEW = 30
"""Fewer points than this do not show which marks count."""

_SLOWEST, _BLOCKS, _FIRST_ORDER, _SECOND_ORDER = 1.3, 1.5, 2.0, 4.0  # values of Q
_EVEN = 0.05  # the share of the variance that every point has, whatever its marks


class Unresolved(NamedTuple):
    """For one field.

    Attributes:
        standard: Each point's RMS error; NaN if the coarser DEMs show no convergence.
        factor: What makes that the half-width of the interval.
        ratio: Q.
    """

    standard: FloatArray
    factor: float
    ratio: float


class Ladder:
    """A job on its own DEMs and on coarser ones, each made only once."""

    def __init__(self, finest: Setup) -> None:
        self._steps = {1: finest}

    def __getitem__(self, factor: int) -> Setup:
        if factor not in self._steps:
            finest = self._steps[1]
            dems = tuple(coarsened(dem, factor) for dem in finest.dems)
            self._steps[factor] = finest.but(dems=dems)
        return self._steps[factor]


def unresolved(bench: Bench, ladder: Ladder) -> dict[str, Unresolved]:
    """For each of a job's fields.

    Raises:
        InputError: A DEM has too few cells to be coarsened.
    """
    setups = [ladder[factor] for factor in (1, 2, 4, 8)]
    marks = []
    for setup in setups[:2]:
        height, roughness = relief(setup.dems, setup.points)
        marks.append(np.nan_to_num([roughness, setup.points.height - height]))
    return {
        name: extrapolated(
            np.diff([bench.run(setup)[name] for setup in setups], axis=0),
            marks[0],
            marks[1],
            _ratios(setups[0], name),
        )
        for name in setups[0].fields
    }


def _ratios(setup: Setup, field: str) -> tuple[float, float]:
    """The least and the most that Q can be."""
    column = QUANTITIES.get(field, QUANTITIES["gravity"]).column
    if column >= V_NN:
        return 1.0, _SECOND_ORDER
    least = _BLOCKS if setup.ground == "blocks" else _FIRST_ORDER
    return least, _FIRST_ORDER if column != V and setup.stations == "cell" else _SECOND_ORDER


def extrapolated(
    steps: FloatArray, marks: FloatArray, coarser_marks: FloatArray, ratios: tuple[float, float]
) -> Unresolved:
    """From d₁, d₂ and d₃, rows of marks on the finest DEM and on the next, and the range of Q."""
    from scipy.stats import t

    known = np.isfinite(steps).all(axis=0)
    first, count = steps[0, known], int(known.sum())
    if not count or not steps[:, known].any(axis=1).all():
        return Unresolved(np.where(known, 0.0, np.nan), 1.0, _SECOND_ORDER)
    sizes = [rms(step) for step in steps[:, known]]
    # The step from d₁ to d₂ is the nearer to the scales in question, and counts three times.
    ratio = (sizes[1] / sizes[0]) ** 0.75 * (sizes[2] / sizes[1]) ** 0.25
    ratio = float(np.clip(ratio, *ratios))
    standard = np.full(known.size, np.nan)
    if ratio < _SLOWEST:
        return Unresolved(standard, 1.0, ratio)
    total = math.hypot(first.mean() / (ratio - 1), first.std() / math.sqrt(ratio**2 - 1))
    above, here = (
        _variances(own[:, known], steps[start : start + 2, known])
        for own, start in ((coarser_marks, 1), (marks, 0))
    )
    scaled = first / sizes[0]
    weights = _likeliest(above, scaled**2)
    spread = np.quantile(np.abs(scaled) / np.sqrt(weights @ above), COVERAGE)
    standard[known] = total * np.sqrt(weights @ here)
    return Unresolved(standard, max(spread, t.ppf((1 + COVERAGE) / 2, count)), ratio)


def _variances(marks: FloatArray, steps: FloatArray) -> FloatArray:
    """Rows that each have a mean of 1: an even one, one for each mark, and one for the steps."""
    squares = np.vstack([np.ones(steps.shape[1]), marks, steps]) ** 2
    means = squares.mean(axis=1, keepdims=True)
    rows = np.divide(squares, means, out=np.ones_like(squares), where=means > 0)
    return _EVEN + (1 - _EVEN) * np.vstack([rows[:-2], rows[-2:].mean(axis=0)])


def _likeliest(variances: FloatArray, squares: FloatArray) -> FloatArray:
    """The mixture of some rows under which Gaussian errors with these squares are likeliest."""
    weights = np.full(len(variances), 1 / len(variances))
    for _ in range(100 if squares.size >= FEW else 0):
        mixed = weights @ variances
        weights *= np.sqrt(variances @ (squares / mixed**2) / (variances @ (1 / mixed)))
    return weights / weights.sum()
