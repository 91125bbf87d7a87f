"""The gradients of a mass model along a satellite's real orbit."""

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context
from gravcheck.catalogue.globes import STATISTICS, Absolute, statistics
from gravcheck.catalogue.scenes import Ground, by_name, true_bodies
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series, Table
from gravcheck.truth import newton
from topograv import satellite, spectral
from topograv.core.fields import TENSOR

_REVOLUTION = 90  # minutes


class OrbitGradients(Case):
    """The orbit is outside data.

    Attributes:
        orbit: Its file under ``$GRAVCHECK_DATA``, and ``source`` where to get it.
        judged: How many of its positions the truth is computed at.
    """

    ground: Ground
    degree: int
    orbit: str
    source: str
    judged: int = Field(ge=1)
    tolerance: Absolute

    def run(self, context: Context) -> Outcome:
        orbit = satellite.read_orbit(context.outside_data(self.orbit, self.source))
        orbit, constants, terrain = orbit.sort_values("time"), self.physics, self.ground.terrain()
        series = spectral.coefficients(terrain.layers(constants), self.degree, constants=constants)
        local = satellite.along_orbit(series, orbit, constants=constants)
        some = local.iloc[np.linspace(0, len(local) - 1, self.judged).astype(int)]
        place = some[["lon", "lat", "height"]].to_numpy().T
        bodies = true_bodies(terrain, constants)
        truth = by_name(newton.integrate(bodies, *place, G=constants.G, radius=constants.radius))
        checks = [
            Check.against(name, some[name].to_numpy(), truth[name], self.tolerance.absolute, "E")
            for name in TENSOR
        ]
        turned = satellite.along_orbit(series, orbit, frame="orbital", constants=constants)
        names = [name for name in turned if name.startswith("v_")]
        table = Table(
            name="statistics",
            title=f"The gradients at {len(orbit)} positions, in E",
            caption="a is along the track, c across it and r radial.",
            columns=["Field", *STATISTICS],
            rows=[[name, *statistics(turned[name].to_numpy())] for name in names],
        )
        minutes = (orbit["time"] - orbit["time"].min()).dt.total_seconds().to_numpy() / 60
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
        return Outcome(checks=checks, exhibits=[plot, table])


KIND = OrbitGradients
