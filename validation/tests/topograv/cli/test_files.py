"""The flags that go with files, as a user meets them."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

CELLS = [(10, 45, 900), (11, 45, 1200), (10, 46, 1500), (11, 46, 1200)]
FILES = {"--points": "points.csv", "--out": "out.csv"}
EFFECT = "effect --dem dem.csv --points points.csv --out out.csv"


def table(header, rows):
    return header + "".join(",".join(map(str, row)) + "\n" for row in rows)


DEM = table("lon,lat,height\n", CELLS)
POINTS = "id,lon,lat,height\n007,10.2,45.1,2000\n"


@pytest.fixture
def effect(topograv_cli):
    def effect(flags="", dem=DEM, points=POINTS):
        Path("dem.csv").write_text(dem)
        Path("points.csv").write_text(points)
        usual = [f"{flag} {name}" for flag, name in FILES.items() if flag not in flags.split()]
        return topograv_cli(f"effect --dem dem.csv {' '.join(usual)} {flags}")

    return effect


def potential():
    return pd.read_csv("out.csv").v.item()


@pytest.mark.parametrize(
    "files",
    [
        {"dem": table("", CELLS)},
        {"dem": DEM.replace("11,46,1200", "11,46,-32768")},
        {"dem": table("lon,lat,height (rods)\n", CELLS)},
        {"dem": table("lon,lat,bed,ice\n", [(*cell, 0) for cell in CELLS])},
        {"points": "10.2,45.1,2000\n"},
        {"points": "lon,lat,h,H\n10.2,45.1,2000,1950\n"},
    ],
)
def test_a_refusal_is_one_line_whose_flag_settles_it(effect, files):
    assert effect().status == 0
    clean = potential()
    refused = effect(**files)
    assert (refused.status, refused.err.count("\n")) == (2, 1)
    flag = re.search(r"--(dem|points)-\w+ [^\s;]+(?<!,)", refused.err)[0]
    assert effect(flag.replace("nearest", "1200"), **files) == (0, "", "")
    assert potential() == clean


def test_names_pass_through_and_the_command_is_recorded(effect):
    effect("--plot map.png")
    assert Path("out.csv").read_text().startswith("id,lon,lat,height,v,gravity\n007,10.2,45.1,")
    assert EFFECT in json.loads(Path("out.csv.json").read_text())["settings"]["history"]
    assert Path("map.png").read_bytes().startswith(b"\x89PNG")


def test_a_density_grid_has_its_own_flags(effect):
    effect("--density 1335")
    half = potential()
    Path("rho.xyz").write_text(table("", [(lat, lon, 2.67) for lon, lat, _ in CELLS]))
    assert "--density-columns" in effect("--density rho.xyz").err
    assert (
        effect("--density rho.xyz --density-columns lat,lon,rho --density-units g/cm3").status == 0
    )
    assert potential() == pytest.approx(2 * half, abs=3e-4)


def test_a_cap_reads_a_window_and_changes_nothing_by_it(topograv_cli):
    Path("points.csv").write_text("lon,lat,height\n179.9,-17,3000\n")
    line = "effect --dem etopo5 --points points.csv --cap 1 --out out.csv"
    assert topograv_cli(line) == (0, "", "")
    west, east, *_ = json.loads(Path("out.csv.json").read_text())["settings"]["dem_extent"].split(
        "/"
    )
    assert 2 < float(east) - float(west) < 3
    automatic = potential()
    assert topograv_cli(f"{line} --dem-window 170/-170/-25/-10").status == 0
    assert potential() == pytest.approx(automatic, abs=2e-4)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--out points.csv", "is an input"),
        ("--out ./dem.csv", "is an input"),
        ("--out out.tif", "only grids"),
        ("--out nowhere/out.csv", "does not exist"),
        ("--plot map.doc", "cannot draw"),
        ("--points absent.csv", "absent.csv: there is no such file"),
        ("--dem-window 0/1/0/1", "outside the grid"),
        ("--dem-window 1/2/3", "W/E/S/N"),
        ("--dem-voids linear", "nearest"),
        ("--land-variable z", "goes with --land"),
        ("--ellipsoidal dem.csv", "no geoid height"),
    ],
)
def test_a_bad_flag_is_refused_and_nothing_is_written(effect, flags, cause):
    refused = effect(flags)
    assert (refused.status, refused.err.count("\n")) == (2, 1)
    assert cause in refused.err
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "dem.csv": DEM,
        "points.csv": POINTS,
    }


def test_files_are_read_and_written_without_the_slow_imports(effect):
    effect()
    script = """
import sys
from topograv.io import dataset_path, read_raster, read_table, write
read_raster("dem.csv"), read_raster(dataset_path("rockies"))
for name in ("out.csv", "out.nc"):
    write(read_table("points.csv"), name)
print(*{"pandas", "xarray", "scipy", "matplotlib", "rasterio", "pyshtools"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "\n"
