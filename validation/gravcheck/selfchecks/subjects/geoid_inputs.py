"""How a geoid computation takes its data: between cells, as means, with gaps and at a seam."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import (
    MASS,
    earth_model,
    on_centres,
    rough,
    true_fields,
    true_masses,
)
from gravcheck.truth import level_ellipsoid
from gravcheck.truth.air import standard_air
from gravcheck.truth.bodies import Array
from topograv import Constants, Grid, Raster, geoid, masses
from topograv.geoid.gravity_data.apron import with_apron
from topograv.masses.atmosphere import as_atmosphere


def between_cells(physics: Constants) -> Pairs:
    """Stations off the cells' centres and off the DEM's heights, and a geoid across its seam."""
    plate = 2e5 * np.pi * physics.G * physics.crust_density
    heights = rough((3, 4), 1, 100, 3000).values
    for name, grid, columns, east in (
        ("inland", Grid.regular(10, 10.4, 40, 40.3, (3, 4)), [1, 2], 10.18 + 360),
        ("across the seam", Grid.regular(-20, 340, 40, 40.3, (3, 4)), [3, 0], -38.0),
    ):
        dem, height = Raster(grid, heights), 1234.0
        corners = on_centres(dem, [1, 1, 2, 2], 2 * columns)
        pull = 1e5 * true_fields(true_masses("topography", dem, physics), corners, physics)[:, 3]
        truth = np.outer([0.4, 0.6], [0.7, 0.3]).ravel() @ (pull + plate * corners.height)
        table = pd.DataFrame({"lon": [east], "lat": [40.21], "height": [height], "anomaly": [0.0]})
        with warnings.catch_warnings(action="ignore"):
            ours = geoid.gravity_anomalies(table, dem, constants=physics)["complete_bouguer"]
        yield Pair(f"Bouguer anomaly {name}", ours, truth - plate * height, "mGal", "standard")

    def wave(lon: Array, lat: Array | float) -> Array:
        return 20 * np.sin(np.radians(lon + 30)) + lat / 5

    grid, lon, lat = Grid.regular(0, 360, -40, 40, (8, 180)), np.array([0.3, 359.6, -1.4, 2.5]), 7.0
    table = pd.DataFrame({"lon": lon, "lat": lat, "geoid": [1.0, 2, 3, 5]})
    found = geoid.compare_with_gnss(Raster(grid, wave(grid.lon, grid.lat[:, None])), table)
    yield Pair("a geoid at the seam", found.points["gravimetric"], wave(lon, lat), "m", "spline")

    dem = rough((2, 3), 0.5, 200, 4000)
    (wide,) = with_apron(
        [masses.topography(dem, constants=physics)], 360, as_atmosphere("ussa76")
    ).parts
    true = aproned(dem, 720 / 360)
    yield Pair("the apron's bounds", wide.grid.bounds, true.grid.bounds, "°")
    yield Pair("its heights", wide.bedrock, true.values, "m")
    air = standard_air(true.values / 2, G=physics.G, radius=physics.radius).density
    yield Pair(
        "the air that it displaces", physics.crust_density - wide.density, air, "kg/m³", "spline"
    )


def aproned(dem: Raster, width: float) -> Raster:
    """A northern DEM with 24 more cells to each side, over which it sinks as a cosine squared."""
    steps, grid = np.arange(1, 25) / 24, dem.grid
    widths = width / np.cos(np.radians(grid.lat[-1])), width
    edges = [
        np.r_[old[0] - reach * steps[::-1], old, old[-1] + reach * steps]
        for old, reach in zip((grid.lon_edges, grid.lat_edges), widths, strict=True)
    ]
    fading = np.cos(np.pi / 2 * (steps - 1 / 48)) ** 2
    factors = (np.r_[fading[::-1], np.ones(count), fading] for count in grid.shape)
    return Raster(Grid(*edges), np.pad(dem.values, 24, mode="edge") * np.outer(*factors))


def surveys(physics: Constants) -> Pairs:
    """Means of cells with a gap, on a grid round the globe; and gravity from a flight."""
    radius = physics.radius
    model = earth_model(24, "zero_tide")
    dem = Raster(Grid.regular(-7, 7, 36, 46, (20, 28)), rough((20, 28), 1, 300, 900).values)
    grid = Grid.regular(0, 360, 36, 46, (10, 360))
    gravity = rough(grid.shape, 1, -40, 60, 9).values
    options: dict[str, Any] = {
        "region": (-0.6, 0.6, 40.4, 41.6),
        "constants": physics,
        "threads": 1,
    }
    options["recipe"] = geoid.Recipe(cap=2, continuation="none", atmosphere="none")

    def solved(data: Array, **survey: Any) -> Any:
        height = survey.pop("height", None)
        with warnings.catch_warnings(action="ignore"):
            return geoid.compute_geoid(
                Raster(grid, data),
                dem,
                model,
                survey=geoid.Survey(**survey),
                height=height,
                **options,
            )

    node = {"gravity_lon": 0.5, "gravity_lat": 40.5, "method": "nearest"}
    found = solved(gravity, values="mean")
    ours = found.sel(**node)
    yield Pair("the node's gravity", ours["observed_gravity"], gravity[4, 0], "mGal")
    yield Pair(
        "the cell's mean height", ours["gravity_height"], dem.values[8:10, 14:16].mean(), "m"
    )
    # The quartic that has five neighbouring means, at the middle of its cell.
    primitives = np.vander(np.arange(-2.5, 3), 6, increasing=True)[:, 1:] / np.arange(1, 6)
    taps = np.linalg.inv(np.diff(primitives, axis=0))[0]
    means = found["helmert_gravity"].sel(gravity_lon=slice(-2, 3), gravity_lat=slice(38, 43)).values
    reference = ours["reference_gravity"] + ours["reference_topographic_effect"]
    yield Pair(
        "the value at its middle", ours["residual_gravity"] + reference, taps @ means @ taps, "mGal"
    )

    found = solved(np.where(grid.lon < 9, np.nan, gravity), gaps="fill")
    row = found["residual_gravity"].sel(gravity_lat=40.5, gravity_lon=slice(-1, 3)).values
    yield Pair("fading into a gap", row, row[0] * np.exp(-((np.arange(4) / 3) ** 2)), "mGal")

    ours = solved(gravity, heights="orthometric", airborne=True, height=5000.0).sel(**node)
    bouguer = (
        gravity[4, 0]
        - 2e5 * np.pi * physics.G * physics.crust_density * dem.values[8:10, 14:16].mean()
    )
    yield Pair(
        "quasigeoid term in the air", ours["quasigeoid_term"], 1e4 * bouguer / radius, "mGal"
    )

    low, high = (level_ellipsoid.observed(MASS, 0.5, 40.5, level) for level in (0.0, 5000.0))
    lifted = 5000 + high["height_anomaly"]
    options["recipe"] = geoid.Recipe(cap=2, continuation="none", w0="ellipsoid")
    flown = {"quantity": "gravity", "heights": "ellipsoidal", "airborne": True, "height": lifted}
    ours = solved(np.full(grid.shape, high["gravity"]), **flown).sel(**node)
    truth = high["gravity_disturbance"]
    yield Pair("disturbance", ours["observed_gravity"], truth, "mGal", "linear")
    model_part = ours["reference_gravity"] - ours["ellipsoidal_correction"]
    yield Pair("the model's disturbance", model_part, truth, "mGal", "linear")
    yield Pair(
        "geoid under the flight",
        lifted - ours["gravity_height"],
        low["height_anomaly"],
        "m",
        "linear",
    )
