"""Stokes' integral on a synthetic field whose geoid is known (Novák 2000, section 6.4)."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import BrunsCase, Context, Section, Tolerance
from gravcheck.catalogue.scenes import Window
from gravcheck.jobs.grids import GridCase, even_grid, nodes_within
from gravcheck.jobs.job_case import Trial, Variant
from gravcheck.jobs.stokes.task import StokesTask
from gravcheck.jobs.task import Harmonics
from gravcheck.scoring.outcome import Check, Maps, Outcome, Panel, Plot, Table
from gravcheck.scoring.quantities import Values
from gravcheck.truth.synthetic_field import Array, synthesis, zonal_waves
from topograv import Raster, io

_THESIS = "midpoint rule, far zone to degree 120"
_NOT_HIS = (
    "The printed figures are shown for comparison, and are not reproduced: the thesis does not "
    "define its fields."
)
_METHODS: dict[str, dict[str, Any]] = {
    "spheroidal kernel": {"form": "spheroidal"},
    "spherical kernel": {"form": "spherical"},
    "far zone to degree 120": {"far_degree": 120},
    _THESIS: {"rule": "midpoint", "far_degree": 120},
}
_LOWEST_MODEL_DEGREE = 9  # above the normal field's last significant term


class SyntheticField(Section):
    """EGM96, continued with geoid degree variances that fall as a power of the degree.

    Attributes:
        printed: The minimum, maximum, mean and standard deviation that a paper found, in metres.
    """

    name: str
    decay: float = Field(gt=1)
    seed: int
    printed: tuple[float, float, float, float]


class StokesTolerance(Tolerance):
    """``std`` and ``agreement`` are in metres. ``factor``, if given, bounds the ratio to print."""

    std: float
    agreement: float
    factor: float | None = None


class StokesLoop(GridCase[StokesTask], BrunsCase):
    """Gravity on a grid in, the geoid above the kernel's degree out. Field 1 is the task."""

    task_type = StokesTask
    window: Window
    spacing: float = Field(gt=0, description="arc minutes")
    degree: int
    cap: float
    kernel_degree: int = Field(ge=_LOWEST_MODEL_DEGREE)
    fields: list[SyntheticField] = Field(min_length=1)
    tolerance: StokesTolerance

    def pose(self, context: Context) -> StokesTask:
        return self._posed(self.fields[0])[0]

    def expect(self, context: Context, task: StokesTask) -> Values:
        return {"geoid": self._posed(self.fields[0])[1]}

    def limit_of(self, task: StokesTask, name: str) -> float:
        return self.tolerance.std

    def judge(
        self, task: StokesTask, truth: Values, answer: Values, label: str = ""
    ) -> list[Check]:
        error = answer["geoid"] - truth["geoid"]
        figures = {"standard deviation": error.std(), "mean": error.mean()}
        return [self.statistic(task, "geoid", x, name, label) for name, x in figures.items()]

    def topograv_variants(
        self, context: Context, task: StokesTask
    ) -> Iterator[Variant[StokesTask]]:
        for field in self.fields:
            own, truth = self._posed(field)
            yield Variant((field.name,), own, truth={"geoid": truth})

    def illustrate(self, trial: Trial[StokesTask]) -> list[Table | Plot | Maps]:
        return []

    def elaborate(self, context: Context, trial: Trial[StokesTask], outcome: Outcome) -> Outcome:
        """topograv's other kernels and rules, the thesis' among them."""
        checks, rows = [], []
        for field in self.fields:
            task, truth = self._posed(field)
            errors = {"default": trial.answers[field.name,]["geoid"] - truth}
            errors |= {key: task.solve(**how)["geoid"] - truth for key, how in _METHODS.items()}
            short, rest = self._posed(field, with_model=False)
            errors["EGM96 removed and restored"] = restored = short.solve()["geoid"] - rest
            rows += [[field.name, key, *_millimetres(error)] for key, error in errors.items()]
            rows.append([field.name, "printed", *(1e3 * np.array(field.printed))])
            name = "standard deviation by remove and restore"
            checks.append(self.statistic(task, "geoid", restored.std(), name, field.name))
            if factor := self.tolerance.factor:
                ratio = errors[_THESIS].std() / field.printed[3]
                name = f"the thesis' method in magnitude, {field.name}"
                checks.append(
                    Check(name=name, error=max(ratio, 1 / ratio), tolerance=factor, unit="times")
                )
        apart = np.abs(task.solve(summation="direct")["geoid"] - truth - errors["default"]).max()
        name = "direct sum against FFT (cross-check)"
        checks.append(Check.against(name, apart, 0, self.tolerance.agreement, "m"))
        return outcome.extended(checks, _exhibits(task, field.name, errors, rows), [_NOT_HIS])

    def _posed(self, field: SyntheticField, with_model: bool = True) -> tuple[StokesTask, Array]:
        """A field's task and true geoid; without the model, those of its short waves alone."""
        grid, radius = even_grid(self.window, self.spacing), self.physics.radius
        nodes = nodes_within(grid, self.region)
        model, long, short = _waves(
            self.window, self.spacing, self.degree, self.kernel_degree, field
        )
        geoid, gravity = radius * (short + with_model * long)
        task = StokesTask(
            gravity=Raster(grid, 1e5 * self.gamma / radius * gravity),
            nodes=nodes,
            cap=self.cap,
            kernel="molodenskii",
            kernel_degree=self.kernel_degree,
            model=Harmonics(model, self.gamma * radius**2, radius) if with_model else None,
            constants=self.physics,
        )
        return task, Raster(grid, geoid).on(nodes).ravel()


@lru_cache(4)
def _waves(
    window: Window, spacing: float, degree: int, removed: int, field: SyntheticField
) -> tuple[Array, Array, Array]:
    """EGM96 above a degree; and of it, and of its sequel, N/R and Δg/γ on the grid."""
    grid, model, n = (
        even_grid(window, spacing),
        io.load_model("egm96").coeffs,
        np.arange(degree + 1.0),
    )
    model, last = model * (n[: model.shape[1], None] > removed), model.shape[1] - 1
    weights, variance = np.array([np.ones(n.size), n - 1]), np.sum(model[:, last - 10 :] ** 2) / 11
    variances = np.where(n > last, variance * (last / np.maximum(n, 1)) ** field.decay, 0)
    long = synthesis(model, weights[:, : last + 1], grid.lon, grid.lat)
    return model, long, zonal_waves(variances, weights, grid.lon, grid.lat, field.seed)


def _exhibits(task: StokesTask, name: str, errors: Values, rows: list) -> list[Table | Maps]:
    nodes, title = task.nodes, "Error of Stokes' integration"
    axes: dict = {"lon": nodes.lon, "lat": nodes.lat, "unit": "mm"}
    panels = [
        Panel(title=label, values=1e3 * errors[key].reshape(nodes.shape), **axes)
        for label, key in (("The thesis' method", _THESIS), ("Default", "default"))
    ]
    columns = ["Field", "Method", "Min (mm)", "Max (mm)", "Mean (mm)", "Std (mm)"]
    return [
        Maps(name="error-maps", title=f"{title}, {name}", panels=panels, headline=True),
        Table(name="errors", title=title, columns=columns, rows=rows),
    ]


def _millimetres(error: Array) -> list[float]:
    return [round(1e3 * float(f(error)), 2) for f in (np.min, np.max, np.mean, np.std)]


KIND = StokesLoop
