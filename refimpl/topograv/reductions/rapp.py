"""Rapp's postulated terrain corrections of 1° blocks, from their mean height alone."""

import numpy as np

from topograv.core.arrays import FloatArray

# Wichiencharoen (1982), Table 9: the top of each class of heights in metres, and its mGal.
CLASSES: dict[int, dict[int, int]] = {
    1: {0: 0, 200: 1, 400: 3, 600: 5, 800: 6, 1000: 7, 1500: 8, 2000: 9, 2500: 10, 3000: 12}
    | {3500: 14, 4000: 15, 4500: 17, 5000: 18, 9000: 20},
    2: {200 * (step + 1): step for step in range(19)} | {4000: 20, 9000: 21},
    3: {300: 0, 500: 1, 800: 2, 1000: 3, 1500: 4, 2000: 5, 2500: 6, 3000: 7, 3500: 8, 4000: 9}
    | {9000: 10},
}


def postulated_correction(height: FloatArray, model: int) -> FloatArray:
    """The correction in mGal. The sea has none, and the last class has no top."""
    tops, corrections = np.array(list(CLASSES[model].items()), float).T
    return corrections[np.searchsorted(tops[:-1], height)]
