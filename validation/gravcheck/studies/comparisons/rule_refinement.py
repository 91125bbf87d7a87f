"""The rules on the ground of real terrain, as its cells are cut narrower."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, Sites, by_name, points_of
from gravcheck.scoring.outcome import Check, Plot, Table
from gravcheck.solvers.bare_layers import true_fields
from gravcheck.studies import exhibits
from gravcheck.studies.comparisons.comparison import (
    Comparison,
    Measured,
    Order,
    OrderTolerance,
    order_text,
)
from gravcheck.studies.dems import step
from gravcheck.studies.setup import Setup
from gravcheck.studies.variation import Change, Variant
from topograv import Grid, Raster


class RuleRefinement(Comparison):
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

    def pose(self, context: Context) -> Iterator[Variant]:
        terrain, constants = self.ground.terrain(), self.physics
        points, dem = points_of(self.sites, terrain), terrain.dem
        truth = cache(lambda: by_name(true_fields(terrain.layers(constants), points, constants)))
        for cuts in self.cuts:
            edges = (dem.grid.lon_edges, dem.grid.lat_edges)
            grid = Grid(
                *(
                    np.interp(np.arange((e.size - 1) * cuts + 1) / cuts, range(e.size), e)
                    for e in edges
                )
            )
            cut = Setup.on(terrain, points, ("v_u",), constants).but(
                dems=(Raster(grid, dem.on(grid)),)
            )
            for method in [*self.orders, *self.others]:
                yield Variant(
                    method, cut.but(method=method), truth, 3600 * step(dem) / cuts, method
                )

    def check(self, found: Measured) -> list[Check]:
        curves = found.curves()
        return [
            self.tolerance.check(m, [self._order(curves[m])], o) for m, o in self.orders.items()
        ]

    def show(self, found: Measured) -> list[Plot | Table]:
        caption = (
            f"The largest error of gravity at {found.changes[0].errors['v_u'].size} points on the "
            "ground, as the same blocks are cut narrower. The cells keep their full height."
        )
        plot = exhibits.curves(
            found.changes,
            _worst,
            name="gravity",
            title="Error of the classical rules on the ground, against cell size",
            caption=caption,
            x_label="Side of the cells (″)",
            y_label="Error of gravity (mGal)",
        )
        theory = {method: order_text(order) for method, order in self.orders.items()}
        table = Table(
            name="orders",
            title="Errors and orders of convergence of the classical rules on the ground",
            caption=f"{caption} The observed order is from the last two sizes.",
            columns=[
                "Method",
                "Theory",
                "Observed",
                *(f"{x:.3g}″ (mGal)" for x in plot.series[0].x),
            ],
            rows=[
                [method, theory.get(method), round(self._order(own), 2), *map(_worst, own)]
                for method, own in found.curves().items()
            ],
            digits=3,
        )
        return [plot, table]

    def _order(self, changes: list[Change]) -> float:
        return math.log(_worst(changes[-2]) / _worst(changes[-1]), self.cuts[-1] / self.cuts[-2])


def _worst(change: Change) -> float:
    return change.statistics("v_u").worst


KIND = RuleRefinement
