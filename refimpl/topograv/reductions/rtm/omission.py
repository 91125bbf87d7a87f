"""What a global model leaves out, by models of the degree variances."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.choices import require_choice
from topograv.core.errors import InputError
from topograv.core.fields import EOTVOS, MGAL

if TYPE_CHECKING:
    import pandas as pd

_RADIUS = 6_371_000.0  # both models are stated on this sphere
_GRAVITY = 9.81


def _tscherning_rapp(n: FloatArray) -> FloatArray:
    """Kadlec (2011), eq. 2.43."""
    return 425.28 * (n - 1) / ((n - 2) * (n + 24)) * (1 - 1225 / _RADIUS) ** (2 * (n + 2))


def _flury(n: FloatArray) -> FloatArray:
    """Kadlec (2011), eq. 2.44. It was fitted to terrain-reduced data of degrees 400 to 57,000."""
    return 6.8e7 / (n + 0.5) ** 3.09


_VARIANCES = {"tscherning-rapp": _tscherning_rapp, "flury": _flury}  # of Δg, in mGal²


def omission_error(
    degree: ArrayLike, variances: str = "tscherning-rapp", *, last_degree: int = 100_000
) -> "pd.DataFrame":
    """The global RMS, at sea level, of the signal above some degrees (Kadlec 2011, §2.2.6).

    With the degree variances cₙ of the gravity anomaly, those of the disturbing potential are
    cₙ R²/(n − 1)². Each error is the root of a sum of degree variances.

    Args:
        degree: The last degree of the model, or several; from 2 to below ``last_degree``.
        variances: ``tscherning-rapp``, or ``flury`` for a field from which the terrain is removed.
        last_degree: Where the sums stop.

    Returns:
        One row a degree: ``height_anomaly`` (m), ``gravity_anomaly`` (mGal), ``deflection``
        (both components together, in arc seconds) and ``vertical_gradient`` (E).

    Raises:
        InputError: If a degree is out of range, or the variances are unknown.

    Examples:
        >>> round(omission_error(360)["height_anomaly"].item(), 2)
        0.23
    """
    import pandas as pd

    require_choice(variances, _VARIANCES, "model of degree variances")
    degrees = as_floats(degree, "the degree").ravel()
    if (bad := ~((degrees >= 2) & (degrees < last_degree) & (degrees % 1 == 0))).any():
        raise InputError(
            f"the degree must be an integer from 2 to {last_degree - 1}, not {degrees[bad][0]:g}"
        )
    n = np.arange(3.0, last_degree + 1)
    potential = _VARIANCES[variances](n) * (MGAL * _RADIUS / (n - 1)) ** 2
    factors = {
        "height_anomaly": ("m", 1 / _GRAVITY),
        "gravity_anomaly": ("mGal", (n - 1) / _RADIUS / MGAL),
        "deflection": ("arcsec", 3600 * np.degrees(np.sqrt(n * (n + 1)) / (_RADIUS * _GRAVITY))),
        "vertical_gradient": ("E", (n + 1) * (n + 2) / _RADIUS**2 / EOTVOS),
    }
    index = pd.Index(degrees.astype(int), name="degree")
    tails = {
        name: np.sqrt(np.cumsum((potential * factor**2)[::-1])[::-1][index - 2])
        for name, (_, factor) in factors.items()
    }
    errors = pd.DataFrame(tails, index)
    errors.attrs = {"variances": variances, "units": {k: unit for k, (unit, _) in factors.items()}}
    return errors
