"""Newton's integral over boxes of longitude, latitude and height, by bisection and Gauss's rule.

A box is six offsets from the computation point: west, east, south and north in radians, and
bottom and top in metres. Its bottom equals its top in a single layer. A place is the point's
radius, the sine and cosine of its latitude, and the cap's radius in radians.

Nothing is integrated in closed form, and no body is approximated: a box is halved until the
point is far enough away for a product rule to converge, and then gets the order that the
distance calls for.
"""

import math

import numba
import numpy as np

from gravcheck.truth.bodies import Array

Place = tuple[float, float, float, float]

_HIGHEST_ORDER = 14
_LOG_ERROR = math.log(1e13)  # each box is integrated to about this part of its own field
_NEAREST = 1.8  # half-widths from a box's centre at which the point may lie
_WIDEST = 0.4  # radians

_NODES, _WEIGHTS = np.zeros((2, _HIGHEST_ORDER + 1, _HIGHEST_ORDER))
for _order in range(1, _HIGHEST_ORDER + 1):
    _NODES[_order, :_order], _WEIGHTS[_order, :_order] = np.polynomial.legendre.leggauss(_order)

_compiled = numba.njit(cache=True, nogil=True, error_model="numpy")


@numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc", "contract"})
def _add_columns(
    columns: Array, count: int, r: float, z: float, weight: float, sums: Array
) -> None:
    """Add point masses ``z`` above the point's sphere, in the directions of ``columns``."""
    xi = r + z
    v = v_n = v_e = v_u = v_nn = v_ee = v_uu = v_ne = v_nu = v_eu = 0.0
    for k in range(count):
        north, east, up = xi * columns[0, k], xi * columns[1, k], z - 2 * xi * columns[2, k]
        inverse_square = 1 / (north * north + east * east + up * up)
        first = columns[3, k] * math.sqrt(inverse_square)
        third = first * inverse_square
        fifth = 3 * third * inverse_square
        v += first
        v_n += third * north
        v_e += third * east
        v_u += third * up
        v_nn += fifth * north * north - third
        v_ee += fifth * east * east - third
        v_uu += fifth * up * up - third
        v_ne += fifth * north * east
        v_nu += fifth * north * up
        v_eu += fifth * east * up
    for k, value in enumerate((v, v_n, v_e, v_u, v_nn, v_ee, v_uu, v_ne, v_nu, v_eu)):
        sums[k] += weight * xi * xi * value


@_compiled
def _parallel(w: float, place: Place) -> float:
    """The cosine of the latitude that lies ``w`` north of the point."""
    return max(place[2] * math.cos(w) - place[1] * math.sin(w), 0.0)


@_compiled
def _half_chord(w: float, place: Place) -> float:
    """How far east and west the cap reaches on the parallel ``w`` north of the point."""
    room = math.sin((place[3] + w) / 2) * math.sin((place[3] - w) / 2)
    cosines = place[2] * _parallel(w, place)
    if room <= 0:
        return 0.0
    return math.pi if room >= cosines else 2 * math.asin(math.sqrt(room / cosines))


@_compiled
def _add_box(
    box: Array, orders: tuple[int, int, int], cut: bool, place: Place, columns: Array, sums: Array
) -> None:
    """The product rule. If the rim cuts the box, each parallel ends where it leaves the cap."""
    r, sine, cosine, _ = place
    along, across, upward = orders
    count = 0
    for i in range(across):
        w = (box[2] + box[3] + (box[3] - box[2]) * _NODES[across, i]) / 2
        west, east = box[0], box[1]
        if cut:
            reach = _half_chord(w, place)
            west, east = max(west, -reach), min(east, reach)
        if west >= east:
            continue
        parallel, ahead, haversine = _parallel(w, place), math.sin(w), math.sin(w / 2) ** 2
        area = parallel * (east - west) * (box[3] - box[2]) / 4 * _WEIGHTS[across, i]
        for j in range(along):
            half = (west + east + (east - west) * _NODES[along, j]) / 4
            turned = parallel * math.sin(half) ** 2
            columns[0, count] = ahead + 2 * sine * turned
            columns[1, count] = parallel * math.sin(2 * half)
            columns[2, count] = haversine + cosine * turned
            columns[3, count] = area * _WEIGHTS[along, j]
            count += 1
    thickness = box[5] - box[4]
    for k in range(upward):
        z = (box[4] + box[5] + thickness * _NODES[upward, k]) / 2
        weight = thickness / 2 * _WEIGHTS[upward, k] if thickness > 0 else 1.0
        _add_columns(columns, count, r, z, weight, sums)


@_compiled
def _add_cut_box(box: Array, upward: int, place: Place, columns: Array, sums: Array) -> None:
    """Integrate in strips of latitude within which the rim is a smooth function of it.

    Strips end where the rim crosses the box's meridians, and shrink towards the latitudes
    at which it turns back.
    """
    _, sine, cosine, cap = place
    latitude = math.atan2(sine, cosine)
    turns = (-cap, cap, math.pi - cap - 2 * latitude, cap - math.pi - 2 * latitude)
    ends = [box[3], turns[0], turns[1], turns[2], turns[3]]
    for u in (box[0], box[1]):
        miss = math.asin(cosine * abs(math.sin(u)))
        room = math.sin((cap + miss) / 2) * math.sin((cap - miss) / 2) / math.cos(miss)
        if 0 < room < 1:
            foot = math.atan2(sine, cosine * math.cos(u)) - latitude
            half = 2 * math.asin(math.sqrt(room))
            for w in (foot - half, foot + half):
                ends.append(w - 2 * math.pi * round(w / (2 * math.pi)))
    strip = box.copy()
    shortest = max(1e-9 * (box[3] - box[2]), 1e-15 * max(-box[2], box[3]))
    while strip[2] < box[3]:
        clear = math.inf
        for turn in turns:
            clear = min(clear, abs(turn - strip[2]))
        strip[3] = strip[2] + max(clear / 2, shortest)
        for end in ends:
            if strip[2] < end < strip[3]:
                strip[3] = end
        _add_box(strip, (_HIGHEST_ORDER, _HIGHEST_ORDER, upward), True, place, columns, sums)
        strip[2] = strip[3]


@_compiled
def _order_for(half: float, distance: float, curvature: float) -> int:
    """The order for a side of a box, from the Bernstein ellipse through the singularity."""
    ratio = 1 / (half / distance + half / curvature)
    order = math.ceil(_LOG_ERROR / (2 * math.log(ratio + math.sqrt(ratio * ratio - 1))))
    return min(max(order + (order > 3), 2), _HIGHEST_ORDER)


@_compiled
def integrate_boxes(boxes: Array, density: Array, place: Place) -> Array:
    """The ten fields, divided by G, of boxes that the point does not touch."""
    r, _, cosine, cap = place
    total, sums = np.zeros(10), np.zeros(10)
    stack, columns = np.empty((1024, 6)), np.empty((4, _HIGHEST_ORDER**2))
    for index in range(density.size):
        for k in range(6):
            stack[0, k] = boxes[index, k]
        depth = 0
        while depth >= 0:
            box = stack[depth]
            u, w, z = (box[0] + box[1]) / 2, (box[2] + box[3]) / 2, (box[4] + box[5]) / 2
            outer, parallel = r + box[5], _parallel(w, place)
            ring = outer * min(parallel + (box[3] - box[2]) / 2, 1.0)
            half_u, half_w = ring * (box[1] - box[0]) / 2, outer * (box[3] - box[2]) / 2
            half_z = (box[5] - box[4]) / 2
            haversine = math.sin(w / 2) ** 2 + cosine * parallel * math.sin(u / 2) ** 2
            cut = False
            if cap < math.pi:
                beyond = 2 * math.asin(math.sqrt(min(haversine, 1.0))) - cap
                if beyond > (half_u + half_w) / outer:
                    depth -= 1
                    continue
                cut = beyond > -(half_u + half_w) / outer
            distance = math.sqrt(z * z + 4 * r * (r + z) * haversine)
            clear_u = distance - math.sqrt(half_w**2 + half_z**2)
            clear_w = distance - math.sqrt(half_u**2 + half_z**2)
            clear_z = distance - math.sqrt(half_u**2 + half_w**2)
            side = -1
            if box[1] - box[0] > _WIDEST:
                side = 0
            elif box[3] - box[2] > _WIDEST:
                side = 2
            elif half_z > _WIDEST * outer / 2 and half_z > 1e-6 * r:
                side = 4
            elif (
                min(clear_u - _NEAREST * half_u, clear_w - _NEAREST * half_w) <= 0
                or clear_z <= _NEAREST * half_z
            ):
                side = 4 if half_z > max(half_u, half_w) else (0 if half_u > half_w else 2)
            if side >= 0:
                if depth + 1 == len(stack):
                    raise ValueError("the point touches a box")
                for k in range(6):
                    stack[depth + 1, k] = box[k]
                box[side] = stack[depth + 1, side + 1] = (box[side] + box[side + 1]) / 2
                depth += 1
                continue
            upward = _order_for(half_z, clear_z, max(outer, 5 * half_z)) if half_z > 0 else 1
            if cut:
                _add_cut_box(box, upward, place, columns, sums)
            else:
                along, across = (
                    _order_for(half_u, clear_u, ring),
                    _order_for(half_w, clear_w, outer),
                )
                _add_box(box, (along, across, upward), False, place, columns, sums)
            depth -= 1
        for k in range(10):
            total[k] += density[index] * sums[k]
            sums[k] = 0.0
    return total
