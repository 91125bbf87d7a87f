"""What the jobs share whose answer lies on the nodes of a grid."""

from typing import Any, TypeVar

import numpy as np

from gravcheck.catalogue.scenes import Window, within
from gravcheck.jobs.job_case import JobCase, Trial
from gravcheck.jobs.task import File, JobTask
from gravcheck.scoring.outcome import Check, Maps, Panel, Plot, Table
from gravcheck.scoring.quantities import Values
from topograv.core.arrays import FloatArray
from topograv.core.grid import Grid

T = TypeVar("T", bound="GridTask")


def rms(values: Any) -> float:
    """The root mean square."""
    return float(np.sqrt(np.mean(np.square(values))))


def even_grid(window: Window, minutes: float) -> Grid:
    """The cells of some arc minutes that fill a window."""
    west, east, south, north = window
    rows, columns = (round(60 * span / minutes) for span in (north - south, east - west))
    return Grid.regular(*window, (rows, columns))


def nodes_within(grid: Grid, region: Window) -> Grid:
    """The cells whose centres lie in a region."""
    rows, columns = (np.flatnonzero(inside) for inside in within(grid, region))
    return grid.window(slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1))


class GridTask(JobTask):
    """A result may hold more nodes than those that are asked for, in any order.

    Attributes:
        nodes: The cells at whose centres the answer is wanted.
    """

    ordered = False
    nodes: Grid

    @property
    def region(self) -> Window:
        """West, east, south and north of the outer nodes."""
        west, east, south, north = np.r_[self.nodes.lon[[0, -1]], self.nodes.lat[[0, -1]]].round(9)
        return float(west), float(east), float(south), float(north)

    def rows(self) -> dict[str, FloatArray]:
        lon, lat = np.meshgrid(self.nodes.lon, self.nodes.lat)
        return {"lon": lon.ravel(), "lat": lat.ravel()}

    def files(self) -> dict[str, File]:
        return {"points.csv": File(self.rows(), "The nodes at which the answer is wanted.")}

    def settings(self) -> dict[str, Any]:
        return {"region": "/".join(map(str, self.region))}

    def exceeds(self) -> set[str]:
        """A plane serves for a few degrees about the equator, where the meridians are parallel."""
        return {"flat-earth"} if np.abs(self.nodes.lat).max() > 2 else set()

    def hints(self, truth: Values, answer: Values, field: str) -> list[str]:
        given, true = (np.reshape(values[field], self.nodes.shape) for values in (answer, truth))
        return [
            f"{field} is mirrored: its {lines} run the other way."
            for axis, lines in enumerate(("rows", "columns"))
            if rms(np.flip(given, axis) - true) < 0.1 * rms(given - true)
        ]


class GridCase(JobCase[T]):
    """Data on a grid, and the answer on those of its nodes that lie in a region.

    Attributes:
        region: West, east, south and north, in degrees.
    """

    region: Window

    def statistic(self, task: T, field: str, value: float, name: str, label: str) -> Check:
        """The check of one figure of a field's errors."""
        title = f"{name}, {label}" if label else name
        check = Check.against(title, value, 0, self.limit_of(task, field), task.units[field])
        check.field = field
        return check

    def illustrate(self, trial: Trial[T]) -> list[Table | Plot | Maps]:
        return self.illustrate_answer(trial)

    def illustrate_answer(self, trial: Trial[T]) -> list[Table | Plot | Maps]:
        task, truth, answer = trial.task, trial.truth, next(iter(trial.answers.values()))
        name, shape = task.fields[0], task.nodes.shape
        axes: dict = {"lon": task.nodes.lon, "lat": task.nodes.lat, "unit": task.units[name]}
        true, given = truth[name].reshape(shape), answer[name].reshape(shape)
        panels = [
            Panel(title="Truth", values=true, scale="sequential", **axes),
            Panel(title="Computed minus true", values=given - true, **axes),
        ]
        return [Maps(name="maps", title=f"The true {name}, and the error", panels=panels)]
