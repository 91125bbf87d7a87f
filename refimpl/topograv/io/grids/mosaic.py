"""A grid of any size, which stays in its files and is read window by window."""

import os
import threading
import warnings
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from topograv.core.axes import Arrangement
from topograv.core.errors import InputError, TopogravWarning
from topograv.core.grid import Grid
from topograv.core.raster import Raster
from topograv.io.doubts import about, current_flag, flags_of, note, option
from topograv.io.grids.meaning import UNITS, GridOptions
from topograv.io.grids.plausible import check_heights
from topograv.io.grids.sources import files_of, open_source
from topograv.io.grids.stored import BEYOND, StoredGrid
from topograv.io.grids.window import Window, cut, needed
from topograv.io.limits import check_cells
from topograv.io.voids import fill_voids

NESTED = "nested"
"""As ``voids``, the same as ``empty``, but :func:`read_nest` refuses those that stay open."""

Caps = tuple[ArrayLike, ArrayLike, float]

_READING = threading.RLock()  # neither GDAL nor netCDF lets threads share a file


class NamedRaster(Raster):
    """A raster that knows the name and the unit of its values. The unit may be empty.

    Attributes:
        emptied: Which of the cells that are not covered are voids within the data, if any are.
    """

    name: str
    units: str
    emptied: np.ndarray | None = None

    def __init__(
        self, grid: Grid, values: ArrayLike, name: str, units: str, covered: ArrayLike | None = None
    ) -> None:
        super().__init__(grid, values, covered)
        self.name, self.units = name, units


class Mosaic:
    """A grid file, or a folder or a pattern of tiles, of which only the headers are read at first.

    Sent to another process, it opens the same files there.

    Args:
        path: As for :func:`read_raster`.
        window: Use only the cells that overlap ``(west, east, south, north)``, in degrees.
        **options: The others of :func:`read_raster`, except ``around``.

    Raises:
        InputError: If a header cannot be read, or leaves open something that an option settles.

    Examples:
        >>> from topograv.io import dataset_path
        >>> with Mosaic(dataset_path("etopo5")) as globe:
        ...     globe.grid.is_global, globe.read((86.9, 28.0, 1.0)).grid.size < 2000
        (True, True)
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        window: str | Sequence[float] | None = None,
        **options: Any,
    ) -> None:
        self._name, self._flag = str(path), current_flag()
        self._path = Path(path) if str(path) == "-" else Path(path).absolute()
        self._window, self._options = window, GridOptions(**options)
        self._opened: tuple[StoredGrid, Arrangement, weakref.finalize] | None = None
        self._open()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._opened is not None:
            self._opened[2]()
            self._opened = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_opened": None}

    @property
    def grid(self) -> Grid:
        """The cells of all tiles, and of the gaps between them."""
        return self._source()[1].grid

    def read(self, around: Caps | None = None) -> NamedRaster:
        """Read the values.

        Args:
            around: Read little more than the caps ``(lon, lat, radius)``, all in degrees.

        Returns:
            As :func:`read_raster` does.

        Raises:
            InputError: If those are more than 250 million cells, or heights with a void.
        """
        return self._read(needed(self._source()[1], None, around), check=True)

    def count(self, where: Window | Caps | None) -> int:
        """Count cells without reading them.

        Args:
            where: A window ``(west, east, south, north)``, or caps as for :meth:`read`, in
                degrees; or None for the whole grid.

        Returns:
            The number of cells there, with those of missing tiles.
        """
        cells = self._source()[1]
        if where is not None and len(where) == 4:
            return part.grid.size if (part := cut(cells, where, relabel=False)) else 0
        return needed(cells, None, where).grid.size

    def part(self, window: Window, *, check: bool = True) -> NamedRaster | None:
        """Read the cells that overlap a window.

        Args:
            window: West, east, south and north, in degrees.
            check: Whether to warn of heights that are unlikely to be metres above sea level.

        Returns:
            As :meth:`read` does, or None if the window lies outside the grid.
        """
        cells = cut(self._source()[1], window, relabel=False)
        return None if cells is None else self._read(cells, check=check)

    def fingerprint(self) -> list[Any]:
        """Describe the files, so that a checkpoint can tell if they have changed.

        Returns:
            The options, and each file's name, size and time of change.
        """
        stats = [(file.name, file.stat()) for file in files_of(self._path)]
        files = [(name, stat.st_size, stat.st_mtime_ns) for name, stat in stats]
        return [repr(self._options), self._window, files]

    @contextmanager
    def _named(self) -> Iterator[None]:
        with _READING, flags_of(self._flag), about(self._name):
            yield

    def _open(self) -> None:
        with self._named(), ExitStack() as stack:
            stored = stack.enter_context(open_source(self._path, self._options))
            cells = needed(stored.cells(), self._window, None)
            self._opened = stored, cells, weakref.finalize(self, stack.pop_all().close)

    def _source(self) -> tuple[StoredGrid, Arrangement]:
        if self._opened is None:
            with warnings.catch_warnings():  # they were given when it was first opened
                warnings.simplefilter("ignore", TopogravWarning)
                self._open()
        assert self._opened is not None
        return self._opened[:2]

    def _read(self, cells: Arrangement, *, check: bool) -> NamedRaster:
        stored = self._source()[0]
        with self._named():
            return _read_cells(stored, cells, self._options, check)


def read_nest(
    dems: Sequence[Mosaic],
    read: Callable[[Mosaic], NamedRaster | None],
    within: Window | None = None,
) -> list[Raster]:
    """Read several DEMs. One whose voids are ``nested`` may have them where another has data."""
    found = [(dem, raster) for dem in dems if (raster := read(dem)) is not None]
    rasters: list[Raster] = [raster for _, raster in found]
    for dem, raster in found:
        if dem._options.voids == NESTED:
            with dem._named():
                _refuse_open_voids(raster, rasters, within)
    return rasters


def _read_cells(
    stored: StoredGrid, cells: Arrangement, options: GridOptions, check: bool
) -> NamedRaster:
    """Some cells of an open source, with their voids dealt with. Heights are checked."""
    check_cells(*cells.grid.shape)
    values = stored.take(cells.rows, cells.columns)
    is_height, voids = options.quantity == "height", options.voids
    voids = "empty" if voids == NESTED else voids
    void, absent = np.isnan(values), values == BEYOND
    if is_height and voids is None and void.any():
        raise _void_error(cells.grid, void)
    values[absent] = np.nan
    if is_height and check:
        check_heights(values, stored, options)
    if voids == "empty":
        absent |= void
    elif voids is not None:
        values = fill_voids(values, voids) if void.any() or voids != "nearest" else values
    if is_height or voids is None or voids in ("empty", "nearest"):
        values[absent] = 0.0 if is_height else np.nan
    else:  # a number also serves where a density or a mask does not reach
        absent[:] = False
    name = stored.name if options.quantity == "other" else options.quantity
    unit = UNITS[options.quantity] or stored.units or ""
    raster = NamedRaster(cells.grid, values, name, unit, ~absent)
    if voids == "empty" and void.any():
        raster.emptied = void
    return raster


def _refuse_open_voids(raster: NamedRaster, nest: Sequence[Raster], within: Window | None) -> None:
    """Refuse a DEM with voids that were left empty, unless others have data in all of them."""
    if (void := raster.emptied) is None:
        return
    if within is not None:
        void = void & (Raster(Grid(within[:2], within[2:]), 1.0).on(raster.grid) == 1)
    filled = np.zeros(void.shape, bool)
    for other in nest:
        reach = Raster(other.grid, 1.0 if other.covered is None else other.covered)
        filled |= reach.on(raster.grid) == 1
    if (void & ~filled).any():
        raise _void_error(raster.grid, void & ~filled)
    if within is None:
        note(f"another DEM takes the place of its void in {raster.grid.describe_cells(void)}")


def _void_error(grid: Grid, void: np.ndarray) -> InputError:
    """The refusal of a DEM with voids."""
    return InputError(
        f"the grid has a void in {grid.describe_cells(void)}; fill voids with "
        f"{option('voids', 'nearest')}, or with a height, as in {option('voids', '0')}, or leave "
        f"them without mass with {option('voids', 'empty')}"
    )
