import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import topograv
from topograv import Grid, InputError, Raster, Tiles, TopogravWarning
from topograv.core.method import Settings
from topograv.effects.tiles import TiledMethod
from topograv.integrators import Fast
from topograv.masses import topography

GRID = Grid.regular(86, 86.5, 27, 27.5, (60, 60))
DEM = Raster(GRID, np.random.default_rng(5).uniform(0, 5000, GRID.shape))
LAYERS = topography(DEM).layers
POINTS = topograv.Points(*np.meshgrid(GRID.lon[::3], GRID.lat[::3]), DEM.values[::3, ::3])


def compute(tiles=None, dem=DEM, points=POINTS, **options):
    return topograv.effect(dem, points, fields="v,v_u,pite", method="fast", tiles=tiles, **options)


def test_an_interrupted_job_resumes_with_the_missing_tiles(tmp_path):
    def interrupt(count):
        if len(list(tmp_path.rglob("tile-*"))) == 3:
            raise KeyboardInterrupt

    tiles = Tiles(checkpoint=tmp_path, size=50)
    with pytest.raises(KeyboardInterrupt):
        TiledMethod(Fast(), tiles)(LAYERS, POINTS, Settings(advance=interrupt))
    kept = {path: path.stat().st_ino for path in tmp_path.rglob("tile-*")}
    resumed = TiledMethod(Fast(), Tiles(checkpoint=tmp_path))(LAYERS, POINTS, Settings())
    assert np.array_equal(resumed, Fast()(LAYERS, POINTS, Settings()))
    assert len(kept) == 3
    assert all(path.stat().st_ino == inode for path, inode in kept.items())
    assert len(list(tmp_path.rglob("tile-*"))) == 8


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"density": 2600}, "masses"),
        ({"model": "airy"}, "masses"),
        ({"points": POINTS.at_height(9000)}, "points"),
        ({"accuracy": "reference"}, "accuracy"),
        ({"cap": 0.001}, "cap"),
        ({"constants": topograv.Constants(G=6.672e-11)}, "constants"),
    ],
)
def test_tiles_from_other_inputs_are_refused(tmp_path, change, named):
    compute(Tiles(checkpoint=tmp_path))
    with pytest.raises(InputError, match=rf"other inputs \({named}\)"):
        compute(Tiles(checkpoint=tmp_path), **change)


def test_a_tile_copied_from_another_job_is_refused(tmp_path):
    compute(Tiles(checkpoint=tmp_path / "a"))
    compute(Tiles(checkpoint=tmp_path / "b"), density=2000)
    (tmp_path / "b/pass-1/tile-0.npz").replace(tmp_path / "a/pass-1/tile-0.npz")
    with pytest.raises(InputError, match=r"tile-0.npz was made from other inputs"):
        compute(Tiles(checkpoint=tmp_path / "a"))


def test_a_damaged_tile_is_computed_again(tmp_path):
    first = compute(Tiles(checkpoint=tmp_path))
    tile = tmp_path / "pass-1/tile-1.npz"
    tile.write_bytes(tile.read_bytes()[:500])
    with pytest.warns(TopogravWarning, match="damaged"):
        assert compute(Tiles(checkpoint=tmp_path)).equals(first)


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "pass-1").mkdir()
    (tmp_path / "pass-1/job.json").write_text(json.dumps({"version": 2}))
    with pytest.raises(InputError, match="format version 2"):
        compute(Tiles(checkpoint=tmp_path))


def test_a_cluster_that_loses_a_worker_gives_the_local_result():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        counts, victim = [], cluster.workers[0].process.process

        def lose_a_worker(count):
            counts.append(count)
            if len(counts) == 3:
                cluster.loop.add_callback(victim.kill)

        tiled = TiledMethod(Fast(), Tiles(scheduler=cluster.scheduler_address, size=4))
        result = tiled(LAYERS, POINTS, Settings(advance=lose_a_worker))
        assert not victim.is_alive()
    assert sum(counts) == len(POINTS)
    assert np.array_equal(result, Fast()(LAYERS, POINTS, Settings()))


def test_an_address_that_is_none_is_refused():
    pytest.importorskip("distributed")
    with pytest.raises(InputError, match="cannot reach a dask scheduler"):
        compute(Tiles(scheduler="nonsense://127.0.0.1:1"))


def test_tiles_that_spared_the_potential_do_not_serve_for_it(tmp_path):
    dem = topograv.Raster(topograv.Grid.regular(0, 1, 0, 1, (4, 4)), np.full((4, 4), 900.0))
    tiles = topograv.Tiles(checkpoint=tmp_path)
    topograv.effect(dem, (0.4, 0.4, 900), fields="v_u", tiles=tiles)
    with pytest.raises(topograv.InputError, match=r"other inputs \(fields\)"):
        topograv.effect(dem, (0.4, 0.4, 900), fields="v,v_u", tiles=tiles)


def test_a_checkpoint_of_release_0_1_0_resumes(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("checkpoint-0.1.0"), tmp_path / "old")
    kept = {path: path.read_bytes() for path in folder.rglob("*.*")}
    dem = Raster(Grid.regular(8, 9, 46, 47, (4, 4)), 100.0 * np.arange(16).reshape(4, 4))
    lon = [8.125, 8.875, 8.375, 8.625, 8.25, 8.75]
    points = (lon, [46.875, 46.125, 46.375, 46.625, 46.25, 46.75], 2000)
    resumed = topograv.effect(dem, points, model="airy", tiles=Tiles(checkpoint=folder))
    anew = topograv.effect(dem, points, model="airy")
    np.testing.assert_allclose(resumed.gravity, anew.gravity, rtol=0, atol=2e-3)
    assert all(path.read_bytes() == content for path, content in kept.items())
    assert (len(kept), len(list(folder.rglob("*.*")))) == (3, 4)


def test_a_deeply_nested_description_is_refused(tmp_path):
    (tmp_path / "pass-1").mkdir()
    (tmp_path / "pass-1/job.json").write_text("[" * 100_000 + "]" * 100_000)
    with pytest.raises(InputError, match="not a checkpoint's description"):
        compute(Tiles(checkpoint=tmp_path))


def test_auto_resumes_with_the_integrator_that_the_job_was_begun_with(tmp_path):
    few, tiles = POINTS[:3], Tiles(checkpoint=tmp_path)
    begun = topograv.effect(DEM, few, method="fast", tiles=tiles)
    assert topograv.effect(DEM, few, tiles=tiles).equals(begun)
