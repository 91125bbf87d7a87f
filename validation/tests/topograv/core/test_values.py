from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from topograv import Constants, Grid, InputError, Points, SurfaceLayer, VolumeLayer
from topograv.core.layers import column_volume, height_for_volume

GRID = Grid.regular(170, 190, -10, 10, (2, 4))


@given(st.floats(-1e5, 1e4), st.floats(1e-6, 1e5))
def test_a_thin_column_keeps_its_digits(bottom, thickness):
    top = bottom + thickness
    exact = ((6371000 + Fraction(top)) ** 3 - (6371000 + Fraction(bottom)) ** 3) / 3
    volume = column_volume(bottom, top, 6371000.0)
    assert volume == pytest.approx(float(exact), rel=1e-14)
    assert height_for_volume(bottom, volume, 6371000.0) == pytest.approx(top, abs=1e-9)


def test_the_cells_of_a_globe_fill_the_sphere():
    assert Grid([0, 7, 360], [-90, -89.9, 3, 90]).solid_angles().sum() == pytest.approx(4 * np.pi)


def test_points_are_located_in_either_convention_and_on_either_side_of_an_edge():
    assert np.array_equal(GRID.locate([-172, 188, 169], [5, -5, 0]), [[1, 0, -1], [3, 3, -1]])
    assert GRID.locate(-180, 0, east=False, north=False) == (0, 1)
    assert GRID.locate(-180, 0) == (1, 2)


def test_the_distance_to_the_border_is_a_spherical_one():
    grid = Grid.regular(0, 20, 40, 80, (1, 1))
    to_meridian = np.degrees(np.arcsin(np.cos(np.radians(60)) * np.sin(np.radians(10))))
    np.testing.assert_allclose(
        grid.distance_to_border([10, 10, 30], [60, 79, 60]), [to_meridian, 1, 0]
    )
    assert Grid([0, 360], [-90, 90]).distance_to_border(3, 4) == np.inf


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Grid([0, 1], [80, 95]), "past a pole"),
        (lambda: Grid([0, 361], [0, 1]), "overlap"),
        (lambda: Grid([1, 0], [0, 1]), "ascending"),
        (lambda: Points(0, [0, 95], 0), "point 2 has a latitude of 95"),
        (lambda: Points(0, 0, np.nan), "point 1 has no height"),
        (lambda: Points([0, 1], [0, 1, 2], 0), "different shapes"),
        (lambda: VolumeLayer(GRID, 1, 0, 2670), "below its bottom"),
        (lambda: VolumeLayer(GRID, 0, np.ones(4), 2670), "shape"),
        (lambda: SurfaceLayer(GRID, 0, np.ma.masked_all((2, 4))), "void"),
        (lambda: Constants(G=-1), "G must be positive"),
    ],
)
def test_impossible_values_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
