"""The direct and indirect effects, in their shell, near-zone and far-zone parts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import describe, require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth, Gradient
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError
from topograv.core.layers import Layer
from topograv.core.method import Method, Settings, accepted_by, ignore_progress
from topograv.core.points import Points
from topograv.effects.api import station_columns
from topograv.effects.evaluate import warn_of_short_cap
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.request import Request
from topograv.effects.zoned import NearAndFar
from topograv.masses.columns import CellValues, describe_masses
from topograv.masses.model import Model
from topograv.masses.nested import Dems, as_nest
from topograv.masses.registry import as_model
from topograv.masses.stations import Stations, place_stations
from topograv.reductions.columns import UniformColumns, local_layers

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
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    ground: str = "blocks",
    density_gradient: Gradient = (),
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

    Args:
        dem: Heights in metres, or a list of DEMs to nest.
        points: As for :func:`topograv.effect`.
        model: A name such as ``helmert2`` or ``airy``, or a model object.
        fields: Some of ``dte``, ``pite`` and ``site``.
        cap: The near zone's radius, above 0 and up to 180 degrees. It cuts no masses off: what
            lies beyond it goes to the far zone. Without it the near zone is the whole sphere.
        far_dem: The masses beyond the cap, usually global and coarse. The default is ``dem``.
            They are blocks, and take a ``density`` that is one number; for more, pass a
            ``Topography``.
        far_degree: Takes the far zone from harmonics to this degree, with truncation
            coefficients, instead of from ``method``. It needs the sphere.
        parts: Whether to return the parts as well as the sums.
        method: ``auto``, ``direct``, ``fast``, a named rule, or a method object.
        accuracy: ``standard`` or ``reference``.
        stations: ``keep``, ``cell`` or ``move``, as for :func:`topograv.effect`.
        ground_tolerance: Metres, 0 or more, as for :func:`topograv.effect`.
        depth: The model's depth of condensation or compensation in metres.
        density: The rock's density in kg/m³: a number or a grid.
        land: A grid that is not zero where a negative height is dry land.
        rock_equivalent: Compress the sea into rock of the same mass.
        geometry: ``spherical`` or ``ellipsoidal``. The shell is a sphere's in either.
        ellipsoid: ``GRS80`` or ``WGS84``, for the ellipsoidal geometry.
        ground: ``blocks``, ``bilinear`` or ``smooth``.
        density_gradient: B or (B, C), for a density of ``density`` + B h + C h² at h metres.
        constants: G, the radius, and the default densities and depths.
        threads: The default is one for each processor.
        progress: Show a progress bar on standard error.

    Returns:
        The points with a column for each effect and each of its parts.

    Raises:
        InputError: If a far zone has no cap, or a field is no reduction.

    Examples:
        >>> from topograv import Grid, Raster
        >>> shell = Raster(Grid.regular(0, 360, -90, 90, (6, 12)), 1000)
        >>> round(reduce(shell, ([10], [40], [1000]), fields="pite")["pite"].item(), 3)
        -0.114
    """
    request = Request.make(fields, method, accuracy, cap, constants, threads, progress, None)
    for name in request.quantities:
        require_choice(name, EFFECTS, "reduction")
    if cap is None and (far_dem is not None or far_degree is not None):
        raise InputError("a far zone needs a cap, to say where it begins")
    chosen = as_model(model, depth)
    earth = Earth(geometry, ellipsoid, ground, density_gradient)
    options = density, land, rock_equivalent, constants, earth
    both = None if far_dem is None else NearAndFar(dem, far_dem, *options)
    masses = as_nest(dem, *options) if both is None else both.fine
    places = as_places(points, masses.ground)
    placed = None
    if stations != "keep":
        placed = place_stations(masses, places.points, stations, ground_tolerance)
    at = (placed or places).points
    settings: dict[str, Any] = {"model": describe(chosen, chosen.name)}
    settings |= describe_masses(*masses.parts)
    if both is None or cap is None:
        warn_of_short_cap(masses.distance_to_border(at.lon, at.lat), at, cap, "the DEM")
        layers = distant = masses.layers(chosen)
    else:
        layers = both.near(at, cap, chosen.spread(constants)).layers(chosen)
        distant = both.far.layers(chosen)
        settings["far_dem_extent"] = describe_masses(*both.far.parts)["dem_extent"]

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
        total = within + run(Beyond(request.method, far_degree), distant, cap)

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
class Beyond:
    """A method for the masses outside the cap: all less those inside, or a series to a degree."""

    method: Method
    degree: int | None

    @property
    def accepts(self) -> frozenset[str]:
        """The traits of layers that it can take. The series refuses for itself."""
        return accepted_by(self.method)

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        if self.degree is None:
            quiet = replace(settings, cap=None, advance=ignore_progress)
            return self.method(layers, points, quiet) - self.method(layers, points, settings)
        from topograv.spectral.far_zone import FarZone

        constants, threads = settings.constants, settings.threads
        cap = settings.cap or 180.0
        zone = FarZone(layers, cap, degree=self.degree, constants=constants, threads=threads)
        return zone.fields(points, ("v", "v_u"))
