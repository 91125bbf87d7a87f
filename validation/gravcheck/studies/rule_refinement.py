"""The rules on the ground of real terrain, as its cells are cut narrower."""

import math
from dataclasses import replace

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context
from gravcheck.catalogue.scenes import Ground, Sites, points_of
from gravcheck.jobs.field.task import Terrain
from gravcheck.scoring.outcome import Outcome, Plot, Series, Table
from gravcheck.studies.bare_rules import Order, OrderTolerance, order_text, solve, true_fields
from topograv.core.fields import MGAL, V_U
from topograv.core.grid import Grid
from topograv.core.raster import Raster


class RuleRefinement(Case):
    """The masses stay the same, and so does the truth; only the rules' cells shrink.

    Attributes:
        cuts: Into how many parts each horizontal side of a cell is cut, ascending.
        orders: The methods for which theory gives an order here.
        others: Methods that are only shown.
    """

    ground: Ground
    sites: list[Sites] = Field(min_length=1)
    cuts: list[int] = Field(min_length=2)
    orders: dict[str, Order] = Field(min_length=1)
    others: list[str] = []
    tolerance: OrderTolerance

    def run(self, context: Context) -> Outcome:
        terrain, constants = self.ground.terrain(), self.physics
        points = points_of(self.sites, terrain)
        truth = true_fields(terrain.layers(constants), points, constants)[:, V_U]
        errors: dict[str, list[float]] = {method: [] for method in [*self.orders, *self.others]}
        for cuts in self.cuts:
            layers = self._cut(terrain, cuts).layers(constants)
            for method, found in errors.items():
                miss = solve(method, layers, points, constants)[:, V_U] - truth
                found.append(np.abs(miss).max() / MGAL)
        step = math.log(self.cuts[-1] / self.cuts[-2])
        observed = {m: math.log(found[-2] / found[-1]) / step for m, found in errors.items()}
        sides = 3600 * np.median(np.diff(terrain.dem.grid.lat_edges)) / np.array(self.cuts)
        plot = Plot(
            name="gravity",
            title="Error on the ground against cell size",
            caption=f"The largest error at {len(points)} points. Cells keep their full height.",
            x_label="Side of the cells (″)",
            y_label="Error of gravity (mGal)",
            x_log=True,
            y_log=True,
            series=[Series(label=method, x=sides, y=found) for method, found in errors.items()],
        )
        theory = {method: order_text(order) for method, order in self.orders.items()}
        table = Table(
            name="orders",
            title="Errors of gravity on the ground, and orders from the last two sizes",
            columns=["Method", "Theory", "Observed", *(f"{side:.3g}″ (mGal)" for side in sides)],
            rows=[[m, theory.get(m), round(observed[m], 2), *found] for m, found in errors.items()],
            digits=3,
        )
        checks = [self.tolerance.check(m, [observed[m]], order) for m, order in self.orders.items()]
        return Outcome(checks=checks, exhibits=[plot, table])

    def _cut(self, terrain: Terrain, cuts: int) -> Terrain:
        dem = terrain.dem
        lon, lat = (
            np.interp(np.arange((edges.size - 1) * cuts + 1) / cuts, np.arange(edges.size), edges)
            for edges in (dem.grid.lon_edges, dem.grid.lat_edges)
        )
        grid = Grid(lon, lat)
        return replace(terrain, dem=Raster(grid, dem.on(grid)))


KIND = RuleRefinement
