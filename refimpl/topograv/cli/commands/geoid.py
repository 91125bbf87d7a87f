"""``topograv geoid``: the geoid and the height anomaly from a config file."""

from pathlib import Path
from typing import Annotated

import typer

from topograv.cli.files import OutputFile
from topograv.cli.groups import Shape, flag_groups
from topograv.cli.options import Threads, tell


@flag_groups
def command(
    config: Annotated[Path, typer.Argument(metavar="CONFIG.toml", help="The data and the recipe.")],
    out: Annotated[
        OutputFile, "The result: .nc with every term, or .tif, .gtx or .csv with the heights."
    ],
    shape: Shape,
    threads: Threads = None,
    quiet: Annotated[bool, typer.Option("--quiet", help="Print no progress.")] = False,
) -> None:
    """Compute the geoid and the height anomaly from gravity, a DEM and a global model.

    --geometry, --ellipsoid, --ground and --density-gradient override the config.
    """
    from topograv.geoid.workflow.config import read_config

    def report(line: str) -> None:
        if not quiet:
            tell(line)

    settings = read_config(config)
    inputs = [str(config), *settings.inputs]
    out.check(*inputs)
    result = settings.chain(threads=threads, report=report, **shape.keywords()).solve()
    if "continuation_residual" in result:
        history, misfit = result["continuation_residual"].values, result["continuation_misfit"]
        report(
            f"the continuation reached a residual of {history[-1]:.1e} in {history.size} "
            f"iterations, and misses the data by {float((misfit**2).mean()) ** 0.5:.2g} mGal RMS"
        )
    result.attrs["config"] = config.read_text(encoding="utf-8-sig")
    if out.path.suffix.lower() not in (".nc", ".nc4", ".grd"):
        result = result[["geoid", "height_anomaly"]]
    out.write(result, *inputs)
    report(f"datum: {result.attrs['datum']}")
