"""The integral of Stokes or Hotine over the gravity of buried masses, which one cap holds."""

from typing import Literal

from pydantic import Field

from gravcheck.catalogue.case import BrunsCase, Context
from gravcheck.catalogue.scenes import Window
from gravcheck.catalogue.tolerances import Absolute
from gravcheck.jobs.grids import GridCase, even_grid, nodes_within
from gravcheck.jobs.stokes.task import StokesTask
from gravcheck.scoring.outcome import Check
from gravcheck.scoring.quantities import Values
from gravcheck.truth.synthetic_masses import BuriedBodies
from topograv import Raster


class StokesBodies(GridCase[StokesTask], BrunsCase):
    """The classical kernel and no global model. The ``spacing`` is in arc minutes."""

    task_type = StokesTask
    bodies: BuriedBodies
    window: Window
    spacing: float = Field(gt=0)
    cap: float = Field(gt=0)
    quantity: Literal["anomaly", "disturbance"] = "anomaly"
    tolerance: Absolute

    def pose(self, context: Context) -> StokesTask:
        grid = even_grid(self.window, self.spacing)
        field = self.bodies.at(grid.lon, grid.lat[:, None], 0.0, self.physics.radius)
        return StokesTask(
            gravity=Raster(grid, field[self.quantity]),
            nodes=nodes_within(grid, self.region),
            cap=self.cap,
            quantity=self.quantity,
            constants=self.physics,
        )

    def expect(self, context: Context, task: StokesTask) -> Values:
        field = self.bodies.at(**task.rows(), height=0.0, radius=self.physics.radius)
        return {"geoid": field["potential"] / self.gamma}

    def limit_of(self, task: StokesTask, name: str) -> float:
        return self.tolerance.absolute

    def judge(
        self, task: StokesTask, truth: Values, answer: Values, label: str = ""
    ) -> list[Check]:
        """The largest error, and the figure by which the job's cases are ranked."""
        spread = (answer["geoid"] - truth["geoid"]).std()
        ranked = self.statistic(task, "geoid", spread, "standard deviation", label)
        return [*super().judge(task, truth, answer, label), ranked]


KIND = StokesBodies
