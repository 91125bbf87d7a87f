"""The field of the residual terrain."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth, Gradient
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError
from topograv.core.layers import require_plain
from topograv.core.method import Method, Settings, accepted_by
from topograv.effects.api import station_columns
from topograv.effects.evaluate import narrowed, warn_of_edges, warn_of_short_cap
from topograv.effects.methods import method_name
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.progress import watching
from topograv.effects.request import Request
from topograv.integrators.own_cells import own_cell_fields
from topograv.masses.columns import CellValues, describe_masses
from topograv.masses.nested import Dems, as_nest
from topograv.masses.stations import Stations, place_stations
from topograv.masses.terrain import SIDES
from topograv.reductions.reach import cap_of
from topograv.reductions.rtm.continuation import BELOW_MEAN, harmonic_correction
from topograv.reductions.rtm.parts import BODIES, PARTS, four_parts
from topograv.reductions.rtm.residual import Residual
from topograv.reductions.rtm.surfaces import Surfaces, finest_first
from topograv.reductions.survey import require_heights


def rtm(
    dem: Dems,
    reference: Surfaces,
    points: PointsLike,
    *,
    radius: float,
    fields: str | Iterable[str] = ("gravity", "height_anomaly"),
    below_mean: str = "harmonic",
    form: str = "layer",
    stations: str = "cell",
    ground_tolerance: float | None = None,
    interpolation: str = "linear",
    method: str | Method = "auto",
    accuracy: str = "standard",
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    ground: str = "blocks",
    density_gradient: Gradient = (),
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
) -> Labelled:
    """The field of the masses between a DEM and its mean surface, to be added to a global model.

    Args:
        dem: Heights in metres, or a list of DEMs to nest.
        reference: The mean surface in metres, on any grid or a list of them to nest; see
            :func:`filtered_surface` and :func:`harmonic_surface`.
        points: As for :func:`topograv.effect`.
        radius: Only masses within this many kilometres of a point count; up to 20 015.
        fields: The ten fields, ``gravity``, ``height_anomaly``, ``xi`` and ``eta``.
        below_mean: What to give at a point d metres below the mean surface. ``newton`` is the
            plain integral, which Kadlec (2011) calls "with harmonic correction". ``harmonic``
            takes 4πGρd from gravity, 2πGρd² from ``v`` and 4πGρ from ``v_uu``, as his limited
            plate "without harmonic correction" does. ``harmonic-shell`` is the same for his
            cap, ``harmonic-slope`` for a tilted mean surface, and ``harmonic-gravity`` corrects
            gravity alone (Forsberg 1984).
        form: ``layer`` integrates the residual masses. ``spherical`` gets the same from
            Kadlec's four parts, and reports them. ``spherical-simplified`` takes his
            approximate caps, which lose the curvature, and ``planar`` plates and prisms.
        stations: ``cell`` sets each ground station's own cell to its height, ``move`` sets its
            height to the cell's, and ``keep`` leaves both alone.
        ground_tolerance: A station is on the ground if it lies within this many metres of the
            range of the nine cells around it. The default is a third of a cell, from 50 to 300 m.
        interpolation: How the mean surface gets onto the DEM's cells: ``linear``, ``cubic``, or
            ``nearest`` for flat-topped blocks.
        method: ``auto``, ``direct``, ``fast``, a named rule, or a method object.
        accuracy: ``standard`` or ``reference``.
        density: The rock's density in kg/m³: a number or a grid.
        land: A grid that is not zero where a negative height is dry land.
        geometry: ``spherical`` or ``ellipsoidal``.
        ellipsoid: ``GRS80`` or ``WGS84``, for the ellipsoidal geometry.
        ground: ``blocks``, ``bilinear`` or ``smooth``: the shape of both surfaces.
        density_gradient: B or (B, C), for a density of ``density`` + B h + C h² at h metres.
        constants: G, the radius and the default densities.
        threads: The default is one for each processor.
        progress: Show a progress bar on standard error.

    Returns:
        The points with a column for each field, and with ``mean_height``, ``misfit`` (the
        station's height less the DEM's) and ``on_ground``. In a four-part form each field also
        comes with the endings ``_bouguer``, ``_terrain``, ``_mean_bouguer``, ``_mean_terrain``
        and ``_correction``; it is the first two, minus the next two, plus the last.

    Raises:
        InputError: If the mean surface misses the DEM, a height is a code such as −9999, or a
            four-part form meets the ellipsoid, slopes or a gradient.

    Examples:
        >>> from topograv import Grid, Raster
        >>> cells = Grid.regular(9, 11, 44, 46, (8, 8))
        >>> station = {"lon": [10.1], "lat": [45.1], "height": [1100]}
        >>> found = rtm(Raster(cells, 1100), Raster(cells, 1000), station, radius=30)
        >>> round(found["gravity"].item(), 1)
        11.2
    """
    cap = cap_of(radius, constants)
    require_choice(below_mean, BELOW_MEAN, "value below the mean surface")
    require_choice(form, ("layer", *BODIES), "form")
    if form == "planar" and method != "auto":
        raise InputError("the planar form has one method only; leave it out")
    method = "flat-prism" if form == "planar" else method
    request = Request.make(fields, method, accuracy, cap, constants, threads, progress, None)
    if misplaced := [name for name, wanted in request.quantities.items() if wanted.on_geoid]:
        raise InputError(f"{misplaced[0]} lies on the geoid; ask for height_anomaly instead")

    earth = Earth(geometry, ellipsoid, ground, density_gradient)
    masses = as_nest(dem, density, land, False, constants, earth)
    levels, surface = masses.parts, finest_first(reference, "the mean surface")
    if form != "layer":
        masses.earth.require_plain(f"the four-part form {form}")
        levels = levels if len(levels) == 1 else (masses.merged(),)
    residuals = Residual.of(levels, surface, interpolation)
    given, label = as_places(points, masses.ground)
    require_heights(given)
    extents = masses, surface[0] if len(surface) == 1 else as_nest(surface)
    room = [extent.distance_to_border(given.lon, given.lat) for extent in extents]
    smaller = "the mean surface" if (room[1] < np.minimum(room[0], cap) - 1e-9).any() else "the DEM"
    warn_of_short_cap(np.minimum(*room), given, cap, smaller)
    placed = place_stations(masses, given, stations, ground_tolerance)
    at = placed.points

    with watching(len(at) * (1 if form == "layer" else 2), progress) as advance:
        settings = replace(narrowed(request.settings, request.quantities.values()), advance=advance)
        total, parts = _integrate(residuals, placed, form, request.method, settings)
    correction = np.sum([harmonic_correction(level, at, below_mean) for level in residuals], axis=0)
    terms = {"": (total + correction, "residual terrain")}
    if parts:
        terms |= {f"_{name}": (parts[name], noun) for name, noun in PARTS.items()}
        terms["_correction"] = correction, "harmonic correction"

    results = {}
    for name, (long_name, unit, column, factor, _) in request.quantities.items():
        scale = factor(at, constants)
        for ending, (values, noun) in terms.items():
            results[name + ending] = Column(
                values[:, column] * scale + 0.0, unit, f"{long_name}: {noun}"
            )
    warn_of_edges({name: results[name].values for name in request.quantities}, at)
    mean = np.fmax.reduce([level.mean_at(at, *side) for level in residuals for side in SIDES])
    results["mean_height"] = Column(mean, "m", "height of the mean surface")
    results |= station_columns(placed)
    own = {
        "radius_km": radius,
        "below_mean": below_mean,
        "form": form,
        "interpolation": interpolation,
    }
    return label(
        results, own | placed.summary() | describe_masses(*masses.parts) | request.describe()
    )


def _integrate(
    residuals: list[Residual], stations: Stations, form: str, method: Method, settings: Settings
) -> tuple[FloatArray, dict[str, FloatArray]]:
    """Newton's integral of the residual masses, and in a four-part form its parts."""
    points = stations.points
    if form == "planar":
        added = stations.added(points, method, settings)
    else:
        added = own_cell_fields(stations, points, settings)
    if form == "layer":
        layers = [layer for level in residuals for layer in level.layers()]
        if any(layer.traits for layer in layers):
            require_plain(layers, f"the method {method_name(method)}", accepted_by(method))
        return method(layers, points, settings) + added, {}
    parts = four_parts(residuals[0], stations, form, method, settings)
    parts["terrain"] += added
    total = parts["bouguer"] + parts["terrain"] - parts["mean_bouguer"] - parts["mean_terrain"]
    return total, parts
