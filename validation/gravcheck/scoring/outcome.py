"""What running a case yields: checks, and tables and figures as plain data.

A case draws nothing itself. The report renders these values, and ``results.json`` stores them.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_serializer,
    model_validator,
)


def _plain(value: Any) -> Any:
    """NumPy arrays and scalars as the lists and numbers that they hold."""
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return np.asarray(value).tolist() if hasattr(value, "dtype") else value


if TYPE_CHECKING:  # arrays are accepted, and stored as lists
    Numbers: TypeAlias = Any
    Cells: TypeAlias = Any
    Rows: TypeAlias = Any
else:
    Numbers = Annotated[list[float], BeforeValidator(_plain)]
    Cells = Annotated[list[list[float]] | list[float], BeforeValidator(_plain)]
    Rows = Annotated[list[list[str | int | float | None]], BeforeValidator(_plain)]


class Record(BaseModel):
    """A value that is stored in ``results.json``."""

    model_config = ConfigDict(extra="forbid", ser_json_inf_nan="strings")


class Discrepancy(Record):
    """Why a printed value is held to be wrong."""

    printed: float
    evidence: str


class Check(Record):
    """One comparison with the truth. It passes if ``error <= tolerance``, so never with NaN.

    Attributes:
        name: Unique within its case and stable over releases; baselines are matched by it.
        value: What was computed, where one number was.
        truth: What it should be.
        discrepancy: Set where print disagrees. ``truth`` is then the independently confirmed
            value, and the check must still pass against it.
        rms: Where many values were compared, their root mean square, by which drift shows.
        margin: How far rounding on another processor may move the error, if the default of
            ``gravcheck compare`` is too tight.
        accuracy: Set where the tolerance is what that accuracy of topograv promises.
        field: The field of an answer that it judges, whose tolerance the user may set.
    """

    name: str
    error: float
    tolerance: float
    unit: str = ""
    value: float | None = None
    truth: float | None = None
    discrepancy: Discrepancy | None = None
    rms: float | None = None
    margin: float | None = None
    accuracy: str | None = None
    field: str | None = None

    @property
    def passed(self) -> bool:
        """Whether the error is within the tolerance."""
        return self.error <= self.tolerance

    @property
    def share(self) -> float:
        """The error over the tolerance; infinite where it is NaN or a zero tolerance is missed."""
        if self.tolerance > 0 and math.isfinite(self.error):
            return self.error / self.tolerance
        return 0.0 if self.passed else math.inf

    def __str__(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        return f"{self.name}: error {self.error:.3g}{unit}, tolerance {self.tolerance:.3g}{unit}"

    @classmethod
    def against(
        cls,
        name: str,
        value: Any,
        truth: Any,
        tolerance: float,
        unit: str = "",
        discrepancy: Discrepancy | None = None,
        margin: float | None = None,
    ) -> "Check":
        """Compare numbers or arrays, keeping the pair that differs most. NaN differs most."""
        values, truths = (np.ravel(a) for a in np.broadcast_arrays(value, truth))
        errors = np.abs(values - truths)
        worst = int(np.argmax(errors))
        return cls(
            name=name,
            error=float(errors[worst]),
            tolerance=tolerance,
            unit=unit,
            value=float(values[worst]),
            truth=float(truths[worst]),
            discrepancy=discrepancy,
            rms=math.hypot(*values.tolist()) / math.sqrt(values.size) if values.size > 1 else None,
            margin=margin,
        )


class Exhibit(Record):
    """Something to show on a case's page.

    Attributes:
        name: A file-name stem, unique within its case.
        headline: Whether the report's front page shows it too.
        timed: Whether it holds run times, and so differs from run to run.
    """

    name: str = Field(pattern=r"^[a-z0-9][a-z0-9_.-]*$")
    title: str
    caption: str = ""
    headline: bool = False
    timed: bool = False


class Table(Exhibit):
    """Rows of text and numbers. A column's heading carries its unit.

    Attributes:
        digits: Significant digits to show. Numbers that were rounded already keep theirs.
    """

    type: Literal["table"] = "table"
    digits: int = Field(default=4, ge=1, le=17)
    columns: list[str]
    rows: Rows

    @model_validator(mode="after")
    def _rectangular(self) -> Self:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"a row of the table {self.name} does not fit its columns")
        return self


class Series(Record):
    """One curve. ``limit`` draws it as a dashed bound, such as a tolerance.

    ``low`` and ``high`` are the ends of an interval about each value, if there are any.
    """

    label: str
    x: Numbers
    y: Numbers
    low: Numbers = []
    high: Numbers = []
    style: Literal["line", "points", "line+points", "limit"] = "line+points"

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.x) != len(self.y):
            raise ValueError(f"the series {self.label} has {len(self.x)} x but {len(self.y)} y")
        return self


class Plot(Exhibit):
    """Curves on one pair of axes. The labels carry the units.

    Attributes:
        x_log: A logarithmic axis with values of zero or less is linear around zero.
        x_ticks: Names for x = 0, 1, 2, ..., where x counts things.
    """

    type: Literal["plot"] = "plot"
    x_label: str
    y_label: str
    x_ticks: list[str] = []
    x_log: bool = False
    y_log: bool = False
    series: list[Series]


class Panel(Record):
    """One map: ``values[lat][lon]`` on a grid, or one value for each of scattered points."""

    title: str = ""
    unit: str
    lon: Numbers
    lat: Numbers
    values: Cells
    scale: Literal["diverging", "sequential"] = "diverging"

    @model_validator(mode="after")
    def _shaped(self) -> Self:
        shape, rows, columns = np.shape(self.values), len(self.lat), len(self.lon)
        if shape != (rows, columns) and not shape == (rows,) == (columns,):
            raise ValueError(f"values of shape {shape} do not fit {rows} lat and {columns} lon")
        return self

    @field_serializer("values")
    def _short(self, values: Any) -> list[list[float]] | list[float]:
        """Seven digits are more than a colour shows, and halve the size of ``results.json``."""
        return np.float32(values).astype(str).astype(float).tolist()


class Maps(Exhibit):
    """One or more maps side by side, each with its own colour bar."""

    type: Literal["maps"] = "maps"
    panels: list[Panel]


AnyExhibit = Annotated[Table | Plot | Maps, Field(discriminator="type")]


class Outcome(Record):
    """All that a case found. It must hold at least one check, or say why it can have none.

    Attributes:
        not_reproduced: Why a printed result is only shown beside ours, and not checked.
    """

    checks: list[Check] = []
    exhibits: list[AnyExhibit] = []
    notes: list[str] = []
    not_reproduced: str = ""

    @model_validator(mode="after")
    def _unique_names(self) -> Self:
        if not (self.checks or self.not_reproduced):
            raise ValueError("a case needs at least one check")
        for what, items in (("checks", self.checks), ("exhibits", self.exhibits)):
            names = Counter(item.name for item in items)
            if twice := [name for name, count in names.items() if count > 1]:
                raise ValueError(f"two {what} are named {twice[0]!r}")
        return self

    def extended(
        self,
        checks: Sequence[Check] = (),
        exhibits: Sequence[Table | Plot | Maps] = (),
        notes: Sequence[str] = (),
    ) -> "Outcome":
        """This outcome with more findings after its own."""
        return Outcome(
            checks=[*self.checks, *checks],
            exhibits=[*self.exhibits, *exhibits],
            notes=[*self.notes, *notes],
            not_reproduced=self.not_reproduced,
        )


class Skipped(Exception):
    """Raised by a case that cannot run here. The message says why, and what would let it."""
