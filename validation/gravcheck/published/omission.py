"""A printed table of omission errors."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section, Staged
from gravcheck.scoring.outcome import Check, Discrepancy, Table
from topograv.reductions import rtm

_COLUMNS = {
    "height_anomaly": ("m", 0.01),
    "gravity_anomaly": ("mGal", 0.1),
    "vertical_gradient": ("E", 0.1),
}
_RADIUS, _GRAVITY, _LAST_DEGREE = 6_371_000.0, 9.81, 100_000


class PrintedErrors(Section):
    """One printed row.

    Attributes:
        degree: Its label.
        printed: The height anomaly in m, the gravity anomaly in mGal and the gradient in E.
        made_with: The degree that gives the printed values, if that is not the label.
    """

    degree: int
    printed: tuple[float, float, float]
    made_with: int | None = None


class Omission(Staged[Any]):
    """Where print is wrong, a term-by-term sum is the truth, and the stated fault must give print.

    Attributes:
        roots_summed: Whether the table was made by summing √cₙ in place of cₙ.
    """

    variances: str
    rows: list[PrintedErrors] = Field(min_length=1)
    roots_summed: bool = False

    def measure(self, context: Context) -> Any:
        return rtm.omission_error([row.degree for row in self.rows], self.variances)

    def check(self, found: Any) -> list[Check]:
        checks = []
        for row in self.rows:
            right = self._summed(row.degree, 1.0)
            remade = self._summed(row.made_with or row.degree, 0.5 if self.roots_summed else 1.0)
            for k, (name, (unit, digit)) in enumerate(_COLUMNS.items()):
                value, printed = float(found.loc[row.degree, name]), row.printed[k]
                label = f"{name}, degree {row.degree}"
                if not (row.made_with or self.roots_summed):
                    checks.append(Check.against(label, value, printed, digit / 2, unit))
                    continue
                fault = Discrepancy(printed=printed, evidence=self._evidence(row, remade[k], unit))
                checks.append(Check.against(label, value, right[k], 1e-9 * right[k], unit, fault))
                checks.append(Check.against(f"{label}, the fault", remade[k], printed, digit, unit))
        return checks

    def show(self, found: Any) -> list[Table]:
        lines = [
            [row.degree, *np.ravel([row.printed, found.loc[row.degree, list(_COLUMNS)]], "F")]
            for row in self.rows
        ]
        headings = [
            f"{name} ({unit}), {whose}"
            for name, (unit, _) in _COLUMNS.items()
            for whose in ("printed", "ours")
        ]
        table = Table(
            name="errors", title="Omission errors", columns=["Degree", *headings], rows=lines
        )
        return [table]

    def _summed(self, degree: int, power: float) -> list[float]:
        """Kadlec (2011), eqs. 2.39 to 2.44, with the degree variances raised to a power."""
        n = np.arange(degree + 1.0, _LAST_DEGREE + 1)
        if self.variances == "flury":
            c = 6.8e7 * (n + 0.5) ** -3.09
        else:
            c = 425.28 * (n - 1) / (n - 2) / (n + 24) * ((_RADIUS - 1225) / _RADIUS) ** (2 * n + 4)
        factors = (
            1e-5 * _RADIUS / (n - 1) / _GRAVITY,
            1.0,
            1e4 * (n + 1) * (n + 2) / (n - 1) / _RADIUS,
        )
        return [math.sqrt(math.fsum(factor**2 * c**power)) for factor in factors]

    def _evidence(self, row: PrintedErrors, remade: float, unit: str) -> str:
        faults = [f"starting above degree {row.made_with}"] if row.made_with else []
        faults += ["summing the roots of the degree variances"] if self.roots_summed else []
        return f"{' and '.join(faults).capitalize()} gives {remade:.4g} {unit}."


KIND = Omission
