"""The mass models, stated a second time from the equations of Makhloof (2007, chapter 3).

The cubes are taken as printed. That costs a few digits, about 1e-8 m in a root's depth, and
leaves nothing to get wrong in a rearrangement.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import RADIUS, Array, Blocks, Body, Sheet
from gravcheck.truth.flexure import bent

MODELS = ("topography", "helmert2", "helmert1", "airy", "pratt", "airy-pratt", "vening-meinesz")

_DEFAULTS = {
    "radius": RADIUS,
    "crust_density": 2670.0,
    "water_density": 1030.0,
    "mantle_contrast": 600.0,
    "crust_thickness": 30_000.0,
    "compensation_depth": 100_000.0,
}
_HELMERT_DEPTH = 21_000.0
_REGIONALITY = 25_000.0


def bodies_of(
    model: str,
    lon_edges: ArrayLike,
    lat_edges: ArrayLike,
    heights: ArrayLike,
    *,
    depth: float | None = None,
    density: ArrayLike | None = None,
    land: ArrayLike = False,
    rock_equivalent: bool = False,
    constants: Mapping[str, float] | None = None,
) -> list[Body]:
    """The topography of a DEM and the masses that compensate it.

    Args:
        model: One of ``MODELS``, in its exact spherical form.
        lon_edges: The cells' edges in degrees.
        lat_edges: Likewise.
        heights: In metres, ``[row, column]`` with the south row first.
        depth: Of the condensed layer, the normal crust or Pratt's columns, in metres.
        density: Of the rock, in kg/m³.
        land: Where a negative height is dry.
        rock_equivalent: Whether the sea is first compressed into rock (eq. 3.17).
        constants: Those that differ from the defaults, by topograv's names.
    """
    if model not in MODELS:
        raise ValueError(f"no independent statement of the model {model!r}")
    given = _DEFAULTS | dict(constants or {})
    R, contrast = given["radius"], given["mantle_contrast"]
    T = given["crust_thickness"] if depth is None else depth
    D = given["compensation_depth"] if depth is None else depth
    H = np.asarray(heights, float)
    rock = np.asarray(given["crust_density"] if density is None else density, float)
    sea = (H < 0) & ~np.asarray(land, bool)

    def between(start: ArrayLike, end: ArrayLike, rho: ArrayLike) -> Blocks:
        signed = np.sign(np.subtract(end, start)) * rho
        return Blocks(lon_edges, lat_edges, np.minimum(start, end), np.maximum(start, end), signed)

    def root(mass: Array) -> Array:
        """The height of the crust's base, eq. 3.7."""
        return np.where(mass == 0, -T, np.cbrt((R - T) ** 3 - 3 * mass / contrast) - R)

    def pratt(mass: Array) -> Blocks:
        """Eqs. 3.36 and 3.40, less the density of the crust."""
        top = np.minimum(H, 0)
        return between(-D, top, -3 * mass / ((R + top) ** 3 - (R - D) ** 3))

    filling = np.where(sea, rock - given["water_density"], rock)
    mass = filling * ((R + H) ** 3 - R**3) / 3  # per steradian, eq. 3.1
    if rock_equivalent:
        H, filling = np.where(sea, np.cbrt(R**3 + 3 * mass / rock) - R, H), rock
    topography = between(0.0, H, filling)

    match model:
        case "helmert1" | "helmert2":  # eq. 3.65
            below = 0.0 if model == "helmert2" else _HELMERT_DEPTH if depth is None else depth
            return [topography, Sheet(lon_edges, lat_edges, -below, -mass / (R - below) ** 2)]
        case "airy":
            return [topography, between(-T, root(mass), contrast)]
        case "pratt":
            return [topography, pratt(mass)]
        case "airy-pratt":
            return [topography, between(-T, root(mass * ~sea), contrast), pratt(mass * sea)]
        case "vening-meinesz":
            lon_edges, lat_edges, carried = bent(lon_edges, lat_edges, mass, _REGIONALITY / R)
            return [topography, between(-T, root(carried), contrast)]
    return [topography]
