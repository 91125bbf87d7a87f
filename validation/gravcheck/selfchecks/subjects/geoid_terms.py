"""The terms of a geoid computation, of which most are too small for a closed loop to judge."""

import numpy as np

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.geoid_inputs import aproned
from gravcheck.selfchecks.subjects.integrals import midpoint_sum
from gravcheck.selfchecks.subjects.scene import MASS, earth_model, rough, true_fields, true_masses
from gravcheck.truth import level_ellipsoid, stokes_kernels
from gravcheck.truth.air import standard_air
from gravcheck.truth.series import radial_fields
from gravcheck.truth.synthetic_blocks import block_series
from topograv import Constants, Points, Raster, geoid


def small_terms(physics: Constants) -> Pairs:
    """The air, the tide, degree 0 and the orthometric heights, at the middle of a few cells."""
    gm, axis = level_ellipsoid.GM, level_ellipsoid.AXIS
    model = earth_model(30, "zero_tide")
    dem, radius = rough((13, 15), 0.2, 300, 2500), physics.radius
    gravity = Raster(dem.grid, rough((13, 15), 0.2, -40, 60, 9).values)
    recipe = geoid.Recipe(cap=0.4, continuation="none", tide_system="mean-tide", w0="ellipsoid")
    found = geoid.compute_geoid(
        gravity,
        dem,
        model,
        region=(11.25, 11.55, 41.25, 41.35),
        recipe=recipe,
        survey=geoid.Survey(heights="orthometric"),
        constants=physics,
    )
    lon, lat = 11.3, 41.3
    ours = found.sel(lon=lon, lat=lat, gravity_lon=lon, gravity_lat=lat, method="nearest")
    h, observed = dem.sample(lon, lat).item(), gravity.sample(lon, lat).item()
    low, high = (level_ellipsoid.observed(MASS, lon, lat, level) for level in (0.0, h))
    gamma = 1e-5 * np.array([low["gravity"], high["gravity"]])
    air = standard_air([0, h], G=physics.G, radius=radius)
    bouguer = observed - 2e5 * np.pi * physics.G * physics.crust_density * h
    psi = np.arctan((1 - 0.00669438) * np.tan(np.radians(lat)))
    r = axis / np.sqrt(1 + 0.0067395 * np.sin(psi) ** 2)
    truths = {
        "direct_atmospheric_effect": 1e5 * air.gravity[1],
        "secondary_atmospheric_effect": 2e5 * air.potential[1] / (radius + h),
        "primary_atmospheric_effect": air.potential[0] / gamma[0],
        "surface_atmospheric_effect": air.potential[1] / gamma[1],
        "quasigeoid_term": 2 * h * bouguer / radius,
        "zero_degree_term": MASS[3] * gm / (r * gamma[0]),
        "secondary_topographic_effect": (
            2e5 * gamma[1] * ours["surface_topographic_effect"].item() / (radius + h)
        ),
    }
    yield from (Pair(name, ours[name], truth, grade="linear") for name, truth in truths.items())
    degree_0 = truths["zero_degree_term"]
    yield Pair(
        "model's geoid",
        ours["reference_geoid"],
        low["height_anomaly"] - degree_0,
        "m",
        "linear",
        degree_0,
    )
    anomaly = ours["reference_gravity"] - ours["ellipsoidal_correction"]
    yield Pair("model's anomaly", anomaly, high["gravity_anomaly"], "mGal", "linear")
    # Ekman (1989): the mean geoid lies 9.9 − 29.6 sin²φ cm above the zero geoid.
    tide = 0.099 - 0.296 * np.sin(np.radians(lat)) ** 2
    yield Pair("tide_term", ours["tide_term"], tide, "m", "tide", 0.296)


def chain(physics: Constants) -> Pairs:
    """The masses' terms, their long waves and the integral, at a node on the centre of a cell."""
    model = earth_model(24, "zero_tide")
    dem, radius = rough((13, 15), 0.2, 2000, 8000), physics.radius
    choices = {"kernel": "spherical", "rule": "midpoint", "atmosphere": "none", "w0": "ellipsoid"}
    found = geoid.compute_geoid(
        Raster(dem.grid, rough((13, 15), 0.2, -40, 60, 9).values),
        dem,
        model,
        region=(11.25, 11.35, 41.25, 41.35),
        recipe=geoid.Recipe(cap=0.45, continuation="none", **choices),  # type: ignore[arg-type]
        constants=physics,
    )
    lon, lat = 11.3, 41.3
    ours = found.sel(lon=lon, lat=lat, gravity_lon=lon, gravity_lat=lat, method="nearest")
    h, bodies = dem.sample(lon, lat).item(), true_masses("helmert2", aproned(dem, 10), physics)
    low, high = (level_ellipsoid.observed(MASS, lon, lat, level) for level in (0.0, h))
    gamma = [1e-5 * (at["gravity"] - at["gravity_anomaly"]) for at in (low, high)]
    exact = true_fields(bodies, Points(lon, lat, [0, h]), physics)
    series = block_series(bodies, 24, G=physics.G, radius=radius)
    below, above = (radial_fields(series, lon, lat, level, radius) for level in (0, h))

    grid = Raster.from_xarray(
        found["residual_gravity"].rename(gravity_lon="lon", gravity_lat="lat")
    ).grid
    residual = found["helmert_gravity"] - found["reference_gravity"]
    residual = (residual - found["reference_topographic_effect"]).values
    integral = 1e-5 * radius / (4 * np.pi) * midpoint_sum(Raster(grid, residual), lon, lat, 0.45)
    truths = {
        "direct_topographic_effect": 1e5 * exact[1, 3],
        "primary_topographic_effect": exact[0, 0] / gamma[0],
        "surface_topographic_effect": exact[1, 0] / gamma[1],
        "reference_topographic_effect": above["v_u"] + 2e5 * above["v"] / (radius + h),
        "reference_indirect_effect": -below["v"] / gamma[0],
        "surface_reference_indirect_effect": -above["v"] / gamma[1],
        "residual_cogeoid": integral / gamma[0],
        "residual_height_anomaly": integral / gamma[1],
    }
    yield from (Pair(name, ours[name], truth, grade="standard") for name, truth in truths.items())
    parts = ("primary_topographic_effect", "reference_indirect_effect", "residual_cogeoid")
    geoid_height = low["height_anomaly"] + sum(truths[name] for name in parts)
    parts = (
        "surface_topographic_effect",
        "surface_reference_indirect_effect",
        "residual_height_anomaly",
    )
    zeta = high["height_anomaly"] + sum(truths[name] for name in parts)
    for name, truth in (
        ("geoid", geoid_height),
        ("height_anomaly", zeta),
        ("separation", geoid_height - zeta),
    ):
        yield Pair(name, ours[name], truth, "m", "standard", 2)
    yield Pair("continuation_term", ours["continuation_term"], 0, "mGal", "standard", 1)


def spectra(physics: Constants) -> Pairs:
    """What the kernels keep of each degree, over the sphere and outside the cap."""
    n = np.arange(2, 12)
    for kernel, shift in ((geoid.StokesKernel, -1), (geoid.HotineKernel, 1)):
        for form, first in (("spherical", 2), ("spheroidal", 6)):
            chosen, truth = kernel(cap=180, form=form, degree=5), 2 / (n + shift) * (n >= first)
            yield Pair(f"{kernel.__name__}, {form}", chosen.spectrum(11)[2:], truth)
            yield Pair(f"{kernel.__name__}, {form}, integrated", chosen.cap_spectrum(11)[2:], truth)
    ours = geoid.StokesKernel(cap=20, degree=5).truncation(11)[2:]
    truths = [stokes_kernels.modified_truncation(cap=20, degree=5, n=k) for k in n.tolist()]
    yield Pair("Molodenskii's truncation", ours, truths)
