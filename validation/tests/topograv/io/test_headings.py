"""Tables whose headings, rows or cells could be taken for something else."""

import io
import lzma
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from topograv import InputError, TopogravWarning
from topograv.io import read_points, read_table, write

PLACE = {"lon": -104.52, "lat": -36.62, "height": 1700}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "points.csv").write_text(content, encoding="utf-8")
        return read_table(tmp_path / "points.csv", **options).columns

    return read


def first(columns):
    return {name: columns[name][0] for name in PLACE}


@pytest.mark.parametrize(
    "content",
    [
        "lat_deg,lat_min,lon_deg,lon_min,elev_m\n-36,37.2,-104,31.2,1700",
        "lat_d,lat_m,lat_s,lon_d,lon_m,lon_s,H\n-36,37,12,-104,31,12,1700",
        "LatDeg,LatMin,LatSec,NS,LongDeg,LongMin,LongSec,EW,H\n36,37,12,S,104,31,12,W,1700",
        "Latitude (deg),Latitude (min),Longitude (deg),Longitude (min),H\n-36,37.2,-104,31.2,1700",
        "lat,min,sec,,lon,min,sec,,H\n36,37,12,S,104,31,12,W,1700",
        "Latitude,Longitude,lat_deg,lat_min,lon_deg,lon_min,H\n-36.62,-104.52,36,1,104,1,1700",
        "lat,lon,lat_min,lat_max,lon_min,lon_max,H\n-36.62,-104.52,-37,-36,-105,-104,1700",
        "Latitude (DMS),Longitude (DMS),height\n-36.3712,-104.3112,1700",
        "lat (dd.mmss),lon (ddd.mmss),height\n-36.3712,-104.3112,1700",
        "lat_ddmmss,lon_dddmmss,height\n363712S,1043112W,1700",
        "lat (ddmm.mm),N/S,lon (dddmm.mm),E/W,height\n3637.2,S,10431.2,W,1700",
        "lat (dms),lon (dms),height\n36°37'12\"S,-104 31 12,1700",
        "lat_dms,lon_dms,lat_dd,lon_dd,height\n1,2,-36.62,-104.52,1700",
        "Latitude (deg S),Longitude (deg W),height\n36.62,104.52,1700",
        "Latitude (deg S) Longitude (deg W) height\n36.62 104.52 1700",
        "Latitude (S),Longitude (°W),height\n36.62,104.52,1700",
        "lat [degS],lon [degrees_west],height\n36.62,104.52,1700",
        "lat_S,lon_W,height\n36.62,104.52,1700",
        "South latitude,West longitude,height\n36.62,104.52,1700",
        "lat,lon,height\n°S,°W,m\n36.62,104.52,1700",
        "lat,lat_hem,lon,lon_hem,height\n36.62,south,104.52,west,1700",
        "lat,lon,height,hemisphere\n36.62,104.52,1700,SW",
        "lat,NS,lon,EW,height\n-36.62,S,-104.52,W,1700",
        "lon,lat,z,dem\n-104.52,-36.62,1700,900",
        "lon,lat,topo,altitude\n-104.52,-36.62,900,1700",
        "lon,lat,dem\n-104.52,-36.62,1700",
        "lon,lat,elev,elev_error,instrument_height\n-104.52,-36.62,1700,2,0.3",
        "X,Y,Z,Longitude,Latitude,H\n-1e6,-5e6,-3e6,-104.52,-36.62,1700",
        "number long(deg/decimal) lat height(m)\n1 -104.52 -36.62 1700",
        "/ title\n/ LONG LAT HEIGHT FAA\n/==== === ====== ===\n/\nLine 10\n-104.52 -36.62 1700 *",
    ],
)
def test_other_ways_to_write_one_place(read, content):
    assert first(read(content)) == pytest.approx(PLACE, abs=1e-12)


def test_the_sign_of_zero_degrees_is_kept(read):
    table = read("lat_deg,lat_min,lon_deg,lon_min,h\n-0,30,0,-15,1\n0,30,0,15,1\n")
    assert (table["lat"].tolist(), table["lon"].tolist()) == ([-0.5, 0.5], [-0.25, 0.25])


def test_a_result_is_read_again_as_the_same_places(read, tmp_path):
    read("lat_deg,lat_min,NS,lon_deg,lon_min,EW,H\n36,37.2,S,104,31.2,W,1700\n")
    write(read_table(tmp_path / "points.csv"), tmp_path / "out.csv")
    assert first(read_table(tmp_path / "out.csv").columns) == pytest.approx(PLACE)


@pytest.mark.parametrize(
    ("content", "cause", "columns"),
    [
        ("lon,lat,gps_height,dem\n-104.52,-36.62,1700,9", "could be the", "height=gps_height"),
        ("lon,lat,GPSZ,DEM\n-104.52,-36.62,1700,9", "could be the", "height=GPSZ"),
        ("lon,lat,elevation,z\n-104.52,-36.62,9,1700", "could be the", "height=z"),
        ("lon,lat,elev,Flight alt\n-104.52,-36.62,9,1700", "could be the", "height=Flight alt"),
        ("lon,lat,h_ell,dem\n-104.52,-36.62,1700,9", "above the ellipsoid", "height=h_ell"),
        ("Lon,Long,lat,h\n-104.52,7,-36.62,1700", "could be the", "lon=Lon"),
        ("B,L,h\n-363712,-1043112,1700", "known as the lon", "lat=B (dms),lon=L (dms)"),
        ("lat,lon,h\n-363712,-1043112,1700", "ddmmss", "lon=lon (ddmmss),lat=lat (ddmmss)"),
        ("lat (dms),lon,h\n-36.62,-104.52,1700", "60 or more", "lat=lat (dms) (deg)"),
    ],
)
def test_a_doubt_is_a_question_that_the_option_answers(read, content, cause, columns):
    with pytest.raises(InputError, match=cause):
        read(content)
    assert first(read(content, columns=columns)) == pytest.approx(PLACE)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("lat_deg,lat_min,lon,h\n36,72,1,1\n", "line 2 needs whole degrees"),
        ("lat,NS,lon,h\n36,S,1,1\n37,,1,1\n", "line 3 does not say N or S"),
        ("lat,NS,lon,dir,h\n36,S,1,O,1\n", "line 2 does not say E or W"),
        ("lon,lat,h\n1,2,-9999\n", "line 2 .*void"),
        ("lon,lat,h\n1,2,300\n1,3,-999\n", "line 3 .*void"),
        ("lon,lat,h (ft)\n1,2,300\n1,3,9999.99\n", "line 3 .*void"),
        ('{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        ("[" * 100_000 + "]" * 100_000, "JSON"),
        ('<?xml version="1.0"?><kml/>', "KML"),
        ("%PDF-1.7\n", "PDF"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_wrong_or_foreign_is_named(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_unmarked_packed_angles_and_a_second_sign_draw_a_warning(read):
    rows = "".join(f"-104.31{s:02},36.37{59 - s:02},5\n" for s in range(30))
    with pytest.warns(TopogravWarning, match="look like DD.MMSS"):
        read("lon,lat,h\n" + rows)
    with pytest.warns(TopogravWarning, match="negative under the heading W"):
        assert read("lon (W),lat,h\n-104,1,1\n")["lon"] == [-104]


def test_a_projection_takes_the_eastings_of_a_table_with_both_pairs(read):
    content = "Easting,Northing,Elevation,Longitude,Latitude\n500000,0,5,7,8\n"
    assert read(content)["lon"] == [7]
    assert read(content, crs="EPSG:32631")["lon"] == pytest.approx([3])


@pytest.mark.parametrize(
    "ending",
    [
        "Total,3,5,70",
        ",3,5,70",
        "TOTAL:,,,70",
        ",Sum,,70",
        "Total,70",
        "Average,1.5,2.5,35\nMax,2,3,40",
    ],
)
def test_a_row_of_totals_is_no_station(read, ending):
    with pytest.warns(TopogravWarning, match="line 4.* skipped as a total"):
        table = read(f"name,lon,lat,h\nMax,1,2,30\nTotal Creek,2,3,40\n{ending}\n")
    assert table["height"].tolist() == [30, 40]


def test_a_decimal_comma_becomes_a_point_in_every_column_of_numbers(read):
    content = "id;lon;lat;h;gravity;err;note\n1,2;1,5;2,5;30;979.123,45;0,125;a, b\n"
    table = read(content)
    texts = [table[name][0] for name in ("id", "gravity", "err", "note")]
    assert texts == ["1,2", "979123.45", "0.125", "a, b"]
    assert read(content, required=["gravity"])["gravity"] == [979123.45]
    assert read("lon,lat,g_obs (m/s²)\n1,2,9.8\n", required=["gravity"])[
        "gravity"
    ] == pytest.approx([98e4])


def test_a_name_is_never_written_as_a_formula(tmp_path):
    names = ["=1+1", "@A", "+B", "-C", "-12.5", "'x"]
    frame = pd.DataFrame({"=id": names, "lon": 1.0, "lat": 2.0, "height": -3.0})
    write(frame, tmp_path / "out.csv")
    cells = [line.split(",")[0] for line in (tmp_path / "out.csv").read_text().splitlines()]
    assert cells == ["'=id", "'=1+1", "'@A", "'+B", "'-C", "-12.5", "'x"]
    assert read_points(tmp_path / "out.csv").iloc[:, 0].tolist() == names


def test_geosoft_lines_become_a_column(read):
    table = read("/ X Y Z FAA\nLine 10\n1 2 3 5.1\n1 3 3 *\nTie 90\n/ again\n2 2 3 4.9\n")
    assert table["line"].tolist() == ["10", "10", "90"]
    assert table["FAA"].tolist() == ["5.1", "", "4.9"]
    with pytest.raises(InputError, match="line 3 has no height"):
        read("/ X Y Z\nLine 10\n1 2 *\n")


def test_a_workbook_gives_the_sheet_with_coordinates(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Notes", 1, 2, 3])
    rows = [[None, "Survey"], [], [None, "Name", "Lat", "Lon", "Elev (m)"]]
    sheet = book.create_sheet("2019")
    for row in [*rows, [None, "007", -36.62, -104.52, 1700], [None, 12, 0.1 + 0.2, 2, 3]]:
        sheet.append(row)
    book.save(path := tmp_path / "survey.xlsx")
    table = read_table(path).columns
    assert (first(table), table["Name"].tolist()) == (PLACE, ["007", "12"])
    book.copy_worksheet(sheet).append([None, "B", 95, 1, 1])
    book.save(path)
    with pytest.raises(InputError, match='sheet="2019"'):
        read_table(path)
    with pytest.raises(InputError, match="line 6 has a latitude of 95"):
        read_table(path, sheet="2019 Copy")


def test_points_are_piped_in_and_out_and_the_columns_are_told(topograv_cli, monkeypatch):
    content = lzma.compress(b"name,Long,Lat,z,dem\nA,86.9,28,9000,8000\n")
    Path("p.xz").write_bytes(content)
    line = "effect --dem himalaya --cap 0.02 --fields gravity"
    assert topograv_cli(f"{line} --points p.xz --out out.csv").status == 0
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    run = topograv_cli(f"{line} --points - --out -")
    assert run.out == Path("out.csv").read_text()
    assert "height from 'z'; not 'dem'" in run.err
    assert len(list(Path().iterdir())) == 3


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("n,lat,lon,h,H,x", ""),
        ("id,lat,lon,h (m),H (m),N", ""),
        ("i,lat,lon,frame_geodetic_ht,datum_orthometric_ht,x", ""),
        ("i,lat,lon,a,b,x", "--points-columns h=a,H=b"),
        ("i,lat,lon,a,b,x", "--points-columns id,lat,lon,h,H"),
        ("i,lat,lon,h,H,N", "--points-columns geoid=N"),
    ],
)
def test_gnss_takes_the_two_heights_before_a_column_n(topograv_cli, header, flags):
    Path("n.gri").write_text("0 3 0 3 1 1\n" + "40 " * 16)
    rows = "".join(f"{n},1,{n / 2},{140.25 + n},{100 + n},40.5\n" for n in range(1, 5))
    Path("p.csv").write_text(f"{header}\n{rows}")
    run = topograv_cli(f"gnss --geoid n.gri --points p.csv --out - {flags}")
    expected = 0.5 if "geoid=" in flags else 0.25
    np.testing.assert_allclose(pd.read_csv(io.StringIO(run.out)).difference, expected)
    assert "bias = " in run.err


def test_the_sides_of_a_body_are_not_taken_for_a_place(read):
    sides = ["west", "east", "south", "north"]
    expected = dict(zip(sides, ([1], [2], [3], [4]), strict=True))
    assert read("west,east,south,north\n1,2,3,4\n", required=sides) == expected
    assert read("# a model\n1 2 3 4\n", required=sides, columns=sides) == expected
