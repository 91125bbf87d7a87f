"""``topograv arcs``."""

from typing import Annotated

import typer

from topograv.cli.files import file_options
from topograv.cli.harmonics import CoefficientFile, TableOutput

Masses = Annotated[CoefficientFile, "The masses to take out of the field: an ICGEM .gfc file."]
Reference = Annotated[CoefficientFile | None, "The whole field. The default is egm96."]
Height = Annotated[float, typer.Option(metavar="M", help="The orbit's height at the start.")]
Inclination = Annotated[float, typer.Option(metavar="DEG", help="The orbit's inclination.")]
Node = Annotated[float, typer.Option(metavar="DEG", help="The ascending node's longitude.")]
Phase = Annotated[float, typer.Option(metavar="DEG", help="The start's angle past the node.")]
Duration = Annotated[float, typer.Option(metavar="S", help="The arc's length.")]
Step = Annotated[float, typer.Option(metavar="S", help="The time between positions.")]
Separation = Annotated[
    float, typer.Option(metavar="M", help="The distance to a second satellite; 0 for none.")
]


@file_options
def command(
    coefficients: Masses,
    out: TableOutput,
    reference: Reference = None,
    height: Height = 400_000.0,
    inclination: Inclination = 89.0,
    node: Node = 0.0,
    phase: Phase = 0.0,
    duration: Duration = 1800.0,
    step: Step = 10.0,
    separation: Separation = 220_000.0,
) -> None:
    """Fit short arcs with and without some masses: orbit, range and range-rate effects."""
    from topograv.satellite.arcs import arc_effects
    from topograv.satellite.orbits import circular_orbit
    from topograv.spectral.icgem import load_potential

    out.check(gridded=False)
    state = circular_orbit(height, inclination, node=node, phase=phase)
    masses, field = coefficients.load(), reference.load() if reference else load_potential("egm96")
    effects = arc_effects(
        field, masses, state, duration=duration, step=step, separation=separation or None
    )
    table = effects.to_dataframe()[["lon", "lat", "height", *effects.data_vars]]
    table.attrs["units"] = {name: array.attrs["units"] for name, array in effects.variables.items()}
    out.write(table)
