"""Drawing curves."""

import math
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, NullLocator

from gravcheck.escaping import printable
from gravcheck.report.numbers import number, power_of_ten
from gravcheck.report.style import COLOURS, COLUMN, DASHES, MARKERS, PAGE, wrapped
from gravcheck.scoring.outcome import Plot
from topograv.core.arrays import FloatArray

_LINE = 0.125  # inches that a line of the legend takes


def draw_plot(plot: Plot) -> Figure:
    """One column wide, with the legend under the axes so that it hides nothing."""
    if plot.x_ticks and all(series.style in ("points", "limit") for series in plot.series):
        return _draw_rows(plot)
    labels = [wrapped(series.label, 52) for series in plot.series if series.label]
    longest = max(map(len, labels), default=0)
    columns = 3 if longest <= 15 else 2 if longest <= 25 else 1
    lines = math.ceil(sum(label.count("\n") + 1 for label in labels) / columns)
    figure = Figure((COLUMN, 2.25 + lines * _LINE), layout="constrained")
    axes = figure.add_subplot()
    handles = [_draw_series(axes, plot, index) for index in range(len(plot.series))]
    for name, logarithmic in (("x", plot.x_log), ("y", plot.y_log)):
        values = np.concatenate([[], *(getattr(series, name) for series in plot.series)])
        _scale(axes, name, values[np.isfinite(values)], logarithmic)  # type: ignore[arg-type]
    if plot.x_ticks:
        names = [printable(name) for name in plot.x_ticks]
        axes.set_xticks(range(len(names)), names, rotation=60, ha="right", rotation_mode="anchor")
        figure.set_figheight(figure.get_figheight() + 0.04 * max(map(len, names)))
    axes.set_xlabel(wrapped(plot.x_label, 52))
    axes.set_ylabel(wrapped(plot.y_label, 36))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(True)
    axes.set_axisbelow(True)
    if labels:
        named = [
            handle for handle, series in zip(handles, plot.series, strict=True) if series.label
        ]
        spacing: dict[str, Any] = {"columnspacing": 1.0, "handletextpad": 0.5, "labelspacing": 0.3}
        figure.legend(named, labels, loc="outside lower center", ncols=columns, **spacing)
    return figure


def _draw_rows(plot: Plot) -> Figure:
    """Points by category, a page wide with a row for each, so that their names can be read."""
    names = [wrapped(name, 60) for name in plot.x_ticks]
    lines = sum(name.count("\n") + 1 for name in names)
    figure = Figure((PAGE, 0.75 + 0.17 * lines), layout="constrained")
    axes = figure.add_subplot()
    turned = [series.model_copy(update={"x": series.y, "y": series.x}) for series in plot.series]
    turned_plot = plot.model_copy(update={"series": turned})
    handles = [_draw_series(axes, turned_plot, index) for index in range(len(turned))]
    values = np.concatenate([[], *(series.y for series in plot.series)])
    _scale(axes, "x", values[np.isfinite(values)], plot.y_log)
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.set_xlabel(wrapped(plot.y_label, 90))
    for row in range(0, len(names), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f1f3f5", lw=0, zorder=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0, labelsize=7)
    axes.grid(True, axis="x")
    axes.set_axisbelow(True)
    labels = [wrapped(series.label, 60) for series in turned]
    columns = max(min(len(labels), 130 // (max(map(len, labels), default=0) + 6)), 1)
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, handletextpad=0.3)
    return figure


def _draw_series(axes: Axes, plot: Plot, index: int) -> Any:
    series = plot.series[index]
    limit = series.style == "limit"
    rank = sum((other.style == "limit") == limit for other in plot.series[:index])
    if limit:
        return axes.plot(series.x, series.y, color="#555", lw=0.8, ls=DASHES[1 + rank % 3])[0]
    # Past the palette's end a colour returns with other dashes and another marker.
    dashes = "none" if series.style == "points" else DASHES[rank // len(COLOURS) % len(DASHES)]
    marker = (
        "none" if series.style == "line" and len(series.x) > 1 else MARKERS[rank % len(MARKERS)]
    )
    crowded = len(series.x) > 300
    if series.low:
        reach = np.abs(np.array([series.low, series.high]) - series.y)
        colour = COLOURS[rank % len(COLOURS)]
        axes.errorbar(series.x, series.y, reach, fmt="none", color=colour, lw=0.8, capsize=2)
    return axes.plot(
        series.x,
        series.y,
        color=COLOURS[rank % len(COLOURS)],
        linestyle=dashes,
        marker=marker,
        markersize=1.2 if crowded else 4.0 if plot.x_ticks else 3.0,
        markeredgewidth=0,
        rasterized=len(series.x) > 3000 and marker != "none",
    )[0]


def _scale(axes: Axes, name: Literal["x", "y"], values: FloatArray, logarithmic: bool) -> None:
    """A logarithmic axis that must show zero or negative values is linear around zero."""
    axis: Axis = getattr(axes, f"{name}axis")
    set_scale, sizes = getattr(axes, f"set_{name}scale"), np.abs(values[values != 0])
    if not (logarithmic and sizes.size):
        axes.ticklabel_format(axis=name, useOffset=False, scilimits=(-4, 7))
        axes.locator_params(axis=name, nbins=6)
        return
    high = math.ceil(math.log10(sizes.max()))
    low = max(math.floor(math.log10(sizes.min())), high - 20)
    if values.min() > 0:
        set_scale("log")
        span = math.log10(sizes.max() / sizes.min())
        subs = (1, 2, 3, 5, 7) if span < 0.9 else (1, 2, 5) if span < 2.2 else (1,)
        axis.set_major_locator(LogLocator(subs=subs, numticks=8))
    else:
        signs = [sign for sign in (-1, 1) if (sign * values > 0).any()]
        if name == "x":
            low = max(low, min(high - 6, 0))
        step = math.ceil((high - low + 1) * len(signs) / 7)
        set_scale("symlog", linthresh=10.0**low, linscale=step)
        top = 0 if low <= 0 <= high and name == "y" else low
        powers = [10.0**k for k in range(low, high + 1) if (k - top) % step == 0]
        axis.set_major_locator(FixedLocator(sorted([0, *(s * p for s in signs for p in powers)])))
        axes.autoscale_view()
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))


def _tick(value: float) -> str:
    value = float(f"{value:.3g}")
    if abs(value) >= 1e4 and math.log10(abs(value)).is_integer():
        return "−" * (value < 0) + power_of_ten(round(math.log10(abs(value))))
    if abs(value) >= 1e5:
        power = math.floor(math.log10(abs(value)))
        return f"{number(value / 10**power)}×{power_of_ten(power)}"
    return number(value)
