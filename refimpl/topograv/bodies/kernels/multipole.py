"""Bodies expanded to second order about their centres: MacMillan's prism, Taylor's tesseroid."""

from topograv.bodies.kernels.point_mass import inverse_distance
from topograv.bodies.kernels.ten import Ten, Vector, dot
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import Lanes


@inlined
def macmillan(offset: Vector, sides: Vector) -> Ten:
    """The mean of 1/l over a prism, to second order (MacMillan 1930; Makhloof 2007, eq. 4.15).

    That is 1/l + Σ (3x² − l²) Δx² / 24l⁵ over the three axes. A side may be zero.
    """
    return _multipole(offset, 1.0, (0.0, 0.0, 0.0), _spread(sides))


@inlined
def taylor_tesseroid(offset: Vector, sides: Vector, radius: Lanes, tan_lat: float) -> Ten:
    """A tesseroid's field over r² cos φ Δr Δφ Δλ, to second order (Heck and Seitz 2007).

    With K = r² cos φ / l, the rule is K + (Δr² ∂²K/∂r² + Δφ² ∂²K/∂φ² + Δλ² ∂²K/∂λ²)/24 at the
    centre. The chain rule turns that into a mass, a dipole and MacMillan's quadrupole there.

    Args:
        offset: From the point to the centre, in the frame at the centre.
        sides: r Δφ, r cos φ Δλ and Δr, which is zero for a single layer.
        radius: r at the centre.
        tan_lat: tan φ at the centre.
    """
    north, east, up = _spread(sides)
    curvature = 1 / radius
    mass = 1 + (2 * up - north) * curvature * curvature
    dipole = (east - 2 * north) * tan_lat * curvature, 0.0, (4 * up - north - east) * curvature
    return _multipole(offset, mass, dipole, (north, east, up))


@inlined
def _spread(sides: Vector) -> Vector:
    north, east, up = sides
    return north * north * (1 / 24), east * east * (1 / 24), up * up * (1 / 24)


@inlined
def _multipole(offset: Vector, mass: Lanes, dipole: Vector, spread: Vector) -> Ten:
    """(m + p·∇ + Σ q ∂²)(1/l), differentiated at the source, for a diagonal quadrupole q."""
    x, y, z = offset
    inverse = inverse_distance(dot(offset, offset))
    step = inverse * inverse
    cube = inverse * step
    fifth = cube * step
    seventh = fifth * step
    stretched = spread[0] * x, spread[1] * y, spread[2] * z
    linear = dot(dipole, offset) + spread[0] + spread[1] + spread[2]
    quadratic = dot(stretched, offset)
    radial = mass * cube - 3 * linear * fifth + 15 * quadratic * seventh
    half = 1.5 * mass * fifth - 7.5 * linear * seventh + 52.5 * quadratic * seventh * step
    # The tensor is a·offset + offset·a, plus a diagonal.
    ax = half * x + 3 * fifth * dipole[0] - 30 * seventh * stretched[0]
    ay = half * y + 3 * fifth * dipole[1] - 30 * seventh * stretched[1]
    az = half * z + 3 * fifth * dipole[2] - 30 * seventh * stretched[2]
    return (
        mass * inverse - linear * cube + 3 * quadratic * fifth,
        radial * x + cube * dipole[0] - 6 * fifth * stretched[0],
        radial * y + cube * dipole[1] - 6 * fifth * stretched[1],
        radial * z + cube * dipole[2] - 6 * fifth * stretched[2],
        2 * ax * x + 6 * fifth * spread[0] - radial,
        2 * ay * y + 6 * fifth * spread[1] - radial,
        2 * az * z + 6 * fifth * spread[2] - radial,
        ax * y + ay * x,
        ax * z + az * x,
        ay * z + az * y,
    )
