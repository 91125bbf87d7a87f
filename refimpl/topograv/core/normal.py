"""The γ of Bruns' formula."""

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.constants import Constants


def normal_gravity(lat: ArrayLike, height: ArrayLike, constants: Constants) -> FloatArray:
    """Normal gravity in m/s²: the constants' own, or GRS80's.

    Below height 0, where the closed form does not hold, it is the value on the ellipsoid.
    """
    lat, height = np.broadcast_arrays(np.asarray(lat, float), np.asarray(height, float))
    if constants.normal_gravity is not None:
        return np.full(lat.shape, constants.normal_gravity)
    import boule

    place = (None, lat, np.maximum(height, 0))
    return np.asarray(boule.GRS80.normal_gravity(place, si_units=True))
