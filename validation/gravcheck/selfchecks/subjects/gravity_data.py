"""Observed gravity and GNSS heights: anomalies, gridding, reference fields and comparisons."""

from typing import Any

import numpy as np
import pandas as pd

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import (
    MASS,
    as_series,
    buried,
    earth_model,
    on_centres,
    rough,
    true_fields,
    true_gamma,
    true_masses,
)
from gravcheck.truth import level_ellipsoid
from gravcheck.truth.air import standard_air
from gravcheck.truth.bodies import Array, Blocks, Body, Sheet
from gravcheck.truth.point_masses import PointMasses, axes
from gravcheck.truth.series import radial_fields
from gravcheck.truth.synthetic_blocks import block_series
from topograv import Constants, Grid, Points, Raster, geoid

_U0, _E2 = 62_636_860.850, 0.00669438002290  # GRS80's


def anomalies(physics: Constants) -> Pairs:
    """Every anomaly at stations on the centres of rough cells, and at one between two of them."""
    dem = rough((4, 5), 0.1, 100, 3000)
    points, free_air = on_centres(dem, [1, 1, 2], [1, 2, 3]), np.array([35.0, -60, 110])
    normal = [
        true_gamma(lat, height) for lat, height in zip(points.lat, points.height, strict=True)
    ]
    table = pd.DataFrame(vars(points) | {"gravity": normal + free_air})
    ours = geoid.gravity_anomalies(table, dem, isostasy="pratt", constants=physics)
    plate, h = 2e5 * np.pi * physics.G * physics.crust_density, points.height
    bare = 1e5 * true_fields(true_masses("topography", dem, physics), points, physics)[:, 3]
    simple = free_air - plate * h
    truths = {"free_air": free_air, "simple_bouguer": simple, "complete_bouguer": free_air + bare}
    for name, model in (("helmert", "helmert2"), ("isostatic", "pratt")):
        fields = true_fields(true_masses(model, dem, physics), points, physics)
        truths[name] = free_air + 1e5 * (fields[:, 3] + 2 * fields[:, 0] / (physics.radius + h))
    truths["quasigeoid_term"] = 2 * h * simple / physics.radius
    yield from (Pair(name, ours[name], truth, "mGal", "standard") for name, truth in truths.items())
    halfway = [true_gamma(lat, height / 2) for lat, height in zip(points.lat, h, strict=True)]
    yield Pair("separation", ours["separation"], simple * h / halfway, "m", "standard")


def separation(physics: Constants) -> Pairs:
    """N − ζ = (Δg_B H + V₀ − V)/γ on rough cells (Flury and Rummel 2009), and with a plate."""
    dem, cap = rough((6, 7), 0.1, 100, 4000), np.degrees(17e3 / physics.radius)
    points, free_air = on_centres(dem, [2, 3], [3, 3]), np.array([35.0, -60])
    masses = true_masses("topography", dem, physics)
    here, below = (true_fields(masses, at, physics, cap) for at in (points, points.at_height(0)))
    table = pd.DataFrame(vars(points) | {"anomaly": free_air})
    ours = geoid.geoid_separation(dem, table, radius=17, constants=physics)
    per_mgal = points.height / [
        true_gamma(*at) for at in zip(points.lat, points.height / 2, strict=True)
    ]
    truths = {
        "bouguer_term": (free_air + 1e5 * here[:, 3]) * per_mgal,
        "potential_term": (below[:, 0] - here[:, 0]) / physics.normal_gravity,
        "helmert_separation": (
            free_air - 2e5 * np.pi * physics.G * physics.crust_density * points.height
        )
        * per_mgal,
    }
    truths["separation"] = truths["bouguer_term"] + truths["potential_term"]
    yield from (Pair(name, ours[name], truth, "m", "standard", 1) for name, truth in truths.items())


def gridding(physics: Constants) -> Pairs:
    """Ordinary kriging of the complete Bouguer anomaly, with the terrain put back at the nodes."""
    dem, length, noise = rough((5, 6), 0.1, 100, 1500), 25_000.0, 4.0
    stations = on_centres(dem, [0, 0, 1, 2, 3, 4, 4], [0, 4, 2, 5, 1, 0, 3])
    free_air = np.array([12.0, -30, 45, 8, -17, 60, 25])
    nodes = on_centres(dem, *np.indices((2, 3)) + 2)
    masses = true_masses("topography", dem, physics)
    pulls = [1e5 * true_fields(masses, at, physics)[:, 3] for at in (stations, nodes)]

    def covariance(one: Points, other: Points) -> Array:
        apart = axes(one.lon, one.lat)[:, None, 2] - axes(other.lon, other.lat)[:, 2]
        x = 1.678347 * physics.radius * np.linalg.norm(apart, axis=2) / length  # ½ at the length
        return np.var(free_air + pulls[0]) * (1 + x) * np.exp(-x)

    inverse = np.linalg.inv(covariance(stations, stations) + noise**2 * np.eye(7))
    mean = np.sum(inverse @ (free_air + pulls[0])) / inverse.sum()
    truth = mean + covariance(nodes, stations) @ inverse @ (free_air + pulls[0] - mean) - pulls[1]
    ours = geoid.grid_gravity(
        pd.DataFrame(vars(stations) | {"anomaly": free_air}),
        dem,
        region=(10.25, 10.45, 40.25, 40.35),
        spacing=0.1,
        through="topography",
        collocation=geoid.Collocation(correlation_length=length, noise=noise),
        constants=physics,
    )
    yield Pair("gridded anomaly", ours.values.ravel(), truth, "mGal", "covariance")


def reference(physics: Constants) -> Pairs:
    """GRS80 with a point mass as a global model, and a reference field in Helmert's space."""
    gm, axis = level_ellipsoid.GM, level_ellipsoid.AXIS
    model = earth_model(36)
    source = PointMasses(MASS[0], MASS[1], MASS[2] * axis, [MASS[3] * gm])
    disturbing = geoid.disturbing_potential(model)
    yield Pair("T", disturbing.to_array(axis), source.coefficients(36, axis), "m²/s²", "linear")
    for system, share in (("zero-tide", 0.3), ("mean-tide", 1.3)):  # IERS Conventions, eq. 6.14
        shifted = geoid.disturbing_potential(model, tide_system=system).to_array(gm)
        change, truth = shifted[0, 2, 0] - disturbing.to_array(gm)[0, 2, 0], 4.4228e-8 * -0.3146
        yield Pair(f"C₂₀ in the {system} system", change, share * truth, "", "linear")

    points = Points([10, 45], [55, 12], [2500, 300])
    ours = geoid.reference_field(disturbing, points, w0=_U0, constants=physics)
    places = np.column_stack([points.lon, points.lat, points.height]).tolist()
    truth = pd.DataFrame([level_ellipsoid.observed(MASS, *place) for place in places])
    yield Pair("height anomaly", ours["height_anomaly"], truth["height_anomaly"], "m", "linear")
    for name in ("anomaly", "disturbance"):
        yield Pair(name, ours[name], truth[f"gravity_{name}"], "mGal", "linear")
    up = axes(points.lon, points.lat)[:, 2]
    prime = axis / np.sqrt(1 - _E2 * up[:, 2:] ** 2)
    place = up * (prime * [1, 1, 1 - _E2] + points.height[:, None])
    r = np.linalg.norm(place, axis=1)
    pull = source.along(place, np.tile(np.eye(3), (2, 1, 1)))[:, 1:4]
    slope = 1e5 * np.sum(pull * (place / r[:, None] - up), axis=1)
    yield Pair("ε_g", ours["epsilon_g"], slope, "mGal", "linear")
    spherical = -1e5 * np.sum(pull * place, axis=1) / r
    spherical -= 2 * truth["gravity"] * truth["height_anomaly"] / (physics.radius + points.height)
    found = ours["anomaly"] - ours["epsilon_g"] + ours["epsilon_n"]
    yield Pair("anomaly without ε_g and ε_n", found, spherical, "mGal", "linear")
    ours = geoid.reference_field(disturbing, points, w0=_U0 - 7, constants=physics)
    zero = 1e5 * (MASS[3] * gm / r + 7) / truth["gravity"]
    yield Pair("zero-degree term", ours["zero_degree"], zero, "m", "linear")

    dem, radius = rough((2, 3), 8.0, 200, 3500), physics.radius
    earth, known = {"G": physics.G, "radius": radius}, as_series(buried(physics), 10, radius)
    dry, moist = (
        geoid.helmert_reference(known, dem, air=air, constants=physics).to_array(radius)
        for air in (None, "ussa76")
    )
    condensed = block_series(true_masses("helmert2", dem, physics), 10, **earth)
    yield Pair("T − δV", dry - known.to_array(radius), -condensed, "m²/s²", "linear")
    plain, helmert = (
        geoid.reference_field(field, points, constants=physics)
        for field in (disturbing, geoid.helmert_reference(disturbing, dem, constants=physics))
    )
    series = block_series(true_masses("helmert2", dem, physics), 36, **earth)
    masses = pd.concat(
        [pd.DataFrame(radial_fields(series, lon, lat, h, radius)) for lon, lat, h in places],
        ignore_index=True,
    )
    changes = {
        "height_anomaly": -1e5 * masses["v"] / [true_gamma(*place[1:]) for place in places],
        "disturbance": masses["v_u"],
        "anomaly": masses["v_u"] + 2e5 * masses["v"] / (radius + points.height),
    }
    for name, change in changes.items():
        yield Pair(
            f"{name} in Helmert's space", helmert[name] - plain[name], change, grade="linear"
        )
    missing = block_series(_missing_air(dem, physics), 10, **earth)
    yield Pair("the air's part", moist - dry, -missing, "m²/s²", "slabs")


def levelling(physics: Constants) -> Pairs:
    """A cubic geoid against points that are tilted and scattered about it, one of them wildly."""

    def cubic(lon: Array, lat: Array) -> Array:
        return 45 + 0.3 * (lon - 11) ** 3 - 0.8 * (lon - 11) * (lat - 41) + 0.2 * (lat - 41) ** 2

    grid, shares = Grid.regular(10, 13, 40, 42, (6, 8)), np.random.RandomState(1).rand(3, 12)
    lon, lat = 10.2 + 2.6 * shares[0], 40.2 + 1.6 * shares[1]
    misfit = 0.4 + 0.05 * (lon - 11) + 0.02 * shares[2] + 0.5 * (np.arange(12) == 4)
    table = pd.DataFrame({"lon": lon, "lat": lat, "H": 800.0, "h": 800 + cubic(lon, lat) + misfit})
    up = axes(lon, lat)[:, 2]
    x, y, z = up.mean(axis=0)
    middle = axes(np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y))))[0]
    fits = {
        "z-shift": {"z_shift": up[:, 2]},
        "tilt": dict(
            zip(("north_tilt_ppm", "east_tilt_ppm"), 6.371 * middle[:2] @ up.T, strict=False)
        ),
        "four-parameter": dict(zip(("x_shift", "y_shift", "z_shift"), up.T, strict=True)),
    }
    surface = Raster(grid, cubic(grid.lon, grid.lat[:, None]))
    for fit, functions in fits.items():
        ours: Any = geoid.compare_with_gnss(surface, table, fit=fit)
        design = np.column_stack([np.ones(12), *functions.values()])
        factors = np.linalg.lstsq(design, misfit)[0]
        others = [np.linalg.lstsq(design[kept], misfit[kept])[0] for kept in np.eye(12) == 0]
        residual, left_out = misfit - design @ factors, misfit - np.sum(design * others, axis=1)
        yield Pair(f"{fit}, parameters", ours.fits.loc[fit, ["bias", *functions]], factors)
        yield Pair(f"{fit}, residuals", ours.points["residual"], residual, "m")
        yield Pair(f"{fit}, left out in turn", ours.points["leave_one_out"], left_out, "m")
        deviation = np.abs(left_out - np.median(left_out))
        outliers = deviation > 3 * 1.4826 * np.median(deviation)
        summary = np.std(residual, ddof=1), np.sqrt(np.mean(left_out**2)), outliers.sum()
        yield Pair(
            f"{fit}, summary", ours.fits.loc[fit, ["std", "leave_one_out", "outliers"]], summary
        )

    i, j = np.triu_indices(12, 1)
    km, step = 6371 * np.arccos(np.sum(up[i] * up[j], axis=1)), residual[i] - residual[j]
    chosen, row = (km > 50) & (km <= 100), ours.baselines.set_index("from").loc[50]
    for name, values in (("rms", step), ("ppm", 1000 * step / km)):
        yield Pair(f"baselines, {name}", row[name], np.sqrt(np.mean(values[chosen] ** 2)))
    yield Pair("baselines, length", row["length"], km[chosen].mean(), "km")


def _missing_air(dem: Raster, physics: Constants) -> list[Body]:
    """The air that the terrain takes the place of, in twelve slices, less its condensation."""
    edges, radius = (dem.grid.lon_edges, dem.grid.lat_edges), physics.radius
    faces = np.linspace(0, 1, 13)[:, None, None] * dem.values
    density = standard_air((faces[1:] + faces[:-1]) / 2, G=physics.G, radius=radius).density
    mass = np.sum(density * np.diff((radius + faces) ** 3, axis=0), axis=0) / 3
    slices = [Blocks(*edges, *slab) for slab in zip(faces, faces[1:], -density, strict=False)]
    return [*slices, Sheet(*edges, 0.0, mass / radius**2)]
