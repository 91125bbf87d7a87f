"""The terms of a geoid computation: their names in the result, and what each is."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from topograv.core.arrays import FloatArray
from topograv.core.grid import Grid
from topograv.geoid.lattice import labelled

if TYPE_CHECKING:
    import xarray as xr

REDUCTIONS = {
    "direct_topographic_effect": "direct topographic effect",
    "secondary_topographic_effect": "secondary indirect topographic effect",
    "direct_atmospheric_effect": "direct effect of the shell of air",
    "secondary_atmospheric_effect": "secondary indirect effect of the shell of air",
    "quasigeoid_term": "from orthometric to normal heights in the free-air anomaly",
    "ellipsoidal_correction": "from the ellipsoidal to the spherical boundary condition",
}
"""Added to the observed gravity, these give Helmert's."""

GRAVITY = {
    "observed_gravity": "gravity anomaly or disturbance where it was observed",
    **REDUCTIONS,
    "helmert_gravity": "observed gravity with all reductions",
    "reference_gravity": "the global model's gravity",
    "reference_topographic_effect": "topographic effects up to the global model's degree",
    "residual_gravity": "Helmert's gravity minus the two reference terms",
    "continuation_term": "from the residual gravity to what is integrated",
    "continuation_misfit": "what the continuation leaves unexplained",
}

GEOID = {
    "reference_geoid": "the global model's geoid above degree 0",
    "zero_degree_term": "effect of GM and W0",
    "tide_term": "from the zero tide to the result's tide system",
    "reference_indirect_effect": "from the global model to Helmert's space",
    "residual_cogeoid": "integral of the residual gravity",
    "primary_topographic_effect": "primary indirect topographic effect",
    "primary_atmospheric_effect": "primary indirect effect of the shell of air",
}
"""These add up to the geoid height."""

HEIGHT_ANOMALY = {
    "reference_height_anomaly": "the global model's height anomaly above degree 0",
    "zero_degree_term": GEOID["zero_degree_term"],
    "tide_term": GEOID["tide_term"],
    "surface_reference_indirect_effect": "from the global model to Helmert's space, on the ground",
    "residual_height_anomaly": "integral of the residual gravity, on the ground",
    "surface_topographic_effect": "indirect topographic effect on the ground",
    "surface_atmospheric_effect": "indirect effect of the shell of air on the ground",
}
"""These add up to the height anomaly."""

HEIGHTS = {
    "geoid": "geoid height above the ellipsoid",
    "height_anomaly": "height anomaly on the ground",
    "separation": "geoid height minus height anomaly",
    "ground_height": "height of the ground",
    **GEOID,
    **HEIGHT_ANOMALY,
}

OPTIONAL = (
    *REDUCTIONS,
    "zero_degree_term",
    "tide_term",
    "primary_topographic_effect",
    "primary_atmospheric_effect",
    "surface_topographic_effect",
    "surface_atmospheric_effect",
)
"""The terms that a recipe may omit."""


def as_dataset(
    target: Grid,
    heights: Mapping[str, FloatArray],
    grid: Grid,
    gravity: Mapping[str, FloatArray],
    gravity_height: FloatArray,
    like: object,
) -> "xr.Dataset":
    """Heights on ``lat`` and ``lon``; gravity on the wider ``gravity_lat`` and ``gravity_lon``."""
    import xarray as xr

    variables = {
        name: labelled(target, heights[name], name, "m", like).assign_attrs(long_name=meaning)
        for name, meaning in HEIGHTS.items()
    }
    wide = {name: (gravity[name], "mGal", meaning) for name, meaning in GRAVITY.items()}
    wide["gravity_height"] = gravity_height, "m", "height of the gravity data above the geoid"
    for name, (values, units, meaning) in wide.items():
        array = labelled(grid, values, name, units, like).assign_attrs(long_name=meaning)
        variables[name] = array.rename(lat="gravity_lat", lon="gravity_lon")
    return xr.Dataset(variables)
