"""``topograv stokes``: the integral of Stokes or Hotine over a grid of gravity."""

import re
from typing import TYPE_CHECKING, Annotated, Any

import typer

from topograv.cli import options
from topograv.cli.files import GridFile, Output
from topograv.cli.groups import Reach, flag_groups
from topograv.cli.harmonics import CoefficientFile, MaxDegree
from topograv.core.errors import InputError, warn

if TYPE_CHECKING:
    import xarray as xr

    from topograv.core.constants import Constants
    from topograv.core.raster import Raster

_SMALLEST_SIGNAL = 0.02  # no gravity in mGal stays under this, and all gravity in m/s² does


class GravityFile(GridFile):
    """A grid of gravity anomalies or disturbances in mGal."""

    def load(self) -> "Raster":  # type: ignore[override]
        """Read the grid, and refuse one that is plainly something else."""
        import numpy as np

        from topograv.core.points import Points
        from topograv.geoid.gravity_data.anomalies import require_anomalies
        from topograv.geoid.lattice import nodes_of

        raster = super().load(quantity="other")
        unit = getattr(raster, "units", "") or "mGal"
        largest = np.abs(np.nan_to_num(raster.values)).max()
        if not re.fullmatch(r"m(illi)?gals?", unit.lower()) or 0 < largest < _SMALLEST_SIGNAL:
            raise InputError(
                f"{self.name}: gravity must be in mGal, but the file's unit is {unit} and its "
                f"largest value {largest:g}; convert it"
            )
        require_anomalies(raster.values.ravel(), Points(*nodes_of(raster.grid), 0.0))
        return raster


Gravity = Annotated[GravityFile, "An evenly spaced grid of anomalies or disturbances, in mGal."]
Model = Annotated[
    CoefficientFile | None,
    "A global model, or a disturbing potential on the sphere, for what the cap leaves out.",
]
Quantity = Annotated[
    str,
    typer.Option(metavar="anomaly|disturbance", help="Stokes' kernel is taken, or Hotine's."),
]
Form = Annotated[
    str | None,
    typer.Option(
        metavar="FORM",
        help="spherical, spheroidal or molodenskii. "
        "The default is molodenskii with --model, and spherical without.",
    ),
]
KernelDegree = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        help="The last degree that the kernel leaves to the model. "
        "The default is 180°/cap, at most the model's.",
    ),
]
Region = Annotated[
    str | None,
    typer.Option(
        metavar="W/E/S/N",
        help="The nodes to compute. The default is all whose caps stay on the grid.",
    ),
]
Rule = Annotated[
    str,
    typer.Option(
        metavar="interpolating|midpoint",
        help="Integrate the kernel against an interpolant, or take it at the cells' centres.",
    ),
]


@flag_groups
def command(
    gravity: Gravity,
    reach: Reach,
    out: Output,
    quantity: Quantity = "anomaly",
    kernel: Form = None,
    kernel_degree: KernelDegree = None,
    model: Model = None,
    max_degree: MaxDegree = None,
    region: Region = None,
    rule: Rule = "interpolating",
    constant: options.ConstantValues = None,
) -> None:
    """Turn gravity on the geoid into geoid heights, by the integral of Stokes or Hotine."""
    from dataclasses import asdict

    from topograv.core.choices import require_choice
    from topograv.effects.region import parse_bounds
    from topograv.geoid.integrals.kernels import HIGHEST_DEGREE
    from topograv.geoid.workflow.recipe import Recipe, Survey

    require_choice(quantity, ("anomaly", "disturbance"), "quantity")
    form = kernel or ("molodenskii" if model else "spherical")
    if max_degree is not None and model is None:
        raise InputError("--max-degree goes with --model, which was not given")
    if kernel_degree is not None and form == "spherical":
        raise InputError("the spherical kernel has no degree; choose another with --kernel")
    constants, bounds = options.constants_from(constant), region and parse_bounds(region)
    cap = reach.required(constants)
    recipe = Recipe(cap=cap, kernel=form, kernel_degree=kernel_degree, rule=rule)
    series = None
    if model is not None:
        from topograv.io import load_model

        named = model.name.lower() in ("egm96", "egm2008")
        series = load_model(model.name if named else model.path, max_degree=max_degree)
    degree = HIGHEST_DEGREE if series is None else int(series.lmax)
    chosen = recipe.kernel_for(Survey(quantity=quantity), degree)
    how = {"kernel": chosen, "region": bounds or None, "rule": rule, "constants": constants}
    result = _geoid(gravity.load(), series, quantity, how).rename("geoid").to_dataset()
    result["geoid"].attrs = {"units": "m", "long_name": "geoid height"}
    settings = {
        "integral": "Stokes" if quantity == "anomaly" else "Hotine",
        "cap": cap,
        "kernel": form,
        "kernel_degree": None if form == "spherical" else chosen.degree,
        "rule": rule,
        "model": model and model.name,
        "model_degree": model and degree,
        "tide_system": getattr(series, "tide_system", None),
    } | asdict(constants)
    result.attrs = {name: value for name, value in settings.items() if value is not None}
    out.write(result)


def _geoid(gravity: "Raster", model: Any, quantity: str, how: dict[str, Any]) -> "xr.DataArray":
    """A whole Earth is removed and restored on the ellipsoid; any other series is T itself."""
    from topograv import geoid
    from topograv.core.raster import Raster
    from topograv.spectral.potential import EARTH_GM

    constants: Constants = how["constants"]
    if model is None:
        return geoid.cap_integral(gravity, **how)
    if model.coeffs[0, 0, 0] * model.gm < EARTH_GM / 2:
        if abs(model.r0 - constants.radius) > 1:
            warn(
                f"the disturbing potential has the radius {model.r0:.0f} m, and is continued to "
                f"the sphere of {constants.radius:.0f} m; --constant radius sets that sphere"
            )
        near = geoid.cap_integral(gravity, **how)
        return near + geoid.far_zone(model, how["kernel"], near, min_degree=0, constants=constants)
    nodes = Raster(gravity.grid, 0.0).to_xarray()
    known: Any = geoid.reference_field(geoid.disturbing_potential(model), nodes)
    near = geoid.cap_integral(Raster(gravity.grid, gravity.values - known[quantity].values), **how)
    return near + known["height_anomaly"].sel(lon=near.lon, lat=near.lat, method="nearest").values
