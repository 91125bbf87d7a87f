"""Astronomical deflections of the vertical, against a global model with residual terrain."""

from typing import Any, NamedTuple

import numpy as np

from gravcheck.catalogue.case import Context, Section, Tolerance
from gravcheck.jobs.surveys.refined_model import RefinedModel
from gravcheck.jobs.surveys.samples import dots, statistics
from gravcheck.scoring.outcome import Check, Maps, Table
from gravcheck.truth.bodies import Array
from topograv.reductions import rtm

_PARTS = {"xi": "ξ", "eta": "η"}
_MODEL, _REFINED = "the model", "the model and RTM"


class OldDatum(Section):
    """The datum that the stations' positions may be in, and a PROJ pipeline from it to WGS84."""

    name: str
    pipeline: str


class Limits(Tolerance):
    """In arc seconds: the standard deviations, and the bias that the old datum may leave."""

    xi: float
    eta: float
    bias: float


class Misses(NamedTuple):
    """Observed less computed ξ and η, for each way of computing them."""

    lon: Array
    lat: Array
    by_recipe: dict[str, Array]
    datum_shift: Array


class DeflectionSurvey(RefinedModel[Misses]):
    """The file has ``lon``, ``lat``, ``height``, and ``xi`` and ``eta`` in arc seconds.

    Attributes:
        grounds: Other shapes of the ground, shown and not judged.
    """

    datum: OldDatum
    grounds: list[str] = []
    tolerance: Limits

    def measure(self, context: Context) -> Misses:
        from pyproj import Transformer

        stations, dem, mean = self.load(context, ("lon", "lat", "height", *_PARTS))
        given, observed = stations[["lon", "lat", "height"]], stations[list(_PARTS)].to_numpy().T
        lon, lat = Transformer.from_pipeline(self.datum.pipeline).transform(given.lon, given.lat)
        moved = given.assign(lon=lon, lat=lat)
        # ξ = Φ − φ and η = (Λ − λ) cos φ, so each holds the whole error of its coordinate.
        shift = 3600 * np.array([lat - given.lat, (lon - given.lon) * np.cos(np.radians(lat))])

        def parts(table: Any) -> Array:
            return table[list(_PARTS)].to_numpy().T

        def terrain(points: Any, **changes: str) -> Array:
            return parts(rtm.rtm(dem, mean, points, fields=list(_PARTS), **self.options(**changes)))

        both = {key: np.concatenate([given[key], moved[key]]) for key in given}
        smooth = parts(rtm.model_field(self.global_model, both, list(_PARTS)))
        before, after = observed - smooth[:, : lon.size], observed - shift - smooth[:, lon.size :]
        misses = {_MODEL: before, _REFINED: before - terrain(given)}
        misses |= {f"… on {g} ground": before - terrain(given, ground=g) for g in self.grounds}
        misses[self._moved] = after - terrain(moved)
        for ground in self.grounds:
            misses[f"{self._moved}, on {ground} ground"] = after - terrain(moved, ground=ground)
        return Misses(given.lon.to_numpy(), given.lat.to_numpy(), misses, shift.mean(axis=1))

    @property
    def _moved(self) -> str:
        return f"… with the positions taken as {self.datum.name}"

    def check(self, found: Misses) -> list[Check]:
        limits, checks = self.tolerance, []
        for index, name in enumerate(_PARTS):
            scatter = found.by_recipe[_REFINED][index].std(ddof=1)
            bias = found.by_recipe[self._moved][index].mean()
            checks += [
                Check.against(f"scatter of {name}", scatter, 0, getattr(limits, name), "″"),
                Check.against(f"bias of {name} in WGS84", bias, 0, limits.bias, "″"),
            ]
        return checks

    def show(self, found: Misses) -> list[Table | Maps]:
        tables = [
            statistics(
                name,
                f"Observed {symbol} less computed (″)",
                {label: values[index] for label, values in found.by_recipe.items()},
                headline=self.headline,
            )
            for index, (name, symbol) in enumerate(_PARTS.items())
        ]
        fields = dict(zip(_PARTS.values(), found.by_recipe[self._moved], strict=True))
        title = f"Observed less the model and RTM, with the positions taken as {self.datum.name}"
        return [*tables, dots(title, "″", found.lon, found.lat, fields)]

    def remark(self, found: Misses) -> list[str]:
        xi, eta = found.datum_shift
        return [
            f"Positions in {self.datum.name} put {xi:+.2f}″ into ξ and {eta:+.2f}″ into η. "
            "Nothing was fitted: the shift between the datums is a published one."
        ]


KIND = DeflectionSurvey
