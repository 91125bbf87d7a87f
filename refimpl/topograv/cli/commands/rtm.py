"""``topograv rtm``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from topograv.cli import options
from topograv.cli.files import GridFile, Output, load_nest
from topograv.cli.groups import Masses, Reach, Where, Work, flag_groups
from topograv.cli.harmonics import CoefficientFile, MaxDegree
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from topograv.core.constants import Constants
    from topograv.core.raster import Raster


def _flag(metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=text)


Reference = Annotated[list[GridFile] | None, "The mean surface, on any grid. Repeat it to nest."]
Smoothing = Annotated[
    str | None,
    _flag(
        "FILTER",
        "Make the mean surface by smoothing the DEM, or --reference if that is given: "
        "box:km=9, gaussian:km=9 or lowpass:degree=2160.",
    ),
]
ReferenceCoefficients = Annotated[
    Path | None, _flag("FILE", "The mean surface as spherical harmonics of height: n m C S.")
]
ReferenceDegree = Annotated[
    int | None, _flag("N", "Cut those harmonics, or those of a global --reference, at this degree.")
]
ReferenceLatitudes = Annotated[
    str | None,
    _flag(
        "geocentric|geodetic",
        "What those coefficients are a function of. [default: geocentric, as published ones are]",
    ),
]
Interpolation = Annotated[
    str, _flag("linear|cubic|nearest", "How the mean surface gets onto the DEM's cells.")
]
Fields = Annotated[
    str,
    _flag(
        "NAMES",
        "With commas: gravity, height_anomaly, xi, eta and the ten fields v, v_n, ... With "
        "--global-model the first four, gravity_anomaly, gravity_disturbance, vertical_gradient.",
    ),
]
BelowMean = Annotated[
    str,
    _flag(
        "VALUE",
        "Below the mean surface: harmonic (to add to a global model), harmonic-shell, "
        "harmonic-slope, harmonic-gravity, or newton (the plain integral).",
    ),
]
Form = Annotated[
    str,
    _flag(
        "FORM",
        "layer, or Kadlec's four parts, reported: spherical, spherical-simplified or planar.",
    ),
]
GlobalModel = Annotated[CoefficientFile | None, "Add the residual terrain to this global model."]
GravityForm = Annotated[
    str | None, _flag("FORM", "The model's gravity: gradient (default), ellipsoidal or spherical.")
]


@flag_groups
def command(
    masses: Masses,
    out: Output,
    where: Where,
    reach: Reach,
    work: Work,
    reference: Reference = None,
    smoothing: Smoothing = None,
    reference_coefficients: ReferenceCoefficients = None,
    reference_degree: ReferenceDegree = None,
    reference_latitudes: ReferenceLatitudes = None,
    interpolation: Interpolation = "linear",
    fields: Fields = "gravity,height_anomaly",
    below_mean: BelowMean = "harmonic",
    form: Form = "layer",
    stations: options.StationMode = "cell",
    ground_tolerance: options.GroundTolerance = None,
    global_model: GlobalModel = None,
    max_degree: MaxDegree = None,
    gravity_form: GravityForm = None,
    zero_degree: options.ZeroDegree = None,
    w0: options.GeoidPotential = None,
    tide_system: options.TideSystem = None,
) -> None:
    """Compute the residual terrain's field out to --radius or --cap, or refine a global model."""
    from topograv.reductions import rtm
    from topograv.reductions.rtm.filters import filter_margin

    of_model = options.given(max_degree=max_degree, gravity_form=gravity_form)
    of_model |= options.given(zero_degree=zero_degree, w0=w0, tide_system=tide_system)
    if global_model is None:
        options.refuse_strays(of_model, "--global-model")
        if masses.ellipsoid is not None and masses.geometry != "ellipsoidal":
            raise InputError("--ellipsoid goes with --global-model or --geometry ellipsoidal")
    if (reference_coefficients is None) == (reference is None and smoothing is None):
        raise InputError(
            "give one mean surface: --reference FILE, --smoothing FILTER, "
            "or --reference-coefficients FILE"
        )
    if reference_latitudes is not None and reference_coefficients is None:
        raise InputError("--reference-latitudes goes with --reference-coefficients")
    more_inputs = [reference_coefficients] if reference_coefficients else []
    out.check(*more_inputs)
    constants = masses.constants
    cap, points = reach.required(constants), where.load()

    # Only the cells within the radius are read, but a filter needs more.
    needed: float | None = cap
    if smoothing and reference is None:
        needed = None if len(masses.dem) == 1 else cap + filter_margin(smoothing, constants)
    dems, described = masses.load(points, needed)
    points = options.as_table(points, dems, described)
    if reference_coefficients is not None:
        from topograv.io import read_coefficients
        from topograv.reductions.rtm.harmonics import harmonic_rasters

        series = read_coefficients(reference_coefficients, max_degree=reference_degree)
        latitudes = reference_latitudes or "geocentric"
        surface = harmonic_rasters(series, reference_degree, dems, latitudes)
    else:
        surface = _gridded_surface(dems, reference, smoothing, reference_degree, constants)
    chosen: dict[str, Any] = {
        "radius": reach.kilometres(constants),
        "fields": fields,
        "below_mean": below_mean,
        "form": form,
        "stations": stations,
        "ground_tolerance": ground_tolerance,
        "interpolation": interpolation,
    }
    chosen |= described | work.keywords()
    if global_model is None:
        result = rtm.rtm(dems, surface, points, **chosen)
    else:
        model = options.global_model(global_model, max_degree)
        result = rtm.refine(model, dems, surface, points, **chosen | of_model)
    out.write(result, *more_inputs)
    if where.points is not None:
        options.tell(_misfits(result.attrs, len(points)))
    if global_model is not None:
        options.tell(f"datum: {result.attrs['datum']}")


def _gridded_surface(
    dems: "list[Raster]",
    reference: list[GridFile] | None,
    smoothing: str | None,
    degree: int | None,
    constants: "Constants",
) -> "list[Raster]":
    from topograv.reductions.rtm.filters import smoothed
    from topograv.reductions.rtm.harmonics import harmonic_rasters

    if degree is not None and (reference is None or smoothing):
        raise InputError("--reference-degree goes with coefficients or a global --reference alone")
    source = dems if reference is None else load_nest(reference)
    if degree is not None:
        return harmonic_rasters(source, degree, dems, "geodetic")
    return [smoothed(source, smoothing, constants)] if smoothing else source


def _misfits(settings: dict[str, Any], count: int) -> str:
    on_ground = settings["ground_stations"]
    line = f"{on_ground} of {count} stations are on the ground"
    if not on_ground:
        return line
    return (
        f"{line}; above the DEM by {settings['misfit_mean']:.1f} m on average, "
        f"{settings['misfit_rms']:.1f} m RMS, {settings['misfit_largest']:.1f} m at worst"
    )
