"""Synthetic mountains as SRTM tiles: a sum of plane waves, so that any part can be made alone."""

from pathlib import Path

import numpy as np

PER_DEGREE = 1200
"""Cells of 3″."""

_WAVES = 96
_MEAN = 2000.0  # metres

_random = np.random.default_rng(19)
_lengths = np.geomspace(0.003, 8, _WAVES)  # degrees
_amplitudes = 130 * np.minimum(_lengths / 0.1, 1) ** 0.9
_heading, _phase = _random.uniform(0, 2 * np.pi, (2, _WAVES))
_east, _north = 2 * np.pi / _lengths * [np.sin(_heading), np.cos(_heading)]


def heights(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Whole metres on a grid, one row a latitude."""
    rows = _amplitudes * np.exp(1j * (np.outer(lat, _north) + _phase))
    columns = np.exp(1j * np.outer(_east, lon))
    return np.round(_MEAN + rows.real @ columns.real - rows.imag @ columns.imag)


def write_tiles(folder: Path, west: int, east: int, south: int, north: int) -> None:
    """One ``.hgt`` file for each degree of a region in the north-eastern quarter of the globe."""
    folder.mkdir(parents=True)
    steps = np.arange(PER_DEGREE + 1) / PER_DEGREE
    for lat in range(south, north):
        for lon in range(west, east):
            tile = heights(lon + steps, lat + steps[::-1])
            (folder / f"N{lat:02}E{lon:03}.hgt").write_bytes(tile.astype(">i2").tobytes())


def patch(lon: int, lat: int, side: int) -> np.ndarray:
    """Rows of longitude, latitude and height: the ground at a square of cells amid a tile."""
    steps = (np.arange(side) + (PER_DEGREE - side) // 2) / PER_DEGREE
    columns = (*np.meshgrid(lon + steps, lat + steps), heights(lon + steps, lat + steps))
    return np.column_stack([column.ravel() for column in columns])
