"""What a square lattice of vertical mass lines adds to the field of the plate it stands for."""

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import NEWTON, Array


def mass_line_v_uu(
    height: ArrayLike, side: float, thickness: float, density: float, *, G: float = NEWTON
) -> Array:
    """The lines' V_zz in 1/s², at heights above the plate's top, midway between four lines.

    By Poisson's summation formula the lines are the plate plus one density wave for each wave
    vector k = 2π (m, n) / side other than zero. Each wave adds
    2πGρ (−1)^(m+n) e^(−|k| z) (1 − e^(−|k| H)), and the plate itself adds nothing.
    """
    z = np.asarray(height, float)[..., None]
    last = int(np.ceil(6 * side / z.min()))  # the terms left out are below e^(−12π)
    m, n = np.mgrid[-last : last + 1, -last : last + 1].reshape(2, -1)
    k = 2 * np.pi * np.hypot(m, n) / side
    waves = (-1.0) ** (m + n) * np.exp(-k * z) * -np.expm1(-k * thickness)
    return 2 * np.pi * G * density * waves.sum(axis=-1)
