"""The simple Bouguer reduction: a plate, a cap or a shell as thick as the terrain is high."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from topograv.bodies.axial import finite
from topograv.bodies.cap import cap_field, simplified_cap_field
from topograv.bodies.plate import infinite_plate_field, plate_field
from topograv.bodies.shell import shell_field
from topograv.core.arrays import FloatArray
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import EOTVOS, MGAL
from topograv.reductions.regular import plate_radius
from topograv.reductions.tables import checked_angles, checked_density, frame

if TYPE_CHECKING:
    import pandas as pd

_UNLIMITED = {"infinite-plate": infinite_plate_field, "shell": shell_field}
_LIMITED = {"plate": plate_field, "cap": cap_field, "simplified-cap": simplified_cap_field}

BOUGUER_BODIES = (*_UNLIMITED, *_LIMITED)


def bouguer_field(
    thickness: ArrayLike,
    *,
    body: str = "infinite-plate",
    cap: ArrayLike | None = None,
    height: ArrayLike | None = None,
    density: ArrayLike | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
) -> "pd.DataFrame":
    """The field of a Bouguer body that reaches from sea level to the height ``thickness``.

    Args:
        thickness: In metres. A negative one is missing mass below sea level.
        body: ``infinite-plate`` or ``shell``; or with a cap ``plate``, ``cap`` or
            ``simplified-cap``.
        cap: The body's angular radius, above 0 and up to 180 degrees. A plate has the same area.
        height: Of the point in metres: above, inside or below. The default is the top.
        density: In kg/m³. The default is the crust's.
        constants: G and the sphere's radius.

    Returns:
        A row for each element of the broadcast arguments, with ``v``, ``gravity`` (downward)
        and ``v_uu``, in m²/s², mGal and E.

    Raises:
        InputError: If the body needs a cap and has none, or the reverse; or a number is not finite.

    Examples:
        >>> round(bouguer_field(1000, body="cap", cap=1.4995)["gravity"].item(), 2)
        113.08
    """
    require_choice(body, BOUGUER_BODIES, "Bouguer body")
    if (cap is None) == (body in _LIMITED):
        raise InputError(f"the body {body} {'needs a' if cap is None else 'takes no'} cap")
    top, level, angle, rho = finite(
        thickness=thickness,
        height=thickness if height is None else height,
        cap=180.0 if cap is None else cap,
        density=checked_density(density, constants),
    )
    size: list[FloatArray] = [checked_angles(angle)] if body in _LIMITED else []
    if body == "plate":
        size = [plate_radius(angle, constants)]
    function: Any = (_UNLIMITED | _LIMITED)[body]
    field = function(level, 0.0, top, *size, density=rho, constants=constants)
    return frame(
        thickness=(top, "m"),
        height=(level, "m"),
        v=(field.v, "m2 s-2"),
        gravity=(np.subtract(0, field.v_u) / MGAL, "mGal"),
        v_uu=(field.v_uu / EOTVOS, "E"),
    )
