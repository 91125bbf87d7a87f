"""The hot kernels that each release's history records.

They use only names that 0.1.0 had in public. Each function does its set-up, and returns the work.
A change to one starts a new line in the history, since its source is its fingerprint.
"""

import warnings
from collections.abc import Callable

import numpy as np

import topograv
from topograv import Points, geoid, masses, reductions, spectral
from topograv.io import dataset_path, load_model, read_raster
from topograv.reductions.rtm import filtered_surface, model_field

from .terrain import ground_points, himalaya

Work = Callable[[], object]


def direct_integrator() -> Work:
    dem = himalaya(120)
    layers, points = masses.topography(dem).layers, ground_points(dem, 4)
    return lambda: topograv.field(layers, points, method="direct", threads=1)


def fast_integrator() -> Work:
    dem = himalaya(240)
    layers, points = masses.topography(dem).layers, ground_points(dem, 2)
    return lambda: topograv.field(layers, points, "v_u", method="fast", threads=1)


def prism_rule() -> Work:
    dem = himalaya(120)
    layers, points = masses.topography(dem).layers, ground_points(dem, 6)
    return lambda: topograv.field(layers, points, "v_u", method="prism", threads=1)


def terrain_correction() -> Work:
    dem = himalaya(360)
    points = ground_points(dem.window(slice(140, 220), slice(140, 220)), 2)
    return lambda: reductions.terrain_correction(dem, points, cap=1, threads=1)


def residual_terrain() -> Work:
    dem = read_raster(dataset_path("sangre-de-cristo"), window=(-105.8, -105.2, 37.25, 37.75))
    mean = filtered_surface(dem, "lowpass:degree=2160")
    points = ground_points(dem.window(slice(200, 400), slice(260, 460)), 8)
    return lambda: topograv.rtm(dem, mean, points, radius=15, fields="gravity", threads=1)


def expansion() -> Work:
    dem = read_raster(dataset_path("etopo5"))
    coarse = topograv.Raster(
        topograv.Grid.regular(0, 360, -90, 90, (540, 1080)), dem.values[2::4, ::4]
    )
    layers = masses.topography(coarse).layers
    return lambda: spectral.coefficients(layers, 360, threads=1)


def global_model() -> Work:
    model = load_model("egm96")
    points = Points(*np.random.default_rng(0).uniform([0, -89, 0], [360, 89, 5000], (1000, 3)).T)
    return lambda: model_field(model, points, ["gravity_anomaly", "height_anomaly"], threads=1)


def _rockies() -> tuple[topograv.Raster, topograv.Raster]:
    """Heights, and synthetic anomalies that follow them."""
    dem = read_raster(dataset_path("rockies"), window=(-136, -102, 43, 60))
    height = np.maximum(dem.values, 0)
    return topograv.Raster(dem.grid, height), topograv.Raster(dem.grid, 0.1 * (height - 900))


def stokes_integral() -> Work:
    (_, gravity), kernel = _rockies(), geoid.StokesKernel(cap=6, degree=20)
    return lambda: geoid.cap_integral(gravity, kernel, region=(-124, -114, 49, 54))


def downward_continuation() -> Work:
    height, gravity = (grid.window(slice(50, 170), slice(100, 280)) for grid in _rockies())
    return lambda: geoid.continue_downward(gravity, height)


KERNELS: dict[str, tuple[str, Callable[[], Work]]] = {
    work.__name__.replace("_", "-"): (job, work)
    for job, works in {
        "field": (direct_integrator, fast_integrator, prism_rule),
        "reduction": (terrain_correction,),
        "rtm": (residual_terrain,),
        "coefficients": (expansion,),
        "synthesis": (global_model,),
        "stokes": (stokes_integral,),
        "continuation": (downward_continuation,),
    }.items()
    for work in works
}
"""By name, each kernel's job and its set-up."""


class Kernels:
    """The kernels, for asv."""

    params, param_names = list(KERNELS), ["kernel"]
    number, repeat, warmup_time = 1, 5, 0

    def setup(self, kernel: str) -> None:
        warnings.simplefilter("ignore", topograv.TopogravWarning)
        self.work = KERNELS[kernel][1]()
        self.work()

    def time_kernel(self, kernel: str) -> None:
        self.work()
