"""What a flat Earth costs, as more and more terrain is taken in."""

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Tolerance
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import Ground
from gravcheck.jobs.field.task import Task
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series, Table
from gravcheck.studies.bare_rules import solve, true_fields
from gravcheck.truth.bodies import Array
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS, MGAL, UNIT_IN_SI, V_U
from topograv.core.points import Points
from topograv.core.raster import Raster

_SHOWN = {"v_u": "mGal", "v": "m²/s²", "v_uu": "E"}
_METHODS = ("flat-prism", "prism")


class _Relative(Tolerance):
    relative: float


class FlatEarth(Case):
    """Flat and tilted prisms against the sphere, over squares of terrain about one cell.

    Attributes:
        place: A longitude and latitude in that cell. The points lie over its centre.
        reaches: How many cells each square reaches to every side, ascending.
        heights: Metres above the sphere of the points besides the one on the ground.
        judged_from: The reach beyond which the terrain is low against its distance.
    """

    ground: Ground
    place: tuple[float, float]
    reaches: list[int] = Field(min_length=2)
    heights: list[float] = []
    judged_from: int
    tolerance: _Relative

    def run(self, context: Context) -> Outcome:
        dem, constants = self.ground.dem(), self.physics
        row, column = map(int, dem.grid.locate(*self.place))
        rows, columns = dem.grid.shape
        if min(row, column, rows - 1 - row, columns - 1 - column) < self.reaches[-1]:
            raise InputError(f"the window does not reach {self.reaches[-1]} cells from the place")
        heights = [max(dem.values[row, column], 0), *self.heights]
        points = Points(dem.grid.lon[column], dem.grid.lat[row], heights)
        windows = [
            dem.window(slice(row - n, row + n + 1), slice(column - n, column + n + 1))
            for n in self.reaches
        ]
        squares = [self.ground.terrain(window).layers(constants) for window in windows]
        truth = frozen(
            context,
            lambda: {"fields": [true_fields(square, points, constants) for square in squares]},
            Task(squares[-1], points, FIELDS, constants=constants).inputs() | {"n": self.reaches},
        )["fields"]
        errors = {
            method: np.array([solve(method, square, points, constants) for square in squares])
            - truth
            for method in _METHODS
        }
        found = np.diff(errors["flat-prism"][:, 0, V_U]) / MGAL
        expected = np.diff([self._curvature(window, points) for window in windows]) / MGAL
        checks = [
            Check.against(
                f"ring from {inner} to {outer} cells",
                found[index],
                expected[index],
                self.tolerance.relative * abs(expected[index]),
                "mGal",
            )
            for index, (inner, outer) in enumerate(
                zip(self.reaches, self.reaches[1:], strict=False)
            )
            if inner >= self.judged_from
        ]
        reach = [np.radians(np.ptp(w.grid.lat_edges)) * constants.radius / 2000 for w in windows]
        return Outcome(checks=checks, exhibits=self._exhibits(reach, errors))

    def _curvature(self, dem: Raster, points: Points) -> float:
        """The downward pull that a flat Earth misses: Σ G m / 2Rd, to first order in d/R."""
        constants, total = self.physics, 0.0
        lon, lat = np.radians(np.meshgrid(dem.grid.lon - points.lon[0], dem.grid.lat))
        own = np.radians(points.lat[0])
        haversine = np.sin((lat - own) / 2) ** 2 + np.cos(lat) * np.cos(own) * np.sin(lon / 2) ** 2
        chord = np.where(haversine > 1e-20, 2 * constants.radius * np.sqrt(haversine), np.inf)
        for layer in self.ground.terrain(dem).layers(constants):
            total += np.sum(layer.column_mass(constants.radius) * dem.grid.solid_angles() / chord)
        return constants.G * total / (2 * constants.radius)

    def _exhibits(self, reach: list[float], errors: dict[str, Array]) -> list:
        levels = ["on the ground", *(f"at {height / 1000:g} km" for height in self.heights)]

        def of(method: str, name: str) -> Array:
            return errors[method][:, :, FIELDS.index(name)].T / UNIT_IN_SI[name]

        plots = [
            Plot(
                name=name,
                title=f"Planar against spherical integration: {name}",
                caption="Flat prisms leave out the curvature; prisms tilted on the sphere do not.",
                x_label="Reach of the terrain to the north and south (km)",
                y_label=f"Size of the error ({_SHOWN[name]})",
                x_log=True,
                y_log=True,
                series=[
                    Series(label=f"{method}, {level}", x=reach, y=np.abs(error))
                    for method in _METHODS
                    for level, error in zip(levels, of(method, name), strict=True)
                ],
            )
            for name in ("v_u", "v")
        ]
        table = Table(
            name="differences",
            title="Flat prisms minus the sphere",
            columns=[
                "Reach (km)",
                *(f"{name} {level} ({unit})" for name, unit in _SHOWN.items() for level in levels),
            ],
            rows=np.vstack([reach, *(of("flat-prism", name) for name in _SHOWN)]).T.tolist(),
            digits=3,
        )
        return [*plots, table]


KIND = FlatEarth
