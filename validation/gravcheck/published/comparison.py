"""Our statistics beside printed ones: checked where we hold the paper's data, and else shown."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from pydantic import Field

from gravcheck.catalogue.case import Section, Staged, Tolerance
from gravcheck.catalogue.globes import STATISTICS
from gravcheck.scoring.outcome import Check, Table

F = TypeVar("F")


class PrintedRow(Section):
    """A row's label, and its printed ``STATISTICS``."""

    label: str
    printed: tuple[float, float, float, float]


class Agreement(Tolerance):
    """How near to print a statistic must come. With no limit set, nothing is checked.

    Attributes:
        absolute: In the statistic's unit.
        mean: The same for the mean, where that is printed with other digits.
        relative: A share of the printed value, which is allowed if it is more.
        factor: How many times too large or too small a value may be, with the same sign. That
            compares magnitudes, so the table does not count as reproduced.
        rounding: Allowed before the factor, in the statistic's unit.
    """

    absolute: float = Field(default=0.0, ge=0)
    mean: float | None = Field(default=None, gt=0)
    relative: float = Field(default=0.0, ge=0)
    factor: float | None = Field(default=None, gt=1)
    rounding: float = Field(default=0.0, ge=0)

    def allowed(self, statistic: str, printed: float) -> float:
        """The error allowed in one of the ``STATISTICS``."""
        fixed = self.mean if statistic == "Mean" and self.mean else self.absolute
        return max(fixed, self.relative * abs(printed))

    def by_factor(self, name: str, ours: float, printed: float) -> list[Check]:
        """The check of a signed value against ``factor``, if there is one."""
        if self.factor is None:
            return []
        nearest = min(max(ours, printed - self.rounding), printed + self.rounding)
        error = math.inf
        if ours == nearest or ours * nearest > 0:
            error = 1.0 if ours == nearest else max(ours / nearest, nearest / ours)
        check = Check(
            name=name, error=error, tolerance=self.factor, unit="times", value=ours, truth=printed
        )
        return [check]


class Compared(NamedTuple):
    """Our ``STATISTICS`` and the printed ones, of which some may be None."""

    label: str
    unit: str
    ours: Sequence[float]
    printed: Sequence[float | None]

    def opposed(self) -> list[str]:
        """The statistics whose sign is not the printed one."""
        pairs = zip(STATISTICS, self.ours, self.printed, strict=True)
        return [
            name.lower() for name, ours, printed in pairs if round(ours, 4) * (printed or 0) < 0
        ]


class Comparison(Staged[F]):
    """A case that sets our values beside printed ones.

    Attributes:
        not_reproduced: Why print is not met, or cannot be.
        note: On the outcome. Its key in a case file is ``remark``.
    """

    not_reproduced: str = ""
    note: str = Field(default="", alias="remark")
    tolerance: Agreement

    def remark(self, found: F) -> list[str]:
        return [self.note] if self.note else []

    def unreproduced(self, found: F) -> str:
        if self.tolerance.factor is None:
            return self.not_reproduced
        return (
            self.not_reproduced
            or f"Only magnitudes agree, to a factor of {self.tolerance.factor:g}."
        )


def statistics_table(name: str, title: str, rows: Sequence[Compared], caption: str = "") -> Table:
    """Every row, with ours and the printed value side by side."""
    headings = [f"{statistic}{end}" for statistic in STATISTICS for end in ("", ", printed")]
    lines = []
    for row in rows:
        pairs = zip(row.ours, row.printed, strict=True)
        values = [value for ours, printed in pairs for value in (round(ours, 4), printed)]
        lines.append([row.label, row.unit, *values, ", ".join(row.opposed())])
    columns = ["Row", "Unit", *headings, "Opposite sign"]
    return Table(name=name, title=title, caption=caption, columns=columns, rows=lines, digits=5)
