"""Computation points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray, IntArray, as_floats
from topograv.core.errors import InputError


@dataclass(frozen=True, eq=False)
class Points:
    """A flat list of points.

    The three arguments are broadcast against each other and flattened.

    Args:
        lon: Degrees east, within ±720.
        lat: Degrees north, within ±90. They are geodetic for masses on the ellipsoid.
        height: Metres above the sphere, or above the ellipsoid that the masses lie on.

    Raises:
        InputError: If a value is missing or out of range, or the shapes do not fit.

    Examples:
        >>> len(Points(10, 45, [0, 100, 250e3]))
        3
    """

    lon: FloatArray
    lat: FloatArray
    height: FloatArray

    def __init__(self, lon: ArrayLike, lat: ArrayLike, height: ArrayLike) -> None:
        given = as_floats(lon, "lon"), as_floats(lat, "lat"), as_floats(height, "height")
        try:
            columns = np.broadcast_arrays(*given)
        except ValueError:
            shapes = ", ".join(str(column.shape) for column in given)
            raise InputError(f"lon, lat and height have different shapes: {shapes}") from None
        limits = (("lon", "longitude", 720), ("lat", "latitude", 90), ("height", "height", 1e12))
        for (key, noun, limit), column in zip(limits, columns, strict=True):
            values = column.flatten()
            if (bad := ~(np.abs(values) <= limit)).any():
                index = int(np.argmax(bad))
                fault = f"a {noun} of {values[index]:g}, outside ±{limit:g}"
                if np.isnan(values[index]):
                    fault = f"no {noun}"
                raise InputError(f"point {index + 1} has {fault}")
            object.__setattr__(self, key, values)

    def __len__(self) -> int:
        return self.lon.size

    def __getitem__(self, index: slice | IntArray) -> "Points":
        return Points(self.lon[index], self.lat[index], self.height[index])

    def at_height(self, height: ArrayLike) -> "Points":
        """The points on the same verticals at another height."""
        return Points(self.lon, self.lat, height)

    def describe(self, chosen: ArrayLike) -> str:
        """Say, for a message, how many points a mask picks and where the first lies."""
        count, first = int(np.count_nonzero(chosen)), int(np.argmax(chosen))
        place = (
            f"at lon {self.lon[first]:.7g}°, lat {self.lat[first]:.7g}°, {self.height[first]:g} m"
        )
        return f"1 point, {place}" if count == 1 else f"{count} points, the first {place}"
