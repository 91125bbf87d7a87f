import boule
import mpmath as mp
import numpy as np
import pytest

from topograv import Raster
from topograv.geoid import stokes_on_ellipsoid, stokes_with_ellipsoidal_terms
from topograv.spectral import analyse, evaluate, gauss_grid, sample_latitudes

RADIUS, E2 = 6371e3, boule.GRS80.first_eccentricity**2
N = np.arange(13.0)[:, None]


@pytest.fixture
def potential():
    """Coefficients to degree 10 in an array for 12, without degrees 1 and 3, which couple."""
    values = np.tril(np.random.default_rng(2).normal(0, 10, (2, 13, 13)))
    values[:, [1, 3, 11, 12]] = values[1, :, 0] = 0
    return values


def test_the_first_solution_meets_the_boundary_condition_to_the_order_e4(potential):
    grid = gauss_grid(16)
    lat = sample_latitudes(grid)[:, None]
    sin, cos = np.sin(np.radians(lat)), np.cos(np.radians(lat))
    south, value, north = (evaluate(potential, grid.lon, lat + step) for step in (-1e-3, 0, 1e-3))
    terms = sin * cos * (north - south) / np.radians(2e-3) + (2 - 3 * sin**2) * value
    anomaly = 1e5 * (evaluate(potential * (N - 1), grid.lon, lat) - E2 * terms) / RADIUS
    anomalies = analyse(Raster(grid, anomaly), 12, quadrature="gauss")
    spherical = anomalies * 1e-5 * RADIUS / np.where(N == 1, np.inf, N - 1)
    solved = stokes_with_ellipsoidal_terms(anomalies)[:, :13, :13]
    assert np.abs(spherical - potential).max() > 0.3 * E2 * np.abs(potential).max()
    assert solved == pytest.approx(potential, abs=2 * E2**2 * np.abs(potential).max())


def test_the_second_solution_is_that_by_legendre_functions_of_the_second_kind(potential):
    b, focus = boule.GRS80.semiminor_axis, boule.GRS80.linear_eccentricity
    factors = np.zeros((13, 13))
    for n, m in zip(*np.tril_indices(13), strict=True):

        def radial(u, n=int(n), m=int(m)):
            return mp.log(abs(mp.legenq(n, m, 1j * u * b / focus, type=3)))

        factors[n, m] = -float(radial(1 + 1e-5) - radial(1 - 1e-5)) / 2e-5 / b - 2 / b
    anomalies = 1e5 * potential * factors
    spherical = anomalies * 1e-5 * b / np.where(N == 1, np.inf, N - 1)
    assert np.abs(spherical - potential).max() > 0.3 * E2 * np.abs(potential).max()
    limit = 6 * E2**2 * np.abs(potential).max()  # the next term is (βe²)², and β₂₂ is −2.3
    assert stokes_on_ellipsoid(anomalies) == pytest.approx(potential, abs=limit)
