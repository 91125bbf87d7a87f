"""What was measured apart from the run: other programs on the same cases, and speed."""

from gravcheck.report.pages import Report
from gravcheck.report.rendering import Page, Part
from gravcheck.results.records import Supplement
from gravcheck.scoring.outcome import Maps, Plot, Table

_PAGES = {
    "leaderboard": ("peers.html", "Other programs on the same cases", "Peers"),
    "benchmarks": ("speed.html", "Speed and memory", "Speed"),
}
_GOALS = ("Target", "Verdict")  # columns of the benchmarks of 0.1.0


def pages(report: Report) -> list[Page]:
    """``peers.html`` and ``speed.html``, each if its file is found."""
    found = []
    for name, (url, title, menu) in _PAGES.items():
        if path := report.supplement(f"{name}.json"):
            about = Supplement.read(path)
            exhibits = map(_measured, about.exhibits) if name == "benchmarks" else about.exhibits
            shown = [report.add(exhibit, name) for exhibit in exhibits]
            found.append(Page(url, title, menu, [Part(text=_origin(about), shown=shown)]))
    return found


def _origin(about: Supplement) -> str:
    machine = about.hardware
    if isinstance(machine, dict):
        cores = f"{machine['cores']} cores of " if "cores" in machine else ""
        machine = f"{cores}{machine['processor']}" if "processor" in machine else ""
    version = about.versions.get("topograv")
    return (
        "Measured apart from this run"
        + (f", with topograv {version}" if version else "")
        + (f", on {machine}." if machine else ".")
    )


def _measured(exhibit: Table | Plot | Maps) -> Table | Plot | Maps:
    """A table without the goals that its figures were held to."""
    if not (isinstance(exhibit, Table) and set(_GOALS) <= set(exhibit.columns)):
        return exhibit
    kept = [index for index, name in enumerate(exhibit.columns) if name not in _GOALS]
    changes = {
        "title": exhibit.title.removesuffix(" targets"),
        "columns": [exhibit.columns[index] for index in kept],
        "rows": [
            [row[i] for i in kept] for row in exhibit.rows if "further aim" not in str(row[0])
        ],
    }
    return exhibit.model_copy(update=changes)
