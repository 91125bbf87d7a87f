"""``topograv anomalies``."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from topograv.cli import options
from topograv.cli.files import GridFile, Output, PointsFile, load_nest, open_nest
from topograv.cli.groups import Masses, Reach, Work, flag_groups

if TYPE_CHECKING:
    from topograv.core.raster import Raster


def _flag(metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=text)


Stations = Annotated[PointsFile, "A table of lon, lat, height and the observed gravity in mGal."]
FarDems = Annotated[
    list[GridFile] | None,
    "The global heights for the isostatic anomaly beyond the radius, or none. "
    "[default: a coarse global --dem, or else etopo5]",
]
NormalGravity = Annotated[str, _flag("GRS80|WGS84|GRS67|IGF1930", "The normal field.")]
Air = Annotated[
    str,
    _flag("NAME", "The atmospheric correction: standard, none, or a model such as ussa76."),
]
Airborne = Annotated[bool, typer.Option("--airborne", help="The stations were flown.")]
Geoid = Annotated[
    str | None,
    _flag("egm96|FILE", "For heights above sea level, a geoid to give the disturbance too."),
]
Datum = Annotated[
    str, _flag("geoid|ellipsoid", "What the Bouguer and isostatic anomalies count heights from.")
]

_DRAWN = ("free_air", "simple_bouguer", "terrain_correction", "complete_bouguer", "isostatic")
_FINEST_GLOBE = 1.9 / 60  # degrees; a finer DEM is too large to be read whole


@flag_groups
def command(
    masses: Masses,
    points: Stations,
    out: Output,
    reach: Reach,
    work: Work,
    normal_gravity: NormalGravity = "GRS80",
    atmosphere: Air = "standard",
    model: options.ModelName = "airy",
    depth: options.Depth = None,
    far_dem: FarDems = None,
    airborne: Airborne = False,
    geoid: Geoid = None,
    datum: Datum = "geoid",
    stations: options.StationMode = "cell",
    ground_tolerance: options.GroundTolerance = None,
) -> None:
    """Reduce observed gravity to free-air, Bouguer and isostatic anomalies.

    The default radius is Hayford's, 166.735 km.
    """
    from topograv.masses import as_model
    from topograv.reductions import anomalies
    from topograv.reductions.reach import HAYFORD_RADIUS

    constants, chosen = masses.constants, as_model(model, depth)
    if reach.degrees(constants) is None:
        reach = replace(reach, radius=HAYFORD_RADIUS)
    more_inputs = [geoid] if geoid else []
    out.check(*more_inputs, gridded=False)
    table = points.load(("lon", "lat", "height", "gravity"))
    dems, described = masses.load(table, reach.required(constants) + chosen.spread(constants))
    result: Any = anomalies(
        dems,
        table,
        radius=reach.kilometres(constants),
        normal_gravity=normal_gravity,
        atmosphere=atmosphere,
        model=chosen,
        far_dem=_far_dems(far_dem, masses.dem),
        airborne=airborne,
        geoid=geoid,
        datum=datum,
        stations=stations,
        ground_tolerance=ground_tolerance,
        **described,
        **work.keywords(),
    )
    replace(out, options={}).write(result, *more_inputs)
    if "plot" in out.options:
        _draw(result, Path(out.options["plot"]))
    flagged = int((result.columns["flag"] != "ok").sum())
    options.tell(
        f"{flagged} of {len(result)} stations are flagged; {normal_gravity}, atmosphere "
        f"{atmosphere}, density {result.attrs['density']} kg/m³, {result.attrs['model']}"
    )


def _far_dems(given: list[GridFile] | None, near: list[GridFile]) -> "list[Raster] | str | None":
    if given:
        return None if [file.name for file in given] == ["none"] else load_nest(given)
    for dem in open_nest(near):
        with dem:
            if dem.grid.is_global and dem.grid.largest_step > _FINEST_GLOBE:
                return [dem.read()]
    return "etopo5"


def _draw(result: Any, path: Path) -> None:
    from topograv.io.output.atomic import atomic_path
    from topograv.io.output.labelled import labelled
    from topograv.io.output.maps import draw_maps

    columns = {name: result.columns[name] for name in ("lon", "lat", *_DRAWN, "misfit")}
    with atomic_path(path) as temporary:
        draw_maps(labelled(replace(result, columns=columns)), temporary)
