"""``topograv synthesis``."""

from typing import Annotated

import typer

from topograv.cli import options
from topograv.cli.files import GridFile, Output, load_nest
from topograv.cli.groups import Where, flag_groups
from topograv.cli.harmonics import Coefficients, MaxDegree, MinDegree
from topograv.core.errors import InputError

Terrain = Annotated[
    list[GridFile] | None, "The heights of a --region's surface. Repeat it to nest."
]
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


@flag_groups
def command(
    coefficients: Coefficients,
    out: Output,
    where: Where,
    dem: Terrain = None,
    fields: options.Fields = "",
    min_degree: MinDegree = 0,
    max_degree: MaxDegree = None,
    ellipsoid: Ellipsoid = None,
    heights: Heights = None,
    zero_degree: options.ZeroDegree = None,
    w0: options.GeoidPotential = None,
    tide_system: options.TideSystem = None,
    constant: options.ConstantValues = None,
    threads: options.Threads = None,
) -> None:
    """Sum a harmonic series, at geocentric latitudes and heights above the sphere.

    The default fields are v and gravity, or with --ellipsoid height_anomaly and gravity.
    """
    from topograv.effects.places import region_table
    from topograv.effects.quantities import as_quantities
    from topograv.effects.region import Region
    from topograv.effects.synthesis import synthesize
    from topograv.masses import nest, topography

    datum = options.given(heights=heights, zero_degree=zero_degree, w0=w0, tide_system=tide_system)
    if ellipsoid is None:
        options.refuse_strays(datum, "--ellipsoid")
        as_quantities(fields := fields or "v,gravity")
    elif min_degree or constant:
        raise InputError("--ellipsoid takes a whole model, and no --min-degree or --constant")
    constants, points = options.constants_from(constant), where.load()
    if isinstance(points, Region) and points.level is None:
        if dem is None:
            raise InputError(
                "--region needs --height geoid, --height METRES, or --dem for the surface"
            )
        ground = nest([topography(level, constants=constants) for level in load_nest(dem)]).ground
        points = region_table(points, ground)
    elif dem is not None:
        raise InputError("--dem only gives the heights of a --region's surface")
    if ellipsoid is None:
        series = coefficients.load(max_degree)
        out.write(
            synthesize(
                series, points, fields, min_degree=min_degree, constants=constants, threads=threads
            )
        )
        return
    from topograv.reductions.rtm import model_field

    named = coefficients.name.lower() in ("egm96", "egm2008")
    result = model_field(
        coefficients.name if named else coefficients.path,
        points,
        fields or "height_anomaly,gravity",
        max_degree=max_degree,
        ellipsoid=ellipsoid,
        threads=threads,
        **datum,
    )
    out.write(result)
    options.tell(f"datum: {result.attrs['datum']}")
