"""``topograv continuation``: a grid of gravity from its heights to others."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from topograv.cli import options
from topograv.cli.commands.stokes import Gravity
from topograv.cli.files import GridFile, Output, file_options
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from topograv.core.raster import Raster


class HeightFile(GridFile):
    """A height in metres, as a number or as a grid."""

    metavar = "METRES|FILE"

    def load(self) -> "float | Raster":  # type: ignore[override]
        """The number, or the grid."""
        try:
            return float(self.name)
        except ValueError:
            return super().load()


Source = Annotated[HeightFile, "Where the gravity is: one height, or a grid with the same nodes."]
Target = Annotated[HeightFile | None, "Where it is wanted, likewise. The default is height 0."]
Noise = Annotated[
    float | None,
    typer.Option(metavar="MGAL", help="The data's white noise, to choose the regularisation from."),
]
Regularisation = Annotated[
    float | None,
    typer.Option(metavar="ALPHA", help="Tikhonov's α, from 0 to 1. [default: 0.001]"),
]
Region = Annotated[
    str | None, typer.Option(metavar="W/E/S/N", help="Write only the nodes within these bounds.")
]


@file_options
def command(
    gravity: Gravity,
    height: Source,
    out: Output,
    to: Target = None,
    noise: Noise = None,
    regularisation: Regularisation = None,
    region: Region = None,
    constant: options.ConstantValues = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Print no summary.")] = False,
) -> None:
    """Continue gravity down to the sphere, or up from it, by Poisson's integral."""
    import numpy as np

    from topograv import geoid
    from topograv.effects.region import parse_bounds
    from topograv.geoid.lattice import window_of

    if noise is not None and regularisation is not None:
        raise InputError("give --noise or --regularisation, not both")
    constants, data = options.constants_from(constant), gravity.load()
    rows, columns = window_of(data.grid, parse_bounds(region)) if region else 2 * [slice(None)]
    source, target = height.load(), to.load() if to else 0.0
    if isinstance(source, float) and source == 0:
        if to is None or noise is not None or regularisation is not None:
            raise InputError(
                "gravity at height 0 can only go up, which takes --to and no regularisation"
            )
        result = data.to_xarray("gravity", "mGal").to_dataset()
    else:
        alpha = geoid.Downward.regularisation if regularisation is None else regularisation
        result = geoid.continue_downward(
            data, source, regularisation=alpha, noise=noise, constants=constants
        )
        if not quiet:
            print(
                f"topograv: with a regularisation of {result.regularisation:.2g} and "
                f"{result.residual.size} iterations, the result misses the data by "
                f"{np.sqrt(np.mean(result.misfit.values**2)):.2g} mGal RMS",
                file=sys.stderr,
            )
        result = result.drop_vars("residual")
    if to is not None:
        result["gravity"] = geoid.continue_upward(result.gravity, target, constants=constants)
    result.attrs |= {"height": height.name, "to": to.name if to else 0, "radius": constants.radius}
    out.write(result.isel(lat=rows, lon=columns))
