import numpy as np
import pytest

from topograv import Constants, Grid, InputError, Raster
from topograv.geoid import (
    HotineKernel,
    StokesKernel,
    cap_integral,
    condensation_corrections,
    disturbing_potential,
    far_zone,
    reference_field,
)
from topograv.geoid.integrals.kernels import FORMS
from topograv.geoid.lattice import means_to_points
from topograv.io import load_model
from topograv.spectral import Potential, evaluate, truncation_coefficients

UNIT = Constants(normal_gravity=9.8)
METRES_A_MGAL = UNIT.radius * 1e-5 / 9.8
GRID = Grid.regular(0, 8, 40, 46, (36, 48))


@pytest.mark.parametrize("kind", [StokesKernel, HotineKernel])
@pytest.mark.parametrize("form", FORMS)
def test_a_kernel_has_the_spectrum_that_it_states(kind, form):
    kernel = kind(cap=5, form=form, degree=12)
    whole = truncation_coefficients(lambda psi: kernel(np.degrees(psi)), 30, 0, kernel_degree=12)
    assert whole == pytest.approx(kernel.spectrum(30), abs=1e-12)
    shift = -1 if kind is StokesKernel else 1
    assert whole[13:] == pytest.approx(2 / (np.arange(13, 31) + shift))


@pytest.mark.parametrize(("cap", "degree"), [(1, 280), (4, 360)])
def test_the_modification_stays_tame_where_its_equations_are_singular(cap, degree):
    kernel = StokesKernel(cap=cap, degree=degree)
    assert np.abs(kernel.truncation(degree)).max() < 1e-9
    assert np.abs(kernel.modification()).max() < 4 / degree


@pytest.mark.parametrize(
    ("bounds", "shape", "cap", "degree"),
    [
        ((0, 8, 40, 46), (36, 48), 2.0, 400),
        ((170, 194, -76, -69), (56, 72), 2.0, 400),  # far south, across the date line
        ((-30, 30, -25, 25), (25, 30), 5.0, 30),  # a cap of under three cells
        ((0, 360, -60, 60), (24, 72), 20.0, 12),  # round the globe
    ],
)
@pytest.mark.parametrize("kind", [StokesKernel, HotineKernel])
def test_a_harmonic_is_multiplied_by_the_caps_spectrum(harmonic, kind, bounds, shape, cap, degree):
    grid, kernel = Grid.regular(*bounds, shape), kind(cap=cap, degree=10)
    peak = grid.lon.mean() + 0.03, grid.lat.mean()
    result = cap_integral(Raster(grid, harmonic(grid, degree, *peak)), kernel, constants=UNIT)
    inner = Raster.from_xarray(result).grid
    truth = harmonic(inner, degree, *peak) * kernel.cap_spectrum(degree)[-1] / 2 * METRES_A_MGAL
    assert result.values == pytest.approx(truth, abs=0.01 * np.abs(truth).max())


@pytest.mark.parametrize("rule", ["interpolating", "midpoint"])
def test_the_fft_is_the_direct_sum(rule):
    gravity = Raster(GRID, np.random.default_rng(0).normal(0, 30, GRID.shape))
    fft, direct = (
        cap_integral(gravity, StokesKernel(cap=2), summation=summation, rule=rule)
        for summation in ("fft", "direct")
    )
    assert fft.values == pytest.approx(direct.values, abs=1e-12)


@pytest.mark.parametrize("form", FORMS)
def test_the_cap_and_the_far_zone_make_up_the_whole_geoid(form):
    """Wichiencharoen's method 2; and his method 1 where the long waves are removed first."""
    n = np.arange(91.0)[:, None]
    geoid = (
        np.tril(np.random.default_rng(1).normal(0, 1, (2, 91, 91)) * (n > 1) / (n + 1) ** 2) * 64
    )
    model = Potential.from_array(geoid, gm=9.8 * UNIT.radius, radius=UNIT.radius)
    kernel = StokesKernel(cap=2, form=form, degree=20)
    for removed in (1, 30):
        kept = geoid * (n > removed)
        gravity = evaluate(kept * (n - 1), GRID.lon, GRID.lat[:, None]) / METRES_A_MGAL
        near = cap_integral(Raster(GRID, gravity), kernel, constants=UNIT)
        far = far_zone(model, kernel, near, min_degree=removed + 1, constants=UNIT)
        truth = evaluate(kept, near.lon.values, near.lat.values[:, None])
        assert (near + far).values == pytest.approx(truth, abs=2e-3)


def test_the_corrections_by_stokes_and_by_harmonics_agree_also_in_degrees_0_and_1():
    grid = Grid.regular(0, 360, -90, 90, (60, 120))
    lon, lat = np.radians(grid.lon), np.radians(grid.lat)[:, None]
    direct = Raster(grid, 2 + np.sin(lat) + np.cos(lat) ** 6 * np.cos(6 * lon))
    by_stokes, by_harmonics = (
        condensation_corrections(
            direct,
            Raster(grid, -0.5),
            cap=10,
            method=method,
            degree=12,
            region=(20, 60, 10, 40),
            constants=UNIT,
        )
        for method in ("stokes", "harmonics")
    )
    assert by_stokes.total.values == pytest.approx(by_harmonics.total.values, abs=0.01)
    assert by_stokes.secondary.values == pytest.approx(-0.5 * 0.3076 * 1.345, abs=1e-3)


def test_means_over_cells_are_turned_into_point_values():
    wave = np.cos(np.arange(40) * 0.8) * np.ones((9, 1))
    restored = means_to_points(wave * np.sinc(0.4 / np.pi))
    assert restored[:, 2:-2] == pytest.approx(wave[:, 2:-2], abs=3e-4)


def test_only_a_gap_inside_a_cap_is_refused():
    values, region = np.ones(GRID.shape), (3.5, 4.5, 42.5, 43.5)
    whole = cap_integral(Raster(GRID, values), StokesKernel(cap=2), region=region)
    values[4, 5] = np.nan  # in the corner of the caps' bounding box
    gappy = cap_integral(Raster(GRID, values), StokesKernel(cap=2), region=region)
    assert gappy.values == pytest.approx(whole.values)
    values[18, 12] = np.nan
    with pytest.raises(InputError, match=r"gap in 1 cell, at lon 2.083333°, lat 43.08333°; fill"):
        cap_integral(Raster(GRID, values), StokesKernel(cap=2), region=region)


@pytest.mark.parametrize(
    ("grid", "cap", "region", "message"),
    [
        (GRID, 2, (3, 5, 41, 43), r"lat 41.0833° leaves .* by 0.917°; use a cap of at most 1.08°"),
        (GRID, 4, None, "fits nowhere"),
        (GRID, 1, (20, 21, 42, 43), "holds no node"),
        (GRID, 0.01, (-3, 4, 42, 43), "reaches past the gravity grid"),
        (Grid.regular(0, 360, 70, 90, (20, 36)), 8, (10, 30, 82, 84), "holds a pole"),
        (Grid([0, 1, 3, 4], [0, 1, 2, 3]), 1, None, "evenly spaced"),
    ],
)
def test_a_cap_without_data_is_refused_with_the_place_and_the_remedy(grid, cap, region, message):
    with pytest.raises(InputError, match=message):
        cap_integral(Raster(grid, 1.0), StokesKernel(cap=cap), region=region)


def test_on_the_ellipsoid_a_vanishing_cap_leaves_the_models_whole_geoid():
    model = disturbing_potential(load_model("egm96", max_degree=120)).band(2)
    nodes = Raster(Grid.regular(0, 8, 40, 46, (3, 4)), 0.0).to_xarray()
    field = reference_field(model, nodes, w0=62_636_860.85)  # T on the geoid, not the ellipsoid
    zeta = field.height_anomaly  # with γ halfway up, which is ζ/R less than on the ellipsoid
    truth = (zeta * (1 + field.disturbance / 9.8e5 - zeta / 6.371e6)).values
    kernel = StokesKernel(cap=1e-5, form="spherical")
    assert far_zone(model, kernel, nodes, ellipsoid="GRS80").values == pytest.approx(
        truth, abs=3e-4
    )
    assert np.abs(far_zone(model, kernel, nodes).values - truth).max() > 0.1
