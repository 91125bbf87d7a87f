"""From observed gravity to the free-air, Bouguer and isostatic anomalies."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.choices import describe, require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth, Gradient
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError, TopogravWarning
from topograv.core.layers import Layer
from topograv.core.method import Method
from topograv.core.points import Points
from topograv.effects.api import station_columns
from topograv.effects.evaluate import warn_of_short_cap
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.effects.request import Request
from topograv.effects.zoned import NearAndFar
from topograv.io.datasets import load_dataset
from topograv.masses.atmosphere import Atmosphere
from topograv.masses.columns import CellValues, describe_masses
from topograv.masses.model import Model
from topograv.masses.nested import Dems, as_nest
from topograv.masses.registry import as_model
from topograv.masses.stations import Stations
from topograv.reductions.anomaly_terms import MEANINGS, BouguerBody
from topograv.reductions.free_air import Geoid, above_geoid, free_air_terms
from topograv.reductions.reach import HAYFORD_RADIUS, cap_of
from topograv.reductions.survey import off_the_ground, place_survey, require_heights
from topograv.reductions.tables import column
from topograv.reductions.zones import Beyond


def anomalies(
    dem: Dems,
    points: PointsLike,
    *,
    radius: float = HAYFORD_RADIUS,
    normal_gravity: str = "GRS80",
    atmosphere: str | Atmosphere = "standard",
    model: str | Model = "airy",
    depth: float | None = None,
    far_dem: "Dems | str | None" = "etopo5",
    airborne: bool = False,
    ellipsoidal: Geoid = None,
    geoid: Geoid = None,
    datum: str = "geoid",
    method: str | Method = "auto",
    accuracy: str = "standard",
    stations: str = "cell",
    ground_tolerance: float | None = None,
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
    """Reduce gravity that was observed on land, at sea or in the air (Hinze et al. 2005).

    Args:
        dem: Heights in metres above sea level, or a list of DEMs to nest.
        points: A table with ``lon``, ``lat``, ``height`` in metres above sea level, and the
            observed ``gravity`` in mGal.
        radius: Of the Bouguer cap and the terrain correction, in kilometres; up to 20 015.
        normal_gravity: ``GRS80``, ``WGS84``, ``GRS67`` or ``IGF1930``.
        atmosphere: The ``standard``'s correction, ``none``, or a model such as ``ussa76``.
        model: The compensation, such as ``airy`` or ``pratt``, or a model object.
        depth: The model's depth of compensation in metres.
        far_dem: A global DEM, or a bundled one's name, for the masses beyond the radius and,
            with a warning, where ``dem`` ends. With None nothing counts there.
        airborne: Whether the stations were flown. Then none is taken to stand on the ground,
            and none is flagged for being above it.
        ellipsoidal: The heights are ellipsoidal: subtract this geoid, ``egm96`` or a grid's file.
        geoid: For heights above sea level, the geoid that gives the ``disturbance`` too.
        datum: With ``ellipsoid`` the Bouguer and isostatic anomalies start from the disturbance,
            and the rock between ellipsoid and geoid is removed. The default is ``geoid``.
        method: ``auto``, ``direct``, ``fast``, a named rule, or a method object.
        accuracy: ``standard`` or ``reference``.
        stations: ``cell`` brings the ground to each land station; ``keep`` leaves it alone.
        ground_tolerance: Metres, 0 or more, as for :func:`topograv.reductions.terrain_correction`.
        density: The rock's density in kg/m³: a number or a grid.
        land: A grid that is not zero where a negative height is dry land.
        geometry: ``spherical`` or ``ellipsoidal``: the figure that the masses lie on.
        ellipsoid: ``GRS80`` or ``WGS84``, for the ellipsoidal geometry.
        ground: ``blocks``, ``bilinear`` or ``smooth``.
        density_gradient: B or (B, C), for a density of ``density`` + B h + C h² at h metres.
        constants: G, the radius, and the default densities and depths.
        threads: The default is one for each processor.
        progress: Show a progress bar on standard error.

    Returns:
        The table with ``free_air``, ``simple_bouguer``, ``complete_bouguer``, ``isostatic`` and
        every term between them, in mGal; with ``disturbance`` where a geoid is known; and with
        ``misfit`` in metres, ``on_ground``, and a ``flag`` that is ``ok`` or says where the
        station lies against the DEM.

    Raises:
        InputError: If gravity is missing or not in mGal, a height is a code such as −9999, or
            the datum is the ellipsoid and there is no geoid.

    Examples:
        >>> from topograv import Grid, Raster
        >>> plateau = Raster(Grid.regular(5, 15, 40, 50, (10, 10)), 1000)
        >>> station = {"lon": [10.2], "lat": [45.2], "height": [1000], "gravity": [980330]}
        >>> found = anomalies(plateau, station, far_dem=None)
        >>> found[["free_air", "complete_bouguer"]].round(1).values.tolist()
        [[1.2, -111.8]]
    """
    require_choice(stations, ("cell", "keep"), "way to treat stations")
    require_choice(datum, ("geoid", "ellipsoid"), "datum")
    cap, chosen = cap_of(radius, constants), as_model(model, depth)
    request = Request.make("gravity", method, accuracy, cap, constants, threads, progress, None)
    earth = Earth(geometry, ellipsoid, ground, density_gradient)
    table: Any = getattr(points, "columns", None)
    table = table if isinstance(table, dict) else points
    if not hasattr(table, "keys") or hasattr(table, "coords"):
        raise InputError("the stations must be a table with lon, lat, height and gravity")
    given, label = as_places(points)
    require_heights(given)
    at, lift = above_geoid(given, table, ellipsoidal, geoid)
    if datum == "ellipsoid" and lift is None:
        raise InputError(
            "the datum ellipsoid needs a geoid: give --ellipsoidal egm96 for ellipsoidal heights, "
            "or --geoid egm96 for heights above sea level"
        )
    terms = free_air_terms(
        column(table, "gravity").ravel(), at, lift, normal_gravity, atmosphere, constants
    )

    options = density, land, False, constants, earth
    if isinstance(far_dem, str):
        far_dem = load_dataset(far_dem)
    both = None if far_dem is None else NearAndFar(dem, far_dem, *options)
    if both is None:
        masses = as_nest(dem, *options)
        warn_of_short_cap(masses.distance_to_border(at.lon, at.lat), at, cap, "the DEM")
    else:
        masses = both.near(at, cap, chosen.spread(constants))
    mode = "keep" if airborne else stations
    tolerance = 0.0 if airborne and ground_tolerance is None else ground_tolerance
    placed = place_survey(masses, at, mode, tolerance, airborne, "--airborne")
    if airborne:
        placed = replace(placed, on_ground=np.zeros(len(at), bool))

    body = BouguerBody(masses, placed)
    plate, curved = body.plate(), body.cap(cap)
    start = terms["free_air"]
    if datum == "ellipsoid" and lift is not None:
        terms["indirect_effect"] = terms["disturbance"] - start - body.below_sea_level(lift, cap)
        start = start + terms["indirect_effect"]
    own = masses.layers(Model())
    terrain = request.run(own, placed.points, placed)["gravity"].values
    terms |= {"bouguer_plate": plate - body.overburden(), "curvature": curved - plate}
    terms["simple_bouguer"] = start - terms["bouguer_plate"] - terms["curvature"]
    terms["terrain_correction"] = curved - terrain
    terms["complete_bouguer"] = terms["simple_bouguer"] + terms["terrain_correction"]

    terms["compensation"] = _difference(request, masses.layers(chosen), own, at)
    terms["far_zone"] = np.zeros(len(at)) if both is None else _far_zone(both, chosen, request, at)
    terms["isostatic"] = terms["complete_bouguer"] - terms["compensation"] - terms["far_zone"]

    results = {
        n: Column(terms[n] + 0.0, "mGal", text) for n, text in MEANINGS.items() if n in terms
    }
    if ellipsoidal is not None:
        results["orthometric_height"] = Column(at.height, "m", "height above the geoid")
    results |= station_columns(placed) | {"flag": _flags(placed, airborne)}
    settings = {
        "radius_km": radius,
        "normal_field": normal_gravity,
        "atmosphere": atmosphere if isinstance(atmosphere, str) else atmosphere.name,
        "datum": datum,
        "model": describe(chosen, chosen.name),
    } | ({"geoid": str(ellipsoidal or geoid)} if ellipsoidal or geoid else {})
    if both is not None:
        settings["far_dem_extent"] = describe_masses(*both.far.parts)["dem_extent"]
    settings |= describe_masses(*(masses if both is None else both.fine).parts)
    return label(results, settings | placed.summary() | request.describe())


def _difference(
    request: Request, first: list[Layer], second: list[Layer], at: Points
) -> FloatArray:
    """The attraction of some layers less that of others, without those that are among both."""
    shared = set(map(id, first)) & set(map(id, second))
    added, taken = (
        request.run([layer for layer in layers if id(layer) not in shared], at)["gravity"].values
        for layers in (first, second)
    )
    return added - taken


def _far_zone(both: NearAndFar, model: Model, request: Request, at: Points) -> FloatArray:
    # Airy's anti-roots pierce the floor of deep trenches, which matters only near them.
    with warnings.catch_warnings(action="ignore", category=TopogravWarning):
        layers = both.far.layers(model)
    return replace(request, method=Beyond(request.method, None)).run(layers, at)["gravity"].values


def _flags(placed: Stations, airborne: bool) -> Column:
    above, below = off_the_ground(placed)
    cases = [np.isnan(placed.misfit), below, above & (not airborne)]
    words = np.select(cases, ["outside", "below", "above"], "ok")
    return Column(words.astype(object), "", "where the station lies against the DEM")
