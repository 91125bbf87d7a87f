"""One module a file format, and the choice among them by a file's content."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from topograv.io.grids.formats import esri, gdf, geotiff, gravsoft, gtx, hgt, netcdf, xyz
from topograv.io.grids.stored import StoredGrid
from topograv.io.text.opening import first_bytes, text_file


@contextmanager
def open_grid(
    path: Path, variable: str | None, columns: str | Sequence[str] | None, *, heights: bool
) -> Iterator[StoredGrid]:
    """Open a grid. Only SRTM and GTX files, which have no signature, are known by their name.

    Args:
        heights: Whether, among several grids, one that is named like a height is the one meant.
    """
    start, endings = first_bytes(path), [ending.lower() for ending in path.suffixes]
    if netcdf.is_netcdf(start):
        with netcdf.open_grid(path, variable, heights=heights) as stored:
            yield stored
    elif geotiff.is_tiff(start):
        with geotiff.open_grid(path, variable) as stored:
            yield stored
    elif ".hgt" in endings:
        yield hgt.read(path)
    elif ".gtx" in endings:
        yield gtx.read(path)
    else:
        file = text_file(path)
        head = file.head()
        if esri.recognises(head):
            yield esri.read(file)
        elif gdf.recognises(head):
            yield gdf.read(file, variable)
        elif columns is None and gravsoft.recognises(head):
            yield gravsoft.read(file)
        else:
            yield xyz.read(file, variable, columns, heights=heights)
