"""The running sums of the ten fields at one point, and what point masses add to them."""

from typing import NamedTuple

from topograv.core.arrays import FloatArray
from topograv.core.compiled.elementary import quick_inverse_sqrt
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import WIDTH, Lanes, aligned, load, spread, store
from topograv.core.fields import FIELDS, V_E, V_EE, V_EU, V_N, V_NE, V_NN, V_NU, V_U, V_UU, V
from topograv.integrators.tesseroids.geometry import Direction

_FIELDS = len(FIELDS)


class Stack(NamedTuple):
    """Sums over point masses m on one radius, z higher than the point and l away from it."""

    m_l1: Lanes
    m_l3: Lanes
    mz_l3: Lanes
    m_l5: Lanes
    mz_l5: Lanes
    mzz_l5: Lanes


def new_sums() -> FloatArray:
    """Room for each field in each lane."""
    return aligned(_FIELDS, WIDTH)


@inlined
def add(sums: FloatArray, field: int, values: Lanes) -> None:
    """Add to one field."""
    store(sums, field * WIDTH, load(sums, field * WIDTH) + values)


@inlined
def collect(sums: FloatArray, results: FloatArray, point: int) -> None:
    """Add the lanes to a point's row of the results, and clear them."""
    for field in range(_FIELDS):
        total = 0.0
        for lane in range(WIDTH):
            total += sums[field, lane]
            sums[field, lane] = 0.0
        results[point, field] += total


@inlined
def empty_stack() -> Stack:
    """A radius with no masses on it yet."""
    zero = spread(0.0)
    return Stack(zero, zero, zero, zero, zero, zero)


@inlined
def with_mass(stack: Stack, l2: Lanes, z: Lanes, mass: Lanes, tensor: bool) -> Stack:
    """The stack with one more mass, z higher than the point and at the squared distance l2."""
    inverse = quick_inverse_sqrt(l2)
    squared = inverse * inverse
    m_l1 = mass * inverse
    m_l3 = m_l1 * squared
    _, _, _, m_l5, mz_l5, mzz_l5 = stack
    if tensor:
        own = m_l3 * squared
        m_l5, mz_l5, mzz_l5 = m_l5 + own, mz_l5 + own * z, mzz_l5 + own * z * z
    return Stack(stack.m_l1 + m_l1, stack.m_l3 + m_l3, stack.mz_l3 + m_l3 * z, m_l5, mz_l5, mzz_l5)


@inlined
def add_stack(sums: FloatArray, stack: Stack, r: float, direction: Direction, tensor: bool) -> None:
    """Add the field of the masses on one radius.

    A mass lies (r + z) north, (r + z) east and z cos ψ − drop up from the point.
    """
    north, east, hav = direction
    cos, drop = 1.0 - 2.0 * hav, (2.0 * r) * hav
    sideways = r * stack.m_l3 + stack.mz_l3
    add(sums, V, stack.m_l1)
    add(sums, V_N, sideways * north)
    add(sums, V_E, sideways * east)
    add(sums, V_U, cos * stack.mz_l3 - drop * stack.m_l3)
    if tensor:
        up, up_z = cos * stack.mz_l5 - drop * stack.m_l5, cos * stack.mzz_l5 - drop * stack.mz_l5
        level = 3.0 * (r * (r * stack.m_l5 + 2.0 * stack.mz_l5) + stack.mzz_l5)
        tilted = 3.0 * (r * up + up_z)
        add(sums, V_NN, level * north * north - stack.m_l3)
        add(sums, V_EE, level * east * east - stack.m_l3)
        add(sums, V_UU, 3.0 * (cos * up_z - drop * up) - stack.m_l3)
        add(sums, V_NE, level * north * east)
        add(sums, V_NU, tilted * north)
        add(sums, V_EU, tilted * east)
