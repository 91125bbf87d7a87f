"""The chain on small fields. Its accuracy in mountains is measured by the closed-loop cases."""

import boule
import numpy as np
import pandas as pd
import pytest

from topograv import Grid, InputError, Raster, TopogravWarning
from topograv.geoid import Collocation, Recipe, Survey, compute_geoid
from topograv.geoid.workflow.terms import GEOID, HEIGHT_ANOMALY

GRID = Grid.regular(-2.1, 2.1, 18, 22, (40, 42))
REGION = (-0.3, 0.3, 19.7, 20.3)
PLAIN = {"cap": 1.5, "kernel": "spherical", "atmosphere": "none", "w0": 62636860.85}


@pytest.fixture
def run(normal_model):
    def run(gravity, dem=0.0, *, recipe=None, region=REGION, **options):
        gravity = Raster(GRID, gravity) if isinstance(gravity, float | np.ndarray) else gravity
        dem = dem if isinstance(dem, Raster) else Raster(GRID, dem)
        recipe = Recipe(**PLAIN | (recipe or {}))
        return compute_geoid(
            gravity, dem, normal_model, region=region, recipe=recipe, threads=1, **options
        )

    return run


@pytest.fixture
def source(quadrupole):
    return quadrupole(0, 20, depth=25e3, strength=4e5)


def assert_geoid_of(source, result, tolerance=0.006):
    truth = source.fields(Raster.from_xarray(result.geoid).grid, 0.0)[0] / 9.786
    assert truth.max() > 0.2
    assert result.geoid.values == pytest.approx(truth, abs=tolerance)


def test_the_terms_add_up_and_carry_their_units(run, source):
    result = run(source.fields(GRID, 500.0)[2], 500.0, recipe={"atmosphere": "ussa76"})
    for total, parts in (("geoid", GEOID), ("height_anomaly", HEIGHT_ANOMALY)):
        assert sum(result[name] for name in parts).values == pytest.approx(result[total].values)
    assert all(variable.units and variable.long_name for variable in result.values())
    assert (result.tide_system, result.ellipsoid, result.integral) == (
        "zero-tide",
        "GRS80",
        "Stokes",
    )


@pytest.mark.parametrize("masses", ["helmert2", "airy"])
@pytest.mark.parametrize("level", [2000.0, -3000.0])
def test_the_edge_of_the_dem_leaves_no_trace(run, masses, level):
    recipe = {"masses": masses, "kernel": "molodenskii", "kernel_degree": 120}
    assert np.abs(run(0.0, level, recipe=recipe).height_anomaly).max() < 2e-3


def test_a_sea_floor_that_is_removed_and_restored_changes_nothing(run, source):
    dem = Grid.regular(*GRID.bounds, (120, 126))
    floor = -3000 * np.exp(-((dem.lon - 0.2) ** 2 + (dem.lat[:, None] - 20) ** 2) / 0.3)
    recipe = {"masses": "helmert1", "kernel": "molodenskii", "kernel_degree": 120}
    flat, result = (
        run(source.fields(GRID, 0.0)[2], Raster(dem, depth), recipe=recipe)
        for depth in (0.0, floor)
    )
    assert np.abs(result.primary_topographic_effect).max() > 1
    assert (result.ground_height == 0).all()
    assert np.abs(result.geoid - flat.geoid).max() < 0.02


def test_means_over_cells_give_the_geoid_of_the_points(run, source):
    fine = Grid.regular(*GRID.bounds, (200, 210))
    means = source.fields(fine, 0.0)[2].reshape(40, 5, 42, 5).mean(axis=(1, 3))
    points = run(source.fields(GRID, 0.0)[2]).geoid
    dem = Raster(Grid.regular(*GRID.bounds, (80, 84)), 0.0)
    assert np.abs(run(means, dem, survey=Survey(values="mean")).geoid - points).max() < 1e-3
    assert np.abs(run(means).geoid - points).max() > 5e-3


def test_flown_gravity_with_ellipsoidal_heights_goes_through_hotine(run, source):
    lon, lat = np.meshgrid(GRID.lon, GRID.lat)
    height = 3000 + 200 * np.sin(3 * lon)
    # A W0 that is 500 m²/s² lower lifts the geoid 51 m towards the flight.
    recipe, lift = {"w0": PLAIN["w0"] - 500}, 500 / 9.786
    gravity = source.fields(GRID, height - lift)[1] + boule.GRS80.normal_gravity(
        (None, lat, height)
    )
    columns = {"lon": lon, "lat": lat, "height": height, "gravity": gravity}
    flight = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    survey = Survey(
        quantity="gravity",
        heights="ellipsoidal",
        airborne=True,
        spacing="6m",
        gridding=Collocation(noise=0.01),
    )
    result = run(flight, survey=survey, recipe=recipe, region=(-0.25, 0.25, 19.75, 20.25))
    assert result.integral == "Hotine"
    assert result.gravity_height.mean() == pytest.approx(3000 - lift, abs=5)
    assert_geoid_of(source, result.assign(geoid=result.geoid - result.zero_degree_term))


def test_a_global_grid_serves_a_region_on_its_seam(run, quadrupole):
    globe, source = Grid.regular(0, 360, 0, 40, (40, 360)), quadrupole(0, 20, 300e3, 5e6)
    gravity = Raster(globe, source.fields(globe, 0.0)[2])
    dem = Raster(Grid.regular(0, 360, -90, 90, (2, 4)), 0.0)
    assert_geoid_of(source, run(gravity, dem, recipe={"cap": 17}, region=(358, 2, 18, 22)), 0.04)


def test_a_gap_is_refused_unless_it_is_to_be_filled(run, source):
    gravity = source.fields(GRID, 0.0)[2]
    gravity[0, 0] = np.nan  # outside every cap
    assert_geoid_of(source, run(gravity))
    gravity[8:11, 20:23] = np.nan
    with pytest.raises(InputError, match=r'9 cells, the first at lon -0.05°, lat 18.85°.*"fill"'):
        run(gravity)
    with pytest.warns(TopogravWarning, match="gap in 9 cells"):
        assert_geoid_of(source, run(gravity, survey=Survey(gaps="fill")))


STATIONS = pd.DataFrame({"lon": [50.0], "lat": 20.0, "height": 0.0, "anomaly": 1.0})


@pytest.mark.parametrize(
    ("gravity", "options", "message"),
    [
        (1.0, {"recipe": {"cap": 1.9}}, "leaves the gravity grid"),
        (1.0, {"dem": Raster(Grid.regular(-1, 1, 19, 21, (4, 4)), 0)}, "but the caps need"),
        (
            1.0,
            {"recipe": {"kernel": "spheroidal", "kernel_degree": 200}},
            "above the global model's",
        ),
        (1.0, {"survey": Survey(airborne=True)}, "needs its heights"),
        (1.0, {"survey": Survey(airborne=True), "height": 300.0, "dem": 900.0}, "under the DEM"),
        (9999.0, {}, "declare it as a void"),
        (np.nan, {"survey": Survey(gaps="fill")}, "has a gap"),
        (STATIONS, {}, "needs a region and a spacing"),
        (STATIONS, {"survey": Survey(spacing=0.1)}, "no station lies"),
        (
            1.0,
            {"survey": Survey(quantity="disturbance"), "recipe": {"continuation": "molodenskii"}},
            "anomalies on the ground",
        ),
    ],
)
def test_data_that_cannot_give_a_geoid_is_refused(run, gravity, options, message):
    with pytest.raises(InputError, match=message):
        run(gravity, **options)


def test_masses_of_any_shape_that_are_removed_and_restored_leave_no_trace(run):
    hill = 1500 * np.exp(-(GRID.lon**2 + (GRID.lat[:, None] - 20) ** 2) / 0.5)
    recipe = {"masses": "helmert1", "kernel": "molodenskii", "kernel_degree": 120}
    shape = {"geometry": "ellipsoidal", "ground": "smooth", "density_gradient": -0.1}
    result = run(0.0, hill, recipe=recipe, **shape)
    assert result.primary_topographic_effect.min() > 2
    assert np.abs(result.height_anomaly).max() < 0.01
    assert shape.keys() <= result.attrs.keys()
