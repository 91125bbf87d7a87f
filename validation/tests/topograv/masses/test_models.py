import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.special import kei

from topograv import Constants, Grid, InputError, Raster, TopogravWarning
from topograv.core.layers import total_mass
from topograv.masses import Airy, Pratt, Stratum, VeningMeinesz, as_model, layered, topography

R, T, D = 6371000.0, 30000.0, 100000.0
GRID = Grid.regular(10, 11, 45, 45.75, (3, 4))

heights = arrays(float, GRID.shape, elements=st.floats(-6000, 9000))
densities = arrays(float, GRID.shape, elements=st.floats(1800, 3100))
masks = arrays(bool, GRID.shape)


def cubes(bottom, top):
    """Volume per steradian, straight from its definition and in extended precision."""
    return ((R + np.longdouble(top)) ** 3 - (R + np.longdouble(bottom)) ** 3) / 3


def column(height, **options):
    return topography(Raster(GRID, height), **options)


def net_mass(layers):
    return sum(
        layer.density * cubes(layer.bottom, layer.top)
        if hasattr(layer, "top")
        else layer.density * (R + layer.height) ** 2
        for layer in layers
    )


ROUNDING = 2670 * R**2 * 1e-8  # the mass of ten nanometres of rock


@pytest.mark.filterwarnings("ignore:the anti-root")
@pytest.mark.parametrize(
    "model",
    ["helmert2", "helmert1", "helmert1:depth=32000", "airy", "airy:depth=20000", "pratt",
     "pratt:convention=solved", "airy-pratt"],
)  # fmt: skip
@given(heights, densities, masks, st.booleans())
def test_each_column_keeps_its_mass(model, height, density, land, rock_equivalent):
    masses = column(height, density=density, land=land)
    masses = masses.rock_equivalent() if rock_equivalent else masses
    assert np.abs(net_mass(as_model(model).layers(masses))).max() < ROUNDING


@pytest.mark.parametrize("model", ["helmert1", "airy", "pratt", "airy-pratt"])
@given(heights)
def test_planar_forms_keep_density_times_thickness(model, height):
    layers = as_model(f"{model}:form=planar").layers(column(height))
    load = sum(
        layer.density * (layer.top - layer.bottom if hasattr(layer, "top") else 1)
        for layer in layers
    )
    assert np.abs(load).max() < 2670 * 1e-8


@pytest.mark.parametrize("curve", ["kelvin", "vening-meinesz", "abd-elmotaal"])
@pytest.mark.parametrize(
    "grid",
    [
        GRID,
        Grid.regular(178, 182, -1, 1, (4, 8)),
        Grid.regular(0, 40, 86, 90, (8, 8)),
        Grid.regular(-180, 180, -90, 90, (6, 12)),
        Grid([0, 0.3, 0.35, 1], [20, 20.1, 20.7]),
        Grid.regular(5, 5.1, 0, 0.1, (20, 20)),
    ],
)
def test_regional_compensation_keeps_the_total_mass(curve, grid):
    height = np.random.default_rng(3).uniform(-1000, 4000, grid.shape)
    model = VeningMeinesz(curve=curve, regionality=40e3)
    load, root = model.layers(topography(Raster(grid, height)))
    assert total_mass(root, R) == pytest.approx(-total_mass(load, R), rel=1e-10)


@pytest.mark.parametrize(
    ("curve", "tolerance"), [("kelvin", 2e-3), ("vening-meinesz", 0.2), ("abd-elmotaal", 0.2)]
)
def test_a_point_load_bends_the_plate_as_hertz_found(curve, tolerance):
    # The polynomials end at 2.9 l, where the Kelvin function still has 8 % of its peak.
    step, regionality = 0.02, 25e3
    grid = Grid.regular(-step / 2, step / 2, -step / 2, step / 2, (1, 1))
    model = VeningMeinesz(curve=curve, regionality=regionality, form="planar")
    (root,) = model.compensation(topography(Raster(grid, 1000.0)))
    row = np.argmin(np.abs(root.grid.lat))
    x = np.abs(np.radians(root.grid.lon)) * R / regionality
    load = 2670 * 1000 * (R * np.radians(step)) ** 2
    expected = -load * kei(x) / (2 * np.pi * regionality**2 * 600)
    thickness = (root.top - root.bottom)[row] * -np.sign(root.density[row])
    np.testing.assert_allclose(thickness, expected, atol=tolerance * expected.max())


@pytest.mark.parametrize(("rows", "regionality"), [(18, 25e3), (90, 25e3), (60, 400e3)])
def test_a_uniform_load_on_the_globe_gets_airys_root(rows, regionality):
    masses = topography(Raster(Grid.regular(0, 360, -90, 90, (rows, 2 * rows)), 2000.0))
    (root,) = VeningMeinesz(regionality=regionality).compensation(masses)
    np.testing.assert_allclose(root.top - root.bottom, Airy().root_thickness(masses), rtol=1e-9)


@pytest.mark.parametrize("height", [8000.0, -5000.0])
def test_airys_series_is_right_to_second_order(height):
    exact, series = (
        Airy(form=form).root_thickness(column(height))[0, 0] for form in ("spherical", "series")
    )
    assert 0 < abs(series - exact) < 3 * abs(exact) * (exact / R) ** 2


@pytest.mark.parametrize(
    ("convention", "height", "printed"),
    [
        # Makhloof (2007), eqs. 3.34 and 3.37, as densities of the column
        ("solved", 3e3, D / (D + 3e3) * (1 - 3e3 / R + 2 / 3 * 3e3 * (3e3 - D) / R**2) * 2670),
        ("known", 3e3, 2670 * (1 - 3e3 / D * (1 + 103e3 / R + 103e3 * 203e3 / (3 * R**2)))),
    ],
)
def test_pratts_series_is_the_printed_one(convention, height, printed):
    (layer,) = Pratt(convention=convention, form="series").compensation(column(height))
    assert 2670 + layer.density[0, 0] == pytest.approx(printed, rel=1e-13)


def test_pratts_sea_column_ends_at_the_sea_floor():
    (layer,) = Pratt().compensation(column(-4000.0))
    expected = (2670 * cubes(-D, 0) - 1030 * cubes(-4000, 0)) / cubes(-D, -4000)  # eq. 3.40
    assert (layer.bottom[0, 0], layer.top[0, 0]) == (-D, -4000)
    assert 2670 + layer.density[0, 0] == pytest.approx(float(expected), rel=1e-13)


def test_airy_pratt_is_airy_on_land_and_pratt_at_sea():
    height = np.where(np.arange(4) < 2, 2000.0, -10000.0) * np.ones((3, 1))
    roots, columns = as_model("airy-pratt").compensation(column(height))
    assert np.array_equal(roots.top > roots.bottom, height > 0)
    assert np.array_equal(columns.density != 0, height < 0)


def test_an_anti_root_that_passes_the_sea_floor_draws_a_warning():
    Airy().compensation(column(-8000.0))
    with pytest.warns(TopogravWarning, match="anti-root rises above the sea floor"):
        Airy().compensation(column(-8100.0))


def test_negative_heights_are_sea_unless_masked():
    land = np.arange(12).reshape(GRID.shape) == 0
    masses = column(-400.0, land=land)
    assert masses.layers[0].density[0, :2].tolist() == [-2670, 1030 - 2670]
    assert masses.surface[0, :2].tolist() == [-400, 0]


@given(heights, arrays(float, (2, *GRID.shape), elements=st.floats(0, 3000)))
def test_layered_columns_hold_each_material_less_the_normal_crust(surface, thickness):
    ice, sediment = surface - np.cumsum(thickness, axis=0)
    strata = [Stratum(ice, 917, "ice"), Stratum(sediment, 2200, "sediment")]
    masses = layered(Raster(GRID, surface), strata)
    floor = -20e3
    actual = 917 * cubes(ice, surface) + 2200 * cubes(sediment, ice) + 2670 * cubes(floor, sediment)
    expected = actual - 2670 * cubes(floor, 0)
    assert np.abs(masses.column_mass() - expected).max() < ROUNDING
    assert np.abs(net_mass(masses.rock_equivalent().layers) - expected).max() < ROUNDING
    assert np.abs(net_mass(as_model("pratt").layers(masses))).max() < ROUNDING


def test_planar_rock_equivalent_depth_is_scaled_by_the_contrast():
    assert column(-2670.0).equivalent_height("planar")[0, 0] == pytest.approx(-1640)


def test_a_density_grid_is_sampled_on_the_dem():
    density = Raster(Grid([-350, -349.5, -349], [45, 46]), [[2000, 3000]])
    assert column(100.0, density=density).density[0].tolist() == [2000, 2000, 3000, 3000]


def test_models_take_their_depths_from_the_constants_unless_given():
    masses = column(1000.0, constants=Constants(crust_thickness=25e3))
    assert as_model("airy").compensation(masses)[0].top[0, 0] == -25e3
    assert as_model("airy", depth=T).compensation(masses)[0].top[0, 0] == -T
    assert as_model("helmert1").compensation(masses)[0].height == -21e3


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: column(np.nan), "void"),
        (lambda: column(-32768.0), "void"),
        (lambda: column(1.0, density=2.67), "g/cm³"),
        (lambda: column(1.0, density=Raster(Grid([10, 10.5], [45, 46]), 2670)), "no value"),
        (lambda: layered(Raster(GRID, 0), [Stratum(5, 917, "ice")]), "ice lies above its top"),
        (lambda: as_model("bouguer"), "unknown model 'bouguer'"),
        (lambda: as_model("airy:shape=flat"), "unknown option"),
        (lambda: as_model("airy:depth=deep"), "must be a number"),
        (lambda: as_model("helmert2", depth=1000), "no one depth"),
        (lambda: as_model("helmert1", depth=-5).layers(column(1.0)), "depth must lie between"),
        (lambda: as_model("pratt", depth=1000).layers(column(-2000.0)), "leaves no rock"),
    ],
)
def test_bad_input_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_a_depth_in_kilometres_draws_a_warning():
    with pytest.warns(TopogravWarning, match="not kilometres"):
        as_model("airy", depth=30).layers(column(1000.0))
