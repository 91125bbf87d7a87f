"""What the sphere, the blocks and one density each cost, from the ground up to an orbit."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Context, Section, Staged
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.scenes import Ground, Sites, by_name, points_of
from gravcheck.catalogue.terrain import RealTerrain, Shape
from gravcheck.jobs.field.problem import Limits
from gravcheck.jobs.field.task import FIELD_UNITS, Task
from gravcheck.scoring.outcome import Check, Maps, Plot, Table
from gravcheck.scoring.quantities import Values
from gravcheck.studies.exhibits import by_category
from topograv import Points, TopogravWarning, satellite, spectral

_FIELDS = ("v", "v_n", "v_e", "v_u", "v_uu")
_SHOWN = {"v": "m²/s²", "gravity": "mGal", "horizontal pull": "mGal", "v_uu": "E"}
_SIGNAL, _TRUE_ORBIT = "the field itself", "the sphere, at true positions"


class Scene(Section):
    """One region, seen from one level.

    Attributes:
        finer: DEMs to nest in that of ``ground``.
        sites: Those on the ground stand on its smooth shape.
        cap: In degrees.
        degree: If given, the points are also taken as true positions of a satellite, and summed
            from series of this degree.
    """

    region: str
    level: str
    ground: Ground
    finer: list[Ground] = []
    sites: Sites
    cap: float | None = Field(default=None, gt=0, le=180)
    degree: int | None = Field(default=None, ge=0)


@dataclass(frozen=True)
class Costs:
    """A scene's differences by cause, as arrays ``[one of _SHOWN, point]``, and its checks."""

    scene: Scene
    differences: dict[str, np.ndarray]
    checks: list[Check]


class Simplifications(Staged[list[Costs]]):
    """topograv's defaults, less its results with one simplification dropped, or with all.

    At each scene's first point the result with all three dropped is held against the truth.

    Attributes:
        density_gradient: What stands in for the true change of density with height.
    """

    scenes: list[Scene] = Field(min_length=1)
    density_gradient: tuple[float, ...] = Field(min_length=1)
    tolerance: Limits = Limits()

    def measure(self, context: Context) -> list[Costs]:
        shapes = {
            "the sphere": Shape(geometry="ellipsoidal"),
            "the blocks": Shape(ground="smooth"),
            "one density": Shape(density_gradient=self.density_gradient),
        }
        together = {
            k: v for s in shapes.values() for k, v in s.model_dump(exclude_unset=True).items()
        }
        shapes["all three"] = Shape(**together)
        return [self._costs(context, scene, shapes) for scene in self.scenes]

    def check(self, found: list[Costs]) -> list[Check]:
        return [check for costs in found for check in costs.checks]

    def show(self, found: list[Costs]) -> list[Table | Plot | Maps]:
        gradient = ", ".join(f"{term:g}" for term in self.density_gradient)
        tables = [
            Table(
                name=name,
                title=f"What each simplification costs: {title}",
                caption="The default, less the result on GRS80, under smooth ground, with the "
                f"synthetic density gradient {gradient} kg/m⁴, or with all three. Ground stations "
                "have their own cell set to their height.",
                digits=2,
                columns=["Region", "Level", "Cause", *(f"{q} ({u})" for q, u in _SHOWN.items())],
                rows=[
                    [costs.scene.region, costs.scene.level, cause, *size(values)]
                    for costs in found
                    for cause, values in costs.differences.items()
                ],
            )
            for name, title, size in (("rms", "RMS", _rms), ("largest", "the largest", _largest))
        ]
        return [*(self._plot(found, name) for name in list(_SHOWN)[1:]), *tables]

    def _plot(self, found: list[Costs], quantity: str) -> Plot:
        index, absent = list(_SHOWN).index(quantity), np.zeros((len(_SHOWN), 1))
        return by_category(
            [f"{costs.scene.region}, {costs.scene.level}" for costs in found],
            {
                cause: [_rms(costs.differences.get(cause, absent))[index] for costs in found]
                for cause in (_SIGNAL, "the sphere", _TRUE_ORBIT, "the blocks", "one density")
            },
            name=quantity.replace(" ", "-"),
            title=f"What the sphere, the blocks and one density cost in {quantity}",
            headline=quantity == "gravity",
            y_label=f"RMS ({_SHOWN[quantity]})",
        )

    def _costs(self, context: Context, scene: Scene, shapes: dict[str, Shape]) -> Costs:
        base, finer = scene.ground.terrain(), [part.dem() for part in scene.finer]
        terrains = {cause: shape.of(base, finer) for cause, shape in shapes.items()}
        points = points_of([scene.sites], terrains["all three"])
        options: dict[str, Any] = {"cap": scene.cap, "stations": "cell", "constants": self.physics}
        default, *others = (
            topograv.effect(points=points, fields=_FIELDS, **terrain.keywords(), **options)
            for terrain in (Shape().of(base, finer), *terrains.values())
        )
        differences = {_SIGNAL: _shown(default)}
        differences |= {k: _shown(default - own) for k, own in zip(shapes, others, strict=True)}
        checks = self._judged(context, scene, "all three", terrains, points, others[-1])
        if scene.degree is not None:
            round_, true = (
                self._in_orbit(terrain, terrains["the sphere"], scene.degree, points)
                for terrain in (Shape().of(base, finer), terrains["the sphere"])
            )
            differences[_TRUE_ORBIT] = _shown(round_ - true)
            checks += self._judged(context, scene, "the sphere", terrains, points, true)
        return Costs(scene, differences, checks)

    def _in_orbit(self, terrain: RealTerrain, true: RealTerrain, degree: int, at: Points) -> Any:
        import pandas as pd

        xyz = true.figure(self.physics).cartesian(at.lon, at.lat, at.height)
        series = spectral.model_coefficients(
            degree=degree, constants=self.physics, **terrain.keywords()
        )
        orbit, constants = pd.DataFrame(xyz, columns=["x", "y", "z"]), self.physics
        with warnings.catch_warnings(
            action="ignore", category=TopogravWarning
        ):  # that is the point
            return satellite.along_orbit(
                series, orbit, _FIELDS, geometry="ellipsoidal", constants=constants
            )

    def _judged(
        self,
        context: Context,
        scene: Scene,
        cause: str,
        terrains: dict[str, RealTerrain],
        points: Points,
        found: Any,
    ) -> list[Check]:
        first, terrain = points[:1], terrains[cause]
        label = f"{scene.region}, {scene.level}{'' if cause == 'all three' else ', series'}"
        truth = frozen(
            context,
            lambda: by_name(terrain.true_fields(first, scene.cap, self.physics)),
            Task(terrain, first, _FIELDS, scene.cap, self.physics).inputs(),
            "-".join(label.lower().replace(",", "").split()),
        )
        return [
            Check.against(
                f"{name}, {label}",
                found[name].iloc[0],
                truth[name],
                self.tolerance.of(name, "standard"),
                FIELD_UNITS[name],
            )
            for name in _FIELDS
        ]


def _shown(values: Values) -> np.ndarray:
    horizontal = np.hypot(values["v_n"], values["v_e"])
    return np.array([values["v"], values["v_u"], horizontal, values["v_uu"]])


def _rms(values: np.ndarray) -> np.ndarray:
    return np.sqrt(np.mean(values**2, axis=1))


def _largest(values: np.ndarray) -> np.ndarray:
    return np.abs(values).max(axis=1)


KIND = Simplifications
