"""The terms of a survey's anomalies, and the classical formulas, where their rare parts count."""

from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

import topograv
from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import true_gamma
from gravcheck.truth import closed_forms
from gravcheck.truth.bodies import Array
from gravcheck.truth.cap_sums import angles, share_in_cap
from topograv import Constants, Grid, Points, Raster, reductions

_GRADIENT = (-0.2, 3e-5)


def anomalies(physics: Constants) -> Pairs:
    """Level, graded ground: a plateau, a dry hollow, and the sea under a ship."""
    grid, lift, cap = Grid.regular(9, 11, 39, 41, (2, 2)), 47.0, np.degrees(40e3 / physics.radius)
    rock = np.polynomial.Polynomial([physics.crust_density, *_GRADIENT])
    plate = 2e5 * np.pi * physics.G

    def pull(start: float, end: float, density: Any, height: float) -> float:
        nodes, weights = np.polynomial.legendre.leggauss(4)
        levels, earth = start + (end - start) * (1 + nodes) / 2, (physics.G, physics.radius)
        layers = [
            closed_forms.single_layer_cap([height], h, density(h), cap, G=earth[0], radius=earth[1])
            for h in levels.tolist()
        ]
        return float(-1e5 * (end - start) / 2 * weights @ np.array(layers)[:, 0, 3])

    normal = cache(partial(true_gamma, 40.2))
    for name, level, height in (("plateau", 2500, 2500), ("hollow", -400, -400), ("sea", -3000, 0)):
        station = {
            "lon": [10.1],
            "lat": [40.2],
            "height": [height],
            "gravity": [normal(height) + 30],
        }
        ours = topograv.anomalies(
            Raster(grid, level),
            pd.DataFrame(station | {"ellipsoidal_height": [height + lift]}),
            radius=40,
            far_dem=None,
            datum="ellipsoid",
            land=name == "hollow",
            density_gradient=_GRADIENT,
            accuracy="reference",
            constants=physics,
        )
        filling, above = rock - physics.water_density * (name == "sea"), max(height, 0)
        air = 0.874 - 9.9e-5 * above + 3.56e-9 * above**2  # Hinze et al. (2005), eq. 3
        body = pull(0, level, filling, height)
        overburden = -2 * plate * rock.integ()(min(height, 0))
        disturbance = 30 + air + normal(height) - normal(height + lift)
        indirect = disturbance - 30 - air - pull(-lift, 0, rock, height)
        truths = {
            "atmospheric_correction": air,
            "bouguer_plate": plate * filling.integ()(level) * (-1 if name == "hollow" else 1)
            - overburden,
            "complete_bouguer": 30 + air + indirect - body + overburden,
            "height_correction": normal(0) - normal(height),
            "disturbance": disturbance,
            "indirect_effect": indirect,
        }
        for term, truth in truths.items():
            grade = "continued" if name == "hollow" else "exact"
            yield Pair(f"{name}, {term}", ours[term], truth, "mGal", grade, 100)

    lat = np.radians(40.2)
    ours = topograv.anomalies(
        Raster(grid, level),
        pd.DataFrame(station),
        radius=40,
        far_dem=None,
        normal_gravity="IGF1930",
    )
    truth = 978_049 * (1 + 0.0052884 * np.sin(lat) ** 2 - 0.0000059 * np.sin(2 * lat) ** 2)
    yield Pair("the formula of 1930", ours["normal_gravity"], truth, "mGal", size=100)


def roughness(physics: Constants) -> Pairs:
    """Martinec and Vaníček's forms for one tall, distant block, and a small one on the rim."""
    radius, own, tall = physics.radius, 2000.0, 60e3
    grid = Grid([0, 12, 13, 20], [30, 41, 42.5, 50])
    dem, point = Raster(grid, own + (tall - own) * np.diag([0, 1, 0])), Points(10, 40, own)
    nodes, weights = np.polynomial.legendre.leggauss(16)
    lon, lat = 12.5 + nodes / 2, 41.75 + 0.75 * nodes[:, None]
    area = np.outer(weights, weights) * np.cos(np.radians(lat)) * np.radians(0.5) * np.radians(0.75)
    chord = 2 * radius * np.sin(angles(lon, lat, (10, 40)) / 2)

    def line(height: float) -> Array:
        r = radius + height * (1 + nodes[:, None, None]) / 2
        kernel = (r / radius) ** 2 / np.sqrt((r - radius) ** 2 + chord**2 * r / radius)
        return np.tensordot(weights * height / 2, kernel, 1)

    def flat_line(height: float) -> Array:  # eq. 50
        slant, sag = np.hypot(chord, height), chord**2 / (2 * radius)
        return 2 * (slant - chord) / radius + np.log((sag + height + slant) / (sag + chord))

    forms = {
        "martinec-41": (
            lambda h: line(h) - (h + h**2 / radius + h**3 / 3 / radius**2) / chord,
            2 + 4 * own / 3 / radius,
        ),
        "martinec-43": (lambda h: line(h) - h / chord, 2),
        "martinec-50": (lambda h: flat_line(h) - h / chord, 2),
        "heck-51": (lambda h: np.arcsinh(h / chord) - h / chord, 1),
    }
    strength = physics.G * physics.crust_density / (physics.normal_gravity or np.nan)
    for formula, (change, bouguer) in forms.items():
        truth = strength * radius**2 * np.sum(area * (change(tall) - change(own)))
        ours = reductions.approximate(dem, point, formula=formula, cap=6, constants=physics)
        yield Pair(formula, ours["pite"] + np.pi * strength * own**2 * bouguer, truth, "m", "nodes")

    grid = Grid([0, 13, 13.006, 20], [30, 42, 42.004, 50])
    dem, point = Raster(grid, 3000.0 * np.diag([0, 1, 0])), Points(10, 40, 0)
    caps = np.degrees(angles(13.003, 42.002, (10, 40))) + np.linspace(-0.0032, 0.0032, 9)
    ours = [
        reductions.approximate(dem, point, formula="heck-51", cap=cap, constants=physics)[
            "pite"
        ].item()
        for cap in caps
    ]
    truths = [share_in_cap((13.003, 42.002), (0.006, 0.004), (10, 40), cap) for cap in caps]
    yield Pair("share inside the rim", np.divide(ours, ours[-1]), truths, grade="rim")
