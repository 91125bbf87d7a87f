"""The TOML file that describes a geoid computation."""

import os
import tomllib
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import (
    BeforeValidator,
    Field,
    ValidationError,
)

from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.raster import as_raster
from topograv.effects.region import parse_bounds
from topograv.geoid.lattice import Bounds
from topograv.geoid.workflow.chain import Chain
from topograv.geoid.workflow.observations import MARGIN
from topograv.geoid.workflow.recipe import Recipe, Survey
from topograv.geoid.workflow.sources import (
    OF_ALL_DEMS,
    DemSource,
    GravitySource,
    GridSource,
    ModelSource,
    Section,
    dem_tables,
)
from topograv.io.doubts import naming

if TYPE_CHECKING:
    import xarray as xr

VERSION = 1

_DEM_MARGIN = MARGIN + 0.5  # degrees of the DEM that are read beyond the caps
_DEEPEST = 5  # tables or lists within each other
_MOST_DOTS = 500  # in a line; the time to parse a dotted key grows as the square of its parts


class Config(Section):
    """A whole computation. ``survey``, ``recipe`` and ``constants`` are as in Python."""

    version: int
    region: str | None = None
    gravity: GravitySource
    dem: Annotated[list[DemSource], BeforeValidator(dem_tables), Field(min_length=1)]
    model: ModelSource
    survey: Survey = Survey()
    recipe: Recipe = Recipe()
    constants: Constants = DEFAULT_CONSTANTS

    @property
    def masses(self) -> dict[str, Any]:
        """What the DEMs' tables say of the masses."""
        stated: dict[str, Any] = {}
        for table, key in product(self.dem, OF_ALL_DEMS):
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
