"""An order of points in which neighbours on the sphere are mostly neighbours in the list."""

import numpy as np

from topograv.core.arrays import IntArray
from topograv.core.points import Points


def spatial_order(points: Points) -> IntArray:
    """The indices that sort points along a Z-order curve in longitude and latitude."""
    key = np.zeros(len(points), np.int64)
    for shift, turns in enumerate((points.lon % 360 / 360, (points.lat + 90) / 360)):
        bits = (turns * 2**30).astype(np.int64)
        for step, mask in (
            (16, 0x0000FFFF0000FFFF),
            (8, 0x00FF00FF00FF00FF),
            (4, 0x0F0F0F0F0F0F0F0F),
            (2, 0x3333333333333333),
            (1, 0x5555555555555555),
        ):
            bits = (bits | (bits << step)) & mask  # moves each bit to twice its place
        key |= bits << shift
    return np.argsort(key, kind="stable")
