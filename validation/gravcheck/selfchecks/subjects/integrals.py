"""The integrals of Poisson and Stokes on a grid, at heights and steps that magnify every term."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import rough
from gravcheck.truth.bodies import Array
from gravcheck.truth.cap_sums import angles, over_cap, share_in_cap
from gravcheck.truth.point_masses import axes
from topograv import Constants, Grid, Raster, geoid
from topograv.geoid.integrals.regularisation import for_noise
from topograv.geoid.workflow.residual import to_boundary

_GRID = Grid.regular(0, 40, 50, 70, (40, 40))
_NODES = [(19, 21), (22, 18), (17, 19)]  # rows and columns near the middle


def poisson(physics: Constants) -> Pairs:
    """A wave packet and a constant, 40 to 130 km above the sphere."""
    radius, heights = physics.radius, rough(_GRID.shape, 1, 40e3, 130e3).values
    found = geoid.continue_upward(
        Raster(_GRID, 30 + _on_grid()), Raster(_GRID, heights), constants=physics
    )
    truths = []
    for row, column in _NODES:
        r = 1 + heights[row, column] / radius

        def kernel(psi: Array, r: float = r) -> Array:
            return (r**2 - 1) / (4 * np.pi * r * (1 + r**2 - 2 * r * np.cos(psi)) ** 1.5)

        truths.append(30 / r**2 + over_cap(_packet, kernel, *_place(row, column), 12))
    yield Pair("upward", [found.values[node] for node in _NODES], truths, "mGal", "grid", 100)

    # Degree 0 alone: T = GM/r, whose anomaly is −T/r and whose disturbance is T/r.
    grid, ground = Grid.regular(0, 8, 50, 54, (8, 8)), rough((8, 8), 1, 0, 30e3).values
    shrink, solver = radius / (radius + ground), geoid.Downward(regularisation=0, tolerance=1e-10)
    for quantity, sign in (("anomaly", -1), ("disturbance", 1)):
        choices = geoid.Survey(quantity=quantity), geoid.Recipe(downward=solver)
        boundary = to_boundary(grid, sign * shrink**2, ground, ground, *choices, radius)
        yield Pair(f"{quantity} on the sphere", boundary.gravity, sign, grade="levels")
        rise = boundary.decay + boundary.on_ground - 1
        yield Pair(f"rise of T, from the {quantity}", rise, shrink - 1, grade="levels")
    damping = (radius / (radius + 20e3)) ** 2
    lowered = geoid.continue_downward(
        Raster(grid, 7.0), 20e3, regularisation=0.3, tolerance=1e-10, constants=physics
    )
    truth = 7 * 1.3 * damping / (damping**2 + 0.3)
    yield Pair("Tikhonov's filter", lowered["gravity"], truth, "mGal", "levels")
    yield Pair("its misfit", lowered["misfit"], damping * truth - 7, "mGal", "levels", 7)


def stokes(physics: Constants) -> Pairs:
    """Both rules of quadrature, in caps of a few cells and of many, and each cell on the rim."""
    scale, values = 1e-5 * physics.radius / (4 * np.pi * physics.normal_gravity), _on_grid()

    def integrated(gravity: Array, cap: float, rule: str = "interpolating") -> Raster:
        kernel = geoid.StokesKernel(cap=cap, form="spherical")
        options = {"region": (17, 23, 58.5, 61.5), "rule": rule, "constants": physics}
        found = geoid.cap_integral(Raster(_GRID, gravity), kernel, **options)  # type: ignore[arg-type]
        return Raster.from_xarray(found / scale)

    places = [_place(*node) for node in _NODES]
    truths = [over_cap(_packet, _stokes_function, *place, 2.0) for place in places]
    found = integrated(values, 2.0).sample(*np.transpose(places))
    yield Pair("a cap of a few cells", found, truths, grade="grid")

    def hollow(unit: Array) -> Array:
        """0 at the point as on the rim, so that the cut cells have no part."""
        return _packet(unit) * (1 - unit @ axes(*places[1])[0, 2]) * 2000

    found = integrated(_on_grid(hollow), 8.0).sample(*places[1])
    truth = over_cap(hollow, _stokes_function, *places[1], 8.0)
    yield Pair("a cap of many cells", found, truth, grade="grid")

    truths = [midpoint_sum(Raster(_GRID, values), *place, 2.2) for place in places]
    found = integrated(values, 2.2, "midpoint").sample(*np.transpose(places))
    yield Pair("midpoint", found, truths, grade="sum")

    # One node with gravity shows, at each result, the weight that it has there.
    for row, column in ((28, 29), (10, 13), (21, 32)):
        lone, centre = np.zeros(_GRID.shape), _place(row, column)
        lone[row, column] = 1 / (np.cos(np.radians(centre[1])) * np.radians(1.0) * np.radians(0.5))
        result = integrated(lone, 6.3)
        lon, lat = (axis.ravel() for axis in np.meshgrid(result.grid.lon, result.grid.lat))
        psi = angles(lon, lat, centre)
        truths = [share_in_cap(centre, (1, 0.5), at, 6.3) for at in zip(lon, lat, strict=True)]
        shares, outer = result.values.ravel() / _stokes_function(psi), psi > np.radians(4.5)
        yield Pair(f"shares of row {row}", shares[outer], np.array(truths)[outer], grade="rim")


def midpoint_sum(gravity: Raster, lon: float, lat: float, cap: float) -> float:
    """∬ S g dσ about a node of an even grid, with S at the centres (Novák 2000, eqs. 6.9, 6.24)."""
    grid, own = gravity.grid, gravity.sample(lon, lat).item()
    psi = angles(grid.lon, grid.lat[:, None], (lon, lat))
    sides = np.radians([grid.lon[1] - grid.lon[0], grid.lat[1] - grid.lat[0]])
    terms = (gravity.values - own) * np.cos(np.radians(grid.lat))[:, None] * sides.prod()
    near = (psi > 1e-9) & (psi < np.radians(cap))
    whole = over_cap(lambda unit: 1 + 0 * unit[..., 0], _stokes_function, lon, lat, cap)
    return _stokes_function(psi[near]) @ terms[near] + whole * own


def wiener(physics: Constants) -> Pairs:
    """Data whose every wave has its expected power, against Wiener's filter for that spectrum."""
    grid, height, noise = Grid.regular(10, 14, 59, 61.4, (120, 96)), 4000.0, 2.0
    sides = np.radians([2.4, 4 * np.cos(np.radians(60.2))]) * physics.radius
    k = np.pi * np.hypot(np.arange(120)[:, None] / sides[0], np.arange(96) / sides[1])
    signal, damping = 2e5 / (1 + (k / 1e-4) ** 2) ** 2, np.exp(-k * height)
    signs = np.random.RandomState(0).choice([-1, 1], grid.shape)
    data = fft.idctn(signs * np.sqrt(damping**2 * signal + noise**2), norm="ortho")
    chosen = for_noise(grid, data, np.full(grid.shape, height), noise, physics.radius)
    kept = (1 + chosen.alpha) * damping**2 / (damping**2 + chosen.alpha)
    ours = fft.dctn(chosen.smoothed(fft.idctn(kept)))
    yield Pair(
        "share of each wave", ours, 1 / (1 + noise**2 / (damping**2 * signal)), grade="bands"
    )


def _packet(unit: Array) -> Array:
    """A bell 1.8° wide times the way east, which leaves it no mean."""
    north, east, _ = np.moveaxis(unit @ axes(20, 60)[0].T / np.radians(1.8), -1, 0)
    return 230 * east * (1 + north / 2) * np.exp(-(north**2) - east**2)


def _on_grid(field: Callable[[Array], Array] = _packet) -> Array:
    return field(axes(*np.meshgrid(_GRID.lon, _GRID.lat))[:, 2]).reshape(_GRID.shape)


def _place(row: int, column: int) -> tuple[float, float]:
    return _GRID.lon[column], _GRID.lat[row]


def _stokes_function(psi: Array) -> Array:
    half = np.sin(psi / 2)
    return 1 / half + 1 - 6 * half - np.cos(psi) * (5 + 3 * np.log(half * (1 + half)))
