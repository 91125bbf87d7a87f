"""The report's folder: every file that is written into it, and the exhibits among them."""

import base64
import contextlib
import struct
from dataclasses import dataclass, field
from pathlib import Path

from gravcheck.escaping import for_latex
from gravcheck.formats import write_text
from gravcheck.report.figures import FORMATS, Drawing, save
from gravcheck.report.tables import as_csv, as_latex
from gravcheck.report.wording import for_readers
from gravcheck.results.records import CaseResult
from gravcheck.running.workers import Lost, in_workers
from gravcheck.scoring.outcome import Maps, Plot, Table

_LIST = ".gravcheck-files"
_FEW = 4  # figures that are not worth starting processes for


@dataclass
class Shown:
    """An exhibit as the pages show it.

    Attributes:
        stem: Its files' path from the report's folder, without their ending.
        case: The case that it comes from, if any.
        fault: Why a figure could not be drawn.
    """

    exhibit: Table | Plot | Maps
    stem: str
    folder: Path
    case: CaseResult | None = None
    fault: str = ""

    @property
    def caption(self) -> str:
        """All that a reader needs who has nothing else: title, caption, the case and its truth."""
        sentences = [self.exhibit.title, self.exhibit.caption]
        if (case := self.case) and case.title and case.title not in " ".join(sentences):
            sentences.append(f"Test case: {case.title}")
        if case and case.truth:
            sentences.append(f"The case's truth: {' '.join(case.truth.source.split())}")
        return " ".join(f"{text.rstrip('.')}." for text in sentences if text)

    @property
    def endings(self) -> tuple[str, ...]:
        """The formats that it comes in."""
        if self.exhibit.type == "table":
            return "csv", "tex"
        return () if self.fault else (*FORMATS, "tex")

    def image(self) -> tuple[str, int, int]:
        """A figure as a data URL, with its width and height in pixels."""
        png = (self.folder / f"{self.stem}.png").read_bytes()
        width, height = struct.unpack(">II", png[16:24])
        return f"data:image/png;base64,{base64.b64encode(png).decode()}", width, height


@dataclass
class Folder:
    """Keeps a list of its files, so that a later report removes those, and only those."""

    path: Path
    shown: list[Shown] = field(default_factory=list)
    written: set[str] = field(default_factory=set)

    def write(self, name: str, text: str) -> None:
        """Write a text file."""
        write_text(self.path / name, text)
        self.written.add(name)

    def add(
        self,
        home: str,
        exhibit: Table | Plot | Maps,
        case: CaseResult | None = None,
        *,
        verbatim: bool = False,
    ) -> Shown:
        """Write a table's files, or note a figure for :meth:`draw`.

        Unless ``verbatim``, names are spelled out everywhere but in CSV, which programs read.
        """
        name = f"{home}/{exhibit.name}".lstrip("/")
        stem = f"{'tables' if isinstance(exhibit, Table) else 'figures'}/{name}"
        if earlier := next((item for item in self.shown if item.stem == stem), None):
            return earlier
        shown = Shown(exhibit if verbatim else for_readers(exhibit), stem, self.path, case)
        self.shown.append(shown)
        if isinstance(exhibit, Table) and isinstance(shown.exhibit, Table):
            self.write(f"{stem}.csv", as_csv(exhibit))
            self.write(f"{stem}.tex", as_latex(shown.exhibit, shown.caption, name))
        return shown

    def draw(self, processes: int) -> None:
        """Draw every figure."""
        figures = {self.path / item.stem: item for item in self.shown}
        jobs = [
            Drawing(item.exhibit, stem)
            for stem, item in figures.items()
            if not isinstance(item.exhibit, Table)
        ]
        apart = processes > 1 and len(jobs) > _FEW
        for job, fault in (
            in_workers(save, jobs, processes) if apart else ((j, save(j)) for j in jobs)
        ):
            item = figures[job.stem]
            item.fault = fault.message if isinstance(fault, Lost) else fault
            self.write(f"{item.stem}.tex", "" if item.fault else _float(item))
            self.written.update(f"{item.stem}.{ending}" for ending in item.endings)

    def close(self) -> None:
        """Remove what the last report in this folder wrote and this one has not."""
        listed, root = self.path / _LIST, self.path.resolve()
        earlier = listed.read_text("utf-8").splitlines() if listed.is_file() else []
        for name in set(earlier) - self.written:
            if (stale := (root / name).resolve()).is_relative_to(root) and stale.is_file():
                stale.unlink()
                with contextlib.suppress(OSError):  # stops at the first folder that is in use
                    for parent in stale.relative_to(root).parents[:-1]:
                        (root / parent).rmdir()
        write_text(listed, "\n".join(sorted(self.written)) + "\n")


def _float(figure: Shown) -> str:
    """A figure with its caption, as LaTeX."""
    label = figure.stem.removeprefix("figures/").replace("_", "-")
    return (
        f"\\begin{{figure}}[htbp]\n\\centering\n\\includegraphics{{{figure.stem}.pdf}}\n"
        f"\\caption{{{for_latex(figure.caption)}}}\\label{{fig:{label}}}\n\\end{{figure}}\n"
    )
