"""Nodes, transforms and series, against pyshtools' Legendre functions and against point masses."""

import os
from unittest import mock

import numpy as np

import topograv
from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import as_series, buried, by_order, rough, true_masses
from gravcheck.truth.bodies import Array, Sheet
from gravcheck.truth.point_masses import PointMasses, axes
from gravcheck.truth.synthetic_blocks import block_series
from gravcheck.truth.synthetic_field import synthesis
from topograv import Constants, Grid, Points, Raster, masses, spectral

_DEGREE = 14


def nodes(physics: Constants) -> Pairs:
    """Legendre functions, rules of quadrature, and the nodes of splines."""
    from scipy.special import eval_legendre, lpmv

    x, n = np.array([-0.9, -0.2, 0.35, 0.99]), np.arange(12)[:, None]
    for m in range(3):
        ours = spectral.legendre_polynomials(11, x, order=m)
        yield Pair(f"Legendre functions of order {m}", ours, (-1) ** m * lpmv(m, n, x) * (n >= m))

    def primitive(angle: float) -> float:
        return (eval_legendre(41, np.cos(angle)) - eval_legendre(39, np.cos(angle))) / 81

    psi, weights = spectral.zone_quadrature(40, 3, 100)
    zone = primitive(np.radians(3)) - primitive(np.radians(100))
    yield Pair("P₄₀ over a zone", weights @ eval_legendre(40, np.cos(psi)), zone)
    ours = spectral.truncation_coefficients(lambda psi: 1 / (2 * np.sin(psi / 2)), 11, 0)
    yield Pair("spectrum of 1/l", ours, 2 / (2 * n[:, 0] + 1))

    sines, weights = np.polynomial.legendre.leggauss(7)
    grid, gauss = spectral.gauss_grid(7), spectral.gauss_nodes(6)
    yield Pair("Gauss grid", np.diff(np.sin(np.radians(grid.lat_edges))), weights)
    yield Pair("its latitudes", np.sin(np.radians(spectral.sample_latitudes(grid))), sines)
    truth = axes(*np.meshgrid((np.arange(14) + 0.5) * 360 / 14, np.degrees(np.arcsin(sines))))
    yield Pair("Gauss nodes", axes(gauss.lon, gauss.lat), truth)

    ring = np.degrees(np.arctan(0.5)) * (-1) ** np.arange(10)
    corners = axes([0, 0, *range(0, 360, 36)], [90, -90, *ring])[:, 2]
    near = corners @ corners.T > 0
    i, j, k = np.nonzero(near[:, :, None] & near[:, None] & near)  # three corners of one face
    truth = corners[i] + corners[j] + corners[k]
    found = spectral.icosahedral_nodes(3)
    cosines = axes(found.lon, found.lat)[:, 2] @ truth.T / np.linalg.norm(truth, axis=1)
    yield Pair("icosahedral nodes", [len(found) / 92, *cosines.max(0), *cosines.max(1)], 1)


def transforms(physics: Constants) -> Pairs:
    """Analysis and evaluation on every kind of grid, with ducc0 where it is and without."""
    for label, setting in (("", ""), (", without ducc0", "1")):
        with mock.patch.dict(os.environ, TOPOGRAV_NO_DUCC=setting):
            pairs = list(_transforms())
        yield from (pair._replace(name=pair.name + label) for pair in pairs)


def series(physics: Constants) -> Pairs:
    """The fields of exterior and interior series, and what can be done to a series."""
    radius, gamma = physics.radius, physics.normal_gravity
    points = Points(
        [5, -120, 80, 170, 33, 0], [30, -60, 0, 88, -89, 90], [0, 250e3, 4e3, 9e3, 9e5, 100]
    )
    at, below = (points.lon, points.lat, radius + points.height), buried(physics)
    above = PointMasses(below.lon, below.lat, 3 * radius, below.gm)
    outer = as_series(below, 40, 1.01 * radius)
    inner = spectral.Potential(as_series(above, 40, radius).series, radius, interior=True)
    for name, model, sources in (("exterior", outer, below), ("interior", inner, above)):
        ours = spectral.gravity_fields(model, points, radius=radius)
        yield from by_order(name, ours, sources.fields(*at))

    v, north, east, up = below.fields(*at)[:, :4].T
    truths = {
        "gravity": -1e5 * up,
        "height_anomaly": v / gamma,
        "xi": -3600 * np.degrees(north / gamma),
        "eta": -3600 * np.degrees(east / gamma),
        "dte": 1e5 * up,
        "pite": below.fields(*at[:2], radius)[:, 0] / gamma,
        "site": 2e5 * v / at[2],
    }
    ours = topograv.synthesize(outer, points, list(truths), constants=physics)
    yield from (Pair(name, ours[name], truth) for name, truth in truths.items())

    cilm, weights = below.coefficients(40, radius), np.linspace(2, -1, 9)
    summed = as_series(below, 40, radius) + outer
    yield Pair("sum on two spheres", summed.to_array(radius), 2 * cilm, "m²/s²")
    yield Pair(
        "filtered",
        summed.filtered(weights).to_array(radius),
        2 * cilm[:, :9, :9] * weights[:, None],
    )
    ours = spectral.degree_variances({"V": outer}, gm=4e14, radius=radius)["V"]
    yield Pair("degree variances", ours, np.sum((cilm * radius / 4e14) ** 2, axis=(0, 2)))


def expansions(physics: Constants) -> Pairs:
    """The coefficients of a few blocks: whole, power by power, and with filtered roots."""
    dem, radius = rough((2, 3), 8.0, -3000, 5000), physics.radius
    earth, n = {"G": physics.G, "radius": radius}, np.arange(_DEGREE + 1)
    for model in ("topography", "helmert1", "pratt", "airy"):
        truth = block_series(true_masses(model, dem, physics), _DEGREE, **earth)
        ours = spectral.model_coefficients(dem, _DEGREE, model=model, constants=physics)
        yield Pair(model, ours.to_array(radius), truth, "m²/s²", "powers")
    beta = 1 / np.sqrt(1 + (n / 6) ** 4)
    yield Pair(
        "Vening Meinesz's filter", spectral.vening_meinesz_filter(_DEGREE, band=6, order=2.0), beta
    )
    ground, roots = (block_series([b], _DEGREE, **earth) for b in true_masses("airy", dem, physics))
    ours = spectral.model_coefficients(
        dem, _DEGREE, model="airy", root_filter=(6, 2), constants=physics
    )
    yield Pair(
        "filtered roots", ours.to_array(radius), ground + roots * beta[:, None], "m²/s²", "powers"
    )

    land = Raster(dem.grid, np.abs(dem.values))
    layers = masses.topography(land, constants=physics).layers
    for interior in (False, True):  # Makhloof (2007), eqs. 4.133 and 4.279
        p = 1 - n if interior else n + 2
        powers = spectral.coefficients_by_power(
            layers, _DEGREE, interior=interior, constants=physics
        )
        for k, factor in enumerate([n**0, p / 2, p * (p - 1) / 6]):
            load = physics.crust_density * land.values * (land.values / radius) ** k
            truth = block_series(
                [Sheet(dem.grid.lon_edges, dem.grid.lat_edges, 0, load)], _DEGREE, **earth
            )
            name = f"power {k + 1}, {'interior' if interior else 'exterior'}"
            yield Pair(name, powers[k].to_array(radius), truth * factor[:, None], "m²/s²")


def _transforms() -> Pairs:
    cilm = PointMasses([20, -100], [35, -50], 0.9, [3, -2]).coefficients(_DEGREE, 1.0)

    def values(lon: Array, lat: Array) -> Array:
        return synthesis(cilm, np.ones((1, _DEGREE + 1)), lon, lat)[0]

    lon, lat = np.linspace(-170, 340, 60), 90 * np.sin(np.arange(60) * 2.4)
    yield Pair("values at places", spectral.evaluate(cilm, lon, lat), np.diag(values(lon, lat)))
    lon, lat = np.arange(0.0, 360, 12), np.linspace(-90, 90, 7)
    yield Pair("values on a grid", spectral.evaluate(cilm, lon, lat[:, None]), values(lon, lat))
    sampled = spectral.band_limited_dem(cilm, _DEGREE, powers=2)
    lat = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(22)[0]))
    yield Pair("band-limited DEM", sampled.values, values(sampled.grid.lon, lat))
    yield Pair(
        "samples at Gauss's nodes", spectral.analyse(sampled, _DEGREE, quadrature="gauss"), cilm
    )

    even = Grid.regular(-180, 180, -90, 90, (30, 60))
    poles = Grid(even.lon_edges, [-90, *np.arange(-87, 88, 6), 90])
    for name, grid, lat in (("centres", even, even.lat), ("poles", poles, np.arange(-90.0, 91, 6))):
        ours = spectral.analyse(Raster(grid, values(grid.lon, lat)), _DEGREE, quadrature="gauss")
        yield Pair(f"even samples, at the {name}", ours, cilm)

    norm = (2 * np.arange(_DEGREE + 1)[:, None] + 1) / (4 * np.pi)
    for name, grid in (
        ("even", Grid.regular(-20, 340, -90, 90, (4, 9))),
        ("fine", Grid.regular(0, 360, -90, 90, (18, 36))),
        ("uneven", Grid([10, 17, 40, 48], [-30, -8, 5, 61])),
        ("mirrored", Grid([0, 100, 360], [-70, -20, 20, 70])),
    ):
        blocks = rough(grid.shape, 1, -900, 2000).values
        sheet = Sheet(grid.lon_edges, grid.lat_edges, 0, blocks)
        truth = block_series([sheet], _DEGREE, G=1, radius=1) * norm
        yield Pair(f"{name} blocks", spectral.analyse(Raster(grid, blocks), _DEGREE), truth)
    one = Grid([30, 32], [50, 51])
    truth = PointMasses(31, 50.5, 1.0, one.solid_angles().item()).coefficients(_DEGREE, 1.0) * norm
    yield Pair(
        "one point sample", spectral.analyse(Raster(one, 1.0), _DEGREE, quadrature="simple"), truth
    )
