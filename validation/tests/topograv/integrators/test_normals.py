"""The ellipsoid, sloping ground and graded density in the direct sum and in the tree."""

import subprocess
import sys
from itertools import product

import numpy as np
import pytest

import topograv
from gravcheck.truth.bodies import UNIT_IN_SI
from gravcheck.truth.real_earth import closed_forms
from gravcheck.truth.real_earth.figure import ELLIPSOIDS, SPHERE
from gravcheck.truth.real_earth.ground import Dem
from gravcheck.truth.real_earth.integral import integrate
from gravcheck.truth.real_earth.models import solids_of
from topograv import FIELDS, Ellipsoid, Grid, InputError, Points, Raster, VolumeLayer
from topograv.core.method import Settings
from topograv.integrators import Direct
from topograv.integrators.own_cells import own_cell_fields
from topograv.masses import topography
from topograv.masses.stations import place_stations

pytestmark = pytest.mark.filterwarnings("ignore::topograv.TopogravWarning")

LIMITS = {"standard": np.r_[1e-4, [1e-3] * 9], "reference": np.r_[1e-6, [1e-5] * 9]}
ALL_THREE = {"geometry": "ellipsoidal", "ground": "smooth", "density_gradient": (-0.05, 1e-5)}


def noise(side, step, mean, spread, south=60.0):
    """Synthetic ground of white noise, across the date line."""
    grid = Grid.regular(179.98, 179.98 + side * step, south, south + side * step, (side, side))
    return Raster(grid, np.random.default_rng(1).normal(mean, spread, grid.shape).round())


def places(dem, above, ground):
    west, east, south, north = dem.grid.bounds
    lon, lat = np.random.default_rng(2).uniform((west, south), (east, north), (len(above), 2)).T
    return lon, lat, topography(dem, ground=ground).ground(lon, lat) + above


def fields(dem, points, names=FIELDS, **options):
    return topograv.effect(dem, points, fields=names, threads=1, **options)[list(names)].to_numpy()


def assert_within(found, expected, accuracy, names=FIELDS):
    columns = [FIELDS.index(name) for name in names]
    assert np.abs((found - expected[:, columns]) / LIMITS[accuracy][columns]).max() < 1


@pytest.mark.parametrize(
    ("dem", "model", "cap", "options"),
    [
        (noise(4, 1 / 120, 200, 300), "topography", 0.012, ALL_THREE),
        (noise(3, 1 / 120, -300, 300), "helmert2", None, ALL_THREE),
        (noise(3, 1 / 120, 200, 300), "pratt", None, {"ground": "bilinear"}),
        (noise(3, 1 / 3600, 2000, 80), "topography", None, {"ground": "smooth"}),
    ],
    ids=["a rim across a coast", "on a condensed layer", "Pratt's coast", "cliffs"],
)
def test_direct_has_the_judges_integral(dem, model, cap, options):
    points = places(dem, [0, 0.01, -30], options["ground"])
    figure = ELLIPSOIDS["GRS80"] if "geometry" in options else SPHERE
    level = Dem(dem.grid.lon_edges, dem.grid.lat_edges, np.array(dem.values))
    gradient = options.get("density_gradient", ())
    solids = solids_of(model, [level], figure, ground=options["ground"], gradient=gradient)
    expected = integrate(solids, *points, figure=figure, cap=cap) / UNIT_IN_SI
    for accuracy in LIMITS:
        for names in (FIELDS, FIELDS[:4], ["v", "v_u"], ["v_u"]):
            asked = {"model": model, "cap": cap, "method": "direct", "accuracy": accuracy}
            assert_within(fields(dem, points, names, **asked, **options), expected, accuracy, names)


@pytest.mark.parametrize(
    "options",
    [
        {"geometry": "ellipsoidal", "cap": 0.12},
        {"ground": "smooth", "cap": 0.12},
        {"density_gradient": 0.1, "model": "pratt"},
        {"ground": "bilinear", "model": "airy"},
        ALL_THREE | {"model": "helmert2", "cap": 0.12},
    ],
    ids=lambda options: "-".join(options),
)
def test_the_tree_has_the_direct_sum(options):
    dem = noise(64, 1 / 240, 0, 20, south=20)
    dem = Raster(dem.grid, dem.values + 700 + 900 * np.sin(np.arange(64) / 7))
    points = places(dem, [0, 0, -400, 2000], options.get("ground", "blocks"))
    expected = fields(dem, points, method="direct", accuracy="reference", **options)
    standard = [("standard", names) for names in (FIELDS, ["v", "v_u"], ["v_u"])]
    for accuracy, names in [("reference", FIELDS), *standard]:
        found = fields(dem, points, names, method="fast", accuracy=accuracy, **options)
        assert_within(found, expected, accuracy, names)


@pytest.mark.parametrize("model", ["airy", "helmert2"])
def test_a_large_layer_is_summed_in_bands_with_the_same_result(model, monkeypatch):
    dem = noise(10, 1 / 120, 200, 300)
    lon, lat = dem.grid.lon[3] + np.array([0, 1e-3]), dem.grid.lat_edges[4]  # where two bands meet
    points = lon, lat, topography(dem, ground="smooth").ground(lon, lat) + np.array([0, -30])
    options = {"model": model, "cap": 0.03, **ALL_THREE}
    expected = fields(dem, points, method="direct", accuracy="reference", **options)
    monkeypatch.setattr("topograv.integrators.driver._MOST_SLOPED_CELLS", 40)
    assert_within(fields(dem, points, method="fast", **options), expected, "standard")
    found = fields(dem, points, ["v_u"], method="dense", **options)
    assert_within(found, expected, "standard", ["v_u"])


def random_shapes(seed):
    """Synthetic ground from metres to 0.3° a cell, as steep as 1 in 1, and any settings."""
    rng = np.random.default_rng(seed)
    step, side = 10 ** rng.uniform(-4.5, -0.5), rng.integers(12, 50)
    south = rng.choice([rng.uniform(-80, 65), 90 - side * step], p=[0.85, 0.15])
    grid = Grid.regular(179.9, 179.9 + side * step, south, south + side * step, (side, side))
    rough = min(111e3 * step * np.cos(np.radians(south)) * 10 ** rng.uniform(-2, -0.3), 700)
    walk = np.cumsum(rng.normal(0, rough, side))[:, None] / 2 + rng.normal(0, rough, grid.shape)
    dem = Raster(grid, np.clip(walk + rng.choice([0, 3000, -2000]), -8000, 8000))
    options = {
        "geometry": rng.choice(["spherical", "ellipsoidal"]),
        "ground": rng.choice(["blocks", "bilinear", "smooth"]),
        "density_gradient": [(), (), -0.03, (0.05, -5e-6)][rng.integers(4)],
        "model": rng.choice(["topography", "topography", "airy", "pratt", "helmert2"]),
        "cap": rng.choice([None, side * step * rng.uniform(0.2, 0.6)]),
    }
    above = [0, 0, 0.3, -3 * rough, 10 ** rng.uniform(1, 5.5)]
    return dem, places(dem, above, options["ground"]), options


@pytest.mark.parametrize("seed", range(12))
def test_the_quick_ways_to_gravity_keep_the_contract_on_any_shapes(seed):
    dem, points, options = random_shapes(seed)
    expected = fields(dem, points, ["v", "v_u"], method="direct", accuracy="reference", **options)
    for method, names in product(("direct", "fast"), (["v", "v_u"], ["v_u"])):
        errors = fields(dem, points, names, method=method, **options) - expected[:, -len(names) :]
        assert (np.abs(errors) < [1e-4, 1e-3][-len(names) :]).all(), (method, names)


def test_dense_points_share_the_far_field_of_shaped_masses():
    dem = noise(48, 1 / 240, 900, 30, south=20)
    points = 180.08 + np.linspace(0, 1e-3, 5), 20.1, 1000.0
    expected = fields(dem, points, method="direct", cap=0.09, **ALL_THREE)
    found = fields(dem, points, ["v_u"], method="dense", cap=0.09, **ALL_THREE)
    assert_within(found, expected, "standard", ["v_u"])


def test_a_point_does_not_depend_on_the_others_or_on_the_threads():
    dem = noise(24, 1 / 120, 300, 200)
    points = Points(*places(dem, np.zeros(9), "smooth"))
    options = {"method": "fast", "stations": "cell"} | ALL_THREE
    points = points.at_height(points.height + 7)
    together = topograv.effect(dem, points, fields="all", threads=2, **options)[list(FIELDS)]
    np.testing.assert_array_equal(together[4:5], fields(dem, points[4:5], **options))


def test_a_shell_of_high_degree_has_its_series_at_the_pole_too():
    terms = [2000, 0.3, -1e-4, 2e-8, 3e-12, -2e-15, 1e-19]
    globe, lat, height = Grid([0, 360], [-90, 90]), [90, 31, -5], [700, 3000, 9e4]
    shell = VolumeLayer(globe, -500, 3000, terms[0], density_gradient=terms[1:], ellipsoid="GRS80")
    found = topograv.field(shell, (12, lat, height), accuracy="reference")[list(FIELDS)].to_numpy()
    expected = closed_forms.graded_shell(lat, height, -500, 3000, terms, figure=ELLIPSOIDS["GRS80"])
    assert_within(found, expected / UNIT_IN_SI, "reference")


def test_a_round_ellipsoid_is_the_sphere():
    dem = noise(4, 0.01, 200, 300)
    points, ball = places(dem, [0, -50, 900], "blocks"), Ellipsoid("ball", 6_371_000, 0)
    options = {"model": "airy", "accuracy": "reference"}
    found = fields(dem, points, geometry="ellipsoidal", ellipsoid=ball, **options)
    assert_within(found, fields(dem, points, **options), "reference")


def test_the_tensor_is_unbounded_on_creases_and_shores_only():
    grid = Grid.regular(0, 0.04, 0, 0.03, (3, 4))
    dem = Raster(grid, np.tile([-100.0, 100, 300, 200], (3, 1)))
    lon = np.array([0.01, 0.015, 0.02, 0.025])  # the shore, an even slope twice, and the ridge
    for ground, unbounded in (("bilinear", [True, False, False, True]), ("smooth", [False] * 4)):
        masses = topography(dem, ground=ground)
        found = fields(masses, (lon, 0.015, masses.ground(lon, 0.015)))
        assert np.isnan(found[:, 4:]).all(axis=1).tolist() == unbounded
        assert np.isfinite(found[:, :4]).all()


@pytest.mark.parametrize("ground", ["blocks", "bilinear", "smooth"])
def test_the_rock_under_stations_has_the_field_of_its_layers(ground):
    dem = noise(4, 1 / 120, 30, 60)
    masses = topography(dem, **ALL_THREE | {"ground": ground})
    placed = place_stations(masses, Points(*places(dem, [40, -25, 9, 30], ground)))
    settings = Settings(accuracy="reference", threads=1)
    assert placed.reset.any()
    found = own_cell_fields(placed, placed.points, settings) / UNIT_IN_SI
    assert_within(found, placed.added(placed.points, Direct(), settings) / UNIT_IN_SI, "standard")


def test_layers_on_two_figures_are_refused():
    layer = VolumeLayer(Grid([0, 1], [0, 1]), 0, 10, 1000)
    with pytest.raises(InputError, match="WGS84 and on the sphere"):
        topograv.field([layer, layer.on_ellipsoid("WGS84")], (0, 0, 50))


def test_plain_layers_load_none_of_these_kernels():
    script = (
        "import sys, topograv as t; t.field(t.VolumeLayer(t.Grid([0, 1], [0, 1]), 0, 1, 1), "
        "(2, 2, 2)); sys.exit('topograv.integrators.normals.lines' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
