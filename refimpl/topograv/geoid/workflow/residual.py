"""The second half of the chain: from residual gravity to the residual potential."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.grid import Grid
from topograv.core.raster import Raster
from topograv.geoid.integrals.molodenskii import continued_terms
from topograv.geoid.integrals.poisson import Downward, Poisson
from topograv.geoid.workflow.recipe import Recipe, Survey

_FADE = 3.0  # cells over which the data die out into a gap


class Boundary(NamedTuple):
    """Residual gravity made ready for the integral. Gravity is in mGal, and so is T/R.

    On the geoid the residual T/R is the integral of ``gravity``. On the ground it is ``decay``
    times that, plus ``on_ground``. ``downward`` has the regularisation that was used.
    """

    gravity: FloatArray
    misfit: FloatArray
    history: FloatArray
    on_ground: FloatArray
    decay: FloatArray
    downward: Downward | None = None


def faded_into_gaps(values: FloatArray) -> FloatArray:
    """The values, continued into their gaps and there dying out to 0."""
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    depth, nearest = ndimage.distance_transform_edt(gaps, return_indices=True)
    return values[tuple(nearest)] * np.exp(-((depth / _FADE) ** 2))


def to_boundary(
    grid: Grid,
    residual: FloatArray,
    height: FloatArray,
    ground: FloatArray,
    survey: Survey,
    recipe: Recipe,
    radius: float,
) -> Boundary:
    """Continue residual gravity from its heights, and relate the geoid to the ground."""
    zeros, ones, no_history = np.zeros(grid.shape), np.ones(grid.shape), np.zeros(0)
    if recipe.continuation == "none":
        return Boundary(residual, zeros, no_history, zeros, ones)
    if recipe.continuation == "molodenskii":
        if survey.airborne or survey.gives_disturbances:
            raise InputError("Molodenskii's series is for gravity anomalies on the ground")
        terms = continued_terms(Raster(grid, residual), height, recipe.series_order, radius)
        layer, local = np.sum(terms, axis=0)
        return Boundary(layer, zeros, no_history, local, ones)
    to_ground = Poisson(grid, 0.0, ground.max(), radius)
    to_data = to_ground
    if height.max() > ground.max():
        to_data = Poisson(grid, height.min(), height.max(), radius)
    downward = recipe.downward.settled(to_data, residual, height)
    gravity, misfit, history = recipe.downward(to_data, residual, height)
    # ∂T/∂r = −δg, and ∂(r²T)/∂r = −r²Δg.
    power = 0 if survey.gives_disturbances else 2
    decay = (1 + ground / radius) ** -power
    rise = -decay * to_ground.integral(gravity, ground, power) / radius
    return Boundary(gravity, misfit, history, rise, decay, downward)
