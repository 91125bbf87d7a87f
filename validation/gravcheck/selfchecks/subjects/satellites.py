"""Orbits, arcs, ranges and gradients, among a few point masses that turn with the Earth."""

import numpy as np

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import FLAT, as_series, buried, by_order
from gravcheck.truth import kepler, point_masses
from gravcheck.truth.bodies import FIELDS, UNIT_IN_SI, Array
from gravcheck.truth.point_masses import PointMasses, turned
from topograv import Constants, Ellipsoid, Points, satellite, spectral

_GM, _SPIN, _DEGREE = 3.986004415e14, 7.292115e-5, 30


def motion(physics: Constants) -> Pairs:
    """A circular orbit's state, and one arc as an initial- and as a boundary-value problem."""
    r = physics.radius + 400e3
    circle = kepler.ellipse(_GM, r, 0.0, 65, np.radians([40]) * np.sqrt(r**3 / _GM))
    state = turned(circle.reshape(2, 3), np.radians(25)).ravel()
    ours = satellite.circular_orbit(400e3, 65, node=25, phase=40, radius=physics.radius)
    yield from _states("circular orbit", ours[None], state[None])

    masses, times = buried(physics), np.linspace(0, 1800, 7)
    field = _whole(masses, physics)
    state = state * [1, 1, 1, 1.01, 1.02, 1.0]
    truth = point_masses.orbit(_GM, masses, _SPIN, state, times)
    orbit = satellite.propagate(field, state, times)
    yield from _states("propagated", orbit.to_numpy()[:, 1:], truth)
    arc = satellite.short_arc(field, truth[1, :3], truth[-1, :3], times[1:])
    yield from _states("boundary-value arc", arc.to_numpy()[:, 1:], truth[1:])

    potential = _GM / r + masses.along(state[None, :3], np.eye(3)[None])[0, 0]
    energy = state[3:] @ state[3:] / 2 - potential - _SPIN * np.cross(state[:3], state[3:])[2]
    yield Pair("Jacobi integral", satellite.jacobi_integral(field, orbit), energy, "m²/s²")


def arcs(physics: Constants) -> Pairs:
    """What the masses do to two fitted arcs, their range and its rate."""
    masses, times, r = buried(physics), np.arange(0.0, 1801, 200), physics.radius + 400e3
    lag = 2 * np.arcsin(110e3 / r) * np.sqrt(r**3 / _GM)
    starts = kepler.ellipse(_GM, r, 0.0, 65, np.array([0, -lag]))
    true = [point_masses.orbit(_GM, masses, _SPIN, start, times) for start in starts]
    fitted = [point_masses.nearest_ellipse(_GM, states, times) for states in true]
    relief = as_series(masses, _DEGREE, physics.radius)
    ours = satellite.arc_effects(_whole(masses, physics), relief, starts[0], step=200)
    shifts = np.einsum("pax,px->ap", _orbital_axes(true[0]), (true[0] - fitted[0])[:, :3])
    for name, shift in zip(("along_track", "cross_track", "radial"), shifts, strict=True):
        yield Pair(name, ours[name], shift, "m", "fit")

    def distance(pair: list[Array], later: float = 0.0) -> Array:
        apart = pair[0] - pair[1]
        return np.linalg.norm(apart[:, :3] + later * apart[:, 3:], axis=1)

    ranges = [distance(true, later) - distance(fitted, later) for later in (-0.05, 0, 0.05)]
    yield Pair("range", ours["range"], ranges[1], "m", "fit")
    yield Pair("range rate", ours["range_rate"], (ranges[2] - ranges[0]) / 0.1, "m/s", "fit")


def frames(physics: Constants) -> Pairs:
    """The fields along an ellipse, in the local frame and in the orbit's own."""
    import pandas as pd

    masses, times = buried(physics), np.array([0, 60, 900, 930, 2000, 2100, 3300, 3310.0])
    states = kepler.ellipse(_GM, physics.radius + 900e3, 0.05, 65, times)
    places, model = turned(states[:, :3], -_SPIN * times), as_series(masses, 40, physics.radius)
    orbit = pd.DataFrame(places, columns=list("xyz")).assign(time=times)
    lon = np.degrees(np.arctan2(places[:, 1], places[:, 0]))
    lat = np.degrees(np.arcsin(places[:, 2] / np.linalg.norm(places, axis=1)))
    for frame, letters, directions in (
        ("local", "neu", point_masses.axes(lon, lat)),
        ("orbital", "acr", turned(_orbital_axes(states), -_SPIN * times[:, None])),
    ):
        found = satellite.along_orbit(model, orbit, FIELDS, frame=frame, constants=physics)
        names = [name.translate(str.maketrans("neu", letters)) for name in FIELDS]
        ours = found[names].to_numpy() * UNIT_IN_SI
        yield from by_order(f"{frame} frame", ours, masses.along(places, directions))

        shape = {"geometry": "ellipsoidal", "ellipsoid": Ellipsoid("flat", *FLAT)}
        found = satellite.along_orbit(model, orbit, FIELDS, frame=frame, **shape)
        if frame == "local":
            geodetic = FLAT.cartesian(*found[["lon", "lat", "height"]].to_numpy().T)
            yield Pair("geodetic places", geodetic, places, "m")
            directions = point_masses.axes(found["lon"], found["lat"])
        ours = found[names].to_numpy() * UNIT_IN_SI
        yield from by_order(f"{frame} frame, ellipsoid", ours, masses.along(places, directions))


def splines(physics: Constants) -> Pairs:
    """Splines of the potential: one that is a sum of point masses, and one fitted to gradients."""
    masses, radius = buried(physics), physics.radius
    points = Points([5, -120, 80, 170], [30, -60, 0, 88], [0, 250e3, 400e3, 10e3])
    at = points.lon, points.lat, radius + points.height
    level = PointMasses(masses.lon, masses.lat, 0.4 * radius, masses.gm)
    nodes, shape = Points(masses.lon, masses.lat, 0), 0.4 ** np.arange(41) / radius
    spline = spectral.PotentialSpline(nodes, np.asarray(masses.gm), shape, radius)
    yield from by_order("base functions", spline.fields(points), level.fields(*at))

    deep, orbit = buried(physics, 0.8), spectral.icosahedral_nodes(6).at_height(250e3)
    seen = deep.fields(orbit.lon, orbit.lat, radius + orbit.height) / UNIT_IN_SI
    observed = vars(orbit) | {name: seen[:, FIELDS.index(name)] for name in ("v_uu", "v_ne", "v_u")}
    sought = as_series(deep, 9, radius).filtered(5.0 ** np.arange(10))
    fitted = spectral.fit_potential_spline(observed, sought, noise={"v_u": 300}, radius=radius)
    yield from by_order("fitted at 250 km", fitted.fields(points), deep.fields(*at), "fit")

    # One node and two fields that disagree: the answer is their mean, weighted by the noise.
    one = {"lon": [0], "lat": [0], "height": [0], "v": [3.0], "v_u": [-5e5 / radius]}
    options = {"noise": {"v": 2, "v_u": 1e5 / radius}, "nodes": Points(0, 0, 0), "radius": radius}
    weighted = spectral.fit_potential_spline(one, [1.0], damping=0.25, **options)
    yield Pair("weights and damping", weighted.amplitudes, (3 / 4 + 5) / (1 / 4 + 1) / 1.25)


def _whole(masses: PointMasses, physics: Constants) -> spectral.Potential:
    centre = spectral.Potential.from_array([[[1.0]], [[0.0]]], gm=_GM, radius=physics.radius)
    return centre + as_series(masses, _DEGREE, physics.radius)


def _orbital_axes(states: Array) -> Array:
    radial, normal = states[:, :3], np.cross(states[:, :3], states[:, 3:])
    directions = np.stack([np.cross(normal, radial), normal, radial], axis=1)
    return directions / np.linalg.norm(directions, axis=2, keepdims=True)


def _states(name: str, ours: Array, truth: Array) -> Pairs:
    yield Pair(f"{name}, position", ours[:, :3], truth[:, :3], "m")
    yield Pair(f"{name}, velocity", ours[:, 3:], truth[:, 3:], "m/s")
