"""Each rule's error on one tesseroid, and the order at which it falls when that is cut finer."""

import itertools
import math
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Section
from gravcheck.scoring.outcome import Outcome, Plot, Series, Table
from gravcheck.studies.bare_rules import Order, OrderTolerance, order_text, solve, true_fields
from gravcheck.truth.bodies import Array
from topograv.core.grid import Grid
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer
from topograv.core.points import Points

_GROUPS = {"potential": slice(0, 1), "vector": slice(1, 4), "tensor": slice(4, 10)}
_AZIMUTHS = np.radians([20, 125, 250])
_CUTS = (2, 4, 8, 16, 32, 64, 128)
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


class _Trial(NamedTuple):
    scene: Scene
    condensed: bool
    truth: Array


class RuleConvergence(Case):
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

    def run(self, context: Context) -> Outcome:
        changes = (
            [{}] if self.sweep == "cuts" else [{str(self.sweep): value} for value in self.values]
        )
        scenes = [self.scene.model_copy(update=change) for change in changes]
        volumes = [self._trial(scene, condensed=False) for scene in scenes]
        sheets = [self._trial(scene, condensed=True) for scene in scenes]
        checks = []
        rows: list[list] = []
        for method, theory in self.orders.items():
            row = [method, order_text(theory)]
            for body, trials in (("volume", volumes), ("condensed", sheets)):
                found = [order for t in trials if (order := self._order(method, t)) is not None]
                checks.append(self.tolerance.check(f"{method}, {body}", found, theory))
                row += [_span(found), f"{len(found)} of {len(trials)}"]
            rows.append(row)
        table = Table(
            name="orders",
            title="Observed orders of convergence",
            caption="The body is halved along all its sides, until the order settles. It is log₂ "
            "of the ratio of the last two errors, in the worst of potential, vector and tensor. "
            f"A scene counts if the error after one halving is still above {_NOISE:g}.",
            columns=["Method", "Theory", "Volume", "Scenes", "Condensed layer", "Its scenes"],
            rows=rows,
        )
        return Outcome(checks=checks, exhibits=[*self._plots(volumes), table])

    def _trial(self, scene: Scene, condensed: bool) -> _Trial:
        points = scene.points(self.physics.radius)
        return _Trial(
            scene, condensed, true_fields(scene.layers(1, condensed), points, self.physics)
        )

    def _errors(self, method: str, trial: _Trial, cuts: int) -> Array:
        """For each group of fields, the largest norm of the error over that of the field."""
        layers, constants = trial.scene.layers(cuts, trial.condensed), self.physics
        miss = solve(method, layers, trial.scene.points(constants.radius), constants) - trial.truth
        ratios = [
            np.linalg.norm(miss[:, group], axis=1) / np.linalg.norm(trial.truth[:, group], axis=1)
            for group in _GROUPS.values()
        ]
        return np.max(ratios, axis=1)

    def _order(self, method: str, trial: _Trial) -> float | None:
        """The order from the last halving, before it settles or the error sinks into noise."""
        orders, coarse = [], self._errors(method, trial, 1).max()
        for cuts in _CUTS:
            fine = self._errors(method, trial, cuts).max()
            if fine <= _NOISE:
                break
            orders.append(math.log2(coarse / fine))
            if cuts >= 16 and abs(orders[-1] - orders[-2]) < _SETTLED:
                break
            coarse = fine
        return orders[-1] if orders else None

    def _plots(self, trials: list[_Trial]) -> list[Plot]:
        x, runs = np.array(self.values), [(trial, 1) for trial in trials]
        caption = "One uncut cell."
        if self.sweep == "cuts":
            x, runs = self.scene.side / x, [(trials[0], round(cuts)) for cuts in self.values]
            caption = "The same body, cut along its height too."
        elif self.sweep == "latitude":
            x = 90 - np.abs(x)
        errors = {m: np.array([self._errors(m, *run) for run in runs]) for m in self.orders}
        return [
            Plot(
                name=group,
                title=f"Error of the {group} against {self.sweep.replace('cuts', 'cell size')}",
                caption=f"{caption} Near 1e-12 the curves show the truth's own rounding.",
                headline=self.headline and group == "vector",
                x_label=_AXES[self.sweep],
                y_label="Relative error",
                x_log=True,
                y_log=True,
                series=[
                    Series(label=m, x=list(x), y=list(error[:, index]))
                    for m, error in errors.items()
                ],
            )
            for index, group in enumerate(_GROUPS)
        ]


def _span(orders: list[float]) -> str:
    ends = [min(orders), max(orders)] if orders else []
    return " to ".join(dict.fromkeys(f"{order:z.2f}" for order in ends))


KIND = RuleConvergence
