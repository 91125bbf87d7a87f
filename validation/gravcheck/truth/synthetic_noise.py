"""What white noise on a grid becomes in a linear method, on a flat Earth."""

import numpy as np
from numpy.typing import ArrayLike

from gravcheck.truth.bodies import Array


def wavenumbers(bounds: ArrayLike, shape: tuple[int, int], radius: float) -> Array:
    """In 1/m, for each term of the cosine transform of a grid with some bounds in degrees."""
    west, east, south, north = np.radians(bounds)
    width = (east - west) * np.cos((south + north) / 2)
    rows, columns = np.ogrid[: shape[0], : shape[1]]
    return np.pi / radius * np.hypot(rows / (north - south), columns / width)


def tikhonov(damping: Array, alpha: float) -> Array:
    """The gain with which a regularised continuation undoes a damping."""
    return (1 + alpha) * damping / (damping**2 + alpha)


def propagated(noise: float, gain: Array, share: float) -> tuple[float, float]:
    """The RMS of filtered noise, and the relative standard error of one sample of that RMS.

    Args:
        noise: Its standard deviation at a node.
        gain: For each term of the cosine transform.
        share: Of the grid's area, over which the sample is taken.
    """
    freedom = share * np.sum(gain**2) ** 2 / np.sum(gain**4)
    return noise * float(np.sqrt(np.mean(gain**2))), float((2 * freedom) ** -0.5)
