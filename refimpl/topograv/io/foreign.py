"""Formats that are not read, known by their first bytes, so that a refusal can name them."""

import re

from topograv.core.errors import InputError

_UNPACK = "unpack it first"
_EXPORT = "export points as CSV, or a grid as GeoTIFF or netCDF"
_SIGNATURES = {
    rb"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK),
    rb"Rar!": ("a RAR archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("packed with Zstandard", _UNPACK),
    rb"\x1f\x9d": ("packed with Unix compress", _UNPACK),
    rb".{257}ustar": ("a tar archive", _UNPACK),
    rb"%PDF": ("a PDF document", "save its table as CSV"),
    rb"\x89PNG|\xff\xd8\xff|GIF8": ("a picture", _EXPORT),
    rb"II[*+]\0|MM\0[*+]": ("a TIFF, which holds a grid and no points", "give a table"),
    rb"\0\0\x27\x0a": ("a shapefile", _EXPORT),
    rb"SQLite format": ("a GeoPackage or SQLite database", _EXPORT),
    rb"LASF": ("a LAS point cloud", _EXPORT),
    rb"PAR1": ("a Parquet table", _EXPORT),
    rb"MATLAB": ("a MATLAB file", _EXPORT),
    rb"\x93NUMPY": ("a NumPy array, which has no coordinates", _EXPORT),
    rb"\x0e\x03\x13\x01": ("HDF4", _EXPORT),
    rb"!CBD": ("a Geosoft database", "export it as Geosoft XYZ or CSV"),
    rb"[\x01\x02\x04\x08][\0\x04]\0\0[\0-\x02]\0\0\0.{8}(\x01\0\0\0|\xff{4})": (
        "a Geosoft binary grid",
        "export it as GXF or GeoTIFF",
    ),
    rb"P5\s+#.*Geoid": ("a GeographicLib geoid", "give the model as GTX, GeoTIFF or ISG"),
    rb"(\xef\xbb\xbf)?\s*(\{\s*[\"{]|\[\s*[\[{])": ("JSON or GeoJSON", _EXPORT),
    rb"(\xef\xbb\xbf)?\s*<(\?xml|kml|gpx|!DOCTYPE|html)": ("XML, such as KML or GPX", _EXPORT),
}


def refuse_foreign(start: bytes) -> None:
    """Refuse a file that begins like a format which is known but not read."""
    for signature, (name, remedy) in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            raise InputError(f"this is {name}; that format is not read, so {remedy}")
