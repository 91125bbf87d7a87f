"""A real geoid against real GNSS/levelling, with its kernel chosen on half of the points."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from gravcheck.catalogue.case import Case, Context, Section, Tolerance
from gravcheck.scoring.outcome import Check, Maps, Outcome, Panel, Plot, Series, Table
from topograv import geoid, io
from topograv.geoid.workflow.config import Config, read_config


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

    def run(self, config: Config, points: Any, limit: float) -> Outcome:
        """Score every recipe. The even lines judge the choice, having had no part in it."""
        scores = {}
        for masses in self.masses:
            recipe = replace(config.recipe, masses=masses, cap=max(self.caps))
            chain = config.model_copy(update={"recipe": recipe}).chain()
            for form, cap, degree in product(self.kernels, self.caps, self.degrees):
                result = chain.solve(kernel=form, cap=cap, kernel_degree=degree)
                scores[masses, form, cap, degree] = _scores(result["height_anomaly"], points)
        best, own = min(scores, key=lambda choice: scores[choice][0]), config.recipe
        differs = best != (own.masses, own.kernel, own.cap, own.kernel_degree)
        checks = [
            Check(name="the config holds the odd lines' choice", error=differs, tolerance=0),
            Check.against(
                "standard deviation on the even lines", scores[best][1] / 100, 0, limit, "m"
            ),
        ]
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
        note = "Chosen: {}, the {} kernel, a cap of {:g}° and degree {}.".format(*best)
        return Outcome(checks=checks, exhibits=[*plots, table], notes=[note])


class LevellingTolerance(Tolerance):
    """The limit of the standard deviation in metres, with only a bias removed."""

    std: float


class GnssLevelling(Case):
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

    def run(self, context: Context) -> Outcome:
        for name in self.needs:
            context.outside_data(name, self.source)
        path = context.outside_data(self.points.file, self.source)
        points = io.read_points(path, columns=self.points.columns, required=["zeta"])
        config = read_config(context.path.parent / self.config)
        if self.sweep is not None:
            return self.sweep.run(config, points, self.tolerance.std)
        result = config.chain().solve()
        comparison = geoid.compare_with_gnss(result["height_anomaly"], points)
        name = "standard deviation of the height anomaly, all points, bias removed"
        checks = [
            Check.against(name, comparison.fits.loc["bias", "std"], 0, self.tolerance.std, "m")
        ]
        solutions = {
            "topograv, height anomaly": result["height_anomaly"],
            "topograv, geoid": result["geoid"],
        }
        for label, rival in self.rivals.items():
            path = context.outside_data(rival.file, self.source)
            solutions[label] = io.read_grid(path, columns=rival.columns, quantity="other")
        return Outcome(
            checks=checks, exhibits=[self._solutions(solutions, points), *_details(comparison)]
        )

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


def _details(comparison: Any) -> list[Any]:
    _, fits, baselines = comparison
    lengths = ["std", "min", "max", "leave_one_out"]
    curve = Series(label="RMS", x=baselines["length"].to_numpy(), y=baselines["ppm"].to_numpy())
    table = comparison.points
    place = {"lon": table["lon"].round(2).to_numpy(), "lat": table["lat"].round(2).to_numpy()}
    residuals = Panel(unit="cm", values=(100 * table["residual"]).round(1).to_numpy(), **place)
    return [
        Maps(name="residuals", title="Observed minus computed, bias removed", panels=[residuals]),
        Table(
            name="fits",
            title="The height anomaly after each fit",
            caption="Outliers are flagged and counted, but stay in every figure.",
            columns=["Fit", "Std (cm)", "Min (cm)", "Max (cm)", "Leave-one-out (cm)", "Outliers"],
            rows=[
                [name, *(100 * row[lengths]).round(2), int(row["outliers"])]
                for name, row in fits.iterrows()
            ],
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
