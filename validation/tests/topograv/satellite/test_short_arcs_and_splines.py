"""What the boundary-value arc, the potential's splines and the air's column refuse or accept."""

import numpy as np
import pytest

import topograv
from topograv import InputError, Points, bodies, satellite, spectral

START, END = [6.8e6, 0, 0], [0, 0, 6.8e6]


@pytest.fixture(scope="module")
def field():
    return spectral.load_potential("egm96", max_degree=24)


def test_an_arc_in_a_real_field_is_the_propagated_one(field):
    flown = satellite.propagate(field, satellite.circular_orbit(300e3, 96), range(0, 2401, 200))
    arc = satellite.short_arc(field, *flown[["x", "y", "z"]].to_numpy()[[0, -1]], flown["time"])
    assert np.abs(arc - flown).to_numpy().max() < 1e-3


@pytest.mark.parametrize(
    ("start", "end", "times", "message"),
    [
        (START, END, [0, 4000], "under 0.45 of a revolution"),
        (START, END, [0, 200], "meets the ground"),
        (START, END, [100, 0], "ascending"),
        ([6800, 0, 0], END, [0, 1400], "in metres"),
        (START, [-6.8e6, 0, 0], [0, 2400], "opposite"),
    ],
)
def test_an_impossible_arc_is_refused(field, start, end, times, message):
    with pytest.raises(InputError, match=message):
        satellite.short_arc(field, start, end, times)


def test_a_regional_spline_continues_gradients_to_the_ground(field):
    sought, region = field.band(11), topograv.Region(40, 132, -10, 70, spacing=4, height=250e3)
    seen = topograv.synthesize(sought, region, "v_uu").to_dataframe().reset_index()
    spline, ground = spectral.fit_potential_spline(seen, sought), Points([80, 87], [35, 28], 0)
    ours, truth = spline.fields(ground, ["v_u"]), spectral.gravity_fields(sought, ground, ["v_u"])
    assert ours[:, 3] == pytest.approx(truth[:, 3], abs=0.01e-5)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({}, {}, "one of v"),
        ({"v_uu": [np.nan]}, {}, "finite value"),
        ({"v_uu": [1.0]}, {"noise": {"v_u": 1}}, "unknown observed field"),
        ({"v_uu": [1.0]}, {"damping": 0}, "damping"),
    ],
)
def test_bad_observations_are_refused(columns, options, message):
    with pytest.raises(InputError, match=message):
        spectral.fit_potential_spline(
            {"lon": [0], "lat": [0], "height": [0]} | columns, [1, 1], **options
        )


def test_a_column_through_the_point_is_refused():
    with pytest.raises(InputError, match="above 0°"):
        bodies.column_kernels(100, 0, 0, 200)
