import numpy as np
import pytest
from numpy.testing import assert_allclose

from gravcheck.truth.bodies import copy_of
from gravcheck.truth.newton import integrate
from topograv import Constants, Grid, InputError, Points, Raster, TopogravWarning, VolumeLayer
from topograv.core.fields import FIELDS, UNIT_IN_SI
from topograv.core.method import Settings
from topograv.masses import as_model, topography
from topograv.spectral import Spectral, coefficients, coefficients_by_power, vening_meinesz_filter

R, G = Constants().radius, Constants().G
UNITS = np.array([UNIT_IN_SI[name] for name in FIELDS])
GLOBE = Grid.regular(0, 360, -90, 90, (6, 12))
REGION = Grid.regular(170, 190, 60, 70, (4, 5))


def layers_of(model, grid):
    heights = np.random.default_rng(5).uniform(-4000, 6000, grid.shape)
    return as_model(model).layers(topography(Raster(grid, heights)))


def errors(method, layers, points, **settings):
    """The largest error of each field against Newton's integral, in the users' units."""
    truth = integrate(copy_of(layers), points.lon, points.lat, points.height)
    return np.abs(method(layers, points, Settings(**settings)) - truth).max(axis=0) / UNITS


@pytest.mark.parametrize("model", ["topography", "helmert2", "airy", "pratt", "airy-pratt"])
@pytest.mark.parametrize("grid", [GLOBE, REGION])
def test_the_default_degree_meets_the_accuracy_away_from_the_masses(model, grid):
    points = Points([180, 30, 0, 175], [65, 30, 90, 62.5], [9e5, 8e5, 1e6, -9e5])
    found = errors(Spectral(), layers_of(model, grid), points, accuracy="reference")
    assert found[0] < 1e-6
    assert found[1:].max() < 1e-5


def test_a_ragged_layer_thousands_of_kilometres_thick(backend):
    rng = np.random.default_rng(6)
    bottom, top = rng.uniform(-4e6, -2e6, GLOBE.shape), rng.uniform(-2e6, 0, GLOBE.shape)
    layers = [VolumeLayer(GLOBE, bottom, top, rng.normal(0, 10, GLOBE.shape))]
    assert errors(Spectral(degree=150), layers, Points([5, 99], [8, -70], 1e6)).max() < 1e-5


def test_a_shell_from_above_on_inside_and_below():
    layers = [VolumeLayer(GLOBE, -1000, 3000, 2670)]
    points = Points(12, 34, [4000, 3000, 1000, 0, -1000, -2000])
    assert errors(Spectral(degree=4), layers, points).max() < 1e-6


def test_three_powers_are_makhloofs_equations_4_133_and_4_142():
    height, thickness, depth, n = 8000.0, 30_000.0, 30_000.0, 200
    grid = Grid([0, 1, 2], [0, 1])

    def ratio(layer, unit):
        three = coefficients([layer], n, powers=3).series[0, n]
        return (three / coefficients([unit], n, powers=1).series[0, n]).real

    # The second cell, of next to no density, keeps the layers from being level.
    density = [[1, 1e-12]]
    unit = VolumeLayer(grid, 0, [[1, 0.5]], density)
    x, t = height / R, thickness / (R - depth)
    mountain = VolumeLayer(grid, 0, [[height, 1]], density)
    expected = R * (x + (n + 2) / 2 * x**2 + (n + 1) * (n + 2) / 6 * x**3)
    assert ratio(mountain, unit) == pytest.approx(expected, rel=1e-10)
    root = VolumeLayer(grid, [[-depth - thickness, -depth - 1]], -depth, density)
    series = t - (n + 2) / 2 * t**2 + (n + 1) * (n + 2) / 6 * t**3
    expected = (R - depth) * (1 - depth / R) ** (n + 2) * series
    assert ratio(root, unit) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("interior", [False, True])
def test_the_powers_add_up_to_the_converged_series(interior):
    layers = layers_of("airy-pratt", GLOBE)
    terms = coefficients_by_power(layers, 30, 9, interior=interior)
    whole = coefficients(layers, 30, interior=interior)
    assert_allclose(sum(terms[1:], terms[0]).series, whole.series, rtol=0, atol=1e-6)
    assert abs(whole.series[0, 0]) < 1e-7 or interior  # compensation conserves mass


def test_the_filter_halves_the_power_at_its_band():
    assert_allclose(vening_meinesz_filter(300)[[0, 150, 300]] ** 2, [1, 1 / 2, 1 / 65])


def test_points_on_the_ground_draw_warnings_but_points_on_the_geoid_do_not():
    layers = layers_of("helmert2", REGION)
    ground = Raster(REGION, layers[0].top).sample([172, 176], 61)
    with pytest.warns(TopogravWarning, match="may diverge"):
        Spectral(degree=20)(layers, Points([172, 176], 61, ground), Settings())
    Spectral(degree=20)(layers, Points([172, 176], 61, 0), Settings())
    with pytest.warns(TopogravWarning, match="ends at degree 360"):
        Spectral()(layers[1:], Points(172, 61, 7000), Settings(tensor=False))


def test_bad_input_is_refused():
    shell = [VolumeLayer(GLOBE, 0, 3000, 2670)]
    with pytest.raises(InputError, match="up to 8 heights"):
        Spectral(degree=4)(shell, Points(0, 0, np.arange(1, 20)), Settings())
    with pytest.raises(InputError, match="at least one power"):
        coefficients(shell, 4, powers=0)
    with pytest.raises(InputError, match="overflows"):
        coefficients([VolumeLayer(GLOBE, -6.3e6, 0, 1)], 200, interior=True)
