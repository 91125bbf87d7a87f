"""From the coordinates that label a grid's values to the edges of its cells."""

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.errors import InputError


def longitude_order(lon: FloatArray) -> tuple[IntArray, FloatArray]:
    """Return the order that runs from west to east, and the longitudes in that order.

    Where the labels jump by 360° inside the grid, as at the date line, they are continued.
    """
    order = np.argsort(lon, kind="stable")
    ordered = lon[order]
    gaps = np.diff(ordered)
    if gaps.size == 0:
        return order, ordered
    widest = int(np.argmax(gaps))
    seam = ordered[0] + 360 - ordered[-1]
    others = np.append(np.delete(gaps, widest), seam)
    if seam >= 0 and gaps[widest] > 1.5 * others.max():
        ordered = np.concatenate([ordered[widest + 1 :], ordered[: widest + 1] + 360])
        order = np.roll(order, -(widest + 1))
        distinct = np.append(True, np.diff(ordered) > 0) if seam == 0 else slice(None)
        return order[distinct], ordered[distinct]
    return order, ordered


def cell_edges(centres: FloatArray, name: str) -> FloatArray:
    """Edges of the cells centred on ascending coordinates.

    Coordinates that are evenly spaced but for their rounding give evenly spaced edges.
    Others give edges halfway between neighbours.
    """
    if centres.size < 2:
        raise InputError(f"the grid has a single {name}, so the size of its cells is unknown")
    steps = np.diff(centres)
    if not (steps > 0).all():
        raise InputError(f"the {name} {centres[np.argmin(steps)]:g}° occurs twice in the grid")
    if (even := _even_spacing(centres)) is not None:
        first, step = even
        return (first + step * (np.arange(centres.size + 1) - 0.5)) / 3600
    jumps = np.maximum(steps[1:] / steps[:-1], steps[:-1] / steps[1:])
    if jumps.max() > 1.8:
        raise InputError(
            f"the grid's spacing jumps at {name} {centres[np.argmax(jumps) + 1]:g}°; "
            "a row or column seems to be missing"
        )
    inner = centres[:-1] + steps / 2
    return np.concatenate([[centres[0] - steps[0] / 2], inner, [centres[-1] + steps[-1] / 2]])


def _even_spacing(centres: FloatArray) -> tuple[float, float] | None:
    """First coordinate and step in arc seconds, or None if rounding cannot explain the data.

    Round values are tried first: labels of 86.0042°, 86.0125°, ... mean a grid of 30″.
    """
    seconds, index = centres * 3600, np.arange(centres.size)
    step = (seconds[-1] - seconds[0]) / index[-1]
    round_steps = [round(step, digits) for digits in (0, 1, 3)]
    slack = min(_rounding(centres) * 3600, 0.1 * step)
    if np.abs(seconds - seconds[0] - step * index).max() < 1e-8:
        slack = min(slack, 1e-3 * step) if _is_short(step, seconds[0]) else slack
    for trial in filter(None, round_steps):
        firsts = seconds - trial * index
        middle = (firsts.max() + firsts.min()) / 2
        for first in (round(2 * middle / trial) * trial / 2, round(middle, 1), middle):
            if np.abs(firsts - first).max() <= slack:
                return float(first), float(trial)
    step, first = np.polyfit(index, seconds, 1)
    if np.abs(seconds - first - step * index).max() <= 2 * slack:
        return float(first), float(step)
    return None


def _is_short(step: float, first: float) -> bool:
    """Whether evenly spaced labels are meant as they stand, having no digits to lose."""
    return abs(step - round(step)) < 1e-6 and abs(first - round(first)) < 1e-6


def _rounding(centres: FloatArray) -> float:
    """The most, in degrees, that storing these coordinates can have moved them."""
    error = 1e-11
    if (centres.astype(np.float32) == centres).all():
        error += float(np.spacing(np.float32(np.abs(centres).max())))
    for decimals in range(11):
        if (np.round(centres, decimals) == centres).all():
            return max(error, 0.51 * 10.0**-decimals)
    return error
