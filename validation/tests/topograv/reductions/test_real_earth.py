"""The ellipsoid, sloping ground and graded rock, carried through the reductions."""

import numpy as np
import pytest

from topograv import Grid, InputError, Raster, anomalies, effect, zoned_effect
from topograv.reductions import reduce, terrain_correction
from topograv.reductions.rtm import rtm

GRID = Grid.regular(10, 10.6, 45, 45.6, (6, 6))
DEM = Raster(GRID, np.random.default_rng(5).uniform(800, 1600, GRID.shape))
GLOBE = Grid.regular(0, 360, -90, 90, (6, 12))
ALL = {"geometry": "ellipsoidal", "ground": "smooth", "density_gradient": -0.05, "method": "direct"}
PLATE = 2e5 * np.pi * 6.6743e-11


def test_every_reduction_integrates_the_masses_that_effect_does():
    at = {"lon": [10.33], "lat": [45.27], "height": [2500.0], "gravity": [979900.0]}
    place, cap = (at["lon"], at["lat"], at["height"]), np.degrees(15 / 6371)

    def pull(dem, **more):
        return effect(dem, place, fields="gravity", **ALL | more).gravity.item()

    near, mean = pull(DEM, cap=cap), Raster(GRID, 1200)
    assert abs(near - effect(DEM, place, fields="gravity", cap=cap).gravity.item()) > 1
    found = [
        terrain_correction(DEM, place, cap=cap, level="ground", **ALL).gravity.item(),
        rtm(DEM, mean, place, radius=15, **ALL).gravity.item() + pull(mean, cap=cap),
        anomalies(DEM, at, radius=15, far_dem=None, airborne=True, **ALL)
        .eval("free_air - complete_bouguer")
        .item(),
    ]
    assert found == pytest.approx([near] * 3, abs=3e-3)
    direct = reduce(DEM, place, model="airy", fields="dte", **ALL).dte.item()
    assert direct == pytest.approx(-pull(DEM, model="airy"), abs=2e-3)


@pytest.mark.parametrize("ground", ["blocks", "bilinear"])
def test_level_graded_rock_is_all_bouguer_body_and_shell(ground):
    options = {"density_gradient": (-0.2, 4e-5), "ground": ground, "method": "direct"}
    dem, place = Raster(GLOBE, 2000), ([12.0], 41.0, 2000.0)
    found = terrain_correction(dem, place, cap=0.05, **options)
    assert found.terrain_correction.item() == pytest.approx(0, abs=1e-3)
    parts = reduce(dem, place, model="airy", cap=1, **options)
    assert parts[["dte_near", "dte_far", "pite_near"]].abs().max().max() < 3e-3


def test_the_harmonic_correction_takes_the_density_between_station_and_mean_surface():
    low, high = (Raster(GRID, height) for height in (1000, 1400))
    options = {
        "radius": 10,
        "fields": "gravity,v,v_uu",
        "density_gradient": 0.5,
        "method": "direct",
    }
    harmonic, newton = (
        rtm(low, high, ([10.33], 45.27, 1000), below_mean=kind, **options).iloc[0]
        for kind in ("harmonic", "newton")
    )
    change = harmonic - newton
    assert change.gravity == pytest.approx(-2 * PLATE * 400 * (2670 + 0.5 * 1200))
    assert change.v == pytest.approx(-1e-5 * PLATE * 400**2 * (2670 + 0.5 * (1000 + 800 / 3)))
    assert change.v_uu == pytest.approx(-2e4 * PLATE * (2670 + 0.5 * 1000))


@pytest.mark.parametrize(
    ("compute", "message"),
    [
        (
            lambda at: terrain_correction(DEM, at, cap=0.1, geometry="planar", ground="smooth"),
            "planar",
        ),
        (lambda at: rtm(DEM, DEM, at, radius=5, form="spherical", density_gradient=1), "four-part"),
        (lambda at: rtm(DEM, DEM, at, radius=5, method="prism", ground="smooth"), "method prism"),
        (lambda at: zoned_effect(DEM, DEM, at, cap=0.1, geometry="ellipsoidal"), "truncation"),
    ],
)
def test_what_cannot_take_them_says_so(compute, message):
    with pytest.raises(InputError, match=f"{message}.* cannot take"):
        compute(([10.35], 45.25, DEM.values[2, 3]))
