"""Harmonic coefficients, synthesis, far zones and orbits.

``Degree2160`` takes minutes, and runs only where TOPOGRAV_BENCH_FULL is set.
"""

import os
import time
from collections.abc import Callable

import numpy as np

from topograv import Grid, Points, Raster, satellite, spectral
from topograv.core.layers import Layer
from topograv.io import dataset_path, read_raster
from topograv.masses import Helmert2, topography
from topograv.spectral.rings import uses_ducc

_TRANSFORMS = ["ducc0", "own"]
_RADIUS, _POWERS = 6_371_000.0, 4


def _choose(transforms: str) -> None:
    os.environ["TOPOGRAV_NO_DUCC"] = "1" if transforms == "own" else ""
    if transforms == "ducc0" and not uses_ducc():
        raise NotImplementedError("ducc0 is not installed")
    series = spectral.coefficients(_layers(np.arange(-5.0, 7).reshape(3, 4)), 2)
    spectral.gravity_fields(series, Points(0, 0, 100))  # compiles, or loads, the kernels


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _driscoll_healy(degree: int) -> np.ndarray:
    """ETOPO5 at the nodes of pyshtools' grid for a degree, from the north pole down."""
    lat, lon = np.linspace(90, -90, 2 * degree + 3), np.linspace(0, 360, 4 * degree + 5)
    return read_raster(dataset_path("etopo5")).on(_cells(lon, lat))[::-1]


def _cells(lon: np.ndarray, lat: np.ndarray) -> Grid:
    return Raster.from_centres(lon, lat, np.broadcast_to(0.0, (lat.size, lon.size))).grid


def _layers(heights: np.ndarray) -> tuple[Layer, ...]:
    lat = np.linspace(90, -90, len(heights))
    lon = np.linspace(0, 360, heights.shape[1], endpoint=False)
    return topography(Raster.from_centres(lon, lat, heights), land=True).layers


def _from_shape_seconds(heights: np.ndarray, degree: int) -> float:
    import pyshtools

    shape = pyshtools.SHGrid.from_array(_RADIUS + heights[:-1])
    expand = pyshtools.SHGravCoeffs.from_shape
    return _seconds(lambda: expand(shape, 2670.0, 3.986e14, nmax=_POWERS, lmax=degree, nthreads=1))


class Coefficients:
    """Four powers of ETOPO5 on pyshtools' grid, against its ``from_shape``.

    Neither side is timed on building its input, the layers or the ``SHGrid``.
    """

    params, param_names = [_TRANSFORMS, ["blocks", "gauss"]], ["transforms", "quadrature"]
    degree = 180

    def setup_cache(self) -> float:
        return _from_shape_seconds(_driscoll_healy(self.degree), self.degree)

    def setup(self, peer: float, transforms: str, quadrature: str) -> None:
        _choose(transforms)
        self.layers = _layers(_driscoll_healy(self.degree))

    def peakmem_expand(self, peer: float, transforms: str, quadrature: str) -> None:
        spectral.coefficients(
            self.layers, self.degree, powers=_POWERS, quadrature=quadrature, threads=1
        )

    def track_speed_over_from_shape(self, peer: float, transforms: str, quadrature: str) -> float:
        return peer / _seconds(lambda: self.peakmem_expand(peer, transforms, quadrature))

    track_speed_over_from_shape.unit = "times as fast"  # type: ignore[attr-defined]


class Degree2160(Coefficients):
    """The targets: 8 times as fast with ducc0 and in under 6 GB; without it no slower."""

    degree, timeout = 2160, 3600

    def setup_cache(self) -> float:
        return super().setup_cache() if os.environ.get("TOPOGRAV_BENCH_FULL") else 0.0

    def setup(self, peer: float, transforms: str, quadrature: str) -> None:
        if not peer:
            raise NotImplementedError("set TOPOGRAV_BENCH_FULL to run this")
        super().setup(peer, transforms, quadrature)


class Synthesis:
    """The ten fields of a synthetic series of degree 180, at 5000 points all over the globe."""

    params, param_names = _TRANSFORMS, ["transforms"]
    number, repeat, warmup_time = 1, 3, 0

    def setup(self, transforms: str) -> None:
        _choose(transforms)
        rng = np.random.default_rng(0)
        cilm = 1e-5 * rng.normal(size=(2, 181, 181)) / np.arange(1, 182)[:, None] ** 2
        self.model = spectral.Potential.from_array(cilm, gm=3.986e14, radius=_RADIUS)
        self.points = Points(*rng.uniform([0, -90, 0], [360, 90, 5000], (5000, 3)).T)

    def time_on_the_terrain(self, transforms: str) -> None:
        spectral.gravity_fields(self.model, self.points, threads=1)


class FarZone:
    """Makhloof's 1296 points on the Rockies, beyond 3° to degree 360. The target is 2 s."""

    number, repeat, warmup_time = 1, 3, 0

    def setup(self) -> None:
        _choose("ducc0" if uses_ducc() else "own")
        self.layers = Helmert2().layers(topography(read_raster(dataset_path("etopo5"))))
        dem = read_raster(dataset_path("rockies"), window=(-119, -116, 49, 52))
        self.points = Points(dem.grid.lon, dem.grid.lat[:, None], dem.values)

    def time_with_the_analysis_of_etopo5(self) -> None:
        spectral.far_zone_fields(self.layers, self.points, 3, ["v", "v_u"], degree=360, threads=1)


class Orbit:
    """An arc of 30 minutes at 400 km in EGM96."""

    number, repeat, warmup_time = 1, 3, 0

    def setup(self) -> None:
        self.field = spectral.load_potential("egm96")

    def time_propagate(self) -> None:
        satellite.propagate(self.field, satellite.circular_orbit(400e3, 89), [1800])


def time_truncation_coefficients_to_degree_2160() -> None:
    spectral.truncation_coefficients(lambda psi: 1 / np.sin(psi / 2), 2160, 1)
