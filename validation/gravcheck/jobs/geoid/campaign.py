"""A survey of the synthetic Earth: what it measures, and what its noise does to the geoid."""

from functools import lru_cache

import numpy as np
from pydantic import Field

from gravcheck.catalogue.case import Section
from gravcheck.catalogue.scenes import Window
from gravcheck.jobs.grids import even_grid, nodes_within
from gravcheck.truth.bodies import RADIUS, Array
from gravcheck.truth.synthetic_earth import SyntheticEarth, normal_gravity
from gravcheck.truth.synthetic_noise import propagated, tikhonov, wavenumbers
from topograv import Grid, Raster, geoid
from topograv.geoid.integrals.kernels import Kernel


class Campaign(Section):
    """What is measured.

    Attributes:
        spacing: Of the gravity grid, in arc minutes.
        dem_ratio: How many times finer the DEM is.
        flight: The height above the geoid at which disturbances are flown; None for the ground.
        stations: Scatter this many stations in place of the grid.
        noise: White noise on the gravity, in mGal.
        seeds: How many draws of that noise topograv is judged on. The task has the first.
        benchmarks: How many GNSS/levelling points.
    """

    window: Window
    spacing: float = Field(gt=0)
    dem_ratio: int = Field(ge=1)
    model_degree: int = Field(ge=8)
    flight: float | None = None
    stations: int | None = None
    noise: float = 0.0
    seeds: int = Field(default=1, ge=1)
    benchmarks: int = 60

    def dem_grid(self) -> Grid:
        """The DEM's cells."""
        return even_grid(self.window, self.spacing / self.dem_ratio)

    def nodes(self, region: Window) -> Grid:
        """The gravity's nodes in a region; for stations, nodes from its south-west corner on."""
        if not self.stations:
            return nodes_within(even_grid(self.window, self.spacing), region)
        step, spans = self.spacing / 60, (region[:2], region[2:])
        return Grid(
            *(a + step * (np.arange(int((b - a) / step + 1e-6) + 2) - 0.5) for a, b in spans)
        )

    def survey(self) -> geoid.Survey:
        """What the data are, in topograv's words."""
        return geoid.Survey(
            quantity="anomaly" if self.flight is None else "disturbance",
            heights="orthometric",
            airborne=self.flight is not None,
            spacing=self.spacing / 60,
            gridding=geoid.Collocation(noise=max(self.noise, 0.1)),
        )

    def measure(self, earth: SyntheticEarth, seed: int = 1) -> Raster | dict[str, Array]:
        """Gravity in mGal with one draw of the noise: a grid, or the stations' columns."""
        random, grid = np.random.default_rng([earth.seed, 2]), even_grid(self.window, self.spacing)
        lon, lat = np.meshgrid(grid.lon, grid.lat)
        if self.stations:
            lon, lat = scattered(random, self.window, self.stations)
        height, values = _observed(earth, self.flight, tuple(lon.flat), tuple(lat.flat))
        random = random if seed == 1 else np.random.default_rng([earth.seed, 2, seed])
        values = values + random.normal(0, self.noise, values.size)
        if self.stations:
            return {"lon": lon, "lat": lat, "height": height, self.survey().quantity: values}
        return Raster(grid, values.reshape(grid.shape))

    def propagated(self, nodes: Grid, recipe: geoid.Recipe) -> tuple[float, float]:
        """The noise's RMS in a recipe's geoid, and the relative standard error of one sample."""
        grid = even_grid(self.window, self.spacing)
        wavenumber = wavenumbers(grid.bounds, grid.shape, RADIUS)
        gain = cap_gain(recipe.kernel_for(self.survey(), self.model_degree), wavenumber)
        gain *= tikhonov(np.exp(-wavenumber * (self.flight or 0)), recipe.downward.regularisation)
        noise = 1e-5 * self.noise * np.sqrt(grid.size / (self.stations or grid.size))
        return propagated(
            noise / normal_gravity(grid.lat.mean(), 0).item(), gain, nodes.size / grid.size
        )


def cap_gain(kernel: Kernel, wavenumber: Array) -> Array:
    """The potential in m²/s² that a kernel's cap makes of waves of 1 m/s²."""
    degree = wavenumber * RADIUS - 0.5
    spectrum = kernel.cap_spectrum(int(degree.max()) + 1)
    return np.interp(degree, np.arange(spectrum.size), spectrum) * RADIUS / 2


def scattered(random: np.random.Generator, window: Window, count: int) -> tuple[Array, Array]:
    """Random longitudes and latitudes in a window."""
    west, east, south, north = window
    return random.uniform(west, east, count), random.uniform(south, north, count)


@lru_cache(1)
def _observed(earth: SyntheticEarth, flight: float | None, *place: tuple) -> tuple[Array, Array]:
    """Heights, and the disturbances of a flight or the anomalies on the ground, in mGal."""
    lon, lat = np.array(place)
    if flight is not None:
        return np.full(lon.size, flight), 1e5 * earth.observe(lon, lat, flight).disturbance
    height = np.maximum(earth.height(lon, lat), 0)
    observed = earth.observe(lon, lat, height)
    # Surveyors have orthometric heights, which differ from normal ones by N − ζ.
    normal = height + earth.observe(lon, lat, 0.0).height_anomaly - observed.height_anomaly
    return height, 1e5 * (
        observed.anomaly + normal_gravity(lat, normal) - normal_gravity(lat, height)
    )
