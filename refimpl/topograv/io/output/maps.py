"""Quick maps of a result."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from topograv.core.errors import InputError
from topograv.io.output.labelled import Labelled

_MOST_PANELS = 16
_PANEL_WIDTH = 5.2  # inches


def draw_maps(data: Labelled, path: Path) -> None:
    """Draw one map for each field: cells for a grid, dots for points."""
    fields = dict(list((data.grids or data.fields).items())[:_MOST_PANELS])
    if not (fields and {"lon", "lat"} <= set(data.variables)):
        raise InputError("the result has no values on lon and lat to draw")
    lon, lat = data.variables["lon"].values, data.variables["lat"].values
    as_cells = bool(data.grids) and min(lon.size, lat.size) > 1
    columns = {} if as_cells else data.columns()
    if not as_cells:
        lon, lat = _unbroken(columns["lon"]), columns["lat"]
    stretch = 1 / max(math.cos(math.radians((lat.min() + lat.max()) / 2)), 0.2)
    shape = stretch * np.ptp(lat) / np.ptp(lon) if np.ptp(lon) and np.ptp(lat) else 1
    across = math.ceil(math.sqrt(len(fields)))
    down = math.ceil(len(fields) / across)
    height = 0.75 * _PANEL_WIDTH * np.clip(shape, 0.45, 1.3) + 0.8
    figure = Figure(figsize=(_PANEL_WIDTH * across, height * down), layout="constrained")
    for index, (name, field) in enumerate(fields.items(), start=1):
        axes = figure.add_subplot(down, across, index)
        style: dict[str, Any] = _colours(field.values) | {"rasterized": True}
        if as_cells:
            drawn: ScalarMappable = axes.pcolormesh(
                lon, lat, field.values, shading="nearest", **style
            )
        else:
            size = np.clip(20_000 / lon.size, 2, 40)
            rim = 0.3 if lon.size < 500 else 0
            drawn = axes.scatter(
                lon, lat, size, columns[name], edgecolors="0.3", linewidths=rim, **style
            )
        axes.set_aspect(stretch, adjustable="box" if as_cells else "datalim")
        axes.set(title=name, xlabel="longitude (°)", ylabel="latitude (°)")
        axes.ticklabel_format(useOffset=False)
        axes.locator_params(nbins=5)
        unit = field.attrs.get("units", "").replace("m2 s-2", "m²/s²")
        figure.colorbar(drawn, cax=axes.inset_axes((1.04, 0, 0.04, 1)), label=unit)
    figure.savefig(path, dpi=130)


def _colours(values: np.ndarray) -> dict:
    """A scale centred on zero for values of both signs, and a plain one for others."""
    finite = values[np.isfinite(values)]
    if finite.size and min(finite.max(), -finite.min()) > 0.1 * (reach := np.abs(finite).max()):
        return {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    return {"cmap": "viridis"}


def _unbroken(lon: np.ndarray) -> np.ndarray:
    """Longitudes in the convention that keeps the points together."""
    return min((lon, lon % 360, (lon + 180) % 360 - 180), key=lambda way: round(np.ptp(way), 6))
