"""The classical formulas, against sums and closed forms written out here."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gravcheck.truth import tabulated
from topograv import Constants, Grid, InputError, Raster, TopogravWarning
from topograv.reductions import (
    FORMULAS,
    approximate,
    condensation_change,
    rapp_terrain_correction,
    reduce,
    ring_change,
)
from topograv.reductions.quadrature import patches_near, refined_nodes

C = Constants(normal_gravity=9.8)
K, R = C.G * C.crust_density, C.radius
PHYSICS = {"G": C.G, "R": R, "rho": C.crust_density}
GRID = Grid.regular(174, 186, 40, 50, (10, 12))
HEIGHTS = np.random.default_rng(1).uniform(0, 4000, GRID.shape)
DEM, OWN, CAP = Raster(GRID, HEIGHTS), HEIGHTS[5, 6], 3.2
POINT = (-179.5, 45.5, OWN)


def one(formula, field, dem=DEM, point=POINT, **options):
    cap = options.pop("cap", CAP) if FORMULAS[formula].capped else None
    result = approximate(dem, point, formula=formula, fields=field, cap=cap, constants=C, **options)
    return result[field].item()


def block_sum(kernel):
    """Gρ Σ kernel(h, ℓ₀) ΔA over the other blocks whose centres lie in the cap."""
    lon, lat = np.meshgrid(np.radians(GRID.lon - 180.5), np.radians(GRID.lat))
    centre = np.radians(45.5)
    cos = np.sin(lat) * np.sin(centre) + np.cos(lat) * np.cos(centre) * np.cos(lon)
    chosen = (cos > np.cos(np.radians(CAP))) & (HEIGHTS != OWN)
    values = kernel(HEIGHTS[chosen], R * np.sqrt(2 - 2 * cos[chosen]))
    return K * R**2 * values @ GRID.solid_angles()[chosen]


def series(h, chord):
    return -((h / chord) ** 3) / 6 + 3 * (h / chord) ** 5 / 40 - 15 * (h / chord) ** 7 / 336


def test_wichiencharoens_potentials():
    angle = 2 * np.degrees(np.arcsin(np.sqrt(GRID.solid_angles()[5, 6] / (4 * np.pi))))
    central, wide = (
        tabulated.condensation_change(OWN, a, "plate", **PHYSICS)["potential"] for a in (angle, CAP)
    )
    irregular = block_sum(lambda h, chord: series(h, chord) - series(OWN, chord))
    expected = {
        "central-block": central,
        "wichiencharoen": central + block_sum(series),
        "wichiencharoen-split": wide + irregular,
        "grushinsky": -np.pi * K * OWN**2,
    }
    for formula, potential in expected.items():
        assert one(formula, "pite") == pytest.approx(potential / 9.8, rel=1e-9)
    assert one("grushinsky", "site") == pytest.approx(0.3086 * expected["grushinsky"] / 9.8)


def test_wichiencharoens_direct_effects():
    plate = tabulated.condensation_change(OWN, CAP, "plate", **PHYSICS)["attraction"]
    linear = 1e5 * block_sum(lambda h, chord: (h - OWN) ** 2 / (2 * chord**3))
    squares = 1e5 * block_sum(lambda h, chord: (h**2 - OWN**2) / (2 * chord**3))
    looked_up = rapp_terrain_correction(OWN)["terrain_correction"].item()
    expected = {
        "moritz": linear,
        "wichiencharoen": linear - plate,
        "squared-heights": squares - plate,
        "rapp-1": looked_up,
        "wichiencharoen-rapp": looked_up - plate,
    }
    for formula, value in expected.items():
        assert one(formula, "dte") == pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize("body", ["cap", "baeschlin", "plate"])
def test_level_terrain(body):
    true = tabulated.condensation_change(OWN, CAP, body, **PHYSICS)
    assert one(body, "pite") == pytest.approx(true["potential"] / 9.8, abs=1e-9)
    assert one(body, "dte") == pytest.approx(-true["attraction"], abs=1e-7)


def test_a_cap_of_180_degrees_is_the_shell():
    cap, shell = (condensation_change([500, 9000], body=body) for body in ("cap", "shell"))
    np.testing.assert_allclose(cap, shell, atol=1e-6)
    assert cap.attrs["units"]["attraction"] == "mGal"


@pytest.mark.parametrize("place", [(180.0, 45.0), (180.3, 45.999), (170.0, 45.0), (186.0, 50.0)])
def test_eq_32_is_rigorous_on_corners_and_off_the_dem(place):
    density = np.random.default_rng(2).uniform(2400, 2900, GRID.shape)
    point = (*place, 0.0)
    rigorous = reduce(DEM, point, fields="pite", density=density, constants=C)["pite"].item()
    assert one("martinec-32", "pite", point=point, density=density) == pytest.approx(
        rigorous, abs=1e-5
    )


@given(st.floats(-200, 400), st.floats(-90, 90), st.floats(1e-3, 180))
def test_the_nodes_cover_the_cap(lon, lat, cap):
    nodes = refined_nodes(patches_near(GRID, lon, lat, cap), lat, cap)
    chord = 2 * np.sin(np.radians(cap) / 2)
    assert nodes.weight.sum() == pytest.approx(np.pi * chord**2, rel=1e-5)
    assert nodes.weight @ (1 / nodes.chord) == pytest.approx(2 * np.pi * chord, rel=1e-5)


def test_rapps_classes_end_at_their_tops():
    def looked_up(heights, model):
        return rapp_terrain_correction(heights, model=model)["terrain_correction"].tolist()

    assert looked_up([-50, 0, 1, 200, 1500.1, 2000, 9500], 1) == [0, 0, 1, 1, 9, 9, 20]
    assert looked_up([200, 201, 3800, 3801, 4001], 2) == [0, 1, 18, 20, 21]
    assert looked_up([300, 800, 801, 4001], 3) == [0, 2, 3, 10]


def test_rings():
    exact, flat, expanded = (ring_change(3000, 1, 2, method=m) for m in ("cap", "plate", "series"))
    assert expanded["ring_potential"].item() == pytest.approx(flat["ring_potential"].item(), 1e-11)
    assert exact["ring_potential"].item() == pytest.approx(flat["ring_potential"].item(), 1e-3)
    below = [ring_change(1000, 1, 2, level=3000, method=m) for m in ("series", "squared-heights")]
    factor = 1e5 * np.pi * K * (1 / 111_193.5 - 1 / 222_378.6)
    assert [b["attraction"].item() / factor for b in below] == pytest.approx([-4e6, 8e6], 1e-5)


def test_warnings():
    with pytest.warns(TopogravWarning, match="negative heights as 0"):
        assert one("grushinsky", "pite", dem=Raster(GRID, -5.0), point=(180.5, 45.5, 0)) == 0
    with pytest.warns(TopogravWarning, match="on the DEM's surface"):
        one("moritz", "dte", point=(180.5, 45.5, 9000))
    fine = Raster(Grid.regular(0, 0.1, 0, 0.1, GRID.shape), HEIGHTS)
    with pytest.warns(TopogravWarning, match="diverges"):
        one("wichiencharoen", "pite", dem=fine, point=(0.051, 0.051, 0), cap=0.04)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: approximate(DEM, POINT, formula="heck"), "unknown formula"),
        (lambda: approximate(DEM, POINT, formula="heck-51"), "needs a cap"),
        (lambda: approximate(DEM, POINT, formula="shell", cap=1), "takes no cap"),
        (lambda: one("heck-51", "dte"), "choose from pite, site"),
        (lambda: one("martinec-38", "pite", density=2000 + HEIGHTS), "takes one density"),
        (lambda: condensation_change(-1), "0 or more"),
        (lambda: condensation_change(1, 200, body="plate"), "at most 180°"),
        (lambda: condensation_change(1, density=2.67), "g/cm³"),
        (lambda: ring_change(3000, 2, 1), "outer radius"),
        (lambda: ring_change(3000, 1, 2, level=5), "level of 0"),
        (lambda: ring_change(3000, 0.01, 2, method="series"), "diverges"),
        (lambda: rapp_terrain_correction(1, model=4), "choose from 1, 2, 3"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
