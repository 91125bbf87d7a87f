"""Harmonic corrections, for points below the mean surface.

A global model continues the field of the mean Earth downward as if it met no mass, while
Newton's integral removes the true field inside that Earth. The correction is the second less the
first. It solves ΔV = −4πGρ below the mean surface, and vanishes there together with its gradient.
"""

import itertools

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.fields import FIELDS, V_E, V_EE, V_EU, V_N, V_NE, V_NN, V_NU, V_U, V_UU, V
from topograv.core.points import Points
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
    constants = residual.topography.constants
    for east, north in itertools.product((False, True), repeat=2):
        cell = residual.grid.locate(points.lon, points.lat, east=east, north=north)
        mean, slope = residual.mean[cell], np.zeros((2, len(points)))
        if below_mean == "harmonic-slope":
            mean, slope = _tangent_plane(residual, points, *cell)
        water = np.where(mean < 0, residual.water[cell], 0)
        rock = residual.topography.density[cell] - water
        for level, tilt, jump in ((mean, slope, rock), (0.0, 0 * slope, water)):
            depth = level - points.height
            if below_mean == "harmonic-shell":
                fields = _under_sphere(depth, constants.radius + points.height)
            else:
                fields = _under_plane(depth, tilt)
            total += fields * (jump * ((depth > 0) & (cell[0] >= 0)) / 4)[:, None]
    if below_mean == "harmonic-gravity":
        total[:, np.arange(len(FIELDS)) != V_U] = 0
    return 4 * np.pi * constants.G * total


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
