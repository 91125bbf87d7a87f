"""A real geoid against real GNSS/levelling, with its kernel chosen on half of the points."""

from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from gravcheck.catalogue.case import Context, Section, Staged, Tolerance
from gravcheck.outside import sources
from gravcheck.scoring.outcome import Check, Maps, Panel, Plot, Series, Table
from topograv import geoid, io
from topograv.geoid.workflow.config import Config, read_config

_OURS = "topograv, height anomaly"


class OutsideFile(Section):
    """A text file under ``$GRAVCHECK_DATA``, and its columns."""

    file: str
    columns: str


class Sweep(Section):
    """The recipes to try. The config must hold the one that is best on the odd lines."""

    masses: list[str]
    kernels: list[str]
    caps: list[float]
    degrees: list[int]

    def scores(self, config: Config, points: Any) -> dict[tuple, list[float]]:
        """Each recipe's standard deviations in cm: on the odd lines, the even lines and all."""
        scores = {}
        for masses in self.masses:
            recipe = replace(config.recipe, masses=masses, cap=max(self.caps))
            chain = config.model_copy(update={"recipe": recipe}).chain()
            for form, cap, degree in product(self.kernels, self.caps, self.degrees):
                result = chain.solve(kernel=form, cap=cap, kernel_degree=degree)
                scores[masses, form, cap, degree] = _scores(result["height_anomaly"], points)
        return scores

    def show(self, scores: dict[tuple, list[float]]) -> list[Any]:
        """The scores as curves and as a table."""
        plots = [
            Plot(
                name=masses,
                title=f"The sweep on the odd lines, with {masses}",
                x_label="degree of the kernel",
                y_label="standard deviation (cm)",
                y_log=True,
                series=[
                    Series(
                        label=f"{form}, {cap:g}°",
                        x=self.degrees,
                        y=[scores[masses, form, cap, n][0] for n in self.degrees],
                    )
                    for form, cap in product(self.kernels, self.caps)
                ],
            )
            for masses in self.masses
        ]
        table = Table(
            name="sweep",
            title="The whole sweep",
            caption="Standard deviations in cm, with only a bias removed.",
            columns=["Masses", "Kernel", "Cap (°)", "Degree", "Odd lines", "Even lines", "All"],
            rows=[[*choice, *np.round(figures, 2)] for choice, figures in scores.items()],
        )
        return [*plots, table]


class LevellingTolerance(Tolerance):
    """The limit of the standard deviation in metres, with only a bias removed, or four terms."""

    std: float
    four_parameter: float | None = None


class Solved(NamedTuple):
    """The benchmarks with each solution by name, or with a sweep's scores."""

    points: Any
    recipe: geoid.Recipe
    solutions: dict[str, Any]
    scores: dict[tuple, list[float]]

    @property
    def best(self) -> tuple:
        """The recipe that the odd lines choose."""
        return min(self.scores, key=lambda choice: self.scores[choice][0])


class GnssLevelling(Staged[Solved]):
    """Run a config, and judge its height anomaly at all the points; or run a ``sweep`` about it.

    Attributes:
        config: Its path from the case's folder.
        source: Where to get the data.
        needs: The config's files, from ``$GRAVCHECK_DATA``.
        rivals: Other solutions to compare at the same points, by name.
    """

    config: str
    source: str
    needs: list[str]
    points: OutsideFile
    rivals: dict[str, OutsideFile] = {}
    sweep: Sweep | None = None
    headline: bool = False
    tolerance: LevellingTolerance

    def measure(self, context: Context) -> Solved:
        for name in self.needs:
            context.outside_data(name, self.source)
        path = context.outside_data(self.points.file, self.source)
        points = io.read_points(path, columns=self.points.columns, required=["zeta"])
        folder = max(sources.folders(), key=lambda f: sum((f / n).exists() for n in self.needs))
        config = read_config(context.path.parent / self.config, GRAVCHECK_DATA=str(folder))
        if self.sweep is not None:
            return Solved(points, config.recipe, {}, self.sweep.scores(config, points))
        result = config.chain().solve()
        solutions = {_OURS: result["height_anomaly"], "topograv, geoid": result["geoid"]}
        for label, rival in self.rivals.items():
            path = context.outside_data(rival.file, self.source)
            solutions[label] = io.read_grid(path, columns=rival.columns, quantity="other")
        return Solved(points, config.recipe, solutions, {})

    def check(self, found: Solved) -> list[Check]:
        limits, own = self.tolerance, found.recipe
        if self.sweep is not None:  # the even lines judge the choice, having had no part in it
            differs = found.best != (own.masses, own.kernel, own.cap, own.kernel_degree)
            even = found.scores[found.best][1] / 100
            return [
                Check(name="the config holds the odd lines' choice", error=differs, tolerance=0),
                Check.against("standard deviation on the even lines", even, 0, limits.std, "m"),
            ]
        scatter = geoid.compare_with_gnss(found.solutions[_OURS], found.points).fits["std"]
        name = "standard deviation of the height anomaly, all points, {} removed"
        return [
            Check.against(name.format(fit), scatter[fit], 0, limit, "m")
            for fit, limit in (("bias", limits.std), ("four-parameter", limits.four_parameter))
            if limit is not None
        ]

    def show(self, found: Solved) -> list[Any]:
        if self.sweep is not None:
            return self.sweep.show(found.scores)
        comparison = geoid.compare_with_gnss(found.solutions[_OURS], found.points)
        return [self._solutions(found.solutions, found.points), *exhibits_of(comparison, "bias")]

    def remark(self, found: Solved) -> list[str]:
        chosen = "Chosen: {}, the {} kernel, a cap of {:g}° and degree {}."
        return [chosen.format(*found.best)] if found.scores else []

    def _solutions(self, solutions: dict[str, Any], points: Any) -> Table:
        rows = []
        for label, grid in solutions.items():
            fits = geoid.compare_with_gnss(grid, points).fits
            others = 100 * fits.loc[["tilt", "four-parameter"], "std"]
            rows.append([label, *np.round([*_scores(grid, points)[::-1], *others], 2)])
        return Table(
            name="solutions",
            title="Standard deviation against GNSS/levelling",
            caption="In cm. The first three columns have only a bias removed.",
            columns=[
                "Solution",
                "All points",
                "Even lines",
                "Odd lines",
                "Tilt removed",
                "4 parameters",
            ],
            rows=rows,
            headline=self.headline,
        )


def _scores(grid: Any, points: Any) -> list[float]:
    """Standard deviations in cm: on the odd lines, the even lines and all."""
    difference = geoid.compare_with_gnss(grid, points).points["difference"]
    parts = difference[::2], difference[1::2], difference
    return [100 * float(part.std(skipna=False)) for part in parts]


def exhibits_of(comparison: Any, fit: str, headline: bool = False) -> list[Any]:
    """A comparison's residuals after its ``fit``, all its fits, and its baselines."""
    _, fits, baselines = comparison
    lengths = ["std", "min", "max", "leave_one_out"]
    curve = Series(label="RMS", x=baselines["length"].to_numpy(), y=baselines["ppm"].to_numpy())
    table = comparison.points
    place = {"lon": table["lon"].round(2).to_numpy(), "lat": table["lat"].round(2).to_numpy()}
    residuals = Panel(unit="cm", values=(100 * table["residual"]).round(1).to_numpy(), **place)
    return [
        Maps(name="residuals", title=f"Observed minus computed, {fit} removed", panels=[residuals]),
        Table(
            name="fits",
            title="The height anomaly after each fit",
            caption="Outliers are flagged and counted, but stay in every figure.",
            columns=["Fit", "Std (cm)", "Min (cm)", "Max (cm)", "Leave-one-out (cm)", "Outliers"],
            rows=[
                [name, *(100 * row[lengths]).round(2), int(row["outliers"])]
                for name, row in fits.iterrows()
            ],
            headline=headline,
        ),
        Plot(
            name="baselines",
            title="Relative error against distance",
            series=[curve],
            x_log=True,
            x_label="baseline (km)",
            y_label="relative error (ppm)",
        ),
    ]


KIND = GnssLevelling
