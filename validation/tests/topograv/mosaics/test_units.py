"""A job in units of work gives what it gives in memory, within the standard accuracy."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import topograv
from topograv import Grid, InputError, Raster, Region, Tiles, TopogravWarning, by_units
from topograv.io import Mosaic, read_raster, write
from topograv.mosaics import units
from topograv.mosaics.gathering import Gathered
from topograv.reductions import terrain_correction

pytest.importorskip("rasterio")

GRID = Grid.regular(178, 182, 59, 61, (48, 48))
WINDOW = 36 * 4**2
_random = np.random.default_rng(3)
HEIGHTS = 900 + _random.normal(0, 500, GRID.shape) + 1500 * np.sin(2 * GRID.lon)
_at = _random.uniform((179.4, 59.7), (180.6, 60.33), (8, 2)).T
_at[:, :3] = [
    [179.32, 180.68, 180],
    [59.66, 60.34, 60],
]  # beside the units' borders, and on a corner
POINTS = topograv.Points(*_at, np.maximum(Raster(GRID, HEIGHTS).highest(*_at), 0) + 20)
TOLERANCES = {"v": 1e-4, "pite": 1e-5}  # and 1e-3 mGal or E


def write_tiles(folder, raster, side=24):
    folder.mkdir()
    for i in range(0, raster.grid.shape[0], side):
        for j in range(0, raster.grid.shape[1], side):
            tile = raster.window(slice(i, i + side), slice(j, j + side))
            write(tile.to_xarray(), folder / f"{i}-{j}.tif")
    return folder


@pytest.fixture(scope="module")
def mosaic(tmp_path_factory):
    return write_tiles(tmp_path_factory.mktemp("mosaic") / "tiles", Raster(GRID, HEIGHTS))


def assert_agree(parts, whole):
    names = [name for name in whole if name not in ("lon", "lat")]
    assert list(parts) == list(whole)
    for name in names:
        np.testing.assert_allclose(
            parts[name], whole[name], rtol=0, atol=TOLERANCES.get(name, 1e-3)
        )


@pytest.mark.parametrize(
    "options",
    [
        {"fields": "all"},
        {"model": "helmert2", "fields": "v,dte,pite"},
        {"model": "pratt"},
        {"ground": "bilinear", "geometry": "ellipsoidal", "density_gradient": -0.03},
        {"cap": 0.65, "fields": "v,v_n,v_u"},
        {"cap": 0.05, "method": "prism", "stations": "cell"},
    ],
    ids=str,
)
def test_units_agree_with_the_whole_in_memory(mosaic, options):
    parts = by_units(topograv.effect, mosaic, POINTS, window_cells=WINDOW, threads=1, **options)
    whole = topograv.effect(Raster(GRID, HEIGHTS), POINTS, accuracy="reference", **options)
    assert parts.attrs["units_of_work"] > 1
    assert_agree(parts, whole)


def test_a_unit_reads_only_its_window_and_dense_points_share_a_lattice(mosaic, monkeypatch):
    sizes, part = [], Mosaic.part

    def counted(self, window, check):
        sizes.append((check, (raster := part(self, window, check=check)).grid.size))
        return raster

    monkeypatch.setattr(Mosaic, "part", counted)
    region = Region(180.01, 180.03, 60.01, 60.02, spacing=0.0005, height=4000)
    parts = by_units(topograv.effect, mosaic, region, window_cells=WINDOW, fields="all")
    assert max(size for _, size in sizes) < GRID.size / 3
    assert sum(size for of_unit, size in sizes if of_unit) < GRID.size / 5
    some = parts.isel(lat=slice(0, None, 10), lon=slice(0, None, 10))
    whole = topograv.effect(Raster(GRID, HEIGHTS), some.height, fields="all", accuracy="reference")
    assert_agree(some[list(whole)], whole)


def test_a_mosaic_nests_in_a_globe_whose_cells_it_cuts(mosaic, tmp_path):
    globe = Grid.regular(-180, 180, -90, 90, (25, 50))
    coarse = Raster(globe, np.random.default_rng(1).uniform(-4000, 3000, globe.shape))
    write(coarse.to_xarray(), tmp_path / "globe.nc")
    points = ([180.1, -179.9, 10], [60.1, 60.1, -40], [3000, 255e3, 3500])
    parts = by_units(topograv.effect, [mosaic, tmp_path / "globe.nc"], points, window_cells=3600)
    whole = topograv.effect([Raster(GRID, HEIGHTS), coarse], points, accuracy="reference")
    assert_agree(parts, whole)


def test_a_missing_tile_is_told_once_if_a_cap_reaches_it(mosaic, tmp_path):
    (shutil.copytree(mosaic, tmp_path / "tiles") / "24-24.tif").unlink()
    points = ([179.0, 179.2, 179.5], [59.6, 59.6, 59.7], 3000)
    with pytest.warns(TopogravWarning, match="cap leaves the DEM") as caught:
        parts = by_units(topograv.effect, tmp_path / "tiles", points, window_cells=144, cap=0.45)
    with pytest.warns(TopogravWarning, match="1 point, at lon 179.5"):
        whole = topograv.effect(read_raster(tmp_path / "tiles"), points, cap=0.45)
    assert [" 1 point, at lon 179.5" in str(warning.message) for warning in caught] == [True]
    assert_agree(parts, whole)


def test_the_command_computes_terrain_corrections_on_the_surface(topograv_cli, mosaic):
    write(Raster(GRID, 2500 + 100 * np.sin(HEIGHTS)).to_xarray("density", "kg/m3"), "rho.nc")
    line = f"terrain-correction --dem {mosaic} --density rho.nc --cap 0.6 --stations cell"
    line += " --region 179.7/180.3/59.9/60.1 --spacing 0.2 --registration cell"
    for flags in ("--out parts.csv --window-cells 576", "--out whole.csv --accuracy reference"):
        assert topograv_cli(f"{line} {flags}").status == 0
    assert_agree(pd.read_csv("parts.csv"), pd.read_csv("whole.csv"))
    settings = [
        json.loads(Path(f"{n}.csv.json").read_text())["settings"] for n in ("parts", "whole")
    ]
    assert settings[0]["ground_stations"] == settings[1]["ground_stations"] == 3
    assert settings[0]["method"] == "auto"
    assert not Path("parts.csv.parts").exists()


def test_a_killed_job_resumes_without_its_summary_or_finished_units(mosaic, tmp_path, monkeypatch):
    def run(**more):
        tiles = Tiles(checkpoint=tmp_path)
        return by_units(topograv.effect, mosaic, POINTS, window_cells=WINDOW, tiles=tiles, **more)

    def dying(*arguments):
        if len(list(tmp_path.glob("units/unit-*"))) == 2:
            raise KeyboardInterrupt
        return far_field(*arguments)

    far_field = units.far_field
    with monkeypatch.context() as patch:
        patch.setattr(units, "far_field", dying)
        with pytest.raises(KeyboardInterrupt):
            run()
    kept = {path: path.stat().st_ino for path in tmp_path.glob("units/*.npz")}
    assert run().equals(by_units(topograv.effect, mosaic, POINTS, window_cells=WINDOW))
    assert any(path.name.startswith("summary") for path in kept)
    assert all(path.stat().st_ino == inode for path, inode in kept.items())
    with pytest.raises(InputError, match=r"other inputs \(density\)"):
        run(density=2000)


def test_workers_read_their_own_windows_and_one_may_be_lost(mosaic, monkeypatch):
    distributed = pytest.importorskip("distributed")
    options = {"window_cells": WINDOW, "method": "direct"}
    here = by_units(topograv.effect, mosaic, POINTS, tiles=Tiles(size=1), **options)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        victim = cluster.workers[0].process.process

        def lose_a_worker(self, number, *rest):
            if victim.is_alive():
                cluster.loop.add_callback(victim.kill)
            add(self, number, *rest)

        add = Gathered.add
        monkeypatch.setattr(Gathered, "add", lose_a_worker)
        monkeypatch.setattr(Mosaic, "part", None)  # this process reads nothing
        tiles = Tiles(scheduler=cluster.scheduler_address, size=1)
        there = by_units(topograv.effect, mosaic, POINTS, tiles=tiles, **options)
        assert not victim.is_alive()
    assert there.equals(here)


@pytest.mark.parametrize(
    ("function", "options", "cause"),
    [
        (topograv.effect, {"model": "vening-meinesz"}, "the model vening-meinesz needs"),
        (topograv.effect, {"method": "prism"}, "the method prism"),
        (terrain_correction, {"geometry": "planar", "cap": 0.9}, "planar geometry"),
        (topograv.rtm, {}, "only effect and terrain_correction"),
    ],
)
def test_what_cannot_be_summed_over_blocks_is_refused(mosaic, function, options, cause):
    with pytest.raises(InputError, match=cause):
        by_units(function, mosaic, POINTS, window_cells=WINDOW, **options)
