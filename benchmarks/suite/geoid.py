"""Stokes' integral and Poisson's continuation, on Novák's grid of the Rockies at 5′."""

import time
from collections.abc import Callable

import numpy as np

from topograv import Raster, geoid
from topograv.io import dataset_path, read_raster

_REGION = (-124, -114, 49, 54)
_KERNEL = geoid.StokesKernel(cap=6, degree=20)


def _ground_and_gravity() -> tuple[Raster, Raster]:
    """Heights, and synthetic anomalies that follow them."""
    dem = read_raster(dataset_path("rockies"), window=(-136, -102, 43, 60))
    height = np.maximum(dem.values, 0)
    return Raster(dem.grid, height), Raster(dem.grid, 0.1 * (height - height.mean()))


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


class Stokes:
    """7200 nodes with a cap of 6°."""

    params = [["fft", "direct"], ["interpolating", "midpoint"]]
    param_names = ["summation", "rule"]
    number, repeat = 1, 3

    def setup(self, summation: str, rule: str) -> None:
        _, self.gravity = _ground_and_gravity()
        geoid.cap_integral(self.gravity, _KERNEL, region=(-120, -119, 50, 50.1))

    def time_cap(self, summation: str, rule: str) -> None:
        geoid.cap_integral(self.gravity, _KERNEL, region=_REGION, summation=summation, rule=rule)


class Continuation:
    """83,000 nodes between sea level and the summits."""

    number, repeat = 1, 3

    def setup(self) -> None:
        self.height, self.gravity = _ground_and_gravity()
        geoid.continue_upward(self.gravity, 1000.0)

    def time_upward(self) -> None:
        geoid.continue_upward(self.gravity, self.height)

    def time_downward(self) -> None:
        geoid.continue_downward(self.gravity, self.height)

    def track_iterations(self) -> int:
        return geoid.continue_downward(self.gravity, self.height).sizes["iteration"]

    track_iterations.unit = "iterations"  # type: ignore[attr-defined]

    def track_downward_over_upward(self) -> float:
        return _seconds(self.time_downward) / _seconds(self.time_upward)

    track_downward_over_upward.unit = "times as long"  # type: ignore[attr-defined]


def time_modified_kernel_of_degree_360() -> None:
    geoid.StokesKernel(cap=2, degree=360).truncation(2190)
