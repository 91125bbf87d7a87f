"""The files that the commands read and write, and the flags that go with each.

A command that is decorated with :func:`file_options` declares one parameter a file::

    @file_options
    def command(dem: Dem, points: PointsOption, out: Output, land: Land = None) -> None:
        table = points.load()
        raster = dem.load(around=table.points, reach=cap)
        out.write(...)
"""

import functools
import inspect
import shlex
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, get_args

import typer

from topograv.core.errors import InputError
from topograv.io.doubts import flags_of

if TYPE_CHECKING:
    from topograv.core.points import Points
    from topograv.core.raster import Raster
    from topograv.io.table import Table


@dataclass(frozen=True)
class FileOption:
    """A file named by ``flag``, and the values of those of its further flags that were given."""

    flag: str
    name: str
    options: dict[str, str] = field(default_factory=dict)

    metavar: ClassVar[str] = "FILE"
    further: ClassVar[dict[str, tuple[str, str]]] = {}
    """The placeholder and the help of each further flag. ``{}`` stands for the file's own."""

    @property
    def path(self) -> Path:
        """The file."""
        return Path(self.name).expanduser()


class GridFile(FileOption):
    """A grid in any format, or the name of a committed dataset."""

    further: ClassVar = {
        "{}-variable": ("NAME", "The variable, band or column, if the file has several."),
        "{}-columns": ("NAMES", "The columns of a text file in order, such as lat,lon,height."),
        "{}-units": ("UNIT", "The unit of the values: m, km or ft."),
        "{}-voids": ("VALUE|nearest", "What to fill cells without a value with."),
        "{}-crs": ("EPSG:CODE", "The projection of a projected grid, to resample it."),
        "{}-window": ("W/E/S/N", "Read only this part of the grid."),
    }

    @property
    def path(self) -> Path:
        from topograv.io.datasets import dataset_path, grid_names

        path = super().path
        return dataset_path(self.name) if not path.is_file() and self.name in grid_names() else path

    def load(
        self,
        *,
        around: "Points | None" = None,
        reach: float | None = None,
        quantity: str = "height",
    ) -> "Raster":
        """Read the grid, or only what lies within ``reach`` degrees of some points."""
        from topograv.io.datasets import check_if_dataset
        from topograv.io.grids import read_raster

        options: dict[str, Any] = dict(self.options)
        if around is not None and reach is not None and len(around):
            options["around"] = (around.lon, around.lat, reach)
        check_if_dataset(self.path)
        with flags_of(self.flag):
            return read_raster(self.path, quantity=quantity, **options)


class DensityFile(GridFile):
    """A density in kg/m³, as a number or as a grid."""

    metavar = "KG_M3|FILE"

    def load(self, **where: Any) -> "float | Raster":  # type: ignore[override]
        try:
            return float(self.name)
        except ValueError:
            return super().load(quantity="density", **where)


class MaskFile(GridFile):
    """A grid that is zero or not."""

    def load(self, **where: Any) -> "Raster":  # type: ignore[override]
        return super().load(quantity="other", **where)


class PointsFile(FileOption):
    """A table of points."""

    further: ClassVar = {
        "{}-columns": ("NAMES", "The columns in order (id,lat,lon,height), or some (height=H)."),
        "{}-units": ("UNIT", "The unit of the heights: m, km or ft."),
        "{}-encoding": ("NAME", "The code page of a table that is not Unicode."),
        "{}-crs": ("EPSG:CODE", "The projection of projected coordinates."),
        "--ellipsoidal": ("egm96|FILE", "The heights are ellipsoidal: subtract this geoid."),
    }

    def load(self, required: Sequence[str] = ("lon", "lat", "height")) -> "Table":
        """Read the table, with the required columns as numbers."""
        from topograv.io.points import read_table

        with flags_of(self.flag):
            return read_table(self.path, required=required, **self.options)


@dataclass(frozen=True)
class OutputFile(FileOption):
    """Where the result goes, and the inputs that it must not replace."""

    inputs: tuple[Path, ...] = ()

    further: ClassVar = {"--plot": ("FILE", "Also draw maps, in a .png, .pdf or .svg file.")}

    def check(self, *inputs: str | Path, gridded: bool = True) -> None:
        """Refuse now what could not be written later. More inputs may be named."""
        from topograv.io.output import check_output

        check_output(self.path, inputs=[*self.inputs, *inputs], gridded=gridded, **self.options)

    def write(self, result: Any, *inputs: str | Path) -> None:
        """Write a result, with the command line among its settings."""
        from topograv.io.output import write

        result.attrs["history"] = shlex.join(["topograv", *sys.argv[1:]])
        write(result, self.path, inputs=[*self.inputs, *inputs], **self.options)


Dem = Annotated[GridFile, "Heights: a grid file, or etopo5, rockies, himalaya, sangre-de-cristo."]
Density = Annotated[DensityFile | None, "The density of the rock: a number, or a grid."]
Land = Annotated[MaskFile | None, "A grid that is not zero where negative heights are dry land."]
PointsOption = Annotated[PointsFile, "A table with the columns lon, lat and height."]
OptionalPoints = Annotated[PointsFile | None, "A table with the columns lon, lat and height."]
Output = Annotated[OutputFile, "The result: .csv or .nc, and for grids also .tif or .gtx."]


def file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of each parameter that is ``Annotated[a FileOption, "help"]``.

    The output is checked before the command runs.
    """
    signature = inspect.signature(command, eval_str=True)
    kinds = {name: _kind(parameter) for name, parameter in signature.parameters.items()}
    files = {name: kind for name, kind in kinds.items() if kind is not None}
    own, further = [], []
    for name, parameter in signature.parameters.items():
        if name in files:
            kind, help_text = files[name], get_args(parameter.annotation)[1]
            own.append(_parameter(_flag(name), kind.metavar, help_text, default=parameter.default))
            # Only the first grid's further flags are listed; every other grid has the same.
            hidden = issubclass(kind, GridFile) and any(p.name.endswith("_voids") for p in further)
            for flag, described in kind.further.items():
                further.append(_parameter(flag.format(_flag(name)), *described, hidden=hidden))
        else:
            own.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def expanded(**values: Any) -> None:
        given = {name: _gathered(name, kind, values) for name, kind in files.items()}
        sources = [file for file in given.values() if file and not isinstance(file, OutputFile)]
        inputs = [file.path for file in sources]
        inputs += [Path(f.options["ellipsoidal"]) for f in sources if "ellipsoidal" in f.options]
        for name, file in given.items():
            if isinstance(file, OutputFile):
                given[name] = file = replace(file, inputs=tuple(inputs))
                file.check(gridded=not any(isinstance(source, PointsFile) for source in sources))
        command(**values, **given)

    expanded.__signature__ = signature.replace(parameters=own + further)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in own + further}
    return expanded


def _kind(parameter: inspect.Parameter) -> type[FileOption] | None:
    declared = next(iter(get_args(parameter.annotation)), None)
    options = (kind for kind in get_args(declared) or [declared] if isinstance(kind, type))
    return next((kind for kind in options if issubclass(kind, FileOption)), None)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _name(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")


def _parameter(
    flag: str, metavar: str, help_text: str, *, default: Any = None, hidden: bool = False
) -> inspect.Parameter:
    option = typer.Option(flag, metavar=metavar, help=help_text, hidden=hidden)
    return inspect.Parameter(
        _name(flag),
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[str | None, option],
    )


def _gathered(name: str, kind: type[FileOption], values: dict[str, Any]) -> FileOption | None:
    """Take a file's name and its further flags out of the command's values."""
    flag, options = _flag(name), {}
    text = values.pop(name)
    for form in kind.further:
        if (value := values.pop(_name(form.format(flag)))) is not None:
            if text is None:
                raise InputError(f"{form.format(flag)} goes with {flag}, which was not given")
            options[form.lstrip("{}-")] = value
    return None if text is None else kind(flag, text, options)
