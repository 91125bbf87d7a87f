"""The classical rules on one thread, the prisms against Harmonica's, and nesting."""

import time
from collections.abc import Callable
from functools import cache

import numpy as np

from topograv import Constants, Points
from topograv.core.arrays import FloatArray
from topograv.core.fields import V_U
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.integrators.rules import RULES
from topograv.io import dataset_path, read_raster
from topograv.masses import as_model, nest, topography

from .terrain import UNITS, ground_points, himalaya, true_fields

_SETTINGS = Settings(threads=1)


@cache
def _job() -> tuple[list[Layer], Points]:
    """A 1° block of the Himalaya at 30″, and 36 points on its surface, off the cells' centres."""
    dem = himalaya(120)
    centres = ground_points(dem, 20)
    points = Points(centres.lon + 0.002, centres.lat + 0.001, centres.height)
    return list(topography(dem).layers), points


@cache
def _truth() -> FloatArray:
    layers, points = _job()
    return true_fields(layers, points[::7])


def _least_seconds(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(3):  # the first run compiles
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


class Rules:
    """All ten fields by each rule, with its default options."""

    params = list(RULES)
    param_names = ["rule"]

    def setup(self, rule: str) -> None:
        self.layers, self.points = _job()
        self.rule = RULES[rule]()
        self.rule(self.layers, self.points[:1], _SETTINGS)

    def time_job(self, rule: str) -> None:
        self.rule(self.layers, self.points, _SETTINGS)

    def track_error(self, rule: str) -> float:
        error = self.rule(self.layers, self.points[::7], _SETTINGS) - _truth()
        return float(np.abs(error[:, V_U]).max() / UNITS[V_U])

    track_error.unit = "mGal"  # type: ignore[attr-defined]


class PrismsAgainstHarmonica:
    """Harmonica's time for one field over that of flat prisms for all ten."""

    params = ["g_z", "g_zz"]
    param_names = ["field"]

    def setup(self, field: str) -> None:
        try:
            import harmonica
        except ImportError:
            raise NotImplementedError("needs harmonica") from None
        self.prism_gravity = harmonica.prism_gravity

    def track_speed_ratio(self, field: str) -> float:
        dem, (layers, points) = himalaya(120), _job()
        north = np.radians(Constants().radius)
        east = north * np.cos(np.radians(dem.grid.lat.mean()))
        x, y = east * dem.grid.lon_edges, north * dem.grid.lat_edges[:, None]
        sides = np.broadcast_arrays(x[:-1], x[1:], y[:-1], y[1:], 0.0, dem.values)
        prisms, density = np.stack(sides, axis=-1).reshape(-1, 6), np.full(dem.grid.size, 2670.0)
        places = east * points.lon, north * points.lat, points.height
        theirs = _least_seconds(
            lambda: self.prism_gravity(
                places, prisms, density, field, parallel=False, disable_checks=True
            )
        )
        return theirs / _least_seconds(lambda: RULES["flat-prism"]()(layers, points, _SETTINGS))

    track_speed_ratio.unit = "times as fast"  # type: ignore[attr-defined]


class Nesting:
    """A 3° block at 30″ inside 30° at 5′, from the DEMs to the layers."""

    params = ["airy-pratt", "vening-meinesz"]
    param_names = ["model"]

    def setup(self, model: str) -> None:
        self.dems = himalaya(360), read_raster(dataset_path("etopo5"), window=(70, 100, 15, 45))

    def time_layers(self, model: str) -> None:
        nest([topography(dem) for dem in self.dems]).layers(as_model(model))
