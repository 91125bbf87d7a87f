"""The orbit propagator on Kepler's ellipse, and its Jacobi integral in a real field."""

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context, Staged, Tolerance
from gravcheck.scoring.outcome import Check, Plot, Series
from gravcheck.truth.bodies import Array
from gravcheck.truth.kepler import ellipse
from topograv import satellite, spectral


class OrbitLimits(Tolerance):
    """The largest errors in m, m/s and m²/s²."""

    position: float = Field(gt=0)
    velocity: float = Field(gt=0)
    jacobi: float = Field(gt=0)


class Propagator(Staged[tuple[Array, Array]]):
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

    def measure(self, context: Context) -> tuple[Array, Array]:
        """The errors of the states on the ellipse, and the change of the Jacobi integral."""
        field = spectral.load_potential(self.field)
        gm = field.series[0, 0].real * field.radius
        axis = (self.physics.radius + self.perigee) / (1 - self.eccentricity)
        times = np.linspace(0, 2 * np.pi * np.sqrt(axis**3 / gm), 61)
        truth = ellipse(gm, axis, self.eccentricity, self.inclination, times)
        found = satellite.propagate(field.band(0, 0), truth[0], times).to_numpy()[:, 1:]
        orbit = satellite.propagate(field, truth[0], np.linspace(0, self.duration, 61))
        drift = satellite.jacobi_integral(field, orbit)
        return found - truth, drift - drift[0]

    def check(self, found: tuple[Array, Array]) -> list[Check]:
        (errors, drift), limits = found, self.tolerance
        compared = [
            ("Kepler's position", errors[:, :3], limits.position, "m"),
            ("Kepler's velocity", errors[:, 3:], limits.velocity, "m/s"),
            ("Jacobi integral", drift, limits.jacobi, "m²/s²"),
        ]
        return [
            Check.against(name, error, 0.0, allowed, unit, margin=allowed / 2)
            for name, error, allowed, unit in compared
        ]

    def show(self, found: tuple[Array, Array]) -> list[Plot]:
        times = np.linspace(0, self.duration, 61)
        plot = Plot(
            name="jacobi",
            title=f"Change of the Jacobi integral in {self.field.upper()}",
            caption="The integral itself is about −3e7 m²/s².",
            x_label="Time (s)",
            y_label="Change (m²/s²)",
            series=[Series(label="Jacobi integral", x=times, y=found[1])],
        )
        return [plot]


KIND = Propagator
