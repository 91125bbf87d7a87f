"""The study of a region as a case: the budget of errors on the report's front page."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Context
from gravcheck.catalogue.scenes import Ground, Sites, by_name, true_bodies
from gravcheck.catalogue.terrain import Terrain
from gravcheck.scoring.outcome import Plot, Table
from gravcheck.scoring.quantities import Values
from gravcheck.studies import exhibits
from gravcheck.studies.comparisons.comparison import Comparison, Judged, Measured
from gravcheck.studies.dems import sizes
from gravcheck.studies.regional.budget import FACTORS
from gravcheck.studies.regional.plan import Plan
from gravcheck.studies.regional.survey import Survey
from gravcheck.studies.setup import Setup
from gravcheck.studies.variation import Variant
from gravcheck.truth import newton
from topograv.core.fields import MGAL
from topograv.core.method import TOLERANCES
from topograv.io.table import Table as PointTable
from topograv.masses import topography

# What each factor's usual setting is called where regions share a row.
_ROWS = {
    ("radius", ""): "a tenth of the radius",
    ("resolution", ""): "cells three times as wide",
    ("stations", ""): "stations left off their cells",
    ("ground", ""): "flat-topped blocks",
    ("density", ""): "a density 100 kg/m³ too high",
    ("heights", ""): "noise of 5 m in the heights",
    ("geometry", "plane"): "a flat Earth",
    ("geometry", "sphere"): "a sphere for the ellipsoid",
}


class Area(Ground):
    """A terrain with a name, a radius in kilometres, and the places of its stations."""

    name: str
    radius: float = Field(gt=0)
    sites: Sites


class ErrorBudget(Comparison):
    """The terrain correction at synthetic stations, which stand on the DEM's smooth ground.

    The changes with the radius and with the density are checked at the first station.
    """

    areas: list[Area] = Field(min_length=1)

    def pose(self, context: Context) -> Iterator[Variant | Judged]:
        for area in self.areas:
            survey = self._survey(area)
            name = f"{area.name}, {sizes(survey.best.dems)}"
            for factor in dict.fromkeys(factor for factor, _ in _ROWS):
                for variant in (v for v in FACTORS[factor].variants(survey) if v.usual):
                    row = _ROWS.get((factor, "")) or _ROWS[factor, variant.setting]
                    yield variant._replace(setting=row, curve=name)
                    if factor in ("radius", "density"):
                        yield self._judged(f"{{}}, {area.name}, {factor}", variant)

    def show(self, found: Measured) -> list[Plot | Table]:
        results = {
            name: [change.statistics("terrain_correction") for change in changes]
            for name, changes in found.curves().items()
        }
        columns = {
            f"{name}, {word}": [getattr(row, size) for row in rows]
            for name, rows in results.items()
            for size, word in (("rms", "RMS"), ("worst", "worst"))
        }
        rows = [change.setting for change in found.changes[: len(_ROWS)]]
        areas = (f"{a.sites.count} in {a.name}, out to {a.radius:g} km" for a in self.areas)
        about: dict[str, Any] = {
            "title": "What each simplification costs in a terrain correction",
            "caption": f"Each is made alone, and held against the best that the DEM allows. The "
            "stations are synthetic: "
            f"{'; '.join(areas)}.",
            "headline": True,
        }
        limit = {"bound on the integration's error": TOLERANCES["standard"].vector / MGAL}
        return [
            exhibits.by_category(
                rows, columns, limit, name="error-budget-figure", y_label="Change (mGal)", **about
            ),
            Table(
                name="error-budget",
                columns=["Simplification", *(f"{name} (mGal)" for name in columns)],
                rows=list(zip(rows, *columns.values(), strict=True)),
                digits=2,
                **about,
            ),
        ]

    def _survey(self, area: Area) -> Survey:
        dem = area.dem()
        lon, lat = area.sites.verticals(dem)
        height = topography(dem, ground="smooth").ground(lon, lat)
        settings = {"radius": area.radius, "radii": [area.radius / 10], "coarsening": [3]}
        plan = Plan.model_validate({"dem": area.file or area.dataset} | settings)
        table = PointTable({"lon": lon, "lat": lat, "height": height})
        return Survey.of(plan, (dem,), table, constants=self.physics, threads=1)

    def _judged(self, name: str, variant: Variant) -> Judged:
        """The change of the attraction, on blocks that are left as they are."""
        pair = [run for run in (variant.ours, variant.against) if isinstance(run, Setup)]
        pair = [s.but(points=s.points[:1], fields=("gravity",), stations="keep") for s in pair]

        def change(gravity: Any) -> Values:
            return {"gravity": np.subtract(*map(gravity, pair))}

        limit = 2 * TOLERANCES["standard"].vector / MGAL
        ours, truth = partial(change, lambda setup: setup()["gravity"]), partial(change, _true)
        return Judged(name, ours, truth, lambda _: limit)


def _true(setup: Setup) -> Any:
    at, constants = setup.points, setup.constants
    bodies = true_bodies(Terrain(setup.dems[0], density=setup.density), constants)
    physics: dict[str, Any] = {"cap": setup.cap, "G": constants.G, "radius": constants.radius}
    return -by_name(newton.integrate(bodies, at.lon, at.lat, at.height, **physics))["v_u"]


KIND = ErrorBudget
