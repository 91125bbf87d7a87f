import numpy as np
import pandas as pd
import pytest

from topograv import Grid, InputError, Raster, TopogravWarning
from topograv.geoid import compare_with_gnss
from topograv.geoid.gnss import FITS

GRID = Grid.regular(176, 184, 40, 46, (30, 40))


def surface(lon, lat):
    return 40 + np.sin(lon % 360) + np.cos(lat)


GEOID = Raster(GRID, surface(GRID.lon, GRID.lat[:, None]))


def benchmarks(count=40, noise=0.0):
    random = np.random.default_rng(5)
    lon, lat = random.uniform(177, 183, count), random.uniform(41, 45, count)
    geoid = surface(lon, lat) + random.uniform(-noise, noise, count)
    return pd.DataFrame({"lon": (lon + 180) % 360 - 180, "lat": lat, "geoid": geoid})


def test_cubic_interpolation_is_far_better_than_linear():
    cubic, linear = (
        compare_with_gnss(GEOID, benchmarks(), interpolation=way).points.difference.abs().max()
        for way in ("cubic", "linear")
    )
    assert cubic < 1e-4 < 1e-3 < linear < 1e-2


def test_a_global_grid_is_interpolated_across_its_seam():
    grid = Grid.regular(0, 360, -90, 90, (36, 72))
    points = pd.DataFrame({"lon": [-1.0, 0.0, 1.0], "lat": 10.0})
    points["N"] = np.sin(np.radians(3 * points.lon))
    geoid = Raster(grid, np.sin(np.radians(3 * grid.lon)) * np.ones((36, 1)))
    assert compare_with_gnss(geoid, points).points.difference.abs().max() < 1e-4


def test_each_fit_finds_its_own_parameters():
    points = benchmarks()
    lon, lat = np.radians(points.lon), np.radians(points.lat)

    def found(fit, change):
        return compare_with_gnss(GEOID, points.assign(geoid=points.geoid + change)).fits.loc[fit]

    assert found("bias", 0.3).bias == pytest.approx(0.3, abs=1e-4)
    assert found("z-shift", 4 * np.sin(lat)).z_shift == pytest.approx(4, abs=1e-3)
    tilt = found("tilt", 2e-6 * 6371e3 * lat)
    assert [tilt.north_tilt_ppm, tilt.east_tilt_ppm] == pytest.approx([2, 0], abs=0.02)
    shift = found("four-parameter", np.cos(lat) * (np.cos(lon) + 2 * np.sin(lon)) + 3 * np.sin(lat))
    assert [shift.x_shift, shift.y_shift, shift.z_shift] == pytest.approx([1, 2, 3], abs=0.02)


@pytest.mark.parametrize("fit", FITS)
def test_leave_one_out_is_the_error_of_a_fit_to_the_others(fit):
    points = benchmarks(12, noise=0.03)
    result = compare_with_gnss(GEOID, points, fit=fit).points
    # Moved onto the others' prediction, a point has no residual.
    points.loc[3, "geoid"] -= result.leave_one_out[3]
    assert compare_with_gnss(GEOID, points, fit=fit).points.residual[3] == pytest.approx(
        0, abs=1e-9
    )


def test_outliers_and_points_off_the_grid_are_flagged_and_kept():
    points = benchmarks(noise=0.02).assign(flag="own")
    points.loc[[4, 9], "geoid"] += 0.5
    points.loc[6, "lat"] = 50
    with pytest.warns(TopogravWarning, match="no value at 1 point"):
        table, fits, _ = compare_with_gnss(GEOID, points)
    assert table.flag[table.flag != "ok"].to_dict() == {4: "outlier", 6: "outside", 9: "outlier"}
    assert (table.flag_input == "own").all()
    assert fits.loc["bias", "count"] == 39
    assert fits.loc["bias", "std"] > 0.1 > 0.02 > fits.loc["bias", "std_without_outliers"]


def test_a_tilt_along_a_meridian_is_the_same_relative_error_on_every_baseline():
    lat = np.linspace(41, 45, 30)
    heights = {"h": 100 + surface(180, lat) + 3e-6 * 6371e3 * np.radians(lat - 43), "H": 100}
    _, fits, baselines = compare_with_gnss(GEOID, pd.DataFrame({"lon": 180, "lat": lat, **heights}))
    assert baselines.ppm.to_numpy() == pytest.approx(3, abs=0.01)
    assert baselines.pairs.sum() == 30 * 29 / 2
    assert "tilt" not in fits.index  # points on a line cannot fix a plane


@pytest.mark.parametrize(
    ("points", "fit", "message"),
    [
        (benchmarks(4), "four-parameter", "cannot be checked with the 4 of 4 points"),
        (benchmarks().assign(lat=0), "bias", "the 0 of 40 points"),
        (benchmarks().assign(zeta=1), "bias", "both geoid and zeta"),
        (benchmarks().rename(columns={"geoid": "x"}), "bias", "gives h − H"),
        (benchmarks().assign(geoid=4000), "bias", "check the columns and their unit"),
        (benchmarks().rename(columns={"geoid": "N (cm)"}), "bias", "must be in metres"),
        (benchmarks(), "cubic", "unknown fit"),
    ],
)
def test_what_cannot_be_compared_is_refused(points, fit, message):
    with pytest.raises(InputError, match=message):
        compare_with_gnss(GEOID, points, fit=fit)
