"""Naming the usual causes of a wrong result: a sign, a unit, other constants, swapped columns."""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np

from gravcheck.scoring.quantities import Values
from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants
from topograv.core.errors import InputError

# For each unit of a task: what a value is multiplied by in another.
_UNITS = {
    "m²/s²": {0.1: "kGal·m (geopotential units)", 1e4: "cm²/s²", 1e5: "mGal·m", 1e-6: "km²/s²"},
    "mGal": {1e-5: "m/s²", 1e-3: "Gal", 10.0: "µm/s²", 1e3: "µGal", 1e4: "nm/s²"},
    "E": {1e-9: "1/s²", 1e-4: "mGal/m", 0.1: "mGal/km or µGal/m", 1e3: "mE"},
    "m": {100.0: "cm", 1e3: "mm", 1e-3: "km", 1 / 0.3048: "feet"},
    "″": {
        math.radians(1 / 3600): "radians",
        1 / 3600: "degrees",
        1e6 * math.radians(1 / 3600): "µrad",
    },
}
_GRAVITATIONAL_CONSTANTS = tuple(
    float(f"{digits}e-11")
    for digits in (6.67, 6.672, 6.67259, 6.673, 6.67384, 6.674, 6.67408, 6.6742, 6.67428, 6.6743)
)
_RADII = (6378137.0, 6371000.0, 6371008.8, 6370000.0, 6371200.0, 6378000.0, 6378388.0, 6356752.3)
_WITHOUT_G = ("synthesis", "stokes", "continuation")  # jobs in which no mass attracts
_ALIKE = 0.05  # two columns are the same quantity if they differ by less than this share
_SLIGHT = 0.02  # another radius changes a result by less than this share


class Asked(Protocol):
    """What a diagnosis needs of a task."""

    job: ClassVar[str]
    units: ClassVar[Mapping[str, str]]
    fields: tuple[str, ...]
    constants: Constants

    def changed(self, **changes: Any) -> "Asked": ...
    def solve(self) -> Values: ...
    def hints(self, truth: Values, answer: Values, field: str) -> list[str]: ...


def diagnose(task: Asked, truth: Values, answer: Values, failed: Sequence[str]) -> list[str]:
    """Sentences on why some fields of an answer miss the truth; none if nothing simple fits."""
    sphere = _OtherSphere(task, truth, answer)
    radius = next(filter(None, map(sphere.explain, failed)), None)
    lines = [radius] if radius else []
    for field in failed:
        lines += task.hints(truth, answer, field) or _simple(task, truth, answer, field, not radius)
    return lines


class _OtherSphere:
    """Tries the radii and the values of G that programs have built in.

    How the field changes with the radius comes from topograv. That serves the hint alone, and
    never the verdict.
    """

    def __init__(self, task: Asked, truth: Values, answer: Values) -> None:
        self.task, self.truth, self.answer = task, truth, answer

    @cached_property
    def _slopes(self) -> Values:
        own = self.task.constants
        larger = self.task.changed(constants=replace(own, radius=1.001 * own.radius))
        try:
            with warnings.catch_warnings(action="ignore"):
                here, there = self.task.solve(), larger.solve()
        except InputError:
            return {}
        return {name: (there[name] - here[name]) / (0.001 * own.radius) for name in here}

    def explain(self, field: str) -> str | None:
        own, judged = self.task.constants, ~np.isnan(self.truth[field])
        given, true = self.answer[field][judged], self.truth[field][judged]
        if not _norm(given - true) < _SLIGHT * _norm(true) or field not in self._slopes:
            return None
        slope = self._slopes[field][judged]
        pulls = [own.G] if self.task.job in _WITHOUT_G else [own.G, *_GRAVITATIONAL_CONSTANTS]

        def misfit(radius: float, G: float) -> float:
            return _norm(given - (true + (radius - own.radius) * slope) * G / own.G)

        radius, G = min(((r, G) for r in _RADII for G in pulls), key=lambda pair: misfit(*pair))
        # It must explain nearly all of the error, and far more than another G does alone.
        if not misfit(radius, G) < 0.1 * min(misfit(own.radius, other) for other in pulls):
            return None
        # A plain factor that fits far better is another density.
        if _norm(given - true * (given @ true) / (true @ true)) < 0.01 * misfit(radius, G):
            return None
        changed = {"radius": f"{radius:.10g}"} | ({} if G == own.G else {"G": f"{G:.6g}"})
        return (
            f"{field} fits another radius, R = {radius:.10g} m"
            + ("" if G == own.G else f", with G = {G:.6g}")
            + f"; the task has R = {own.radius:.10g} m. To be judged on your own constants, add "
            + " ".join(f"--constant {name}={value}" for name, value in changed.items())
        )


def _simple(task: Asked, truth: Values, answer: Values, field: str, slight: bool) -> list[str]:
    """With ``slight``, a factor near 1 is named too."""
    judged = ~np.isnan(truth[field])
    given, true = answer[field][judged], truth[field][judged]
    if (void := judged & ~np.isfinite(answer[field])).any():
        rows = f"{void.sum()} of {void.size} rows, first in row {np.argmax(void) + 1}"
        return [f"{field} is NaN, infinite or empty in {rows}."]
    if not given.any():
        return [f"{field} is zero in every row."]
    if np.abs(given).max() > 1e100:
        return []
    if true.any() and (found := _scaled(task, field, given, true, slight)):
        return found
    for other in (name for name in task.fields if name != field):
        for sign, word in ((1, ""), (-1, "minus ")):
            if _norm(given - sign * truth[other][judged]) < _ALIKE * _norm(given):
                return [f"{field} holds {word}{other}: the axes or the columns are swapped."]
    offset = given - true
    if slight and true.size > 2 and _norm(offset - offset.mean()) < _ALIKE * _norm(offset):
        return [f"{field} is off by a constant, {offset.mean():.4g} {task.units[field]}."]
    return []


def _scaled(
    task: Asked, field: str, given: FloatArray, true: FloatArray, slight: bool
) -> list[str]:
    """What the best-fitting factor says, if the answer is the truth times a factor."""
    factor = float(given @ true / (true @ true))
    misfit, unit = _norm(given - factor * true), task.units[field]
    if not misfit < _ALIKE * _norm(given):
        return []
    found = []
    if factor < 0:
        hint = " (v_u points up; gravity = −v_u points down)" if field in ("v_u", "gravity") else ""
        found.append(f"{field} has the opposite sign{hint}.")
    scales = {10.0 ** round(math.log10(abs(factor))): "another unit"} | _UNITS.get(unit, {})
    scale = min(reversed(scales), key=lambda key: round(abs(math.log(abs(factor) / key)), 9))
    rest = abs(factor) / scale
    if abs(rest - 1) > _ALIKE:
        return [*found, f"{field} is {abs(factor):.5g} times the truth: a constant factor."]
    if scale != 1:
        found.append(
            f"{field} is off by a unit factor of {scale:g}: "
            f"it seems to be in {scales[scale]}, not {unit or 'a plain number'}."
        )
    # A factor near 1 means something only if it explains nearly all of the error that is left.
    if slight and abs(rest - 1) > 1e-6 and misfit < 0.1 * abs(rest - 1) * _norm(given):
        found.append(_near_one(task, field, rest))
    return found


def _near_one(task: Asked, field: str, factor: float) -> str:
    if task.job in _WITHOUT_G:
        return f"{field} is {factor:.7g} times the truth, as with another radius, GM or γ."
    own = task.constants.G
    nearest = min(_GRAVITATIONAL_CONSTANTS, key=lambda value: abs(value - factor * own))
    if abs(nearest / own - factor) < 0.1 * abs(factor - 1):
        return (
            f"{field} fits another gravitational constant, G = {nearest:.6g}; the task has "
            f"G = {own:.6g}. To be judged on your own, add --constant G={nearest:.6g}"
        )
    return (
        f"{field} is {factor:.7g} times the truth, which no usual G explains: "
        "it may be another density or radius, which --constant can set."
    )


def _norm(values: FloatArray) -> float:
    return float(np.linalg.norm(values))
