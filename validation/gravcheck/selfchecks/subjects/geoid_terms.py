"""The terms of a geoid computation, of which most are too small for a closed loop to judge."""

import numpy as np

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import rough
from gravcheck.truth import level_ellipsoid, stokes_kernels
from gravcheck.truth.air import standard_air
from topograv import Constants, Raster, geoid


def small_terms(physics: Constants) -> Pairs:
    """The air, the tide, degree 0 and the orthometric heights, at the middle of a few cells."""
    from pyshtools import SHGravCoeffs

    mass, gm, axis = (20.0, 35.0, 0.5, 2e-7), level_ellipsoid.GM, level_ellipsoid.AXIS
    model = SHGravCoeffs.from_array(level_ellipsoid.coefficients(mass, 30), gm=gm, r0=axis)
    model.tide_system = "zero_tide"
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
    low, high = (level_ellipsoid.observed(mass, lon, lat, level) for level in (0.0, h))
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
        "zero_degree_term": mass[3] * gm / (r * gamma[0]),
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
