"""Harmonic series of masses on a flat ellipsoid, of thick layers, and of far zones."""

from typing import Any

import numpy as np

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import (
    FLAT,
    flat_terrain,
    rough,
    true_fields,
    true_solids,
    unit_rows,
)
from gravcheck.truth import closed_forms
from gravcheck.truth.bodies import Array, Blocks, Sheet
from gravcheck.truth.cap_sums import gone
from gravcheck.truth.point_masses import PointMasses, axes
from gravcheck.truth.real_earth.integral import integrate
from gravcheck.truth.synthetic_blocks import block_series
from topograv import Constants, Grid, Points, SurfaceLayer, VolumeLayer, masses, spectral
from topograv.core.method import Settings


def solids(physics: Constants) -> Pairs:
    """Exterior and interior series, far enough from the masses to converge by degree 26."""
    land, coast = rough((2, 3), 9.0, 20e3, 60e3), rough((2, 3), 9.0, -30e3, 50e3)
    for name, dem, model, ground, grade in (
        ("blocks", coast, "helmert1", "blocks", "series"),
        ("slopes", land, "topography", "smooth", "series"),
        ("a coast", coast, "topography", "bilinear", "coast"),
    ):
        earth: dict[str, Any] = {"ground": ground, "gradient": (-0.01, 1e-7)}
        layers = masses.as_model(model).layers(flat_terrain(dem, physics, **earth))
        truth = true_solids(model, dem, physics, **earth)
        for side, height in (("outside", 1.6e7), ("inside", -4.5e6)):
            at = Points([30, -40], [55, -20], height)
            series = spectral.coefficients(layers, 26, interior=height < 0, constants=physics)
            ours = spectral.gravity_fields(series, at, ellipsoid=layers[0].ellipsoid)
            true = integrate(truth, at.lon, at.lat, at.height, figure=FLAT, G=physics.G)
            yield Pair(f"{name}, {side}", *unit_rows(ours, true), grade=grade)


def analyses(physics: Constants) -> Pairs:
    """The quicker ways of the analysis, and layers too thick for one series in height."""
    earth = {"G": physics.G, "radius": physics.radius}
    for name, grid, degree in (
        ("a narrow band", Grid([10, 14, 21], [61, 62.5, 65]), 62),
        ("half rows at the poles", Grid([0, 150, 360], [-90, *np.arange(-84, 85, 12), 90]), 9),
        ("a row on the equator", Grid([0, 150, 360], [-80, -30, -4, 4, 30, 80]), 9),
        ("few columns", Grid.regular(5, 365, -50, 70, (2, 5)), 9),
    ):
        density = rough(grid.shape, 1, -900, 2000).values
        truth = block_series(
            [Sheet(grid.lon_edges, grid.lat_edges, -9e3, density)], degree, **earth
        )
        ours = spectral.coefficients([SurfaceLayer(grid, -9e3, density)], degree, constants=physics)
        yield Pair(name, ours.to_array(physics.radius), truth, "m²/s²")

    top, bottom = rough((2, 2), 20.0, -1e5, 1e5), rough((2, 2), 20.0, -4e6, -3e6, 3).values
    edges = top.grid.lon_edges, top.grid.lat_edges
    ours = spectral.coefficients(
        [VolumeLayer(top.grid, bottom, top.values, 900)], 40, constants=physics
    )
    truth = block_series([Blocks(*edges, bottom, top.values, 900)], 40, **earth)
    yield Pair("half the mantle", ours.to_array(physics.radius), truth, "m²/s²", "powers")

    # One power of height is the same mass per square metre, on the level that it is counted from.
    bottom = rough((2, 2), 20.0, -9e5, -4e5, 3).values
    middle = (bottom.min() + top.values.max()) / 2
    layer = VolumeLayer(top.grid, bottom, top.values, 900)
    ours = spectral.coefficients([layer], 9, powers=1, constants=physics)
    truth = block_series([Sheet(*edges, middle, 900 * (top.values - bottom))], 9, **earth)
    yield Pair("one power, between uneven faces", ours.to_array(physics.radius), truth, "m²/s²")


def far_zones(physics: Constants) -> Pairs:
    """A thick, graded layer whose density is of degree 2, and the same as a method with a cap."""

    def pattern(lon: Array, lat: Array) -> Array:
        x, y, z = axes(lon, lat)[:, 2].T
        return 300 + 900 * x - 700 * z + 1100 * x * y + 600 * y * z

    grid, radius, cap = spectral.gauss_grid(4), physics.radius, 25.0
    density = pattern(*np.meshgrid(grid.lon, spectral.sample_latitudes(grid))).reshape(grid.shape)
    layer = VolumeLayer(grid, -3e6, 2e5, density, density_gradient=[2e-7 * density])
    heights = np.linspace(-1.5e6, 4e6, 20)
    points = Points(np.full(20, 35.0), 50, heights)
    ours = spectral.far_zone_fields(
        [layer], points, cap, degree=3, quadrature="gauss", constants=physics
    )

    (along, band), (upward, slab) = (np.polynomial.legendre.leggauss(n) for n in (48, 24))
    psi, level = 180 - (180 - cap) * (1 + along) / 2, -1.4e6 + 1.6e6 * upward
    lon, lat = np.hstack([gone(35, 50, azimuth, psi) for azimuth in range(0, 360, 45)])
    area = np.tile(band * np.sin(np.radians(psi)), 8) * np.radians(180 - cap) / 2 * np.pi / 4
    column = 1.6e6 * slab * (1 + 2e-7 * level) * (radius + level) ** 2
    gm = physics.G * np.outer(column, area * pattern(lon, lat)).ravel()
    sources = PointMasses(
        np.tile(lon, 24), np.tile(lat, 24), np.repeat(radius + level, lon.size), gm
    )
    some = [0, 7, 19]
    truth = sources.fields(points.lon[some], points.lat[some], radius + heights[some])
    yield Pair("far zone", *unit_rows(ours[some], truth), grade="zone")

    earth = {"G": physics.G, "radius": radius}
    shell = VolumeLayer(Grid([0, 360], [-90, 90]), -2000, 3000, 2400)
    points = Points(10, 40, [-9000, 700, 8000])
    for name, angle in (("shell", None), ("cap", cap)):
        settings = Settings(constants=physics, cap=angle, threads=1)
        truth = closed_forms.cap(points.height, -2000, 3000, 2400, angle or 180, **earth)
        ours = spectral.Spectral(degree=2)([shell], points, settings)
        for field, unit in ((0, "m²/s²"), (3, "m/s²"), (slice(4, 7), "1/s²")):
            yield Pair(f"the method, {name}, {unit}", ours[:, field], truth[:, field], unit, "zone")

    dem, points = rough((2, 3), 8.0, 500, 5000), Points([15, 60], [45, 10], [5e6, -3e6])
    options: dict[str, Any] = {"accuracy": "reference", "constants": physics, "threads": 1}
    ours = spectral.Spectral()(
        [VolumeLayer(dem.grid, 0, dem.values, 2400)], points, Settings(**options)
    )
    body = Blocks(dem.grid.lon_edges, dem.grid.lat_edges, 0, dem.values, 2400)
    truth = true_fields([body], points, physics)
    yield Pair("the method's own degree, potential", ours[:, 0], truth[:, 0], "m²/s²", "zone")
