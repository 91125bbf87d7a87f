import numpy as np
import pytest

from gravcheck.truth.bodies import copy_of
from gravcheck.truth.newton import integrate
from topograv import Grid, InputError, Points, Raster, VolumeLayer
from topograv.core.fields import FIELDS, UNIT_IN_SI
from topograv.core.method import Settings
from topograv.masses import as_model, topography
from topograv.spectral import FarZone, Spectral, far_zone_fields

UNITS = np.array([UNIT_IN_SI[name] for name in FIELDS])
GLOBE = Grid.regular(0, 360, -90, 90, (6, 12))


def newton(layers, points, cap=None):
    return integrate(copy_of(layers), points.lon, points.lat, points.height, cap=cap)


@pytest.mark.parametrize("cap", [0.1, 1, 20, 179])
def test_a_shell_outside_a_cap_at_any_height(cap):
    layers = [VolumeLayer(GLOBE, -100_000, 3000, 100)]
    points = Points(12, 34, np.append(np.linspace(-2000, 9000, 5), 4e5))
    truth = newton(layers, points) - newton(layers, points, cap)
    found = far_zone_fields(layers, points, cap, degree=2)
    assert (np.abs(found - truth) / UNITS).max() < 1e-4


def test_blocks_converge_on_newtons_integral_for_all_ten_fields(backend):
    heights = np.random.default_rng(5).uniform(-4000, 6000, GLOBE.shape)
    layers = as_model("pratt").layers(topography(Raster(GLOBE, heights)))
    points = Points([12, 200, 77], [34, -5, 90], [0, 3000, 250_000])
    truth = newton(layers, points) - newton(layers, points, 20)
    errors = np.abs(far_zone_fields(layers, points, 20, degree=400) - truth)
    assert (errors.max(axis=0) < 2e-3 * np.abs(truth).max(axis=0)).all()


def test_the_spectral_method_honours_a_cap():
    layers, points = [VolumeLayer(GLOBE, 0, 3000, 2670)], Points(12, 34, [0, 3000, 9000])
    found = Spectral(degree=2)(layers, points, Settings(cap=2))
    assert (np.abs(found - newton(layers, points, 2)) / UNITS).max() < 1e-4


def test_many_heights_give_what_each_gives_alone():
    heights = np.random.default_rng(5).uniform(-4000, 6000, GLOBE.shape)
    zone = FarZone(as_model("airy").layers(topography(Raster(GLOBE, heights))), 1, degree=40)
    points = Points(np.linspace(0, 300, 200), 29.5, np.geomspace(1, 5e5, 200))
    alone = np.vstack([zone.fields(points[index : index + 1]) for index in (0, 150, 199)])
    assert (np.abs(zone.fields(points)[[0, 150, 199]] - alone) / UNITS).max() < 1e-5


def test_bad_input_is_refused():
    layers = [VolumeLayer(GLOBE, 0, 3000, 2670)]
    with pytest.raises(InputError, match="needs a cap from"):
        FarZone(layers, 0.001)
    with pytest.raises(InputError, match="prepared for caps from 3°"):
        FarZone(layers, 3, degree=2).fields(Points(0, 0, 0), cap=2)
