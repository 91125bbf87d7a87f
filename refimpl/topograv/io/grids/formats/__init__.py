"""One module a file format, and the choice among them by a file's content."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from topograv.core.errors import InputError
from topograv.io.crs import frame_beside
from topograv.io.foreign import refuse_foreign
from topograv.io.grids.formats import esri, gdal, gdf, gravsoft, gtx, hgt, isg, netcdf, xyz
from topograv.io.grids.stored import DEGREES, StoredGrid
from topograv.io.packing import first_bytes, scratch, unpacked
from topograv.io.text.opening import TextFile, text_file
from topograv.io.text.spreadsheets import is_spreadsheet, sheet_as_text

GDAL_ENDINGS = frozenset(
    [
        ".bil",
        ".bip",
        ".bsq",
        ".flt",
        ".dem",
        ".img",
        ".sdat",
        ".rst",
        ".bin",
        ".byn",
        ".bag",
        ".bt",
        ".dt0",
        ".dt1",
        ".dt2",
        ".gpkg",
        ".jp2",
        ".ers",
        ".vrt",
        ".gxf",
        ".hf2",
        ".adf",
    ]
)
"""Endings that are left to GDAL, unless the file is plainly one of the other formats."""

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GDAL_TEXT = re.compile(r"\s*(DSAA|#POINTS|#GRID|north:|@.*GRID)")


@contextmanager
def open_grid(
    path: Path, variable: str | None, columns: str | Sequence[str] | None, *, heights: bool
) -> Iterator[StoredGrid]:
    """Open a grid. Only formats that have no signature are known by their name.

    Args:
        heights: Whether, among several grids, one that is named like a height is the one meant.
    """
    with ExitStack() as stack:
        source = stack.enter_context(sheet_as_text(path, None)) if is_spreadsheet(path) else path
        start, endings = first_bytes(source, 4096), {ending.lower() for ending in path.suffixes}
        if netcdf.is_netcdf(start) and ".bag" not in endings:
            stored = stack.enter_context(netcdf.open_grid(source, variable, heights=heights))
        elif start[:4] in _TIFF or b"<VRTDataset" in start:
            stored = _through_gdal(stack, source, variable)
        elif ".hgt" in endings:
            stored = hgt.read(source)
        elif ".gtx" in endings:
            stored = gtx.read(source)
        elif (file := _as_text(source, start)) is None:
            try:
                stored = _through_gdal(stack, source, variable)
            except InputError:
                refuse_foreign(start)
                raise
        else:
            stored = _from_text(stack, file, variable, columns, heights)
            beside = frame_beside(path)
            if not (beside.map_unit and stored.axis_unit == DEGREES and stored.fits_degrees):
                stored = replace(stored, frame=stored.frame.over(beside))
        yield stored


def _as_text(path: Path, start: bytes) -> TextFile | None:
    """Raw numbers can pass for text, so under GDAL's endings a text must be plain."""
    if path.suffix.lower() in GDAL_ENDINGS and re.search(rb"[\0-\x08\x0e-\x19\x1c-\x1f]", start):
        is_marked = start.startswith((b"\xff\xfe#\0", b"\xfe\xff\0#"))  # a GXF file in UTF-16
        return text_file(path) if is_marked else None
    if path.suffix.lower() in (".bil", ".bip", ".bsq", ".flt"):
        return None
    try:
        return text_file(path)
    except InputError as error:
        if "is read up to" in str(error):
            raise
        return None


def _through_gdal(stack: ExitStack, path: Path, variable: str | None) -> StoredGrid:
    return stack.enter_context(gdal.open_grid(stack.enter_context(unpacked(path)), variable))


def _from_text(
    stack: ExitStack,
    file: TextFile,
    variable: str | None,
    columns: str | Sequence[str] | None,
    heights: bool,
) -> StoredGrid:
    head = file.head()
    if esri.recognises(head):
        return esri.read(file)
    if isg.recognises(head):
        return isg.read(file)
    if gdf.recognises(head):
        return gdf.read(file, variable)
    if any(map(_GDAL_TEXT.match, head)):
        copy = stack.enter_context(scratch("grid"))  # GDAL knows only ASCII and the decimal point
        with file.open() as stream, copy.open("w", encoding="ascii", errors="replace") as plain:
            is_surfer = head[0].startswith("DSAA")
            lines = (line.rstrip() + "\n" for line in stream)
            plain.writelines(line.replace(",", ".") if is_surfer else line for line in lines)
        return _through_gdal(stack, copy, variable)
    if columns is None and gravsoft.recognises(head):
        return gravsoft.read(file)
    if file.path.suffix.lower() in (".dem", ".ers"):
        try:
            return stack.enter_context(gdal.open_grid(file.path, variable, is_text=True))
        except gdal.UnknownFormatError:
            pass
    return xyz.read(file, variable, columns, heights=heights)
