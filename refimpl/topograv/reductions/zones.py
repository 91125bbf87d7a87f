"""The direct and indirect effects, in their shell, near-zone and far-zone parts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import describe, require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError, warn
from topograv.core.layers import Layer
from topograv.core.method import Method, Settings, ignore_progress
from topograv.core.points import Points
from topograv.effects.api import station_columns
from topograv.effects.evaluate import warn_of_short_cap
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.request import Request
from topograv.masses.columns import CellValues, Topography, describe_masses
from topograv.masses.model import Model
from topograv.masses.nested import nest
from topograv.masses.registry import as_model
from topograv.masses.stations import Stations, place_stations
from topograv.reductions.columns import Dems, UniformColumns, local_layers, masses_of

EFFECTS = ("dte", "pite", "site")
PARTS = {"shell": "Bouguer shell", "near": "near zone", "far": "far zone"}


def reduce(
    dem: Dems,
    points: PointsLike,
    *,
    model: str | Model = "helmert2",
    fields: str | Iterable[str] = EFFECTS,
    cap: float | None = None,
    far_dem: "Dems | None" = None,
    far_degree: int | None = None,
    parts: bool = True,
    method: str | Method = "auto",
    accuracy: str = "standard",
    stations: str = "keep",
    ground_tolerance: float | None = None,
    depth: float | None = None,
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    rock_equivalent: bool = False,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
) -> Labelled:
    """The effects of δV, the field of the topography and its compensation, and their parts.

    ``dte`` = ∂δV/∂r and ``site`` = 2δV/r are taken at the point, in mGal, and ``pite`` = δV/γ
    on the geoid under it, in metres (Makhloof 2007, sections 2.2.4 and 2.3). Each is the sum of:

    - ``_shell``: the column under the point with its compensation, spread over the globe;
    - ``_near``: the masses within the cap, less that shell's;
    - ``_far``: the masses beyond the cap, less that shell's.

    The arguments that are not listed here are those of :func:`topograv.effect`.

    Args:
        fields: Some of ``dte``, ``pite`` and ``site``.
        cap: The near zone's radius in degrees. It cuts no masses off: what lies beyond it goes
            to the far zone. Without it the near zone is the whole sphere.
        far_dem: The masses beyond the cap, usually global and coarse. The default is ``dem``.
            They take a ``density`` that is one number; for more, pass a ``Topography``.
        far_degree: Takes the far zone from harmonics to this degree, with truncation
            coefficients, instead of from ``method``.
        parts: Whether to return the parts as well as the sums.
    """
    request = Request.make(fields, method, accuracy, cap, constants, threads, progress, None)
    for name in request.quantities:
        require_choice(name, EFFECTS, "reduction")
    if cap is None and (far_dem is not None or far_degree is not None):
        raise InputError("a far zone needs a cap, to say where it begins")
    chosen = as_model(model, depth)
    masses = masses_of(dem, density, land, rock_equivalent, constants)
    places = as_places(points, masses.ground)
    placed = None
    if stations != "keep":
        placed = place_stations(masses, places.points, stations, ground_tolerance)
    at = (placed or places).points
    settings: dict[str, Any] = {"model": describe(chosen, chosen.name), **describe_masses(masses)}
    clearance = masses.grid.distance_to_border(at.lon, at.lat)
    if far_dem is None or cap is None:
        warn_of_short_cap(clearance, at, cap, "the DEM")
        layers = distant = chosen.layers(masses)
    else:
        shared = density if np.isscalar(density) and not isinstance(far_dem, Topography) else None
        far = masses_of(far_dem, shared, None, rock_equivalent, constants)
        if (short := clearance < cap * (1 - 1e-9)).any():
            where = f"by up to {cap - clearance.min():.4g}° at {at.describe(short)}"
            warn(f"the {cap:g}° cap leaves the DEM {where}; the far zone's DEM fills in")
        enough = (clearance >= (cap + chosen.spread(constants)) * (1 - 1e-9)).all()
        layers = chosen.layers(masses) if enough else nest([masses, far]).layers(chosen)
        distant = chosen.layers(far)
        settings["far_dem_extent"] = describe_masses(far)["dem_extent"]

    def run(
        method: Method, layers: Sequence[Layer], cap: float | None, under: Stations | None = None
    ) -> FloatArray:
        job = replace(request, method=method, settings=replace(request.settings, cap=cap))
        return np.array([column.values for column in job.run(layers, at, under).values()])

    if far_dem is None and far_degree is None:
        total = run(request.method, layers, None, placed)
        within = run(request.method, layers, cap, placed) if parts and cap is not None else total
    else:
        within = run(request.method, layers, cap, placed)
        total = within + run(_Beyond(request.method, far_degree), distant, cap)

    values = {"": total}
    if parts:
        uniform, local = UniformColumns.under(masses, at), local_layers(chosen, masses)
        shell, inner = run(uniform, local, None), run(uniform, local, cap)
        values |= {"shell": shell, "near": within - inner, "far": total - within - (shell - inner)}
    results = {
        f"{name}_{part}" if part else name: Column(
            rows[index], q.unit, f"{q.long_name}, {PARTS[part]}" if part else q.long_name
        )
        for index, (name, q) in enumerate(request.quantities.items())
        for part, rows in values.items()
    }
    settings |= request.describe() | ({"far_degree": far_degree} if far_degree is not None else {})
    if placed is not None:
        results, settings = results | station_columns(placed), settings | placed.summary()
    return places.label(results, settings)


@dataclass(frozen=True)
class _Beyond:
    """A method for the masses outside the cap: all less those inside, or a series to a degree."""

    method: Method
    degree: int | None

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        if self.degree is None:
            quiet = replace(settings, cap=None, advance=ignore_progress)
            return self.method(layers, points, quiet) - self.method(layers, points, settings)
        from topograv.spectral.far_zone import FarZone

        constants, threads = settings.constants, settings.threads
        cap = settings.cap or 180.0
        zone = FarZone(layers, cap, degree=self.degree, constants=constants, threads=threads)
        return zone.fields(points, ("v", "v_u"))
