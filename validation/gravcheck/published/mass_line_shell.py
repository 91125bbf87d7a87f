"""A printed table of the error that mass lines make in V_zz just above a shell."""

import math

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section, Staged, Tolerance
from gravcheck.scoring.outcome import Check, Discrepancy, Plot, Series, Table
from gravcheck.solvers.bare_layers import solve, true_fields
from gravcheck.truth.bodies import Array
from gravcheck.truth.lattice import mass_line_v_uu
from topograv.core.fields import EOTVOS, V_UU
from topograv.core.grid import Grid
from topograv.core.layers import VolumeLayer
from topograv.core.points import Points


class PrintedError(Section):
    """One printed figure, in Eötvös.

    Attributes:
        cell: The cells' side in seconds of arc.
        height: Metres above the shell.
        bound: Whether the print only says that the error is smaller than this.
        evidence: Why the print is held to be wrong, if it is.
    """

    cell: float = Field(gt=0)
    height: float = Field(gt=0)
    printed: float
    bound: bool = False
    evidence: str | None = None


class LatticeLimits(Tolerance):
    """In Eötvös against the print, if at all; against the lattice sum, relative and in Eötvös."""

    printed: float | None = None
    relative: float
    absolute: float


Found = list[tuple[PrintedError, float, float]]
"""Each figure, with the error of mass lines and the lattice sum."""


class MassLineShell(Staged[Found]):
    """The point lies over a corner of the cells, on the equator.

    Attributes:
        reach: How many cells to each side become mass lines. The shell beyond is taken as exact.
        not_reproduced: Why print is not met.
    """

    thickness: float = Field(gt=0)
    reach: int = Field(ge=1)
    entries: list[PrintedError] = Field(min_length=1)
    not_reproduced: str = ""
    tolerance: LatticeLimits

    def measure(self, context: Context) -> Found:
        found: Found = []
        for cell in dict.fromkeys(entry.cell for entry in self.entries):
            entries = [entry for entry in self.entries if entry.cell == cell]
            heights = np.array([entry.height for entry in entries])
            ours, sums = self._errors(cell, heights), self._lattice(cell, heights)
            found += zip(entries, ours, sums, strict=True)
        return found

    def check(self, found: Found) -> list[Check]:
        return [check for item in found for check in self._checks(*item)]

    def unreproduced(self, found: Found) -> str:
        return self.not_reproduced

    def show(self, found: Found) -> list[Table | Plot]:
        rows = [
            [e.cell, e.height, f"< {e.printed:g}" if e.bound else f"{e.printed:.2f}", *values]
            for e, *values in found
        ]
        series = []
        for cell in dict.fromkeys(entry.cell for entry in self.entries):
            x, y = zip(*((e.height, abs(v)) for e, v, _ in found if e.cell == cell), strict=True)
            series.append(Series(label=f"{cell:g}″", x=x, y=y))
        figures = [entry for entry in self.entries if not entry.bound]
        x, y = zip(*((entry.height, abs(entry.printed)) for entry in figures), strict=True)
        plot = Plot(
            name="errors",
            title="The error of mass lines falls exponentially with height over cell size",
            caption="Where the curves level out, they show the end of the patch of mass lines.",
            x_label="Height above the shell (m)",
            y_label="Size of the error of V_zz (E)",
            y_log=True,
            series=[*series, Series(label="printed", x=x, y=y, style="points")],
        )
        table = Table(
            name="table",
            title="Mass lines minus the shell",
            columns=["Cell (″)", "Height (m)", "Printed (E)", "mass-line (E)", "Lattice sum (E)"],
            rows=rows,
            digits=5,
        )
        return [table, plot]

    def _errors(self, cell: float, heights: Array) -> Array:
        """Four times the error of one quadrant, since all four are alike."""
        side, constants = self.reach * cell / 3600, self.physics
        lines, whole = (
            [
                VolumeLayer(
                    Grid.regular(0, side, 0, side, (n, n)),
                    0,
                    self.thickness,
                    constants.crust_density,
                )
            ]
            for n in (self.reach, 1)
        )
        points = Points(0, 0, self.thickness + heights)
        miss = solve("mass-line", lines, points, constants) - true_fields(whole, points, constants)
        return 4 * miss[:, V_UU] / EOTVOS

    def _lattice(self, cell: float, heights: Array) -> Array:
        constants = self.physics
        side = (constants.radius + self.thickness) * math.radians(cell / 3600)
        density = constants.crust_density
        return mass_line_v_uu(heights, side, self.thickness, density, G=constants.G) / EOTVOS

    def _checks(self, entry: PrintedError, value: float, truth: float) -> list[Check]:
        name, limits = f"{entry.cell:g}″ at {entry.height:g} m", self.tolerance
        limit = limits.relative * abs(truth) + limits.absolute
        if entry.evidence:
            fault = Discrepancy(printed=entry.printed, evidence=entry.evidence)
            return [Check.against(name, value, truth, limit, "E", fault)]
        checks = [Check.against(f"{name}, against the lattice sum", value, truth, limit, "E")]
        if limits.printed is not None:
            printed, allowed = (
                (0, entry.printed) if entry.bound else (entry.printed, limits.printed)
            )
            checks.append(Check.against(f"{name}, against the print", value, printed, allowed, "E"))
        return checks


KIND = MassLineShell
