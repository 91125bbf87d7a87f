"""``topograv far-zone``."""

from typing import Annotated

import typer

from topograv.cli import options
from topograv.cli.files import Output, load_nest
from topograv.cli.groups import Masses, Reach, Where, Work, flag_groups

Degree = Annotated[
    int | None,
    typer.Option(metavar="N", help="The far zone's degree. The default is 1080/cap, 360 to 2160."),
]
Parts = Annotated[bool, typer.Option("--parts", help="Also write NAME_near and NAME_far.")]


@flag_groups
def command(
    masses: Masses,
    far_dem: options.FarDems,
    out: Output,
    where: Where,
    reach: Reach,
    work: Work,
    model: options.ModelName = "topography",
    fields: options.Fields = "v,gravity",
    degree: Degree = None,
    parts: Parts = False,
    depth: options.Depth = None,
    rock_equivalent: options.RockEquivalent = False,
) -> None:
    """Add a global far zone by harmonics to a fine DEM's field inside --cap or --radius."""
    from topograv.effects.quantities import as_quantities
    from topograv.effects.zoned import zoned_effect
    from topograv.masses import as_model
    from topograv.spectral.far_zone import checked_cap

    as_quantities(fields)
    constants, chosen = masses.constants, as_model(model, depth)
    cap, points = checked_cap(reach.required(constants)), where.load()
    dems, described = masses.load(points, cap + chosen.spread(constants))
    result = zoned_effect(
        dems,
        load_nest(far_dem),
        points,
        cap=cap,
        model=chosen,
        fields=fields,
        degree=degree,
        parts=parts,
        depth=depth,
        rock_equivalent=rock_equivalent,
        **described,
        **work.keywords(),
    )
    out.write(result)
