"""A short arc from its two ends (Makhloof 2007, eqs. 2.108 to 2.111).

With τ = (t − t_A)/T running from 0 to 1, Newton's equation of motion is the integral equation

    r(τ) = (1 − τ) r_A + τ r_B − T² ∫ K(τ, τ′) a(τ′) dτ′,

where K = τ(1 − τ′) for τ ≤ τ′, and τ′(1 − τ) beyond. The acceleration a is taken as a Chebyshev
series, whose integral against K is exact: −K is Green's function of d²/dτ² with both ends held.
"""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.errors import InputError
from topograv.core.fields import V_E, V_N, V_U, VECTOR
from topograv.satellite.orbits import EARTH_ROTATION, STATE, ground_track
from topograv.spectral.potential import Potential, as_potential
from topograv.spectral.synthesis import gravity_fields

if TYPE_CHECKING:
    import pandas as pd

_LONGEST = 0.45  # of a revolution; at a half the two ends no longer fix the orbit's plane
_SPARE_NODES, _MOST_NODES = 40, 1000
_SETTLED = 1e-7  # metres
_MOST_STEPS = 20


def short_arc(
    model: Any,
    start: ArrayLike,
    end: ArrayLike,
    times: ArrayLike,
    *,
    rotation: float = EARTH_ROTATION,
) -> "pd.DataFrame":
    """The arc that joins two positions, solved as a boundary-value problem.

    Args:
        model: The whole field: a :class:`Potential` or a pyshtools ``SHGravCoeffs``.
        start: x, y and z in metres at the first time, in the frame of :func:`propagate`.
        end: The same at the last time.
        times: Two or more ascending seconds, spanning less than 0.45 of a revolution.
        rotation: The body's rate of rotation in rad/s.

    Returns:
        The columns ``time``, ``x``, ``y``, ``z``, ``vx``, ``vy`` and ``vz``, in SI units.

    Raises:
        InputError: If the arc is too long, or no orbit above the ground joins the ends.

    Examples:
        >>> from topograv import satellite, spectral
        >>> field = spectral.load_potential("egm96", max_degree=8)
        >>> arc = satellite.short_arc(field, [6.8e6, 0, 0], [0, 0, 6.8e6], [0, 700, 1400])
        >>> round(float(arc["vz"][0]), -2)
        7600.0
    """
    import pandas as pd

    field, seconds = as_potential(model), as_floats(times, "the times")
    ends = np.array([_position(start, field), _position(end, field)])
    if seconds.ndim != 1 or seconds.size < 2 or not (np.diff(seconds) > 0).all():
        raise InputError("an arc needs two or more ascending times")
    gm, span = field.series[0, 0].real * field.radius, seconds[-1] - seconds[0]
    if field.interior or gm <= 0:
        raise InputError("an arc needs the whole exterior field, with its degree 0")
    turn = span * math.sqrt(gm / np.linalg.norm(ends, axis=1).mean() ** 3)
    if not turn < 2 * np.pi * _LONGEST:
        raise InputError(
            f"a short arc lasts under {_LONGEST:g} of a revolution, not {turn / (2 * np.pi):.3g}"
        )
    if ends[0] @ ends[1] < -0.999 * np.prod(np.linalg.norm(ends, axis=1)):
        raise InputError("the two ends lie opposite each other, so they fix no plane for the orbit")
    count = _SPARE_NODES + math.ceil(0.7 * turn * field.degree)
    if count > _MOST_NODES:
        raise InputError(f"degree {field.degree} is too high for so long an arc; cut it in two")

    tau = (1 + chebyshev.chebpts1(count)) / 2
    kernel, _ = _integrals(tau, tau)
    chord, positions = _chord(ends, tau), _first_guess(ends, tau)
    for _ in range(_MOST_STEPS):
        pull = span**2 * _acceleration(field, seconds[0] + span * tau, positions, rotation)
        misfit = chord - kernel @ pull - positions
        if np.abs(misfit).max() < _SETTLED:
            break
        matrix = np.einsum("ij,jab->iajb", kernel, span**2 * _central_tensor(gm, positions))
        matrix = np.eye(3 * count) + matrix.reshape(3 * count, -1)
        positions = positions + np.linalg.solve(matrix, misfit.ravel()).reshape(-1, 3)
    else:
        raise InputError("no orbit was found that joins the two positions in this time")

    wanted = (seconds - seconds[0]) / span
    kernel, slope = _integrals(wanted, tau)
    velocities = (ends[1] - ends[0] - slope @ pull) / span
    states = np.column_stack([seconds, _chord(ends, wanted) - kernel @ pull, velocities])
    frame = pd.DataFrame(states, columns=["time", *STATE])
    frame.attrs["units"] = dict(zip(frame, ["s"] + 3 * ["m"] + 3 * ["m s-1"], strict=True))
    return frame


def _position(given: ArrayLike, field: Potential) -> FloatArray:
    position = as_floats(given, "an end of the arc")
    if position.shape != (3,) or not field.radius < np.linalg.norm(position) < math.inf:
        raise InputError("an end of the arc is x, y and z in metres, outside the Earth")
    return position


def _chord(ends: FloatArray, tau: FloatArray) -> FloatArray:
    return np.outer(1 - tau, ends[0]) + np.outer(tau, ends[1])


def _first_guess(ends: FloatArray, tau: FloatArray) -> FloatArray:
    """The chord, lifted to the ends' heights."""
    chord, radii = _chord(ends, tau), np.interp(tau, [0, 1], np.linalg.norm(ends, axis=1))
    return chord * (radii / np.linalg.norm(chord, axis=1))[:, None]


def _integrals(tau: FloatArray, nodes: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The matrices from a function at the nodes to ∫ K a dτ′ and to its derivative, at each τ."""
    series = np.linalg.inv(chebyshev.chebvander(2 * nodes - 1, nodes.size - 1))
    once = chebyshev.chebint(series, lbnd=-1, scl=0.5)
    twice = chebyshev.chebint(once, lbnd=-1, scl=0.5)
    at_end, basis = twice.sum(axis=0), chebyshev.chebvander(2 * tau - 1, nodes.size + 1)
    return np.outer(tau, at_end) - basis @ twice, at_end - basis[:, :-1] @ once


def _acceleration(
    field: Potential, times: FloatArray, positions: FloatArray, rotation: float
) -> FloatArray:
    track = ground_track(times, positions, rotation, field.radius)
    if not (track.height > 0).all():
        raise InputError("the orbit that joins the two positions in this time meets the ground")
    local = gravity_fields(field, track, VECTOR, radius=field.radius)
    lon, lat = np.radians(track.lon) + rotation * times, np.radians(track.lat)
    outward = local[:, V_U] * np.cos(lat) - local[:, V_N] * np.sin(lat)
    equatorial = (outward + 1j * local[:, V_E]) * np.exp(1j * lon)
    axial = local[:, V_U] * np.sin(lat) + local[:, V_N] * np.cos(lat)
    return np.column_stack([equatorial.real, equatorial.imag, axial])


def _central_tensor(gm: float, positions: FloatArray) -> FloatArray:
    """∂a/∂r of the central mass. It only steers Newton's iteration."""
    r = np.linalg.norm(positions, axis=1)[:, None, None]
    return gm * (3 * positions[:, :, None] * positions[:, None] / r**2 - np.eye(3)) / r**3
