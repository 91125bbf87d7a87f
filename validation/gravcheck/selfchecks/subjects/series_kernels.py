"""The series that stand in for functions inside the compiled kernels, at their stated errors."""

import numpy as np

from gravcheck.selfchecks.definition import Pair, Pairs
from gravcheck.selfchecks.subjects.scene import true_fields
from gravcheck.truth.bodies import Array, Blocks
from topograv import Constants, Points
from topograv.bodies.kernels import lanes
from topograv.core.compiled import elementary
from topograv.core.compiled.jit import inner_kernel
from topograv.core.compiled.simd import SINGLES, WIDTH, aligned, load, store
from topograv.integrators.tesseroids import geometry, mass_lines, sums, upward_lines

# From the point: the middle to the east and to the north, the sides, the bottom and the top; in km.
_PIECES = [
    (7, 3, 1.0, 0.8, -2, 1.5),
    (-2, 8, 0.5, 1.1, -3, -0.5),
    (-6, -5, 1.0, 1.0, 0.5, 4),
    (1.5, -2, 0.4, 0.5, -6, -3),
    (4, 1, 0.5, 0.3, -30, 25),
    (70, 80, 9, 11, -120, 60),
    (-90, -30, 11, 7, -190, -20),
    (350, -500, 10, 11, -3, 2),
    (-800, 300, 0.5, 0.4, -150, 40),
]


def functions(physics: Constants) -> Pairs:
    """Logarithms, roots, sines and arctangents, over the whole of their ranges."""
    x, angle = np.geomspace(0.11, 37, 64), np.linspace(-2, 2, 64)
    small, short, long = x**-9, x / 265, x / 10
    found = np.zeros((12, 64))
    _evaluate(found, np.array([x, angle, small, short, long, np.sin(1.5 * angle)]))
    truths: dict[str, tuple[Array, Array | float, str]] = {
        "logarithm": (np.log(x), 1, "exact"),
        "quick logarithm": (np.log(x), 1, "logarithm"),
        "ln(1 + x)": (np.log1p(small), np.log1p(small), "exact"),
        "inverse root": (x**-0.5, x**-0.5, "exact"),
        "quick inverse root": (x**-0.5, x**-0.5, "root"),
        "sine": (np.sin(angle), 1, "exact"),
        "cosine": (np.cos(angle), 1, "exact"),
        "arctangent": (np.arctan(np.sin(1.5 * angle) / np.cos(angle)), 1, "exact"),
        "haversine of short angles": (np.sin(short / 2) ** 2, short**2, "exact"),
        "sine of short angles": (np.sin(short), short, "exact"),
        "haversine of long angles": (np.sin(long / 2) ** 2, 1, "exact"),
        "sine of long angles": (np.sin(long), 1, "exact"),
    }
    for ours, (name, (truth, size, grade)) in zip(found, truths.items(), strict=True):
        yield Pair(name, ours / size, truth / size, grade=grade, size=1)

    given, singles = np.array([x, x * 1.01 ** -np.geomspace(1, 400, 64)], "f4"), np.zeros(64, "f4")
    _evaluate_singles(singles, given)
    truth = 2 * np.arctanh(np.divide(given[1], given[0], dtype=float))
    yield Pair("inverse hyperbolic tangent", singles / truth, 1, grade="single")


@inner_kernel
def _evaluate(found: Array, given: Array) -> None:
    count = given.shape[1]
    for at in range(0, count, WIDTH):
        x, angle = load(given, at), load(given, count + at)
        values = (
            elementary.log(x),
            elementary.quick_log(x),
            lanes.log1p(load(given, 2 * count + at)),
            elementary.inverse_sqrt(x),
            elementary.quick_inverse_sqrt(x),
            elementary.sin(angle),
            elementary.cos(angle),
            lanes.arctan(load(given, 5 * count + at), elementary.cos(angle)),
            *geometry.hav_and_sin(load(given, 3 * count + at)),
            *geometry.hav_and_sin(load(given, 4 * count + at)),
        )
        for row in range(len(values)):
            store(found, row * count + at, values[row])


@inner_kernel
def _evaluate_singles(found: Array, given: Array) -> None:
    count = given.shape[1]
    for at in range(0, count, SINGLES):
        x, part = load(given, at), load(given, count + at)
        store(found, at, elementary.twice_atanh(part, x, x - part))


def corrected_lines(physics: Constants) -> Pairs:
    """Pieces of cells as single mass lines, each within the bound that the quartering relies on."""
    lat, height = 55.0, 2000.0
    point, r = Points(0, lat, height), physics.radius + height
    station = geometry.Station(0.0, lat, height, r, *np.sin(np.radians([lat, 90 - lat])))
    for number, piece in enumerate(_PIECES, 1):
        east, north, width, length, bottom, top = 1000 * np.array(piece, float)
        parallel = r * station.cos_lat
        x, y, across, along = east / parallel, north / r, width / parallel, length / r
        edges = np.degrees([[x - across / 2, x + across / 2], [y - along / 2, y + along / 2]])
        body = Blocks(edges[0], lat + edges[1], height + bottom, height + top, 1.0)
        truth = true_fields([body], point, physics)[0] / physics.G

        side, distance = max(width, length), np.linalg.norm([east, north, np.clip(0, bottom, top)])
        near = side / distance
        share = 2e-3 * near**6 + 0.0125 * near**3 * side / parallel + 1e-9
        share += (near * (max(-bottom, top) + distance**2 / (2 * r)) / r) ** 2
        bound = share * width * length * (top - bottom) / distance
        pull = bound / max(top - bottom, side / 2) / near
        listed, found = aligned(mass_lines.PIECES_SIZE), sums.new_sums()
        listed[:: mass_lines.Y][:8] = x, y, across, along, bottom, top, 1.0, top - bottom
        singles, alone = listed.astype("f4"), sums.new_sums()
        mass_lines.add_pieces(found, listed, 1, station)
        upward_lines.add_upward(alone, singles, 1, station, side / r)
        v, v_u = found[[0, 3]].sum(axis=1)
        yield Pair(f"piece {number}, potential", v, truth[0], "kg/m", "bound", bound)
        yield Pair(f"piece {number}, pull", v_u, truth[3], "kg/m²", "bound", pull)
        pull += 1e-6 * width * length / distance
        yield Pair(f"piece {number}, pull alone", alone[3].sum(), truth[3], "kg/m²", "bound", pull)
