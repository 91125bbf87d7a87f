"""The forms of Stokes' problem that are no job of their own, each against a field that is known."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gravcheck.catalogue.case import BrunsCase, Context, Staged, Tolerance
from gravcheck.catalogue.globes import Relief
from gravcheck.scoring.outcome import Check
from gravcheck.truth import synthetic_boundary as boundary
from gravcheck.truth.bodies import Array
from gravcheck.truth.synthetic_earth import AXIS, FLATTENING
from gravcheck.truth.synthetic_masses import BuriedBodies
from topograv import Grid, Raster, geoid
from topograv.spectral import Potential

_BODIES = BuriedBodies(
    seed=1, count=6, window=(-0.2, 0.2, 49.9, 50.1), depths=(1e4, 2e4), gravity=50
)


class FormsTolerance(Tolerance):
    """``share`` is of the largest true value, ``gain`` of the error before a term was added, and
    ``fourth_order`` a multiple of e⁴ times the largest coefficient."""

    share: float
    gain: float
    fourth_order: float


class IntegralForms(Staged[list[Check]], BrunsCase):
    """Molodenskii's series, the two ellipsoidal solutions and Wichiencharoen's corrections."""

    tolerance: FormsTolerance

    def measure(self, context: Context) -> list[Check]:
        parts = self._series(), self._ellipsoidal(), self._corrections(), self._far_zone()
        return [check for part in parts for check in part]

    def check(self, found: list[Check]) -> list[Check]:
        return found

    def _near(self, name: str, found: Array, truth: Array) -> Check:
        return Check.against(name, found, truth, self.tolerance.share * np.abs(truth).max(), "m")

    def _series(self) -> Iterator[Check]:
        grid = Grid.regular(-2.6, 2.6, 48.3, 51.7, (102, 104))
        lon, lat = grid.lon, grid.lat[:, None]
        hill = 9000 * np.exp(-((lon - 0.1) ** 2) / 0.08 - (lat - 50) ** 2 / 0.03)
        field = _BODIES.at(lon, lat, hill, self.physics.radius)
        given = Raster(grid, field["anomaly"]), Raster(grid, hill)
        kernel = geoid.StokesKernel(cap=1.4, form="spherical")
        for form in ("continued", "classical"):
            found = geoid.molodenskii_series(
                *given, kernel, order=3, form=form, constants=self.physics
            )
            inner = Raster.from_xarray(found["zeta_0"]).grid
            truth = Raster(grid, field["potential"] / self.gamma).on(inner)
            yield self._near(f"Molodenskii's series, {form}", found["height_anomaly"].values, truth)
            sums = np.cumsum([found[f"zeta_{n}"] for n in range(4)], axis=0)
            errors = np.std(sums - truth, axis=(1, 2))
            for n in (1, 2, 3):
                name = f"share of the error that term {n} leaves, {form}"
                yield Check(
                    name=name, error=errors[n] / errors[n - 1], tolerance=self.tolerance.gain
                )

    def _ellipsoidal(self) -> Iterator[Check]:
        potential = Relief(degree=10, amplitude=100, seed=2).coefficients()
        potential[:, [1, 3]] = 0  # degree 1 has no solution, and degree 3 is coupled to it
        limit = self.tolerance.fourth_order * boundary.E2**2 * np.abs(potential).max()
        anomalies = boundary.with_ellipsoidal_terms(potential, self.physics.radius)
        found = geoid.stokes_with_ellipsoidal_terms(anomalies, constants=self.physics)
        truth = np.pad(potential, ((0, 0), (0, 4), (0, 4)))
        yield Check.against("with ellipsoidal terms", found, truth, limit, "m²/s²")
        found = geoid.stokes_on_ellipsoid(boundary.on_the_ellipsoid(potential))
        yield Check.against("on the ellipsoid", found, potential, limit, "m²/s²")

    def _corrections(self) -> Iterator[Check]:
        """Two fields stand for the direct effect, and for the 2γN/R of an indirect one."""
        grid, radius = Grid.regular(-40, 40, -40, 40, (100, 100)), self.physics.radius
        deep = replace(_BODIES, window=(-2, 2, -2, 2), depths=(3e5, 4e5))
        one, other = (
            replace(deep, seed=seed).at(grid.lon, grid.lat[:, None], 0, radius) for seed in (1, 2)
        )
        shift = 1e-5 * other["anomaly"] * radius / (2 * self.gamma)
        truths = {"attraction": one["potential"] / self.gamma, "indirect": shift}
        truths["secondary"] = other["potential"] / self.gamma
        truths["total"] = truths["attraction"] + truths["secondary"]
        given = Raster(grid, one["anomaly"]), Raster(grid, shift)
        for method in ("stokes", "harmonics"):
            found = geoid.condensation_corrections(
                *given, cap=34, method=method, region=(-4, 4, -4, 4), constants=self.physics
            )
            inner = Raster.from_xarray(found["total"]).grid
            found["total"] -= Raster(grid, shift).on(inner)  # which would hide the other two
            for name, truth in truths.items():
                pair = found[name].values, Raster(grid, truth).on(inner)
                yield self._near(f"Wichiencharoen's {name}, by {method}", *pair)

    def _far_zone(self) -> Iterator[Check]:
        """Outside a vanishing cap lies all of T, here (a/r)³ P₂(sin φ) on the ellipsoid."""
        grid, series = Grid.regular(0, 20, 20, 60, (4, 2)), np.zeros((2, 3, 3))
        series[0, 2, 0] = 5**-0.5
        lat = np.arctan((1 - FLATTENING) ** 2 * np.tan(np.radians(grid.lat)))[:, None]
        nearer = np.hypot(np.cos(lat), np.sin(lat) / (1 - FLATTENING))
        found = geoid.far_zone(
            Potential.from_array(series, gm=self.gamma * AXIS, radius=AXIS),
            geoid.StokesKernel(cap=1e-6, form="spherical"),
            Raster(grid, 0.0),
            ellipsoid="GRS80",
            constants=self.physics,
        )
        truth = nearer**3 * (1.5 * np.sin(lat) ** 2 - 0.5)
        yield Check.against("far zone on the ellipsoid", found.values, truth, 1e-7, "m")


KIND = IntegralForms
