"""From a DEM to a model's potential coefficients, and from coefficients to degree variances."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.raster import RasterLike
from topograv.masses import Airy, Model, Topography, as_model
from topograv.masses.columns import CellValues, as_topography
from topograv.spectral.expansion import coefficients, vening_meinesz_filter
from topograv.spectral.potential import EARTH_GM, Potential, as_potential

if TYPE_CHECKING:
    import pandas as pd


def model_coefficients(
    dem: "RasterLike | Topography",
    degree: int,
    *,
    model: str | Model = "topography",
    depth: float | None = None,
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    rock_equivalent: bool = False,
    root_filter: tuple[float, float] | None = None,
    powers: int | None = None,
    quadrature: str = "blocks",
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
) -> Potential:
    """The exterior series of the topography together with its compensation, δV.

    The masses are described as for :func:`topograv.effect`, and expanded by :func:`coefficients`.
    ``root_filter`` is the band and order of :func:`vening_meinesz_filter`, such as (150, 3); with
    the model ``airy`` it gives the spectral form of Vening Meinesz's model.
    """
    chosen = as_model(model, depth)
    if root_filter is not None and not isinstance(chosen, Airy):
        raise InputError(f"the root filter goes with the model airy, not {chosen.name}")
    masses = as_topography(dem, density, land, rock_equivalent, constants)
    options: dict[str, Any] = {"powers": powers, "quadrature": quadrature, "threads": threads}
    if root_filter is None:
        return coefficients(chosen.layers(masses), degree, constants=constants, **options)
    weights = vening_meinesz_filter(degree, band=root_filter[0], order=root_filter[1])
    roots = coefficients(chosen.compensation(masses), degree, constants=constants, **options)
    ground = coefficients(masses.layers, degree, constants=constants, **options)
    return ground + roots.filtered(weights)


def degree_variances(
    models: Mapping[str, Any], *, gm: float = EARTH_GM, radius: float = DEFAULT_CONSTANTS.radius
) -> "pd.DataFrame":
    """Σₘ (C̄ₙₘ² + S̄ₙₘ²) of several models, one row a degree (Makhloof 2007, eq. 5.14).

    All are first rescaled to one GM in m³/s² and one radius in metres, so that they compare.
    """
    import pandas as pd

    columns = {
        name: pd.Series(as_potential(model).degree_variances(radius) * np.square(radius / gm))
        for name, model in models.items()
    }
    frame = pd.DataFrame(columns).rename_axis("degree")
    frame.attrs = {"gm": gm, "radius": radius, "units": dict.fromkeys(columns, "1")}
    return frame
