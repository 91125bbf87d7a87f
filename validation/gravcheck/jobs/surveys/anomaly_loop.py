"""Anomalies of synthetic gravity, observed on an Earth that is exactly in isostatic balance."""

from typing import Any

import numpy as np
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Context, Staged, Tolerance
from gravcheck.catalogue.scenes import Ground, Sites, points_of, surface_of, true_bodies
from gravcheck.scoring.outcome import Check
from gravcheck.truth import closed_forms, newton
from gravcheck.truth.bodies import Array
from gravcheck.truth.synthetic_earth import normal_gravity

_Pairs = dict[str, tuple[Array, Array]]


class Limits(Tolerance):
    """In mGal: of the free-air anomaly, and of each further anomaly's difference from that."""

    free_air: float
    terms: float


class AnomalyLoop(Staged[_Pairs]):
    """Gravity is normal gravity, less the air above, plus the pull of all the ground's masses.

    Attributes:
        ground: A whole globe, with its compensation.
        surveys: Each one's stations, by name. One that is above the ground is flown.
        radius: In kilometres.
    """

    ground: Ground
    surveys: dict[str, Sites] = Field(min_length=1)
    radius: float = Field(gt=0)
    tolerance: Limits

    @classmethod
    def job_name(cls) -> str:
        return "reduction"

    def measure(self, context: Context) -> _Pairs:
        terrain, constants, found = self.ground.terrain(), self.physics, {}
        bodies, cap = (
            true_bodies(terrain, constants),
            np.degrees(1e3 * self.radius / constants.radius),
        )
        earth: dict[str, Any] = {"G": constants.G, "radius": constants.radius}
        for name, sites in self.surveys.items():
            at = points_of([sites], terrain)
            place = at.lon, at.lat, at.height
            whole = -1e5 * newton.integrate(bodies, *place, **earth)[:, 3]
            near = -1e5 * newton.integrate(bodies[:1], *place, cap=cap, **earth)[:, 3]
            level = []
            for height, top in zip(at.height, terrain.dem.sample(at.lon, at.lat), strict=True):
                rock = constants.crust_density
                body = (0, top, rock) if top > 0 else (top, 0, constants.water_density - rock)
                low, high, density = body
                level.append(
                    -1e5 * closed_forms.cap(height, low, high, density, cap, **earth)[0, 3]
                )
            air = 0.874 - 9.9e-5 * at.height + 3.56e-9 * at.height**2
            gravity = 1e5 * normal_gravity(at.lat, at.height) - air + whole
            ours = topograv.anomalies(
                terrain.dem,
                {"lon": at.lon, "lat": at.lat, "height": at.height, "gravity": gravity},
                radius=self.radius,
                model=terrain.model,
                far_dem=terrain.dem,
                airborne=bool((at.height > surface_of(terrain).sample(at.lon, at.lat)).any()),
                constants=constants,
            )
            found[f"free_air, {name}"] = ours["free_air"].to_numpy(), whole
            removed = {
                "simple_bouguer": np.array(level),
                "complete_bouguer": near,
                "isostatic": whole,
            }
            for field, pull in removed.items():
                found[f"{field}, {name}"] = (ours["free_air"] - ours[field]).to_numpy(), pull
        return found

    def check(self, found: _Pairs) -> list[Check]:
        limits = self.tolerance
        return [
            Check.against(
                name, *pair, limits.free_air if "free_air" in name else limits.terms, "mGal"
            )
            for name, pair in found.items()
        ]


KIND = AnomalyLoop
