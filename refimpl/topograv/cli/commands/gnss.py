"""``topograv gnss``: a geoid against GNSS/levelling."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from topograv.cli.files import GridFile, OutputFile, PointsFile, file_options
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from topograv.geoid.gnss import Comparison
    from topograv.io.table import Table


@file_options
def command(
    geoid: Annotated[GridFile, "The geoid or the height anomaly in metres, as a grid."],
    points: Annotated[PointsFile, "A table of lon, lat, and either geoid (h − H) or h and H."],
    out: Annotated[OutputFile | None, "The points with their residuals: .csv or .nc."] = None,
    fit: Annotated[str, typer.Option(help="bias, z-shift, tilt or four-parameter.")] = "bias",
    interpolation: Annotated[str, typer.Option(help="cubic or linear.")] = "cubic",
    threshold: Annotated[float, typer.Option(help="Standard deviations that flag an outlier.")] = 3,
) -> None:
    """Compare a geoid with GNSS/levelling: fits, outliers, baselines and a map of residuals."""
    from topograv.geoid.gnss import compare_with_gnss

    table, observed = _load(points)
    comparison = compare_with_gnss(
        _with_variable(geoid, table).load(quantity="other"),
        table.to_pandas(),
        fit=fit,
        interpolation=interpolation,
        threshold=threshold,
        observed=observed,
    )
    _show(comparison, fit)
    if out is None:
        return
    replace(out, options={}).write(comparison.points)
    if "plot" in out.options:
        from pathlib import Path

        from topograv.io.output.atomic import atomic_path
        from topograv.io.output.labelled import labelled
        from topograv.io.output.maps import draw_maps

        with atomic_path(Path(out.options["plot"])) as temporary:
            draw_maps(labelled(comparison.points[["lon", "lat", "residual"]]), temporary)


def _load(points: PointsFile) -> "tuple[Table, list[str] | None]":
    """The table, and the column of h − H if the user has named one."""
    from topograv.io.doubts import note
    from topograv.io.points.levelling import (
        GEOID_HEADINGS,
        HEIGHT_ANOMALY_HEADINGS,
        observed_columns,
    )
    from topograv.io.text.headings import heading

    if "ellipsoidal" in points.options:
        raise InputError("--ellipsoidal has no meaning here; give the heights as h and H")
    if "units" in points.options:
        raise InputError("--points-units does not apply here; give the heights in metres")
    items = (item.partition("=") for item in points.options.get("columns", "").split(","))
    known = GEOID_HEADINGS + HEIGHT_ANOMALY_HEADINGS
    named = [role.strip() for role, assigns, _ in items if assigns and heading(role).key in known]

    def required(headings: list[str] | None) -> list[str]:
        # Without a header it is the third column.
        found = named[:1] or (observed_columns(headings) if headings else ["geoid"])
        if any(heading(name).key in known for name in headings or [] if name not in found) or (
            len(found) == 2 and found != ["h", "H"]
        ):
            note(f"the observed geoid is {' − '.join(found)}")
        return found

    return points.load(required), named[:1] or None


def _with_variable(geoid: GridFile, table: "Table") -> GridFile:
    """From a result of ``topograv geoid``, the surface that the points' column names."""
    from topograv.io.grids.formats import netcdf
    from topograv.io.packing import first_bytes
    from topograv.io.points.levelling import HEIGHT_ANOMALY_HEADINGS
    from topograv.io.text.headings import heading

    path = geoid.path
    if "variable" in geoid.options or not (path.is_file() and netcdf.is_netcdf(first_bytes(path))):
        return geoid
    with netcdf.open_dataset(path) as dataset:
        if not {"geoid", "height_anomaly"} <= set(dataset.variables):
            return geoid
    name, other = "geoid", "height_anomaly"
    if any(heading(column).key in HEIGHT_ANOMALY_HEADINGS for column in table.columns):
        name, other = other, name
    typer.echo(f"Comparing with {name}; --geoid-variable {other} takes the other surface.\n")
    return replace(geoid, options=geoid.options | {"variable": name})


def _show(comparison: "Comparison", fit: str) -> None:
    table, fits, baselines = comparison
    lengths = ["std", "min", "max", "leave_one_out", "std_without_outliers"]
    summary = fits[["count", "outliers"]].join(100 * fits[lengths])
    typer.echo("Observed minus gravimetric, in cm, after each fit:")
    typer.echo(summary.rename_axis(None).to_string(float_format="{:.2f}".format))
    parameters = fits.loc[fit, "bias":].dropna()
    listed = ", ".join(f"{name} = {value:.4f}" for name, value in parameters.items())
    typer.echo(f"\nThe {fit} fit, in metres or ppm: {listed}")
    flagged = table.loc[table["flag"] == "outlier"].drop(columns=["gravimetric", "flag"])
    if len(flagged):
        typer.echo("\nOutliers, which the statistics include:")
        typer.echo(flagged.to_string(index=False))
    typer.echo("\nError against baseline length (km; rms in cm):")
    shown = baselines.assign(rms=100 * baselines["rms"])
    typer.echo(shown.to_string(index=False, float_format="{:.2f}".format))
