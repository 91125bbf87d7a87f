import csv
import html
import json
import re
import shutil
import subprocess
from urllib.parse import unquote, urlparse
from xml.etree import ElementTree

import numpy as np
import pytest

from gravcheck.report import write_report
from gravcheck.report.maps import colour_range
from gravcheck.report.numbers import cells, number
from gravcheck.report.releases import release_exhibits
from gravcheck.results import summaries
from gravcheck.results.records import CaseResult, Family, Results, Source, Supplement
from gravcheck.scoring.outcome import Check, Discrepancy, Maps, Panel, Plot, Series, Table

# Markup of every format that the report writes, and the symbols of the field.
TEXT = r"=1+1 <b id=x>bold</b> & ]]> $x^{ 5% #_ \relax{ [a](b) | δV′ 10⁻⁷ m²/s² Vaníček 山" + "\x07"
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)

# Loads each page in a frame of a phone's and of a desktop's width, and reports what it finds.
PROBE = """<body><script>
const found = [];
for (const page of PAGES) for (const width of [360, 1200]) {
  const frame = Object.assign(document.createElement("iframe"), {src: page, width, height: 700});
  frame.onload = () => {
    const inner = frame.contentDocument;
    inner.querySelectorAll("details").forEach(part => part.open = true);
    const size = node => parseFloat(frame.contentWindow.getComputedStyle(node).fontSize);
    found.push({
      page, overflow: inner.documentElement.scrollWidth - inner.documentElement.clientWidth,
      images: [...inner.images].map(image => image.naturalWidth),
      links: [...inner.querySelectorAll("a")].map(link => link.href),
      ids: [...inner.querySelectorAll("[id]")].map(node => node.id),
      smallest: Math.min(...[...inner.querySelectorAll("p, td, figcaption")].map(size)),
    });
    document.getElementById("found").textContent = JSON.stringify(found);
  };
  document.body.append(frame);
}
</script><pre id="found"></pre></body>"""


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
    speed = Table(name="speed", title="Against the peers", columns=["s"], rows=[[1]], timed=True)
    (folder / "benchmarks.json").write_text(Supplement(exhibits=[speed]).model_dump_json())
    sample_results().write(folder / "results.json")
    assert write_report(Results.read(folder), folder) == []
    return folder


def test_the_front_page_labels_cross_checks_and_ends_with_the_cheapest_methods(report):
    page = (report / "index.html").read_text()
    assert "1 of 2 checks in 2 cases" in page
    assert "cross-checks only: 1" in page
    assert "</a>: twice the target." in page
    assert "Against the peers" in page
    assert re.findall(r'<h2 id="(.*?)"', page)[-1] == "cheapest"
    assert not re.search(r'src="(?!data:)|href="http|<script', page)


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


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_tables_and_the_bibliography_compile(report, tmp_path):
    folder = shutil.copytree(report, tmp_path / "latex")
    latex = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "tables"]
    for command in (latex, ["bibtex", "tables"], latex):
        ended = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
        assert ended.returncode == 0, ended.stdout[-1500:]
    assert "Martinec" in (folder / "tables.bbl").read_text()


@pytest.mark.skipif(CHROMIUM is None, reason="neither Chromium nor Chrome is installed")
def test_in_a_browser_nothing_is_broken_and_nothing_overflows_a_phone(report, tmp_path):
    pages = [path.as_uri() for path in report.rglob("*.html")]
    (tmp_path / "probe.html").write_text(PROBE.replace("PAGES", json.dumps(pages)))
    options = ["--headless", "--no-sandbox", "--disable-gpu", "--allow-file-access-from-files"]
    options += ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    options += [f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    command = [CHROMIUM, *options, (tmp_path / "probe.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True).stdout
    found = json.loads(html.unescape(re.search(r'<pre id="found">(.*?)</pre>', dom, re.S)[1]))
    assert len(found) == 2 * len(pages)
    assert any(seen["images"] for seen in found)
    ids = {seen["page"]: seen["ids"] for seen in found}
    for seen in found:
        assert seen["overflow"] <= 0, seen["page"]
        assert seen["smallest"] >= 12, seen["page"]
        assert all(seen["images"]), seen["page"]
        for link in map(urlparse, seen["links"]):
            assert (report / unquote(link.path)).is_file(), link
            assert not link.fragment or link.fragment in ids[f"file://{link.path}"], link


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


def test_releases_come_from_the_results_of_asv(tmp_path):
    (tmp_path / "laptop").mkdir()
    for commit, date, seconds, error in (
        ("b" * 40, 2e12, [1, 4], 1e-6),
        ("a" * 40, 1e12, [2, 8], 1e-5),
    ):
        results = {
            "sums.time_sum": [seconds, [["1", "2"]]],
            "sums.track_error": [[error], []],
            "sums.time_failed": [None],
        }
        data = {"version": 2, "commit_hash": commit, "date": date, "results": results}
        data["result_columns"] = ["result", "params", "version"]
        (tmp_path / "laptop" / f"{commit[:8]}.json").write_text(json.dumps(data))
    speed, accuracy, table = release_exhibits(tmp_path)
    assert speed.series[0].y == pytest.approx([1, 0.5])
    assert accuracy.series[0].y == pytest.approx([1, 0.1])
    assert table.rows[1] == ["sums.time_sum(2)", "s", 8, 4]
    assert release_exhibits(tmp_path / "none") == []
