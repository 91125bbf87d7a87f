"""The whole Earth's effect from two DEMs: a fine one inside a cap, a global one outside."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import describe
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import warn
from topograv.core.fields import FIELDS
from topograv.core.grid import describe_extent
from topograv.core.layers import Layer
from topograv.core.method import Method, Settings
from topograv.core.points import Points
from topograv.core.raster import RasterLike
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.request import Request
from topograv.masses import Model, Topography, as_model
from topograv.masses.columns import CellValues, as_topography
from topograv.masses.nested import Nest, nest
from topograv.spectral.far_zone import FarZone, checked_cap

Dems: TypeAlias = "RasterLike | Topography | Sequence[RasterLike | Topography]"


def levels_of(
    dem: Dems,
    density: "CellValues | None",
    land: "CellValues | None",
    rock_equivalent: bool,
    constants: Constants,
) -> list[Topography]:
    """The masses of one DEM or of several, before they are nested."""
    listed: Any = dem if isinstance(dem, list | tuple) else [dem]
    return [as_topography(level, density, land, rock_equivalent, constants) for level in listed]


def far_levels_of(
    dem: Dems, density: "CellValues | None", rock_equivalent: bool, constants: Constants
) -> list[Topography]:
    """The same for the masses beyond a cap, which share a density only if it is one number."""
    listed: Any = dem if isinstance(dem, list | tuple) else [dem]
    built = any(isinstance(level, Topography) for level in listed)
    shared = density if np.isscalar(density) and not built else None
    return levels_of(listed, shared, None, rock_equivalent, constants)


def filled_in(
    fine: Sequence[Topography], far: Sequence[Topography], at: Points, cap: float, spread: float
) -> Nest:
    """The masses for the caps: the fine ones, and with a warning the far ones where those end.

    ``cap`` and the compensation's ``spread`` are in degrees.
    """
    masses = nest(fine)
    clearance = masses.distance_to_border(at.lon, at.lat)
    if (short := clearance < cap * (1 - 1e-9)).any():
        warn(
            f"the {cap:g}° cap leaves the fine DEM by up to {cap - clearance.min():.4g}° at "
            f"{at.describe(short)}; the far zone's DEM fills in"
        )
    return nest([*fine, *far]) if (clearance < (cap + spread) * (1 - 1e-9)).any() else masses


def zoned_effect(
    dem: Dems,
    far_dem: Dems,
    points: PointsLike,
    *,
    cap: float,
    model: str | Model = "topography",
    fields: str | Iterable[str] = ("v", "gravity"),
    degree: int | None = None,
    parts: bool = False,
    method: str | Method = "auto",
    accuracy: str = "standard",
    depth: float | None = None,
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    rock_equivalent: bool = False,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
) -> Labelled:
    """δV of all the masses: integrated inside a cap, and by truncation coefficients outside it.

    The arguments that are not listed here, and the result, are those of :func:`effect`.
    ``method`` and ``accuracy`` apply inside the cap.

    Args:
        dem: The fine DEM. Where a cap leaves it, ``far_dem`` fills in, with a warning.
        far_dem: The global DEM. It takes a ``density`` that is one number, and no ``land``;
            for more, pass a ``Topography``.
        cap: The radius in degrees at which the far zone begins.
        degree: The far zone's highest degree. The default is 1080/cap, but from 360 to 2160.
        parts: Also return each field's two parts, as ``NAME_near`` and ``NAME_far``.
    """
    request = Request.make(fields, method, accuracy, cap, constants, threads, progress, None)
    checked_cap(cap)
    chosen = as_model(model, depth)
    fine = levels_of(dem, density, land, rock_equivalent, constants)
    coarse = far_levels_of(far_dem, density, rock_equivalent, constants)
    if not any(level.grid.is_global for level in coarse):
        warn("the far zone's DEM is not global; nothing outside it is counted")
    places = as_places(points, nest(fine).ground)
    at = places.points
    near = request.run(
        filled_in(fine, coarse, at, cap, chosen.spread(constants)).layers(chosen), at
    )
    layers, threads = nest(coarse).layers(chosen), request.settings.threads
    zone = FarZone(layers, cap, degree=degree, constants=constants, threads=threads)
    needed = {FIELDS[quantity.column] for quantity in request.quantities.values()}

    def beyond(layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        return zone.fields(points, needed)

    far = replace(request, method=beyond, progress=False).run([], at)
    results = {}
    for name, (inside, unit, long_name) in near.items():
        results[name] = Column(inside + far[name].values, unit, long_name)
        if parts:
            results[f"{name}_near"] = Column(inside, unit, f"{long_name}, inside the cap")
            results[f"{name}_far"] = Column(far[name].values, unit, f"{long_name}, outside the cap")
    settings = {"model": describe(chosen, chosen.name), "far_degree": zone.degree}
    for key, masses in (("dem_extent", fine), ("far_dem_extent", coarse)):
        settings[key] = " ".join(describe_extent(level.grid) for level in masses)
    return places.label(results, settings | request.describe())
