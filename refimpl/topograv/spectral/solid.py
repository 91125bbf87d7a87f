"""Potential coefficients of a layer that lies on the ellipsoid, slopes, or is graded.

A coefficient is the integral over the masses of a solid harmonic, (r/R)ⁿ P̄ₙₘ exp(−imλ). In
geodetic latitude and height that is as smooth as on a sphere. So the layer is replaced by sheets
of constant height, each sheet by rings of constant latitude, and each ring is then put where it
truly lies in space. No flattening is expanded in a series.
"""

from collections.abc import Iterator

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError
from topograv.core.layers import Layer, VolumeLayer
from topograv.spectral.analysis import Analysis
from topograv.spectral.frames import to_geocentric
from topograv.spectral.moments import extent, occupied
from topograv.spectral.rings import ComplexArray, from_rings
from topograv.spectral.sheets import Sheets, nodes_for
from topograv.spectral.slopes import sloping_rings

LARGEST_GROWTH = 300.0
"""The natural logarithm of (r/R)ᵖ beyond which a series counts as overflowing."""


def solid_series(
    layer: Layer,
    degree: int,
    interior: bool,
    tolerance: float,
    quadrature: str,
    constants: Constants,
    threads: int,
) -> ComplexArray:
    """One layer's share of :func:`coefficients`, whose arguments these are."""
    total, n = np.zeros((degree + 1, degree + 1), complex), np.arange(degree + 1)
    if (ends := extent(layer)) is None:
        return total
    radius = constants.radius
    figure = layer.ellipsoid or Ellipsoid("sphere", radius, 0.0)
    lowest = figure.a * (1 - figure.e2) + ends[0]  # where the normals begin to cross
    farthest = lowest if interior else figure.a + ends[1]
    exponents = -n - 1 if interior else n
    if lowest <= 0 or exponents[-1] * np.log(farthest / radius) > LARGEST_GROWTH:
        height = ends[0] if lowest <= 0 or interior else ends[1]
        raise InputError(f"a series of degree {degree} overflows for masses at {height:g} m")
    # A power of r needs more nodes than an exponential does only if it is a negative one.
    phase = (degree + (30 if interior else 2)) * (ends[1] - ends[0]) / 2 / farthest
    sheets = Sheets(*ends, nodes_for(phase, tolerance) + len(layer.density_gradient))
    if layer.slopes is None:
        # Along a meridian of the ellipsoid a harmonic's wavelength varies by parts in e².
        spread = (degree + 8) * figure.e2 * figure.a / lowest
        margin = 2 * nodes_for(spread, tolerance) + 4 if spread else 0
        analysis = Analysis(layer.grid, degree, quadrature, threads, margin)
        parts = _level_rings(layer, sheets, analysis)
    else:
        parts = sloping_rings(layer, sheets, degree, lowest)
    for height, lat, rings in parts:
        along, across = figure.radii(lat)
        rings *= ((along + height) * (across + height))[:, None]
        direction, r = to_geocentric(figure, lat, height)
        ratio = radius / r if interior else r / radius
        if interior:
            rings *= ratio[:, None]
        shares = ratio / ratio.max() if figure.f else None
        total += from_rings(rings, direction, threads, shares) * ratio.max() ** n
    total *= 4 * np.pi * constants.G / radius / (2 * n + 1)
    return total


def radial_extent(layer: Layer, constants: Constants) -> tuple[float, float] | None:
    """Bounds in metres of the distance from the centre to a layer's masses, if it has any."""
    if (ends := extent(layer)) is None:
        return None
    if layer.ellipsoid is None:
        return constants.radius + ends[0], constants.radius + ends[1]
    cells, edges = occupied(layer), layer.grid.lat_edges
    rows, (low, high) = cells.any(axis=1), np.array(ends)
    if isinstance(layer, VolumeLayer):
        low = np.min(layer.bottom, axis=1, where=cells, initial=ends[1])
        high = np.max(layer.top, axis=1, where=cells, initial=ends[0])
    poleward, inward = np.maximum(-edges[:-1], edges[1:]), np.clip(0, edges[:-1], edges[1:])
    inner = to_geocentric(layer.ellipsoid, poleward, low)[1][rows].min()
    return float(inner), float(to_geocentric(layer.ellipsoid, inward, high)[1][rows].max())


def _level_rings(
    layer: Layer, sheets: Sheets, analysis: Analysis
) -> Iterator[tuple[float, FloatArray, ComplexArray]]:
    for height, density in zip(sheets.heights, sheets.of_cells(layer), strict=True):
        yield height, analysis.lat, analysis.rings(density)
