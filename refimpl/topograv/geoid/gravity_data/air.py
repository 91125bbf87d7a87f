"""The direct and the indirect effects of condensing the atmosphere onto the geoid."""

import numpy as np

from topograv.core.choices import describe
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.fields import MGAL, V_U, V
from topograv.core.layers import Layer, SurfaceLayer
from topograv.core.method import Settings
from topograv.core.normal import normal_gravity
from topograv.effects.places import Column, Labelled, PointsLike, as_places
from topograv.integrators import Auto
from topograv.masses.atmosphere import Atmosphere, as_atmosphere
from topograv.masses.nested import Dems, Nest, as_nest
from topograv.reductions.free_air import condensed_shell


def condensed_terrain(air: Atmosphere, masses: Nest) -> list[Layer]:
    """What a terrain changes in the air's δV (Novák 2000, eqs. 4.98, 4.108 and 4.109)."""
    layers: list[Layer] = []
    radius = masses.constants.radius
    for part in masses.parts:
        displaced = air.displaced(part)
        mass = sum((layer.column_mass(radius) for layer in displaced), np.zeros(()))
        layers += [*displaced, SurfaceLayer(part.grid, 0, -mass / radius**2, "condensed air")]
    return layers


def atmospheric_effects(
    points: PointsLike,
    *,
    dem: "Dems | None" = None,
    air: str | Atmosphere = "ussa76",
    cap: float | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> Labelled:
    """The atmosphere's terms in the Stokes-Helmert scheme (Novák 2000, sections 4.4 and 4.5).

    Args:
        points: Where gravity is observed.
        dem: The terrain that takes the place of some air: metres, or a list to nest. None
            leaves a whole shell.
        air: ``ussa76``, ``polynomial``, ``exponential`` or ``power-law``.
        cap: The terrain counts within this many degrees. None takes the whole DEM.
        constants: G, the radius and the γ of Bruns' formula.

    Returns:
        In mGal and to be added to anomalies, ``direct`` with its parts ``direct_shell`` and
        ``direct_terrain``, and ``secondary``. In metres and to be added to the co-geoid,
        ``primary``.

    Raises:
        InputError: If the air's model is unknown, or the masses slope or lie on the ellipsoid.
    """
    ground = None if dem is None else as_nest(dem, constants=constants)
    places, label = as_places(points, None if ground is None else ground.ground)
    atmosphere = as_atmosphere(air)
    potential, shell = condensed_shell(atmosphere, places.height, constants)
    on_geoid = np.full(len(places), condensed_shell(atmosphere, np.zeros(1), constants)[0][0])
    terrain = np.zeros(len(places))
    if ground is not None:
        layers = condensed_terrain(atmosphere, ground)
        settings = Settings(constants=constants, cap=cap, tensor=False)
        fields = Auto()(layers, places, settings)
        potential, terrain = potential + fields[:, V], fields[:, V_U]
        on_geoid += Auto()(layers, places.at_height(0.0), settings)[:, V]
    secondary = 2 * potential / (constants.radius + places.height)
    primary = on_geoid / normal_gravity(places.lat, 0.0, constants)
    results = {
        "direct": Column((shell + terrain) / MGAL, "mGal", "direct atmospheric effect"),
        "direct_shell": Column(shell / MGAL, "mGal", "direct effect of a whole shell of air"),
        "direct_terrain": Column(terrain / MGAL, "mGal", "direct effect of the displaced air"),
        "secondary": Column(secondary / MGAL, "mGal", "secondary indirect atmospheric effect"),
        "primary": Column(primary, "m", "primary indirect atmospheric effect"),
    }
    return label(results, {"atmosphere": describe(atmosphere, atmosphere.name)})
