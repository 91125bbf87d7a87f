"""What masses do to a short arc, and to the range between two satellites (Makhloof 2007, 5.4.2)."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.satellite.orbits import EARTH_ROTATION, checked_state, ground_track, trajectory
from topograv.spectral.frames import warn_if_on_sphere
from topograv.spectral.potential import Potential, as_potential

if TYPE_CHECKING:
    import xarray as xr

_NUDGES = np.array(3 * [10.0] + 3 * [0.01])  # m and m/s, for the partial derivatives
_PARTIALS_DEGREE = 4
_LAST_STEP = 0.1  # of the residuals; the partials are good to 1e-4, so such a step is linear
_MOST_STEPS = 8
_LONGEST_ARC, _MOST_POSITIONS = 864_000.0, 1_000_000
_LARGEST_SHARE = 0.1  # of the whole mass
_EFFECTS = {
    "along_track": ("m", "orbit effect along the track"),
    "cross_track": ("m", "orbit effect along the orbit's normal"),
    "radial": ("m", "radial orbit effect"),
    "range": ("m", "effect on the range"),
    "range_rate": ("m s-1", "effect on the range rate"),
}


def arc_effects(
    reference: Any,
    masses: Any,
    state: ArrayLike,
    *,
    duration: float = 1800.0,
    step: float = 10.0,
    separation: float | None = 220_000.0,
    rotation: float = EARTH_ROTATION,
) -> "xr.Dataset":
    """An arc in a field, minus the best-fitting arc in that field without some masses.

    The second arc's initial state is fitted to the first's positions by least squares, so what
    remains is the part of the masses' effect that no choice of orbit absorbs.

    Args:
        reference: The whole field, such as EGM96.
        masses: The potential to take out of it, or a mapping of several by name.
        state: The leading satellite's state at time 0, in m and m/s; see :func:`circular_orbit`.
        duration: The arc's length in seconds, up to ten days.
        step: Seconds between positions, at most half the duration.
        separation: The distance in metres to a second satellite that follows in the same plane
            and is fitted likewise. None leaves the range and its rate out.
        rotation: The Earth's rate of rotation in rad/s.

    Returns:
        ``along_track``, ``cross_track``, ``radial``, ``range`` and ``range_rate`` in SI units
        along ``time``, and along ``model`` for a mapping; with the leader's ground track.

    Raises:
        InputError: If an argument is out of its range, or the masses are too large to fit.

    Examples:
        >>> from topograv import satellite, spectral
        >>> field = spectral.load_potential("egm96", max_degree=8)
        >>> start = satellite.circular_orbit(400e3, 89)
        >>> effects = satellite.arc_effects(field, field.band(5), start, duration=600)
        >>> effects["range_rate"].shape
        (61,)
    """
    import xarray as xr

    if not 0 < 2 * step <= duration < math.inf:
        raise InputError(f"an arc needs at least two steps, but has {step:g} s in {duration:g} s")
    if duration > _LONGEST_ARC or duration / step > _MOST_POSITIONS:
        raise InputError(
            f"an arc may last {_LONGEST_ARC:g} s in up to {_MOST_POSITIONS:,} steps, "
            f"not {duration:g} s in steps of {step:g} s"
        )
    times = step * np.arange(math.floor(duration / step + 1e-9) + 1, dtype=np.float64)
    field, starts = as_potential(reference), [checked_state(state)]
    if separation is not None:
        starts.append(_follower(starts[0], separation))
    arcs = [_Arc(field, start, times, rotation) for start in starts]
    named = masses if isinstance(masses, Mapping) else {"": masses}
    if not named:
        raise InputError("there are no masses to take out of the field")
    effects = []
    for potential in map(as_potential, named.values()):
        if abs(potential.series[0, 0]) > _LARGEST_SHARE * abs(field.series[0, 0]):
            raise InputError("the masses to take out are a whole planet, not its relief")
        warn_if_on_sphere(potential, "a real orbit")
        reduced = field + replace(potential, series=-potential.series)
        effects.append(
            _differences([arc.states for arc in arcs], [arc.fit(reduced) for arc in arcs])
        )
    variables = {
        name: (("model", "time"), values, {"units": unit, "long_name": long_name})
        for (name, (unit, long_name)), values in zip(
            _EFFECTS.items(), np.swapaxes(effects, 0, 1), strict=False
        )
    }
    track = ground_track(times, arcs[0].states[:, :3], rotation)
    coords = {
        "model": list(named),
        "time": ("time", times, {"units": "s"}),
        "lon": ("time", track.lon, {"units": "degrees_east"}),
        "lat": ("time", track.lat, {"units": "degrees_north"}),
        "height": ("time", track.height, {"units": "m"}),
    }
    dataset = xr.Dataset(variables, coords)
    return dataset if isinstance(masses, Mapping) else dataset.isel(model=0, drop=True)


class _Arc:
    """An arc, and the partial derivatives of its states by the initial one."""

    def __init__(
        self, field: Potential, start: FloatArray, times: FloatArray, rotation: float
    ) -> None:
        self._start, self._times, self._rotation = start, times, rotation
        self.states = trajectory(field, start, times, rotation)
        # They only steer the iteration, so a smooth field serves.
        smooth = field.band(0, min(_PARTIALS_DEGREE, field.degree))
        plain = trajectory(smooth, start, times, rotation)
        nudged = [trajectory(smooth, start + nudge, times, rotation) for nudge in np.diag(_NUDGES)]
        self._partials = np.stack(nudged, axis=-1) - plain[..., None]

    def fit(self, field: Potential) -> FloatArray:
        """The states of the arc in another field whose positions come nearest to this one's."""
        start, design = self._start, self._partials[:, :3].reshape(-1, 6)
        for _ in range(_MOST_STEPS):
            states = trajectory(field, start, self._times, self._rotation)
            misfit = (self.states - states)[:, :3].ravel()
            step = np.linalg.lstsq(design, misfit)[0]
            moved = design @ step
            if np.abs(moved).max() <= _LAST_STEP * np.abs(misfit - moved).max() + 1e-4:
                return states + self._partials @ step
            start = start + step * _NUDGES
        raise InputError("the fit of the arc does not converge; the masses are too large a change")


def _follower(state: FloatArray, separation: float) -> FloatArray:
    r = np.linalg.norm(state[:3])
    if not 0 < separation < r:
        raise InputError(f"the separation must lie between 0 and {r:.0f} m, not {separation:g} m")
    normal = np.cross(state[:3], state[3:])
    back = -2 * math.asin(separation / (2 * r)) * normal / np.linalg.norm(normal)
    return Rotation.from_rotvec(back).apply(state.reshape(2, 3)).ravel()


def _differences(true: list[FloatArray], fitted: list[FloatArray]) -> list[FloatArray]:
    """The rows of ``_EFFECTS``; the last two only for a pair of satellites."""
    radial, normal = true[0][:, :3], np.cross(true[0][:, :3], true[0][:, 3:])
    shift = (true[0] - fitted[0])[:, :3]
    axes = (np.cross(normal, radial), normal, radial)
    rows = [np.sum(shift * axis, axis=1) / np.linalg.norm(axis, axis=1) for axis in axes]
    if len(true) == 2:
        rows += list(_range_and_rate(*true) - _range_and_rate(*fitted))
    return rows


def _range_and_rate(leader: FloatArray, follower: FloatArray) -> FloatArray:
    apart, drift = np.hsplit(leader - follower, 2)
    distance = np.linalg.norm(apart, axis=1)
    return np.array([distance, np.sum(apart * drift, axis=1) / distance])
