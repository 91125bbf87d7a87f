"""Residual terrain for a whole survey: stations on the 3″ DEM, with a radius of 10′."""

import math

import numpy as np

from gravcheck.truth import newton, residual
from topograv import Points
from topograv.io import dataset_path, read_raster
from topograv.reductions.rtm import filtered_surface, rtm

_CAP = 10 / 60
_RADIUS = math.radians(_CAP) * 6371


class _Survey:
    """Stations that miss their cells by 5 m RMS, spread over all of the DEM that the caps allow."""

    number, repeat, warmup_time, timeout = 1, 1, 0, 300

    def setup(self) -> None:
        self.dem = read_raster(dataset_path("sangre-de-cristo"))
        self.mean = filtered_surface(self.dem, "lowpass:degree=2160")
        rng = np.random.default_rng(0)
        lon, lat = rng.uniform(-105.78, -104.22, 10_000), rng.uniform(37.17, 37.83, 10_000)
        self.stations = Points(lon, lat, self.dem.sample(lon, lat) + rng.normal(0, 5, lon.size))


class Survey(_Survey):
    """The whole job, on two threads."""

    def setup(self) -> None:
        super().setup()
        corner = self.dem.window(slice(500, 540), slice(1000, 1040))
        centre = Points(corner.grid.lon[20], corner.grid.lat[20], corner.values[20, 20] + 1)
        rtm(corner, corner, centre, radius=1)
        rtm(corner, self.mean, centre, radius=1, method="fast")

    def time_ten_thousand_stations(self) -> None:
        rtm(self.dem, self.mean, self.stations, radius=_RADIUS, fields="gravity", threads=2)


class Accuracy(_Survey):
    """One station's gravity against brute force."""

    def track_error(self) -> float:
        at = self.stations[:1]
        options = {"stations": "keep", "below_mean": "newton", "method": "fast"}
        found = rtm(self.dem, self.mean, at, radius=_RADIUS, fields="v_u", **options)  # type: ignore[arg-type]
        grid = self.dem.grid
        surfaces = self.dem.values, self.mean.values
        bodies = residual.residual_bodies(grid.lon_edges, grid.lat_edges, *surfaces, {})
        truth = newton.integrate(bodies, at.lon, at.lat, at.height, cap=_CAP)[0, 3] * 1e5
        return abs(float(found["v_u"].iloc[0]) - truth)

    track_error.unit = "mGal"  # type: ignore[attr-defined]
