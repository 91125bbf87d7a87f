"""The whole Earth's effect from two DEMs: a fine one inside a cap, a global one outside."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import describe
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth, Gradient
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import warn
from topograv.core.fields import FIELDS
from topograv.core.grid import Grid
from topograv.core.layers import Layer
from topograv.core.method import Method, Settings
from topograv.core.points import Points
from topograv.core.raster import Raster, as_raster
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.request import Request
from topograv.masses import Model, as_model
from topograv.masses.columns import CellValues, Topography, as_topography, describe_masses
from topograv.masses.nested import Dems, Nest, nest
from topograv.spectral.far_zone import FarZone, checked_cap

_MARGIN = 12  # cells beyond a cap that still shape a smooth ground inside it


@dataclass(frozen=True, eq=False)
class NearAndFar:
    """The arguments are those of :func:`topograv.zoned_effect`.

    The far DEMs share a density only if it is one number, and have no land mask.
    """

    dem: Dems
    far_dem: Dems
    density: "CellValues | None"
    land: "CellValues | None"
    rock_equivalent: bool
    constants: Constants
    earth: Earth

    @cached_property
    def fine(self) -> Nest:
        """The masses of the fine DEMs alone."""
        return nest(self._fine_levels)

    @cached_property
    def far(self) -> Nest:
        """The masses of the far DEMs, as blocks: slopes do not show from beyond a cap."""
        earth = Earth(**self.earth.keywords() | {"ground": "blocks"})
        return nest([self._far_level(level, earth) for level in each_dem(self.far_dem)])

    def near(self, at: Points, cap: float, spread: float) -> Nest:
        """The masses for the caps: the fine ones and, with a warning, the far ones beyond those.

        ``cap`` and the compensation's ``spread`` are in degrees.
        """
        clearance = self.fine.distance_to_border(at.lon, at.lat)
        if (short := clearance < cap * (1 - 1e-9)).any():
            reached = np.radians(clearance.min()) * self.constants.radius / 1000
            warn(
                f"the {cap:g}° cap leaves the fine DEM by up to {cap - clearance.min():.4g}° at "
                f"{at.describe(short)}, so that it reaches only {reached:.3g} km; the far zone's "
                "DEM fills in"
            )
        if (clearance >= (cap + spread) * (1 - 1e-9)).all():
            return self.fine
        filling = [
            level if isinstance(level, Topography) else _around(as_raster(level), at, cap + spread)
            for level in each_dem(self.far_dem)
        ]
        coarse = [self._far_level(level, self.earth) for level in filling]
        return nest([*self._fine_levels, *coarse])

    @cached_property
    def _fine_levels(self) -> list[Topography]:
        options = self.density, self.land, self.rock_equivalent, self.constants, self.earth
        return [as_topography(level, *options) for level in each_dem(self.dem)]

    def _far_level(self, level: Any, earth: Earth) -> Topography:
        built = isinstance(level, Topography)
        density = self.density if np.isscalar(self.density) and not built else None
        return as_topography(level, density, None, self.rock_equivalent, self.constants, earth)


def each_dem(dem: Dems) -> list[Any]:
    """One DEM, several or a nest, as a list."""
    if isinstance(dem, Nest):
        return list(dem.parts)
    return list(dem) if isinstance(dem, list | tuple) else [dem]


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
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    ground: str = "blocks",
    density_gradient: Gradient = (),
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
) -> Labelled:
    """δV of all the masses: integrated inside a cap, and by truncation coefficients outside it.

    Args:
        dem: The fine DEM in metres, or a list to nest. Where a cap leaves it, ``far_dem`` fills
            in, with a warning.
        far_dem: The global DEM, or a list to nest. It takes a ``density`` that is one number,
            and no ``land``; for more, pass a ``Topography``.
        points: As for :func:`topograv.effect`.
        cap: The radius at which the far zone begins, from 0.05 to 180 degrees.
        model: As for :func:`topograv.effect`.
        fields: Likewise.
        degree: The far zone's highest degree. The default is 1080/cap, but from 360 to 2160.
        parts: Also return each field's two parts, as ``NAME_near`` and ``NAME_far``.
        method: The integrator inside the cap.
        accuracy: ``standard`` or ``reference``, inside the cap.
        depth: The model's depth of condensation or compensation in metres.
        density: The rock's density in kg/m³: a number or a grid.
        land: A grid that is not zero where a negative height is dry land.
        rock_equivalent: Compress the sea into rock of the same mass.
        geometry: Only ``spherical``: truncation coefficients hold on a sphere.
        ellipsoid: Has no part on the sphere.
        ground: ``blocks``, ``bilinear`` or ``smooth``, inside the cap.
        density_gradient: B or (B, C), for a density of ``density`` + B h + C h² at h metres.
        constants: G, the radius, and the default densities and depths.
        threads: The default is one for each processor.
        progress: Show a progress bar on standard error.

    Returns:
        The points with one more column a field, as from :func:`topograv.effect`.

    Raises:
        InputError: If the cap is too small for a series, or the geometry is ellipsoidal.
    """
    request = Request.make(fields, method, accuracy, cap, constants, threads, progress, None)
    checked_cap(cap)
    chosen = as_model(model, depth)
    earth = Earth(geometry, ellipsoid, ground, density_gradient)
    earth.require_plain("a far zone by truncation coefficients", but=("graded", "sloped"))
    masses = NearAndFar(dem, far_dem, density, land, rock_equivalent, constants, earth)
    if not any(part.grid.is_global for part in masses.far.parts):
        warn("the far zone's DEM is not global; nothing outside it is counted")
    places = as_places(points, masses.fine.ground)
    at = places.points
    near = request.run(masses.near(at, cap, chosen.spread(constants)).layers(chosen), at)
    layers, threads = masses.far.layers(chosen), request.settings.threads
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
    settings |= describe_masses(*masses.fine.parts)
    settings["far_dem_extent"] = describe_masses(*masses.far.parts)["dem_extent"]
    return places.label(results, settings | request.describe())


def _around(dem: Raster, at: Points, reach: float) -> Raster:
    """The part of a global DEM that holds all cells within ``reach`` degrees of some points."""
    grid = dem.grid
    reach += _MARGIN * grid.largest_step
    south, north = at.lat.min() - reach, at.lat.max() + reach
    if not grid.is_global or dem.covered is not None or max(-south, north) > 85:
        return dem
    rows = slice(*np.searchsorted(grid.lat, [south, north]))
    east = (at.lon - at.lon[0] + 180) % 360 - 180
    sideways = reach / np.cos(np.radians(max(-south, north)))
    width = np.ptp(east) + 2 * sideways
    if width > 300:
        return dem.window(rows, slice(None))
    along = (grid.lon - (at.lon[0] + east.min() - sideways)) % 360
    columns = np.argsort(along)[: np.count_nonzero(along < width)]
    turns = 360 * (columns < columns[0])
    edges = np.append(grid.lon_edges[columns[0]], grid.lon_edges[columns + 1] + turns)
    lat_edges = grid.lat_edges[rows.start : rows.stop + 1]
    return Raster(Grid(edges, lat_edges), dem.values[rows][:, columns])
