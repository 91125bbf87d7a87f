import itertools

import numpy as np
import pytest

from gravcheck.truth import newton
from gravcheck.truth.bodies import copy_of
from topograv.core.constants import Constants
from topograv.core.errors import InputError, TopogravWarning
from topograv.core.grid import Grid
from topograv.core.layers import total_mass
from topograv.core.raster import Raster
from topograv.masses import MODELS, Stratum, layered, topography
from topograv.masses.nested import nest

RADIUS = Constants().radius

# Bounds and shapes, coarsest first.
LAYOUTS = {
    "aligned": [((10, 14, 40, 44), (8, 8)), ((11, 12, 41, 42), (10, 10))],
    "unaligned, three levels": [
        ((10, 14, 40, 44), (8, 8)),
        ((10.83, 12.91, 41.07, 43.2), (13, 11)),
        ((11.111, 11.52, 41.9, 42.33), (9, 14)),
    ],
    "inside one coarse cell": [((10, 14, 40, 44), (4, 4)), ((11.2, 11.7, 41.1, 41.4), (5, 5))],
    "sticking out": [((10, 14, 40, 44), (8, 8)), ((9.3, 10.7, 43.3, 44.6), (10, 10))],
    "side by side": [((10, 12, 40, 42), (4, 4)), ((13, 14, 39, 41), (10, 10))],
    "date line": [((176, 184, -4, 4), (8, 8)), ((-181.3, -178.9, -1.1, 0.6), (9, 9))],
    "seam of a global grid": [((0, 360, -90, 90), (18, 36)), ((-3.3, 4.1, 47, 52.5), (6, 7))],
    "polar ring": [((0, 360, -90, 90), (18, 36)), ((-180, 180, 83, 90), (7, 50))],
}


def random_dems(layout):
    rng = np.random.default_rng(1)
    return [
        Raster(Grid.regular(*bounds, shape), rng.uniform(-1500, 3000, shape))
        for bounds, shape in LAYOUTS[layout]
    ]


def finest_height(dems, lon, lat):
    height = np.full(np.shape(lon), np.nan)
    for dem in dems:
        sampled = dem.sample(lon, lat)
        height = np.where(np.isnan(sampled), height, sampled)
    return height


def expected_mass(dems):
    """Cut the sphere along every edge there is, and weigh each piece by its finest DEM."""
    lon = np.unique(np.concatenate([[0, 360], *(dem.grid.lon_edges % 360 for dem in dems)]))
    lat = np.unique(np.concatenate([dem.grid.lat_edges for dem in dems]))
    centres = np.meshgrid((lon[:-1] + lon[1:]) / 2, (lat[:-1] + lat[1:]) / 2)
    height = np.nan_to_num(finest_height(dems, *centres))
    area = np.outer(np.diff(np.sin(np.radians(lat))), np.radians(np.diff(lon)))
    volume = area * (RADIUS**2 * height + RADIUS * height**2 + height**3 / 3)
    return np.sum(np.where(height > 0, 2670, 2670 - 1030) * volume)


def mass(layers):
    return sum(total_mass(layer, RADIUS) for layer in layers)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_mass_is_lost_or_counted_twice(layout):
    dems = random_dems(layout)
    for order in itertools.permutations(dems):
        nested = nest([topography(dem) for dem in order])
        for layers in (nested.layers(MODELS["topography"]()), nested.merged().layers):
            assert mass(layers) == pytest.approx(expected_mass(dems), rel=1e-11)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_ground_is_the_finest_dems(layout):
    dems, rng = random_dems(layout), np.random.default_rng(2)
    nested = nest([topography(dem) for dem in dems])
    for dem in dems:
        west, east, south, north = dem.grid.bounds
        lon, lat = rng.uniform(west, east, 300), rng.uniform(south, north, 300)
        expected = np.maximum(finest_height(dems, lon, lat), 0)
        np.testing.assert_array_equal(nested.ground(lon, lat), expected)
        np.testing.assert_array_equal(nested.merged().ground(lon, lat), expected)


@pytest.mark.parametrize("layout", ["unaligned, three levels", "sticking out", "date line"])
@pytest.mark.parametrize("model", sorted(set(MODELS) - {"topography"}))
def test_every_model_balances_the_nest(layout, model):
    dems = random_dems(layout)
    layers = nest([topography(dem) for dem in dems]).layers(MODELS[model]())
    assert abs(mass(layers)) < 1e-10 * abs(expected_mass(dems))


@pytest.mark.parametrize("model", sorted(set(MODELS) - {"vening-meinesz"}))
def test_nesting_a_finer_copy_of_a_piece_leaves_the_field_as_it_was(model):
    coarse = random_dems("date line")[0]
    lon, lat = [-181.3, -181, -180.6, -180, -179.5, -179.2], [-0.7, -0.2, 0, 0.3, 0.8]
    piece = Raster(Grid(lon, lat), coarse.on(Grid(lon, lat)))
    nested = nest([topography(coarse), topography(piece)]).layers(MODELS[model]())
    whole, place = MODELS[model]().layers(topography(coarse)), (178.7, 0.1, [-20.0, 3500.0])
    found, expected = (newton.integrate(copy_of(layers), *place) for layers in (nested, whole))
    np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-14)


def test_one_plate_bends_under_all_levels():
    coarse, fine = Grid.regular(0, 4, 0, 4, (40, 40)), Grid.regular(1.5, 2.5, 1.5, 2.5, (20, 20))
    nested = nest([topography(Raster(grid, 2000.0)) for grid in (coarse, fine)])
    model = MODELS["vening-meinesz"](regionality=10_000)
    (root,) = [layer for layer in nested.layers(model) if layer.name == "root"]
    (single,) = model.compensation(topography(Raster(coarse, 2000.0)))
    lon = [1.45, 1.55, 2.05]
    depths = [Raster(layer.grid, layer.bottom).sample(lon, 2.05) for layer in (root, single)]
    np.testing.assert_allclose(*depths, rtol=0, atol=1.0)


def test_levels_may_hold_different_strata():
    coarse = topography(Raster(Grid.regular(0, 4, 0, 4, (4, 4)), 500.0))
    icy = layered(Raster(Grid.regular(1, 2, 1, 2, (4, 4)), 900.0), [Stratum(-200.0, 917.0, "ice")])
    nested = nest([coarse, icy])
    hole = topography(Raster(icy.grid, 500.0))
    expected = mass(coarse.layers) - mass(hole.layers) + mass(icy.layers)
    assert mass(nested.merged().layers) == pytest.approx(expected, rel=1e-12)


def test_the_first_of_equally_fine_dems_counts():
    tiles = [Raster(Grid.regular(w, w + 1, 0, 1, (10, 10)), h) for w, h in ((0.3, 10), (0.8, 20))]
    assert nest([topography(tile) for tile in tiles]).ground(1.05, 0.55) == 10
    assert nest([topography(tile) for tile in tiles[::-1]]).ground(1.05, 0.55) == 20


def test_dry_land_below_sea_level_does_not_rise_to_the_hole_in_the_coarse_dem():
    coarse = topography(Raster(Grid.regular(0, 4, 0, 4, (4, 4)), 500.0))
    basin = topography(Raster(Grid.regular(1, 2, 1, 2, (4, 4)), -400.0), land=True)
    np.testing.assert_array_equal(nest([coarse, basin]).ground([1.4, 1.0], 1.4), [-400, 500])


def test_a_cap_may_reach_as_far_as_the_widest_level():
    nested = nest([topography(dem) for dem in random_dems("aligned")])
    assert nested.distance_to_border(12, 40.5) == pytest.approx(0.5)
    assert nested.distance_to_border(12, 41.2) == pytest.approx(1.2)
    with pytest.warns(TopogravWarning, match="outside all DEMs"):
        assert nested.ground(0, 0) == 0


def test_bad_input():
    coarse, fine = random_dems("aligned")
    with pytest.raises(InputError, match="at least one"):
        nest([])
    with pytest.raises(InputError, match="same constants"):
        nest([topography(coarse), topography(fine, constants=Constants(radius=6378137))])
