"""``topograv field``."""

from typing import Annotated, ClassVar

from topograv.cli import options
from topograv.cli.files import Output, PointsFile
from topograv.cli.groups import Reach, Where, Work, flag_groups


class BodiesFile(PointsFile):
    """A table of tesseroids, in degrees and metres."""

    further: ClassVar = {
        "{}-columns": ("NAMES", "The columns in order, for a table without a header."),
        **{flag: PointsFile.further[flag] for flag in ("{}-encoding", "{}-sheet")},
    }


Bodies = Annotated[
    BodiesFile,
    "A table of tesseroids: west, east, south, north (degrees), bottom, top (m) and density. "
    "One whose top equals its bottom is a single layer, in kg/m².",
]


@flag_groups
def command(
    bodies: Bodies,
    out: Output,
    where: Where,
    reach: Reach,
    work: Work,
    fields: options.Fields = "v,gravity",
    constant: options.ConstantValues = None,
    geometry: options.Geometry = None,
    ellipsoid: options.EllipsoidName = None,
    density_gradient: options.DensityGradient = None,
) -> None:
    """Compute the field of a list of tesseroids.

    A density gradient is added to the density of every body that has a thickness. There is no
    --ground, since the bodies need not make up a surface.
    """
    import numpy as np

    from topograv.effects.api import field
    from topograv.masses.tesseroids import COLUMNS, layers_of

    constants, table = options.constants_from(constant), bodies.load(COLUMNS)
    layers = layers_of(np.column_stack([table.columns[name] for name in COLUMNS]))
    cap = reach.degrees(constants)
    chosen = options.given(
        geometry=geometry, ellipsoid=ellipsoid, density_gradient=density_gradient
    )
    chosen |= work.keywords()
    out.write(field(layers, where.load(), fields, cap=cap, constants=constants, **chosen))
