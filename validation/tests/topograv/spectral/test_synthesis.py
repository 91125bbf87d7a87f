import numpy as np
import pyshtools
import pytest
from numpy.testing import assert_allclose
from pyshtools.legendre import PlmBar

from topograv import FIELDS, InputError, Points, TopogravWarning
from topograv.spectral import Potential, as_potential, gravity_fields

pytestmark = pytest.mark.usefixtures("backend")
R = 6_371_000.0


def frame(lon, lat):
    lon, lat = np.radians(lon), np.radians(lat)
    north = [-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)]
    east = [-np.sin(lon), np.cos(lon), 0 * lon]
    up = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.array([north, east, up])


def point_mass(source_radius, degree, points, lon=40.0, lat=75.0):
    """The series of a unit GM, and its ten fields in closed form."""
    n, m = np.tril_indices(degree + 1)
    interior = source_radius > R
    radial = (R / source_radius) ** (n + 1) if interior else (source_radius / R) ** n
    series = np.zeros((degree + 1, degree + 1), complex)
    harmonics = PlmBar(degree, np.sin(np.radians(lat))) * np.exp(-1j * m * np.radians(lon))
    series[m, n] = radial / R / (2 * n + 1) * harmonics
    d = np.einsum("ijp,j->ip", frame(points.lon, points.lat), source_radius * frame(lon, lat)[2])
    d[2] -= R + points.height
    length = np.linalg.norm(d, axis=0)
    pairs = [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)]
    tensor = [3 * d[i] * d[j] / length**5 - (i == j) / length**3 for i, j in pairs]
    return Potential(series, R, interior), np.array([1 / length, *(d / length**3), *tensor]).T


@pytest.mark.parametrize("source_radius", [0.6 * R, 2.0 * R])
@pytest.mark.parametrize("top", [0.0, 9e3, 1e6])
@pytest.mark.parametrize("count", [6, 300])
def test_ten_fields_of_a_point_mass_everywhere(source_radius, top, count):
    rng = np.random.default_rng(3)
    lat = np.append([90, -90, 90 - 1e-7, 89.9], rng.uniform(-90, 90, count))
    points = Points(rng.uniform(-180, 180, lat.size), lat, rng.uniform(0, top, lat.size))
    potential, truth = point_mass(source_radius, 70, points)
    scale = np.abs(truth).max(axis=0)
    assert_allclose(gravity_fields(potential, points) / scale, truth / scale, rtol=0, atol=1e-9)


def test_a_pyshtools_model_in_any_normalisation(random_cilm):
    model = pyshtools.SHGravCoeffs.from_array(random_cilm(30) * 1e-5, gm=4e14, r0=6_378_137.0)
    points = Points([10, 250], [-33, 61], [0, 3e5])
    ours = gravity_fields(model.convert("schmidt", csphase=-1), points)
    for row, lon, lat, height in zip(ours, points.lon, points.lat, points.height, strict=True):
        up, south, east = pyshtools.gravmag.MakeGravGridPoint(
            model.coeffs, model.gm, model.r0, R + height, lat, lon
        )
        assert_allclose(row[1:4], [-south, east, up], rtol=0, atol=1e-13)


def test_bands_weights_and_chosen_fields(random_cilm):
    model = pyshtools.SHGravCoeffs.from_array(random_cilm(12), gm=1.0, r0=R)
    points = Points([10, 250], [-33, 61], 0)
    low = gravity_fields(model, points, max_degree=4)
    high = gravity_fields(model, points, min_degree=5)
    assert_allclose(low + high, gravity_fields(model, points), rtol=1e-9)
    doubled = gravity_fields(model, points, ["v_nn"], weights=np.full(5, 2.0))
    column = FIELDS.index("v_nn")
    assert_allclose(doubled[:, column], 2 * low[:, column])
    assert np.isnan(np.delete(doubled, column, axis=1)).all()
    assert_allclose(as_potential(model).to_pyshtools(gm=1.0).coeffs, model.coeffs, atol=1e-15)


def test_a_point_inside_the_enclosing_sphere_draws_a_warning():
    potential = Potential(np.ones((3, 3), complex), R, limit=R + 5000)
    with pytest.warns(TopogravWarning, match="may diverge at 1 point"):
        gravity_fields(potential, Points(0, 0, [4000, 5000]))


def test_bad_input_is_refused():
    potential = Potential(np.ones((301, 301), complex), R)
    with pytest.raises(InputError, match="overflows"):
        gravity_fields(potential, Points(0, 0, -5e6))
    with pytest.raises(InputError, match="end at degree 300"):
        gravity_fields(potential, Points(0, 0, 0), max_degree=301)
    with pytest.raises(InputError, match="unknown field"):
        gravity_fields(potential, Points(0, 0, 0), ["g"])
