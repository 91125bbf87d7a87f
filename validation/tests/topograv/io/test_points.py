import csv
import io
import os
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from topograv import InputError, TopogravWarning
from topograv.io import read_points, read_table


@pytest.fixture
def read(tmp_path):
    def read(content, as_bytes="utf-8", **options):
        (tmp_path / "points.txt").write_bytes(content.encode(as_bytes))
        table = read_table(tmp_path / "points.txt", **options)
        return {name: values.tolist() for name, values in table.columns.items()}

    return read


HEADINGS = {
    "lon": ["lon", "LON", "Longitude", "long", "lon_deg", "Longitude (°E)", "x"],
    "lat": ["lat", "Lat", "LATITUDE", "latitude [deg]", "y"],
    "height": ["height", "H", "Elevation (m)", "alt", "z", "height_m"],
    "name": ["name"],
}
NAMES = st.sampled_from(["007", "1e5", "NA", "A 1", "a,b", "x;y", "Zürich", "12.50", "true"])
# A row of nines marks a void, and is refused.
HEIGHTS = st.floats(-11e3, 5e5).filter(lambda height: int(abs(height)) not in (999, 9999))
STATIONS = st.tuples(st.floats(-180, 360), st.floats(-90, 90), HEIGHTS, NAMES)


@given(
    stations=st.lists(STATIONS, min_size=1, max_size=5),
    headings=st.fixed_dictionaries({k: st.sampled_from(v) for k, v in HEADINGS.items()}),
    order=st.permutations(list(HEADINGS)),
    style=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|.", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(
        ["", "Survey of 2019, part 2\n\n", "# 1 2 3\n% lon and lat\n", "sep=;\n"]
    ),
    between=st.sampled_from(["", "\n", "# moved\n", "   \n"]),
)
def test_an_ordinary_table_reads_like_a_clean_one(
    tmp_path_factory, stations, headings, order, style, encoding, newline, title, between
):
    clean = dict(zip(HEADINGS, map(list, zip(*stations, strict=True)), strict=True))
    stream = io.StringIO(title, newline="")
    stream.seek(0, io.SEEK_END)
    writer = csv.writer(stream, delimiter=style[0], lineterminator="\n" + between)
    writer.writerow(headings[key] for key in order)
    for row in zip(*(clean[key] for key in order), strict=True):
        writer.writerow(x if isinstance(x, str) else repr(x).replace(".", style[1]) for x in row)
    path = tmp_path_factory.getbasetemp() / "points.csv"
    path.write_bytes(stream.getvalue().replace("\n", newline).encode(encoding))
    table = read_table(path, encoding="cp1252" if encoding == "cp1252" else None)
    assert list(table.columns) == order
    assert {name: values.tolist() for name, values in table.columns.items()} == clean


@given(st.text('0123456789.,;-e \t\n"#lonathigH', max_size=60), st.booleans())
@pytest.mark.filterwarnings("ignore::topograv.TopogravWarning")
def test_any_text_is_read_or_refused_in_one_line(tmp_path_factory, body, with_header):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("lon,lat,height\n" * with_header + body)
    try:
        outcome = np.isfinite(read_table(path).points.height).all()
    except InputError as error:
        outcome = "\n" not in str(error)
    assert outcome


ONE = {"lon": [-106.5], "lat": [27.25], "height": [1234.5]}


@pytest.mark.parametrize(
    "content",
    [
        "# lon lat height\n-106.5 27.25 1234.5\n",
        "lon (deg)  lat (deg)  height (m)\n-106.5  27.25  1234.5 # summit\n",
        "lon,lat,height\ndeg,deg,km\n-106.5,27.25,1.2345\n",
        "lon,lat,height,\n-106.5,27.25,1234.5,\n,,,\n",
        "lon\t\tlat\theight\n-106.5\t27.25\t\t1234.5\n",
        "lon;lat;height\n−106,5;27,25;1.234,5\n",
        "lon;lat;height\n-106,5;27,25;1 234,5\n",
        'lon,lat,height\n-106.5,27.25,"1,234.5"\n',
        "lon,lat,height\n106.5W,27.25° N,1.2345D+03\n",
        "lon;lat;height\nW 106°30';27:15:00;1234.5\n",
        "-106.5 27.25 1234.5\n",
        "My stations\n27.25,-106.5,1234.5\n",
    ],
)
def test_other_spellings_of_one_point(read, content):
    assert read(content) == ONE


def test_gravsoft_lists(read):
    assert read(" 0966  27.25 -106.5 1234.5  39.40\n") == ONE | {
        "id": ["0966"],
        "column5": ["39.40"],
    }
    with pytest.warns(TopogravWarning, match="GRAVSOFT"):
        assert read("1 45.5 2.5 300\n")["lat"] == [45.5]
    named = read("1 45.5 2.5 300 7.5\n", columns="id,lon,lat,H,g", required=["height", "g"])
    assert named == {"id": ["1"], "lon": [45.5], "lat": [2.5], "height": [300], "g": [7.5]}


def test_the_plainest_name_wins_and_the_rest_pass_through(read):
    table = read("x,y,z,Lon,lat,Height\n01,02,03,-106.5,27.25,1234.5\n")
    assert table == ONE | {"x": ["01"], "y": ["02"], "z": ["03"]}


def test_headings_that_are_not_known_can_be_assigned(read):
    content = "Breite;Länge;Höhe\n27,25;-106,5;1234,5\n"
    assert read(content, columns="lat,lon,height") == ONE
    assert read(content, columns="lon=Länge,lat=Breite,height=Höhe") == ONE
    assert read("lon lat h H\n-106.5 27.25 1 1234.5\n", columns="height=H") == ONE | {"h": ["1"]}


def test_feet(read):
    assert read("lon,lat,elev_ft\n1,2,1000\n")["height"] == [304.8]
    assert read("lon,lat,elev_ft\n1,2,1000\n", columns="lat,lon,height")["height"] == [304.8]
    assert read("lon,lat,height\n1,2,1000\n", units="ft")["height"] == [304.8]


def test_a_code_page_is_never_guessed_silently(read):
    content = "name,lon,lat,height\nŘíp,14.3,50.4,461\n"
    with pytest.warns(TopogravWarning, match="cp1252.*encoding="):
        read(content, "cp1250")
    assert read(content, "cp1250", encoding="cp1250")["name"] == ["Říp"]


def test_a_station_named_like_a_comment_is_not_lost_silently(read):
    with pytest.warns(TopogravWarning, match="line 2 was skipped"):
        read("name,lon,lat,height\n#1,1,2,3\nB,4,5,6\n")
    assert read('name,lon,lat,height\n"#1",1,2,3\n')["name"] == ["#1"]


def test_projected_points_are_converted(read):
    pytest.importorskip("rasterio")
    table = read("easting,northing,H\n500000,0,5\n", crs="EPSG:32631")
    assert (*table["lon"], *table["lat"]) == pytest.approx((3, 0), abs=1e-9)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("45.1 2.5 300\n", "latitude from the longitude.*columns="),
        ("45.1 2.5 300 7\n", "latitude from the longitude.*columns="),
        ("A,45.1,2.5,300\n", "no header.*columns="),
        ("17 -106.5 27.25 300\n", "no header.*columns="),
        ("lon,lat\n1,2\n", "height=NAME"),
        ("lon,lat,h,H\n1,2,3,4\n", "both 'h' and 'H'"),
        ("lon,lat,lat,height\n1,2,3,4\n", "two columns"),
        ("lon,lat,h_ell\n1,2,3\n", "above the ellipsoid.*ellipsoidal="),
        ("x,y,z\n500000,4100000,3\n", "not degrees.*crs="),
        ("lon (km),lat (km),height\n106,30,3\n", "coordinates are in km"),
        ("lon,lat,height\n1,2,3\n\n1,95,3\n", "line 4 has a latitude of 95"),
        ("lon,lat,height\n1,2,\n", "line 2 has no height"),
        ("lon,lat,height\n1,2,-32768\n", "void"),
        ("lon,lat,height\n1,2\n3,4,5\n", "line 2 has 2 cells"),
        ("lon,lat,height\n1,5,2,5,3,5\n3,4,5\n", "line 2 has 6 cells"),
        ("lon,lat,height\na,b,c\n3,4,5\n", "line 2"),
        ("lon,lat,height\n1,2,1_000\n", "not a number"),
        ("lon,lat,height\n1N,2,3\n", "not a number"),
        ("lon;lat;height\n1,5;2,5;8.848\n", "ambiguous"),
        ('lon,lat,height\n1.5,2.5,"1,234"\n', "ambiguous"),
        ("name lon lat height\nPikes Peak 1 2 3\n", "double quotes"),
        ("lon,lat,height\n", "no rows"),
        ('lon,lat,height,note\n1,2,3,"5 inch\n4,5,6,x\n', "line 2 opens a double quote"),
        ("lon,lat,height (furlong)\n1,2,3\n", "units="),
    ],
)
def test_what_cannot_be_known_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_a_pipe_is_read_like_a_file(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    content = "lon,lat,height\n1,2,3\n"
    threading.Thread(target=pipe.write_text, args=(content,), daemon=True).start()
    assert read_table(pipe).points.height.tolist() == [3]


def test_the_geoid_is_found_among_the_grids_of_a_file(read, tmp_path):
    cells = "".join(f"{lon},{lat},7,{lon + 30}\n" for lon in (0, 2) for lat in (0, 2))
    (tmp_path / "n.csv").write_text("lon,lat,zeta,geoid\n" + cells)
    table = read("lon,lat,h_ell\n0.5,1,100\n", ellipsoidal=tmp_path / "n.csv")
    assert table["height"] == pytest.approx([69.5])
    (tmp_path / "n.csv").write_text(cells)
    with pytest.raises(InputError, match="with a header"):
        read("lon,lat,h_ell\n0.5,1,100\n", ellipsoidal=tmp_path / "n.csv")


def test_a_dataframe_carries_the_units(tmp_path):
    (tmp_path / "p.csv").write_text("id,lon,lat,height\n007,1,2,3\n")
    frame = read_points(tmp_path / "p.csv")
    assert frame["id"].tolist() == ["007"]
    assert frame.attrs["units"]["height"] == "m"


def test_minutes_are_not_taken_for_an_exponent(read):
    assert read("lon,lat,height\n1,5d30m,0\n") == read("lon,lat,height\n1,55d-1,0\n")
    with pytest.raises(InputError, match="'5d01' may be degrees and minutes"):
        read("lon,lat,height\n1,5d01,0\n")


@pytest.mark.parametrize("failed", ["#VALUE!", "#DIV/0!", "#NAME?", "#N/A", "#WERT!", "#####"])
@pytest.mark.parametrize("line", [2, 3])
def test_a_spreadsheets_error_in_the_first_column_is_no_comment(read, failed, line):
    lines = ["lon,lat,height", "86.2,28.1,1234", "### 2019", "#NOTE! moved"]
    lines.insert(line - 1, f"{failed},28.2,5000")
    with pytest.raises(InputError, match=f"line {line}.* lon"):
        read("\n".join(lines))
