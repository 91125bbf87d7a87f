"""A geoid from synthetic gravity, against synthetic benchmarks with planted faults."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

import topograv
from gravcheck.catalogue.case import Context, Section, Staged, Tolerance
from gravcheck.catalogue.scenes import Ground, Window, within
from gravcheck.jobs.geoid.gnss_levelling import exhibits_of
from gravcheck.scoring.outcome import Check
from gravcheck.truth.bodies import Array
from gravcheck.truth.synthetic_earth import normal_gravity
from topograv import Raster, geoid, io, spectral
from topograv.masses import as_model, topography


class Faults(Section):
    """What is put into the benchmarks. Lengths are in metres, and tilts in ppm."""

    count: int = Field(ge=10)
    seed: int
    bias: float
    north_tilt: float
    east_tilt: float
    noise: float = Field(gt=0)
    blunder: float


class Limits(Tolerance):
    """The geoid's RMS error in metres, and how many standard errors an estimate may miss by."""

    rms: float
    sigmas: float


class Findings(NamedTuple):
    """The comparison with all benchmarks, and with those that it does not flag."""

    errors: Array
    offsets: Array
    comparison: Any
    cleaned: Any


class SyntheticLevelling(Staged[Findings]):
    """The Earth is a global model, plus the shorter waves of the ground and its compensation.

    Attributes:
        survey: The window of the gravity, which is known on each of the ground's cells.
        region: That of the geoid and the benchmarks. The first of those has the blunder.
        degree: Up to which the geoid's computation is given the model.
    """

    ground: Ground
    global_model: str
    degree: int
    survey: Window
    region: Window
    recipe: geoid.Recipe
    faults: Faults
    headline: bool = False
    tolerance: Limits

    @classmethod
    def job_name(cls) -> str:
        return "geoid"

    def measure(self, context: Context) -> Findings:
        dem, faults = self.ground.dem(), self.faults
        rows, columns = (np.flatnonzero(inside) for inside in within(dem.grid, self.survey))
        surveyed = dem.window(slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1))
        anomaly, zeta = self._field(dem, surveyed)
        model = io.load_model(self.global_model, max_degree=self.degree)
        options: dict[str, Any] = {"region": self.region, "constants": self.physics}
        result = geoid.compute_geoid(
            Raster(surveyed.grid, anomaly), dem, model, recipe=self.recipe, **options
        )["height_anomaly"]

        random = np.random.default_rng(faults.seed)
        inside = np.flatnonzero(np.outer(*within(surveyed.grid, self.region)))
        row, column = np.unravel_index(random.choice(inside, faults.count, False), zeta.shape)
        lon, lat, true = surveyed.grid.lon[column], surveyed.grid.lat[row], zeta[row, column]
        shrink = np.cos(np.radians(lat))
        offsets = np.radians([lat - lat.mean(), (lon - lon.mean()) * shrink]) * self.physics.radius
        datum = faults.bias + 1e-6 * np.dot([faults.north_tilt, faults.east_tilt], offsets)
        observed = true + datum + random.normal(0, faults.noise, faults.count)
        observed[0] += faults.blunder
        marks = {"lon": lon, "lat": lat, "zeta": observed}
        comparison = geoid.compare_with_gnss(result, marks, fit="tilt")
        kept = comparison.points["flag"].to_numpy() == "ok"
        cleaned = geoid.compare_with_gnss(
            result, {k: v[kept] for k, v in marks.items()}, fit="tilt"
        )
        errors = comparison.points["gravimetric"].to_numpy() - true
        return Findings(errors, offsets, comparison, cleaned)

    def _field(self, dem: Raster, surveyed: Raster) -> tuple[Array, Array]:
        """The free-air anomaly in mGal and the height anomaly in metres on some cells."""
        grid, constants = surveyed.grid, self.physics
        at = topograv.Points(grid.lon, grid.lat[:, None], surveyed.values)
        world = geoid.disturbing_potential(
            io.load_model(self.global_model), tide_system="zero-tide"
        )
        layers = as_model(self.ground.model).layers(topography(dem, constants=constants))
        long_waves = spectral.coefficients(layers, world.degree, constants=constants)
        smooth = topograv.synthesize(
            replace(long_waves, limit=None), at, "v,gravity", constants=constants
        )
        masses = topograv.field(layers, at, "v,gravity", constants=constants)
        model = geoid.reference_field(world, at, constants=constants)
        potential, pull = (masses[name] - smooth[name] for name in ("v", "gravity"))
        air = geoid.atmospheric_effects(at, constants=constants)["direct"]
        anomaly = model["anomaly"] + pull - 2e5 * potential / constants.radius - air
        zeta = model["height_anomaly"] + potential / normal_gravity(at.lat, at.height)
        return anomaly.to_numpy().reshape(grid.shape), zeta.to_numpy().reshape(grid.shape)

    def check(self, found: Findings) -> list[Check]:
        faults, limits = self.faults, self.tolerance
        fit, first = found.cleaned.fits.loc["tilt"], found.comparison.points.iloc[0]
        of_mean = limits.sigmas * faults.noise / np.sqrt(faults.count)
        north, east = 1e6 * (of_mean + limits.rms) / found.offsets.std(axis=1)
        most = np.hypot(faults.noise + of_mean / np.sqrt(2), limits.rms)
        of_one = limits.sigmas * np.hypot(faults.noise, limits.rms)
        rms = np.sqrt(np.mean(found.errors**2))
        return [
            Check.against("RMS of the height anomaly", rms, 0, limits.rms, "m"),
            Check.against("bias", fit["bias"], faults.bias, of_mean + limits.rms, "m"),
            Check.against(
                "tilt to the north", fit["north_tilt_ppm"], faults.north_tilt, north, "ppm"
            ),
            Check.against("tilt to the east", fit["east_tilt_ppm"], faults.east_tilt, east, "ppm"),
            Check.against("noise", fit["std"], faults.noise, most - faults.noise, "m"),
            Check.against("blunder", first["leave_one_out"], faults.blunder, of_one, "m"),
            Check(name="the blunder is flagged", error=first["flag"] != "outlier", tolerance=0),
        ]

    def show(self, found: Findings) -> list[Any]:
        return exhibits_of(found.comparison, "tilt", self.headline)

    def remark(self, found: Findings) -> list[str]:
        flagged = (found.comparison.points["flag"] == "outlier").sum()
        return [f"The gravity and the benchmarks are synthetic. Flagged: {flagged}, planted: 1."]


KIND = SyntheticLevelling
