"""Mean surfaces, the corrections below them, and a global model refined by the terrain."""

from typing import Any

import numpy as np

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import (
    MASS,
    by_order,
    earth_model,
    on_centres,
    rough,
    true_fields,
)
from gravcheck.truth import closed_forms, level_ellipsoid
from gravcheck.truth.bodies import FIELDS, UNIT_IN_SI, Array, Blocks
from gravcheck.truth.point_masses import PointMasses
from gravcheck.truth.synthetic_field import synthesis
from topograv import Constants, Grid, Points, Raster
from topograv.reductions import rtm


def surfaces(physics: Constants) -> Pairs:
    """Each filter on a terrain whose smoothing is known, and the surface of a harmonic series."""
    dem, angle = rough((7, 9), 0.1, -500, 3000), np.degrees(27e3 / physics.radius)
    grid = dem.grid

    def overlaps(edges: Array, centre: float, width: float) -> Array:
        return np.diff(np.clip(edges, centre - width / 2, centre + width / 2))

    truth = np.zeros(grid.shape)
    for row, column in np.ndindex(grid.shape):
        across = overlaps(
            grid.lon_edges, grid.lon[column], angle / np.cos(np.radians(grid.lat[row]))
        )
        shares = np.outer(overlaps(grid.lat_edges, grid.lat[row], angle), across)
        truth[row, column] = np.average(dem.values, weights=shares)
    yield Pair("box", rtm.filtered_surface(dem, "box:km=27", constants=physics), truth, "m")

    def wave(north: float, east: float) -> Array:
        """With so many radians a degree."""
        return 1000 * np.outer(np.cos(north * (grid.lat - 40)), np.cos(east * (grid.lon - 10)))

    north, east = 2 * np.pi / 0.7, 3 * np.pi / 0.9
    sigma, stretch = angle / np.sqrt(8 * np.log(2)), 1 / np.cos(np.radians(grid.lat))[:, None]
    truth = wave(north, east) * np.exp(-(sigma**2) * (north**2 + (east * stretch) ** 2) / 2)
    ours = rtm.filtered_surface(
        Raster(grid, wave(north, east)), "gaussian:km=27", constants=physics
    )
    yield Pair("Gaussian", ours, truth, "m")
    both = Raster(grid, wave(north, east) + wave(0, 4 * np.pi / 0.9))  # degrees 940 and 1050
    yield Pair(
        "low pass", rtm.filtered_surface(both, "lowpass:degree=1000"), wave(north, east), "m"
    )

    cilm = PointMasses([20, -100], [35, -50], 0.9, [900, -600]).coefficients(12, 1.0)
    for name, like, grade in (
        ("coarse", rough((3, 4), 5.0, 0, 1), "exact"),
        ("fine", dem, "spline"),
    ):
        truth = synthesis(cilm, np.array([np.arange(13) <= 9]), like.grid.lon, like.grid.lat)[0]
        yield Pair(
            f"harmonics on {name} cells", rtm.harmonic_surface(cilm, 9, like), truth, "m", grade
        )


def corrections(physics: Constants) -> Pairs:
    """What each form adds below a mean surface that is a tilted plane."""
    grid, radius, rho = (
        Grid.regular(10, 10.07, 40, 40.07, (7, 7)),
        physics.radius,
        physics.crust_density,
    )
    plane = 900 + 20_000 * (grid.lat[:, None] - 40) - 9000 * (grid.lon - 10)
    dem, point = Raster(grid, 300.0), Points(10.037, 40.034, 400)

    def added(below_mean: str) -> Array:
        options: dict[str, Any] = {"radius": 2, "fields": FIELDS, "stations": "keep"}
        ours, plain = (
            rtm.rtm(dem, Raster(grid, plane), point, below_mean=form, constants=physics, **options)
            for form in (below_mean, "newton")
        )
        return np.array([[ours[name].item() - plain[name].item() for name in FIELDS]]) * UNIT_IN_SI

    def under_plane(depth: float, north: float, east: float) -> Array:
        """−2πGρ n² at the distance n from the plane."""
        normal = np.array([north, east, -1]) / np.sqrt(1 + north**2 + east**2)
        n, tensor = (
            -depth * normal[2],
            np.outer(normal, normal)[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]],
        )
        return -4 * np.pi * physics.G * rho * np.array([[n**2 / 2, *(n * normal), *tensor]])

    level = under_plane(plane[3, 3] - 400, 0, 0)
    yield from by_order("harmonic", added("harmonic"), level)
    yield Pair("harmonic-gravity", added("harmonic-gravity"), level * (np.arange(10) == 3), "m/s²")
    degree = np.radians(radius + 400)
    slopes = 20_000 / degree, -9000 / degree / np.cos(np.radians(grid.lat[3]))
    truth = under_plane(900 + 20_000 * 0.034 - 9000 * 0.037 - 400, *slopes)
    yield from by_order("harmonic-slope", added("harmonic-slope"), truth)

    shell = closed_forms.shell([400, plane[3, 3]], 0, plane[3, 3], rho, G=physics.G, radius=radius)
    centre = PointMasses(0, 0, 0.0, [shell[1, 0] * (radius + plane[3, 3])])
    truth = shell[:1] - centre.fields(10, 40, radius + 400)
    yield from by_order("harmonic-shell", added("harmonic-shell"), truth, "shell")


def refinement(physics: Constants) -> Pairs:
    """GRS80 with a point mass, plus the masses above a level mean surface."""
    model = earth_model(36)
    dem = rough((7, 9), 0.05, 600, 2500)
    point, edges = on_centres(dem, [3], [4]), (dem.grid.lon_edges, dem.grid.lat_edges)
    residual = Blocks(*edges, 500.0, dem.values, physics.crust_density)
    v, north, east, up, *tensor = true_fields(
        [residual], point, physics, np.degrees(15e3 / physics.radius)
    )[0]
    smooth, lifted = (
        level_ellipsoid.observed(
            MASS, point.lon.item(), point.lat.item(), (point.height + rise).item()
        )
        for rise in (0, v / physics.normal_gravity)
    )
    gravity, seconds = lifted["gravity"] - smooth["gravity"] - 1e5 * up, 3600 * np.degrees(1)
    terrain = {
        "height_anomaly": v / physics.normal_gravity,
        "gravity": gravity,
        "gravity_anomaly": gravity,
        "gravity_disturbance": -1e5 * up,
        "xi": -seconds * north / physics.normal_gravity,
        "eta": -seconds * east / physics.normal_gravity,
        "vertical_gradient": 1e9 * tensor[2],
    }
    mean = Raster(dem.grid, 500.0)
    ours = rtm.refine(model, dem, mean, point, radius=15, fields=list(terrain), constants=physics)
    for name, truth in terrain.items():
        yield Pair(name, ours[name] - smooth[name], truth, grade="standard")
        yield Pair(f"{name}, the terrain's part", ours[f"{name}_rtm"], truth, grade="standard")

    n = np.arange(361.0, 2001)
    amplitudes = 1e-5 * np.sqrt(6.8e7 / (n + 0.5) ** 3.09) / (n - 1)  # of T/R, in m/s²
    omitted = rtm.omission_error(360, "flury", last_degree=2000)
    for name, factor in {
        "height_anomaly": 6371e3 / 9.81,
        "gravity_anomaly": 1e5 * (n - 1),
        "deflection": seconds * np.sqrt(n * (n + 1)) / 9.81,
        "vertical_gradient": 1e9 * (n + 1) * (n + 2) / 6371e3,
    }.items():
        yield Pair(f"omitted {name}", omitted[name], np.linalg.norm(factor * amplitudes))
