"""Series of masses on the ellipsoid, under slopes and in graded rock, against the integral."""

import gzip
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import topograv
from gravcheck.truth.bodies import UNIT_IN_SI
from gravcheck.truth.real_earth import closed_forms, figure
from gravcheck.truth.real_earth.ground import Dem
from gravcheck.truth.real_earth.integral import integrate
from gravcheck.truth.real_earth.models import solids_of
from topograv import Grid, InputError, Points, Raster, TopogravWarning, VolumeLayer, spectral
from topograv.core.fields import FIELDS
from topograv.masses import topography
from topograv.satellite import along_orbit

GRS80 = figure.ELLIPSOIDS["GRS80"]
GRID = Grid.regular(178, 182, 40, 43, (4, 5))
DEM = Raster(GRID, np.random.default_rng(3).uniform(-3000, 4500, GRID.shape))
TRUE_DEM = Dem(GRID.lon_edges, GRID.lat_edges, DEM.values)
PLACE = np.array([179.3, -179, 150]), np.array([41, 42.5, 90]), np.array([6e5, 6.2e5, 6e5])
GLOBE = Grid([0, 360], [-90, 10, 90])


def assert_true(found, expected):
    """To the reference accuracy."""
    limits = np.r_[1e-6, [1e-5] * 9]
    assert_allclose(found / limits, expected / UNIT_IN_SI / limits, rtol=0, atol=1)


@pytest.mark.parametrize(
    ("model", "geometry", "ground", "gradient"),
    [
        ("airy-pratt", "ellipsoidal", "blocks", ()),
        ("helmert1", "spherical", "blocks", (-0.05, 4e-6)),
        ("helmert2", "spherical", "bilinear", ()),
        ("pratt", "ellipsoidal", "bilinear", (-0.05,)),
    ],
)
def test_the_series_is_newtons_integral(model, geometry, ground, gradient):
    earth = {"geometry": geometry, "ground": ground, "density_gradient": gradient}
    series = spectral.model_coefficients(DEM, 200, model=model, **earth)
    found = topograv.synthesize(series, PLACE, geometry=geometry)[list(FIELDS)].to_numpy()
    shape = GRS80 if geometry == "ellipsoidal" else figure.SPHERE
    solids = solids_of(model, [TRUE_DEM], shape, ground=ground, gradient=gradient)
    assert_true(found, integrate(solids, *PLACE, figure=shape))


def test_the_method_takes_a_graded_shell_on_the_ellipsoid_from_either_side():
    shell = VolumeLayer(GLOBE, -500, 3000, 2400, density_gradient=[0.08, -1e-5], ellipsoid="GRS80")
    lat, height = [45, -70], [1e5, -1e5]
    found = topograv.field(shell, (0, lat, height), method="spectral:degree=14")
    expected = closed_forms.graded_shell(lat, height, -500, 3000, [2400, 0.08, -1e-5], figure=GRS80)
    assert_true(found[list(FIELDS)].to_numpy(), expected)
    with pytest.raises(InputError, match="no point inside"):
        topograv.field(shell, (0, 45, 100), method="spectral")
    with pytest.raises(InputError, match="cannot take masses on the ellipsoid"):
        spectral.FarZone([shell], 3)


def test_the_method_and_its_far_zone_take_graded_rock_on_the_sphere():
    shell = VolumeLayer(GLOBE, 0, 3000, 2400, density_gradient=0.08)
    found = topograv.field(shell, (0, 90, [800, 5000]), method="spectral:degree=2", cap=2)
    expected = closed_forms.cone([800, 5000], 3000, (2, 2), [2400, 0.08])
    assert_true(found[list(FIELDS)].to_numpy(), expected)


@pytest.mark.parametrize(("geometry", "name"), [("spherical", "sphere"), ("ellipsoidal", "GRS80")])
def test_a_file_records_the_figure(tmp_path, geometry, name):
    series = spectral.model_coefficients(DEM, 4, geometry=geometry)
    spectral.write_gfc(series, path := tmp_path / "a.gfc")
    (packed := tmp_path / "a.gfc.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert (spectral.load_potential(packed).figure, series.figure) == (name, name)
    assert (spectral.load_potential("egm96", max_degree=4) + series).figure == name


def test_a_file_of_the_first_release_is_known_to_be_on_the_sphere(tmp_path):
    series = replace(spectral.model_coefficients(DEM, 4), figure=None)
    spectral.write_gfc(series, tmp_path / "a.gfc")
    assert spectral.load_potential(tmp_path / "a.gfc").figure == "sphere"


def test_mixed_frames_draw_a_warning():
    round_, true = (
        spectral.model_coefficients(DEM, 4, geometry=name) for name in ("spherical", "ellipsoidal")
    )
    with pytest.warns(TopogravWarning, match="made on the sphere"):
        topograv.synthesize(round_, PLACE, geometry="ellipsoidal")
    with pytest.warns(TopogravWarning, match="made on the sphere"):
        along_orbit(round_, pd.DataFrame({"x": [7e6], "y": [0.0], "z": [0.0]}))
    with pytest.warns(TopogravWarning, match="taken as geocentric"):
        topograv.synthesize(true, PLACE)
    region = topograv.Region(179, 180, 41, 42, spacing=1)
    with pytest.warns(TopogravWarning, match="taken as geocentric"):
        topograv.synthesize(spectral.load_potential("egm96", max_degree=100), region, dem=DEM)


def test_an_orbit_in_geodetic_coordinates_keeps_its_own_frame():
    series = spectral.model_coefficients(DEM, 30, geometry="ellipsoidal")
    orbit = pd.DataFrame(GRS80.cartesian(*PLACE), columns=list("xyz")).assign(time=[0, 30, 700])
    geodetic = along_orbit(series, orbit, FIELDS, geometry="ellipsoidal")
    assert_allclose(geodetic[["lat", "height"]].T, PLACE[1:], rtol=1e-12)
    one, other = (
        along_orbit(series, orbit, FIELDS, frame="orbital", geometry=name).filter(like="v_")
        for name in ("spherical", "ellipsoidal")
    )
    assert_allclose(one, other, rtol=0, atol=1e-9)


def test_the_enclosing_sphere_follows_the_ellipsoid():
    series = spectral.model_coefficients(Raster(GRID, 2000.0), 2, geometry="ellipsoidal")
    assert series.limit == pytest.approx(np.linalg.norm(GRS80.cartesian(0, 40, 2000)))
    with pytest.warns(TopogravWarning, match="may diverge"):
        spectral.gravity_fields(series, Points(0, 60, 3000), ellipsoid="GRS80")


@pytest.mark.parametrize(
    ("earth", "options", "message"),
    [
        ({"geometry": "ellipsoidal"}, {"powers": 3}, "number of powers"),
        ({"ground": "bilinear"}, {"quadrature": "simple"}, "sloping ground"),
        ({}, {"powers": 1_000_000}, "at most 200"),
    ],
)
def test_what_does_not_go_together_is_refused(earth, options, message):
    with pytest.raises(InputError, match=message):
        spectral.coefficients(topography(DEM, **earth).layers, 4, **options)
