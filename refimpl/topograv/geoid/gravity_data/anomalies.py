"""Gravity anomalies: free-air, Bouguer, Helmert and isostatic."""

from typing import TYPE_CHECKING

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth, Gradient
from topograv.core.errors import InputError, warn
from topograv.core.fields import MGAL
from topograv.core.method import Settings
from topograv.core.normal import normal_gravity_at
from topograv.core.points import Points
from topograv.core.raster import RasterLike, as_raster, is_grid
from topograv.effects.places import Column, Labelled, as_places
from topograv.geoid.gravity_data.terrain import Terrain
from topograv.geoid.lattice import labelled, nodes_of
from topograv.masses import Helmert2, Model, as_model
from topograv.masses.columns import CellValues
from topograv.masses.nested import Dems, as_nest
from topograv.reductions.free_air import LARGEST_ANOMALY, minus_normal_gravity
from topograv.reductions.reach import HAYFORD_RADIUS
from topograv.reductions.tables import column

if TYPE_CHECKING:
    import pandas as pd


def require_anomalies(values: FloatArray, points: Points) -> None:
    """Refuse values that cannot be anomalies or disturbances in mGal."""
    if (wild := np.abs(values) > LARGEST_ANOMALY).any():
        raise InputError(
            f"a gravity value of {values[wild][0]:g} is no anomaly or disturbance in mGal, at "
            f"{points.describe(wild)}; declare it as a void, or as observed gravity"
        )


def plate_attraction(height: FloatArray, constants: Constants) -> FloatArray:
    """2πGρH in mGal."""
    return 2 * np.pi * constants.G * constants.crust_density * height / MGAL


def separation(bouguer: FloatArray, points: Points, ellipsoid: str = "GRS80") -> FloatArray:
    """N − ζ in metres from the simple Bouguer anomaly in mGal (Novák 2000, eq. 3.18)."""
    mean_gravity = normal_gravity_at(points.lat, points.height / 2, ellipsoid)
    return bouguer * MGAL * points.height / mean_gravity


def gravity_anomalies(
    gravity: "pd.DataFrame | RasterLike",
    dem: Dems,
    *,
    isostasy: str | Model = "airy",
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    ellipsoid: str = "GRS80",
    geometry: str = "spherical",
    ground: str = "blocks",
    density_gradient: Gradient = (),
    constants: Constants = DEFAULT_CONSTANTS,
) -> Labelled:
    """The anomalies of a geoid computation, from gravity on the ground.

    For a survey's standard anomalies use :func:`topograv.anomalies`.

    Args:
        gravity: A table of lon, lat, height and either ``gravity`` or its free-air ``anomaly``
            in mGal; or a grid of free-air anomalies, whose nodes stand on the DEM.
        dem: Heights in metres, or a list of DEMs to nest. Masses beyond them do not count, and
            a warning says if they end within Hayford's radius.
        isostasy: The model of the isostatic anomaly.
        density: Of the rock in kg/m³; the simple Bouguer anomaly always takes the crust's.
        land: Where a negative height is dry land.
        ellipsoid: The normal field, ``GRS80`` or ``WGS84``, and the ellipsoidal geometry's figure.
        geometry: ``spherical`` or ``ellipsoidal``.
        ground: ``blocks``, ``bilinear`` or ``smooth``.
        density_gradient: B or (B, C), for a density of ``density`` + B h + C h² at h metres.
        constants: G, the radius and the densities.

    Returns:
        In mGal: ``free_air``; ``simple_bouguer``, less a plate (Novák 2000, eq. 3.19);
        ``complete_bouguer``, less the DEM's attraction; ``helmert`` and ``isostatic``, with the
        direct and the secondary indirect effect (Makhloof 2007, eq. 2.70); and ``quasigeoid_term``,
        which an anomaly made with orthometric heights lacks (Novák 2000, eq. 3.32). In metres,
        ``separation``, the geoid height minus the height anomaly.

    Raises:
        InputError: If gravity is not in mGal, or a station lies off the DEM.
    """
    earth = Earth(
        geometry, ellipsoid if geometry == "ellipsoidal" else None, ground, density_gradient
    )
    masses = as_nest(dem, density, land, False, constants, earth)
    settings = Settings(constants=constants, tensor=False)
    bare = Terrain(masses, masses.layers(Model()), settings)
    if is_grid(gravity):
        raster = as_raster(gravity, "the gravity grid")
        height = bare.ground(*nodes_of(raster.grid))
        points, label = as_places(labelled(raster.grid, height, "height", "m", gravity))
        free_air = raster.values.ravel()
    else:
        points, label = as_places(gravity)
        if "gravity" in gravity:  # type: ignore[operator]
            free_air = minus_normal_gravity(column(gravity, "gravity"), points, ellipsoid)
        else:
            free_air = column(gravity, "anomaly")
    require_anomalies(free_air, points)
    reach = np.radians(masses.distance_to_border(points.lon, points.lat)) * constants.radius / 1000
    if (short := reach < HAYFORD_RADIUS).any():
        warn(
            f"the DEM ends within {HAYFORD_RADIUS} km of {points.describe(short)}, and as near as "
            f"{reach.min():.3g} km, so the Bouguer and isostatic anomalies lack masses; nest a "
            "wider DEM, or use topograv.anomalies"
        )
    simple = free_air - plate_attraction(points.height, constants)
    anomalies = {
        "free_air": free_air,
        "simple_bouguer": simple,
        "complete_bouguer": free_air + bare.on_ground(points).gradient / MGAL,
    }
    for name, model in (("helmert", Helmert2()), ("isostatic", as_model(isostasy))):
        potential, gradient = Terrain(masses, masses.layers(model), settings).on_ground(points)
        secondary = 2 * potential / (constants.radius + points.height)
        anomalies[name] = free_air + (gradient + secondary) / MGAL
    anomalies["quasigeoid_term"] = 2 * points.height * simple / constants.radius
    results = {
        name: Column(values, "mGal", name.replace("_", " ")) for name, values in anomalies.items()
    }
    results["separation"] = Column(separation(simple, points, ellipsoid), "m", "N − ζ")
    return label(results, {"ellipsoid": ellipsoid, "isostasy": as_model(isostasy).name})
