import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

from topograv import Grid, InputError, Points, Raster, synthesize
from topograv.spectral import (
    band_limited_dem,
    evaluate,
    fit_spline,
    gauss_nodes,
    icosahedral_nodes,
    model_coefficients,
    spline_effects,
)
from topograv.spectral.nodes import unit_vectors


@pytest.mark.parametrize("frequency", [1, 2, 7])
def test_icosahedral_nodes_are_distinct_and_even(frequency):
    nodes = icosahedral_nodes(frequency)
    vectors = unit_vectors(nodes.lon, nodes.lat)
    nearest = KDTree(vectors).query(vectors, 2)[0][:, 1]
    assert len(nodes) == 10 * frequency**2 + 2
    assert nearest.max() < 1.5 * nearest.min()


def test_gauss_nodes_are_the_roots_of_a_legendre_polynomial():
    assert_allclose(np.unique(np.sin(np.radians(gauss_nodes(1).lat))), [-(3**-0.5), 3**-0.5])


@pytest.mark.parametrize("nodes", ["icosahedral", "gauss"])
def test_a_spline_reproduces_a_band_limited_function(random_cilm, nodes):
    cilm = random_cilm(10)
    spline = fit_spline(band_limited_dem(cilm, 10), 10, nodes=nodes, quadrature="gauss")
    lon, lat = [0, 100, 250], [90, -20, 41]
    assert_allclose(spline(lon, lat), evaluate(cilm, lon, lat), rtol=0, atol=1e-6)


@pytest.mark.parametrize("min_degree", [0, 45])
def test_regional_splines_across_the_date_line_match_the_harmonics(random_cilm, min_degree):
    grid = Grid.regular(170, 190, 30, 50, (40, 40))
    dem = Raster(grid, 2500 + 500 * evaluate(random_cilm(90), grid.lon, grid.lat[:, None]))
    points = Points(np.linspace(175, 185, 30), 41, np.linspace(6000, 20_000, 30))
    found = spline_effects(dem, points, 90, min_degree=min_degree, depth=21_000)
    series = model_coefficients(dem, 90, model="helmert1", powers=3)
    expected = synthesize(series, points, "dte", min_degree=min_degree)["dte"]
    assert_allclose(found["dte"], expected, rtol=0, atol=0.02 * expected.abs().max())


def test_bad_input_is_refused():
    coarse = Raster(Grid.regular(0, 360, -90, 90, (90, 180)), 1.0)
    with pytest.raises(InputError, match="positive numbers"):
        fit_spline(coarse, 2, shape=[1, 0, 1])
    with pytest.raises(InputError, match="1 to 12000 nodes"):
        fit_spline(coarse, 100)
    with pytest.raises(InputError, match="lowest degree"):
        spline_effects(coarse, Points(0, 0, 0), 4, min_degree=5)
