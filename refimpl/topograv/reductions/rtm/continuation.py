"""Harmonic corrections, for points below the mean surface.

A global model continues the field of the mean Earth downward as if it met no mass, while
Newton's integral removes the true field inside that Earth. The correction is the second less the
first. It solves ΔV = −4πGρ below the mean surface, and vanishes there together with its gradient.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.fields import FIELDS, V_E, V_EE, V_EU, V_N, V_NE, V_NN, V_NU, V_U, V_UU, V
from topograv.core.points import Points
from topograv.core.volumes import polynomial_at
from topograv.masses.terrain import SIDES
from topograv.reductions.rtm.residual import Residual

BELOW_MEAN = ("harmonic", "harmonic-shell", "harmonic-slope", "harmonic-gravity", "newton")
"""What to give below the mean surface; see :func:`rtm`."""


def harmonic_correction(residual: Residual, points: Points, below_mean: str) -> FloatArray:
    """What to add to Newton's integral: the ten fields in SI units.

    On a wall it is the mean over the cells that meet there, as the integral's tensor is.
    """
    total = np.zeros((len(points), len(FIELDS)))
    if below_mean == "newton":
        return total
    constants, gradient = residual.topography.constants, residual.topography.earth.density_gradient
    for east, north in SIDES:
        cell = residual.grid.locate(points.lon, points.lat, east=east, north=north)
        mean, slope = residual.mean_at(points, east, north), np.zeros((2, len(points)))
        known, mean = ~np.isnan(mean), np.nan_to_num(mean)
        if below_mean == "harmonic-slope":
            plane, slope = _tangent_plane(residual, points, *cell)
            mean = plane if residual.topography.relief is None else mean
        water = np.where(mean < 0, residual.water[cell], 0)
        rock = [residual.topography.density[cell] - water, *gradient]
        for level, tilt, jump in ((mean, slope, rock), (0.0, 0 * slope, [water])):
            depth = level - points.height
            if below_mean == "harmonic-shell":
                fields = _under_sphere(depth, constants.radius + points.height)
            else:
                fields = _under_plane(depth, tilt)
            share = ((depth > 0) & known)[:, None] / len(SIDES)
            total += share * fields * _felt_density(jump, points.height, depth)
    if below_mean == "harmonic-gravity":
        total[:, np.arange(len(FIELDS)) != V_U] = 0
    return 4 * np.pi * constants.G * total


def _felt_density(density: list, height: FloatArray, depth: FloatArray) -> FloatArray:
    """For each field, the even density that does what a polynomial in height does above a point.

    The tensor feels the density at the point, the vector its mean up to the surface, and the
    potential a mean that is weighted by the distance from the point.
    """
    nodes, weights = leggauss(len(density) // 2 + 1)
    share = (1 + nodes[:, None]) / 2
    along = polynomial_at(density, height + depth * share) * weights[:, None] / 2
    felt = np.empty((height.size, len(FIELDS)))
    felt[:] = np.reshape(polynomial_at(density, height), (-1, 1))
    felt[:, V_N : V_U + 1] = along.sum(axis=0)[:, None]
    felt[:, V] = (2 * share * along).sum(axis=0)
    return felt


def _under_plane(depth: FloatArray, slope: FloatArray) -> FloatArray:
    """V / 4πGρ = −n²/2 at the distance n from a plane.

    Under a level plane V_u is the 4πGρd of Forsberg (1984); Kadlec (2011), eq. 3.16.
    """
    north, east = slope
    fields = np.empty((depth.size, len(FIELDS)))
    fields[:, [V, V_N, V_E, V_U]] = np.transpose([-depth / 2, -north, -east, 1 + 0 * depth])
    fields[:, [V, V_N, V_E, V_U]] *= depth[:, None]
    fields[:, [V_NN, V_EE, V_UU]] = -np.transpose([north**2, east**2, 1 + 0 * depth])
    fields[:, [V_NE, V_NU, V_EU]] = np.transpose([-north * east, north, east])
    return fields / (1 + north**2 + east**2)[:, None]


def _under_sphere(depth: FloatArray, r: FloatArray) -> FloatArray:
    """V / 4πGρ = −d² (1/2 + d/3r) at the depth d under a sphere.

    This is what putting a negative thickness into the formulas for the top of a cap comes to
    (Kadlec 2011, section 4.1), whatever the cap's size.
    """
    ratio = depth / r
    fields = np.zeros((depth.size, len(FIELDS)))
    fields[:, V] = -(depth**2) * (1 / 2 + ratio / 3)
    fields[:, V_U] = depth * (1 + ratio + ratio**2 / 3)
    fields[:, V_NN] = fields[:, V_EE] = fields[:, V_U] / r
    fields[:, V_UU] = -1 - 2 * fields[:, V_NN]
    return fields


def _tangent_plane(
    residual: Residual, points: Points, row: IntArray, column: IntArray
) -> tuple[FloatArray, FloatArray]:
    """The mean surface's height at each point, and its slopes to the north and east."""
    grid, mean = residual.grid, residual.mean
    row, column = np.maximum(row, 0), np.maximum(column, 0)
    south, north = np.maximum(row - 1, 0), np.minimum(row + 1, grid.shape[0] - 1)
    west, east = np.maximum(column - 1, 0), np.minimum(column + 1, grid.shape[1] - 1)
    rise = np.array([mean[north, column] - mean[south, column], mean[row, east] - mean[row, west]])
    run = np.array([grid.lat[north] - grid.lat[south], grid.lon[east] - grid.lon[west]])
    per_degree = np.divide(rise, run, out=np.zeros(rise.shape), where=run > 0)
    offset = [points.lat - grid.lat[row], (points.lon - grid.lon[column] + 180) % 360 - 180]
    degree = np.radians(residual.topography.constants.radius + points.height)
    metres = np.array([degree, degree * np.cos(np.radians(grid.lat[row]))])
    return mean[row, column] + (per_degree * offset).sum(axis=0), per_degree / metres
