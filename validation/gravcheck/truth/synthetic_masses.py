"""Point masses inside the sphere, whose field is known in closed form and as a series."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import legder, legval
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import UNIT_IN_SI, Array

_TRIPLE = ((1.0, 1), (1.5, -2), (2.0, 1))  # depth and mass, as multiples of the top one's


def _axes(lon: ArrayLike, lat: ArrayLike) -> Array:
    """The unit vectors north, east and up, as ``[vector, ..., xyz]``."""
    lon, lat = np.broadcast_arrays(np.radians(lon), np.radians(lat))
    sin, cos, x, y = np.sin(lat), np.cos(lat), np.cos(lon), np.sin(lon)
    vectors = [[-sin * x, -sin * y, cos], [-y, x, 0 * x], [cos * x, cos * y, sin]]
    return np.moveaxis(np.array(vectors), 1, -1)


@dataclass(frozen=True, kw_only=True)
class BuriedBodies:
    """Triples of masses on one vertical each. They have no degrees 0 and 1, and their gravity
    dies out with the fifth power of the distance, so that a cap of ten depths holds it.

    Attributes:
        window: West, east, south and north of where they lie, in degrees.
        depths: The least and the greatest depth of a triple's top, in metres.
        gravity: The standard deviation of the top masses' pull on the sphere, in mGal.
    """

    seed: int
    count: int
    window: tuple[float, float, float, float]
    depths: tuple[float, float]
    gravity: float

    def at(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike, radius: float) -> dict:
        """The ``potential`` in m²/s², and the ``disturbance`` and the ``anomaly`` in mGal."""
        random, up = np.random.RandomState(self.seed), _axes(lon, lat)[2]
        r, potential, pull = radius + np.asarray(height), 0.0, 0.0
        for _ in range(self.count):
            place = random.uniform(*self.window[:2]), random.uniform(*self.window[2:])
            depth, chord = random.uniform(*self.depths), np.sum((up - _axes(*place)[2]) ** 2, -1)
            gm = random.normal(0, 1e-5 * self.gravity) * depth**2
            for deeper, share in _TRIPLE:
                source = radius - deeper * depth
                distance = np.sqrt((r - source) ** 2 + r * source * chord)
                potential = potential + share * gm / distance
                pull = pull + share * gm * (r - source + source * chord / 2) / distance**3
        anomaly = 1e5 * (pull - 2 * potential / r)
        return {"potential": potential, "disturbance": 1e5 * pull, "anomaly": anomaly}


def series_of(masses: Array, degree: int) -> Array:
    """The 4π-normalised ``[cos or sin, n, m]`` of point masses.

    Their rows are longitude and latitude in degrees, and radius and GM as shares of the series'.
    """
    from pyshtools.legendre import PlmBar

    n, m = np.tril_indices(degree + 1)
    values, every = np.zeros((2, degree + 1, degree + 1)), np.arange(degree + 1)
    for lon, lat, radius, share in masses:
        size = (share * radius**every / (2 * every + 1))[n]
        size *= PlmBar(degree, np.sin(np.radians(lat)))
        for part, wave in zip(values, (np.cos, np.sin), strict=True):
            part[n, m] += size * wave(every * np.radians(lon))[m]
    return values


def truncated_fields(masses: Array, degree: int, points: Array, gm: float, radius: float) -> Array:
    """The ten fields of :func:`series_of` in m²/s², mGal and E, at rows of lon, lat and height.

    By the addition theorem each mass gives Σ (a/r)ⁿ Pₙ(cos ψ)/r, which needs no order.
    """
    r, n = radius + points[:, 2], np.arange(degree + 1.0)[:, None]
    total = np.zeros((10, r.size))
    for lon, lat, depth, share in masses:
        x, y, t = _axes(points[:, 0], points[:, 1]) @ _axes(lon, lat)[2]
        terms = share * gm / r * (depth * radius / r) ** n

        def summed(factor: Array | int, order: int, terms: Array = terms, t: Array = t) -> Array:
            return np.asarray(legval(t, legder(terms * factor, order), tensor=False), float)

        up, slope, bend = summed(-n - 1, 0), summed(1, 1), summed(1, 2)
        level, twist = up - t * slope, summed(-n - 2, 1)
        tensor = [level + bend * x**2, level + bend * y**2, summed((n + 1) * (n + 2), 0)]
        tensor += [bend * x * y, twist * x, twist * y]
        total += [summed(1, 0), *(np.array([slope * x, slope * y, up]) / r), *(tensor / r**2)]
    return total.T / UNIT_IN_SI
