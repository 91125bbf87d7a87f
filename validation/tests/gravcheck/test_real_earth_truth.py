"""The integral along normals against closed forms, the integral over boxes, and itself."""

import numpy as np
import pytest

from gravcheck.truth import models, newton
from gravcheck.truth.bodies import UNIT_IN_SI
from gravcheck.truth.real_earth import closed_forms
from gravcheck.truth.real_earth.figure import ELLIPSOIDS, SPHERE
from gravcheck.truth.real_earth.ground import Dem, band_rule, ground_of
from gravcheck.truth.real_earth.integral import integrate
from gravcheck.truth.real_earth.models import solids_of
from gravcheck.truth.real_earth.solids import Column, Solid

GRS80 = ELLIPSOIDS["GRS80"]
GRADED = [2400, 0.08, -1e-5]
GLOBE = np.array([-30.0, 100, 330]), np.array([-90.0, -3, 20, 90])
COAST = Dem(
    np.linspace(179.98, 180.02, 5),
    np.linspace(60, 60.015, 4),
    np.array([[-400.0, -90, 210, 640], [-250, 120, -30, 480], [-20, 300, 510, 90]]),
)


def assert_same(found, expected, limit=1e-6):
    """To a tenth of the reference accuracy in the pull and the tensor, and to 1e-7 m²/s²."""
    scale = UNIT_IN_SI * np.r_[0.1, [1] * 9]
    np.testing.assert_allclose(found / scale, expected / scale, rtol=0, atol=limit)


def test_a_graded_shell_on_the_ellipsoid_has_its_series():
    shell = Solid(*GLOBE, lambda spots: Column(-500.0, 3000.0, GRADED))
    lat, height = [45, 20, 90, -61, 10], [3000, 800, 100, -2000, 250e3]
    expected = closed_forms.graded_shell(lat, height, -500, 3000, GRADED, figure=GRS80)
    assert np.abs(expected[0, 1]) > 1e-7
    assert_same(integrate([shell], 100, lat, height, figure=GRS80), expected)


def test_the_space_between_two_ellipsoids_has_dirichlets_field():
    inner = GRS80.axis * np.array([1, 1 - GRS80.flattening])
    outer = inner + np.array([500, 2500])

    def column(spots):
        return Column(0.0, closed_forms.ellipsoid_height(spots.lat, outer, GRS80), [2670.0])

    lat = np.array([40.0, -65, 5, 30])
    place = (
        np.full(4, 12.0),
        lat,
        np.r_[closed_forms.ellipsoid_height(40, outer, GRS80), 700, -900, 9000],
    )
    whole, core = (
        closed_forms.homogeneous_ellipsoid(*place, axes, 2670, figure=GRS80)
        for axes in (outer, inner)
    )
    assert_same(integrate([Solid(*GLOBE, column)], *place, figure=GRS80), whole - core)


def test_bilinear_ground_about_a_pole_is_a_cone():
    dem = Dem(np.array([0.0, 360]), np.linspace(89.95, 90, 6), 500.0 * np.arange(5)[:, None], 2400)
    solids = solids_of("topography", [dem], SPHERE, ground="bilinear", gradient=GRADED[1:])
    height = [-100, 900, 2000, 10_000]
    expected = closed_forms.cone(height, 2000, (0.005, 0.045), GRADED)
    assert_same(integrate(solids, 0, 90, height), expected)


@pytest.mark.parametrize("model", ["helmert1", "airy-pratt"])
def test_blocks_on_the_sphere_are_those_of_the_integral_over_boxes(model):
    place = [-179.995, 180, 180], [60.002, 60.005, 60.002], [210, 150, 40]  # top, edge and wall
    bodies = models.bodies_of(model, COAST.lon_edges, COAST.lat_edges, COAST.heights)
    found = integrate(solids_of(model, [COAST], SPHERE), *place, cap=0.008)
    assert np.isnan(found).sum() == 6
    assert_same(found, newton.integrate(bodies, *place, cap=0.008))


@pytest.mark.parametrize("shape", ["bilinear", "smooth"])
def test_a_coast_in_a_cap_does_not_depend_on_the_patches(shape):
    """Empty DEMs far away cut the patches elsewhere, which would move any error at a kink."""
    cuts = [
        Dem(np.array([179.9937, 180.0071]), np.array([10.0, 11]), np.zeros((1, 1))),
        Dem(np.array([10.0, 11]), np.array([60.0041, 60.0088]), np.zeros((1, 1))),
    ]
    ground = ground_of(COAST, shape)
    place = 180.003, 60.006, [ground.height(ground.spots(180.003, 60.006)), -25]
    whole, cut = (
        integrate(
            solids_of("helmert2", dems, GRS80, ground=shape, gradient=GRADED[1:]),
            *place,
            figure=GRS80,
            cap=0.007,
        )
        for dems in ([COAST], [*cuts, COAST])
    )
    assert np.isfinite(whole).all()
    assert_same(cut, whole)


def test_the_tensor_is_unbounded_on_a_crease_but_not_under_it():
    solids = solids_of("topography", [COAST], SPHERE, ground="bilinear")
    on, just_over, under = integrate(solids, 180.015, 60.0075, [480, 480 + 1e-6, 0])
    assert np.isnan(on[4:]).all()
    assert_same(np.r_[on[:4], np.zeros(6)], np.r_[just_over[:4], np.zeros(6)], 1e-5)
    assert under[4:7].sum() == pytest.approx(-4 * np.pi * 6.6743e-11 * 2670, abs=1e-15)


@pytest.mark.parametrize("model", models.MODELS[1:-1])
def test_compensation_leaves_no_mass(model):
    solids = solids_of(model, [COAST], GRS80, ground="smooth", gradient=GRADED[1:])
    own, left = (integrate(s, 0, 0, 1e13, figure=GRS80)[0, 0] for s in (solids[:1], solids))
    assert abs(left) < 1e-7 * abs(own)  # the dipole: 100 km over the distance


def test_smooth_ground_keeps_each_cells_mean():
    ground = ground_of(COAST, "smooth")
    north, weights = band_rule(COAST.lat_edges)
    lon = COAST.lon_edges[:-1, None] + 0.01 * (0.5 + np.array([-1, 1]) / np.sqrt(12))
    lat = COAST.lat_edges[:-1, None] + 0.005 * north
    heights = ground.height(ground.spots(lon, lat[..., None, None]))
    means = np.einsum("rick,ri->rc", heights, weights) / 2
    np.testing.assert_allclose(means, COAST.heights, rtol=0, atol=1e-7)


def test_smooth_ground_has_a_tensor_where_its_cells_meet():
    ground = ground_of(COAST, "smooth")
    height = ground.height(ground.spots(180.01, 60.01))
    on, over = integrate(
        solids_of("topography", [COAST], SPHERE, ground="smooth"),
        180.01,
        60.01,
        height + np.r_[0, 1e-4],
    )
    assert_same(on, over, 1e-2)  # 0.1 mm times the third derivatives, of about 10 E/m
    assert abs(on[4:7].sum()) < 1e-15
