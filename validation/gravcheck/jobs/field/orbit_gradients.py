"""The gradients of a mass model along a satellite's real orbit."""

from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Staged
from gravcheck.catalogue.globes import STATISTICS, statistics
from gravcheck.catalogue.scenes import Ground, by_name
from gravcheck.catalogue.terrain import Shape
from gravcheck.catalogue.tolerances import Absolute
from gravcheck.scoring.outcome import Check, Plot, Series, Table
from gravcheck.scoring.quantities import Values
from topograv import Points, satellite, spectral
from topograv.core.fields import TENSOR

_REVOLUTION = 90  # minutes


class Gradients(NamedTuple):
    """The whole orbit's table in its own frame, and the judged rows in the local one."""

    turned: Any
    judged: Values
    truth: Values


class OrbitGradients(Staged[Gradients]):
    """The orbit is outside data.

    Attributes:
        orbit: Its file under ``$GRAVCHECK_DATA``, and ``source`` where to get it.
        judged: How many of its positions the truth is computed at.
    """

    ground: Ground
    earth: Shape = Shape()
    degree: int
    orbit: str
    source: str
    judged: int = Field(ge=1)
    tolerance: Absolute

    def measure(self, context: Context) -> Gradients:
        orbit = satellite.read_orbit(context.outside_data(self.orbit, self.source))
        orbit, constants = orbit.sort_values("time"), self.physics
        terrain = self.earth.of(self.ground.terrain())
        series = spectral.coefficients(terrain.layers(constants), self.degree, constants=constants)
        options: dict[str, Any] = {"geometry": terrain.geometry, "ellipsoid": terrain.ellipsoid}
        local, turned = (
            satellite.along_orbit(series, orbit, frame=frame, constants=constants, **options)
            for frame in ("local", "orbital")
        )
        some = local.iloc[np.linspace(0, len(local) - 1, self.judged).astype(int)]
        truth = terrain.true_fields(
            Points(some["lon"], some["lat"], some["height"]), None, constants
        )
        return Gradients(turned, some, by_name(truth))

    def check(self, found: Gradients) -> list[Check]:
        limit = self.tolerance.absolute
        return [Check.against(n, found.judged[n], found.truth[n], limit, "E") for n in TENSOR]

    def show(self, found: Gradients) -> list[Table | Plot]:
        turned = found.turned
        names = [name for name in turned if name.startswith("v_")]
        table = Table(
            name="statistics",
            title=f"The gradients at {len(turned)} positions, in E",
            caption="a is along the track, c across it and r radial.",
            columns=["Field", *STATISTICS],
            rows=[[name, *statistics(turned[name].to_numpy())] for name in names],
        )
        minutes = (turned["time"] - turned["time"].min()).dt.total_seconds().to_numpy() / 60
        shown = minutes <= 3 * _REVOLUTION
        plot = Plot(
            name="along-the-orbit",
            title="The diagonal gradients over the first three revolutions",
            x_label="Time (min)",
            y_label="Gradient (E)",
            series=[
                Series(label=name, x=minutes[shown], y=turned[name].to_numpy()[shown], style="line")
                for name in names[:3]
            ],
        )
        return [plot, table]


KIND = OrbitGradients
