import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

from topograv import Grid, InputError, Points, Raster
from topograv.spectral import (
    band_limited_dem,
    evaluate,
    fit_spline,
    gauss_nodes,
    icosahedral_nodes,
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
    spline = fit_spline(band_limited_dem(cilm, 10), 10, nodes=nodes)
    lon, lat = [0, 100, 250], [90, -20, 41]
    assert_allclose(spline(lon, lat), evaluate(cilm, lon, lat), rtol=0, atol=1e-6)


def test_a_regional_spline_across_the_date_line(random_cilm):
    cilm, grid = random_cilm(60), Grid.regular(170, 190, 30, 50, (30, 30))
    spline = fit_spline(Raster(grid, evaluate(cilm, grid.lon, grid.lat[:, None])), 60)
    assert len(spline.nodes) < 400
    assert spline(-178, 41) == pytest.approx(evaluate(cilm, -178, 41), abs=1e-3)


def test_bad_input_is_refused():
    coarse = Raster(Grid.regular(0, 360, -90, 90, (90, 180)), 1.0)
    with pytest.raises(InputError, match="resolves degrees below 90"):
        fit_spline(coarse, 90)
    with pytest.raises(InputError, match="1 to 6000 nodes"):
        fit_spline(coarse, 80)
    with pytest.raises(InputError, match="lowest degree"):
        spline_effects(coarse, Points(0, 0, 0), 4, min_degree=5)
