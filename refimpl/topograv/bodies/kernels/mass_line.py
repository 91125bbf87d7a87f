"""A radial mass line: the inner integral of a tesseroid, in closed form."""

import math

from topograv.bodies.kernels.segment import inverse_cube_integral, inverse_distance_integral
from topograv.bodies.kernels.ten import TOUCHING, Ten, Vector
from topograv.core.compiled.elementary import inverse_sqrt
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import Lanes, if_negative, larger


@inlined
def mass_line(radius: float, axis: Vector, start: Lanes, length: Lanes) -> Ten:
    """∫ ξ² dξ / l along a radius, and its derivatives. NaN on the line itself.

    These are the kernels F₀ to F₅ of Makhloof (2007, eqs. 4.43 to 4.77) and K, K_r and K_rr of
    Kadlec (2011, eqs. 2.169 to 2.180). The printed forms subtract terms of the size R² and
    divide by sin ψ. Here ξ² = (c + t)² is expanded about the foot of the perpendicular from the
    point, c = r cos ψ, which gives the same functions with all their digits, on the axis too.

    Args:
        radius: The point's distance r from the centre of the sphere.
        axis: The line's direction in the point's frame.
        start: The radius of the line's lower end, minus c.
        length: The line's length.
    """
    x, y, z = axis
    sine_squared = x * x + y * y
    c, across, end = radius * z, radius * radius * sine_squared, start + length
    touching = larger(across - TOUCHING * TOUCHING, larger(start, 0.0 - end) - TOUCHING)
    to_start, to_end = across + start * start, across + end * end
    near, far = if_negative(touching, math.nan, inverse_sqrt(to_start)), inverse_sqrt(to_end)
    first, last = to_start * near, to_end * far

    # t{k}_l{n} = ∫ t^k dt / l^n
    t0_l1 = inverse_distance_integral(start, end, length, across, first, last)
    t1_l1 = length * (start + end) / (first + last)
    t2_l1 = (length * last + start * t1_l1 - across * t0_l1) * 0.5
    t0_l3 = inverse_cube_integral(start, end, length, across, first, last)
    t1_l3 = t1_l1 * near * far
    t2_l3, t3_l3 = t0_l1 - across * t0_l3, t1_l1 - across * t1_l3
    t0_l5 = t0_l3 * (0.5 * (near * near + far * far) + across * t0_l3 * t0_l3 * (1 / 6))
    t1_l5 = t1_l3 * (near * near + near * far + far * far) * (1 / 3)
    t2_l5, t3_l5 = t0_l3 - across * t0_l5, t1_l3 - across * t1_l5

    # The same with the weight ξ².
    potential = c * (c * t0_l1 + 2 * t1_l1) + t2_l1
    cube = c * (c * t0_l3 + 2 * t1_l3) + t2_l3
    cube_along = c * (c * t1_l3 + 2 * t2_l3) + t3_l3
    fifth = 3 * (c * (c * t0_l5 + 2 * t1_l5) + t2_l5)
    fifth_along = 3 * (c * (c * t1_l5 + 2 * t2_l5) + t3_l5)
    fifth_along_twice = 3 * cube - across * fifth

    # From the point, the line's element lies at t·axis + (c x, c y, drop).
    drop = -radius * sine_squared
    sideways = cube_along + c * cube
    flat = fifth_along_twice + c * (2 * fifth_along + c * fifth)
    mixed = z * (fifth_along_twice + c * fifth_along) + drop * (fifth_along + c * fifth)
    upright = z * (z * fifth_along_twice + 2 * drop * fifth_along) + drop * drop * fifth
    return (
        potential,
        sideways * x,
        sideways * y,
        cube_along * z + drop * cube,
        flat * x * x - cube,
        flat * y * y - cube,
        upright - cube,
        flat * x * y,
        mixed * x,
        mixed * y,
    )
