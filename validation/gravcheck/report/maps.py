"""Drawing maps."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from gravcheck.escaping import printable
from gravcheck.report.numbers import number, power_of_ten
from gravcheck.report.style import COLUMN, PAGE, wrapped
from gravcheck.scoring.outcome import Maps, Panel
from topograv.core.arrays import FloatArray

# Room in inches around each map: for its ticks, and for its colour bar with ticks and unit.
_LEFT, _RIGHT, _TICKS, _BAR, _BELOW_BAR, _TITLE_LINE = 0.42, 0.2, 0.24, 0.06, 0.36, 0.125
_COLOUR_MAPS = {"diverging": "RdBu_r", "sequential": "viridis"}


def draw_maps(maps: Maps) -> Figure:
    """One map is a column wide; more are a page wide, two to four in a row."""
    panels = maps.panels
    shape = min(max(max(map(_shape, panels), default=1), 0.3), 1.6)
    columns = _columns(len(panels), shape)
    width = COLUMN if columns == 1 else PAGE
    cell_width = width / columns
    map_width = cell_width - _LEFT - _RIGHT
    map_height = min(map_width * shape, 2.1)
    titles = [
        wrapped(panel.title, int(min(map_width, map_height / shape + 0.3) * 19)) for panel in panels
    ]
    above = 0.08 + _TITLE_LINE * max((len(title.splitlines()) for title in titles), default=0)
    cell_height = above + map_height + _TICKS + _BAR + _BELOW_BAR
    height = cell_height * max(math.ceil(len(panels) / columns), 1)
    figure = Figure((width, height))

    def place(left: float, bottom: float, wide: float, high: float) -> Axes:
        return figure.add_axes((left / width, bottom / height, wide / width, high / height))

    for index, (panel, title) in enumerate(zip(panels, titles, strict=True)):
        own_height = min(map_height, map_width * max(_shape(panel), 0.15))
        own_width = min(map_width, own_height / min(max(_shape(panel), 0.15), 4))
        left = index % columns * cell_width + _LEFT + (map_width - own_width) / 2
        top = height - index // columns * cell_height - above
        axes = place(left, top - own_height, own_width, own_height)
        figure.text(left / width, (top + 0.04) / height, title, va="bottom")
        colours, extend = _draw_panel(axes, panel)
        bar_axes = place(left, top - own_height - _TICKS - _BAR, max(own_width, 1.0), _BAR)
        bar = figure.colorbar(colours, bar_axes, orientation="horizontal", extend=extend)
        _label_bar(bar, printable(panel.unit))
        bar.locator = MaxNLocator(3 if columns > 3 else 4, steps=[1, 2, 3, 4, 5, 10])
    return figure


def _label_bar(bar: Colorbar, unit: str) -> None:
    """Very small and very large values get their power of ten in the unit, for short ticks."""
    power = math.floor(math.log10(np.abs(bar.mappable.get_clim()).max()))
    power = 0 if -2 <= power < 5 else power
    bar.set_label(f"{power_of_ten(power)} {unit}" if power else unit, labelpad=1.5)
    bar.formatter = FuncFormatter(lambda value, _: number(round(value / 10.0**power, 9), 9))


def _columns(count: int, shape: float) -> int:
    """Of the numbers of columns that suit the maps' shape, the one that leaves the fewest gaps."""
    suited = (2,) if shape < 0.55 else (3, 2) if shape < 1.0 else (4, 3)
    return max(count, 1) if count <= 2 else min(suited, key=lambda columns: -count % columns)


def colour_range(values: FloatArray, scale: str) -> tuple[float, float, str]:
    """The colour bar's ends, and which of them some values pass.

    A diverging scale is centred on zero. A few extreme values would wash a map out, so the bar
    may leave out one value in 500 at each end of a grid, and one in 100 of scattered points.
    """
    one_in = 100 if values.ndim == 1 else 500
    values = values[np.isfinite(values)]
    if not values.any():
        return -1.0, 1.0, "neither"
    low, high = values.min(), values.max()
    inner = np.quantile(values, [1 / one_in, 1 - 1 / one_in])
    if values.size > one_in and 0 < np.ptp(inner) < 0.7 * (high - low):
        low, high = inner
    if scale == "diverging":
        high = max(-low, high)
        low = -high
    elif low == high:
        low, high = low - abs(low) / 100, high + abs(high) / 100
    passed = int(values.min() < low) + 2 * int(values.max() > high)
    return float(low), float(high), ("neither", "min", "max", "both")[passed]


def _draw_panel(axes: Axes, panel: Panel) -> tuple[ScalarMappable, Any]:
    values, lon, lat = np.array(panel.values, float), _longitudes(panel), np.array(panel.lat)
    low, high, extend = colour_range(values, panel.scale)
    colours: dict[str, Any] = {"cmap": _COLOUR_MAPS[panel.scale], "norm": Normalize(low, high)}
    drawn: ScalarMappable
    if values.ndim == 1:
        size = float(np.clip(2500 / max(values.size, 1), 1.5, 16))
        rim = {"edgecolors": "#444", "linewidths": 0.25 * (size > 6)}
        drawn = axes.scatter(lon, lat, size, values, rasterized=size < 3, **rim, **colours)  # type: ignore[arg-type]
    else:
        drawn = axes.pcolormesh(lon, lat, values, shading="nearest", rasterized=True, **colours)
        axes.set_facecolor("#d9d9d9")
    narrow = axes.bbox.width < 1.3 * axes.figure.dpi
    for axis, signs in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
        bins = 2 if axis is axes.xaxis and narrow else 4
        wide = np.ptp(axis.get_view_interval()) > 100
        axis.set_major_locator(MaxNLocator(bins, steps=[3, 6, 9] if wide else [1, 2, 5, 10]))
        axis.set_major_formatter(
            FuncFormatter(lambda value, _, signs=signs: _degrees(value, signs))
        )
    return drawn, extend


def _longitudes(panel: Panel) -> FloatArray:
    """The longitudes, continued across the date line where a grid crosses it."""
    gridded = bool(panel.values) and isinstance(panel.values[0], list)
    return np.unwrap(panel.lon, period=360) if gridded else np.array(panel.lon)


def _shape(panel: Panel) -> float:
    """Height over width, with a degree of longitude as long as at the middle latitude."""
    if not panel.lon or not (wide := np.ptp(_longitudes(panel))) or not np.ptp(panel.lat):
        return 0.7
    middle = (min(panel.lat) + max(panel.lat)) / 2
    return float(np.ptp(panel.lat) / wide / max(math.cos(math.radians(middle)), 0.1))


def _degrees(value: float, signs: str) -> str:
    value = round((float(value) + 180) % 360 - 180, 6)
    return f"{abs(value):g}°" + (signs[value > 0] if 0 < abs(value) < 180 else "")
