"""The terms of a station's anomalies: what each is, and those of the Bouguer body."""

from typing import Any

import numpy as np

from topograv.bodies.cap import cap_field
from topograv.bodies.plate import infinite_plate_field
from topograv.core.arrays import FloatArray
from topograv.core.fields import MGAL
from topograv.core.volumes import planar_mass
from topograv.masses.nested import Nest
from topograv.masses.stations import Stations
from topograv.reductions.columns import Underfoot, graded_field

MEANINGS = {
    "normal_gravity": "normal gravity on the ellipsoid",
    "height_correction": "decrease of normal gravity up to the station",
    "atmospheric_correction": "attraction that normal gravity grants the air above the station",
    "free_air": "free-air anomaly",
    "disturbance": "gravity disturbance",
    "indirect_effect": "from the geoid to the ellipsoid as the datum of heights",
    "bouguer_plate": "attraction of the Bouguer plate",
    "curvature": "attraction of the Bouguer cap less that of the plate",
    "simple_bouguer": "simple Bouguer anomaly",
    "terrain_correction": "attraction of the Bouguer cap less that of the terrain",
    "complete_bouguer": "complete Bouguer anomaly",
    "compensation": "attraction of the compensation within the radius",
    "far_zone": "attraction of the topography and its compensation beyond the radius",
    "isostatic": "isostatic anomaly",
}
"""Every column in mGal, in the result's order."""


class BouguerBody:
    """The level ground that stands in for the terrain under each station.

    It reaches from sea level to a land station, to the ground under any other, and at sea down
    to the floor, as water in place of rock.
    """

    def __init__(self, masses: Nest, stations: Stations) -> None:
        self._height, self._constants = stations.points.height, masses.constants
        under = Underfoot.of(masses, stations.points.lon, stations.points.lat)
        self.at_sea = under.at_sea
        on_land = (stations.on_ground & ~under.at_sea) | np.isnan(under.surface)
        self._top = np.where(on_land, self._height, under.bedrock)
        self._rock: tuple[Any, ...] = (under.density, *masses.earth.density_gradient)
        self._filling = (
            under.density - under.at_sea * masses.constants.water_density,
            *self._rock[1:],
        )

    def plate(self) -> FloatArray:
        """Its downward attraction in mGal, as an infinite plate."""
        return self._pull(infinite_plate_field, 0.0, self._top, self._filling)

    def cap(self, cap: float) -> FloatArray:
        """The same as a spherical cap of a radius in degrees."""
        return self._pull(cap_field, 0.0, self._top, self._filling, cap)

    def below_sea_level(self, depth: FloatArray, cap: float) -> FloatArray:
        """The same of a cap of rock from sea level down to a signed depth in metres."""
        return self._pull(cap_field, -depth, 0.0, self._rock, cap)

    def overburden(self) -> FloatArray:
        """mGal by which a station below sea level feels less than the free-air gradient says.

        Normal gravity is continued downward as if through air, but the masses are counted
        against an Earth that is rock up to sea level. The difference is 4πGρ for each metre.
        """
        above = planar_mass(np.minimum(self._height, 0), 0.0, self._rock)
        return 4 * np.pi * self._constants.G * above / MGAL

    def _pull(self, body: Any, bottom: Any, top: Any, density: Any, *size: float) -> FloatArray:
        _, upward = graded_field(
            body, self._height, bottom, top, *size, density=density, constants=self._constants
        )
        return -upward / MGAL
