"""From the height anomaly to the geoid, at stations in rough terrain.

Without the topography the disturbing potential is harmonic down to the geoid, and smooth. So it
is continued there with the complete Bouguer anomaly Δg_B, and the masses' own potential is put
back exactly: V₀ on the geoid, in place of V at the station (Flury and Rummel 2009):

    N − ζ = (Δg_B H + V₀ − V) / γ.

The vertical gradient of Δg_B is neglected, which costs 5 mm for 10 E at a height of 3 km.
"""

from typing import Any

from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.normal import normal_gravity
from topograv.effects.api import effect
from topograv.effects.places import Column, Labelled, as_places
from topograv.geoid.gravity_data.anomalies import plate_attraction, require_anomalies, separation
from topograv.masses.nested import Dems
from topograv.reductions.reach import cap_of
from topograv.reductions.tables import column


def geoid_separation(
    dem: Dems,
    points: Any,
    *,
    radius: float,
    constants: Constants = DEFAULT_CONSTANTS,
    **options: Any,
) -> Labelled:
    """The geoid height less the height anomaly, N − ζ, at stations on the ground.

    Args:
        dem: Heights in metres, or a list of DEMs to nest.
        points: A table of ``lon``, ``lat``, ``height`` in metres above the geoid, and the
            free-air ``anomaly`` in mGal, observed or predicted.
        radius: The masses count within this many kilometres. Those beyond belong to the smooth
            field, so some tens are enough.
        constants: G, the radius and the densities.
        options: Those of :func:`topograv.effect` for the masses and the method, such as
            ``density`` and ``ground``.

    Returns:
        The table with, in metres, ``separation`` and its two parts ``bouguer_term`` and
        ``potential_term``; and ``helmert_separation``, from the plate's anomaly alone. That is
        the one which goes with Helmert's orthometric heights, such as NAVD88's.

    Raises:
        InputError: If the anomaly is missing or not in mGal.

    Examples:
        >>> from topograv import Grid, Raster
        >>> plateau = Raster(Grid.regular(5, 15, 40, 50, (10, 10)), 2000)
        >>> station = {"lon": [10.2], "lat": [45.2], "height": [2000], "anomaly": [20]}
        >>> round(geoid_separation(plateau, station, radius=100)["separation"].item(), 2)
        -0.41
    """
    at, label = as_places(points)
    free_air = column(points, "anomaly")
    require_anomalies(free_air, at)
    options = {"stations": "cell", "constants": constants, **options}
    masses = effect(dem, at, fields="v,gravity,pite", cap=cap_of(radius, constants), **options)
    potential, pull, on_geoid = (masses[name].to_numpy() for name in ("v", "gravity", "pite"))
    bouguer = separation(free_air - pull, at)
    lifted = on_geoid - potential / normal_gravity(at.lat, 0.0, constants)
    helmert = separation(free_air - plate_attraction(at.height, constants), at)
    results = {
        "separation": Column(bouguer + lifted, "m", "geoid height less height anomaly"),
        "bouguer_term": Column(bouguer, "m", "its part from the complete Bouguer anomaly"),
        "potential_term": Column(lifted, "m", "its part from the potential of the masses"),
        "helmert_separation": Column(helmert, "m", "the same for Helmert's orthometric heights"),
    }
    settings = {key: value for key, value in masses.attrs.items() if key != "units"}
    return label(results, settings | {"radius_km": radius})
