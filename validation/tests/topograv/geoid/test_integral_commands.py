import pandas as pd
import pytest
import xarray as xr

from topograv import Grid, Raster, geoid, io

GRID = Grid.regular(-3, 3, 48, 52, (60, 60))


@pytest.fixture
def save(tmp_path):
    def write(name, values, unit="mGal"):
        Raster(GRID, values).to_xarray("z", unit).to_netcdf(tmp_path / name)

    return write


@pytest.mark.parametrize(("quantity", "index"), [("anomaly", 2), ("disturbance", 1)])
def test_stokes_finds_the_geoid_of_buried_masses(
    topograv_cli, tmp_path, save, quadrupole, quantity, index
):
    fields = quadrupole(0, 50).fields(GRID, 0.0)
    save("g.nc", fields[index])
    flags = f"--cap 1.5 --quantity {quantity} --constant normal_gravity=10"
    assert topograv_cli(f"stokes --gravity g.nc {flags} --out n.csv") == (0, "", "")
    table = pd.read_csv(tmp_path / "n.csv")
    truth = Raster(GRID, fields[0] / 10).sample(table.lon, table.lat)
    assert table.geoid.to_numpy() == pytest.approx(truth, abs=3e-3 * truth.max())


def test_a_global_models_own_gravity_gives_its_own_geoid(topograv_cli, tmp_path, save):
    model = geoid.disturbing_potential(io.load_model("egm96", max_degree=200))
    known = geoid.reference_field(model, Raster(GRID, 0.0).to_xarray())
    save("g.nc", known.anomaly.values)
    run = topograv_cli("stokes --gravity g.nc --cap 1.5 --model egm96 --max-degree 150 --out n.nc")
    assert run.status == 0
    with xr.open_dataset(tmp_path / "n.nc") as result:
        truth = known.height_anomaly.sel(lon=result.lon, lat=result.lat, method="nearest")
        assert result.kernel_degree == 120
        # The degrees above 150 give decimetres, and the cap holds most of them.
        assert result.geoid.values == pytest.approx(truth.values, abs=0.1)


def test_continuation_goes_from_uneven_heights_to_a_level(topograv_cli, tmp_path, save, quadrupole):
    source, height = quadrupole(0, 50, depth=25e3), 3000 + 500 * GRID.lon + 0 * GRID.lat[:, None]
    save("g.nc", source.fields(GRID, height)[2])
    save("h.nc", height, "m")
    line = "continuation --gravity g.nc --height h.nc --to 1000 --noise 0.01 --region -1/1/49/51"
    status, _, err = topograv_cli(f"{line} --out low.csv")
    assert (status, "with a regularisation of" in err) == (0, True)
    table = pd.read_csv(tmp_path / "low.csv")
    truth = Raster(GRID, source.fields(GRID, 1000.0)[2]).sample(table.lon, table.lat)
    assert len(table) == 20 * 30
    assert (table.gravity - truth).std() < 0.003 * truth.max()  # the data differ by 15 %


@pytest.mark.parametrize(
    ("value", "line", "message"),
    [
        (1e-4, "stokes --cap 1", "gravity must be in mGal"),
        (98e4, "stokes --cap 1", "is no anomaly or disturbance"),
        (10, "stokes --cap 3", "fits nowhere"),
        (10, "stokes --cap 1 --kernel-degree 20", "the spherical kernel has no degree"),
        (10, "stokes --cap 1 --max-degree 20", "goes with --model"),
        (10, "continuation --height 0", "can only go up"),
        (10, "continuation --height -5", "not at -5 m"),
        (10, "continuation --height 5 --noise 1 --regularisation 0.001", "not both"),
    ],
)
def test_bad_input_gets_one_line(topograv_cli, save, value, line, message):
    save("g.nc", value)
    status, _, err = topograv_cli(f"{line} --gravity g.nc --out out.csv")
    assert (status, err.count("\n")) == (2, 1)
    assert message in err
