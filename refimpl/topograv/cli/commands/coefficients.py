"""``topograv coefficients``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from topograv.cli import options
from topograv.cli.groups import Masses, flag_groups
from topograv.core.errors import InputError

Degree = Annotated[int, typer.Option(metavar="N", help="The highest degree.")]
Gfc = Annotated[
    Path,
    typer.Option(
        "--out", metavar="FILE", help="The result: an ICGEM .gfc, or a .csv of degree, order, C, S."
    ),
]
Powers = Annotated[
    int | None,
    typer.Option(metavar="K", help="The powers of height to keep. The default is all that matter."),
]
Quadrature = Annotated[
    str,
    typer.Option(
        metavar="RULE",
        help="blocks (exact for flat-topped cells), or simple or gauss for point samples.",
    ),
]
RootFilter = Annotated[
    str | None,
    typer.Option(
        metavar="BAND/ORDER",
        help="With airy, smooth the roots into Vening Meinesz's; Makhloof takes 150/3.",
    ),
]
Variances = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Also write the degree variances, beside EGM96's."),
]


@flag_groups
def command(
    masses: Masses,
    degree: Degree,
    out: Gfc,
    model: options.ModelName = "topography",
    depth: options.Depth = None,
    rock_equivalent: options.RockEquivalent = False,
    root_filter: RootFilter = None,
    powers: Powers = None,
    quadrature: Quadrature = "blocks",
    variances: Variances = None,
    threads: options.Threads = None,
) -> None:
    """Expand the topography and its compensation in spherical harmonics.

    To set the series against a global model or a real orbit, give --geometry ellipsoidal.
    """
    from dataclasses import asdict

    from topograv import __version__
    from topograv.core.choices import describe
    from topograv.core.earth import PLAIN, Earth
    from topograv.core.grid import describe_extent
    from topograv.io.output.writing import check_output, write
    from topograv.masses import as_model
    from topograv.spectral.icgem import check_gfc_target, load_potential, write_gfc
    from topograv.spectral.legendre import checked_degree, checked_powers
    from topograv.spectral.spectra import degree_variances, model_coefficients

    checked_degree(degree)
    checked_powers(powers)
    density, land, constants = masses.density, masses.land, masses.constants
    inputs = [file.path for file in (*masses.dem, density, land) if file]
    if tabular := out.suffix.lower() == ".csv":
        check_output(out, inputs=inputs, gridded=False)
    else:
        check_gfc_target(out, inputs)
    if variances is not None:
        check_output(variances, inputs=inputs, gridded=False)
    chosen, band_and_order = as_model(model, depth), _band_and_order(root_filter)
    dems, described = masses.load()
    potential = model_coefficients(
        dems,
        degree,
        model=chosen,
        rock_equivalent=rock_equivalent,
        root_filter=band_and_order,
        powers=powers,
        quadrature=quadrature,
        threads=threads,
        **described,
    )
    earth = Earth(**{key: described[key] for key in PLAIN.keywords() if key in described})
    settings = {
        "source": f"topograv {__version__}",
        "dem": " ".join(file.path.name for file in masses.dem),
        "dem_extent": " ".join(describe_extent(dem.grid) for dem in dems),
        "model": describe(chosen, chosen.name),
        "density": density and density.path.name,
        "land": land and land.path.name,
        "rock_equivalent": rock_equivalent,
        "root_filter": root_filter,
        "powers": powers,
        "quadrature": quadrature,
        **earth.describe(),
    } | asdict(constants)
    settings = {name: value for name, value in settings.items() if value is not None}
    if tabular:
        write(_rows(potential, settings), out, inputs=inputs)
    else:
        write_gfc(potential, out, name=chosen.name, settings=settings, inputs=inputs)
    if variances is not None:
        egm96 = load_potential("egm96", max_degree=min(degree, 360))
        table = degree_variances({chosen.name: potential, "egm96": egm96}, radius=constants.radius)
        table.attrs |= settings
        write(table, variances, inputs=inputs)


def _rows(potential: Any, settings: dict[str, Any]) -> Any:
    """The numbers of the .gfc file, as a table by degree and then order."""
    import numpy as np
    import pandas as pd

    from topograv.spectral.potential import EARTH_GM

    n, m = np.tril_indices(potential.degree + 1)
    cosines, sines = potential.to_array(EARTH_GM)[:, n, m]
    table = pd.DataFrame({"degree": n, "order": m, "C": cosines, "S": sines})
    table.attrs = settings | {"gm": EARTH_GM, "masses_on": potential.figure}
    return table


def _band_and_order(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        band, order = map(float, text.split("/"))
    except ValueError:
        raise InputError(f"--root-filter takes BAND/ORDER, such as 150/3, not {text!r}") from None
    return band, order
