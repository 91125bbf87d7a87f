"""The separation of geoid and quasigeoid, on a synthetic Earth where both are known."""

from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Staged, Tolerance
from gravcheck.catalogue.scenes import Sites, Window
from gravcheck.jobs.surveys.samples import statistics
from gravcheck.scoring.outcome import Check, Table
from gravcheck.truth.synthetic_earth import SyntheticEarth
from topograv import Grid, Raster, geoid


class Limit(Tolerance):
    """Of the RMS error, in metres."""

    rms: float


class SeparationLoop(Staged[Any]):
    """The DEM has ``side`` cells along each side of ``window``, and ``radius`` is in kilometres."""

    earth: SyntheticEarth
    window: Window
    side: int = Field(ge=2)
    sites: Sites
    radius: float = Field(gt=0)
    tolerance: Limit

    @classmethod
    def job_name(cls) -> str:
        return "geoid"

    def measure(self, context: Context) -> Any:
        earth, grid = self.earth, Grid.regular(*self.window, (self.side, self.side))
        dem = Raster(grid, earth.height(grid.lon, grid.lat[:, None]))
        lon, lat = self.sites.verticals(dem)
        height = earth.height(lon, lat)
        above, below = earth.observe(lon, lat, height), earth.observe(lon, lat, 0.0)
        stations = {"lon": lon, "lat": lat, "height": height, "anomaly": 1e5 * above.anomaly}
        found: Any = geoid.geoid_separation(
            dem, stations, radius=self.radius, constants=self.physics
        )
        return found.assign(true=below.height_anomaly - above.height_anomaly)

    def check(self, found: Any) -> list[Check]:
        rms = np.sqrt(np.mean((found["separation"] - found["true"]) ** 2))
        return [Check.against("RMS of the separation", rms, 0, self.tolerance.rms, "m")]

    def show(self, found: Any) -> list[Table]:
        rows = {"The true separation": 100 * found["true"]}
        for name in ("separation", "bouguer_term", "helmert_separation"):
            rows[f"Error of {name}"] = 100 * (found[name] - found["true"])
        return [statistics("errors", "Geoid less quasigeoid (cm)", rows)]


KIND = SeparationLoop
