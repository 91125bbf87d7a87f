"""What a solver is asked: gravity on the sphere, from gravity at some heights above it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gravcheck.jobs.grids import GridTask, rms
from gravcheck.jobs.task import File, Gridded, grid_files
from gravcheck.scoring.quantities import Values
from topograv.core.constants import Constants
from topograv.core.grid import Grid
from topograv.core.raster import Raster

EXACT = 1e-6
"""The regularisation that topograv is given for data without noise."""

_CONVENTIONS = {
    "gravity": "Anomalies in mGal, as point values at the heights. r times the anomaly is harmonic "
    "down to the sphere of the constants' radius, and the answer is the anomaly on that sphere.",
    "height": "In m above the sphere. level is that height if all nodes have the same, or null.",
    "noise": "The standard deviation of the white noise on the data, in mGal. The truth has none.",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class ContinuationTask(GridTask):
    """The task of the job ``continuation``: ``gravity`` and ``noise`` in mGal, ``height`` in m."""

    job = "continuation"
    units = {"gravity": "mGal"}

    gravity: Raster
    height: Raster
    nodes: Grid
    constants: Constants
    noise: float = 0.0
    fields: tuple[str, ...] = ("gravity",)

    @property
    def level(self) -> float | None:
        """The height of all the data, if they have one."""
        return None if np.ptp(self.height.values) else float(self.height.values[0, 0])

    def files(self) -> dict[str, File]:
        gravity, height = (
            Gridded(self.gravity, "anomaly", "mGal"),
            Gridded(self.height, "height", "m"),
        )
        files = grid_files("gravity", gravity, "The anomaly over the cells' centres.")
        return files | grid_files("height", height, "Its heights.") | super().files()

    def settings(self) -> dict[str, Any]:
        return {"level": self.level, "noise": self.noise} | super().settings()

    def conventions(self) -> dict[str, str]:
        return _CONVENTIONS

    def example(self) -> list[str]:
        flags: dict[str, Any] = {"--gravity": "gravity.nc", "--height": "height.nc"}
        flags |= {"--noise": self.noise} if self.noise else {"--regularisation": EXACT}
        return self.command("continuation", flags | {"--region": self.settings()["region"]})

    def smallest(self) -> Self:
        inner = (Raster(self.nodes, grid.on(self.nodes)) for grid in (self.gravity, self.height))
        return self.changed(gravity=next(inner), height=next(inner))

    def hints(self, truth: Values, answer: Values, field: str) -> list[str]:
        data = self.gravity.on(self.nodes).ravel()
        due, made = truth[field] - data, answer[field] - data
        share, found = float(made @ due / (due @ due)), super().hints(truth, answer, field)
        if rms(made) < 0.01 * rms(due):
            return ["gravity is the data as they were given: nothing was continued."]
        if share < -0.3 and rms(made) < rms(due):
            return ["gravity was continued upward, not downward."]
        if 0 < share < 0.95:
            found.append(f"gravity makes {share:.0%} of the true change: it is smoothed too much.")
        elif abs(share - 1) < 0.3 and self.noise:
            found.append("gravity has the signal, so its error is amplified noise: smooth it more.")
        return found
