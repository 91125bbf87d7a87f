"""``topograv effect``."""

from topograv.cli import options
from topograv.cli.files import Output
from topograv.cli.groups import Masses, Reach, Where, Work, flag_groups
from topograv.cli.long_jobs import LongJob


@flag_groups
def command(
    masses: Masses,
    out: Output,
    where: Where,
    reach: Reach,
    work: Work,
    long_job: LongJob,
    model: options.ModelName = "topography",
    fields: options.Fields = "v,gravity",
    depth: options.Depth = None,
    rock_equivalent: options.RockEquivalent = False,
    stations: options.StationMode = "keep",
    ground_tolerance: options.GroundTolerance = None,
) -> None:
    """Compute the field of the topography and its compensation.

    With --cap or --radius, only the masses that near each point count.
    """
    from topograv.effects.api import effect
    from topograv.effects.quantities import as_quantities
    from topograv.masses import as_model

    as_quantities(fields)
    constants, chosen = masses.constants, as_model(model, depth)
    cap = reach.degrees(constants)
    long_job.run(
        effect,
        masses,
        where.load(),
        cap and cap + chosen.spread(constants),
        out,
        model=chosen,
        fields=fields,
        cap=cap,
        rock_equivalent=rock_equivalent,
        stations=stations,
        ground_tolerance=ground_tolerance,
        **work.keywords(),
    )
