"""GNSS/levelling benchmarks, against a geoid from a global model and a DEM alone."""

from typing import Any, Literal, NamedTuple

import numpy as np

from gravcheck.catalogue.case import Context, Tolerance
from gravcheck.jobs.surveys.refined_model import RefinedModel
from gravcheck.jobs.surveys.samples import dots
from gravcheck.results.records import MISS
from gravcheck.scoring.outcome import Check, Maps, Table
from gravcheck.truth.bodies import Array
from topograv import geoid
from topograv.reductions import rtm

_RECIPES = {
    "helmert": "ζ and Helmert's separation, with RTM",
    "rigorous": "ζ and the rigorous separation, with RTM",
}


class Limit(Tolerance):
    """Of the standard deviation in metres, after the ``fit`` is removed."""

    std: float
    fit: Literal["bias", "tilt"]


class Misses(NamedTuple):
    """h − H less each geoid, in metres."""

    lon: Array
    lat: Array
    by_recipe: dict[str, Array]

    def residuals(self, recipe: str, fit: str) -> Array:
        """The same, less a constant or a plane."""
        planes = [self.lon - self.lon.mean(), self.lat - self.lat.mean()] * (fit == "tilt")
        design, values = np.column_stack([np.ones(self.lon.size), *planes]), self.by_recipe[recipe]
        return values - design @ np.linalg.lstsq(design, values)[0]


class BenchmarkSurvey(RefinedModel[Misses]):
    """The file has ``lon``, ``lat``, the orthometric height ``H``, and ``h`` or ``geoid``.

    Attributes:
        measured: Which of those two.
        heights: How ``H`` is defined, which says what separation is judged.
    """

    measured: Literal["h", "geoid"]
    heights: Literal["helmert", "rigorous"]
    tolerance: Limit

    def measure(self, context: Context) -> Misses:
        table, dem, mean = self.load(context, ("lon", "lat"))
        height, second = (table[name].to_numpy(float) for name in ("H", self.measured))
        observed = second - height * (self.measured == "h")
        at: Any = {"lon": table.lon.to_numpy(), "lat": table.lat.to_numpy(), "height": height}
        fields = "height_anomaly,gravity_anomaly"
        model = rtm.refine(self.global_model, dem, mean, at, fields=fields, **self.options())
        smooth, zeta = model["height_anomaly_model"], model["height_anomaly"]
        coarse, fine = (
            geoid.geoid_separation(
                dem, at | {"anomaly": model[name]}, radius=self.radius, constants=self.physics
            )
            for name in ("gravity_anomaly_model", "gravity_anomaly")
        )
        geoids = {
            "ζ of the model": smooth,
            "ζ with RTM": zeta,
            "ζ and Helmert's separation, of the model": smooth + coarse["helmert_separation"],
            _RECIPES["helmert"]: zeta + fine["helmert_separation"],
            "… with the complete Bouguer anomaly for the plate's": zeta + fine["bouguer_term"],
            _RECIPES["rigorous"]: zeta + fine["separation"],
        }
        misses = {name: observed - values.to_numpy() for name, values in geoids.items()}
        return Misses(at["lon"], at["lat"], misses)

    def check(self, found: Misses) -> list[Check]:
        limit = self.tolerance
        scatter = found.residuals(_RECIPES[self.heights], limit.fit).std(ddof=1)
        return [
            Check.against(f"standard deviation, {limit.fit} removed", scatter, 0, limit.std, "m")
        ]

    def show(self, found: Misses) -> list[Table | Maps]:
        rows = []
        for recipe, values in found.by_recipe.items():
            level, tilted = (found.residuals(recipe, fit) for fit in ("bias", "tilt"))
            scatters = [part.std(ddof=1) for part in (level, tilted, tilted[::2], tilted[1::2])]
            rows.append([recipe, *np.round(100 * np.array([values.mean(), *scatters]), 2)])
        table = Table(
            name="terms",
            title=f"h − H less each geoid at {found.lon.size} benchmarks (cm)",
            caption="The mean is the offset of the levelling's datum. No point is left out.",
            columns=[
                "Geoid",
                "Mean",
                "Standard deviation",
                "After a tilt",
                "… odd lines",
                "… even lines",
            ],
            rows=rows,
            headline=self.headline,
        )
        left = {"": 100 * found.residuals(_RECIPES[self.heights], self.tolerance.fit)}
        title = f"h − H less the judged geoid, {self.tolerance.fit} removed"
        return [table, dots(title, "cm", found.lon, found.lat, left)]

    def remark(self, found: Misses) -> list[str]:
        limit = self.tolerance
        return [
            f"{MISS} {recipe} leaves {100 * scatter:.1f} cm, against a limit of "
            f"{100 * limit.std:.1f}. It is shown, and not judged."
            for recipe in _RECIPES.values()
            if recipe != _RECIPES[self.heights]
            and (scatter := found.residuals(recipe, limit.fit).std(ddof=1)) > limit.std
        ]


KIND = BenchmarkSurvey
