"""``topograv reduce``."""

from typing import Annotated

import typer

from topograv.cli import options
from topograv.cli.files import Dem, Density, GridFile, Land, OptionalPoints, Output, file_options
from topograv.core.errors import InputError

FarDem = Annotated[GridFile | None, "Heights beyond the cap, such as etopo5. [default: --dem]"]
Effects = Annotated[
    str | None, typer.Option(metavar="NAMES", help="Some of dte, pite and site. [default: all]")
]
NearZone = Annotated[
    float | None, typer.Option(metavar="DEG", help="The radius that parts near zone from far.")
]
FarDegree = Annotated[
    int | None, typer.Option(metavar="N", help="Take the far zone from harmonics to this degree.")
]
Parts = Annotated[bool, typer.Option(help="Also write the shell, near-zone and far-zone parts.")]
Formula = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="A classical approximation of helmert2, such as grushinsky, wichiencharoen, "
        "moritz, martinec-41 or heck-51. The default is the rigorous computation.",
    ),
]


@file_options
def command(
    dem: Dem,
    out: Output,
    points: OptionalPoints = None,
    region: options.RegionBounds = None,
    spacing: options.Spacing = None,
    height: options.Height = None,
    registration: options.Registration = None,
    model: options.ModelName = "helmert2",
    fields: Effects = None,
    cap: NearZone = None,
    far_dem: FarDem = None,
    far_degree: FarDegree = None,
    parts: Parts = True,
    formula: Formula = None,
    method: options.MethodName = "auto",
    accuracy: options.Accuracy = "standard",
    stations: options.StationMode = "keep",
    ground_tolerance: options.GroundTolerance = None,
    depth: options.Depth = None,
    density: Density = None,
    land: Land = None,
    rock_equivalent: options.RockEquivalent = False,
    constant: options.ConstantValues = None,
    threads: options.Threads = None,
    progress: options.Progress = None,
) -> None:
    """Compute the direct and indirect effects, in their shell, near and far parts."""
    from topograv import reductions
    from topograv.reductions.zones import EFFECTS

    where = options.points_from(points, region, spacing, height, registration)
    shared = {
        "cap": cap,
        "density": density and density.load(),
        "constants": options.constants_from(constant),
        "threads": threads,
        "progress": options.shows_progress(progress),
    }
    if formula is not None:
        rigorous_only = {
            "--model": model != "helmert2",
            "--method": method != "auto",
            "--accuracy": accuracy != "standard",
            "--far-dem": far_dem is not None,
            "--far-degree": far_degree is not None,
            "--stations": stations != "keep",
            "--ground-tolerance": ground_tolerance is not None,
            "--depth": depth is not None,
            "--land": land is not None,
            "--rock-equivalent": rock_equivalent,
        }
        if stray := [flag for flag, given in rigorous_only.items() if given]:
            raise InputError(f"{stray[0]} does not go with --formula, which fixes the computation")
        out.write(
            reductions.approximate(dem.load(), where, formula=formula, fields=fields, **shared)
        )
        return
    result = reductions.reduce(
        dem.load(),
        where,
        model=model,
        fields=EFFECTS if fields is None else fields,
        far_dem=far_dem and far_dem.load(),
        far_degree=far_degree,
        parts=parts,
        method=method,
        accuracy=accuracy,
        stations=stations,
        ground_tolerance=ground_tolerance,
        depth=depth,
        land=land and land.load(),
        rock_equivalent=rock_equivalent,
        **shared,
    )
    out.write(result)
