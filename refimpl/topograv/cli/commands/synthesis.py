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
        help="With --geometry ellipsoidal, the figure. By itself: take a global model at geodetic "
        "latitudes, with this normal field. The fields are "
        "then height_anomaly, gravity, gravity_anomaly, gravity_disturbance, xi, eta and "
        "vertical_gradient.",
    ),
]
Geometry = Annotated[
    str | None,
    typer.Option(
        metavar="spherical|ellipsoidal",
        help="Whether the points and the fields' axes are geocentric (the default) or geodetic.",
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
    geometry: Geometry = None,
    ellipsoid: Ellipsoid = None,
    heights: Heights = None,
    zero_degree: options.ZeroDegree = None,
    w0: options.GeoidPotential = None,
    tide_system: options.TideSystem = None,
    constant: options.ConstantValues = None,
    threads: options.Threads = None,
) -> None:
    """Sum a harmonic series, by default at geocentric latitudes and heights above the sphere.

    The default fields are v and gravity, or with --ellipsoid alone height_anomaly and gravity.
    """
    from topograv.effects.places import region_table
    from topograv.effects.quantities import as_quantities
    from topograv.effects.region import Region
    from topograv.effects.synthesis import synthesize
    from topograv.masses.nested import as_nest

    datum = options.given(heights=heights, zero_degree=zero_degree, w0=w0, tide_system=tide_system)
    if plain := ellipsoid is None or geometry is not None:
        options.refuse_strays(datum, "--ellipsoid alone")
        as_quantities(fields := fields or "v,gravity")
    elif min_degree or constant:
        raise InputError("--ellipsoid takes a whole model, and no --min-degree or --constant")
    constants, points = options.constants_from(constant), where.load()
    on_surface = isinstance(points, Region) and points.level is None
    if on_surface and dem is None:
        raise InputError("--region needs --height geoid, --height METRES, or --dem for the surface")
    if dem is not None and not on_surface:
        raise InputError("--dem only gives the heights of a --region's surface")
    dems = load_nest(dem) if dem else None
    if plain:
        series = coefficients.load(max_degree)
        result = synthesize(
            series,
            points,
            fields,
            min_degree=min_degree,
            dem=dems,
            constants=constants,
            threads=threads,
            geometry=geometry,
            ellipsoid=ellipsoid,
        )
        out.write(result)
        return
    if isinstance(points, Region) and dems:
        points = region_table(points, as_nest(dems).ground)
    from topograv.reductions.rtm import model_field

    result = model_field(
        options.global_model(coefficients, max_degree),
        points,
        fields or "height_anomaly,gravity",
        max_degree=max_degree,
        ellipsoid=str(ellipsoid),
        threads=threads,
        **datum,
    )
    out.write(result)
    options.tell(f"datum: {result.attrs['datum']}")
