"""The pages of a run's report. Each module in ``ORDER`` has ``pages(report) -> list[Page]``."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from gravcheck.escaping import slug
from gravcheck.report import bibliography, overview
from gravcheck.report.folder import Folder, Shown
from gravcheck.results.baseline import Comparison
from gravcheck.results.records import CaseResult, Results
from gravcheck.scoring.outcome import Maps, Plot, Table

ORDER = ("front", "families", "literature", "supplements", "releases", "coverage", "publication")
"""As in the menu. ``publication`` lists every exhibit, and so comes last."""


@dataclass(frozen=True)
class Report:
    """All that pages are made from; see :func:`gravcheck.report.write_report`."""

    results: Results
    folder: Folder
    comparison: Comparison | None
    supplements: Sequence[Path]
    history: Path | None

    def add(self, exhibit: Table | Plot | Maps, part: str = "", *, verbatim: bool = False) -> Shown:
        """Give an exhibit of no case its files. ``verbatim`` keeps the names of functions."""
        return self.folder.add(f"_report/{part}".rstrip("/"), exhibit, verbatim=verbatim)

    def supplement(self, name: str) -> Path | None:
        """The first file of this name in the report's folder or in a checkout's ``reports``."""
        return next((path for home in self.supplements if (path := home / name).is_file()), None)

    @cached_property
    def references(self) -> dict[str, bibliography.Reference]:
        """The bibliography by key."""
        return bibliography.references()

    @cached_property
    def families(self) -> dict[str, list[CaseResult]]:
        """The cases by family."""
        return overview.by_family(self.results.cases)

    @cached_property
    def case_urls(self) -> dict[str, str]:
        """Each case's page, family by family."""
        cases = (case for family in self.families.values() for case in family)
        return {case.id: f"pages/{slug(case.id)}.html" for case in cases}

    @cached_property
    def exhibits(self) -> dict[str, list[Shown]]:
        """Each case's exhibits."""
        return {
            case.id: [self.folder.add(slug(case.id), item, case) for item in case.exhibits]
            for family in self.families.values()
            for case in family
        }
