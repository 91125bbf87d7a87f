"""Undoing the rounding of coordinates: labels of 86.0042°, 86.0125°, ... mean a grid of 30″."""

import numpy as np

from topograv.core.arrays import FloatArray

_EXACT = 1e-11  # degrees of noise that arithmetic in double precision can leave
_DRIFT = 2e-5  # relative error of a step that was stored with five digits
_COARSEST = 0.00501  # degrees: nobody rounds the labels of an odd grid to one decimal

MANY_LABELS = 8
"""From this many labels on, agreement with an even grid is no accident."""


def even_spacing(labels: FloatArray) -> tuple[float, float] | None:
    """First coordinate and step in arc seconds, or None if rounding cannot explain the labels.

    Labels that are exactly even are taken as they stand, unless they miss a usual graticule
    by next to nothing.
    """
    seconds, index = labels * 3600, np.arange(labels.size)
    step = (seconds[-1] - seconds[0]) / index[-1]
    rounding, usual = _rounding(labels) * 3600, _usual_step(step)

    if np.abs(seconds - seconds[0] - step * index).max() < max(_EXACT * 3600, 1e-6 * step):
        first = _half_steps(seconds[0], usual)
        missed = np.abs(seconds - first - usual * index)
        drifts = max(abs(step - usual), missed[0] - _EXACT * 3600) < _DRIFT * usual
        rounded = missed.max() <= rounding <= min(0.01 * step, _COARSEST * 3600)
        if missed.max() < 0.1 * step and (drifts or rounded):
            return first, usual
        return float(seconds[0]), float(step)

    many = labels.size >= MANY_LABELS
    trials = [trial for trial in (usual, round(step), round(step, 1)) if trial]
    slack = min(max(rounding, 1e-3 * step), step * (0.35 if many else 0.07))
    for trial in trials:
        first = _half_steps(float(np.mean(seconds - trial * index)), trial)
        if np.abs(seconds - first - trial * index).max() <= slack:
            return first, float(trial)

    # Away from the graticule nearly any labels fit some even grid, so more evidence is asked.
    slack = min(rounding, _COARSEST * 3600, step * (0.35 if many else 0.01))
    for trial in trials:
        firsts = seconds - trial * index
        if np.ptp(firsts) <= 2 * slack:
            return float(firsts.max() + firsts.min()) / 2, float(trial)
    step, first = np.polyfit(index, seconds, 1)
    if np.abs(seconds - first - step * index).max() <= 1.5 * slack:
        return float(first), float(step)
    return None


def header_step(step: float) -> float:
    """The step in degrees that a header means: 0.000833 is 3″."""
    usual = _usual_step(step * 3600) / 3600
    return usual if abs(usual - step) <= _rounding(np.array([step])) <= 0.01 * step else step


def header_origin(origin: float, step: float) -> float:
    """The coordinate that a header means: 31.4917 is 31° 29′ 30″ if the step is 30″."""
    usual = _half_steps(origin * 3600, step * 3600) / 3600
    return usual if abs(usual - origin) <= _rounding(np.array([origin])) <= 0.01 * step else origin


def _usual_step(seconds: float) -> float:
    """The nearest step in common use: whole minutes, or a simple fraction of a degree."""
    parts = np.outer(np.outer(2 ** np.arange(8), 3 ** np.arange(5)), 5 ** np.arange(5))
    steps = np.append(3600 / parts, 60 * max(1, round(seconds / 60)))
    return float(steps[np.argmin(np.abs(steps - seconds))])


def _half_steps(seconds: float, step: float) -> float:
    """The nearest node or cell centre of the graticule with this step."""
    return float(round(2 * seconds / step) * step / 2)


def _rounding(labels: FloatArray) -> float:
    """The most, in degrees, that storing these coordinates can have moved them."""
    noise = _EXACT
    single = bool((labels.astype(np.float32) == labels).all())
    if single:
        noise += 1.5 * float(np.spacing(np.float32(np.abs(labels).max())))
    decades = 10 ** np.floor(np.log10(np.maximum(np.abs(labels), 1e-4)) + 1)
    coarsest = 0.0
    for scale in (np.ones(1), decades):  # a number of decimals, or of significant digits
        for digits in range(12):
            unit = scale / 10**digits
            rounded = (np.round(labels / unit) * unit).astype(np.float32 if single else float)
            if np.abs(rounded - labels).max() < 2e-13:
                coarsest = max(coarsest, float(unit.max()))
                break
    return noise + coarsest / 2
