"""The bending of a floating plate under a regional load (Makhloof 2007, eqs. 3.53 and 3.61).

The load is put into points at the centres of small cells, and the bending is evaluated at the
same centres. The first step sharpens the load by as much as flat-topped root cells blur the
result, so the field is that of the smooth plate to fourth order in the cells' size.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import Array

_WIDEST, _NARROWEST = 1 / 8, 1 / 32  # cells, in units of the regionality
_REACH = 16.0831  # ker′ vanishes here, so the bending beyond carries no net load

# Table 3.1: c₁ to c₇, and the distance at which the curve ends.
_POLYNOMIALS = {
    "vening-meinesz": (-0.00913, 0.09906, -0.35434, 0.41660, 0.00275, -0.09234, 0.58340, 2.905),
    "abd-elmotaal": (-0.00925, 0.09922, -0.34969, 0.40336, 0.00320, -0.09748, 0.59664, 2.914),
}


def bending(x: Array, curve: str) -> Array:
    """The deflection at x regionalities from a point load, on any scale (eqs. 3.53 to 3.57)."""
    from scipy.special import kei

    if curve == "kelvin":
        return -kei(x)
    c1, c2, c3, c4, c5, c6, c7, _ = _POLYNOMIALS[curve]
    return (x <= 2) * (c1 * x**6 + c2 * x**4 + c3 * x**2 + c4) + c5 * x**4 + c6 * x**2 + c7


def spread_of(psi: Array, regionality: float, curve: str) -> Array:
    """The share of a point load that a steradian carries at a distance. Both are in radians."""
    from scipy.integrate import simpson

    reach = _reach(curve) * regionality
    nodes = np.linspace(0, reach, 20_001)
    total = 2 * math.pi * simpson(bending(nodes / regionality, curve) * np.sin(nodes), x=nodes)
    return np.where(psi <= reach, bending(psi / regionality, curve), 0) / total


def blurring(step: float, regionality: float, depth: float) -> tuple[float, float]:
    """The most that flat-topped roots change the potential (m) and the pull of a wave of load.

    Both are shares of the load's own pull, 2πGσ. Cells of the width Δ damp the wavenumber k by
    (kΔ)²/12, the plate passes 1/(1 + (kl)⁴) of it, and e^(−kT) of that reaches sea level. The
    arguments are Δ, l and T in metres.
    """
    k = np.linspace(0, 5 / regionality, 500)
    share = step**2 / 12 * np.exp(-k * depth) / (1 + (k * regionality) ** 4)
    return float(np.max(k * share)), float(np.max(k**2 * share))


def bent(
    lon_edges: ArrayLike,
    lat_edges: ArrayLike,
    load: Array,
    regionality: float,
    curve: str = "kelvin",
) -> tuple[Array, Array, Array]:
    """Edges in degrees and the load per steradian that the plate hands to the mantle.

    Args:
        lon_edges: Evenly spaced, in degrees.
        lat_edges: Likewise, and more than 17 regionalities from the poles.
        load: Per steradian, ``[row, column]``.
        regionality: The length l of eq. 3.58, in radians.
        curve: ``kelvin``, or the polynomials of ``vening-meinesz`` or ``abd-elmotaal``.
    """
    from scipy.signal import fftconvolve

    lon, lat = np.radians(lon_edges), np.radians(lat_edges)
    reach = _reach(curve) * regionality
    polemost = np.abs(lat).max() + reach
    if polemost > math.pi / 2 - regionality or max(np.ptp(np.diff(e)) for e in (lon, lat)) > 1e-12:
        raise ValueError("the plate's truth needs an even grid that is well clear of the poles")
    lat, load = _resampled(lat, load, regionality, reach)
    sideways = math.asin(math.sin(reach) / math.cos(polemost - reach))
    lon, load = _resampled(lon, load.T, regionality, sideways)
    step, centres = lon[1] - lon[0], (lat[:-1] + lat[1:]) / 2
    amounts = load.T * (np.diff(np.sin(lat)) * step)[:, None]

    psi = np.linspace(0, reach, 20_001)
    shape = spread_of(psi, regionality, curve)
    half_chords = np.sin(psi / 2)
    east = np.sin(np.arange(math.ceil(sideways / step) + 1) * step / 2) ** 2
    carried = np.zeros(amounts.shape)
    for row in np.flatnonzero(amounts.any(axis=1)):
        near = np.abs(centres - centres[row]) < reach
        target = centres[near, None]
        haversine = np.sin((target - centres[row]) / 2) ** 2
        haversine = haversine + math.cos(centres[row]) * np.cos(target) * east
        half = np.interp(np.sqrt(haversine), half_chords, shape, right=0)
        spread = fftconvolve(amounts[row, None], np.hstack([half[:, :0:-1], half]), axes=1)
        carried[near] += spread[:, east.size - 1 : 1 - east.size]
    return np.degrees(lon), np.degrees(lat), carried


def _reach(curve: str) -> float:
    return _REACH if curve == "kelvin" else _POLYNOMIALS[curve][-1]


def _resampled(edges: Array, load: Array, regionality: float, margin: float) -> tuple[Array, Array]:
    """Split or merge the rows of a load, and add empty ones for a margin on either side."""
    step = (edges[-1] - edges[0]) / (edges.size - 1)
    split = math.ceil(step / (_WIDEST * regionality))
    merge = max(1, int(_NARROWEST * regionality / step))
    step *= merge / split
    load = np.pad(load.repeat(split, axis=0), ((0, -len(load) % merge), (0, 0)))
    load = load.reshape(-1, merge, load.shape[1]).mean(axis=1)
    empty = math.ceil(margin / step)
    load = np.pad(load, ((empty, empty), (0, 0)))
    return edges[0] + step * (np.arange(len(load) + 1) - empty), load
