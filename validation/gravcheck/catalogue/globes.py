"""How a case file names a global relief, synthetic or real, and a mass model on it."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gravcheck.catalogue.case import Section
from gravcheck.catalogue.scenes import Window, averaged, spread_evenly
from gravcheck.catalogue.tolerances import Absolute, Relative  # noqa: F401
from gravcheck.truth.bodies import Array
from topograv.core.constants import Constants
from topograv.core.grid import Grid
from topograv.core.layers import Layer
from topograv.core.raster import Raster
from topograv.masses import Topography, as_model, topography
from topograv.spectral.expansion import coefficients, vening_meinesz_filter
from topograv.spectral.places import evaluate
from topograv.spectral.potential import Potential

GLOBE: Window = (0, 360, -90, 90)
STATISTICS = ["Std", "Mean", "Min", "Max"]


class Relief(Section):
    """Synthetic heights with no degree above ``degree``. Where negative, rock is missing.

    Attributes:
        amplitude: In metres: the RMS of one harmonic, or A where degree n has an RMS of A/(n + 1).
            The Earth's relief has an A near 2500 m.
        order: Of the one harmonic.
        seed: Of the random spectrum.
    """

    degree: int = Field(ge=1)
    amplitude: float = Field(gt=0)
    order: int | None = Field(default=None, ge=0)
    seed: int | None = None
    mean: float = 0.0

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.order is None) == (self.seed is None) or (self.order or 0) > self.degree:
            raise ValueError("needs either an order, at most the degree, or a seed")
        return self

    def coefficients(self) -> Array:
        """4π-normalised ``[cos or sin, n, m]`` in metres."""
        cilm = np.zeros((2, self.degree + 1, self.degree + 1))
        if self.order is not None:
            cilm[0, self.degree, self.order] = self.amplitude
        else:
            # The legacy generator is the one whose stream NumPy promises never to change.
            cilm = np.tril(np.random.RandomState(self.seed).standard_normal(cilm.shape))
            n = np.arange(self.degree + 1)[:, None]
            cilm *= self.amplitude / (n + 1) / np.sqrt(2 * n + 1)
            cilm[1, :, 0] = 0
        cilm[0, 0, 0] = self.mean
        return cilm

    def blocks(self, window: Window, minutes: float) -> Raster:
        """A DEM that has the relief's height at the centre of each cell."""
        west, east, south, north = window
        shape = round(60 * (north - south) / minutes), round(60 * (east - west) / minutes)
        grid = Grid.regular(*window, shape)
        return Raster(grid, evaluate(self.coefficients(), grid.lon, grid.lat[:, None]))


class Earth(Section):
    """A global dataset.

    Attributes:
        sea: Whether the sea is water, is compressed into rock, or is left out.
        cell: Average the heights, after that, into cells of this many arc minutes.
    """

    dataset: str = "etopo5"
    sea: Literal["water", "rock-equivalent", "none"] = "water"
    cell: float | None = Field(default=None, gt=0)

    def masses(self, constants: Constants) -> Topography:
        """The topography."""
        from topograv import io

        dem = io.read_raster(io.dataset_path(self.dataset))
        if self.sea == "rock-equivalent":
            dem = Raster(dem.grid, topography(dem, constants=constants).equivalent_height())
        elif self.sea == "none":
            dem = Raster(dem.grid, np.maximum(dem.values, 0))
        if self.cell is not None:
            dem = averaged(dem, GLOBE, self.cell)
        return topography(dem, land=None if self.sea == "water" else True, constants=constants)


class Compensated(Section):
    """A mass model, with the label that tables and figures give it.

    Attributes:
        model: As ``--model`` takes it.
        root_filter: The band and order of the spectral Vening Meinesz filter.
    """

    label: str
    model: str
    root_filter: tuple[float, float] | None = None

    def compensation(self, masses: Topography) -> list[Layer]:
        """The layers that balance a topography, before any filter."""
        return as_model(self.model).compensation(masses)


def model_series(
    masses: Topography, models: Sequence[Compensated], degree: int
) -> dict[str, Potential]:
    """Each model's potential by its label. What models have in common is expanded once."""

    def expand(layers: list[Layer]) -> Potential:
        return coefficients(layers, degree, tolerance=1e-5, constants=masses.constants)

    ground, expanded, series = expand(list(masses.layers)), {}, {}
    for entry in models:
        if entry.model not in expanded:
            expanded[entry.model] = expand(entry.compensation(masses))
        beneath = expanded[entry.model]
        if entry.root_filter is not None:
            band, order = entry.root_filter
            beneath = beneath.filtered(vening_meinesz_filter(degree, band=band, order=order))
        series[entry.label] = ground + beneath
    return series


def places_in(window: Window, count: int) -> tuple[Array, Array]:
    """Longitudes and latitudes that are spread over a window without a pattern."""
    west, east, south, north = window
    shares = spread_evenly(count)
    return west + (east - west) * shares[:, 0], south + (north - south) * shares[:, 1]


def statistics(values: Array) -> list[float]:
    """The ``STATISTICS`` of some values."""
    return [float(measure(values)) for measure in (np.std, np.mean, np.min, np.max)]
