"""Opening a report as its readers do: in a browser, and in LaTeX."""

import html
import json
import os
import re
import shutil
import subprocess
from urllib.parse import unquote, urlparse

import pytest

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
      width, height: inner.documentElement.scrollHeight,
      clipped: [...inner.querySelectorAll(".scroll")].map(box => box.scrollWidth - box.clientWidth),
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


@pytest.fixture
def browse(tmp_path):
    """Check every page of a folder, and give the pages' heights on a desktop."""
    if CHROMIUM is None:
        pytest.skip("neither Chromium nor Chrome is installed")

    def check(folder):
        pages = {path.as_uri(): path.name for path in folder.rglob("*.html")}
        (tmp_path / "probe.html").write_text(PROBE.replace("PAGES", json.dumps(list(pages))))
        options = ["--headless", "--disable-gpu", "--allow-file-access-from-files", "--dump-dom"]
        options += ["--disable-quic", "--no-first-run", "--disable-background-networking"]
        options += ["--disable-component-update", "--disable-sync"]
        options += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path / 'user'}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            options.append("--no-sandbox")
        command = [CHROMIUM, *options, (tmp_path / "probe.html").as_uri()]
        dom = subprocess.check_output(command, text=True, timeout=300, stderr=subprocess.DEVNULL)
        found = json.loads(html.unescape(re.search(r'<pre id="found">(.*?)</pre>', dom, re.S)[1]))
        assert len(found) == 2 * len(pages)
        assert any(seen["images"] for seen in found)
        ids = {seen["page"]: seen["ids"] for seen in found}
        for seen in found:
            assert seen["overflow"] <= 0, seen["page"]
            assert seen["width"] < 1000 or not any(seen["clipped"]), seen["page"]
            assert seen["smallest"] >= 12, seen["page"]
            assert all(seen["images"]), seen["page"]
            for link in map(urlparse, seen["links"]):
                assert (folder / unquote(link.path)).is_file(), link
                assert not link.fragment or link.fragment in ids[f"file://{link.path}"], link
        return {pages[seen["page"]]: seen["height"] for seen in found if seen["width"] > 1000}

    return check


@pytest.fixture
def typeset(tmp_path):
    """Compile a folder's tables and figures, none wider than the page. Give the bibliography."""
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")

    def check(folder):
        folder = shutil.copytree(folder, tmp_path / "latex")
        latex = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        tables = [*latex, "tables"]
        for command in (tables, ["bibtex", "tables"], tables, [*latex, "figures"]):
            ended = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
            assert ended.returncode == 0, ended.stdout[-1500:]
            assert "Overfull \\hbox" not in ended.stdout, ended.stdout[-1500:]
        return (folder / "tables.bbl").read_text()

    return check
