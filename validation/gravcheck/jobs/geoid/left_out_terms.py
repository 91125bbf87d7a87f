"""What theory says the geoid changes by when one term of the Stokes-Helmert chain is left out.

The formulas are the textbooks' on a flat Earth, with Parker's series for the terrain. Only the
kernel's spectrum, which its own case checks, comes from topograv.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import factorial
from typing import Any

import numpy as np
from scipy import fft

from gravcheck.jobs.geoid.campaign import cap_gain
from gravcheck.jobs.geoid.task import GeoidTask
from gravcheck.jobs.grids import rms
from gravcheck.scoring.outcome import Check, Plot, Series, Table
from gravcheck.truth.air import Air, standard_air
from gravcheck.truth.bodies import Array
from gravcheck.truth.synthetic_earth import (
    FLATTENING,
    GM,
    U0,
    SyntheticEarth,
    mean_tide,
    normal_gravity,
)
from gravcheck.truth.synthetic_noise import wavenumbers
from topograv import Grid, Raster, geoid
from topograv.geoid import StokesKernel
from topograv.geoid.workflow.chain import Chain

_RADIUS = 6_371_000.0
_SPIN = 0.00344978600  # GRS80's m


@dataclass(frozen=True)
class Theory:
    """The changes at all the nodes of a grid, in metres. The inputs are in SI units.

    Attributes:
        anomaly: The free-air anomaly on the ground.
        residual: The residual Helmert anomaly there.
        model_geoid: The global model's height anomaly there.
        mass: The global model's coefficient of degree 0.
    """

    earth: SyntheticEarth
    grid: Grid
    kernel: StokesKernel
    anomaly: Array
    residual: Array
    model_geoid: Array
    mass: float

    def without(self, term: str) -> Array:
        """The change from leaving out a term, named as in the result, or the ``continuation``."""
        gravity = {
            "direct_topographic_effect": lambda: -self._steepened(self._condensed(1)),
            "secondary_topographic_effect": lambda: 2 * self._condensed(1) / _RADIUS,
            "direct_atmospheric_effect": lambda: self._air.gravity,
            "secondary_atmospheric_effect": lambda: 2 * self._air.potential / _RADIUS,
            "quasigeoid_term": self._quasigeoid,
            "ellipsoidal_correction": self._ellipsoidal,
            "continuation": self._continuation,
        }
        if term in gravity:
            return -self._stokes(gravity[term]()) / self._gamma
        sea_level = standard_air(0.0, G=self.earth.G, radius=_RADIUS)
        potential: dict[str, Callable[[], Array | float]] = {
            "primary_topographic_effect": lambda: self._condensed(-1),
            "primary_atmospheric_effect": lambda: sea_level.potential,
            "zero_degree_term": lambda: GM * (self.mass - 1) / _RADIUS - (self.earth.w0 - U0),
            "tide_term": lambda: mean_tide(self._lat) * self._gamma,
        }
        return np.broadcast_to(-potential[term]() / self._gamma, self.grid.shape)

    @property
    def _lat(self) -> Array:
        return self.grid.lat[:, None]

    @property
    def _gamma(self) -> Array:
        return normal_gravity(self._lat, 0.0)

    @cached_property
    def _height(self) -> Array:
        return self.earth.height(self.grid.lon, self._lat)

    @cached_property
    def _air(self) -> Air:
        return standard_air(self._height, G=self.earth.G, radius=_RADIUS)

    @cached_property
    def _wavenumber(self) -> Array:
        return wavenumbers(self.grid.bounds, self.grid.shape, _RADIUS)

    def _filtered(self, values: Array, factor: Array) -> Array:
        return fft.idctn(fft.dctn(values) * factor)

    def _steepened(self, values: Array, power: int = 1) -> Array:
        """Minus the upward derivative of a harmonic function, some times over."""
        return self._filtered(values, self._wavenumber**power)

    def _stokes(self, gravity: Array) -> Array:
        return self._filtered(gravity, cap_gain(self.kernel, self._wavenumber))

    def _condensed(self, side: int) -> Array:
        """δV at height 0: from above (1) or below (−1) the masses. It begins with ±πGρH²."""
        terms = (
            side ** (p - 1) * self._steepened(self._height**p, p - 2) / factorial(p)
            for p in (2, 3, 4)
        )
        return 2 * np.pi * self.earth.G * self.earth.density * sum(terms, np.zeros(self.grid.shape))

    def _quasigeoid(self) -> Array:
        """Novák (2000), eq. 3.32."""
        plate = 2 * np.pi * self.earth.G * self.earth.density * self._height
        return 2 * self._height * (self.anomaly - plate) / _RADIUS

    def _ellipsoidal(self) -> Array:
        """ε_n − ε_g: Novák (2000), eqs. 3.33 and 3.24, the second with a minus sign."""
        potential, lat = self.model_geoid * self._gamma, np.radians(self._lat)
        slope = np.gradient(potential, lat.ravel(), axis=0)
        gradient = 2 * (_SPIN + FLATTENING * (np.cos(2 * lat) - 1 / 3)) * potential
        return (gradient + FLATTENING * np.sin(2 * lat) * slope) / _RADIUS

    def _continuation(self) -> Array:
        """Taylor's series in the height, to its second order."""
        first = self._height * self._steepened(self.residual)
        second = self._height * self._steepened(first)
        return first + second - self._height**2 * self._steepened(self.residual, 2) / 2


def switched_off(
    task: GeoidTask, earth: SyntheticEarth, truth: Array, terms: list[str], tolerance: float
) -> tuple[list[Check], Table, list[Plot]]:
    """Leave each term out of topograv's chain in turn, and compare the change with the theory."""
    arguments = task.arguments()
    chain = Chain(**arguments)
    result = chain.solve()
    theory, whole = _theory(task, earth, result, arguments["model"]), result["geoid"].values.ravel()
    checks, rows = [], [["nothing", 1e3 * rms(whole - truth), None, None, None]]
    for term in terms:
        changes = {"continuation": "none"} if term == "continuation" else {"omit": (term,)}
        without = chain.solve(**changes)["geoid"].values.ravel()
        predicted = Raster(theory.grid, theory.without(term)).on(task.nodes).ravel()
        miss = rms(without - whole - predicted) / rms(predicted)
        name = f"change without the {term}, against theory"
        checks.append(Check(name=name, error=miss, tolerance=tolerance))
        sizes = (1e3 * rms(values) for values in (without - truth, without - whole, predicted))
        rows.append([term.replace("_", " "), *sizes, round(100 * miss, 1)])
    table = Table(
        name="switches",
        title="Each correction switched off in turn",
        caption="RMS over the region. The miss compares change and theory node by node.",
        columns=["Left out", "Geoid error (mm)", "Change (mm)", "Theory (mm)", "Miss (%)"],
        rows=rows,
        digits=3,
    )
    history = np.asarray(result.get("continuation_residual", []))
    plot = Plot(
        name="convergence",
        title="Convergence of the downward continuation",
        series=[Series(label="GMRES", x=np.arange(1, history.size + 1), y=history)],
        x_label="iteration",
        y_label="relative residual",
        y_log=True,
    )
    return checks, table, [plot] if history.size else []


def _theory(task: GeoidTask, earth: SyntheticEarth, result: Any, model: Any) -> Theory:
    residual = result["residual_gravity"].rename(gravity_lat="lat", gravity_lon="lon")
    used, height = Raster.from_xarray(residual), residual.copy(data=result["gravity_height"].values)
    field: Any = geoid.reference_field(geoid.disturbing_potential(model), height, w0=earth.w0)
    kernel = StokesKernel(cap=result.cap, form=result.kernel, degree=result.kernel_degree)
    known = (
        result["observed_gravity"].values / 1e5,
        used.values / 1e5,
        field["height_anomaly"].values,
    )
    return Theory(earth, used.grid, kernel, *known, model.coeffs[0, 0, 0])
