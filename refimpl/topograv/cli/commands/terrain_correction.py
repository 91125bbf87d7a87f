"""``topograv terrain-correction``."""

from typing import Annotated

import typer

from topograv.cli import options
from topograv.cli.files import Density, GridFile, Land, OptionalPoints, Output, file_options

Dems = Annotated[list[GridFile], "Heights: a grid file or a dataset. Repeat it to nest DEMs."]
Cap = Annotated[
    float, typer.Option(metavar="DEG", help="The radius; Hayford's 166.735 km is 1.4995.")
]
Geometry = Annotated[
    str, typer.Option(metavar="spherical|planar", help="A cap and tesseroids, or a flat Earth.")
]
Level = Annotated[
    str, typer.Option(metavar="station|ground", help="Where the Bouguer body has its top.")
]


@file_options
def command(
    dem: Dems,
    out: Output,
    cap: Cap,
    points: OptionalPoints = None,
    region: options.RegionBounds = None,
    spacing: options.Spacing = None,
    height: options.Height = None,
    registration: options.Registration = None,
    geometry: Geometry = "spherical",
    level: Level = "station",
    method: options.MethodName = "auto",
    accuracy: options.Accuracy = "standard",
    stations: options.StationMode = "cell",
    ground_tolerance: options.GroundTolerance = None,
    density: Density = None,
    land: Land = None,
    constant: options.ConstantValues = None,
    threads: options.Threads = None,
    progress: options.Progress = None,
) -> None:
    """Compute the Bouguer reduction and its terrain correction."""
    from topograv.reductions import terrain_correction

    where = options.points_from(points, region, spacing, height, registration)
    at = options.provisional_table(where).points
    result = terrain_correction(
        [file.load(around=at, reach=cap if 0 < cap < 180 else None) for file in dem],
        where,
        cap=cap,
        geometry=geometry,
        level=level,
        stations=stations,
        ground_tolerance=ground_tolerance,
        method=method,
        accuracy=accuracy,
        density=density and density.load(),
        land=land and land.load(),
        constants=options.constants_from(constant),
        threads=threads,
        progress=options.shows_progress(progress),
    )
    out.write(result)
