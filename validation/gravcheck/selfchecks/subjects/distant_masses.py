"""Heavy masses on a flat ellipsoid, from afar: directly, by the tree, and by a mosaic's proxy."""

from typing import Any

import numpy as np

from gravcheck.selfchecks.definition import Pairs
from gravcheck.selfchecks.subjects.scene import FLAT, as_promised, flat_terrain, rough, true_solids
from gravcheck.truth.real_earth.integral import integrate
from topograv import Constants, Points, masses
from topograv.core.method import Settings
from topograv.integrators import Direct, Fast
from topograv.mosaics.blocks import Box
from topograv.mosaics.far_field import far_field
from topograv.mosaics.proxies import proxy_of

_EARTH: dict[str, Any] = {"ground": "smooth", "gradient": (-0.01, 2e-7, -1e-12)}


def tree(physics: Constants) -> Pairs:
    """Sloping ground and its condensed layer, from beside it to the other hemisphere."""
    dem = rough((6, 7), 0.5, 30e3, 40e3)
    points = Points([17, 40, 150, 11], [44, 85, -80, 41], [5e3, 400e3, 0, 900e3])
    layers = masses.Helmert1().layers(flat_terrain(dem, physics, **_EARTH))
    solids = true_solids("helmert1", dem, physics, **_EARTH)
    for layer, solid in zip(layers, solids, strict=True):
        truth = integrate([solid], points.lon, points.lat, points.height, figure=FLAT, G=physics.G)
        for method in (Direct(), Fast()):
            settings = Settings(constants=physics, accuracy="reference", threads=1)
            ours = method([layer], points, settings)
            yield as_promised(f"{layer.name}, {type(method).__name__}", ours, truth, "reference")
    # Light enough for the tree's quickest way, which sums in single precision.
    dem = rough((6, 7), 0.5, 6e3, 9e3)
    (solid,) = true_solids("topography", dem, physics, **_EARTH)
    truth = integrate([solid], points.lon, points.lat, points.height, figure=FLAT, G=physics.G)
    alone = Settings(constants=physics, potential=False, horizontal=False, tensor=False, threads=1)
    ours = Fast()(flat_terrain(dem, physics, **_EARTH).layers, points, alone)
    yield as_promised("the upward pull alone", ours, truth, "standard", ["v_u"])


def proxies(physics: Constants) -> Pairs:
    """The summary of a block of a mosaic, at a few points and at a grid of them."""
    dem, settings = rough((3, 4), 0.1, 2000, 8000), Settings(constants=physics, threads=1)
    shares = np.random.RandomState(5).rand(3, 1500)
    many = Points(11.2 + 0.05 * shares[0], 40.7 + 0.04 * shares[1], 3000 + 900 * shares[2])
    for ground in ("blocks", "smooth"):
        earth: dict[str, Any] = _EARTH | {"ground": ground}
        layers = masses.Helmert1().layers(flat_terrain(dem, physics, **earth))
        solids, few = true_solids("helmert1", dem, physics, **earth), many[:3]
        truth = integrate(solids, few.lon, few.lat, few.height, figure=FLAT, G=physics.G)
        proxy = proxy_of(layers, Box(*dem.grid.bounds), "standard", physics.radius)
        assert proxy is not None
        for points in (few, many):
            ours = far_field([proxy], points, settings, layers[0].ellipsoid)[:3]
            yield as_promised(f"{ground}, {len(points)} points", ours, truth, "standard")
