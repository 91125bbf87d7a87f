"""The flags that several commands share. Those that go together are in ``groups``."""

import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from topograv.cli.files import GridFile, PointsFile
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from topograv.cli.harmonics import CoefficientFile
    from topograv.core.constants import Constants
    from topograv.core.raster import Raster
    from topograv.effects.region import Region
    from topograv.io.table import Table


def _flag(name: str, metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar=metavar, help=text)


Dems = Annotated[
    list[GridFile],
    "Heights: a grid file, or etopo5, rockies, himalaya, sangre-de-cristo. "
    "Repeat it to nest fine DEMs in coarse ones.",
]
_FAR_DEMS = "Heights for the masses beyond the circle, such as etopo5. Repeat it to nest them."
FarDems = Annotated[list[GridFile], _FAR_DEMS]
OptionalFarDems = Annotated[list[GridFile] | None, _FAR_DEMS]
ModelName = Annotated[
    str,
    _flag(
        "--model",
        "MODEL",
        "topography, helmert2, helmert1, airy, pratt, airy-pratt or vening-meinesz. "
        "Options follow a colon, as in airy:form=planar.",
    ),
]
Fields = Annotated[
    str,
    _flag(
        "--fields",
        "NAMES",
        "With commas: v; v_n, v_e, v_u; v_nn, v_ee, v_uu, v_ne, v_nu, v_eu (or all for these "
        "ten); gravity, height_anomaly, xi, eta, dte, pite, site.",
    ),
]
MethodName = Annotated[
    str,
    _flag("--method", "METHOD", "auto, direct, fast, dense, spectral, or a rule: prism, fft, ..."),
]
Accuracy = Annotated[
    str, _flag("--accuracy", "LEVEL", "standard (1 µGal) or reference (0.01 µGal).")
]
Cap = Annotated[float | None, _flag("--cap", "DEG", "The radius of the circle about each point.")]
Radius = Annotated[
    float | None, _flag("--radius", "KM", "The same in kilometres; Hayford's zones end at 166.735.")
]
Depth = Annotated[
    float | None, _flag("--depth", "M", "The model's depth of condensation or compensation.")
]
RockEquivalent = Annotated[
    bool, typer.Option("--rock-equivalent", help="Compress the sea into rock of the same mass.")
]
StationMode = Annotated[
    str,
    _flag(
        "--stations",
        "cell|keep|move",
        "For ground stations that miss their cell's top: set the cell to the station's height, "
        "leave both alone, or move the station.",
    ),
]
GroundTolerance = Annotated[
    float | None,
    _flag(
        "--ground-tolerance",
        "M",
        "How far a ground station may lie outside the heights of the nine cells around it. "
        "The default is a third of a cell, from 50 to 300 m.",
    ),
]
ZeroDegree = Annotated[
    float | None, _flag("--zero-degree", "M", "The constant term of a model's height anomaly.")
]
GeoidPotential = Annotated[
    str | None,
    _flag(
        "--w0",
        "M2_S2",
        "The geoid's potential, which sets that term: ellipsoid (default), a number, or "
        "conventional, as in topograv geoid.",
    ),
]
TideSystem = Annotated[
    str | None,
    _flag("--tide-system", "NAME", "tide-free, zero-tide or mean-tide. [default: the model's]"),
]
Geometry = Annotated[
    str | None,
    _flag(
        "--geometry",
        "spherical|ellipsoidal",
        "The figure that the masses lie on; terrain-correction takes planar too. "
        "[default: spherical]",
    ),
]
EllipsoidName = Annotated[
    str | None,
    _flag(
        "--ellipsoid",
        "GRS80|WGS84",
        "The figure of the ellipsoidal geometry, and a global model's normal field. "
        "[default: GRS80]",
    ),
]
Ground = Annotated[
    str | None,
    _flag(
        "--ground",
        "blocks|bilinear|smooth",
        "Flat-topped cells; slopes through their centres; or, best for real stations, a smooth "
        "ground that keeps each cell's mean. [default: blocks]",
    ),
]
DensityGradient = Annotated[
    str | None,
    _flag("--density-gradient", "B[,C]", "The rock's density at h metres is --density + Bh + Ch²."),
]
Threads = Annotated[int | None, _flag("--threads", "N", "The default is one a processor.")]
ConstantValues = Annotated[
    list[str] | None,
    _flag("--constant", "NAME=VALUE", "Set G, radius, water_density, ... Can be repeated."),
]
Progress = Annotated[
    bool | None,
    typer.Option("--progress/--no-progress", help="Show a bar. The default is: on a terminal."),
]
RegionBounds = Annotated[
    str | None, _flag("--region", "W/E/S/N", "In place of --points, a grid with these bounds.")
]
Spacing = Annotated[
    str | None, _flag("--spacing", "STEP", "The grid's step: degrees, or such as 1m or 30s.")
]
Height = Annotated[
    str | None, _flag("--height", "surface|geoid|METRES", "The grid's height. [default: surface]")
]
Registration = Annotated[
    str | None,
    _flag(
        "--registration",
        "node|cell",
        "Put the grid's outer points on its bounds, or half a step inside. [default: node]",
    ),
]


def constants_from(values: Sequence[str] | None) -> "Constants":
    """The constants that ``--constant`` gives."""
    from topograv.core.choices import build
    from topograv.core.constants import Constants

    return build(Constants, values or [], "constant", "topograv")


def given(**values: Any) -> dict[str, Any]:
    """Those of some flags that were given, as keywords."""
    return {name: value for name, value in values.items() if value is not None}


def refuse_strays(values: Mapping[str, Any], needed: str) -> None:
    """Refuse flags, named as keywords, that were given without the flag that they go with."""
    if values:
        raise InputError(f"--{next(iter(values)).replace('_', '-')} goes with {needed}")


def tell(line: str) -> None:
    """Say something about a result, on standard error."""
    print(f"topograv: {line}", file=sys.stderr)


def global_model(file: "CoefficientFile", max_degree: int | None) -> Any:
    """The model that a flag names, with the tide system that it states."""
    from topograv.io.doubts import flags_of
    from topograv.io.harmonics.models import NAMED_MODELS, load_model

    source = file.name if file.name.lower() in NAMED_MODELS else file.path
    more: dict[str, Any] = dict(file.options)
    with flags_of(file.flag):
        return load_model(source, max_degree=max_degree, **more)


def shows_progress(wanted: bool | None) -> bool:
    """Whether to draw a progress bar."""
    return sys.stderr.isatty() if wanted is None else wanted


def points_from(
    points: PointsFile | None,
    region: str | None,
    spacing: str | None,
    height: str | None,
    registration: str | None,
) -> "Table | Region":
    """The table that ``--points`` names, or the grid that ``--region`` describes."""
    from topograv.effects.region import Region, parse_bounds

    grid = given(spacing=spacing, height=height, registration=registration)
    if (points is None) == (region is None):
        raise InputError("give either --points FILE, or --region W/E/S/N with --spacing")
    if points is not None:
        refuse_strays(grid, "--region, not with --points")
        return points.load()
    if region is None or spacing is None:
        raise InputError("--region needs --spacing, such as --spacing 1m")
    return Region(
        *parse_bounds(region),
        spacing=spacing,
        height=height or "surface",
        registration=registration or "node",
    )


def as_table(where: "Table | Region", dems: "list[Raster]", described: dict[str, Any]) -> "Table":
    """The points as a table, which costs no import of xarray, with a region on the DEMs' ground."""
    from topograv.core.earth import Earth
    from topograv.effects.places import region_table
    from topograv.effects.region import Region
    from topograv.masses.nested import as_nest

    if not (isinstance(where, Region) and where.level is None):
        return provisional_table(where)
    earth = Earth(ground=described.get("ground", "blocks"))
    masses = as_nest(dems, None, described["land"], False, described["constants"], earth)
    return region_table(where, masses.ground)


def provisional_table(where: "Table | Region") -> "Table":
    """The points before a DEM is read around them, so with a region's surface at height 0."""
    from topograv.effects.places import region_table
    from topograv.effects.region import Region

    return region_table(where, lambda lon, _: 0 * lon) if isinstance(where, Region) else where
