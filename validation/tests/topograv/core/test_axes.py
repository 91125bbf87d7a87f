"""From coordinates to cells."""

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from topograv import Grid, InputError, Raster
from topograv.core.raster import as_raster


def cells(lon, lat=(0, 1)):
    return Raster.from_centres(lon, lat, np.zeros((len(lat), len(lon)))).grid


STORAGE = {
    "4 decimals": lambda x: np.round(x, 4),
    "5 decimals": lambda x: np.round(x, 5),
    "8 decimals": lambda x: np.round(x, 8),
    "7 digits": lambda x: np.array([float(f"{value:.7g}") for value in x]),
    "single": lambda x: x.astype(np.float32),
    "5 decimals, single": lambda x: np.round(x, 5).astype(np.float32),
    "summed": lambda x: x[0] + np.cumsum(np.diff(x, prepend=x[0])),
}


@pytest.mark.parametrize("storage", STORAGE)
@given(
    seconds=st.sampled_from([3, 7.5, 15, 30, 60, 72, 150, 300]),
    start=st.floats(-179, 300),
    count=st.integers(8, 400),
    nodes=st.booleans(),
)
@example(seconds=30, start=99.9, count=50, nodes=False)
def test_rounded_labels_give_the_exact_graticule(storage, seconds, start, count, nodes):
    edges = (round(start * 3600 / seconds) + np.arange(count + 1) - nodes / 2) * seconds / 3600
    labels = STORAGE[storage]((edges[:-1] + edges[1:]) / 2)
    np.testing.assert_allclose(cells(labels).lon_edges, edges, rtol=0, atol=1e-12)


@given(
    first=st.integers(-170_000, 170_000),
    step=st.integers(1, 2000),
    decimals=st.integers(3, 7),
    count=st.integers(3, 40),
)
@example(first=10_000, step=1, decimals=3, count=2)
@example(first=100_000, step=1, decimals=4, count=2)
def test_even_labels_stay_within_their_last_digit(first, step, decimals, count):
    labels = (first + step * np.arange(count)) / 10**decimals
    moved = np.abs(cells(labels).lon - labels).max()
    assert moved <= min(0.51 / 10**decimals, 0.01 * step / 10**decimals) + 1e-12


@pytest.mark.parametrize("step", [0.001, 0.0001, 0.01, 0.03, 0.1, 0.7, np.pi / 100, 1e-6])
@pytest.mark.parametrize("first", [0, 10, 10.003, -0.37, np.e])
@pytest.mark.parametrize("count", [2, 3, 30])
def test_synthetic_even_labels_are_taken_as_they_stand(step, first, count):
    labels = first + step * np.arange(count)
    np.testing.assert_allclose(cells(labels).lon, labels, rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    "labels",
    [
        [0, 1, 2.1, 3],
        [0, 1, 4, 9, 16],
        [0, 0.1, 0.5, 3, 3.2],
        [10, 10.5, 11.2],
        [0, 1, 3.9],
        [0, 1, 2, 3, 5, 7, 9],
        [0, 10, 20, 31, 40, 50, 60, 70],
    ],
)
def test_uneven_labels_meet_halfway(labels):
    np.testing.assert_allclose(
        cells(labels).lon_edges[1:-1], np.convolve(labels, [0.5, 0.5], "valid")
    )


def test_a_step_stored_with_few_digits_does_not_drift():
    assert cells(np.linspace(0, 359.92, 4320)) == cells(np.arange(4320) / 12)
    assert cells(10 + 0.00833333 * np.arange(5000)) == cells(10 + np.arange(5000) / 120)


@given(
    columns=st.sampled_from([4, 9, 36, 360]),
    rows=st.sampled_from([2, 3, 18]),
    west=st.sampled_from([0, -180, -360, 20]),
    nodes=st.booleans(),
    repeated=st.integers(0, 2),
    order=st.randoms(use_true_random=False),
)
def test_a_global_grid_counts_every_place_once(columns, rows, west, nodes, repeated, order):
    lon = list(west + (np.arange(columns + repeated) + (not nodes) / 2) * 360 / columns)
    lat = list(-90 + (np.arange(rows + nodes) + (not nodes) / 2) * 180 / rows)
    order.shuffle(lon)
    order.shuffle(lat)
    values = np.add.outer(lat, np.cos(np.radians(lon)))
    raster = Raster.from_centres(lon, lat, values)
    assert raster.grid.is_global
    assert raster.grid.shape == (rows + nodes, columns)
    assert raster.grid.solid_angles().sum() == pytest.approx(4 * np.pi, rel=1e-14)
    np.testing.assert_allclose(raster.sample(*np.meshgrid(lon, lat)), values, atol=1e-13)


@given(
    west=st.integers(-40, 1),
    count=st.integers(2, 60),
    seam=st.sampled_from([180, 360]),
    twice=st.booleans(),
)
def test_a_region_continues_across_the_jump_in_its_labels(west, count, seam, twice):
    true = seam + 0.5 * (west + np.arange(count))
    labels = np.where(true >= seam, true - 360, true)
    if twice:
        assume(true[0] < seam < true[-1])
        true, labels = np.append(true, seam), np.append(labels, seam)
    raster = Raster.from_centres(labels, [0, 1], [true, true])
    assert np.ptp(raster.grid.lon_edges) == count / 2
    np.testing.assert_array_equal(raster.sample(true, 0), true)


def test_uneven_labels_round_the_globe_close_it():
    lat = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(16)[0]))
    assert cells([0, 50, 110, 160, 230, 295], lat).is_global


def test_even_cells_short_of_the_circle_are_not_stretched():
    assert np.ptp(cells([0, 115, 230]).lon_edges) == 345


@pytest.mark.parametrize(
    ("lon", "lat", "cause"),
    [
        ([0, 1, 2, 4, 5], [0, 1], "a row or column is missing"),
        (np.round(np.delete(np.arange(50) / 120, 7), 4), [0, 1], "missing"),
        ([0, 1, 1, 2], [0, 1], "occurs twice"),
        ([0, 1], [94, 95], "latitude of 94"),
        ([0, np.nan], [0, 1], "longitude of nan"),
        ([5], [0, 1], "single longitude"),
        ([], [0, 1], "no cells"),
    ],
)
def test_impossible_labels_are_refused(lon, lat, cause):
    with pytest.raises(InputError, match=cause):
        cells(lon, lat)


@pytest.mark.parametrize(
    "grid",
    [
        Grid.regular(86, 87, 27, 28, (120, 120)),
        Grid([0, 360], [-90, 90]),
        Grid([170, 171, 185], [-90, -89, 3, 4]),
        Grid(np.arange(-5, 356, 10), [-90, -75, -45, -15, 15, 45, 75, 90]),
        Grid([0, 1, 2], [-90, -45, 45, 90]),
        Grid([0, 1, 2], [88.5, 89.5, 90]),
    ],
)
def test_cells_survive_the_trip_through_xarray(grid):
    raster = Raster(grid, np.arange(grid.size).reshape(grid.shape))
    array = raster.to_xarray()
    for variant in (array, array.T, array[::-1], array.to_dataset()):
        back = as_raster(variant)
        assert back.grid == grid
        np.testing.assert_array_equal(back.values, raster.values)


def test_every_other_cell_of_an_uneven_grid_is_no_grid():
    array = Raster(Grid([0, 1, 3, 4, 7], [0, 1]), 5.0).to_xarray()
    with pytest.raises(InputError, match="leave a gap"):
        as_raster(array[:, ::2])
