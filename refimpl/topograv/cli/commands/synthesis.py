"""``topograv synthesis``."""

from typing import Annotated, Any

import typer

from topograv.cli import options
from topograv.cli.files import GridFile, OptionalPoints, Output, file_options
from topograv.cli.harmonics import Coefficients, MaxDegree, MinDegree
from topograv.core.errors import InputError

Terrain = Annotated[GridFile | None, "The heights of a --region's surface."]
Ellipsoid = Annotated[
    str | None,
    typer.Option(
        metavar="GRS80|WGS84",
        help="Take a global model at geodetic latitudes, with this normal field. The fields are "
        "then height_anomaly, gravity, gravity_anomaly, gravity_disturbance, xi, eta and "
        "vertical_gradient.",
    ),
]
Heights = Annotated[
    str | None,
    typer.Option(metavar="normal|ellipsoidal", help="With --ellipsoid: the kind of the heights."),
]
ZeroDegree = Annotated[
    float | None,
    typer.Option(metavar="M", help="With --ellipsoid: the constant term of the height anomaly."),
]


@file_options
def command(
    coefficients: Coefficients,
    out: Output,
    points: OptionalPoints = None,
    region: options.RegionBounds = None,
    spacing: options.Spacing = None,
    height: options.Height = None,
    registration: options.Registration = None,
    dem: Terrain = None,
    fields: options.Fields = "",
    min_degree: MinDegree = 0,
    max_degree: MaxDegree = None,
    ellipsoid: Ellipsoid = None,
    heights: Heights = None,
    zero_degree: ZeroDegree = None,
    constant: options.ConstantValues = None,
    threads: options.Threads = None,
) -> None:
    """Sum a harmonic series, at geocentric latitudes and heights above the sphere.

    The default fields are v and gravity, or with --ellipsoid height_anomaly and gravity.
    """
    from topograv.effects.quantities import as_quantities
    from topograv.effects.region import Region
    from topograv.effects.synthesis import synthesize

    if ellipsoid is None:
        if heights is not None or zero_degree is not None:
            raise InputError("--heights and --zero-degree go with --ellipsoid")
        fields = fields or "v,gravity"
        as_quantities(fields)
    elif min_degree or constant or dem:
        raise InputError(
            "--ellipsoid takes a whole model, and no --min-degree, --constant or --dem"
        )
    constants = options.constants_from(constant)
    where = options.points_from(points, region, spacing, height, registration)
    on_surface = isinstance(where, Region) and where.level is None
    if on_surface and dem is None:
        raise InputError("--region needs --height geoid, --height METRES, or --dem for the surface")
    if dem is not None and not on_surface:
        raise InputError("--dem only gives the heights of a --region's surface")
    if ellipsoid is not None:
        from topograv.reductions.rtm import model_field

        named = coefficients.name.lower() in ("egm96", "egm2008")
        given: dict[str, Any] = {"max_degree": max_degree, "zero_degree": zero_degree}
        given |= {"heights": heights or "normal", "ellipsoid": ellipsoid, "threads": threads}
        model = coefficients.name if named else coefficients.path
        out.write(model_field(model, where, fields or "height_anomaly,gravity", **given))
        return
    result = synthesize(
        coefficients.load(max_degree),
        where,
        fields,
        min_degree=min_degree,
        dem=dem.load() if dem else None,
        constants=constants,
        threads=threads,
    )
    out.write(result)
