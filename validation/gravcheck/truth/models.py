"""The mass models, stated a second time from the equations of Makhloof (2007, chapter 3).

The cubes are taken as printed. That costs a few digits, about 1e-8 m in a root's depth, and
leaves nothing to get wrong in a rearrangement.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Variant:
    """A model with its options. Lengths are in metres."""

    name: str
    depth: float | None = None
    form: str = "spherical"
    convention: str = "known"
    curve: str = "kelvin"
    regionality: float = 25_000.0

    @classmethod
    def named(cls, text: str, depth: float | None = None) -> "Variant":
        """Read a text such as ``pratt:convention=solved,form=planar``."""
        name, _, listed = text.partition(":")
        options = dict(item.replace(" ", "").split("=") for item in listed.split(",") if item)
        lengths = {k: float(options.pop(k)) for k in ("depth", "regionality") if k in options}
        if name not in MODELS or options.keys() - {"form", "convention", "curve"}:
            raise ValueError(f"no independent statement of the model {text!r}")
        return cls(name, **options, **lengths | ({} if depth is None else {"depth": depth}))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Columns:
    """Topographic masses, as the compensating masses depend on them.

    Attributes:
        slabs: The bottom, the top and the density of each part. Below height 0 that density is
            the contrast against rock.
        bedrock: The height of the rock's top.
        rock: Its density.
        sea: Where water reaches from below sea level up to it.
        constants: By topograv's names.
    """

    lon_edges: ArrayLike
    lat_edges: ArrayLike
    slabs: Sequence[tuple[ArrayLike, ArrayLike, ArrayLike]]
    bedrock: Array
    rock: Array
    sea: np.ndarray
    constants: Mapping[str, float]

    def bodies(self, model: Variant) -> list[Body]:
        """The masses themselves, and those that compensate them."""
        return [*(self._between(*slab) for slab in self.slabs), *self._compensation(model)]

    def mass(self) -> Array:
        """Per steradian, eq. 3.1."""
        R = self.constants["radius"]
        cubes = [
            np.multiply(rho, np.add(R, top) ** 3 - np.add(R, bottom) ** 3)
            for bottom, top, rho in self.slabs
        ]
        return np.sum(cubes, axis=0) / 3

    def load(self) -> Array:
        """Per square metre of a flat Earth, eq. 3.19."""
        return np.sum([np.subtract(top, low) * rho for low, top, rho in self.slabs], axis=0)

    def equivalent_height(self) -> Array:
        """Of rock with the same mass, eq. 3.17."""
        R = self.constants["radius"]
        return np.cbrt(R**3 + 3 * self.mass() / self.rock) - R

    def _compensation(self, model: Variant) -> list[Body]:
        R, planar = self.constants["radius"], model.form == "planar"
        T = self.constants["crust_thickness"] if model.depth is None else model.depth
        contrast = self.constants["mantle_contrast"]
        match model.name:
            case "helmert1" | "helmert2":  # eqs. 3.65 and 3.69
                first = _HELMERT_DEPTH if model.depth is None else model.depth
                below = first if model.name == "helmert1" else 0.0
                density = self.load() if planar else self.mass() / (R - below) ** 2
                return [Sheet(self.lon_edges, self.lat_edges, -below, -density)]
            case "airy":
                return [self._between(-T, self._moho(model, T), contrast)]
            case "pratt":
                return [self._pratt(model, 1.0)]
            case "airy-pratt":
                moho = np.where(self.sea, -T, self._moho(model, T))
                return [self._between(-T, moho, contrast), self._pratt(model, self.sea)]
            case "vening-meinesz":
                weight, length = self.load() if planar else self.mass(), model.regionality / R
                *edges, carried = bent(self.lon_edges, self.lat_edges, weight, length, model.curve)
                moho = -T - carried / contrast if planar else self._balancing(carried, T)
                ends = np.minimum(-T, moho), np.maximum(-T, moho)
                return [Blocks(edges[0], edges[1], *ends, np.sign(moho + T) * contrast)]
        return []

    def _balancing(self, mass: Array, T: float) -> Array:
        """The height of the crust's base under a mass, eq. 3.7."""
        R, contrast = self.constants["radius"], self.constants["mantle_contrast"]
        return np.where(mass == 0, -T, np.cbrt((R - T) ** 3 - 3 * mass / contrast) - R)

    def _moho(self, model: Variant, T: float) -> Array:
        R, contrast = self.constants["radius"], self.constants["mantle_contrast"]
        if model.form == "planar":  # eq. 3.21
            return -T - self.load() / contrast
        if model.form == "series":  # eq. 3.18
            H, eta = self.equivalent_height(), (R / (R - T)) ** 3 * self.rock / contrast
            return -T - (R - T) / R * eta * H * (1 + H / R * (eta + 1))
        return self._balancing(self.mass(), T)

    def _pratt(self, model: Variant, where: ArrayLike) -> Blocks:
        """The density of the columns, less that of the crust."""
        R, H = self.constants["radius"], self.bedrock
        D = self.constants["compensation_depth"] if model.depth is None else model.depth
        top = H if model.convention == "solved" else np.minimum(H, 0)
        if model.form == "spherical":  # eqs. 3.32, 3.36 and 3.40
            contrast = -3 * self.mass() / ((R + top) ** 3 - (R - D) ** 3)
        else:  # eqs. 3.43 to 3.47
            contrast = -self.load() / (D + top)
        if model.form == "series":
            if len(self.slabs) > 1:
                raise ValueError("Pratt's series are stated for columns of one material")
            to_the_rock = 1 + D / R + 2 * D * (D - H) / (3 * R**2)  # eqs. 3.34 and 3.41
            to_sea_level = 1 + (H + D) / R + (H + D) * (H + 2 * D) / (3 * R**2)  # eq. 3.37
            contrast = contrast * np.where(top == H, to_the_rock, to_sea_level)
        return self._between(-D, top, contrast * np.asarray(where))

    def _between(self, start: ArrayLike, end: ArrayLike, rho: ArrayLike) -> Blocks:
        ends = np.minimum(start, end), np.maximum(start, end)
        return Blocks(self.lon_edges, self.lat_edges, *ends, np.sign(np.subtract(end, start)) * rho)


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
        model: One of ``MODELS``, with any options, as in ``airy:form=planar``.
        lon_edges: The cells' edges in degrees.
        lat_edges: Likewise.
        heights: In metres, ``[row, column]`` with the south row first.
        depth: Of the condensed layer, the normal crust or Pratt's columns, in metres.
        density: Of the rock, in kg/m³.
        land: Where a negative height is dry.
        rock_equivalent: Whether the sea is first compressed into rock (eq. 3.17).
        constants: Those that differ from the defaults, by topograv's names.
    """
    given = _DEFAULTS | dict(constants or {})
    H = np.asarray(heights, float)
    rock = np.asarray(given["crust_density"] if density is None else density, float)
    sea = (H < 0) & ~np.asarray(land, bool)
    filling = np.where(sea, rock - given["water_density"], rock)
    columns = Columns(lon_edges, lat_edges, [(0.0, H, filling)], H, rock, sea, given)
    if rock_equivalent:
        H = np.where(sea, columns.equivalent_height(), H)
        columns = Columns(lon_edges, lat_edges, [(0.0, H, rock)], H, rock, sea, given)
    return columns.bodies(Variant.named(model, depth))


def layered_bodies(
    model: str,
    lon_edges: ArrayLike,
    lat_edges: ArrayLike,
    faces: Sequence[Array],
    densities: Sequence[float],
    constants: Mapping[str, float],
) -> list[Body]:
    """The same for ice, water or sediment on rock, by eq. 3.1.

    Each face adds the step in density across it, from sea level up or down to the face.

    Args:
        model: As for :func:`bodies_of`.
        lon_edges: The cells' edges in degrees.
        lat_edges: Likewise.
        faces: The heights in metres of the surface and of each material's base, downward.
        densities: In kg/m³, under each face. The last is the rock's.
        constants: Those that differ from the defaults, by topograv's names.
    """
    steps = np.diff([0.0, *densities])
    slabs = [(0.0, face, step) for face, step in zip(faces, steps, strict=True)]
    sea, rock = (faces[0] == 0) & (faces[-1] < 0), np.asarray(densities[-1])
    given = _DEFAULTS | dict(constants)
    return Columns(lon_edges, lat_edges, slabs, faces[-1], rock, sea, given).bodies(
        Variant.named(model)
    )
