"""``topograv effect``."""

from pathlib import Path
from typing import Annotated

import typer

from topograv.cli import options
from topograv.cli.files import Density, GridFile, Land, OptionalPoints, Output, file_options

Dems = Annotated[
    list[GridFile],
    "Heights: a grid file, or etopo5, rockies, himalaya, sangre-de-cristo. "
    "Repeat it to nest fine DEMs in coarse ones.",
]
CheckpointFolder = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Keep finished tiles here, and resume from them."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Compute the tiles on this dask.distributed cluster."),
]
TileSize = Annotated[int | None, typer.Option(metavar="N", help="The points in a tile.")]


@file_options
def command(
    dem: Dems,
    out: Output,
    points: OptionalPoints = None,
    region: options.RegionBounds = None,
    spacing: options.Spacing = None,
    height: options.Height = None,
    registration: options.Registration = None,
    model: options.ModelName = "topography",
    fields: options.Fields = "v,gravity",
    method: options.MethodName = "auto",
    accuracy: options.Accuracy = "standard",
    cap: options.Cap = None,
    depth: options.Depth = None,
    density: Density = None,
    land: Land = None,
    rock_equivalent: options.RockEquivalent = False,
    stations: options.StationMode = "keep",
    ground_tolerance: options.GroundTolerance = None,
    constant: options.ConstantValues = None,
    threads: options.Threads = None,
    progress: options.Progress = None,
    checkpoint: CheckpointFolder = None,
    scheduler: Scheduler = None,
    tile_size: TileSize = None,
) -> None:
    """Compute the field of the topography and its compensation."""
    from topograv.effects.api import effect
    from topograv.effects.places import region_table
    from topograv.effects.quantities import as_quantities
    from topograv.effects.region import Region
    from topograv.effects.tiles import Tiles
    from topograv.masses import as_model, nest
    from topograv.masses.columns import as_topography

    as_quantities(fields)
    constants, chosen = options.constants_from(constant), as_model(model, depth)
    where = options.points_from(points, region, spacing, height, registration)
    tiles = None
    if checkpoint or scheduler or tile_size is not None:
        tiles = Tiles(checkpoint=checkpoint, scheduler=scheduler, size=tile_size)

    table = options.provisional_table(where)
    reach = cap + chosen.spread(constants) if cap is not None and 0 < cap < 180 else None
    rasters = [file.load(around=table.points, reach=reach) for file in dem]
    # The DEM's window ends on whole cells, and the other grids must cover those.
    wider = None if reach is None else reach + 4 * max(r.grid.largest_step for r in rasters)
    rock = density.load(around=table.points, reach=wider) if density else None
    mask = land.load(around=table.points, reach=wider) if land else None
    levels = [as_topography(r, rock, mask, rock_equivalent, constants) for r in rasters]
    if isinstance(where, Region) and where.level is None:
        table = region_table(where, nest(levels).ground)
    result = effect(
        list(levels),
        table,
        model=chosen,
        fields=fields,
        method=method,
        accuracy=accuracy,
        cap=cap,
        stations=stations,
        ground_tolerance=ground_tolerance,
        constants=constants,
        threads=threads,
        progress=options.shows_progress(progress),
        tiles=tiles,
    )
    out.write(result)
