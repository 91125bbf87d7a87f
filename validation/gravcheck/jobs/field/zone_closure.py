"""The near zone by integration plus the far zone by harmonics, against the global integral."""

from itertools import product
from typing import NamedTuple

import numpy as np
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Context, Staged
from gravcheck.catalogue.frozen import frozen
from gravcheck.catalogue.globes import GLOBE, Relief, places_in
from gravcheck.catalogue.scenes import ModelName, by_name
from gravcheck.catalogue.tolerances import ByUnit
from gravcheck.jobs.field.task import FIELD_UNITS, Values
from gravcheck.scoring.outcome import Check, Plot, Series, Table
from gravcheck.truth import models, newton
from topograv.core.normal import normal_gravity
from topograv.core.raster import Raster
from topograv.masses import topography

_UNITS = FIELD_UNITS | {"dte": "mGal", "site": "mGal", "pite": "m"}


class Closure(NamedTuple):
    """One model and cap: the largest far zone of the first field, and a check a field."""

    model: str
    cap: float
    far: float
    checks: list[Check]


class ZoneClosure(Staged[list[Closure]]):
    """Points on the ground of a synthetic global DEM, and above it.

    Attributes:
        cell: The DEM's step in arc minutes.
        degree: Of the far zone.
        above_ground: In metres, at each of ``count`` places.
    """

    relief: Relief
    cell: float = Field(gt=0)
    models: list[ModelName] = Field(min_length=1)
    caps: list[float] = Field(min_length=1)
    degree: int
    fields: list[str] = Field(min_length=1)
    count: int = Field(ge=1)
    above_ground: list[float] = Field(min_length=1)
    tolerance: ByUnit

    def measure(self, context: Context) -> list[Closure]:
        dem, constants = self.relief.blocks(GLOBE, self.cell), self.physics
        lon, lat = places_in((0, 360, -85, 85), self.count)
        # Rounding keeps a point on the ground from sinking into it on another processor.
        dem = Raster(dem.grid, np.round(dem.values, 3))
        points = topograv.Points(lon, lat, np.add.outer(self.above_ground, dem.sample(lon, lat)))
        inputs = {"relief": self.relief.coefficients(), "cell": self.cell, **vars(constants)}
        inputs |= {"models": ",".join(self.models), "fields": ",".join(self.fields), **vars(points)}
        truth = frozen(context, lambda: self._integrals(dem, points), inputs)
        masses = topography(dem, land=True, constants=constants)
        closures = []
        for model, cap in product(self.models, self.caps):
            found = topograv.zoned_effect(
                masses,
                masses,
                points,
                cap=cap,
                model=model,
                fields=self.fields,
                degree=self.degree,
                parts=True,
                method="direct",
                constants=constants,
            )
            checks = [
                Check.against(
                    f"{name}, {model}, {cap:g}°",
                    found[name].to_numpy(),
                    truth[f"{model} {name}"],
                    self.tolerance.limits[_UNITS[name]],
                    _UNITS[name],
                )
                for name in self.fields
            ]
            size = float(found[f"{self.fields[0]}_far"].abs().max())
            closures.append(Closure(model, cap, size, checks))
        return closures

    def check(self, found: list[Closure]) -> list[Check]:
        return [check for closure in found for check in closure.checks]

    def show(self, found: list[Closure]) -> list[Table | Plot]:
        curves = [
            Series(label=m, x=self.caps, y=[c.checks[0].error for c in found if c.model == m])
            for m in self.models
        ]
        name, allowed = f"{self.fields[0]} ({_UNITS[self.fields[0]]})", found[0].checks[0].tolerance
        ends = [self.caps[0], self.caps[-1]]
        plot = Plot(
            name="closure",
            title="Near zone plus far zone, less the global integral",
            x_label="Cap (°)",
            y_label=f"Largest error of {name}",
            y_log=True,
            series=[*curves, Series(label="tolerance", x=ends, y=[allowed] * 2, style="limit")],
        )
        table = Table(
            name="errors",
            title="The far zone's size, and the largest errors of the sum",
            columns=[
                "Model",
                "Cap (°)",
                f"Far {name}",
                *(f"{f} ({_UNITS[f]})" for f in self.fields),
            ],
            rows=[[*c[:3], *(check.error for check in c.checks)] for c in found],
        )
        return [plot, table]

    def _integrals(self, dem: Raster, points: topograv.Points) -> Values:
        constants, edges = self.physics, (dem.grid.lon_edges, dem.grid.lat_edges)
        truth: dict[str, np.ndarray] = {}
        place = {"lon": points.lon, "lat": points.lat, "G": constants.G, "radius": constants.radius}
        for model in self.models:
            bodies = models.bodies_of(
                model, *edges, dem.values, land=True, constants=vars(constants)
            )
            values = dict(by_name(newton.integrate(bodies, height=points.height, **place)))
            geoid = newton.integrate(bodies, height=0 * points.height, **place)[:, 0]
            values["dte"] = values["v_u"]
            values["site"] = 2e5 * values["v"] / (constants.radius + points.height)
            values["pite"] = geoid / normal_gravity(points.lat, 0.0, constants)
            truth |= {f"{model} {name}": values[name] for name in self.fields}
        return truth


KIND = ZoneClosure
