"""The tables of a geoid's config that name its gravity, its DEMs and its global model."""

import os
import re
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    ValidationInfo,
)

from topograv.core.errors import InputError
from topograv.core.raster import Raster
from topograv.geoid.workflow.recipe import Survey
from topograv.io import dataset_path, load_model, read_grid, read_points, read_raster
from topograv.io.datasets import check_if_dataset, grid_names
from topograv.io.harmonics.models import NAMED_MODELS
from topograv.spectral.normal import TIDE_SYSTEMS, tide_system_name

if TYPE_CHECKING:
    import pandas as pd
    import pyshtools
    import xarray as xr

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


class Section(BaseModel):
    """A table of the config. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    def options(self, *names: str) -> dict[str, Any]:
        """Those of some keys that were given."""
        return self.model_dump(include=set(names), exclude_none=True)


class GridSource(Section):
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


class GravitySource(Section):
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


OF_ALL_DEMS = sorted(DemSource.model_fields.keys() - GridSource.model_fields.keys())


def dem_tables(given: Any) -> Any:
    """``[dem]`` with one file or a list of them, or ``[[dem]]``, as a list of tables."""
    if isinstance(given, dict) and isinstance(given.get("file"), list):
        return [given | {"file": file} for file in given["file"]]
    return given if isinstance(given, list) else [given]


class ModelSource(Section):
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
