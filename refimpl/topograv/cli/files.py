"""The files that the commands read and write, and the flags that go with each.

A command that is decorated with :func:`file_options` declares one parameter a file::

    @file_options
    def command(dem: Annotated[GridFile, "Heights."], points: PointsOption, out: Output) -> None:
        table = points.load()
        raster = dem.load(around=table.points, reach=cap)
        out.write(...)
"""

import functools
import inspect
import itertools
import shlex
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, get_args, get_origin

import typer

from topograv.core.errors import InputError
from topograv.io.doubts import Shared, flags_of, notes_to

if TYPE_CHECKING:
    from topograv.core.points import Points
    from topograv.core.raster import Raster
    from topograv.io.grids.mosaic import Caps, Mosaic
    from topograv.io.table import Table

_UNSET = "auto"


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

    def inputs_named(self) -> list[Path]:
        """The files that reading this one opens."""
        own = Path("/dev/stdin") if self.name == "-" else self.path
        return [own, *(Path(self.options[key]) for key in {"ellipsoidal"} & set(self.options))]


class GridFile(FileOption):
    """A grid in any format, a folder or a pattern of tiles, or the name of a committed dataset."""

    quantity: ClassVar[str] = "height"
    further: ClassVar = {
        "{}-variable": ("NAME", "The variable, band or column, if the file has several."),
        "{}-columns": ("NAMES", "The columns of a text file in order, such as lat,lon,height."),
        "{}-units": ("UNIT", "The unit of the values: m, km or ft."),
        "{}-voids": ("VALUE|nearest|empty", "What to put in cells without a value."),
        "{}-nodata": ("VALUE", "A value that marks a void, though the file does not say so."),
        "{}-positive": ("up|down", "Whether the values are heights or depths."),
        "{}-crs": ("EPSG:CODE", "The projection or datum, if the file states none."),
        "{}-window": ("W/E/S/N", "Read only this part of the grid."),
    }

    @property
    def path(self) -> Path:
        from topograv.io.datasets import dataset_path, grid_names

        path = super().path
        return dataset_path(self.name) if not path.is_file() and self.name in grid_names() else path

    def inputs_named(self) -> list[Path]:
        from topograv.io.grids.sources import files_of

        return super().inputs_named() if self.name == "-" else files_of(self.path)

    def load(
        self,
        *,
        around: "Points | None" = None,
        reach: float | None = None,
        quantity: str | None = None,
    ) -> "Raster":
        """Read the grid, or only what lies within ``reach`` degrees of some points."""
        with self._mosaic(quantity or self.quantity) as mosaic:
            return mosaic.read(caps(around, reach))

    def open(self) -> "Mosaic":
        """Read only the grid's headers."""
        return self._mosaic(self.quantity)

    def _mosaic(self, quantity: str) -> "Mosaic":
        from topograv.io.datasets import check_if_dataset
        from topograv.io.grids.mosaic import Mosaic

        check_if_dataset(self.path)
        with flags_of(self.flag):
            return Mosaic(self.path, quantity=quantity, **self.options)


def caps(around: "Points | None", reach: float | None) -> "Caps | None":
    """Where a grid is needed: within ``reach`` degrees of some points, or with None everywhere."""
    return None if not around or reach is None else (around.lon, around.lat, reach)


def open_nest(files: "Sequence[GridFile | Mosaic]") -> "list[Mosaic]":
    """Open the DEMs of a repeated flag. Unless a flag says otherwise, one fills another's voids."""
    from topograv.io.grids.mosaic import NESTED

    default = {"voids": NESTED} if len(files) > 1 else {}
    return [
        replace(f, options=default | f.options).open() if isinstance(f, GridFile) else f
        for f in files
    ]


def load_nest(
    files: Sequence[GridFile], *, around: "Points | None" = None, reach: float | None = None
) -> "list[Raster]":
    """Read the DEMs of a repeated flag, or only what lies within ``reach`` degrees of points."""
    from topograv.io.grids.mosaic import read_nest

    return read_nest(open_nest(files), lambda dem: dem.read(caps(around, reach)))


class DensityFile(GridFile):
    """A density in kg/m³, as a number or as a grid."""

    metavar = "KG_M3|FILE"
    quantity = "density"

    def load(self, **where: Any) -> "float | Raster":  # type: ignore[override]
        return super().load(**where) if (number := self._number()) is None else number

    def open(self) -> "float | Mosaic":  # type: ignore[override]
        return super().open() if (number := self._number()) is None else number

    def _number(self) -> float | None:
        try:
            return float(self.name)
        except ValueError:
            if any(path.exists() for path in self.inputs_named()):
                return None
            raise InputError(f"the density {self.name} is neither a number nor a file") from None


class MaskFile(GridFile):
    """A grid that is zero or not."""

    quantity = "other"


class PointsFile(FileOption):
    """A table of points."""

    further: ClassVar = {
        "{}-columns": ("NAMES", "The columns in order (id,lat,lon,height), or some (height=H)."),
        "{}-units": ("UNIT", "The unit of the heights: m, km or ft."),
        "{}-encoding": ("NAME", "The code page of a table that is not Unicode."),
        "{}-crs": ("EPSG:CODE", "The projection or datum of the coordinates."),
        "{}-sheet": ("NAME", "The sheet of a workbook."),
        "--ellipsoidal": ("egm96|FILE", "The heights are ellipsoidal: subtract this geoid."),
    }

    def load(self, required: Any = ("lon", "lat", "height")) -> "Table":
        """Read the table, with the required columns as numbers."""
        from topograv.io.points.reading import read_table

        with flags_of(self.flag):
            return read_table(self.path, required=required, **self.options)


@dataclass(frozen=True)
class OutputFile(FileOption):
    """Where the result goes, and the inputs that it must not replace."""

    inputs: list[Path] = field(default_factory=list)
    stream: Any = field(default_factory=lambda: sys.stdout)
    """Standard output, as it was before the command's own text was turned away from it."""

    further: ClassVar = {"--plot": ("FILE", "Also draw maps, in a .png, .pdf or .svg file.")}

    @property
    def is_piped(self) -> bool:
        """Whether the result goes to standard output."""
        from topograv.io.output.writing import is_standard_output

        return is_standard_output(self.path)

    def check(self, *inputs: str | Path, gridded: bool = True) -> None:
        """Refuse now what could not be written later. More inputs may be named."""
        from topograv.io.output.writing import check_output

        check_output(self.path, inputs=[*self.inputs, *inputs], gridded=gridded, **self.options)

    def write(self, result: Any, *inputs: str | Path) -> None:
        """Write a result, with the command line among its settings."""
        from topograv.io.output.writing import write

        result.attrs["history"] = shlex.join(["topograv", *sys.argv[1:]])
        with redirect_stdout(self.stream):
            write(result, self.path, inputs=[*self.inputs, *inputs], **self.options)


Density = Annotated[DensityFile | None, "The density of the rock: a number, or a grid."]
Land = Annotated[MaskFile | None, "A grid that is not zero where negative heights are dry land."]
PointsOption = Annotated[PointsFile, "A table with the columns lon, lat and height."]
OptionalPoints = Annotated[PointsFile | None, "A table with the columns lon, lat and height."]
Output = Annotated[
    OutputFile, "The result: .csv, .nc or - (a pipe); for grids also .tif, .gtx or .isg."
]


class _Declared(NamedTuple):
    """A command's parameter that is a file, or a list of files."""

    flag: str
    kind: type[FileOption]
    repeated: bool

    def gather(self, values: dict[str, Any]) -> list[FileOption]:
        """Take the files' names and their further flags out of the command's values."""

        def take(flag: str) -> list[str]:
            value = values.pop(_name(flag))
            return [value] if isinstance(value, str) else list(value or [])

        files = [self.kind(self.flag, name) for name in take(self.flag)]
        for form in self.kind.further:
            flag = form.format(self.flag)
            given = take(flag)
            if given and not files:
                raise InputError(f"{flag} goes with {self.flag}, which was not given")
            if len(given) not in (0, 1, len(files)):
                raise InputError(
                    f"give {flag} once, or once for each {self.flag}, with {_UNSET} for a file "
                    "that needs none"
                )
            for file, value in zip(files, itertools.cycle(given)):
                if not (value == _UNSET and self.repeated):
                    shared = len(given) < len(files)
                    file.options[form.lstrip("{}-")] = Shared(value) if shared else value
        return files

    def parameter(
        self, flag: str, metavar: str, text: str, *, default: Any = None, hidden: bool = False
    ) -> inspect.Parameter:
        """One flag, as typer expects it."""
        option = typer.Option(flag, metavar=metavar, help=text, hidden=hidden)
        kind: Any = list[str] | None if self.repeated else str | None
        keyword = inspect.Parameter.KEYWORD_ONLY
        return inspect.Parameter(
            _name(flag), keyword, default=default, annotation=Annotated[kind, option]
        )


def file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of each parameter that is ``Annotated[a FileOption, "help"]``.

    The type may be optional, or a list. The output is checked before the command runs.
    """
    signature = inspect.signature(command, eval_str=True)
    declared: dict[str, _Declared] = {}
    own, further = [], []
    for name, parameter in signature.parameters.items():
        if (file := _declared(parameter)) is None:
            own.append(parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY))
            continue
        text = get_args(parameter.annotation)[1]
        own.append(file.parameter(file.flag, file.kind.metavar, text, default=parameter.default))
        # Every grid has the same further flags, so only the first one's are listed.
        hidden = any(other.kind.further is file.kind.further for other in declared.values())
        for form, described in file.kind.further.items():
            further.append(file.parameter(form.format(file.flag), *described, hidden=hidden))
        declared[name] = file

    @functools.wraps(command)
    def expanded(**values: Any) -> None:
        given = {name: file.gather(values) for name, file in declared.items()}
        files = [file for listed in given.values() for file in listed]
        sources = [file for file in files if not isinstance(file, OutputFile)]
        inputs = [path for file in sources for path in file.inputs_named()]
        if sum(file.name == "-" for file in sources) > 1:
            raise InputError("only one file can come from standard input")
        for output in files:
            if isinstance(output, OutputFile):
                output.inputs.extend(inputs)
                output.check(gridded=not any(isinstance(file, PointsFile) for file in sources))
        for name, listed in given.items():
            values[name] = (listed if declared[name].repeated else listed[0]) if listed else None
        piped = any(isinstance(file, OutputFile) and file.is_piped for file in files)
        with notes_to(_show_note), redirect_stdout(sys.stderr) if piped else nullcontext():
            command(**values)

    flags = own + further
    expanded.__signature__ = signature.replace(parameters=flags)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in flags}
    return expanded


def _show_note(message: str) -> None:
    print(f"topograv: {message}", file=sys.stderr)


def _declared(parameter: inspect.Parameter) -> _Declared | None:
    kind, repeated = parameter.annotation, False
    while get_args(kind):
        kind, repeated = get_args(kind)[0], repeated or get_origin(kind) is list
    if not (isinstance(kind, type) and issubclass(kind, FileOption)):
        return None
    return _Declared("--" + parameter.name.replace("_", "-"), kind, repeated)


def _name(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")
