"""What running a case yields: checks, and tables and figures as plain data.

A case draws nothing itself. The report renders these values, and ``results.json`` stores them.
"""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _plain(value: Any) -> Any:
    """NumPy arrays and scalars as the lists and numbers that they hold."""
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return np.asarray(value).tolist() if hasattr(value, "dtype") else value


Numbers = Annotated[list[float], BeforeValidator(_plain)]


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
    """

    name: str
    error: float
    tolerance: float
    unit: str = ""
    value: float | None = None
    truth: float | None = None
    discrepancy: Discrepancy | None = None

    @property
    def passed(self) -> bool:
        """Whether the error is within the tolerance."""
        return self.error <= self.tolerance

    @classmethod
    def against(
        cls,
        name: str,
        value: Any,
        truth: Any,
        tolerance: float,
        unit: str = "",
        discrepancy: Discrepancy | None = None,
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
    """Rows of text and numbers. A column's heading carries its unit."""

    type: Literal["table"] = "table"
    columns: list[str]
    rows: Annotated[list[list[str | int | float | None]], BeforeValidator(_plain)]


class Series(Record):
    """One curve. ``limit`` draws it as a dashed bound, such as a tolerance."""

    label: str
    x: Numbers
    y: Numbers
    style: Literal["line", "points", "line+points", "limit"] = "line+points"


class Plot(Exhibit):
    """Curves on one pair of axes. The labels carry the units."""

    type: Literal["plot"] = "plot"
    x_label: str
    y_label: str
    x_log: bool = False
    y_log: bool = False
    series: list[Series]


class Panel(Record):
    """One map: ``values[lat][lon]`` on a grid, or one value for each of scattered points."""

    title: str = ""
    unit: str
    lon: Numbers
    lat: Numbers
    values: Annotated[list[list[float]] | list[float], BeforeValidator(_plain)]
    scale: Literal["diverging", "sequential"] = "diverging"


class Maps(Exhibit):
    """One or more maps side by side, each with its own colour bar."""

    type: Literal["maps"] = "maps"
    panels: list[Panel]


class Outcome(Record):
    """All that a case found. It must hold at least one check."""

    checks: list[Check] = Field(min_length=1)
    exhibits: list[Annotated[Table | Plot | Maps, Field(discriminator="type")]] = []
    notes: list[str] = []


class Skipped(Exception):
    """Raised by a case that cannot run here. The message says why, and what would let it."""
