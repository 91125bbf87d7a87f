"""The TOML file that describes a geoid computation."""

import os
import re
import tomllib
from collections.abc import Callable
from datetime import date
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
)

from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.raster import Raster, as_raster
from topograv.effects.region import parse_bounds
from topograv.geoid.lattice import Bounds
from topograv.geoid.workflow.chain import Chain
from topograv.geoid.workflow.observations import MARGIN
from topograv.geoid.workflow.recipe import Recipe, Survey
from topograv.io import dataset_path, load_model, read_grid, read_points, read_raster
from topograv.io.datasets import check_if_dataset, grid_names
from topograv.io.doubts import naming
from topograv.io.harmonics.models import NAMED_MODELS
from topograv.spectral.normal import TIDE_SYSTEMS, tide_system_name

if TYPE_CHECKING:
    import pandas as pd
    import pyshtools
    import xarray as xr

VERSION = 1

_DEM_MARGIN = MARGIN + 0.5  # degrees of the DEM that are read beyond the caps
_DEEPEST = 5  # tables or lists within each other
_MOST_DOTS = 500  # in a line; the time to parse a dotted key grows as the square of its parts
_SMALLEST_SIGNAL = 0.02  # no gravity in mGal stays under this, and all gravity in m/s² does


def _located(text: str, info: ValidationInfo) -> str:
    """A path with its variables filled in, from the config's folder; or a committed name."""

    def value_of(found: re.Match) -> str:
        if not (value := variables.get(found[1])):
            raise InputError(f"the environment variable {found[1]} is not set")
        return os.path.abspath(value) if found.start() == 0 else value  # noqa: PTH100

    folder, variables = info.context or (Path(), os.environ)
    path = folder / Path(re.sub(r"\$\{(\w+)\}", value_of, text)).expanduser()
    if not path.exists() and text in grid_names():
        return str(dataset_path(text))
    return text if not path.exists() and text.lower() in NAMED_MODELS else str(path)


File = Annotated[str, AfterValidator(_located)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    def options(self, *names: str) -> dict[str, Any]:
        """Those of some keys that were given."""
        return self.model_dump(include=set(names), exclude_none=True)


class GridSource(_Table):
    """A grid file, and the options of ``read_grid``."""

    file: File
    variable: str | None = None
    columns: str | None = None
    units: str | None = None
    voids: float | str | None = None
    crs: str | None = None
    window: str | None = None
    nodata: float | None = None
    positive: str | None = None

    def load(self, quantity: str, around: tuple | None = None) -> Raster:
        """Read the grid, or what lies around some places."""
        check_if_dataset(Path(self.file))
        options = self.options(*GridSource.model_fields.keys() - {"file"})
        return read_raster(self.file, quantity=quantity, around=around, **options)


class GravitySource(_Table):
    """Either a ``grid`` file, with its ``height`` unless that is the DEM's, or ``stations``."""

    grid: File | None = None
    stations: File | None = None
    height: float | GridSource | None = None
    variable: str | None = None
    columns: str | None = None
    units: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    crs: str | None = None

    def load(self, survey: Survey) -> "xr.DataArray | pd.DataFrame":
        """Read the gravity, and refuse any that is plainly not in mGal."""
        if (self.grid is None) == (self.stations is None):
            raise InputError("the table [gravity] needs either grid or stations")
        foreign = (
            self.options("units", "encoding", "sheet") if self.grid else self.options("variable")
        )
        if foreign:
            raise InputError(f"gravity.{min(foreign)} does not apply to this form of gravity")
        options = self.options("variable", "columns", "units", "encoding", "sheet", "crs")
        if self.grid is not None:
            data = values = read_grid(self.grid, quantity="other", **options)
            unit = data.attrs.get("units", "mGal")
        else:
            assert self.stations is not None
            data = read_points(self.stations, required=("height", survey.quantity), **options)
            values, unit = data[survey.quantity], "mGal"
        largest = float(np.max(np.abs(np.nan_to_num(np.asarray(values))), initial=0))
        if not re.fullmatch(r"m(illi)?gals?", unit.lower()) or 0 < largest < _SMALLEST_SIGNAL:
            raise InputError(
                f"{self.grid or self.stations}: gravity must be in mGal, but the file's unit is "
                f"{unit} and its largest value {largest:g}; convert it"
            )
        return data


class DemSource(GridSource):
    """A DEM, and what the masses are like. That holds for all the DEMs of a nest."""

    density: float | GridSource | None = None
    land: GridSource | None = None
    geometry: str | None = None
    ground: str | None = None
    density_gradient: float | list[float] | str | None = None


_OF_ALL_DEMS = sorted(DemSource.model_fields.keys() - GridSource.model_fields.keys())


def _tables(given: Any) -> Any:
    """``[dem]`` with one file or a list of them, or ``[[dem]]``, as a list of tables."""
    if isinstance(given, dict) and isinstance(given.get("file"), list):
        return [given | {"file": file} for file in given["file"]]
    return given if isinstance(given, list) else [given]


class ModelSource(_Table):
    """The global model: ``egm96``, ``egm2008`` or a file, and what its header does not say."""

    file: File
    degree: int | None = None
    gm: float | None = None
    radius: float | None = None
    tide_system: str | None = None
    epoch: date | float | str | None = None

    def load(self) -> "pyshtools.SHGravCoeffs":
        """Read the model up to its ``degree``."""
        epoch = None if self.epoch is None else str(self.epoch)
        model = load_model(
            self.file, max_degree=self.degree, gm=self.gm, radius=self.radius, epoch=epoch
        )
        if self.tide_system is not None:
            model.tide_system = tide_system_name(self.tide_system)
        elif model.tide_system == "unknown":
            raise InputError(
                f"{self.file} does not state its tide system; set model.tide_system to one of "
                f"{', '.join(TIDE_SYSTEMS)}"
            )
        return model


class Config(_Table):
    """A whole computation. ``survey``, ``recipe`` and ``constants`` are as in Python."""

    version: int
    region: str | None = None
    gravity: GravitySource
    dem: Annotated[list[DemSource], BeforeValidator(_tables), Field(min_length=1)]
    model: ModelSource
    survey: Survey = Survey()
    recipe: Recipe = Recipe()
    constants: Constants = DEFAULT_CONSTANTS

    @property
    def masses(self) -> dict[str, Any]:
        """What the DEMs' tables say of the masses."""
        stated: dict[str, Any] = {}
        for table, key in product(self.dem, _OF_ALL_DEMS):
            value = getattr(table, key)
            if value is not None and stated.setdefault(key, value) != value:
                raise InputError(f"dem.{key} holds for all the DEMs, but they give two values")
        return stated

    @property
    def inputs(self) -> list[str]:
        """The files that it reads."""
        grids = (*self.dem, *self.masses.values(), self.gravity.height)
        files = [source.file for source in grids if isinstance(source, GridSource)]
        return list(
            filter(None, [*files, self.gravity.grid, self.gravity.stations, self.model.file])
        )

    def chain(self, **options: Any) -> Chain:
        """Read the files and reduce the gravity.

        The options are keywords of :func:`compute_geoid`, and override the file's.
        """
        region = None if self.region is None else parse_bounds(self.region)
        gravity = self.gravity.load(self.survey)
        if region is None and self.gravity.grid is None:
            raise InputError("scattered gravity needs a region and a survey.spacing for its grid")
        if region is not None:
            around = _around(region, self.recipe.cap + _DEM_MARGIN)
        else:
            around = _around(as_raster(gravity).grid.bounds, _DEM_MARGIN)

        def loaded(source: float | GridSource | None, quantity: str, where: tuple | None) -> Any:
            return source.load(quantity, where) if isinstance(source, GridSource) else source

        wider = (*around[:2], around[2] + 1)
        masses = self.masses
        masses["density"] = loaded(masses.get("density"), "density", wider)
        masses["land"] = loaded(masses.get("land"), "other", wider)
        return Chain(
            gravity,
            [dem.load("height", around) for dem in self.dem],
            self.model.load(),
            region=region,
            survey=self.survey,
            recipe=self.recipe,
            height=loaded(self.gravity.height, "height", None),
            constants=self.constants,
            **masses | options,
        )


def _around(bounds: Bounds, reach: float) -> tuple:
    west, east, south, north = bounds
    lon = np.linspace(west, east if east >= west else east + 360, 9)
    return np.tile(lon, 2), np.repeat([south, north], lon.size), reach


def read_config(path: str | os.PathLike[str], **variables: str) -> Config:
    """Read and check a config file. Paths in it start from its folder and may hold ``${NAME}``.

    That is one of ``variables``, or else of the environment.
    """
    path = Path(path)
    with naming(path):
        try:
            text = path.read_text(encoding="utf-8-sig")
            if any(line.count(".") > _MOST_DOTS for line in text.splitlines()):
                raise RecursionError
            data = tomllib.loads(text)
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            raise InputError(f"this is not TOML in UTF-8: {error}") from None
        except RecursionError:
            raise InputError("its tables or lists are nested too deeply") from None
        version = data.get("version")
        if type(version) is int and version > VERSION:
            raise InputError(
                f"the config has version {version}, but this topograv reads up to {VERSION}; "
                "upgrade topograv"
            )
        if type(version) is not int or version < 1:
            raise InputError(f"the config must begin with: version = {VERSION}")
        _refuse_booleans(data, "")
        try:
            return Config.model_validate(data, context=(path.parent, {**os.environ, **variables}))
        except ValidationError as error:
            raise InputError(_first_fault(error)) from None


def geoid_from_config(
    path: str | os.PathLike[str],
    *,
    threads: int | None = None,
    report: Callable[[str], None] | None = None,
) -> "xr.Dataset":
    """Compute the geoid that a config file describes.

    Args:
        path: The TOML file.
        threads: How many to use; the default is all.
        report: Called with a few words as each stage begins.

    Returns:
        The result of :func:`compute_geoid`.

    Raises:
        InputError: If the file is malformed or of a newer version, or its data cannot be used.
    """
    return read_config(path).chain(threads=threads, report=report).solve()


def _refuse_booleans(table: dict[Any, Any], prefix: str, depth: int = 0) -> None:
    """pydantic would take them for the numbers 0 and 1."""
    for key, value in table.items():
        if isinstance(value, dict | list):
            if depth == _DEEPEST:
                raise InputError(f"the tables or lists in {prefix}{key} are nested too deeply")
            inner = value if isinstance(value, dict) else dict(enumerate(value, 1))
            _refuse_booleans(inner, f"{prefix}{key}.", depth + 1)
        elif isinstance(value, bool) and key != "airborne":
            raise InputError(f"{prefix}{key} cannot be true or false")


def _first_fault(error: ValidationError) -> str:
    # Where a value may be a number or a table, the fault inside the table says the most.
    fault = max(error.errors(), key=lambda e: ("extra" in e["type"], len(e["loc"])))
    kinds = ("GridSource", "float", "str", "date", "list[float]")
    key = ".".join(part for part in fault["loc"] if isinstance(part, str) and part not in kinds)
    if fault["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        return f"unknown key {key}"
    if fault["type"] == "missing":
        return f"the key {key} is missing"
    return f"{key}: {fault['msg'].removeprefix('Value error, ')}"
