"""From a DEM to a model's potential coefficients, and from coefficients to degree variances."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.earth import Earth, Gradient
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.errors import InputError
from topograv.masses import Airy, Model, as_model
from topograv.masses.columns import CellValues
from topograv.masses.nested import Dems, as_nest
from topograv.spectral.expansion import coefficients, vening_meinesz_filter
from topograv.spectral.potential import EARTH_GM, Potential, as_potential

if TYPE_CHECKING:
    import pandas as pd


def model_coefficients(
    dem: Dems,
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
    geometry: str = "spherical",
    ellipsoid: str | Ellipsoid | None = None,
    ground: str = "blocks",
    density_gradient: Gradient = (),
) -> Potential:
    """The exterior series of the topography together with its compensation, δV.

    Args:
        dem: Heights in metres, or a ``Topography``. A list of them is nested.
        degree: The highest degree, from 0.
        model, depth, density, land, rock_equivalent, constants: As for :func:`topograv.effect`.
        root_filter: The band and order of :func:`vening_meinesz_filter`, such as (150, 3). With
            the model ``airy`` it gives the spectral form of Vening Meinesz's model.
        powers, quadrature, threads: As for :func:`coefficients`.
        geometry: ``ellipsoidal`` puts the masses where they truly lie, so that the series can be
            set against a global model or a real orbit.
        ellipsoid, ground, density_gradient: As for :func:`topograv.effect`.

    Returns:
        The series, whose ``figure`` says what the masses lie on.

    Raises:
        InputError: If an argument cannot be used, or does not go with another.

    Examples:
        >>> from topograv import Grid, Raster
        >>> dem = Raster(Grid.regular(80, 90, 25, 35, (2, 2)), 4000.0)
        >>> series = model_coefficients(dem, 8, model="airy", geometry="ellipsoidal")
        >>> series.degree, series.figure
        (8, 'GRS80')
    """
    chosen, earth = as_model(model, depth), Earth(geometry, ellipsoid, ground, density_gradient)
    if root_filter is not None and not isinstance(chosen, Airy):
        raise InputError(f"the root filter goes with the model airy, not {chosen.name}")
    masses = as_nest(dem, density, land, rock_equivalent, constants, earth)
    options: dict[str, Any] = {"powers": powers, "quadrature": quadrature, "threads": threads}
    options["constants"] = constants
    if root_filter is None:
        return coefficients(masses.layers(chosen), degree, **options)
    weights = vening_meinesz_filter(degree, band=root_filter[0], order=root_filter[1])
    roots = [layer for part in masses.parts for layer in chosen.compensation(part)]
    smoothed = coefficients(roots, degree, **options).filtered(weights)
    return coefficients(masses.layers(Model()), degree, **options) + smoothed


def degree_variances(
    models: Mapping[str, Any], *, gm: float = EARTH_GM, radius: float = DEFAULT_CONSTANTS.radius
) -> "pd.DataFrame":
    """Σₘ (C̄ₙₘ² + S̄ₙₘ²) of several models, one row a degree (Makhloof 2007, eq. 5.14).

    Args:
        models: By name, each a :class:`Potential` or a pyshtools ``SHGravCoeffs``.
        gm: The GM in m³/s², above 0, that all are rescaled to so that they compare.
        radius: Likewise the radius, in metres.

    Returns:
        One dimensionless column a model; NaN above a model's highest degree.

    Raises:
        InputError: If a model is neither of the two kinds.
    """
    import pandas as pd

    columns = {
        name: pd.Series(as_potential(model).degree_variances(radius) * np.square(radius / gm))
        for name, model in models.items()
    }
    frame = pd.DataFrame(columns).rename_axis("degree")
    frame.attrs = {"gm": gm, "radius": radius, "units": dict.fromkeys(columns, "1")}
    return frame
