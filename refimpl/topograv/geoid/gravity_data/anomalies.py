"""Gravity anomalies: free-air, Bouguer, Helmert and isostatic."""

from typing import TYPE_CHECKING

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import MGAL
from topograv.core.method import Settings
from topograv.core.normal import normal_gravity_at
from topograv.core.points import Points
from topograv.core.raster import RasterLike, as_raster, is_grid
from topograv.effects.places import Column, Labelled, as_places
from topograv.geoid.gravity_data.terrain import Terrain
from topograv.geoid.lattice import labelled, nodes_of
from topograv.geoid.tables import column
from topograv.masses import Helmert2, Model, as_model, topography
from topograv.masses.columns import CellValues

if TYPE_CHECKING:
    import pandas as pd

LARGEST_ANOMALY = 1500.0
"""mGal. The Earth's largest is about 1000, so anything beyond is in another unit, or a void."""


def minus_normal_gravity(gravity: FloatArray, points: Points, ellipsoid: str) -> FloatArray:
    """g − γ in mGal, with γ at each point's height above the ellipsoid.

    With normal heights that is the free-air anomaly, with ellipsoidal ones the disturbance.
    """
    difference = gravity - normal_gravity_at(points.lat, points.height, ellipsoid) / MGAL
    if (wild := np.abs(difference) > LARGEST_ANOMALY).any():
        raise InputError(
            f"observed gravity is about 980000 mGal, but is {gravity[wild][0]:g} at "
            f"{points.describe(wild)}; check the unit, or give it as an anomaly"
        )
    return difference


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
    dem: RasterLike,
    *,
    isostasy: str | Model = "airy",
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    ellipsoid: str = "GRS80",
    constants: Constants = DEFAULT_CONSTANTS,
) -> Labelled:
    """Every usual anomaly of gravity on the ground.

    Args:
        gravity: A table of lon, lat, height and either ``gravity`` or its free-air ``anomaly``
            in mGal; or a grid of free-air anomalies, whose nodes stand on the DEM.
        dem: Heights in metres. Masses beyond it do not count.
        isostasy: The model of the isostatic anomaly.
        density: Of the rock in kg/m³; the simple Bouguer anomaly always takes the crust's.
        land: Where a negative height is dry land.
        ellipsoid: The normal field.
        constants: G, the radius and the densities.

    Returns:
        In mGal: ``free_air``; ``simple_bouguer``, less a plate (Novák 2000, eq. 3.19);
        ``complete_bouguer``, less the DEM's attraction; ``helmert`` and ``isostatic``, with the
        direct and the secondary indirect effect (Makhloof 2007, eq. 2.70); and ``quasigeoid_term``,
        which an anomaly made with orthometric heights lacks (Novák 2000, eq. 3.32). In metres,
        ``separation``, the geoid height minus the height anomaly.
    """
    ground = topography(dem, density=density, land=land, constants=constants)
    settings = Settings(constants=constants, tensor=False)
    bare = Terrain(ground, ground.layers, settings)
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
    simple = free_air - plate_attraction(points.height, constants)
    anomalies = {
        "free_air": free_air,
        "simple_bouguer": simple,
        "complete_bouguer": free_air + bare.on_ground(points).gradient / MGAL,
    }
    for name, model in (("helmert", Helmert2()), ("isostatic", as_model(isostasy))):
        potential, gradient = Terrain(ground, model.layers(ground), settings).on_ground(points)
        secondary = 2 * potential / (constants.radius + points.height)
        anomalies[name] = free_air + (gradient + secondary) / MGAL
    anomalies["quasigeoid_term"] = 2 * points.height * simple / constants.radius
    results = {
        name: Column(values, "mGal", name.replace("_", " ")) for name, values in anomalies.items()
    }
    results["separation"] = Column(separation(simple, points, ellipsoid), "m", "N − ζ")
    return label(results, {"ellipsoid": ellipsoid, "isostasy": as_model(isostasy).name})
