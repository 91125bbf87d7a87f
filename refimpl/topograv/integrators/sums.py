"""The running sums of the ten fields at one point, and what point masses add to them."""

from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.fields import FIELDS, V_E, V_EE, V_EU, V_N, V_NE, V_NN, V_NU, V_U, V_UU, V
from topograv.core.jit import inlined
from topograv.core.simd import WIDTH, Lanes, inverse_sqrt, load, spread, store
from topograv.integrators.geometry import Direction

_FIELDS = len(FIELDS)


class Stack(NamedTuple):
    """Sums over point masses m on one radius, at the radii s and ``up`` above the point."""

    m_l1: Lanes
    m_l3: Lanes
    ms_l3: Lanes
    mu_l3: Lanes
    mss_l5: Lanes
    msu_l5: Lanes
    muu_l5: Lanes


def new_sums() -> FloatArray:
    """Room for each field in each lane."""
    return np.zeros((_FIELDS, WIDTH))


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
    return Stack(zero, zero, zero, zero, zero, zero, zero)


@inlined
def with_mass(stack: Stack, r: float, hav: Lanes, z: Lanes, mass: Lanes, tensor: bool) -> Stack:
    """The stack with one more mass, z higher than the point at the radius r."""
    s = r + z
    inverse = inverse_sqrt(z * z + (4.0 * r * s) * hav)
    up = z - (2.0 * s) * hav
    squared = inverse * inverse
    m_l1 = mass * inverse
    m_l3 = m_l1 * squared
    _, sum3, _, _, mss_l5, msu_l5, muu_l5 = stack
    if tensor:
        m_l5 = m_l3 * squared
        ms_l5 = m_l5 * s
        sum3 += m_l3
        mss_l5 += ms_l5 * s
        msu_l5 += ms_l5 * up
        muu_l5 += m_l5 * up * up
    ms_l3, mu_l3 = stack.ms_l3 + m_l3 * s, stack.mu_l3 + m_l3 * up
    return Stack(stack.m_l1 + m_l1, sum3, ms_l3, mu_l3, mss_l5, msu_l5, muu_l5)


@inlined
def add_stack(sums: FloatArray, stack: Stack, direction: Direction, tensor: bool) -> None:
    """Add the field of the masses on one radius."""
    north, east = direction.north, direction.east
    add(sums, V, stack.m_l1)
    add(sums, V_N, stack.ms_l3 * north)
    add(sums, V_E, stack.ms_l3 * east)
    add(sums, V_U, stack.mu_l3)
    if tensor:
        level, tilted = 3.0 * stack.mss_l5, 3.0 * stack.msu_l5
        add(sums, V_NN, level * north * north - stack.m_l3)
        add(sums, V_EE, level * east * east - stack.m_l3)
        add(sums, V_UU, 3.0 * stack.muu_l5 - stack.m_l3)
        add(sums, V_NE, level * north * east)
        add(sums, V_NU, tilted * north)
        add(sums, V_EU, tilted * east)
