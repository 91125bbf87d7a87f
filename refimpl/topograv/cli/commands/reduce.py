"""``topograv reduce``."""

from typing import Annotated

import typer

from topograv.cli import options
from topograv.cli.files import Output, load_nest
from topograv.cli.groups import Masses, Reach, Where, Work, flag_groups
from topograv.core.errors import InputError

Effects = Annotated[
    str | None, typer.Option(metavar="NAMES", help="Some of dte, pite and site. [default: all]")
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


@flag_groups
def command(
    masses: Masses,
    out: Output,
    where: Where,
    reach: Reach,
    work: Work,
    model: options.ModelName = "helmert2",
    fields: Effects = None,
    far_dem: options.OptionalFarDems = None,
    far_degree: FarDegree = None,
    parts: Parts = True,
    formula: Formula = None,
    stations: options.StationMode = "keep",
    ground_tolerance: options.GroundTolerance = None,
    depth: options.Depth = None,
    rock_equivalent: options.RockEquivalent = False,
) -> None:
    """Compute the direct and indirect effects, in their shell, near and far parts.

    --cap or --radius parts the near zone from the far one, which without --far-dem is the rest
    of --dem.
    """
    from topograv import reductions
    from topograv.reductions.zones import EFFECTS

    cap, points = reach.degrees(masses.constants), where.load()
    rigorous_only = {
        "--model": model != "helmert2",
        "--method": work.method != "auto",
        "--accuracy": work.accuracy != "standard",
        "--far-dem": far_dem is not None,
        "--far-degree": far_degree is not None,
        "--stations": stations != "keep",
        "--ground-tolerance": ground_tolerance is not None,
        "--depth": depth is not None,
        "--land": masses.land is not None,
        "--rock-equivalent": rock_equivalent,
        "--geometry": masses.geometry not in (None, "spherical"),
        "--ellipsoid": masses.ellipsoid is not None,
        "--ground": masses.ground not in (None, "blocks"),
        "--density-gradient": masses.density_gradient is not None,
    }
    if formula is not None and (stray := [flag for flag, given in rigorous_only.items() if given]):
        raise InputError(f"{stray[0]} does not go with --formula, which fixes the computation")
    dems, described = masses.load()
    described |= work.keywords()
    if formula is not None:
        kept = {name: described[name] for name in ("density", "constants", "threads", "progress")}
        out.write(
            reductions.approximate(dems, points, formula=formula, fields=fields, cap=cap, **kept)
        )
        return
    result = reductions.reduce(
        dems,
        points,
        model=model,
        fields=EFFECTS if fields is None else fields,
        cap=cap,
        far_dem=load_nest(far_dem) if far_dem else None,
        far_degree=far_degree,
        parts=parts,
        stations=stations,
        ground_tolerance=ground_tolerance,
        depth=depth,
        rock_equivalent=rock_equivalent,
        **described,
    )
    out.write(result)
