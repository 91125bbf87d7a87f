"""Flags that commands share, and flags that are given twice."""

import numpy as np
import pandas as pd
import pytest

from topograv import Grid, Raster

WHOLE = Grid.regular(10, 10.6, 45, 45.6, (24, 24))
HEIGHTS = np.random.default_rng(4).uniform(900, 1100, WHOLE.shape).round()
KILOMETRES = 0.2 * 6371 * np.pi / 180
COMMANDS = [
    "effect --model airy",
    "reduce",
    "reduce --formula moritz",
    "terrain-correction",
    "rtm --smoothing box:km=9",
    "rtm --smoothing lowpass:degree=2000 --global-model egm96 --max-degree 20",
    "rtm --reference globe.nc --reference-degree 10 --form spherical",
    "far-zone --far-dem globe.nc --degree 30",
]


@pytest.fixture
def run(topograv_cli):
    whole = Raster(WHOLE, HEIGHTS)
    whole.to_xarray().to_netcdf("whole.nc")
    whole.window(slice(None), slice(11)).to_xarray().to_netcdf("west.nc")
    whole.window(slice(None), slice(11, None)).to_xarray().to_netcdf("east.nc")
    Raster(Grid.regular(0, 360, -90, 90, (18, 36)), 950).to_xarray().to_netcdf("globe.nc")
    stations = {"lon": WHOLE.lon[[10, 12]], "lat": WHOLE.lat[12], "height": HEIGHTS[12, [10, 12]]}
    pd.DataFrame(stations).to_csv("points.csv", index=False)
    return lambda line: topograv_cli(f"{line} --points points.csv --out out.csv")


def result(done):
    assert done.status == 0, done.err
    return pd.read_csv("out.csv").select_dtypes("number").to_numpy()


@pytest.mark.parametrize("command", COMMANDS)
def test_two_tiles_and_a_radius_give_what_the_whole_dem_and_a_cap_give(run, command):
    whole = result(run(f"{command} --dem whole.nc --cap 0.2"))
    tiles = run(f"{command} --dem west.nc --dem east.nc --radius {KILOMETRES!r}")
    assert result(tiles) == pytest.approx(whole, abs=2e-3)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--cap 0.1 --cap=0.2", "--cap was given more than once: only the last, 0.2, counts"),
        ("--model airy --model pratt", "pratt, counts, and not airy"),
        ("--progress --no-progress", "contradict"),
        ("--constant G=1e-10 --constant radius=6e6 --constant G=2e-10", "and not G=1e-10;"),
    ],
)
def test_a_value_that_a_later_one_overrides_is_named(run, flags, message):
    done = run(f"effect --dem whole.nc {flags}")
    assert done.status == 0
    assert message in done.err


def test_repeats_that_lose_nothing_are_taken(run):
    done = run("effect --dem whole.nc --fields xi --fields v,eta --cap 0.1 --cap 0.1")
    assert done.status == 0
    assert "warning" not in done.err
    assert list(pd.read_csv("out.csv"))[3:] == ["xi", "v", "eta"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--radius KM or --cap DEG"),
        ("--cap 0.1 --radius 5", "give one of them"),
        ("--radius 166735", "between 0 and 20015 km"),
    ],
)
def test_a_circle_is_given_once_and_in_its_unit(run, flags, message):
    done = run(f"terrain-correction --dem whole.nc {flags}")
    assert done.status == 2
    assert message in done.err
