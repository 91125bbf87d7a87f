"""Mean surfaces."""

import numpy as np
import pytest

from topograv import Grid, InputError, Raster
from topograv.reductions.rtm import filtered_surface, harmonic_surface
from topograv.reductions.rtm.surfaces import interpolated
from topograv.spectral import evaluate

KM_PER_DEGREE = 6371 * np.pi / 180
GLOBE = Grid.regular(0, 360, -90, 90, (90, 180))


def sampled(grid, function):
    return Raster(grid, np.broadcast_to(function(grid.lon, grid.lat[:, None]), grid.shape))


@pytest.mark.parametrize(("kind", "power"), [("linear", 1), ("cubic", 3)])
def test_interpolation_is_exact_for_its_polynomials_in_either_longitude_convention(kind, power):
    def surface(lon, lat):
        return 100 * (lon % 360 - 240) ** power + 50 * (lat - 49) ** power

    coarse = sampled(Grid.regular(240, 244, 48, 52, (8, 8)), surface)
    fine = Grid.regular(-119, -117, 49, 51, (30, 31))
    assert interpolated(coarse, fine, kind) == pytest.approx(sampled(fine, surface).values)


def test_interpolation_closes_round_the_globe_and_stops_at_a_border():
    fine = Grid.regular(-3, 3, 0, 1, (2, 12))
    wave = sampled(GLOBE, lambda lon, lat: 1000 * np.sin(np.radians(lon)))
    expected = 1000 * np.sin(np.radians(fine.lon))
    assert interpolated(wave, fine, "cubic")[0] == pytest.approx(expected, abs=1e-3)
    half = interpolated(Raster(Grid.regular(0, 4, 0, 1, (1, 2)), [[10, 30]]), fine, "linear")[0]
    assert np.isnan(half[:6]).all()
    assert half[6:] == pytest.approx([10, 10, 12.5, 17.5, 22.5, 27.5])


def test_the_box_averages_over_kilometres_not_cells():
    grid = Grid.regular(0, 0.21, 59.945, 60.055, (11, 21))
    heights = np.zeros(grid.shape)
    heights[5, 10] = 1800
    found = filtered_surface(Raster(grid, heights), f"box:km={0.03 * KM_PER_DEGREE}").values
    assert found[5, 6:15] == pytest.approx([0, 50, 100, 100, 100, 100, 100, 50, 0], abs=1e-6)
    assert found[3:8, 10] == pytest.approx([0, 100, 100, 100, 0], abs=0.1)


@pytest.mark.parametrize("smoothing", ["box:km=900", "gaussian:km=900"])
def test_filters_have_no_seam(smoothing):
    heights = np.random.default_rng(0).uniform(0, 1000, GLOBE.shape)
    found = filtered_surface(Raster(GLOBE, heights), smoothing).values
    turned = filtered_surface(Raster(GLOBE, np.roll(heights, 50, axis=1)), smoothing).values
    assert turned == pytest.approx(np.roll(found, 50, axis=1))
    assert found.std() < heights.std() / 3


def test_the_gaussian_has_its_width_at_half_height():
    grid = Grid.regular(0, 1.01, 59.745, 60.255, (51, 101))
    heights = np.zeros(grid.shape)
    heights[25, 50] = 1000
    found = filtered_surface(Raster(grid, heights), f"gaussian:km={0.1 * KM_PER_DEGREE}").values
    assert found[[30, 25], [50, 60]] / found[25, 50] == pytest.approx(0.5, abs=0.005)


def test_the_low_pass_cuts_at_its_degree():
    grid = Grid.regular(0, 2, 59.5, 60.5, (60, 60))

    def wave(degree):  # along a parallel of half the equator's length
        return sampled(grid, lambda lon, lat: 100 * np.cos(np.radians(lon) * degree / 2)).values

    found = filtered_surface(Raster(grid, wave(1980) + wave(2340)), "lowpass:degree=2160")
    assert found.values == pytest.approx(wave(1980), abs=1e-9)


def test_harmonics_are_cut_at_the_degree_from_coefficients_and_from_a_global_dem():
    series = np.zeros((2, 7, 7))
    series[0, 0, 0], series[0, 1, 0], series[1, 6, 3] = 500, 200, 300
    dem = Raster(GLOBE, evaluate(series, GLOBE.lon, GLOBE.lat[:, None]))
    like = Raster(Grid.regular(170, 190, 30, 40, (40, 80)), 0)
    low = sampled(like.grid, lambda lon, lat: 500 + 200 * 3**0.5 * np.sin(np.radians(lat))).values
    assert harmonic_surface(series, 5, like).values == pytest.approx(low, abs=0.01)
    assert harmonic_surface(dem, 5, like).values == pytest.approx(low, abs=0.2)
    whole = evaluate(series, like.grid.lon, like.grid.lat[:, None])
    assert harmonic_surface(series, None, like).values == pytest.approx(whole, abs=0.1)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda dem: filtered_surface(dem, "median"), "choose from box, gaussian, lowpass"),
        (lambda dem: filtered_surface(dem, "box"), "as in box:km=9"),
        (lambda dem: filtered_surface(dem, "lowpass"), "needs a degree"),
        (lambda dem: filtered_surface(Raster(dem.grid, -32768), "box:km=5"), "void"),
        (lambda dem: harmonic_surface(dem, 10, dem), "need a global DEM"),
        (lambda dem: harmonic_surface(np.zeros((2, 5, 5)), 10, dem), "end at degree 4"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make(Raster(Grid.regular(0, 1, 0, 1, (4, 4)), 100))
