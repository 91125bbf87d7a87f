"""Mean surfaces round the globe and of nests, graded rock below them, and a model's datum."""

from typing import Any

import numpy as np

import topograv
from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import (
    MASS,
    earth_model,
    on_centres,
    rough,
    true_fields,
    true_gamma,
    true_masses,
    true_solids,
)
from gravcheck.truth import closed_forms, level_ellipsoid
from gravcheck.truth.bodies import Array
from gravcheck.truth.cap_sums import angles
from gravcheck.truth.real_earth.figure import ELLIPSOIDS
from gravcheck.truth.real_earth.integral import integrate
from gravcheck.truth.series import radial_fields
from topograv import Constants, Grid, Points, Raster, geoid, reductions
from topograv.core.normal import normal_gravity_at
from topograv.reductions import rtm
from topograv.spectral import Potential


def surfaces(physics: Constants) -> Pairs:
    """Filters and interpolation across the seam of a band round the globe, and a nest smoothed."""
    grid, width = Grid.regular(-20, 340, 30, 50, (2, 72)), np.degrees(1500e3 / physics.radius)
    stretch = 1 / np.cos(np.radians(grid.lat))[:, None]

    def wave(lon: Array) -> Array:
        return 500 + 1000 * np.sin(np.radians(3 * lon + 40))

    dem = Raster(grid, np.tile(wave(grid.lon), (2, 1)))
    gain = np.exp(-((3 * np.radians(width) * stretch) ** 2) / (16 * np.log(2)))
    ours = rtm.filtered_surface(dem, "gaussian:km=1500", constants=physics)
    yield Pair("Gaussian", ours, 500 + (dem.values - 500) * gain, "m")
    apart = np.abs((grid.lon[:, None] - grid.lon + 180) % 360 - 180)
    shares = np.clip(width * stretch[..., None] / 2 + 2.5 - apart, 0, 5)
    # A box from either row reaches into the other, which has the same heights.
    truth = shares @ dem.values[0] / shares.sum(axis=2)
    yield Pair("box", rtm.filtered_surface(dem, "box:km=1500", constants=physics), truth, "m")

    near = Raster(Grid.regular(338, 342, 39, 41, (2, 4)), 0.0)
    points = on_centres(near, [0, 1, 1], [0, 1, 3])
    ours = rtm.rtm(near, dem, points, radius=20, interpolation="cubic", stations="keep")
    yield Pair("cubic, at the seam", ours["mean_height"], wave(points.lon), "m", "spline", 1000)

    coarse, fine = rough((2, 3), 1.0, 200, 3000), rough((2, 2), 0.5, 200, 3000, 7)
    truth = np.kron(coarse.values, np.ones((2, 2)))
    truth[:2, :2] = fine.values
    yield Pair("a nest", rtm.filtered_surface([coarse, fine], "box:km=1"), truth, "m")


def corrections(physics: Constants) -> Pairs:
    """ΔV = −4πGρ(h) below a level mean surface: in graded rock, and under water as well."""
    grid, gradient = Grid.regular(10, 10.3, 40, 40.3, (3, 3)), (-0.2, 3e-5)
    rock = np.polynomial.Polynomial([physics.crust_density, *gradient])
    options: dict[str, Any] = {"fields": "v,v_u,v_uu", "stations": "keep", "constants": physics}
    for name, floor, mean, height in (("on land", 300, 2500, 400), ("at sea", -3000, -900, -2800)):
        surfaces = Raster(grid, floor), Raster(grid, mean), Points(10.16, 40.14, height)
        ours, plain = (
            rtm.rtm(*surfaces, radius=5, below_mean=form, density_gradient=gradient, **options)
            for form in ("harmonic", "newton")
        )
        steps = [(rock - physics.water_density * (mean < 0), mean)]
        steps += [(0 * rock + physics.water_density, 0)] * (mean < 0)
        for order, (field, unit) in enumerate({"v": 1, "v_u": 1e-5, "v_uu": 1e-9}.items()):
            truth = sum(rho.integ(2, lbnd=top).deriv(order)(height) for rho, top in steps)
            truth *= -4 * np.pi * physics.G / unit
            yield Pair(f"{field} {name}", ours[field] - plain[field], truth)

    ours = rtm.rtm(*surfaces, radius=5, form="spherical", **options)
    earth, cap = {"G": physics.G, "radius": physics.radius}, np.degrees(5e3 / physics.radius)
    truth = closed_forms.cap([height], mean, 0, physics.water_density - rock(0), cap, **earth)[0]
    yield Pair("the mean surface's cap at sea", ours["v_u_mean_bouguer"], 1e5 * truth[3], "mGal")


def datums(physics: Constants) -> Pairs:
    """The height anomaly of GRS80 with a point mass, for each way to state the datum."""
    gm, axis, lat, height = level_ellipsoid.GM, level_ellipsoid.AXIS, 55.0, 2500.0
    model = earth_model(30)
    true, point = level_ellipsoid.observed(MASS, 10, lat, height), Points(10, lat, height)
    zeta, gamma = true["height_anomaly"], 1e-5 * true["gravity"]
    psi = np.arctan((1 - 0.00669438) * np.tan(np.radians(lat)))
    r = height + axis / np.sqrt(1 + 0.0067395 * np.sin(psi) ** 2)
    # IERS Conventions, eq. 6.14, and the fully normalised P₂₀.
    tide = gm / r * (axis / r) ** 2 * 4.4228e-8 * -0.3146 * 5**0.5 * (1.5 * np.sin(psi) ** 2 - 0.5)
    choices: dict[str, tuple[dict[str, Any], float]] = {
        "W₀": ({"w0": 62_636_860.850 - 7}, 7 / gamma),
        "a zero-degree term": ({"zero_degree": -0.41}, -0.41 - MASS[3] * gm / r / gamma),
        "the mean tide": ({"tide_system": "mean-tide"}, 1.3 * tide / gamma),
    }
    for name, (options, change) in choices.items():
        ours = rtm.model_field(model, point, "height_anomaly", **options)["height_anomaly"]
        yield Pair(name, ours - zeta, change, "m", "linear")

    dem = Raster(Grid.regular(9.9, 10.1, 54.9, 55.1, (3, 3)), height)
    moved = rtm.refine(model, dem, dem, point.at_height(height + 40), radius=3, stations="move")
    yield Pair(
        "a station moved to the DEM", moved["gravity"] - true["gravity"], 0, "mGal", "linear", 12
    )


def geodesy(physics: Constants) -> Pairs:
    """Normal gravity below the ellipsoid, the way to a DEM's border, and masses on GRS80."""
    truth = true_gamma(31.5, -4000) - true_gamma(31.5, 0)
    ours = normal_gravity_at(31.5, -4000) - normal_gravity_at(31.5, 0)
    yield Pair("γ at 4 km below", 1e5 * ours, truth, "mGal", "gradient")

    side, point = np.linspace(20, 85, 65001), (22.0, 60.0)
    truth = np.degrees(angles(10.0, side, point).min())
    yield Pair("to a meridian", Grid([10, 70], [20, 85]).distance_to_border(*point), truth, "°")

    dem, figure, height = rough((2, 3), 8.0, 200, 3500), ELLIPSOIDS["GRS80"], 5e7
    solids = true_solids("topography", dem, physics, figure)
    truth = integrate(solids, 40, 0, height, figure=figure, G=physics.G)[0, 0]
    nothing = Potential.from_array(np.zeros((2, 13, 13)), gm=1, radius=figure.axis)
    series = geoid.helmert_reference(
        nothing, dem, model="topography", geometry="ellipsoidal", constants=physics
    ).to_array(figure.axis)
    ours = radial_fields(series, 40, 0, height, figure.axis)["v"]
    yield Pair("a reference field less masses on GRS80", ours, -truth, "m²/s²")


def zones(physics: Constants) -> Pairs:
    """A fine DEM that ends inside the cap, at the seam of the global one that fills in."""
    grid, heights = Grid.regular(0, 360, -90, 90, (90, 180)), np.zeros((90, 180))
    heights[64:66, [-2, -1, 0, 1]], heights[20, 70] = rough((2, 4), 1, 500, 3000).values, 4000
    globe, fine = Raster(grid, heights.copy()), Raster(Grid([-2, 0], [40, 42]), 1700.0)
    heights[65, -1] = 1700
    joint, point = Raster(grid, heights), Points(-0.7, 40.6, 5000)
    truth = true_fields(true_masses("topography", joint, physics), point, physics)[0, 3]
    options: dict[str, Any] = {"cap": 8, "accuracy": "reference", "constants": physics}
    ours = reductions.reduce(
        fine, point, model="topography", fields="dte", far_dem=globe, **options
    )
    yield Pair("near and far, integrated", ours["dte"], 1e5 * truth, "mGal", "integrated")

    level = Raster(Grid([0, 360], [-90, 90]), 1700.0)
    ours = topograv.zoned_effect(fine, level, point, fields="v", degree=2, **options)
    truth = closed_forms.shell(
        [5000], 0, 1700, physics.crust_density, G=physics.G, radius=physics.radius
    )
    yield Pair("a shell, far by harmonics", ours["v"], truth[0, 0], "m²/s²", "integrated")
