"""``topograv terrain-correction``."""

from typing import Annotated

import typer

from topograv.cli import options
from topograv.cli.files import Output
from topograv.cli.groups import Masses, Reach, Where, Work, flag_groups
from topograv.cli.long_jobs import LongJob

Level = Annotated[
    str, typer.Option(metavar="station|ground", help="Where the Bouguer body has its top.")
]


@flag_groups
def command(
    masses: Masses,
    out: Output,
    where: Where,
    reach: Reach,
    work: Work,
    long_job: LongJob,
    level: Level = "station",
    stations: options.StationMode = "cell",
    ground_tolerance: options.GroundTolerance = None,
) -> None:
    """Compute the Bouguer reduction and its terrain correction, out to --radius or --cap."""
    from topograv.reductions import terrain_correction

    cap = reach.required(masses.constants)
    long_job.run(
        terrain_correction,
        masses,
        where.load(),
        cap,
        out,
        cap=cap,
        level=level,
        stations=stations,
        ground_tolerance=ground_tolerance,
        **work.keywords(),
    )
