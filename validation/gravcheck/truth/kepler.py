"""Motion on Kepler's ellipse."""

import numpy as np

from gravcheck.truth.bodies import Array


def ellipse(gm: float, axis: float, eccentricity: float, inclination: float, times: Array) -> Array:
    """States (x, y, z, vx, vy, vz) in SI units, with the perigee on the x axis at time 0.

    ``axis`` is the semi-major axis in metres, and the inclination is in degrees.
    """
    motion = np.sqrt(gm / axis**3)
    anomaly = mean = motion * times
    for _ in range(30):  # Newton's method on Kepler's equation
        excess = anomaly - eccentricity * np.sin(anomaly) - mean
        anomaly = anomaly - excess / (1 - eccentricity * np.cos(anomaly))
    cos, sin, minor = np.cos(anomaly), np.sin(anomaly), axis * np.sqrt(1 - eccentricity**2)
    rate = motion / (1 - eccentricity * cos)
    tilt = np.radians(inclination)
    plane = np.array([[1, 0, 0], [0, np.cos(tilt), np.sin(tilt)]])
    position = np.column_stack([axis * (cos - eccentricity), minor * sin])
    velocity = np.column_stack([-axis * sin * rate, minor * cos * rate])
    return np.hstack([position @ plane, velocity @ plane])
