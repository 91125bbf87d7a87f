"""The potential and the upward pull of pieces of cells, each as one mass line with corrections.

With the symbols of :mod:`topograv.bodies.sector`, a mass line has the potential K and the pull
(2K − [s³/l])/r. Both depend on its place only through c = 4 hav ψ. So their means over a piece are
Taylor series in c, whose terms hold the moments of c over the piece. They are taken to the fourth
power of the piece's sides.
"""

from topograv.core.arrays import FloatArray
from topograv.core.compiled.elementary import quick_inverse_sqrt, quick_log
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import (
    WIDTH,
    Lanes,
    if_negative,
    larger,
    load,
    magnitude,
    spread,
    store,
)
from topograv.core.fields import V_U, V
from topograv.integrators.tesseroids.geometry import Station, parallel_from
from topograv.integrators.tesseroids.sums import add

MOST_PIECES = 2**13
_STRIDE = MOST_PIECES + 18 * WIDTH
PIECES_SIZE = 9 * _STRIDE

# Where the rows of a list of pieces begin. A piece has its middle and its sides in radians from
# the point, to the east and to the north, and its heights from the point's.
X, Y, ACROSS, ALONG, BOTTOM, TOP, DENSITY, THICKNESS, CHORD = range(0, PIECES_SIZE, _STRIDE)

_OFF_AXIS = 1e-4  # the least c, over what the piece's own size adds to it


@inlined
def put(pieces: FloatArray, at: int, piece: tuple) -> None:
    """Write the first rows of eight pieces."""
    for row in range(len(piece)):
        store(pieces, row * _STRIDE + at, piece[row])


@inlined
def _hav_and_sin(angle: Lanes) -> tuple[Lanes, Lanes]:
    """The haversine to 3e-10 of itself, and the sine to 5e-8, up to a quarter of a radian."""
    x = angle * angle
    hav = x * (1 / 4 + x * (-1 / 48 + x * (1 / 1440 - x * (1 / 80640))))
    return hav, angle * (1.0 + x * (-1 / 6 + x * (1 / 120)))


@inlined
def take_series(pieces: FloatArray, at: int, station: Station, scale: float) -> None:
    """Replace some outlines by c and the series' four coefficients, and the density by a mass.

    In all of those, an angle counts ``scale`` times its radians.
    """
    width, length = load(pieces, ACROSS + at), load(pieces, ALONG + at)
    parallel = parallel_from(station, *_hav_and_sin(load(pieces, Y + at)))
    lon_hav, lon_sin = _hav_and_sin(load(pieces, X + at))
    both, turned = station.cos_lat * parallel.cos_lat, 2.0 * lon_hav
    hav = parallel.hav + both * lon_hav
    # Half the slopes of c, the variances of the two coordinates, and what these add to c's mean.
    east, north = both * lon_sin, parallel.sin - (station.cos_lat * parallel.sin_lat) * turned
    east, north, width, length = east * scale, north * scale, width * scale, length * scale
    across, along = width * width * (1 / 12), length * length * (1 / 12)
    a, b = across * (both - both * turned), along * (1.0 - 2.0 * hav)
    u, drift, size = east * east * across, north * along, a + b
    w = north * drift
    first = drift * (parallel.sin_lat / (scale * parallel.cos_lat)) - 0.5 * size
    second = 1.5 * (u + w) + (0.675 * size * size - 0.6 * (a * b))
    third = -3.75 * (u + w) * size - 3.0 * (u * a + w * b)
    fourth = 7.875 * (u + w) * (u + w) + 10.5 * (u * w)
    mass = load(pieces, DENSITY + at) * (width * length) * parallel.cos_lat
    put(pieces, at, (first, second, third, fourth))
    store(pieces, DENSITY + at, mass - mass * along * (0.5 / (scale * scale)))
    store(pieces, CHORD + at, larger((4.0 * scale * scale) * hav, _OFF_AXIS * size + 1e-34))


@inlined
def _face(r: float, z: Lanes, c: Lanes, k: tuple) -> tuple[Lanes, Lanes, Lanes]:
    """l, 1/l, and the mean of s³/l over the piece, which is a series in q = r s/l²."""
    s = r + z
    rs = r * s
    square = z * z + rs * c
    inverse = quick_inverse_sqrt(square)
    q = rs * inverse * inverse
    series = 1.0 + q * (k[0] + q * (k[1] + q * (k[2] + q * k[3])))
    return square * inverse, inverse, (s * s) * (s * inverse) * series


@inlined
def _fields(pieces: FloatArray, at: int, r: float) -> tuple[Lanes, Lanes]:
    """K and [s³/l] of eight pieces."""
    k = load(pieces, at), load(pieces, Y + at), load(pieces, ACROSS + at), load(pieces, ALONG + at)
    c, z1, z2 = load(pieces, CHORD + at), load(pieces, BOTTOM + at), load(pieces, TOP + at)
    l1, inverse1, face1 = _face(r, z1, c, k)
    l2, inverse2, face2 = _face(r, z2, c, k)
    # Along the line, u is the way from the foot of the perpendicular p, and t = u/l. The integral
    # of du/l²ⁿ⁺¹ is that of (1 − t²)ⁿ⁻¹ dt, over p²ⁿ.
    drop = (0.5 * r) * c
    foot, p2, u1, u2 = r - drop, drop * (2.0 * r - drop), z1 + drop, z2 + drop
    logarithm, e = quick_log((u2 + l2) / (u1 + l1)), (r * foot) / p2
    t1, t2 = u1 * inverse1, u2 * inverse2
    cube1, cube2 = t1 * t1 * t1, t2 * t2 * t2
    one, three = t2 - t1, cube2 - cube1
    higher = k[1] * (one - three * (1 / 3))
    fifth1, fifth2 = cube1 * t1 * t1, cube2 * t2 * t2
    five, seven = fifth2 - fifth1, fifth2 * t2 * t2 - fifth1 * t1 * t1
    fourth = k[3] * (one - three + five * 0.6 - seven * (1 / 7))
    higher += e * (k[2] * (one - three * (2 / 3) + five * 0.2) + e * fourth)
    correction = e * (k[0] * one + e * higher)
    # For the growth of the radius along the line:
    steep = (4 / 3) * k[1] * (r * foot)
    growth = inverse1 * (3.0 * k[0] + steep * (inverse1 * inverse1))
    correction += r * (growth - inverse2 * (3.0 * k[0] + steep * (inverse2 * inverse2)))
    line = (2.0 * r - 1.5 * drop) * (l2 - l1) + (foot * foot) * (logarithm + correction)
    return line + 0.5 * (z2 * l2 - z1 * l1 - p2 * logarithm), face2 - face1


@inlined
def add_pieces(sums: FloatArray, pieces: FloatArray, count: int, station: Station) -> None:
    """Add the field of some pieces, which are used up. Two loops overlap better than one."""
    potential = faces = none = spread(0.0)
    put(pieces, count, (none, none, none, none, none + 1.0, none + 1.0, none))
    for at in range(0, count, WIDTH):
        take_series(pieces, at, station, 1.0)
    for at in range(0, count, WIDTH):
        mass, (line, face) = load(pieces, DENSITY + at), _fields(pieces, at, station.r)
        counts = 0.0 - magnitude(mass)
        potential += if_negative(counts, mass * line, 0.0)
        faces += if_negative(counts, mass * face, 0.0)
    add(sums, V, potential)
    add(sums, V_U, (2.0 * potential - faces) * (1.0 / station.r))
