"""The whole geoid chain on a synthetic Earth whose geoid is known by construction."""

from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Case, Context, Section, Tolerance
from gravcheck.catalogue.scenes import Window, within
from gravcheck.jobs.geoid.left_out_terms import Theory, mean_tide
from gravcheck.jobs.reduction.true_effects import rms
from gravcheck.scoring.outcome import Check, Maps, Outcome, Panel, Plot, Series, Table
from gravcheck.truth.bodies import Array
from gravcheck.truth.synthetic_earth import AXIS, GM, SyntheticEarth, normal_gravity
from topograv import Grid, Raster, geoid
from topograv.geoid.workflow.chain import Chain

_TIDE_FREE = 4.1736e-9  # what EGM2008's tide-free C20 exceeds its zero-tide one by


class Campaign(Section):
    """What is measured.

    Attributes:
        spacing: Of the gravity grid, in arc minutes.
        dem_ratio: How many times finer the DEM is.
        flight: The height above the geoid at which disturbances are flown; None for the ground.
        stations: Scatter this many stations in place of the grid.
        noise: White noise on the gravity, in mGal.
        benchmarks: How many GNSS/levelling points.
    """

    window: Window
    spacing: float = Field(gt=0)
    dem_ratio: int = Field(ge=1)
    model_degree: int = Field(ge=8)
    flight: float | None = None
    stations: int | None = None
    noise: float = 0.0
    benchmarks: int = 60

    def grid(self, ratio: int = 1) -> Grid:
        """The gravity's cells, or finer ones."""
        west, east, south, north = self.window
        rows, columns = (
            round(60 * ratio * span / self.spacing) for span in (north - south, east - west)
        )
        return Grid.regular(*self.window, (rows, columns))


class LoopTolerance(Tolerance):
    """``rms`` is in metres; ``theory`` is the share by which a predicted change may be missed."""

    rms: float
    theory: float = 0.0


class GeoidLoop(Case):
    """Synthetic gravity, DEM and global model in; the geoid and the height anomaly judged.

    Attributes:
        variants: Named changes to the recipe, each judged like the recipe itself.
        switches: Terms to leave out in turn, or ``continuation``; for Helmert's second method
            on a ground grid.
    """

    earth: SyntheticEarth
    campaign: Campaign
    region: Window
    recipe: geoid.Recipe
    variants: dict[str, dict[str, Any]] = {}
    switches: list[str] = []
    headline: bool = False
    tolerance: LoopTolerance

    def run(self, context: Context) -> Outcome:
        import pyshtools

        earth, fine = self.earth, self.campaign.grid(self.campaign.dem_ratio)
        dem = Raster(fine, earth.height(fine.lon, fine.lat[:, None]))
        coefficients = earth.coefficients(self.campaign.model_degree)
        coefficients[0, 2, 0] += _TIDE_FREE
        model = pyshtools.SHGravCoeffs.from_array(coefficients, GM, AXIS, set_degree0=False)
        model.tide_system = "tide_free"
        gravity, options = self._measure()
        recipe = replace(self.recipe, tide_system="mean-tide", w0=earth.w0)

        def chain_for(masses: str) -> Chain:
            own = replace(recipe, masses=masses)
            return Chain(gravity, dem, model, region=self.region, recipe=own, **options)

        chains = {recipe.masses: chain_for(recipe.masses)}
        results = {"as given": chains[recipe.masses].solve()}
        for name, changes in self.variants.items():
            changes = dict(changes)
            masses = changes.pop("masses", recipe.masses)
            if masses not in chains:
                chains[masses] = chain_for(masses)
            results[name] = chains[masses].solve(**changes)
        result = results["as given"]
        lon, lat = np.meshgrid(result.lon.values, result.lat.values)
        truth = {
            "geoid": self._true_zeta(lon, lat, 0.0),
            "height_anomaly": self._true_zeta(lon, lat, earth.height(lon, lat)),
        }
        outcome = self._judged(results, truth)
        if not self.switches:
            return outcome
        theory = self._theory(result, model, gravity)
        return self._switched(outcome, chains[recipe.masses], theory, truth["geoid"])

    def _true_zeta(self, lon: Array, lat: Array, height: Array | float) -> Array:
        return self.earth.observe(lon, lat, height).height_anomaly + mean_tide(lat)

    def _measure(self) -> tuple[Any, dict[str, Any]]:
        """The gravity data, and the chain's options that describe it."""
        campaign, earth, grid = self.campaign, self.earth, self.campaign.grid()
        random = np.random.default_rng([earth.seed, 2])
        lon, lat = np.meshgrid(grid.lon, grid.lat)
        if campaign.stations:
            lon, lat = _scattered(random, campaign.window, campaign.stations)
        flown = campaign.flight is not None
        height = np.full(lon.shape, campaign.flight) if flown else earth.height(lon, lat)
        observed = earth.observe(lon, lat, height)
        values = observed.disturbance
        if not flown:
            # Surveyors have orthometric heights, which differ from normal ones by N − ζ.
            normal = height + earth.observe(lon, lat, 0.0).height_anomaly - observed.height_anomaly
            values = observed.anomaly + normal_gravity(lat, normal) - normal_gravity(lat, height)
        values = 1e5 * values + random.normal(0, campaign.noise, lon.shape)
        survey = geoid.Survey(
            quantity="disturbance" if flown else "anomaly",
            heights="orthometric",
            airborne=flown,
            spacing=campaign.spacing / 60,
            gridding=geoid.Collocation(noise=max(campaign.noise, 0.1)),
        )
        if campaign.stations:
            columns = {"lon": lon, "lat": lat, "height": height, survey.quantity: values}
            return columns, {"survey": survey}
        return Raster(grid, values), {"survey": survey, "height": campaign.flight}

    def _judged(self, results: dict[str, Any], truth: dict[str, Array]) -> Outcome:
        import pandas as pd

        result, limit = results["as given"], self.tolerance.rms
        axes = {"lon": result.lon.values, "lat": result.lat.values}
        inner = (*axes["lon"][[0, -1]], *axes["lat"][[0, -1]])
        lon, lat = _scattered(
            np.random.default_rng([self.earth.seed, 3]), inner, self.campaign.benchmarks
        )
        zeta = self._true_zeta(lon, lat, self.earth.height(lon, lat))
        benchmarks = pd.DataFrame({"lon": lon, "lat": lat, "zeta": zeta})
        checks, rows = [], []
        for name, solved in results.items():
            errors = {key: solved[key].values - values for key, values in truth.items()}
            comparison = geoid.compare_with_gnss(solved["height_anomaly"], benchmarks)
            errors["GNSS/levelling"] = -comparison.points["difference"].to_numpy()
            for key, error in errors.items():
                checks.append(Check.against(f"RMS of {key}, {name}", rms(error), 0, limit, "m"))
                figures = (rms(error), error.mean(), np.abs(error).max())
                rows.append([name, key.replace("_", " "), *(round(1e3 * x, 2) for x in figures)])
        panels = [
            Panel(
                title="Ground",
                unit="m",
                values=result["ground_height"].values,
                scale="sequential",
                **axes,
            ),
            Panel(title="True geoid", unit="m", values=truth["geoid"], scale="sequential", **axes),
            Panel(
                title="Error",
                unit="mm",
                values=1e3 * (result["geoid"].values - truth["geoid"]),
                **axes,
            ),
        ]
        columns = ["Recipe", "Quantity", "RMS (mm)", "Mean (mm)", "Largest (mm)"]
        caption = "Computed minus true. No bias or tilt is removed."
        exhibits: list[Any] = [
            Maps(name="maps", title="The synthetic Earth and the geoid's error", panels=panels),
            Table(name="errors", title="Errors", caption=caption, columns=columns, rows=rows),
        ]
        if "continuation_residual" in result:
            history = result["continuation_residual"].values
            curve = Series(label="GMRES", x=np.arange(1, history.size + 1), y=history)
            title = "Convergence of the downward continuation"
            exhibits.append(
                Plot(
                    name="convergence",
                    title=title,
                    series=[curve],
                    x_label="iteration",
                    y_label="relative residual",
                    y_log=True,
                )
            )
        return Outcome(checks=checks, exhibits=exhibits)

    def _theory(self, result: Any, model: Any, gravity: Raster) -> Theory:
        residual = result["residual_gravity"].rename(gravity_lat="lat", gravity_lon="lon")
        used = Raster.from_xarray(residual)
        height = residual.copy(data=result["gravity_height"].values)
        field = geoid.reference_field(geoid.disturbing_potential(model), height, w0=self.earth.w0)
        kernel = geoid.StokesKernel(cap=result.cap, form=result.kernel, degree=result.kernel_degree)
        known = gravity.on(used.grid) / 1e5, used.values / 1e5, field["height_anomaly"].values
        return Theory(self.earth, used.grid, kernel, *known, model.coeffs[0, 0, 0])

    def _switched(self, outcome: Outcome, chain: Chain, theory: Theory, truth: Array) -> Outcome:
        whole, inner = chain.solve()["geoid"].values, np.ix_(*within(theory.grid, self.region))
        checks, rows = [], [["nothing", 1e3 * rms(whole - truth), None, None, None]]
        for term in self.switches:
            changes = {"continuation": "none"} if term == "continuation" else {"omit": (term,)}
            without = chain.solve(**changes)["geoid"].values
            change, predicted = without - whole, theory.without(term)[inner]
            miss = rms(change - predicted) / rms(predicted)
            name = f"change without the {term}, against theory"
            checks.append(Check(name=name, error=miss, tolerance=self.tolerance.theory))
            sizes = (1e3 * rms(values) for values in (without - truth, change, predicted))
            rows.append([term.replace("_", " "), *sizes, round(100 * miss, 1)])
        table = Table(
            name="switches",
            title="Each correction switched off in turn",
            caption="RMS over the region. The miss compares change and theory node by node.",
            columns=["Left out", "Geoid error (mm)", "Change (mm)", "Theory (mm)", "Miss (%)"],
            rows=rows,
            digits=3,
            headline=self.headline,
        )
        return outcome.extended(checks, [table], [])


def _scattered(random: np.random.Generator, window: Any, count: int) -> tuple[Array, Array]:
    west, east, south, north = window
    return random.uniform(west, east, count), random.uniform(south, north, count)


KIND = GeoidLoop
