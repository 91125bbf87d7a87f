"""Tables of what Helmert's second condensation changes, for plates, caps, shells and rings."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from topograv.bodies.axial import finite
from topograv.bodies.cap import cap_field
from topograv.bodies.plate import plate_field
from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import MGAL
from topograv.reductions.rapp import CLASSES, postulated_correction
from topograv.reductions.regular import BODIES, SERIES, plate_radius
from topograv.reductions.tables import checked_angles, checked_density, frame

if TYPE_CHECKING:
    import pandas as pd

RING_METHODS = ("cap", "baeschlin", "plate", "series", "squared-heights")


def condensation_change(
    height: ArrayLike,
    cap: ArrayLike = 180.0,
    *,
    body: str = "cap",
    density: ArrayLike | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> "pd.DataFrame":
    """The field of flat terrain minus that of its condensed layer (Wichiencharoen 1982).

    Args:
        height: Of the terrain, in metres; 0 or more.
        cap: Its angular radius, above 0 and up to 180 degrees. A plate has the same area.
        body: ``shell``, ``cap``, ``baeschlin`` (a cap whose layer has the density ρh, and so
            loses mass), ``plate`` or ``grushinsky`` (an infinite plate).
        density: In kg/m³. The default is the crust's.
        constants: G and the sphere's radius.

    Returns:
        A row for each element of the broadcast arguments, with ``potential``, δV on the geoid,
        and ``attraction``, δA on the ground and downward; in m²/s² and mGal.

    Raises:
        InputError: If a height is negative or a cap is out of range.
    """
    require_choice(body, BODIES, "body")
    h, angle, rho = finite(height=height, cap=cap, density=checked_density(density, constants))
    _require_land(h)
    change = BODIES[body](h, checked_angles(angle), rho, constants)
    return frame(
        height=(h, "m"),
        cap=(angle, "degree"),
        potential=(change.potential, "m2 s-2"),
        attraction=(change.attraction / MGAL, "mGal"),
    )


def ring_change(
    height: ArrayLike,
    inner: ArrayLike,
    outer: ArrayLike,
    *,
    level: ArrayLike = 0.0,
    method: str = "cap",
    density: ArrayLike | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> "pd.DataFrame":
    """What condensation changes for a ring about the point (Wichiencharoen 1982, section 2.3).

    Args:
        height: Of the ring's top, in metres; 0 or more.
        inner: The ring's inner angular radius, above 0 degrees.
        outer: Its outer one, larger and up to 180 degrees.
        level: The height h_P of the point in metres, at which the ring begins.
        method: ``cap``, ``baeschlin`` and ``plate`` subtract two such bodies. As in the
            report, they take δA on the ring's top, and so need a level of 0. ``series`` is
            eqs. 70 to 73, and ``squared-heights`` has h² − h_P² for (h − h_P)² in eq. 73.
        density: In kg/m³. The default is the crust's.
        constants: G and the sphere's radius.

    Returns:
        ``potential`` and ``attraction`` as from :func:`condensation_change`; the ``radius`` of
        the inner rim on the plane; and ``ring_potential``, that of the ring itself at the
        point, for which the series is eqs. 52 and 53.

    Raises:
        InputError: If the radii are out of order, a body meets a level, or the series diverges.
    """
    require_choice(method, RING_METHODS, "ring method")
    h, first, last, low, rho = finite(
        height=height,
        inner=inner,
        outer=outer,
        level=level,
        density=checked_density(density, constants),
    )
    _require_land(np.minimum(h, low))
    if (first >= last).any():
        raise InputError("a ring's outer radius must exceed its inner one")
    rims = checked_angles(np.array([first, last]))
    radii = plate_radius(rims, constants)
    if method in BODIES:
        if low.any():
            raise InputError(f"the ring method {method} needs a level of 0; use series")
        field, size = (plate_field, radii) if method == "plate" else (cap_field, rims)
        own = field(0, 0, h, size, density=rho, constants=constants).v
        at_rims = np.array([*BODIES[method](h, rims, rho, constants), own])
    else:
        if (np.maximum(h, low) >= radii[0]).any():
            raise InputError("the series diverges for a ring that is higher than it is far away")
        squares = (h - low) ** 2 if method == "series" else h**2 - low**2
        own = (h - low) * radii + _series(h - low, radii)
        primitives = [_series(h, radii) - _series(low, radii), squares / (2 * radii), own]
        at_rims = 2 * np.pi * constants.G * rho * np.array(primitives)
    potential, attraction, own = at_rims[:, 1] - at_rims[:, 0]
    return frame(
        height=(h, "m"),
        inner=(first, "degree"),
        outer=(last, "degree"),
        radius=(radii[0], "m"),
        potential=(potential, "m2 s-2"),
        attraction=(attraction / MGAL, "mGal"),
        ring_potential=(own, "m2 s-2"),
    )


def rapp_terrain_correction(height: ArrayLike, *, model: int = 1) -> "pd.DataFrame":
    """Rapp's postulated mean ``terrain_correction`` of 1° blocks, from their heights.

    Args:
        height: The blocks' mean heights in metres.
        model: 1, 2 or 3, as in Wichiencharoen (1982, Table 9).

    Returns:
        A row for each height, with the correction in mGal.

    Raises:
        InputError: If the model is unknown or a height is not finite.
    """
    require_choice(str(model), [str(known) for known in CLASSES], "model of Rapp's")
    (h,) = finite(height=height)
    return frame(height=(h, "m"), terrain_correction=(postulated_correction(h, int(model)), "mGal"))


def _series(height: FloatArray, radius: FloatArray) -> FloatArray:
    """The primitive, over ℓ₀ dℓ₀, of V₂ + V₃ + V₄'s kernel."""
    return radius**2 * sum(factor * (height / radius) ** n / (2 - n) for n, factor in SERIES)


def _require_land(height: FloatArray) -> None:
    if (height < 0).any():
        raise InputError(f"these formulas are for heights of 0 or more, not {height.min():g} m")
