"""What a flat Earth costs, as more and more terrain is taken in."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import Ground, by_name
from gravcheck.catalogue.tolerances import Relative
from gravcheck.jobs.field.task import Task
from gravcheck.scoring.outcome import Check, Plot, Table
from gravcheck.solvers.bare_layers import true_fields
from gravcheck.studies import exhibits
from gravcheck.studies.comparisons.comparison import Comparison, Measured
from gravcheck.studies.setup import UNITS, Setup
from gravcheck.studies.variation import Variant
from topograv import FIELDS, InputError, Points
from topograv.core.fields import MGAL

_SHOWN = ("v_u", "v", "v_uu")


class FlatEarth(Comparison):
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
    tolerance: Relative

    def pose(self, context: Context) -> Iterator[Variant]:
        dem, constants = self.ground.dem(), self.physics
        row, column = map(int, dem.grid.locate(*self.place))
        rows, columns = dem.grid.shape
        if min(row, column, rows - 1 - row, columns - 1 - column) < self.reaches[-1]:
            raise InputError(f"the window does not reach {self.reaches[-1]} cells from the place")
        heights = [max(dem.values[row, column], 0), *self.heights]
        points = Points(dem.grid.lon[column], dem.grid.lat[row], heights)
        cuts = (np.s_[row - n : row + n + 1, column - n : column + n + 1] for n in self.reaches)
        squares = [self.ground.terrain(dem.window(*cut)) for cut in cuts]
        layers = [square.layers(constants) for square in squares]
        inputs = Task(layers[-1], points, FIELDS, None, constants).inputs() | {"n": self.reaches}
        compute = partial(true_fields, points=points, constants=constants)
        truths = frozen(context, lambda: {"fields": [*map(compute, layers)]}, inputs)["fields"]
        for method in ("flat-prism", "prism"):
            for square, truth in zip(squares, truths, strict=True):
                km = np.radians(np.ptp(square.dem.grid.lat_edges)) * constants.radius / 2000
                ours = Setup.on(square, points, _SHOWN, constants, method=method)
                yield Variant(f"{km:.3g}", ours, partial(by_name, truth), km, method)

    def check(self, found: Measured) -> list[Check]:
        flat = found.curves()["flat-prism"]
        errors = np.diff([change.errors["v_u"][0] for change in flat])
        laws = np.diff([self._curvature(change.variant.ours) for change in flat])
        limits, rings = self.tolerance.relative * np.abs(laws), pairwise(self.reaches)
        return [
            Check.against(f"ring from {inner} to {outer} cells", error, law, limit, "mGal")
            for (inner, outer), error, law, limit in zip(rings, errors, laws, limits, strict=True)
            if inner >= self.judged_from
        ]

    def show(self, found: Measured) -> list[Plot | Table]:
        levels = dict(enumerate(["on the ground", *(f"at {h / 1000:g} km" for h in self.heights)]))
        caption = "The topography in squares of growing size about one point. Flat prisms leave "
        caption += "out the Earth's curvature; prisms that are tilted on the sphere do not."
        plots = [
            exhibits.curves(
                found.changes,
                {at: lambda c, n=name, i=i: abs(c.errors[n][i]) for i, at in levels.items()},  # type: ignore[misc]
                name=name,
                title=f"Error of the {name} from prisms, against integration on the sphere",
                caption=caption,
                x_label="Reach of the terrain to the north and south (km)",
                y_label=f"Size of the error ({UNITS[name]})",
            )
            for name in _SHOWN[:2]
        ]
        columns = [f"{name} {at} ({UNITS[name]})" for name in _SHOWN for at in levels.values()]
        table = Table(
            name="differences",
            title="Flat prisms less the integral on the sphere",
            caption=caption,
            columns=["Reach (km)", *columns],
            rows=[
                [change.variant.at, *np.concatenate([change.errors[name] for name in _SHOWN])]
                for change in found.curves()["flat-prism"]
            ],
            digits=3,
        )
        return [*plots, table]

    def _curvature(self, setup: object) -> float:
        """The pull in mGal that a flat Earth misses: Σ G m / 2Rd, to first order in d/R."""
        assert isinstance(setup, Setup)
        (dem,), points, R = setup.dems, setup.points, self.physics.radius
        lon, lat = np.radians(np.meshgrid(dem.grid.lon - points.lon[0], dem.grid.lat))
        own = np.radians(points.lat[0])
        haversine = np.sin((lat - own) / 2) ** 2 + np.cos(lat) * np.cos(own) * np.sin(lon / 2) ** 2
        chord = np.where(haversine > 1e-20, 2 * R * np.sqrt(haversine), np.inf)
        mass = sum(layer.column_mass(R) for layer in self.ground.terrain(dem).layers(self.physics))
        return self.physics.G * np.sum(mass * dem.grid.solid_angles() / chord) / (2 * R) / MGAL


KIND = FlatEarth
