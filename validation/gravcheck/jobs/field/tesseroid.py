"""One tesseroid, or one cell of a single layer, against multi-precision quadrature."""

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.catalogue.scenes import Window, by_name
from gravcheck.jobs.field.problem import Problem, Task, Trial, Values
from gravcheck.jobs.field.task import FIELD_UNITS, order_of
from gravcheck.jobs.field.unbounded import unbounded_checks
from gravcheck.scoring.outcome import Maps, Outcome, Plot, Table
from gravcheck.truth import tesseroid
from gravcheck.truth.bodies import copy_of
from topograv import Grid, Points, SurfaceLayer, VolumeLayer


class Cell(Section):
    """The body. Where its bottom equals its top, it is a single layer with a density in kg/m²."""

    window: Window
    bottom: float
    top: float
    density: float


class Tesseroid(Problem):
    """A single body, and ``points`` by name as ``[lon, lat, height]``."""

    body: Cell
    points: dict[str, tuple[float, float, float]] = Field(min_length=1)

    def pose(self, context: Context) -> Task:
        body = self.body
        grid = Grid.regular(*body.window, (1, 1))
        points = Points(*np.transpose(list(self.points.values())))
        if body.bottom == body.top:
            return self.task([SurfaceLayer(grid, body.top, body.density)], points)
        return self.task([VolumeLayer(grid, body.bottom, body.top, body.density)], points)

    def expect(self, context: Context, task: Task) -> Values:
        (body,), points, physics = copy_of(task.layers), task.points, self.physics
        if self.cap is not None:
            raise ValueError("the multi-precision truth knows no cap")
        place = points.lon, points.lat, points.height
        return by_name(tesseroid.integrate(body, *place, G=physics.G, radius=physics.radius))

    def illustrate(self, trial: Trial) -> list[Table | Plot | Maps]:
        shown = [name for name in ("v", "v_u", "v_uu") if name in trial.truth]
        columns = [trial.truth[name] for name in shown]
        headings = [f"{name} ({FIELD_UNITS[name]})" for name in shown]
        accuracy = self.accuracies[-1]
        for order, noun in enumerate(("potential", "vector", "tensor")):
            if names := [name for name in trial.truth if order_of(name) == order]:
                errors = [trial.errors(m, accuracy, n) for m in self.methods for n in names]
                columns.append(np.fmax.reduce(np.abs(errors)))
                headings.append(f"Error, {noun} ({FIELD_UNITS[names[0]]})")
        values = np.where(np.isnan(columns), None, columns).T.tolist()  # type: ignore[call-overload]
        table = Table(
            name="points",
            title="True values and errors",
            caption=f"An error is the largest of any method at the {accuracy} accuracy. "
            "The tensor is unbounded on an edge.",
            columns=["Point", *headings],
            rows=[[name, *row] for name, row in zip(self.points, values, strict=True)],
        )
        return [table]

    def elaborate(self, context: Context, trial: Trial, outcome: Outcome) -> Outcome:
        return outcome.extended(unbounded_checks(trial), [], [])


KIND = Tesseroid
