"""The potential and the upward pull of mass lines near the point, in one short closed form.

The symbols are those of :mod:`topograv.integrators.normals.lines`. With a density of at most the
second degree, both fields are sums of the integrals of zᵏ/l and zᵏ/l³ up to k = 5. Lines of any
cells wait in one queue, so that every lane has work.
"""

from topograv.core.arrays import FloatArray
from topograv.core.compiled.elementary import quick_inverse_sqrt, quick_log
from topograv.core.compiled.jit import inlined, inner_kernel
from topograv.core.compiled.simd import WIDTH, Lanes, if_negative, load, magnitude, spread, store
from topograv.core.fields import V_U, V
from topograv.integrators.normals.lines import MOST_LINES, Site, normal_at
from topograv.integrators.normals.shapes import Shapes
from topograv.integrators.tesseroids.cells import Job
from topograv.integrators.tesseroids.geometry import direction_to, hav_and_sin, parallel_at
from topograv.integrators.tesseroids.sums import add

QUICK_TERMS = 3
"""Of the density, at most."""

FULL = 128
"""The lines at which the queue is emptied."""

_STRIDE = FULL + MOST_LINES + 2 * WIDTH

# Where the rows of the queue begin. A line has its place in radians from the point, its ends'
# heights from the point's, and its density's terms times its area in longitude and latitude.
X, Y, LOW, HIGH, TERMS = range(0, 5 * _STRIDE, _STRIDE)
_SLANT, _COSINE, _LOG, _NEAR, _FAR, QUEUE_SIZE = range(9 * _STRIDE, 15 * _STRIDE, _STRIDE)

# The logarithm keeps eleven digits, and the higher powers cancel beyond the gradient's scale.
_FURTHEST, _SCALES = 0.02, 4.0  # radii, and scales


def with_reach(shapes: Shapes, job: Job) -> Shapes:
    """The shapes, with the distance within which these lines serve a job."""
    if job.sideways or shapes.single or shapes.terms > QUICK_TERMS:
        return shapes
    return shapes._replace(reach=min(_FURTHEST * job.radius, _SCALES * shapes.scale))


@inlined
def put_term(queue: FloatArray, at: int, power: int, values: Lanes) -> None:
    """Write one term of eight lines."""
    store(queue, TERMS + power * _STRIDE + at, values)


@inlined
def _term(queue: FloatArray, at: int, power: int) -> Lanes:
    return load(queue, TERMS + power * _STRIDE + at)


@inlined
def _place(queue: FloatArray, at: int, site: Site, graded: bool) -> None:
    """Replace eight lines' places by s², their heights by z, and their densities by w."""
    station = site.station
    parallel, (hav, sin) = (
        parallel_at(station, load(queue, Y + at)),
        hav_and_sin(load(queue, X + at)),
    )
    direction = direction_to(station, parallel, hav, sin)
    cosine, shift = 1.0 - 2.0 * direction.hav, (2.0 * station.r) * direction.hav
    s2, slant = shift * (2.0 * station.r - shift) + 1e-36, spread(-1.0 / station.r)
    across = along = station.r - shift
    if site.e2:
        rise = station.cos_lat * parallel.sin - 2.0 * station.sin_lat * parallel.hav
        normal = normal_at(site, direction, rise)
        s2, shift, ratio = normal.s2 + 1e-36, normal.shift, 1.0 + normal.growth
        across = site.across * ratio + (station.height - shift)
        along = site.along * ratio * ratio * ratio + (station.height - shift)
        slant = normal.up / s2
    store(queue, X + at, s2)
    store(queue, _SLANT + at, slant)
    store(queue, _COSINE + at, cosine)
    store(queue, LOW + at, load(queue, LOW + at) + shift)
    store(queue, HIGH + at, load(queue, HIGH + at) + shift)
    a, b, zeroth = across * along, across + along, _term(queue, at, 0) * parallel.cos_lat
    first = second = spread(0.0)
    if graded:
        first, second = (
            _term(queue, at, 1) * parallel.cos_lat,
            _term(queue, at, 2) * parallel.cos_lat,
        )
        foot = station.height - shift
        first += foot * second
        zeroth, first = zeroth + foot * first, first + foot * second
        put_term(queue, at, 1, a * first + b * zeroth)
        put_term(queue, at, 2, a * second + b * first + zeroth)
        put_term(queue, at, 3, b * second + first)
        put_term(queue, at, 4, second)
    else:
        put_term(queue, at, 1, b * zeroth)
        put_term(queue, at, 2, zeroth)
    put_term(queue, at, 0, a * zeroth)


@inlined
def _take_roots(queue: FloatArray, at: int) -> None:
    """Note 1/l at both ends of eight lines, and the exponential of the integral of 1/l."""
    s2, z1, z2 = load(queue, X + at), load(queue, LOW + at), load(queue, HIGH + at)
    i1, i2 = quick_inverse_sqrt(s2 + z1 * z1), quick_inverse_sqrt(s2 + z2 * z2)
    # Below the point z + l would cancel, and is s²/(l − z).
    m1, m2 = magnitude(z1) + (s2 + z1 * z1) * i1, magnitude(z2) + (s2 + z2 * z2) * i2
    above = if_negative(z2, s2, m2) * if_negative(z1, m1, 1.0)
    store(queue, _LOG + at, above / (if_negative(z2, m2, 1.0) * if_negative(z1, s2, m1)))
    store(queue, _NEAR + at, i1)
    store(queue, _FAR + at, i2)


@inlined
def _fields(queue: FloatArray, at: int, graded: bool, upward: bool) -> tuple[Lanes, Lanes]:
    """The potential and the upward pull of eight lines."""
    s2, z1, z2 = load(queue, X + at), load(queue, LOW + at), load(queue, HIGH + at)
    i1, i2 = load(queue, _NEAR + at), load(queue, _FAR + at)
    l1, l2 = (s2 + z1 * z1) * i1, (s2 + z2 * z2) * i2
    w0, w1, w2 = _term(queue, at, 0), _term(queue, at, 1), _term(queue, at, 2)
    # ``one`` is of zᵏ/l and ``three`` of zᵏ/l³; the first of those is times s².
    one0, one1 = quick_log(load(queue, _LOG + at)), l2 - l1
    three0, three1 = z2 * i2 - z1 * i1, i1 - i2
    three2, three3 = one0 - three0, one1 - s2 * three1
    across, along = w1 * three1 + w2 * three2, w0 * three1 + w1 * three2 + w2 * three3
    potential = one2 = spread(0.0)
    if graded or not upward:
        one2 = 0.5 * (z2 * l2 - z1 * l1 - s2 * one0)
        potential = w0 * one0 + w1 * one1 + w2 * one2
    if graded:
        w3, w4, l1, l2 = _term(queue, at, 3), _term(queue, at, 4), z1 * z1 * l1, z2 * z2 * l2
        one3, three4 = (l2 - l1 - 2.0 * s2 * one1) * (1 / 3), one2 - s2 * three2
        across += w3 * three3 + w4 * three4
        along += w3 * three4 + w4 * (one3 - s2 * three3)
        potential += w3 * one3 + (0.25 * w4) * (z2 * l2 - z1 * l1 - 3.0 * s2 * one2)
    pull = load(queue, _SLANT + at) * (w0 * three0 + s2 * across)
    return potential, pull + load(queue, _COSINE + at) * along


@inner_kernel
def add_queue(
    sums: FloatArray, queue: FloatArray, count: int, site: Site, graded: bool, upward: bool
) -> None:
    """Add the field of some lines, which are used up. Short loops overlap better than one."""
    for first in (X, Y, LOW, HIGH):
        store(queue, first + count, spread(1e-3))
    for power in range(QUICK_TERMS):
        put_term(queue, count, power, spread(0.0))
    for at in range(0, count, WIDTH):
        _place(queue, at, site, graded)
    for at in range(0, count, WIDTH):
        _take_roots(queue, at)
    potential = pull = spread(0.0)
    for at in range(0, count, WIDTH):
        more = _fields(queue, at, graded, upward)
        potential, pull = potential + more[0], pull + more[1]
    add(sums, V, potential)
    add(sums, V_U, pull)
