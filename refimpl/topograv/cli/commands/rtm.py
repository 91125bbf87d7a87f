"""``topograv rtm``."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from topograv.cli import options
from topograv.cli.files import Dem, Density, GridFile, Land, OptionalPoints, Output, file_options
from topograv.cli.harmonics import CoefficientFile, MaxDegree
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from topograv.core.constants import Constants
    from topograv.core.raster import Raster, RasterLike


def _flag(metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=text)


Reference = Annotated[GridFile | None, "The mean surface, on any grid."]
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
Interpolation = Annotated[
    str, _flag("linear|cubic|nearest", "How the mean surface gets onto the DEM's cells.")
]
Radius = Annotated[float, _flag("KM", "Count only the masses this near each point.")]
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
Ellipsoid = Annotated[str | None, _flag("GRS80|WGS84", "The normal field. The default is GRS80.")]
ZeroDegree = Annotated[float | None, _flag("M", "The constant term of the height anomaly.")]


@file_options
def command(
    dem: Dem,
    radius: Radius,
    out: Output,
    reference: Reference = None,
    smoothing: Smoothing = None,
    reference_coefficients: ReferenceCoefficients = None,
    reference_degree: ReferenceDegree = None,
    interpolation: Interpolation = "linear",
    points: OptionalPoints = None,
    region: options.RegionBounds = None,
    spacing: options.Spacing = None,
    height: options.Height = None,
    registration: options.Registration = None,
    fields: Fields = "gravity,height_anomaly",
    below_mean: BelowMean = "harmonic",
    form: Form = "layer",
    stations: options.StationMode = "cell",
    ground_tolerance: options.GroundTolerance = None,
    global_model: GlobalModel = None,
    max_degree: MaxDegree = None,
    gravity_form: GravityForm = None,
    ellipsoid: Ellipsoid = None,
    zero_degree: ZeroDegree = None,
    method: options.MethodName = "auto",
    accuracy: options.Accuracy = "standard",
    density: Density = None,
    land: Land = None,
    constant: options.ConstantValues = None,
    threads: options.Threads = None,
    progress: options.Progress = None,
) -> None:
    """Compute the field of the residual terrain, or refine a global model with it."""
    import math

    from topograv.effects.places import region_table
    from topograv.effects.region import Region
    from topograv.masses import topography
    from topograv.reductions import rtm

    of_model: dict[str, Any] = {
        "max_degree": max_degree,
        "gravity_form": gravity_form,
        "ellipsoid": ellipsoid,
        "zero_degree": zero_degree,
    }
    of_model = {name: value for name, value in of_model.items() if value is not None}
    if of_model and global_model is None:
        raise InputError(f"--{next(iter(of_model)).replace('_', '-')} goes with --global-model")
    if (reference_coefficients is None) == (reference is None and smoothing is None):
        raise InputError(
            "give one mean surface: --reference FILE, --smoothing FILTER, "
            "or --reference-coefficients FILE"
        )
    more_inputs = [reference_coefficients] if reference_coefficients else []
    out.check(*more_inputs)
    constants = options.constants_from(constant)
    where = options.points_from(points, region, spacing, height, registration)
    table = options.provisional_table(where)

    # A filter needs the whole DEM. Otherwise only the cells within the radius are read.
    reach = math.degrees(radius * 1000 / constants.radius)
    whole = (smoothing and reference is None) or not 0 < reach < 90
    heights = dem.load(around=table.points, reach=None if whole else reach)
    surface = _mean_surface(
        heights, reference, smoothing, reference_coefficients, reference_degree, constants
    )
    rock, mask = density.load() if density else None, land.load() if land else None
    if isinstance(where, Region) and where.level is None:
        table = region_table(where, topography(heights, land=mask, constants=constants).ground)
    chosen: dict[str, Any] = {
        "radius": radius,
        "fields": fields,
        "below_mean": below_mean,
        "form": form,
        "stations": stations,
        "ground_tolerance": ground_tolerance,
        "interpolation": interpolation,
        "method": method,
        "accuracy": accuracy,
        "density": rock,
        "land": mask,
        "constants": constants,
        "threads": threads,
        "progress": options.shows_progress(progress),
    }
    if global_model is None:
        result = rtm.rtm(heights, surface, table, **chosen)
    else:
        model = global_model.load(max_degree)
        result = rtm.refine(model, heights, surface, table, **chosen, **of_model)
    out.write(result, *more_inputs)
    if points is not None:
        print(_misfits(result.attrs, len(table.points)), file=sys.stderr)


def _mean_surface(
    dem: "Raster",
    reference: GridFile | None,
    smoothing: str | None,
    coefficients: Path | None,
    degree: int | None,
    constants: "Constants",
) -> "RasterLike":
    from topograv.io import read_coefficients
    from topograv.reductions.rtm.surfaces import filtered_surface, harmonic_surface

    if coefficients is not None:
        return harmonic_surface(read_coefficients(coefficients, max_degree=degree), degree, dem)
    if degree is not None and (reference is None or smoothing):
        raise InputError("--reference-degree goes with coefficients or a global --reference alone")
    source = dem if reference is None else reference.load()
    if degree is not None:
        return harmonic_surface(source, degree, dem)
    return filtered_surface(source, smoothing, constants=constants) if smoothing else source


def _misfits(settings: dict[str, Any], count: int) -> str:
    on_ground = settings["ground_stations"]
    line = f"topograv: {on_ground} of {count} stations are on the ground"
    if not on_ground:
        return line
    return (
        f"{line}; above the DEM by {settings['misfit_mean']:.1f} m on average, "
        f"{settings['misfit_rms']:.1f} m RMS, {settings['misfit_largest']:.1f} m at worst"
    )
