import csv
import html
import re
import shutil
from xml.etree import ElementTree

import numpy as np
import pytest

from gravcheck.report import write_report
from gravcheck.report.maps import colour_range
from gravcheck.report.numbers import cells, number
from gravcheck.report.tables import blocks
from gravcheck.report.wording import for_readers, label
from gravcheck.results import summaries
from gravcheck.results.baseline import compare
from gravcheck.results.records import CaseResult, Family, Results, Source, Supplement
from gravcheck.scoring.outcome import Check, Discrepancy, Maps, Panel, Plot, Series, Table

# Markup of every format that the report writes, and the symbols of the field.
TEXT = r"=1+1 <b id=x>bold</b> & ]]> $x^{ 5% #_ \relax{ [a](b) | δV′ 10⁻⁷ m²/s² Vaníček 山" + "\x07"


def sample_results():
    grid = {"lon": [179, -179, -177], "lat": [10, 11], "values": [[-1, 2, np.nan], [0, 3, 4]]}
    scattered = {"lon": [1, 2], "lat": [3, 4], "values": [5, 5], "scale": "sequential"}
    curve = Series(label=TEXT, x=[-5, 0, 1e5], y=[0, 1e-9, np.inf])
    wide = [[TEXT, *(row + 0.1234567891 * k for k in range(12))] for row in range(45)]
    exhibits = [
        Plot(
            name="curve",
            title=TEXT,
            x_label=TEXT,
            y_label=TEXT,
            x_log=True,
            y_log=True,
            series=[curve],
            headline=True,
        ),
        Maps(
            name="maps",
            title=TEXT,
            panels=[Panel(title=TEXT, unit=TEXT, **p) for p in (grid, scattered)],
        ),
        Table(name="wide", title=TEXT, columns=[TEXT, *"abcdefghijkl"], rows=wide),
        Table(
            name="cheapest-methods",
            title="Cheapest",
            caption=TEXT,
            columns=["a", "b"],
            rows=[[TEXT, -0.5], ["*", None]],
        ),
    ]
    about = dict.fromkeys(("title", "description", "tolerance_reason", "definition"), TEXT)
    misprint = Discrepancy(printed=2.0, evidence=TEXT)
    return Results(
        solver=TEXT,
        created="2031-01-01T00:00:00",
        families={"odd": Family(title=TEXT, text=TEXT)},
        cases=[
            CaseResult(
                id="odd/a b#c%",
                status="known-discrepancy",
                truth=Source(kind="cross-check", source=TEXT, cite=["martinec1994"]),
                checks=[Check.against(TEXT, 1.0, 1.0, 0.1, TEXT, misprint)],
                exhibits=exhibits,
                notes=[TEXT, "A miss: twice the target."],
                **about,
            ),
            CaseResult(id="odd/failed", status="fail", checks=[Check.against("v", np.nan, 1, 1)]),
            CaseResult(id="other/crashed", status="fail", cause="crashed", message=TEXT),
            CaseResult(id="other/skipped", status="skipped", message=TEXT),
        ],
    )


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    rows = [["one", "≥ 2", "missed"], ["the further aim", "≥ 9", "missed"]]
    speed = Table(
        name="speed", title="Against the peers", columns=["Job", "Target", "Verdict"], rows=rows
    )
    (folder / "benchmarks.json").write_text(Supplement(exhibits=[speed]).model_dump_json())
    sample_results().write(folder / "results.json")
    assert write_report(Results.read(folder), folder) == []
    return folder


def test_the_front_page_has_the_verdict_and_the_methods_and_the_rest_has_pages(report):
    page = (report / "index.html").read_text()
    assert "1 of the 2 checks was within tolerance, in 2 cases" in page
    assert "cross-checks only: 1" in page
    assert re.findall(r'<h2 id="(.*?)"', page) == ["failures", "budget", "cheapest"]
    assert not re.search(r'src="(?!data:)|href="http|<script', page)
    assert "</a>: twice the target." in (report / "literature.html").read_text()
    speed = (report / "speed.html").read_text()
    assert "Against the peers" in speed
    assert not re.search("Target|missed|further aim", speed)


def test_text_stays_text_in_html_svg_and_csv(report):
    for path in report.rglob("*.html"):
        assert "<b id" not in path.read_text()
    assert TEXT[:-1] in html.unescape((report / "index.html").read_text())
    for path in report.rglob("*.svg"):
        assert not ElementTree.parse(path).findall(".//{*}b")
    with next(report.rglob("cheapest-methods.csv")).open(encoding="utf-8") as stream:
        assert list(csv.reader(stream))[1] == [f"'{TEXT[:-1]}\ufffd", "-0.5"]


def test_text_stays_text_in_junit_and_markdown():
    suite = ElementTree.fromstring(summaries.junit(sample_results()))[0]
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == list("4111")
    assert TEXT[:-1] in suite.find(".//error").text
    (row,) = (x for x in summaries.markdown(sample_results()).splitlines() if "other/crashed" in x)
    assert len(re.findall(r"(?<!\\)\|", row)) == 4
    assert "<b" not in row
    assert "[a](b)" not in row


def test_figures_are_a_column_or_a_page_wide(report):
    for name, millimetres in (("curve", 84), ("maps", 174)):
        box = re.search(
            rb"MediaBox \[ 0 0 ([\d.]+)", next(report.rglob(f"{name}.pdf")).read_bytes()
        )
        assert float(box[1]) == pytest.approx(millimetres / 25.4 * 72, abs=0.5)


def test_a_diverging_scale_is_centred_on_zero_and_says_when_it_is_passed():
    assert colour_range(np.array([1.0, 5.0, np.nan]), "diverging") == (-5, 5, "neither")
    low, high, passed = colour_range(np.append(np.linspace(-1, 1, 2000), 90), "diverging")
    assert (low, passed) == (-high, "both")
    assert high < 1


def test_the_same_results_give_the_same_files_and_stale_ones_go(report, tmp_path):
    again = shutil.copytree(report, tmp_path / "again")
    write_report(Results.read(again), again)
    for path in filter(lambda path: path.is_file(), report.rglob("*")):
        assert path.read_bytes() == (again / path.relative_to(report)).read_bytes(), path
    (again / "pages" / "notes.txt").write_text("mine")
    write_report(Results(cases=sample_results().cases[3:]), again)
    assert sorted(path.name for path in (again / "pages").rglob("*.*")) == [
        "notes.txt",
        "skipped.html",
    ]


def test_the_tables_the_figures_and_the_bibliography_compile(report, typeset):
    bibliography = typeset(report)
    assert "Martinec" in bibliography
    assert re.search(r"topograv developers.*Software}, 2031", bibliography, re.S)


def test_in_a_browser_nothing_is_broken_and_nothing_overflows(report, browse):
    heights = browse(report)
    assert heights["index.html"] < 2 * 900


def test_a_users_own_terms_stand_beside_the_error_reached(tmp_path):
    check = Check(name="v_u", error=0.042, tolerance=0.1, unit="mGal", field="v_u")
    terms = {"tolerances": {"vector": 0.1}, "constants": {"G": 6.673e-11}}
    cases = [
        CaseResult(id="a/b", status="pass", checks=[check], exportable=True, job="rtm", **terms),
        CaseResult(id="a/c", status="not-reproduced", message="The DEM is lost."),
    ]
    write_report(Results(solver="mine", cases=cases), tmp_path)
    for name in ("index.html", "pages/a/b.html"):
        page = (tmp_path / name).read_text()
        assert all(text in page for text in ("vector = 0.1", "G = 6.673e-11", "0.042"))
    assert "The DEM is lost." in (tmp_path / "literature.html").read_text()


def test_a_case_that_lacks_an_extra_has_not_regressed(tmp_path):
    fine = {"status": "pass", "checks": [Check.against("v", 1, 1, 1)]}
    old = Results(cases=[CaseResult(id="a/peer", **fine), CaseResult(id="a/own", **fine)])
    absent = CaseResult(id="a/peer", status="skipped", message="needs pyharm")
    new = Results(cases=[absent, old.cases[1]])
    write_report(new, tmp_path, comparison=compare(old, new))
    assert "None of 1 case has got worse" in (tmp_path / "index.html").read_text()
    assert "The one check was within tolerance." in (tmp_path / "methods.txt").read_text()


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("v_u at 10 km (mGal)", "Upward attraction at 10 km (mGal)"),
        ("helmert2, site_far", "Helmert's second method, SITE far"),
        ("prism, on the ground", "Tilted prisms, on the ground"),
        ("prism-tesseroid:far=mass-line", "Prisms and tesseroids (far: mass lines)"),
        ("`--method gauss:order=3`", "--method gauss:order=3"),
        *((same, same) for same in ("rockies/helmert2", "mGal", "topograv", "airy.nc", "h_P")),
    ],
)
def test_names_are_spelled_out_for_a_reader(name, words):
    assert label(name) == words


def test_a_caption_explains_its_abbreviations_and_names_its_case(report):
    table = Table(name="t", title="Errors", columns=["pite (m)"], rows=[])
    assert for_readers(table).caption == "PITE: primary indirect topographic effect."
    assert "The case's truth: " in next(report.rglob("curve.tex")).read_text()


def test_a_wide_table_is_cut_into_blocks_that_repeat_its_first_column():
    names = [f"Column {n}" for n in range(21)]
    cut = blocks(Table(name="t", title="", columns=names, rows=[list(range(21))]))
    assert [block.rows for block in cut] == [
        [[str(n) for n in (0, *range(start, min(start + 7, 21)))]] for start in (1, 8, 15)
    ]


def test_numbers_keep_printed_digits_and_shorten_computed_ones():
    assert [number(x) for x in (1e-4, -0.012345, 45678.9, 1.234e-7, 0.0)] == [
        "10⁻⁴",
        "−0.0123",
        "45679",
        "1.23×10⁻⁷",
        "0",
    ]
    table = Table(
        name="t", title="", columns=["a", "b"], rows=[[4279.6501, 4279.65013579], ["x", np.pi]]
    )
    assert cells(table) == [["4279.6501", "4279.6501"], ["x", "3.142"]]
