"""The sizes past which a file is refused before any memory is set aside for it."""

from topograv.core.errors import InputError
from topograv.io.doubts import option

MOST_CELLS = 250_000_000
"""In the part of a grid that is read. A global grid at 1′ has 233 million."""

MOST_LABELS = 5_000_000
"""Rows or columns of a grid. A global grid at 1″ has 1.3 million columns."""

MOST_POINTS = 20_000_000
MOST_TEXT_BYTES = 4_000_000_000
HIGHEST_DEGREE = 10_800


def check_shape(rows: int, columns: int) -> None:
    """Refuse a grid whose coordinates alone would be too large."""
    if not (0 < rows <= MOST_LABELS and 0 < columns <= MOST_LABELS):
        raise InputError(
            f"a grid of {rows:,} by {columns:,} cells cannot be read; "
            f"each side must have from 1 to {MOST_LABELS:,}"
        )


def check_cells(rows: int, columns: int) -> None:
    """Refuse to read more cells than the limit."""
    if rows * columns > MOST_CELLS:
        raise InputError(
            f"{rows:,} by {columns:,} cells are more than the limit of {MOST_CELLS:,}; "
            f"read a part of it with {option('window', 'W/E/S/N')}"
        )
