"""The masses on the ellipsoid, under sloping ground and of graded rock, and their refusal."""

import boule
import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import topograv
from topograv import Grid, InputError, Points, Raster, TopogravWarning, VolumeLayer
from topograv.core.columns import columns_at
from topograv.core.ellipsoid import FIGURES
from topograv.core.layers import total_mass
from topograv.masses import MODELS, Helmert2, Model, Stratum, layered, nest, topography
from topograv.masses.stations import place_stations

RADIUS = 6_371_000.0
GRID = Grid([10, 10.04, 10.1, 10.13, 10.2], [60, 60.05, 60.08, 60.15])
COAST = Raster(GRID, [[-400.0, -90, 210, 640], [-250, 120, -30, 480], [-20, 300, 510, 90]])
ALL_THREE = {"geometry": "ellipsoidal", "ground": "smooth", "density_gradient": (-0.05, 1e-5)}


def mass(layers):
    return sum(total_mass(layer, RADIUS) for layer in layers)


@pytest.mark.parametrize("name", FIGURES)
def test_the_ellipsoids_are_boules(name):
    ours, theirs = FIGURES[name], getattr(boule, name)
    assert (ours.a, ours.f) == pytest.approx((theirs.semimajor_axis, theirs.flattening), rel=1e-11)
    radius = theirs.geodetic_to_spherical((5, 50, 3000))[2]
    assert np.linalg.norm(ours.cartesian(5, 50, 3000)) == pytest.approx(radius, abs=1e-6)


def test_bilinear_ground_joins_the_centres_and_keeps_the_outer_heights():
    lon, lat = np.random.default_rng(0).uniform((10, 60), (10.2, 60.15), (200, 2)).T
    inside = np.clip(lat, *GRID.lat[[0, -1]]), np.clip(lon, *GRID.lon[[0, -1]])
    expected = RegularGridInterpolator((GRID.lat, GRID.lon), COAST.values)(inside)
    found = topography(COAST, ground="bilinear", land=True).ground(lon, lat)
    np.testing.assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize("grid", [GRID, Grid([0, 90, 150, 300, 360], [-90, -20, 50, 90])])
def test_smooth_ground_keeps_each_cells_mean_and_has_no_crease(grid):
    masses = topography(Raster(grid, COAST.values + 3000), ground="smooth")
    np.testing.assert_allclose(masses.planar_load() / 2670, COAST.values + 3000, rtol=1e-5)
    step, lat = 1e-5 * np.ptp(grid.lon_edges), grid.lat[1]
    edges = grid.lon_edges[slice(None) if grid.wraps else slice(1, -1)]
    before, at, after = (masses.ground(edges + k * step, lat) for k in (-1, 0, 1))
    assert np.abs(before - 2 * at + after).max() < 1e-3 * np.abs(after - before).max()


@pytest.mark.parametrize("ground", ["blocks", "bilinear", "smooth"])
@pytest.mark.parametrize("model", sorted(set(MODELS) - {"topography"}))
def test_every_model_balances_a_nest(model, ground):
    fine = Raster(Grid.regular(10.05, 10.11, 60.03, 60.09, (3, 4)), -COAST.values)
    options = ALL_THREE | {"ground": ground}
    nested = nest([topography(dem, **options) for dem in (COAST, fine)])
    chosen = MODELS[model](regionality=5000) if model == "vening-meinesz" else MODELS[model]()
    assert abs(mass(nested.layers(chosen))) < 1e-5 * mass(nested.layers(Model()))


def test_a_condensed_layer_has_no_step_between_rows():
    (sheet,) = Helmert2().compensation(topography(Raster(GRID, COAST.values + 6000), **ALL_THREE))
    south, north = (columns_at(sheet, 10.07, 60.05, north=side).density[0] for side in (0, 1))
    assert south == pytest.approx(north, rel=1e-11)


@pytest.mark.parametrize("ground", ["blocks", "smooth"])
def test_compressing_the_sea_keeps_the_mass(ground):
    masses = topography(COAST, **ALL_THREE | {"ground": ground})
    assert mass(masses.rock_equivalent().layers) == pytest.approx(mass(masses.layers), rel=1e-5)


@pytest.mark.parametrize("ground", ["blocks", "bilinear", "smooth"])
def test_the_masses_between_two_grounds_are_the_difference(ground):
    options, other = ALL_THREE | {"ground": ground}, COAST.values[::-1] / 2
    masses = topography(COAST, **options)
    expected = mass(masses.layers) - mass(topography(Raster(GRID, other), **options).layers)
    assert mass(masses.between(other, COAST.values)) == pytest.approx(expected, rel=1e-9)


def test_a_graded_stratum_replaces_graded_rock():
    sediment = Stratum(-1000.0, 2000.0, "sediment", density_gradient=-0.3)
    masses = layered(Raster(GRID, 0.0), [sediment], density_gradient=-0.1)
    np.testing.assert_allclose(masses.planar_load(), 1000 * (2150 - 2720))


@pytest.mark.parametrize("ground", ["blocks", "smooth"])
def test_a_coarser_dem_fills_the_cells_without_data(ground):
    grid = Grid.regular(1.03, 1.63, 1.01, 1.61, (6, 6))
    covered = np.tri(6, dtype=bool)
    fine = Raster(grid, 2000.0 * covered, covered)
    coarse = Raster(Grid.regular(0, 3, 0, 3, (4, 4)), 2000.0)
    nested = nest([topography(dem, ground=ground) for dem in (fine, coarse)])
    assert mass(nested.layers(Model())) == pytest.approx(mass(topography(coarse).layers), rel=1e-11)
    np.testing.assert_allclose(nested.ground(*np.meshgrid(grid.lon, grid.lat)), 2000)


def test_two_tiles_leave_no_gap_for_a_cap():
    tiles = [topography(Raster(Grid.regular(w, w + 1, 0, 1, (2, 2)), 5.0)) for w in (0, 1)]
    assert nest(tiles).distance_to_border(1.0, 0.4) == pytest.approx(0.4)


def test_a_station_on_a_coarse_level_gets_its_whole_cell():
    coarse = topography(Raster(Grid.regular(0, 4, 0, 4, (4, 4)), 500.0))
    fine = topography(Raster(Grid.regular(1.2, 1.7, 1.2, 1.7, (5, 5)), 900.0))
    own = place_stations(
        nest([coarse, fine]), Points([1.5, 1.45], [3.5, 1.45], [520, 930])
    ).own_cells
    areas = np.bincount(own.station, (np.diff(own.lon_edges) * np.diff(own.lat_edges))[:, 0])
    np.testing.assert_allclose(areas, [1, 0.01])


def test_the_bend_goes_through_the_station_and_ends_half_a_cell_away():
    masses = topography(Raster(GRID, COAST.values + 1000), ground="smooth")
    height = masses.ground(10.09, 60.06) + 25
    own = place_stations(masses, Points(10.09, 60.06, height)).own_cells
    lon = np.array([10.09, 10.0601, 10.1199, 10.0599])
    pieces = [columns_at(own.layer(entry), lon, 60.06) for entry in range(own.station.size)]
    rise = sum(piece.weight * (piece.top - piece.bottom) for piece in pieces)
    np.testing.assert_allclose(rise, [25, 0, 0, 0], atol=1e-3)


def test_each_trait_changes_the_fingerprint_and_a_plain_layer_keeps_its_own():
    plain = topography(COAST).layers[0]
    assert len(plain.arrays()) == 5
    others = [topography(COAST, **{key: value}).layers[0] for key, value in ALL_THREE.items()]
    prints = {b"".join(a.tobytes() for a in layer.arrays()) for layer in (plain, *others)}
    assert len(prints) == 4


@pytest.mark.parametrize("key", ALL_THREE)
def test_a_method_that_cannot_refuses_by_name(key):
    def own_method(layers, points, settings):
        raise AssertionError("it was handed the layers")

    for method, name in (("prism", "prism"), (own_method, "own_method")):
        with pytest.raises(InputError, match=f"{name} cannot take .*--{key.replace('_', '-')}"):
            topograv.effect(COAST, (10, 60, 9000), method=method, **{key: ALL_THREE[key]})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"geometry": "flat"}, "unknown geometry"),
        ({"geometry": "ellipsoidal", "ellipsoid": "Bessel"}, "unknown ellipsoid"),
        ({"ground": "cubic"}, "unknown ground"),
        ({"density_gradient": "1,x"}, "finite numbers"),
        ({"density_gradient": -50}, "not per kilometre"),
    ],
)
def test_bad_keywords_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        topography(COAST, **options)


def test_keywords_that_would_be_lost_are_reported():
    with pytest.warns(TopogravWarning, match="WGS84 has no part"):
        topography(COAST, ellipsoid="WGS84")
    with pytest.raises(InputError, match="not built with the ground smooth"):
        topograv.effect(topography(COAST), (10, 60, 9000), ground="smooth")
    graded = VolumeLayer(GRID, 0, 1, 1, density_gradient=1)
    with pytest.raises(InputError, match="graded already"):
        topograv.field(graded, (10, 60, 9000), density_gradient=2)
