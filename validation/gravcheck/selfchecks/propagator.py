"""The orbit propagator on Kepler's ellipse, and its Jacobi integral in a real field."""

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Tolerance
from gravcheck.scoring.outcome import Check, Outcome, Plot, Series
from gravcheck.truth.kepler import ellipse
from topograv import satellite, spectral


class OrbitLimits(Tolerance):
    """The largest errors in m, m/s and m²/s²."""

    position: float = Field(gt=0)
    velocity: float = Field(gt=0)
    jacobi: float = Field(gt=0)


class Propagator(Case):
    """An ellipse that starts at its perigee, for one revolution.

    Attributes:
        perigee: Its height in metres.
        field: The gravity model whose Jacobi integral is followed for ``duration`` seconds.
    """

    perigee: float
    eccentricity: float = Field(ge=0, lt=0.7)
    inclination: float
    field: str
    duration: float = Field(gt=0)
    tolerance: OrbitLimits

    def run(self, context: Context) -> Outcome:
        limits, field = self.tolerance, spectral.load_potential(self.field)
        gm = field.series[0, 0].real * field.radius
        axis = (self.physics.radius + self.perigee) / (1 - self.eccentricity)
        times = np.linspace(0, 2 * np.pi * np.sqrt(axis**3 / gm), 61)
        truth = ellipse(gm, axis, self.eccentricity, self.inclination, times)
        found = satellite.propagate(field.band(0, 0), truth[0], times).to_numpy()[:, 1:]
        orbit = satellite.propagate(field, truth[0], np.linspace(0, self.duration, 61))
        drift = satellite.jacobi_integral(field, orbit)
        drift -= drift[0]
        compared = [
            ("Kepler's position", (found - truth)[:, :3], limits.position, "m"),
            ("Kepler's velocity", (found - truth)[:, 3:], limits.velocity, "m/s"),
            ("Jacobi integral", drift, limits.jacobi, "m²/s²"),
        ]
        checks = [
            Check.against(name, error, 0.0, allowed, unit, margin=allowed / 2)
            for name, error, allowed, unit in compared
        ]
        plot = Plot(
            name="jacobi",
            title=f"Change of the Jacobi integral in {self.field.upper()}",
            caption="The integral itself is about −3e7 m²/s².",
            x_label="Time (s)",
            y_label="Change (m²/s²)",
            series=[Series(label="Jacobi integral", x=orbit["time"].to_numpy(), y=drift)],
        )
        return Outcome(checks=checks, exhibits=[plot])


KIND = Propagator
