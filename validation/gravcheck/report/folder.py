"""The report's folder: every file that is written into it, and the exhibits among them."""

import base64
import contextlib
import struct
from dataclasses import dataclass, field
from pathlib import Path

from gravcheck.formats import write_text
from gravcheck.report.figures import FORMATS, Drawing, save
from gravcheck.report.tables import as_csv, as_latex
from gravcheck.running.workers import Lost, in_workers
from gravcheck.scoring.outcome import Maps, Plot, Table

_LIST = ".gravcheck-files"
_FEW = 4  # figures that are not worth starting processes for


@dataclass
class Shown:
    """An exhibit as the pages show it.

    Attributes:
        stem: Its files' path from the report's folder, without their ending.
        fault: Why a figure could not be drawn.
    """

    exhibit: Table | Plot | Maps
    stem: str
    folder: Path
    fault: str = ""

    @property
    def endings(self) -> tuple[str, ...]:
        """The formats that it comes in."""
        return () if self.fault else ("csv", "tex") if self.exhibit.type == "table" else FORMATS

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

    def add(self, home: str, exhibit: Table | Plot | Maps) -> Shown:
        """Write a table's files, or note a figure for :meth:`draw`."""
        name = f"{home}/{exhibit.name}"
        if isinstance(exhibit, Table):
            self.write(f"tables/{name}.csv", as_csv(exhibit))
            self.write(f"tables/{name}.tex", as_latex(exhibit, name))
        kind = "tables" if isinstance(exhibit, Table) else "figures"
        self.shown.append(Shown(exhibit, f"{kind}/{name}", self.path))
        return self.shown[-1]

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
