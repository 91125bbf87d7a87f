"""The normal field's series, the permanent tide, and a global model's disturbing potential."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.core.normal import level_ellipsoid
from topograv.spectral.potential import Potential

if TYPE_CHECKING:
    import pyshtools

_LOVE_NUMBER = 0.3
_PERMANENT_TIDE = -1.39141e-8  # the tide-generating potential, as a normalised C20
_TIDE_IN_C20 = {
    "tide-free": 0.0,
    "zero-tide": _LOVE_NUMBER * _PERMANENT_TIDE,
    "mean-tide": (1 + _LOVE_NUMBER) * _PERMANENT_TIDE,
}
TIDE_SYSTEMS = tuple(_TIDE_IN_C20)

_LAST_NORMAL_DEGREE = 20  # J20 is about 1e-24


def normal_coefficients(
    degree: int, gm: float, radius: float, ellipsoid: str = "GRS80"
) -> FloatArray:
    """The normal field's 4π-normalised zonal coefficients, scaled to a GM and a radius.

    Novák (2000), eqs. 2.44 and 2.45.
    """
    figure = level_ellipsoid(ellipsoid)
    a, b = figure.semimajor_axis, figure.semiminor_axis
    e2, second = figure.first_eccentricity**2, figure.second_eccentricity
    m = figure.angular_velocity**2 * a**2 * b / figure.geocentric_grav_const
    # q0 = ((1 + 3/e′²) arctan e′ − 3/e′)/2, as a series because that form cancels.
    q0 = sum(
        (-1) ** (k + 1) * 2 * k * second ** (2 * k + 1) / ((2 * k + 1) * (2 * k + 3))
        for k in range(1, 12)
    )
    j2 = e2 / 3 * (1 - 2 * m * second / (15 * q0))
    k = np.arange(min(degree, _LAST_NORMAL_DEGREE) // 2 + 1)
    j = (-1.0) ** (k + 1) * 3 * e2**k * (1 - k + 5 * k * j2 / e2) / ((2 * k + 1) * (2 * k + 3))
    zonal = np.zeros(degree + 1)
    zonal[2 * k] = -j / np.sqrt(4 * k + 1) * (a / radius) ** (2 * k)
    return zonal * figure.geocentric_grav_const / gm


def normal_potential(radius: float, ellipsoid: str = "GRS80") -> Potential:
    """The attraction of a level ellipsoid, as a series on a sphere of ``radius`` metres."""
    gm = level_ellipsoid(ellipsoid).geocentric_grav_const
    series = np.zeros((_LAST_NORMAL_DEGREE + 1,) * 2, complex)
    series[0] = normal_coefficients(_LAST_NORMAL_DEGREE, gm, radius, ellipsoid) * gm / radius
    return Potential(series, radius)


def tide_system_name(text: str) -> str:
    """One of ``TIDE_SYSTEMS``, from any usual spelling such as ``tide_free`` or ``zero tide``."""
    name = text.strip().lower().replace("_", "-").replace(" ", "-")
    require_choice(name, TIDE_SYSTEMS, "tide system")
    return name


def stated_tide_system(model: object) -> str | None:
    """One of ``TIDE_SYSTEMS``, if a global model's attribute ``tide_system`` names one."""
    try:
        return tide_system_name(str(getattr(model, "tide_system", None)))
    except InputError:
        return None


def tide_shift(source: str | None, target: str) -> float:
    """What to add to the normalised C20 to go from one tide system to another.

    The Love number is 0.3. The mean tide's C20 holds only near the Earth's surface.
    """
    if source is None:
        raise InputError("the global model does not state its tide system; say which it is")
    return _TIDE_IN_C20[tide_system_name(target)] - _TIDE_IN_C20[tide_system_name(source)]


def tide_correction(lat: ArrayLike, source: str, target: str) -> FloatArray:
    """Metres to add to a geoid height or a height anomaly to change its tide system."""
    radius = level_ellipsoid("GRS80").semimajor_axis
    zonal = np.sqrt(5) * (1.5 * np.sin(np.radians(lat)) ** 2 - 0.5)
    return radius * tide_shift(source, target) * zonal


def disturbing_coefficients(
    model: "pyshtools.SHGravCoeffs",
    *,
    degree: int | None = None,
    ellipsoid: str = "GRS80",
    tide_system: str | None = None,
) -> FloatArray:
    """The coefficients ``[2, n, m]`` of T = W − U, to the model's own GM and radius.

    Degree 0 holds the difference of the two GM.

    Args:
        model: The global model.
        degree: The last degree kept. The default is the model's.
        ellipsoid: The normal field.
        tide_system: The system to convert to. None leaves the model's own.
    """
    degree = model.lmax if degree is None else degree
    if not 2 <= degree <= model.lmax:
        raise InputError(
            f"the degree must lie between 2 and the model's {model.lmax}, not {degree}"
        )
    values: Any = model.to_array(normalization="4pi", csphase=1, lmax=degree, errors=False)
    if values[0, 0, 0] == 0:  # files often leave degree 0 out
        values[0, 0, 0] = 1.0
    values[0, :, 0] -= normal_coefficients(degree, model.gm, model.r0, ellipsoid)
    if tide_system is not None:
        values[0, 2, 0] += tide_shift(stated_tide_system(model), tide_system)
    return values
