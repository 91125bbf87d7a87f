"""Naming the usual causes of a wrong result: a sign, a unit, another G, swapped columns."""

import math

import numpy as np

from gravcheck.jobs.field.task import FIELD_UNITS, Task, Values, order_of
from topograv.core.arrays import FloatArray

# For the potential, the vector and the tensor: what a value is multiplied by in another unit.
_UNITS = (
    {0.1: "kGal·m (geopotential units)", 1e4: "cm²/s²", 1e5: "mGal·m", 1e-6: "km²/s²"},
    {1e-5: "m/s²", 1e-3: "Gal", 10.0: "µm/s²", 1e3: "µGal", 1e4: "nm/s²"},
    {1e-9: "1/s²", 1e-4: "mGal/m", 0.1: "mGal/km or µGal/m", 1e3: "mE"},
)
_GRAVITATIONAL_CONSTANTS = (6.67, 6.672, 6.67259, 6.673, 6.67384, 6.674, 6.67408, 6.6742, 6.67428)
_ALIKE = 0.05  # two columns are the same quantity if they differ by less than this share


def diagnose(task: Task, truth: Values, answer: Values, field: str) -> list[str]:
    """Sentences on why one field of an answer misses the truth; none if nothing simple fits."""
    judged = ~np.isnan(truth[field])
    given, true = answer[field][judged], truth[field][judged]
    if (void := judged & ~np.isfinite(answer[field])).any():
        rows = f"{void.sum()} of {void.size} rows, first in row {np.argmax(void) + 1}"
        return [f"{field} is NaN, infinite or empty in {rows}."]
    if not given.any():
        return [f"{field} is zero in every row."]
    if np.abs(given).max() > 1e100:
        return []
    if true.any() and (found := _scaled(task, field, given, true)):
        return found
    for other in task.fields:
        for sign, word in ((1, ""), (-1, "minus ")):
            if other != field and _norm(given - sign * truth[other][judged]) < _ALIKE * _norm(
                given
            ):
                return [f"{field} holds {word}{other}: the axes or the columns are swapped."]
    offset = given - true
    if true.size > 2 and _norm(offset - offset.mean()) < _ALIKE * _norm(offset):
        return [f"{field} is off by a constant, {offset.mean():.4g} {FIELD_UNITS[field]}."]
    return []


def _scaled(task: Task, field: str, given: FloatArray, true: FloatArray) -> list[str]:
    """What the best-fitting factor says, if the answer is the truth times a factor."""
    factor = float(given @ true / (true @ true))
    misfit = _norm(given - factor * true)
    if not misfit < _ALIKE * _norm(given):
        return []
    found = []
    if factor < 0:
        hint = " (v_u points up; gravity = −v_u points down)" if field in ("v_u", "gravity") else ""
        found.append(f"{field} has the opposite sign{hint}.")
    power = 10.0 ** round(math.log10(abs(factor)))
    rest = abs(factor) / power
    if abs(rest - 1) > _ALIKE:
        return [*found, f"{field} is {abs(factor):.5g} times the truth: a constant factor."]
    if power != 1:
        units = _UNITS[order_of(field)].items()
        unit = next((name for key, name in units if math.isclose(key, power)), "another unit")
        found.append(
            f"{field} is off by a unit factor of {power:g}: "
            f"it seems to be in {unit}, not {FIELD_UNITS[field]}."
        )
    # A factor near 1 means something only if it explains nearly all of the error that is left.
    if abs(rest - 1) > 1e-6 and misfit < 0.1 * abs(rest - 1) * _norm(given):
        found.append(_near_one(task, field, rest))
    return found


def _near_one(task: Task, field: str, factor: float) -> str:
    own = task.constants.G
    known = [value * 1e-11 for value in (*_GRAVITATIONAL_CONSTANTS, 6.6743)]
    nearest = min(known, key=lambda value: abs(value - factor * own))
    if abs(nearest / own - factor) < 0.1 * abs(factor - 1):
        return (
            f"{field} fits another gravitational constant, G = {nearest:.6g}; "
            f"the task has G = {own:.6g}."
        )
    return (
        f"{field} is {factor:.7g} times the truth, as with another density "
        f"or with G = {factor * own:.6g} in place of {own:.6g}."
    )


def _norm(values: FloatArray) -> float:
    return float(np.linalg.norm(values))
