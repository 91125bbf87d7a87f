"""Motion in the field of a body that turns evenly about its z axis.

A state is (x, y, z, vx, vy, vz) in metres and m/s, in the inertial frame that coincides with the
Earth-fixed one at time 0. Nothing acts but the given field: no drag, Sun, Moon or tides.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.constants import DEFAULT_CONSTANTS
from topograv.core.errors import InputError
from topograv.core.fields import V
from topograv.core.points import Points
from topograv.spectral.potential import EARTH_GM, Potential, as_potential
from topograv.spectral.synthesis import gravity_fields

if TYPE_CHECKING:
    import pandas as pd

EARTH_ROTATION = 7.292115e-5
"""The Earth's rate of rotation in rad/s, as GRS80 defines it."""

STATE = ["x", "y", "z", "vx", "vy", "vz"]

_LOWEST_ORBIT = 50_000.0  # metres
_NEGLIGIBLE = 1e-14  # m/s²; degrees that add less are left out
_NEAR_POLE = 89.9999  # pyshtools gives no horizontal gravity on the axis itself


def circular_orbit(
    height: float,
    inclination: float,
    *,
    node: float = 0.0,
    phase: float = 0.0,
    gm: float = EARTH_GM,
    radius: float = DEFAULT_CONSTANTS.radius,
) -> FloatArray:
    """The state on a Keplerian circle.

    Args:
        height: Metres above the sphere, from 50 km.
        inclination: Degrees, from 0 to 180.
        node: The longitude of the ascending node in degrees.
        phase: Degrees past that node.
        gm: The central body's GM in m³/s², above 0.
        radius: The sphere's, in metres.

    Returns:
        x, y, z in metres and vx, vy, vz in m/s, at time 0.

    Raises:
        InputError: If the height or an angle is out of range.

    Examples:
        >>> circular_orbit(400e3, 0).round()
        array([6771000.,       0.,       0.,       0.,    7673.,       0.])
    """
    if not _LOWEST_ORBIT <= height < math.inf:
        raise InputError(f"a height of {height:g} m is no orbit; give it in metres")
    if not (0 <= inclination <= 180 and math.isfinite(node + phase)):
        raise InputError("the inclination must lie between 0° and 180°, and all angles be finite")
    r = radius + height
    plane = Rotation.from_euler("ZXZ", [node, inclination, phase], degrees=True)
    return plane.apply([[r, 0, 0], [0, math.sqrt(gm / r), 0]]).ravel()


def propagate(
    model: Any, state: ArrayLike, times: ArrayLike, *, rotation: float = EARTH_ROTATION
) -> "pd.DataFrame":
    """Integrate Newton's equation of motion with Dormand and Prince's method of order 8.

    Args:
        model: The whole field: a :class:`Potential` or a pyshtools ``SHGravCoeffs``.
        state: The state at time 0.
        times: Ascending seconds, from 0 or later.
        rotation: The body's rate of rotation in rad/s.

    Returns:
        The columns ``time``, ``x``, ``y``, ``z``, ``vx``, ``vy`` and ``vz``.

    Raises:
        InputError: If the times do not ascend, or the orbit runs into the Earth.
    """
    import pandas as pd

    seconds = as_floats(times, "the times")
    states = trajectory(as_potential(model), checked_state(state), seconds, rotation)
    frame = pd.DataFrame(np.column_stack([seconds, states]), columns=["time", *STATE])
    frame.attrs["units"] = dict(zip(frame, ["s"] + 3 * ["m"] + 3 * ["m s-1"], strict=True))
    return frame


def jacobi_integral(
    model: Any, orbit: "pd.DataFrame", *, rotation: float = EARTH_ROTATION
) -> FloatArray:
    """v²/2 − V − ω (x vy − y vx) in m²/s² along a result of :func:`propagate`; it is constant.

    Args:
        model: The field that the orbit was integrated in.
        orbit: Its times in seconds and its states, in SI units.
        rotation: The body's rate of rotation in rad/s.

    Returns:
        One value a row.

    Raises:
        InputError: If the model is no gravity model.
    """
    states = orbit[STATE].to_numpy()
    x, y, _, vx, vy, _ = states.T
    points = ground_track(orbit["time"].to_numpy(), states[:, :3], rotation)
    potential = gravity_fields(model, points, ["v"])[:, V]
    return np.sum(states[:, 3:] ** 2, axis=1) / 2 - potential - rotation * (x * vy - y * vx)


def checked_state(state: ArrayLike) -> FloatArray:
    """Refuse anything but six finite numbers."""
    values = as_floats(state, "the state")
    if values.shape != (6,) or not np.isfinite(values).all():
        raise InputError("a state is six finite numbers: x, y, z in m and vx, vy, vz in m/s")
    return values


def ground_track(
    times: FloatArray,
    positions: FloatArray,
    rotation: float,
    radius: float = DEFAULT_CONSTANTS.radius,
) -> Points:
    """Earth-fixed points from inertial positions."""
    x, y, z = positions.T
    lon = (np.degrees(np.arctan2(y, x) - rotation * times) + 180) % 360 - 180
    lat = np.degrees(np.arctan2(z, np.hypot(x, y)))
    return Points(lon, lat, np.linalg.norm(positions, axis=1) - radius)


def trajectory(
    potential: Potential, state: FloatArray, times: FloatArray, rotation: float
) -> FloatArray:
    """:func:`propagate` as an array, one row a time."""
    ascending = times.ndim == 1 and times.size > 0 and (np.diff(times) > 0).all()
    if not (ascending and times[0] >= 0 and 0 < times[-1] < math.inf):
        raise InputError("the times must ascend from 0 or later, and end after 0")
    solution = solve_ivp(
        _equation_of_motion(potential, rotation),
        (0, times[-1]),
        state,
        method="DOP853",
        t_eval=times,
        rtol=1e-13,
        atol=3 * [1e-7] + 3 * [1e-10],
    )
    if not solution.success:
        raise InputError(f"the orbit could not be integrated: {solution.message}")
    return solution.y.T


def _equation_of_motion(
    potential: Potential, rotation: float
) -> Callable[[float, FloatArray], FloatArray]:
    from pyshtools.gravmag import MakeGravGridPoint

    if potential.interior:
        raise InputError("an orbit needs an exterior series")
    radius, degrees = potential.radius, np.arange(potential.degree + 1)
    cilm = np.asfortranarray(potential.to_array(EARTH_GM))
    gravity = np.sqrt(potential.degree_variances()) * (degrees + 1) / radius

    def derivative(time: float, state: FloatArray) -> FloatArray:
        x, y, z = state[:3]
        r, lon, lat = math.hypot(x, y, z), math.atan2(y, x), math.atan2(z, math.hypot(x, y))
        if r < 0.99 * radius:
            raise InputError(
                f"the orbit is inside the Earth at {time:.0f} s; are its units metres?"
            )
        up, south, east = MakeGravGridPoint(
            cilm,
            EARTH_GM,
            radius,
            r,
            min(max(math.degrees(lat), -_NEAR_POLE), _NEAR_POLE),
            math.degrees(lon - rotation * time),
            lmax=degrees[gravity * (radius / r) ** (degrees + 2) > _NEGLIGIBLE].max(initial=0),
        )
        outward = up * math.cos(lat) + south * math.sin(lat)
        acceleration = [
            outward * math.cos(lon) - east * math.sin(lon),
            outward * math.sin(lon) + east * math.cos(lon),
            up * math.sin(lat) - south * math.cos(lat),
        ]
        return np.concatenate([state[3:], acceleration])

    return derivative
