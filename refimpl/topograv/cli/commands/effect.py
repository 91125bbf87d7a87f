"""``topograv effect``."""

from pathlib import Path
from typing import Annotated

import typer

from topograv.cli import options
from topograv.cli.files import Output
from topograv.cli.groups import Masses, Reach, Where, Work, flag_groups

CheckpointFolder = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Keep finished tiles here, and resume from them."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Compute the tiles on this dask.distributed cluster."),
]
TileSize = Annotated[int | None, typer.Option(metavar="N", help="The points in a tile.")]


@flag_groups
def command(
    masses: Masses,
    out: Output,
    where: Where,
    reach: Reach,
    work: Work,
    model: options.ModelName = "topography",
    fields: options.Fields = "v,gravity",
    depth: options.Depth = None,
    rock_equivalent: options.RockEquivalent = False,
    stations: options.StationMode = "keep",
    ground_tolerance: options.GroundTolerance = None,
    checkpoint: CheckpointFolder = None,
    scheduler: Scheduler = None,
    tile_size: TileSize = None,
) -> None:
    """Compute the field of the topography and its compensation.

    With --cap or --radius, only the masses that near each point count.
    """
    from topograv.effects.api import effect
    from topograv.effects.quantities import as_quantities
    from topograv.effects.tiles import Tiles
    from topograv.masses import as_model

    as_quantities(fields)
    constants, chosen = masses.constants, as_model(model, depth)
    cap, points, tiles = reach.degrees(constants), where.load(), None
    if checkpoint or scheduler or tile_size is not None:
        tiles = Tiles(checkpoint=checkpoint, scheduler=scheduler, size=tile_size)
    dems, described = masses.load(points, cap and cap + chosen.spread(constants))
    result = effect(
        list(dems),
        points,
        model=chosen,
        fields=fields,
        cap=cap,
        rock_equivalent=rock_equivalent,
        stations=stations,
        ground_tolerance=ground_tolerance,
        tiles=tiles,
        **described,
        **work.keywords(),
    )
    out.write(result)
