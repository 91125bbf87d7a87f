import boule
import numpy as np
import pytest

from topograv import Grid, InputError, Points, Raster
from topograv.geoid import disturbing_potential, helmert_reference, reference_field
from topograv.io import load_dataset, load_model
from topograv.spectral import Potential, analyse

U0 = boule.GRS80.reference_normal_gravity_potential


def test_the_anomaly_is_gravity_at_the_point_less_normal_gravity_on_the_telluroid():
    model = load_model("egm96", max_degree=60)
    model.set_omega(boule.GRS80.angular_velocity)
    points = Points([80.0, -70.0, 147.0], [28.0, -45.0, 60.0], [4000.0, 800.0, 300.0])
    ours = reference_field(disturbing_potential(model), points)
    height = points.height + ours.height_anomaly.to_numpy()
    _, lat, radius = boule.GRS80.geodetic_to_spherical((None, points.lat, height))
    gravity = 1e5 * np.linalg.norm(model.expand(lat=lat, lon=points.lon, r=radius), axis=1)
    for name, level in (("anomaly", points.height), ("disturbance", height)):
        truth = gravity - boule.GRS80.normal_gravity((None, points.lat, level))
        assert ours[name].to_numpy() == pytest.approx(truth, abs=3e-3)
    assert np.abs(ours.epsilon_g - ours.epsilon_n).max() > 0.03


def test_at_sea_the_height_anomaly_is_ngas_geoid():
    nga = load_dataset("egm96-geoid", window=(-140, -138, -41, -39))
    disturbing = disturbing_potential(load_model("egm96"), ellipsoid="WGS84")
    ours = reference_field(disturbing, 0 * nga, ellipsoid="WGS84")
    nga_zero_degree = -0.53
    geoid = ours.height_anomaly - ours.zero_degree + nga_zero_degree
    assert geoid.values == pytest.approx(nga.values, abs=3e-3)


def test_the_zero_degree_term_follows_gm_and_w0(normal_model):
    place = Points(0, 45, 0)
    assert (
        reference_field(disturbing_potential(normal_model), place, w0=U0)
        .abs()
        .drop(columns="lat")
        .max()
        .max()
        < 1e-6
    )
    egm96 = disturbing_potential(load_model("egm96", max_degree=2))
    assert reference_field(egm96, place, w0=U0).zero_degree[0] == pytest.approx(-0.937, abs=1e-3)
    assert reference_field(egm96, place).zero_degree[0] == pytest.approx(-0.177, abs=1e-3)
    with pytest.raises(InputError, match="w0 is in m²/s²"):
        reference_field(egm96, place, w0=6263685.3)


def test_helmerts_reference_field_is_novaks_series_in_the_squared_and_cubed_heights():
    grid, radius = Grid.regular(0, 20, 20, 40, (4, 4)), 6371e3
    height = np.random.default_rng(3).uniform(0, 4000, grid.shape)
    nothing = Potential(np.zeros((21, 21), complex), radius)
    ours = -helmert_reference(nothing, Raster(grid, height)).to_array(gm=radius)
    n = np.arange(21.0)[:, None]
    squares, cubes = (analyse(Raster(grid, height**power), 20) for power in (2, 3))
    series = (
        2 * np.pi * 6.6743e-11 * 2670 * n / (2 * n + 1) * (squares + (n + 3) * cubes / (3 * radius))
    )
    assert ours == pytest.approx(series, abs=1e-4 * np.abs(series).max())  # eq. 5.8
    with_air = -helmert_reference(nothing, Raster(grid, height), air="ussa76").to_array(gm=radius)
    share = np.sum((with_air - ours) * ours) / np.sum(ours**2)
    assert -1.225 / 2670 < share < -0.82 / 2670  # eq. 5.29, with the air between 0 and 4 km
