"""``topograv synthesis``."""

from typing import Annotated

from topograv.cli import options
from topograv.cli.files import GridFile, OptionalPoints, Output, file_options
from topograv.cli.harmonics import Coefficients, MaxDegree, MinDegree
from topograv.core.errors import InputError

Terrain = Annotated[GridFile | None, "The heights of a --region's surface."]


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
    fields: options.Fields = "v,gravity",
    min_degree: MinDegree = 0,
    max_degree: MaxDegree = None,
    constant: options.ConstantValues = None,
    threads: options.Threads = None,
) -> None:
    """Sum a harmonic series, at geocentric latitudes and heights above the sphere."""
    from topograv.effects.quantities import as_quantities
    from topograv.effects.region import Region
    from topograv.effects.synthesis import synthesize

    as_quantities(fields)
    constants = options.constants_from(constant)
    where = options.points_from(points, region, spacing, height, registration)
    on_surface = isinstance(where, Region) and where.level is None
    if on_surface and dem is None:
        raise InputError("--region needs --height geoid, --height METRES, or --dem for the surface")
    if dem is not None and not on_surface:
        raise InputError("--dem only gives the heights of a --region's surface")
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
