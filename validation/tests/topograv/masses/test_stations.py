"""Reconciling stations with a DEM."""

import numpy as np
import pytest

from topograv import Grid, InputError, Points, Raster
from topograv.core.method import Settings
from topograv.integrators import Direct
from topograv.integrators.own_cells import own_cell_fields
from topograv.masses import topography
from topograv.masses.stations import place_stations

GRID = Grid.regular(10, 10.005, 45, 45.005, (5, 5))
HEIGHTS = np.full((5, 5), 1000.0)
HEIGHTS[0, 0], HEIGHTS[4, 4] = 1400, -300
MASSES = topography(Raster(GRID, HEIGHTS))
SETTINGS = Settings(accuracy="reference", threads=1)


def in_cell(row, column, height):
    return Points(GRID.lon[column], GRID.lat[row], height)


def test_the_ground_is_the_range_of_nine_cells_and_a_tolerance():
    flat = place_stations(MASSES, in_cell(1, 3, [949, 951, 1049, 1051]))
    assert flat.on_ground.tolist() == [False, True, True, False]
    assert flat.misfit.tolist() == [-51, -49, 49, 51]
    assert place_stations(MASSES, in_cell(1, 1, [1440, 1460])).on_ground.tolist() == [True, False]
    assert place_stations(MASSES, in_cell(1, 3, 1200), tolerance=200).on_ground.all()


@pytest.mark.parametrize(("seconds", "metres"), [(1, 50), (15, 154), (300, 300)])
def test_the_default_tolerance_grows_with_the_cells(seconds, metres):
    dem = Raster(Grid.regular(0, 1, 0, seconds / 1200, (3, 3)), 10)
    assert place_stations(topography(dem), Points(0.5, 0, 10)).tolerance == metres


def test_only_ground_stations_are_moved():
    points = Points([10.0035, 10.0035, 10.0035, 11], 45.0015, [1020, 3000, 200, 5])
    placed = place_stations(MASSES, points, "move")
    assert placed.points.height.tolist() == [1000, 3000, 200, 5]
    assert np.isnan(placed.misfit[3])
    assert not placed.added(placed.points, Direct(), SETTINGS).any()
    assert placed.summary() | {"ground_stations": 1, "misfit_rms": 20} == placed.summary()


def test_the_sea_is_never_filled_and_divers_stay_down():
    points = in_cell(4, 4, [8, -20])
    assert place_stations(MASSES, points).own_cells.station.size == 0
    assert place_stations(MASSES, points, "move").points.height.tolist() == [0, -20]


@pytest.mark.parametrize(
    ("lon", "lat", "cells"),
    [
        (10.0013, 45.0016, np.s_[1, 1]),
        (10.001, 45.0006, np.s_[0, :2]),
        (10.001, 45.001, np.s_[:2, :2]),
    ],
)
@pytest.mark.parametrize("height", [970, 1000, 1130])
def test_the_added_rock_equals_editing_the_dem(lon, lat, cells, height):
    edited = HEIGHTS.copy()
    edited[cells] = height
    station = Points(lon, lat, height)
    expected = Direct()(topography(Raster(GRID, edited)).layers, station, SETTINGS)
    placed = place_stations(MASSES, station)
    found = Direct()(MASSES.layers, placed.points, SETTINGS)
    found += own_cell_fields(placed, placed.points, SETTINGS)
    assert (np.abs(found - expected) <= np.repeat(Settings().tolerance, (1, 3, 6))).all()


@pytest.mark.parametrize("side", [0.001, 8])
@pytest.mark.parametrize("cap", [None, 0.0003])
def test_the_quick_loop_equals_one_call_a_cell(side, cap):
    rng = np.random.default_rng(0)
    shares = np.array([0, 0.8, 1.5, 3])
    dem = Raster(Grid(179 + side * shares, 60 + side * shares), rng.uniform(100, 130, (3, 3)))
    lon, lat = rng.uniform(0, 3 * side, (2, 12))
    placed = place_stations(topography(dem), Points(179 + lon, 60 + lat, rng.uniform(90, 140, 12)))
    settings = Settings(accuracy="reference", cap=cap)
    expected = placed.added(placed.points, Direct(), settings)
    assert np.abs(expected[:, 3]).min() > 1e-8
    error = np.abs(own_cell_fields(placed, placed.points, settings) - expected)
    assert (error <= np.repeat(settings.tolerance, (1, 3, 6))).all()


@pytest.mark.parametrize(
    ("options", "message"), [({"mode": "snap"}, "cell, keep, move"), ({"tolerance": -1}, "0 m")]
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        place_stations(MASSES, in_cell(1, 1, 1000), **options)
