import boule
import numpy as np
import pytest

from topograv import InputError, Points
from topograv.core.normal import ELLIPSOIDS, geocentric, normal_gravity_at, relative_normal_gradient
from topograv.io import load_model
from topograv.spectral import Potential, gravity_fields, normal


def test_grs80_has_its_published_zonal_coefficients():
    zonal = normal.normal_coefficients(8, 3.986005e14, 6378137.0)
    j = -zonal[2::2] * np.sqrt([5, 9, 13, 17])
    assert j == pytest.approx([108263e-8, -0.237091222e-5, 0.608347e-8, -0.1427e-10], abs=1e-14)


@pytest.mark.parametrize("name", ELLIPSOIDS)
def test_the_series_is_the_closed_normal_potential_on_any_scale(name):
    coefficients = np.zeros((2, 21, 21))
    coefficients[0, :, 0] = normal.normal_coefficients(20, 4e14, 6.4e6, name)
    lat, height = np.array([0.0, 37.0, -80.0]), np.array([0.0, 4000.0, 250e3])
    spherical, radius = geocentric(lat, height, name)
    series = Potential.from_array(coefficients, gm=4e14, radius=6.4e6)
    ours = gravity_fields(series, Points(0, spherical, radius - 6371e3), ["v"])[:, 0]
    closed = getattr(boule, name).normal_gravitational_potential((None, lat, height))
    assert ours == pytest.approx(closed, abs=1e-4)


@pytest.mark.parametrize("height", [-300.0, 0.0, 5000.0])
def test_the_gradient_is_that_of_normal_gravity_also_below_the_ellipsoid(height):
    low, middle, high = normal_gravity_at(30.0, height + np.array([-20, 0, 20]))
    gradient = relative_normal_gradient(30.0, height)
    assert (high - low) / 40 / middle == pytest.approx(gradient, rel=2e-4)


def test_the_tide_systems_differ_as_egm2008s_two_versions_and_as_the_permanent_tide():
    assert normal.tide_shift("tide_free", "Zero Tide") == pytest.approx(-4.1736e-9, rel=1e-3)
    shift = normal.tide_correction([0, 90], "zero-tide", "mean-tide")
    assert shift == pytest.approx([0.099, -0.198], abs=1e-3)


def test_a_model_is_converted_only_if_it_states_its_tide_system():
    model = load_model("egm96", max_degree=4)
    before = model.coeffs.copy()
    change = normal.disturbing_coefficients(model, tide_system="zero-tide")
    change -= normal.disturbing_coefficients(model)
    assert change[0, 2, 0] == pytest.approx(-4.174e-9, rel=1e-3)
    assert np.count_nonzero(change) == 1
    assert (model.coeffs == before).all()
    model.tide_system = "unknown"
    with pytest.raises(InputError, match="does not state its tide system"):
        normal.disturbing_coefficients(model, tide_system="zero-tide")
    with pytest.raises(InputError, match="model's 4"):
        normal.disturbing_coefficients(model, degree=5)
