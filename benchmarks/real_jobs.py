"""The capped jobs that people really run, beside the same commands of release 0.1.0.

The two regional ones need outside data, and are left out without it; see ``gravcheck data``.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.commands import Commands
from benchmarks.every_cell import reference_gravity
from benchmarks.suite.process import Usage
from benchmarks.suite.terrain import true_fields
from gravcheck.scoring.outcome import Table
from topograv import Points
from topograv.core.fields import MGAL, V_U
from topograv.io import dataset_path, read_raster
from topograv.masses.model import Model
from topograv.masses.nested import as_nest

_HAYFORD = 1.4995
_TILE = "--region=-118/-117/50/51 --spacing 3s --registration cell"
_ROCKIES = "rockies/canada_3s.nc", "rockies/canada_15s.nc"
_TC = "terrain_correction"
_SAMPLE, _CHECKED, _WORST = 20, 1000, 3  # cells along the side of a patch, and points twice
_EARTHS = {
    "blocks": [],
    "the ellipsoid": ["--geometry", "ellipsoidal"],
    "smooth ground": ["--ground", "smooth"],
}


def _outside(*names: str) -> list[Path] | None:
    paths = [Path(os.getenv("GRAVCHECK_DATA", "")) / name for name in names]
    if all(path.is_file() for path in paths):
        return paths
    print(f"left out, since GRAVCHECK_DATA has no {names[0]}", file=sys.stderr)
    return None


def _row(name: str, old: float, new: Usage, errors: np.ndarray) -> list:
    times = [old, new.seconds, old / new.seconds]
    return [name, *times, new.memory / 1e9, errors.size, float(np.abs(errors).max())]


def _table(name: str, title: str, caption: str, rows: list[list]) -> Table:
    return Table(
        name=name,
        title=f"{title}, beside release 0.1.0",
        caption=f"{caption} Whole processes with a warm cache. Release 0.1.0 has only blocks on a "
        "sphere. The error is gravity's largest difference from the reference accuracy.",
        timed=True,
        digits=3,
        columns=["Job", "0.1.0 (s)", "Now (s)", "Gain", "Memory (GB)", "Checked", "Error (mGal)"],
        rows=rows,
    )


def stations(run: Commands) -> Table | None:
    """The Clear Lake survey, with its cap and without any."""
    names = "dem_3s.nc", "dem_15s_sea.nc", "groundGrav_Combined_zEllipsoid_Full.csv"
    if (paths := _outside(*(f"clear-lake/{name}" for name in names))) is None:
        return None
    survey = pd.read_csv(paths[2]).rename(columns=str.lower)
    height = ((survey["faa"] - survey["sba"]) / 0.1119).fillna(survey["zwgs84"] + 30)
    table = pd.DataFrame({"lon": survey.filter(regex="^lon").iloc[:, 0], "height": height})
    table["lat"] = survey.filter(regex="^lat").iloc[:, 0]
    masses, at = ["--dem", paths[0], "--dem", paths[1], "--threads", 1], run.points("lake", table)
    kinds = {
        "terrain corrections": ["terrain-correction", *masses, "--cap", _HAYFORD],
        "gravity with no cap": ["effect", *masses, "--fields", "gravity"],
    }
    olds = run.clock.in_turn(*(run.job(w + at, "old.csv", old=True) for w in kinds.values()))
    rows = []
    for earth, flags in _EARTHS.items():
        news = run.clock.in_turn(*(run.job(w + at + flags, f"{k}.csv") for k, w in kinds.items()))
        for (kind, words), old, new in zip(kinds.items(), olds, news, strict=True):
            exact = run.reference(words + flags, table, "gravity")
            errors = run.read(f"{kind}.csv", "gravity") - exact
            rows.append(_row(f"{earth}: {kind}", old.seconds, new, errors))
    caption = "The corrections reach 166.7 km, on a 3″ DEM nested in a 15″ one, on one thread."
    return _table("stations", "The 2929 stations of Clear Lake", caption, rows)


def residual_terrain(run: Commands) -> Table:
    """Stations that miss their cells by 5 m RMS, spread over all that the caps allow."""
    dem, rng = read_raster(dataset_path("sangre-de-cristo")), np.random.default_rng(0)
    lon, lat = rng.uniform(-105.78, -104.22, 10_000), rng.uniform(37.17, 37.83, 10_000)
    table = pd.DataFrame({"lon": lon, "lat": lat, "height": dem.sample(lon, lat)})
    table["height"] += rng.normal(0, 5, lon.size)
    words = "rtm --dem sangre-de-cristo --smoothing lowpass:degree=2160 --radius 18.53".split()  # noqa: SIM905
    timed = [*words, *run.points("survey", table), "--threads", 2]
    new, old = run.clock.in_turn(run.job(timed, "rtm.csv"), run.job(timed, "old.csv", old=True))
    errors = run.read("rtm.csv", "gravity") - run.reference(words, table, "gravity")
    caption = "Gravity and the height anomaly to 10′, on the Sangre de Cristo at 3″."
    row = _row("rtm, on two threads", old.seconds, new, errors)
    return _table("rtm", "Residual terrain at 10,000 stations", caption, [row])


def _tile(run: Commands, paths: list[Path], earth: str) -> tuple[Usage, list, pd.DataFrame]:
    """Run the tile's job. Returns what it took, its words, and its points with their gravity."""
    words = ["terrain-correction", "--dem", paths[0], "--dem", paths[1], "--threads", 1]
    words += ["--cap", _HAYFORD, *_EARTHS[earth]]
    usage = run.clock.once(run.job([*words, *_TILE.split()], "tile.nc"))
    found = xr.load_dataset(run.folder / "tile.nc")[["height", "gravity"]]
    table = found.to_dataframe(["lat", "lon"]).reset_index()
    return usage, words, table[["lon", "lat", "height", "gravity"]]


def _drawn(table: pd.DataFrame) -> pd.DataFrame:
    return table.iloc[np.random.default_rng(0).permutation(len(table))[:_CHECKED]]


def whole_tile(run: Commands) -> Table | None:
    """Every cell of a tile. The first release's time is extrapolated from two patches of it."""
    if (paths := _outside(*_ROCKIES)) is None:
        return None
    rows, seconds = [], []
    for earth in _EARTHS:
        new, words, table = _tile(run, paths, earth)
        places, cells = table[["lon", "lat", "height"]], np.arange(len(table)).reshape(1200, 1200)
        for side in (_SAMPLE, 2 * _SAMPLE) if earth == "blocks" else ():
            at = run.points("patch", places.iloc[cells[600 : 600 + side, 600 : 600 + side].ravel()])
            seconds.append(run.clock.once(run.job(words + at, "old.csv", old=True)).seconds)
        old = seconds[0] + (seconds[1] - seconds[0]) * (len(table) - _SAMPLE**2) / (3 * _SAMPLE**2)
        errors = _drawn(table)["gravity"].to_numpy() - run.reference(
            words, _drawn(places), "gravity"
        )
        rows.append(_row(earth, old, new, errors))
    caption = (
        "Terrain corrections to 166.7 km in the Canadian Rockies, on a 3″ DEM nested in a 15″ one, "
        f"on one thread. Release 0.1.0's time is extrapolated from patches of {_SAMPLE**2} and "
        f"{4 * _SAMPLE**2} cells. The points that are checked are drawn at random."
    )
    return _table("tile", "All 1.44 million cells of a 1° tile", caption, rows)


def tile_check(run: Commands) -> Table | None:
    """The tile's gravity against the reference accuracy at every cell, and against brute force."""
    if (paths := _outside(*_ROCKIES)) is None:
        return None
    _, words, table = _tile(run, paths, "blocks")
    layers = list(as_nest([read_raster(path) for path in paths]).layers(Model()))
    lon, lat = table["lon"].unique(), table["lat"].unique()
    heights = table["height"].to_numpy().reshape(lat.size, lon.size)
    table["split"] = reference_gravity(layers, lon, lat, heights, _HAYFORD).ravel()
    misses, drawn = table["gravity"] - table["split"], _drawn(table)
    exact = run.reference(words, drawn[["lon", "lat", "height"]], "gravity")
    worst = table.loc[misses.abs().nlargest(_WORST).index]
    brute = true_fields(layers, Points(worst["lon"], worst["lat"], worst["height"]), _HAYFORD)
    differences = {
        "the command, and the split reference": misses,
        "the split reference and the whole one, at random": drawn["split"] - exact,
        "the command and brute force, where the first is largest": worst["gravity"]
        + brute[:, V_U] / MGAL,
    }
    return Table(
        name="tile-check",
        title="Every cell of the tile against the reference accuracy",
        caption="Gravity of blocks within 166.7 km. The split reference computes the masses in the "
        "tile and 20 km around it at every cell, and interpolates the others from 8405 nodes, "
        "both at the reference accuracy. The standard accuracy allows 1e-3 mGal.",
        digits=2,
        columns=["Difference between", "Points", "Largest (mGal)"],
        rows=[[name, len(d), float(d.abs().max())] for name, d in differences.items()],
    )


def fft(run: Commands) -> Table | None:
    """The classical FFT beside the rigorous correction, on one DEM and so with a shorter cap."""
    if (paths := _outside("rockies/canada_3s.nc")) is None:
        return None
    words = ["terrain-correction", "--dem", paths[0], "--cap", 0.9, "--threads", 1, *_TILE.split()]
    usages = {
        m: run.clock.once(run.job([*words, "--method", m], f"{m}.nc")) for m in ("dense", "fft")
    }
    rigorous, rows = run.read("dense.nc", _TC), []
    for method, usage in usages.items():
        excess = run.read(f"{method}.nc", _TC) - rigorous
        sizes = [excess.mean(), np.sqrt(np.mean(excess**2)), np.abs(excess).max()]
        rows.append([method, usage.seconds, usage.memory / 1e9, *map(float, sizes)])
    return Table(
        name="fft",
        title="The FFT terrain correction beside the rigorous one",
        caption="Every cell of a 1° tile of the Canadian Rockies at 3″, with a cap of 100 km, as "
        "whole processes on one thread. The last three columns are of the differences from dense, "
        f"whose corrections have a mean of {rigorous.mean():.1f} mGal.",
        timed=True,
        digits=3,
        columns=[
            "Method",
            "Time (s)",
            "Memory (GB)",
            "Mean (mGal)",
            "RMS (mGal)",
            "Largest (mGal)",
        ],
        rows=rows,
    )
