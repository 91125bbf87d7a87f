"""Columns of equal length: a table that costs no import of pandas or xarray."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from topograv.core.errors import warn
from topograv.core.points import Points

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns, one row a point.

    Attributes:
        columns: The flat arrays, in the order in which they are written.
        units: The unit of each column that has one.
        attrs: The settings that a file of this table records.
        shape: Rows and columns, if the points are the nodes of a grid, listed row by row.
        long_names: What a column holds, in words, for the files that can say so.
    """

    columns: dict[str, np.ndarray]
    units: dict[str, str] = field(default_factory=dict)
    attrs: dict[str, Any] = field(default_factory=dict)
    shape: tuple[int, int] | None = None
    long_names: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @property
    def points(self) -> Points:
        """The columns ``lon``, ``lat`` and ``height``."""
        return Points(self.columns["lon"], self.columns["lat"], self.columns["height"])

    def with_columns(
        self,
        columns: Mapping[str, np.ndarray],
        units: Mapping[str, str] | None = None,
        attrs: Mapping[str, Any] | None = None,
        long_names: Mapping[str, str] | None = None,
    ) -> "Table":
        """Append columns. One that has the same name as a new one is kept as ``NAME_input``.

        Args:
            columns: Flat arrays with one value for each row.
            units: The unit of each new column that has one.
            attrs: More settings.
            long_names: What the new columns hold, in words.

        Returns:
            A new table, which shares its arrays with this one.
        """
        renamed = names_for_inputs(self.columns, columns)
        kept = {renamed.get(name, name): values for name, values in self.columns.items()}
        kept_units = {renamed.get(name, name): unit for name, unit in self.units.items()}
        return Table(
            kept | dict(columns),
            kept_units | dict(units or {}),
            self.attrs | dict(attrs or {}),
            self.shape,
            self.long_names | dict(long_names or {}),
        )

    def to_pandas(self) -> "pd.DataFrame":
        """Convert for pandas.

        Returns:
            The same columns, with the settings in ``attrs`` and the units in ``attrs["units"]``.
        """
        import pandas as pd

        frame = pd.DataFrame(self.columns)
        frame.attrs = self.attrs | {"units": dict(self.units)}
        return frame


def names_for_inputs(own: Collection[Any], added: Collection[str]) -> dict[str, str]:
    """New names, with a warning, for the points' own columns that results would replace."""
    renamed = {}
    for name in [name for name in added if name in own]:
        free = name
        while free in added or free in own:
            free += "_input"
        warn(f"the points have a column {name} already; it is kept as {free}")
        renamed[name] = free
    return renamed
