"""Physical constants, passed as a value because each paper has its own."""

import math
from dataclasses import asdict, dataclass

from topograv.core.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Constants:
    """The constants of a computation, in SI units.

    Attributes:
        G: Newton's constant.
        radius: Radius R of the sphere that heights are measured from.
        crust_density: Density of the topography, unless it is given cell by cell.
        water_density: Density of the sea.
        mantle_contrast: Density of the mantle minus that of the crust.
        crust_thickness: Depth T at which Airy and Vening Meinesz roots begin.
        compensation_depth: Depth D that Pratt's columns reach.
        normal_gravity: The γ of Bruns' formula. None takes GRS80's at each point.

    Raises:
        InputError: If a constant is not positive. The water's density may be 0.

    Examples:
        >>> Constants(G=6.672e-11).radius
        6371000.0
    """

    G: float = 6.6743e-11
    radius: float = 6_371_000.0
    crust_density: float = 2670.0
    water_density: float = 1030.0
    mantle_contrast: float = 600.0
    crust_thickness: float = 30_000.0
    compensation_depth: float = 100_000.0
    normal_gravity: float | None = None

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if value is None or (name == "water_density" and value == 0):
                continue
            if not (math.isfinite(value) and value > 0):
                raise InputError(f"the constant {name} must be positive, not {value}")


DEFAULT_CONSTANTS = Constants()
