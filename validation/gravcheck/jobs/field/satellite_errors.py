"""Space and spectral gradients of a real global DEM, beside a paper's own disagreement."""

from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, Sites, brute_force, points_of, true_bodies
from gravcheck.jobs.field.problem import Problem, Task, Trial, Values
from gravcheck.scoring.outcome import Maps, Plot, Table


class SatelliteErrors(Problem):
    """The first two methods are also compared with each other.

    Attributes:
        printed: For some fields, the paper's largest, least and RMS difference between its two.
    """

    ground: Ground
    sites: list[Sites] = Field(min_length=1)
    methods: list[str] = Field(min_length=2)
    printed: dict[str, tuple[float, float, float]]

    def pose(self, context: Context) -> Task:
        terrain = self.ground.terrain()
        return self.task(terrain, points_of(self.sites, terrain))

    def expect(self, context: Context, task: Task) -> Values:
        return brute_force(true_bodies(self.ground.terrain(), task.constants), task)

    def illustrate(self, trial: Trial) -> list[Table | Plot | Maps]:
        first, second = (trial.answers[method, self.accuracies[0]] for method in self.methods[:2])
        rows = []
        for name, (largest, least, spread) in self.printed.items():
            gap = first[name] - second[name]
            rows.append([name, gap.max(), largest, gap.min(), least, gap.std(), spread])
        headings = [f"{name}{end}" for name in ("Max", "Min", "Std") for end in ("", ", printed")]
        title = f"{self.methods[0]} less {self.methods[1]}, in E"
        return [Table(name="differences", title=title, columns=["Field", *headings], rows=rows)]


KIND = SatelliteErrors
