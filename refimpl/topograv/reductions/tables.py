"""The input and output of the functions that take plain numbers and return a table."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from topograv.bodies.axial import finite
from topograv.core.arrays import FloatArray, as_floats
from topograv.core.constants import Constants
from topograv.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_LIGHTEST = 25.0  # kg/m³; anything lighter was given in g/cm³


def frame(**columns: tuple[ArrayLike, str]) -> "pd.DataFrame":
    """A table of flattened columns, each given with its unit, which goes to ``attrs["units"]``."""
    import pandas as pd

    table = pd.DataFrame({name: np.ravel(values) for name, (values, _) in columns.items()})
    table.attrs["units"] = {name: unit for name, (_, unit) in columns.items()}
    return table


def column(table: Any, name: str) -> FloatArray:
    """A column of finite numbers."""
    if name not in table:
        have = ", ".join(map(str, table))
        raise InputError(f"the points need a column named {name}, but have {have}")
    values = as_floats(table[name], f"the column {name}")
    if not np.isfinite(values).all():
        raise InputError(f"point {np.argmin(np.isfinite(values)) + 1} has no {name}")
    return values


def checked_density(density: ArrayLike | None, constants: Constants) -> FloatArray:
    """Densities in kg/m³, the crust's by default."""
    (values,) = finite(density=constants.crust_density if density is None else density)
    if 0 < (largest := np.abs(values).max(initial=0)) < _LIGHTEST:
        raise InputError(f"a density of {largest:g} looks like g/cm³; give it in kg/m³")
    return values


def checked_angles(cap: FloatArray) -> FloatArray:
    """Angular radii in degrees."""
    if (wild := (cap <= 0) | (cap > 180)).any():
        raise InputError(f"the cap must be above 0° and at most 180°, not {cap[wild][0]:g}°")
    return cap
