import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from topograv import InputError, TopogravWarning
from topograv.satellite import (
    EARTH_ROTATION,
    along_orbit,
    arc_effects,
    circular_orbit,
    jacobi_integral,
    propagate,
    read_orbit,
)
from topograv.spectral import Potential

GM, R = 3.986004415e14, 6_371_000.0


def field(c00=1.0, scale=0.0):
    cilm = np.tril(np.random.default_rng(0).normal(size=(2, 9, 9))) * scale
    cilm[:, :2] = 0
    cilm[0, 0, 0] = c00
    return Potential.from_array(cilm, gm=GM, radius=R)


def earth_fixed_circle(times, inclination=96.7, rotation=EARTH_ROTATION):
    r = R + 250e3
    phases, nodes = np.degrees(np.sqrt(GM / r**3) * times), -np.degrees(rotation * times)
    states = [
        circular_orbit(250e3, inclination, node=node, phase=phase)
        for node, phase in zip(nodes, phases, strict=True)
    ]
    return pd.DataFrame(np.array(states)[:, :3], columns=list("xyz")).assign(time=times)


def test_a_circle_over_the_pole_closes():
    start = circular_orbit(400e3, 90, phase=90)
    period = 2 * np.pi * np.sqrt((R + 400e3) ** 3 / GM)
    assert_allclose(propagate(field(), start, [period]).iloc[0, 1:], start, rtol=0, atol=1e-4)


def test_the_jacobi_integral_is_kept_only_in_the_frame_that_turns():
    model = field(scale=1e-6)
    orbit = propagate(model, circular_orbit(300e3, 90, phase=90), np.linspace(0, 3000, 20))
    assert np.ptp(jacobi_integral(model, orbit)) < 1e-3
    assert np.ptp(jacobi_integral(model, orbit, rotation=0)) > 1


def test_arc_effects_are_linear_in_small_masses_and_orthogonal_to_a_shift_in_time():
    masses = {"one": field(0, 1e-7), "two": field(0, 2e-7), "none": field(0, 0)}
    effects = arc_effects(field(scale=1e-6), masses, circular_orbit(400e3, 89), step=60)
    for name, values in effects.items():
        size = float(np.abs(values).max())
        assert size > 1e-5, name
        assert_allclose(values.sel(model="two"), 2 * values.sel(model="one"), atol=1e-3 * size)
        assert np.abs(values.sel(model="none")).max() < 1e-3 * size
    along = effects["along_track"].sel(model="two")
    assert abs(along.mean()) < 0.01 * along.std()
    rate = effects["range_rate"].sel(model="two")
    slope = effects["range"].sel(model="two").differentiate("time")
    assert_allclose(slope[1:-1], rate[1:-1], atol=0.1 * float(np.abs(rate).max()))


def test_one_satellite_has_no_range():
    effects = arc_effects(field(), field(0, 1e-7), circular_orbit(4e5, 50), separation=None)
    assert set(effects) == {"along_track", "cross_track", "radial"}
    assert effects["radial"].dims == ("time",)


def test_the_orbital_frame_of_an_equatorial_and_of_a_polar_orbit():
    times = np.array([300.0, 100, 200, 0])
    model, names = field(scale=1e-6), "v_n,v_e,v_nn,v_ee,v_ne,v_nu,v_eu"
    for inclination, along, across, sign in ((0, "e", "n", 1), (90, "n", "e", -1)):
        orbit = earth_fixed_circle(times, inclination)
        local = along_orbit(model, orbit, names)
        turned = along_orbit(model, orbit, names, frame="orbital")
        assert_allclose(turned["v_a"], local[f"v_{along}"])
        assert_allclose(turned["v_c"], sign * local[f"v_{across}"])
        assert_allclose(turned["v_aa"], local[f"v_{along}{along}"])
        assert_allclose(turned["v_ac"], sign * local["v_ne"])
        assert_allclose(turned["v_cr"], sign * local[f"v_{across}u"])
        assert turned.attrs["units"]["v_ac"] == "E"
        assert "v_nn" not in turned


def test_reading_kilometres_and_dates(tmp_path):
    path = tmp_path / "orbit.csv"
    path.write_text("timestamp,X,Y,Z,flag\n2009-10-02T00:01:39.3,+6600.5,0,0,007\n")
    orbit = read_orbit(path)
    assert (orbit["x"][0], orbit["flag"][0], orbit["time"][0].minute) == (6_600_500, "007", 1)
    assert along_orbit(field(), orbit)["height"][0] == 229_500
    with pytest.raises(InputError, match="no other within"):
        along_orbit(field(), orbit, frame="orbital")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,c\n1,2,3\n", "named x, y and z"),
        ("x,y,z\n7000,0,0\n7000,oops,0\n", "line 3: cannot read the y"),
        ("x,y,z\n7000,0,0\n0,0,0\n", "position 2 lies 0 m"),
        ("time,x,y,z\n2/10/2009,7000,0,0\n", "cannot read the time"),
    ],
)
def test_a_bad_orbit_file_is_refused(tmp_path, text, message):
    (tmp_path / "orbit.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_orbit(tmp_path / "orbit.csv")


def test_inertial_positions_draw_a_warning(tmp_path):
    times, path = np.arange(0, 15_000.0, 300), tmp_path / "orbit.csv"
    earth_fixed_circle(times).to_csv(path, index=False)
    read_orbit(path)
    earth_fixed_circle(times, rotation=0).to_csv(path, index=False)
    with pytest.warns(TopogravWarning, match="seem inertial"):
        read_orbit(path)


def test_bad_orbits_are_refused():
    with pytest.raises(InputError, match="inside the Earth"):
        propagate(field(), circular_orbit(4e5, 50) / 1000, [10])
    with pytest.raises(InputError, match="must ascend"):
        propagate(field(), circular_orbit(4e5, 50), [10, 5])
