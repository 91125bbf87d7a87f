"""The harmonic coefficients of blocks, each integrated as it stands and with no series."""

from collections.abc import Iterable

import numpy as np

from gravcheck.truth.bodies import Array, Body, Sheet


def block_series(bodies: Iterable[Body], degree: int, *, G: float, radius: float) -> Array:
    """``[cos or sin, n, m]`` of the potential on the sphere in m²/s², 4π-normalised.

    A block adds Gρ/((2n + 1) R) ∫ (r/R)ⁿ r² dr ∬ Yₙₘ dσ. The integrals over the radius and the
    longitude are closed, and that over the latitude is Gauss's.
    """
    from pyshtools.legendre import legendre

    total, orders = np.zeros((degree + 1, degree + 1), complex), np.arange(degree + 1)
    for body in bodies:
        lon, lat = np.radians(body.lon_edges), np.radians(body.lat_edges)
        widths, halves = np.diff(lon)[:, None], np.diff(lat) / 2
        along = np.exp(1j * orders * (lon[:-1, None] + widths / 2))
        along *= widths * np.sinc(orders * widths / (2 * np.pi))
        nodes, weights = np.polynomial.legendre.leggauss(10 + int(degree * halves.max()))
        across = np.zeros((halves.size, *total.shape))
        for row, south, half in zip(across, lat, halves, strict=False):
            for phi, weight in zip(south + half * (1 + nodes), half * weights, strict=True):
                row += weight * np.cos(phi) * legendre(degree, np.sin(phi))
        for n in range(degree + 1):
            moment = np.broadcast_to(_moment(body, n, radius), (halves.size, widths.size))
            total[n] += np.sum(across[:, n] * (moment @ along), axis=0) / (2 * n + 1)
    return G / radius * np.array([total.real, total.imag])


def _moment(body: Body, n: int, radius: float) -> Array:
    """∫ ρ (r/R)ⁿ r² dr through each block."""
    if isinstance(body, Sheet):
        return np.multiply(body.density, radius**2 * (1 + body.height / radius) ** (n + 2))
    top, bottom = (
        np.expm1((n + 3) * np.log1p(np.divide(h, radius))) for h in (body.top, body.bottom)
    )
    return body.density * (top - bottom) * radius**3 / (n + 3)
