"""``topograv far-zone``."""

from typing import Annotated

import typer

from topograv.cli import options
from topograv.cli.files import Dem, Density, GridFile, Land, OptionalPoints, Output, file_options

FarDem = Annotated[GridFile, "The global heights, such as etopo5, for outside the cap."]
Cap = Annotated[float, typer.Option(metavar="DEG", help="Where the far zone begins.")]
Degree = Annotated[
    int | None,
    typer.Option(metavar="N", help="The far zone's degree. The default is 1080/cap, 360 to 2160."),
]
Parts = Annotated[bool, typer.Option("--parts", help="Also write NAME_near and NAME_far.")]


@file_options
def command(
    dem: Dem,
    far_dem: FarDem,
    cap: Cap,
    out: Output,
    points: OptionalPoints = None,
    region: options.RegionBounds = None,
    spacing: options.Spacing = None,
    height: options.Height = None,
    registration: options.Registration = None,
    model: options.ModelName = "topography",
    fields: options.Fields = "v,gravity",
    degree: Degree = None,
    parts: Parts = False,
    method: options.MethodName = "auto",
    accuracy: options.Accuracy = "standard",
    depth: options.Depth = None,
    density: Density = None,
    land: Land = None,
    rock_equivalent: options.RockEquivalent = False,
    constant: options.ConstantValues = None,
    threads: options.Threads = None,
    progress: options.Progress = None,
) -> None:
    """Add a global far zone by harmonics to a fine DEM's field inside a cap."""
    from topograv.effects.quantities import as_quantities
    from topograv.effects.zoned import zoned_effect
    from topograv.masses import as_model
    from topograv.spectral.far_zone import checked_cap

    as_quantities(fields)
    constants, chosen = options.constants_from(constant), as_model(model, depth)
    where = options.points_from(points, region, spacing, height, registration)
    table = options.provisional_table(where)
    reach = checked_cap(cap) + chosen.spread(constants)
    result = zoned_effect(
        dem.load(around=table.points, reach=reach if reach < 180 else None),
        far_dem.load(),
        where,
        cap=cap,
        model=chosen,
        fields=fields,
        degree=degree,
        parts=parts,
        method=method,
        accuracy=accuracy,
        density=density.load() if density else None,
        land=land.load() if land else None,
        rock_equivalent=rock_equivalent,
        constants=constants,
        threads=threads,
        progress=options.shows_progress(progress),
    )
    out.write(result)
