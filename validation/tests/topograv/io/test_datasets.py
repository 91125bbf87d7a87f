import shutil

import pytest
import xarray as xr

from topograv import InputError
from topograv.core.raster import as_raster
from topograv.io import dataset_manifest, dataset_path, datasets, load_dataset


def test_the_manifest_lists_every_file_and_they_are_small():
    paths = {dataset_path(name) for name in dataset_manifest()}
    assert paths == set(next(iter(paths)).parent.glob("*.nc"))
    assert sum(path.stat().st_size for path in paths) < 30e6
    assert all(entry["credit"] and entry["licence"] for entry in dataset_manifest().values())


@pytest.mark.parametrize(
    ("name", "window", "summit"),
    [
        ("himalaya", "86.8/87/27.9/28.1", (86.925, 27.988, 8752)),  # Everest
        ("sangre-de-cristo", "-105.6/-105.4/37.5/37.7", (-105.486, 37.578, 4322)),  # Blanca Peak
    ],
)
def test_a_summit_is_where_maps_put_it(name, window, summit):
    array = load_dataset(name, window=window)
    top = array.isel(array.argmax(...))
    assert (top.lon, top.lat) == pytest.approx(summit[:2], abs=0.005)
    assert top.item() == summit[2]


def test_the_rockies_are_etopo5_moved_south_and_east():
    rockies = load_dataset("rockies", window=(241, 244, 49, 52))
    assert as_raster(rockies).grid.bounds == (241, 244, 49, 52)
    with xr.open_dataset(dataset_path("etopo5")) as etopo5:
        at = {"lat": rockies.lat + 2.5 / 60, "lon": rockies.lon - 7.5 / 60}
        labelled = etopo5.height.sel(at, method="nearest", tolerance=1e-9)
        assert (labelled.values == rockies.values).all()


def test_etopo5_keeps_its_labels_and_covers_the_globe_once():
    etopo5 = load_dataset("etopo5")
    assert etopo5.shape == (2161, 4320)
    assert (etopo5.lat[0], etopo5.lat[-1], etopo5.lon[0]) == (-90, 90, 0)
    assert as_raster(etopo5).grid.is_global


def test_a_changed_file_is_refused(tmp_path, monkeypatch):
    source = dataset_path("rockies")
    shutil.copy(source.with_name("manifest.toml"), tmp_path)
    (tmp_path / "rockies.nc").write_bytes(source.read_bytes() + b"\0")
    monkeypatch.setattr(datasets, "_folder", lambda: tmp_path)
    with pytest.raises(InputError, match="hash"):
        load_dataset("rockies")
    with pytest.raises(InputError, match="hash"):
        datasets.check_if_dataset(tmp_path / "rockies.nc")
