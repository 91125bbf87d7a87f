"""The classical rules as their authors define them: each turns one cell into point masses."""

from typing import NamedTuple

import numpy as np

from gravcheck.truth.bodies import Array
from gravcheck.truth.point_masses import axes

_EXACT = 20  # Gauss's nodes along a side that is to be integrated exactly

Nodes = tuple[Array, Array]
"""Rows of three offsets from a cell's centre, as shares of its sides, and their weights."""


class Cell(NamedTuple):
    """A tesseroid's centre and sides, as latitude and longitude in radians and radius in metres.

    One with no thickness is a single layer.
    """

    centre: Array
    sides: Array


def field_of(rule: str, cell: Cell, point: Array, sphere: float) -> Array:
    """The ten fields of a cell over Gρ, at a point that is given like the cell's centre."""
    name, _, order = rule.partition(":order=")
    n = int(order or 2)
    offsets, weights = {
        "point-mass": lambda: _gauss(1, 1, 1),
        "gauss": lambda: _gauss(n, n, n),
        "mass-line": lambda: _gauss(1, 1, _EXACT),
        "radial": lambda: _gauss(n, n, _EXACT),
        "taylor": _second_order,
        "macmillan": _second_order,
    }.get(name, lambda: _gauss(_EXACT, _EXACT, _EXACT))()
    lat, lon, r = (cell.centre + offsets * cell.sides).T
    frame, extent = _axes(*point[:2])[0], np.prod(cell.sides[cell.sides > 0])
    if name not in ("prism", "macmillan", "flat-prism"):  # a tesseroid
        places = (_axes(lat, lon)[:, 2] * r[:, None] - frame[2] * point[2]) @ frame.T
        return _sum(places, weights * extent * r**2 * np.cos(lat))
    radius = sphere if name == "flat-prism" else cell.centre[2]
    metres, own = np.array([radius, radius * np.cos(cell.centre[0]), 1]), _axes(*cell.centre[:2])[0]
    beneath = (np.abs(cell.centre - point) < cell.sides / 2)[:2].all()
    if name == "flat-prism" or (name == "prism" and beneath):
        places = (np.column_stack([lat, lon, r]) - point) * metres
    else:  # a prism along its own vertical
        places = own[2] * cell.centre[2] + (offsets * cell.sides * metres) @ own
        places = (places - frame[2] * point[2]) @ frame.T
    return _sum(places, weights * extent * np.prod(metres))


def box(low: Array, high: Array) -> Array:
    """The ten fields of a box over Gρ, summed over its corners (Nagy et al. 2000).

    The corners are given from the point, which must not lie in the plane of a face.
    """
    ends, total = np.array([low, high]), np.zeros(10)
    for corner in np.ndindex(2, 2, 2):
        x = ends[corner, range(3)]
        y, z, r = np.roll(x, -1), np.roll(x, -2), np.linalg.norm(x)
        log, angle = np.arcsinh(x / np.hypot(y, z)), np.arctan(y * z / (x * r))
        pull = x * angle - y * np.roll(log, -2) - z * np.roll(log, -1)
        potential = np.sum(y * z * log - x * x * angle / 2)
        total += (-1) ** (sum(corner) + 1) * np.array([potential, *pull, *-angle, *log[::-1]])
    return total


def _axes(lat: Array, lon: Array) -> Array:
    return axes(np.degrees(lon), np.degrees(lat))


def _gauss(*orders: int) -> Nodes:
    rules = [np.polynomial.legendre.leggauss(order) for order in orders]
    offsets, weights = (np.meshgrid(*part) for part in zip(*rules, strict=True))
    return np.reshape(offsets, (3, -1)).T / 2, np.prod(weights, axis=0).ravel() / 8


def _second_order() -> Nodes:
    """f + Σ Δ² f″/24 at the centre, with each f″ a central difference of the sixth order."""
    steps, factors = np.arange(-3, 4) / 50, np.array([2, -27, 270, -490, 270, -27, 2]) / 180
    offsets = np.vstack([np.zeros(3), *(np.outer(steps, axis) for axis in np.eye(3))])
    return offsets, np.append(1, np.tile(factors * 50**2 / 24, 3))


def _sum(places: Array, masses: Array) -> Array:
    distance = np.linalg.norm(places, axis=1)
    tensor = (places.T * 3 * masses / distance**5) @ places - np.eye(3) * (masses @ distance**-3)
    second = tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
    return np.concatenate([[masses @ (1 / distance)], masses / distance**3 @ places, second])
