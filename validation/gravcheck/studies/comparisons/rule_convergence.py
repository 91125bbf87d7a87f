"""Each rule's error on one tesseroid, and the order at which it falls when that is cut finer."""

import itertools
import math
from collections.abc import Iterable, Iterator
from functools import cache, partial
from typing import Literal

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Section
from gravcheck.scoring.outcome import Check, Plot, Table
from gravcheck.scoring.quantities import Values
from gravcheck.solvers.bare_layers import solve, true_fields
from gravcheck.studies import exhibits
from gravcheck.studies.comparisons.comparison import (
    Comparison,
    Measured,
    Order,
    OrderTolerance,
    order_text,
)
from gravcheck.studies.variation import Bench, Change, Variant
from gravcheck.truth.bodies import Array
from topograv import Constants, Grid, Points, SurfaceLayer, VolumeLayer
from topograv.core.layers import Layer

_GROUPS = {"potential": slice(0, 1), "vector": slice(1, 4), "tensor": slice(4, 10)}
_BODIES = {"volume": False, "condensed": True}
_AZIMUTHS = np.radians([20, 125, 250])
_CUTS = (1, 2, 4, 8, 16, 32, 64, 128)
_NOISE = 3e-11  # thirty times the truth's own relative error
_SETTLED = 0.03  # between two orders in a row, once the cells are small against the body
_AXES = {
    "distance": "Distance from the cell's centre (km)",
    "height": "Height above the cell's top (m)",
    "latitude": "Distance of the cell's centre from the pole (°)",
    "cuts": "Side of the cells (″)",
}


class Scene(Section):
    """A tesseroid on the sphere, and three points around it.

    Attributes:
        side: In seconds of latitude and of longitude.
        thickness: In metres.
        latitude: Of its centre.
        distance: From there to the points, in km along the sphere.
        height: Of the points, in metres above its top.
    """

    side: float = Field(gt=0)
    thickness: float = Field(gt=0)
    latitude: float = Field(default=45, ge=-90, le=90)
    distance: float = Field(default=0, ge=0)
    height: float = 0

    def layers(self, cuts: int, condensed: bool) -> list[Layer]:
        """The body cut along each of its sides, or its mass condensed on the sphere."""
        half = self.side / 7200
        grid = Grid.regular(-half, half, self.latitude - half, self.latitude + half, (cuts, cuts))
        if condensed:
            return [SurfaceLayer(grid, 0, 2670 * self.thickness)]
        levels = np.linspace(0, self.thickness, cuts + 1)
        return [VolumeLayer(grid, low, high, 2670) for low, high in itertools.pairwise(levels)]

    def points(self, radius: float) -> Points:
        """On three azimuths, so that no error term vanishes by chance at all of them."""
        psi, lat = 1000 * self.distance / radius, math.radians(self.latitude)
        north, east, up = (
            np.sin(psi) * np.cos(_AZIMUTHS),
            np.sin(psi) * np.sin(_AZIMUTHS),
            np.cos(psi),
        )
        x, z = up * np.cos(lat) - north * np.sin(lat), up * np.sin(lat) + north * np.cos(lat)
        angles = np.degrees([np.arctan2(east, x), np.arctan2(z, np.hypot(x, east))])
        return Points(angles[0], angles[1], self.thickness + self.height)


class RuleConvergence(Comparison):
    """Relative errors as one property of the scene changes.

    Attributes:
        sweep: That property, or ``cuts``: into how many parts each side is cut.
        orders: The methods, each with the order in the cells' size that theory gives.
    """

    scene: Scene
    sweep: Literal["distance", "height", "latitude", "cuts"]
    values: list[float] = Field(min_length=2)
    orders: dict[str, Order] = Field(min_length=1)
    headline: bool = False
    tolerance: OrderTolerance

    def pose(self, context: Context) -> Iterator[Variant]:
        for method, value in itertools.product(self.orders, self.values):
            scene, cuts, at = self._scene(value), 1, value
            if self.sweep == "cuts":
                cuts, at = round(value), self.scene.side / value
            elif self.sweep == "latitude":
                at = 90 - abs(value)
            yield self._variant(method, scene, False, cuts)._replace(at=at, curve=method)
        for method, (body, condensed) in itertools.product(self.orders, _BODIES.items()):
            order = partial(self._orders, method, condensed)
            yield Variant(f"{method}, {body}", order, order)

    def check(self, found: Measured) -> list[Check]:
        theories = [theory for theory in self.orders.values() for _ in _BODIES]
        pairs = zip(found.curves()[""], theories, strict=True)
        return [self.tolerance.check(c.setting, list(c.values["order"]), t) for c, t in pairs]

    def show(self, found: Measured) -> list[Plot | Table]:
        side, thickness = self.scene.side, self.scene.thickness
        body = f"A tesseroid of {side:g}″ by {side:g}″ by {thickness:g} m"
        how = "is cut along all its sides" if self.sweep == "cuts" else "is one uncut cell"
        plots = [
            exhibits.curves(
                [change for change in found.changes if change.variant.curve],
                partial(_relative, groups=[group]),
                name=group,
                title=f"Error of the classical rules in the {group}, against "
                + self.sweep.replace("cuts", "cell size"),
                caption=f"{body} {how}. Near 10⁻¹² the curves show the truth's own rounding.",
                headline=self.headline and group == "vector",
                x_label=_AXES[self.sweep],
                y_label="Relative error",
            )
            for group in _GROUPS
        ]
        scenes, rows = len({self._scene(value) for value in self.values}), []
        orders = {change.setting: change.values["order"] for change in found.curves()[""]}
        for method, theory in self.orders.items():
            spans = (_span(orders[f"{method}, {body}"], scenes) for body in _BODIES)
            rows.append([method, order_text(theory), *itertools.chain(*spans)])
        table = Table(
            name="orders",
            title="Observed orders of convergence of the classical rules",
            caption=f"{body} is halved along all its sides, until the order settles. It is log₂ "
            "of the ratio of the last two errors, in the worst of potential, vector and tensor. "
            f"A scene counts if the error after one halving is still above {_NOISE:g}.",
            columns=["Method", "Theory", "Volume", "Scenes", "Condensed layer", "Its scenes"],
            rows=rows,
        )
        return [*plots, table]

    def _scene(self, value: float) -> Scene:
        return self.scene.model_copy(update={} if self.sweep == "cuts" else {self.sweep: value})

    def _variant(self, method: str, scene: Scene, condensed: bool, cuts: int) -> Variant:
        def ours() -> Values:
            points = scene.points(self.physics.radius)
            return _grouped(solve(method, scene.layers(cuts, condensed), points, self.physics))

        return Variant(method, ours, partial(_truth, scene, condensed, self.physics))

    def _orders(self, method: str, condensed: bool) -> Values:
        """In each scene, the order from the last halving before it settles or sinks into noise."""
        found = []
        for scene in dict.fromkeys(map(self._scene, self.values)):
            variants = (self._variant(method, scene, condensed, cuts) for cuts in _CUTS)
            sizes = map(_relative, map(Bench().measure, variants))
            orders = []
            for cuts, (coarse, fine) in zip(_CUTS[1:], itertools.pairwise(sizes), strict=False):
                if fine <= _NOISE:
                    break
                orders.append(math.log2(coarse / fine))
                if cuts >= 16 and abs(orders[-1] - orders[-2]) < _SETTLED:
                    break
            found += orders[-1:]
        return {"order": np.array(found)}


@cache
def _truth(scene: Scene, condensed: bool, constants: Constants) -> Values:
    points = scene.points(constants.radius)
    return _grouped(true_fields(scene.layers(1, condensed), points, constants))


def _grouped(rows: Array) -> Values:
    return {name: rows[:, columns].T for name, columns in _GROUPS.items()}


def _relative(change: Change, groups: Iterable[str] = _GROUPS) -> float:
    """The largest norm of the error over that of the true field."""
    pairs = ((change.errors[name], change.values[name] - change.errors[name]) for name in groups)
    return float(np.max([np.linalg.norm(e, axis=0) / np.linalg.norm(t, axis=0) for e, t in pairs]))


def _span(orders: Array, scenes: int) -> tuple[str, str]:
    ends = [orders.min(), orders.max()] if orders.size else []
    span = " to ".join(dict.fromkeys(f"{order:z.2f}" for order in ends))
    return span, f"{orders.size} of {scenes}"


KIND = RuleConvergence
