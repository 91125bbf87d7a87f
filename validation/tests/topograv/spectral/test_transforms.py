import subprocess
import sys

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss
from numpy.testing import assert_allclose
from pyshtools.expand import MakeGridPoint
from pyshtools.legendre import PlmBar

from topograv import Grid, InputError, Raster
from topograv.spectral import analyse, evaluate, gauss_grid, sample_latitudes

pytestmark = pytest.mark.usefixtures("backend")


@pytest.mark.parametrize("degree", [0, 1, 2, 45])
@pytest.mark.parametrize("count", [5, 400])
def test_values_at_scattered_places_match_pyshtools(random_cilm, degree, count):
    rng = np.random.default_rng(1)
    lon, lat = rng.uniform(-360, 360, count), rng.uniform(-90, 90, count)
    lat[:3], lon[3] = (90, -90, 89.999), 360
    cilm = random_cilm(degree)
    assert_allclose(evaluate(cilm, lon, lat), MakeGridPoint(cilm, lat, lon), rtol=0, atol=2e-11)


def test_degree_2190_neither_underflows_nor_overflows(random_cilm):
    cilm = random_cilm(2190)
    lon, lat = np.array([10.0, 200.0, 33.0, 5.0]), np.array([68.4, -0.3, 89.9, -45.0])
    assert_allclose(evaluate(cilm, lon, lat), MakeGridPoint(cilm, lat, lon), rtol=0, atol=1e-9)


def block_coefficients(raster, degree):
    """Brute force: Gauss-Legendre quadrature inside every cell."""
    nodes, weights = leggauss(64)
    n, m = np.tril_indices(degree + 1)
    cilm = np.zeros((2, degree + 1, degree + 1))
    lat_edges, lon_edges = np.radians(raster.grid.lat_edges), np.radians(raster.grid.lon_edges)
    half = np.diff(lon_edges)[:, None] / 2
    lon = lon_edges[:-1, None] + half * (1 + nodes)
    waves = (np.exp(1j * m[:, None, None] * lon) * half * weights).sum(axis=2)
    for row, (south, height) in enumerate(zip(lat_edges, np.diff(lat_edges), strict=False)):
        lat = south + height / 2 * (1 + nodes)
        table = np.array([PlmBar(degree, np.sin(value)) for value in lat])
        total = (weights * np.cos(lat) * height / 2) @ table * (waves @ raster.values[row])
        cilm[:, n, m] += np.array([total.real, total.imag]) / (4 * np.pi)
    return cilm


@pytest.mark.parametrize(
    "grid",
    [
        Grid.regular(-180, 180, -90, 90, (5, 9)),
        Grid.regular(10, 370, -60, 90, (4, 8)),
        Grid.regular(0, 360, -90, 90, (25, 3)),
        Grid([0, 100, 200, 360], np.clip(np.arange(-93.75, 94, 7.5), -90, 90)),
        Grid([170, 171, 175, 200], [20, 21, 30, 55]),
    ],
)
@pytest.mark.parametrize("degree", [0, 21])
def test_blocks_are_integrated_exactly_beyond_the_grids_own_degree(grid, degree):
    raster = Raster(grid, np.random.default_rng(2).normal(size=grid.shape))
    assert_allclose(analyse(raster, degree), block_coefficients(raster, degree), rtol=0, atol=1e-14)


@pytest.mark.parametrize(
    "grid",
    [
        gauss_grid(21),
        gauss_grid(24),
        Grid.regular(-180, 180, -90, 90, (21, 42)),
        Raster.from_centres(
            np.arange(0, 360, 7.5), np.linspace(-90, 90, 25), np.ones((25, 48))
        ).grid,
    ],
)
def test_gauss_quadrature_recovers_a_band_limited_function(random_cilm, grid):
    cilm = random_cilm(20)
    samples = Raster(grid, evaluate(cilm, grid.lon, sample_latitudes(grid)[:, None]))
    assert_allclose(analyse(samples, 20, quadrature="gauss"), cilm, rtol=0, atol=1e-12)


def test_simple_quadrature_converges_with_the_square_of_the_step(random_cilm):
    cilm, errors = random_cilm(6), []
    for rows in (40, 80):
        grid = Grid.regular(0, 360, -90, 90, (rows, 2 * rows))
        samples = Raster(grid, evaluate(cilm, grid.lon, grid.lat[:, None]))
        errors.append(np.abs(analyse(samples, 6, quadrature="simple") - cilm).max())
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.05)


def test_bad_input_is_refused():
    regional = Raster(Grid.regular(0, 10, 0, 10, (5, 5)), 1.0)
    with pytest.raises(InputError, match="global grid"):
        analyse(regional, 4, quadrature="gauss")
    with pytest.raises(InputError, match="resolve degree 90"):
        analyse(regional, 100, quadrature="simple")
    with pytest.raises(InputError, match="whole number"):
        analyse(regional, -1)
    with pytest.raises(InputError, match="shape"):
        evaluate(np.zeros((3, 3)), 0, 0)


def test_the_method_does_not_import_pyshtools():
    code = "import sys, topograv.spectral.method; sys.exit('pyshtools' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_narrow_band_of_blocks_at_a_high_degree():
    raster = Raster(Grid([5, 6, 9], [60, 61, 61.5, 70]), [[1, -2], [3, 0.5], [2, 1]])
    assert_allclose(analyse(raster, 120), block_coefficients(raster, 120), rtol=0, atol=1e-15)


def test_a_high_degree_on_an_even_grid_where_polar_rings_are_skipped(random_cilm):
    cilm, grid = random_cilm(500), Grid.regular(0, 360, -90, 90, (503, 1008))
    samples = Raster(grid, evaluate(cilm, grid.lon, grid.lat[:, None]))
    assert_allclose(analyse(samples, 500, quadrature="gauss"), cilm, rtol=0, atol=1e-12)
