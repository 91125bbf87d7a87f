"""Every raster format that GDAL reads, through rasterio."""

import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray, as_floats
from topograv.core.errors import InputError, import_extra
from topograv.io.crs import WGS84, as_frame, frame_beside
from topograv.io.grids.stored import Axis, StoredGrid, choose_variable
from topograv.io.limits import check_shape
from topograv.io.packing import scratch

_SETTINGS = {
    "GTIFF_REPORT_COMPD_CS": "YES",
    "GXF_DATATYPE": "Float64",
    "GRASSASCIIGRID_DATATYPE": "Float64",
}
_CACHE = 2**27  # bytes; by default GDAL would keep a twentieth of the memory
_RAW = ("EHdr", "ENVI", "GenBin")
_GEOIDS = ("NGSGEOID", "BYN")


class UnknownFormatError(InputError):
    """No driver of GDAL's knows the file."""


def library(purpose: str = "GeoTIFF") -> Any:
    """rasterio, or the refusal that says how to install it."""
    return import_extra("rasterio", "geotiff", purpose)


@contextmanager
def open_grid(path: Path, variable: str | None, *, is_text: bool = False) -> Iterator[StoredGrid]:
    """Open one band. GDAL has already turned node registration into that of cells.

    Args:
        is_text: Whether the file is text, which a header beside it must not turn into bytes.
    """
    rasterio = library("this format")
    with ExitStack() as stack:
        # The settings belong to a thread, so they must not outlast the opening.
        with rasterio.Env(**_SETTINGS):
            source = stack.enter_context(closing(_opened(rasterio, path)))
            stored = _checked(source, path, variable, is_text)
        yield stored


def _checked(source: Any, path: Path, variable: str | None, is_text: bool) -> StoredGrid:
    if source.driver == "XYZ" or (is_text and source.driver in _RAW):
        raise UnknownFormatError("it is in no known format")
    if not source.count:
        raise InputError("it holds several rasters; save the one you mean with gdal_translate")
    if source.transform.is_identity:
        raise InputError(f"the {source.driver} file has no coordinates")
    if "red" in [colour.name for colour in source.colorinterp] and variable is None:
        raise InputError("this is a colour picture, not a grid of values")
    size = source.count * source.width * source.height * np.dtype(source.dtypes[0]).itemsize
    if source.driver in _RAW and path.stat().st_size < size:
        raise InputError(f"it is cut short: its header promises {size:,} bytes")
    return _band(source, path, variable)


def _opened(rasterio: Any, path: Path) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        try:
            return rasterio.open(path.absolute())
        except rasterio.errors.RasterioIOError as error:
            if "not recognized" in str(error):
                raise UnknownFormatError(
                    "it is in no format that topograv or GDAL knows; raw values need their "
                    ".hdr file beside them"
                ) from None
            raise InputError(f"it is damaged or cut short ({error})") from error


def _band(source: Any, path: Path, variable: str | None) -> StoredGrid:
    names = [name or str(band + 1) for band, name in enumerate(source.descriptions)]
    band, place = choose_variable(names, variable), source.transform

    def read(rows: slice, columns: slice) -> FloatArray:
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        try:
            with library().Env(GDAL_CACHEMAX=_CACHE):
                values = as_floats(source.read(band + 1, window=window, masked=True), "the band")
        except OSError as error:
            raise InputError(f"it is damaged or incomplete ({error.__cause__ or error})") from error
        scale, offset = source.scales[band], source.offsets[band]
        return values if (scale, offset) == (1, 0) else values * scale + offset

    tags = {
        key.lower(): text.lower() for key, text in (source.tags() | source.tags(band + 1)).items()
    }
    frame = as_frame(_definition(source.crs))
    if source.driver in _GEOIDS:  # their vertical system is that of the heights which they yield
        frame = replace(frame, height_unit=None, ellipsoidal=False)
    if source.driver != "GTiff" or frame.horizontal is None:
        frame = frame.over(frame_beside(path))
    facts: dict[str, Any] = {
        "name": source.descriptions[band] or "value",
        "units": source.units[band]
        or tags.get("units")
        or ("m" if source.driver in _GEOIDS else None),
        "frame": frame,
        "axis_unit": _gxf_unit(path) if source.driver == "GXF" and not frame.horizontal else None,
        "down": says_depth(tags.get("positive", ""), tags.get("standard_name", "")),
    }
    if place.b or place.d:
        check_shape(source.height, source.width)
        x = place.c + place.b / 2 + place.a * (np.arange(source.width) + 0.5)
        y = place.f + place.d / 2 + place.e * (np.arange(source.height) + 0.5)
        return StoredGrid(x, y, read, shear=(place.b, place.d), **facts)
    across = Axis(place.c, place.a, source.width, from_edge=True)
    return StoredGrid.regular(across, Axis(place.f, place.e, source.height, True), read, **facts)


def says_depth(positive: str, standard_name: str) -> bool:
    """Whether these two attributes of the CF conventions describe a depth."""
    if positive:
        return positive.lower() == "down"
    return re.match(r"(sea_floor_)?depth(_below|$)", standard_name) is not None


def _definition(crs: Any) -> str | None:
    if not crs:
        return None
    text = crs.to_wkt()
    usual = text.startswith("GEOGCS") and text.endswith('AUTHORITY["EPSG","4326"]]')
    return WGS84 if usual else crs.to_wkt(version="WKT2_2019")


def _gxf_unit(path: Path) -> str | None:
    """The unit of the coordinates, which GDAL drops if the file names no projection."""
    with path.open("rb") as stream:
        found = re.search(rb'#UNIT_LENGTH\s+"?([^",\s]+)', stream.read(20_000))
    return found[1].decode("latin-1") if found and not found[1].startswith(b"deg") else None


def from_arcinfo(text: str) -> str:
    """The WKT of a ``.prj`` in ArcInfo's keywords, which GDAL reads only beside a grid."""
    with scratch("cell.asc") as path:
        path.write_text("ncols 1\nnrows 1\nxllcorner 1\nyllcorner 1\ncellsize 1\n0\n")
        path.with_suffix(".prj").write_text(text, encoding="ascii", errors="replace")
        with library("this .prj file").open(path) as source:
            return _definition(source.crs) or ""
