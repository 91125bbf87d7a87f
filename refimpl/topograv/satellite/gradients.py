"""The field along a real orbit, in the local frame or in the orbit's own."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.spatial.transform import Rotation

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError
from topograv.core.fields import TENSOR, VECTOR
from topograv.effects.quantities import as_quantities
from topograv.effects.synthesis import synthesize
from topograv.satellite.ephemeris import earth_fixed
from topograv.satellite.orbits import EARTH_ROTATION, ground_track
from topograv.spectral.frames import to_geodetic, warn_if_on_sphere
from topograv.spectral.potential import as_potential

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_GAP = 1200.0  # seconds; well under half of any revolution
_TURNED = str.maketrans("neu", "acr")


def along_orbit(
    model: Any,
    orbit: "pd.DataFrame",
    fields: str | Iterable[str] = TENSOR,
    *,
    frame: str = "local",
    min_degree: int = 0,
    max_degree: int | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
) -> "pd.DataFrame":
    """The orbit's rows in their order, with ``lon``, ``lat``, ``height`` and the fields added.

    Args:
        model: A :class:`Potential` or a pyshtools ``SHGravCoeffs``.
        orbit: Earth-fixed ``x``, ``y`` and ``z`` in metres, as :func:`read_orbit` gives.
        fields: As for :func:`topograv.synthesize`.
        frame: ``local`` is north, east and up. ``orbital`` is along the track (a), across it along
            the orbit's normal (c) and radial (r), so that ``v_ne`` becomes ``v_ac``; it needs the
            column ``time``, as dates or in seconds.
        min_degree: The lowest degree to use.
        max_degree: The highest degree to use; the default is the model's.
        constants: The sphere's radius.
        threads: How many threads to use; the default is all.
        geometry: ``spherical`` gives geocentric latitudes, heights above the sphere and a local
            frame along the radius. ``ellipsoidal`` gives geodetic ones, and a local frame along
            the normal. The positions and the orbital frame are the same either way.
        ellipsoid: With ``ellipsoidal``: ``GRS80``, which None means too, or ``WGS84``.

    Returns:
        The table. A series that was made on the sphere draws a warning.

    Raises:
        InputError: If a position lies inside the Earth, or the orbital frame lacks times.

    Examples:
        >>> import pandas as pd
        >>> from topograv.spectral import load_potential
        >>> orbit = pd.DataFrame({"x": [6.63e6], "y": [0.0], "z": [0.0]})
        >>> along_orbit(load_potential("egm96", max_degree=2), orbit, "v_uu").v_uu.round().item()
        2744.0
    """
    require_choice(frame, ("local", "orbital"), "frame")
    positions, names = earth_fixed(orbit), list(as_quantities(fields))
    track = ground_track(np.zeros(len(orbit)), positions, 0.0, constants.radius)
    potential, earth = as_potential(model), Earth(geometry, ellipsoid)
    warn_if_on_sphere(potential, "a real orbit")
    lat, height = track.lat, track.height
    if earth.figure is not None:
        lat, height = to_geodetic(earth.figure, lat, constants.radius + height)
    points = orbit.assign(lon=track.lon, lat=lat, height=height)
    turned = [name for name in names if name in VECTOR + TENSOR] if frame == "orbital" else []
    azimuth = _azimuths(orbit, positions, track.lon, track.lat) if turned else np.zeros(0)
    helpers = [name for group in (VECTOR, TENSOR) if set(group) & set(turned) for name in group]
    options: dict[str, Any] = {"min_degree": min_degree, "max_degree": max_degree}
    options |= {"constants": constants, "geometry": geometry, "ellipsoid": earth.figure}
    # The series' figure has been warned of, and the points' frame is not in doubt.
    unlabelled = replace(potential, figure=None)
    result = synthesize(unlabelled, points, names + helpers, threads=threads, **options)
    result.attrs["frame"] = frame
    if potential.figure is not None:
        result.attrs["masses_on"] = potential.figure
    if not turned:
        return result
    cos, sin = np.cos(azimuth), np.sin(azimuth)
    tilt = np.radians(lat - track.lat)  # of the normal against the radius
    level, lean = np.cos(tilt), np.sin(tilt)
    axes: dict[str, dict[str, Any]] = {
        "n": {"n": cos * level, "e": sin, "u": cos * lean},
        "e": {"n": sin * level, "e": -cos, "u": sin * lean},
        "u": {"n": -lean, "u": level},
    }
    units = result.attrs["units"]
    for name in turned:
        new = "v_" + name[2:].translate(_TURNED)
        result[new], units[new] = _component(result, [axes[key] for key in name[2:]]), units[name]
    result.attrs["units"] = {name: unit for name, unit in units.items() if name not in helpers}
    return result.drop(columns=helpers)


def _component(local: "pd.DataFrame", axes: list[dict[str, Any]], known: str = "") -> FloatArray:
    """The derivative along some axes, each given by its shares of north, east and up."""
    if not axes:
        return local["v_" + "".join(sorted(known, key="neu".index))].to_numpy()
    terms = [share * _component(local, axes[1:], known + key) for key, share in axes[0].items()]
    return np.sum(terms, axis=0)


def _azimuths(
    orbit: "pd.DataFrame", positions: FloatArray, lon: FloatArray, lat: FloatArray
) -> FloatArray:
    """The direction of the inertial motion from north, from each position's nearest in time."""
    if "time" not in orbit:
        raise InputError("the orbital frame needs the orbit's column 'time'")
    time = orbit["time"].to_numpy()
    if time.dtype.kind not in "Mfiu" or np.isnan(time).any():
        raise InputError("the orbit's times must all be dates or seconds")
    seconds = (time - time.min()) / (np.timedelta64(1, "s") if time.dtype.kind == "M" else 1)
    epochs, first, epoch = np.unique(seconds, return_index=True, return_inverse=True)
    gaps = np.diff(epochs, prepend=-np.inf, append=np.inf)
    if (lonely := np.minimum(gaps[:-1], gaps[1:])[epoch] > _LONGEST_GAP).any():
        raise InputError(
            f"position {np.argmax(lonely) + 1} has no other within {_LONGEST_GAP:g} s, "
            "so the orbit's direction there is unknown"
        )
    other = first[epoch + np.where(gaps[1:] <= gaps[:-1], 1, -1)[epoch]]
    later = seconds[other] - seconds
    spin = Rotation.from_rotvec(np.outer(EARTH_ROTATION * later, [0, 0, 1]))
    x, y, z = spin.apply(positions[other]).T * np.sign(later)
    lon, lat = np.radians(lon), np.radians(lat)
    north = z * np.cos(lat) - np.sin(lat) * (x * np.cos(lon) + y * np.sin(lon))
    return np.arctan2(y * np.cos(lon) - x * np.sin(lon), north)
