"""The changes that a study found, as a table, as curves and as maps.

Each function takes the exhibit's ``name``, ``title`` and ``caption`` as keywords.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from gravcheck.scoring.outcome import Maps, Panel, Plot, Series, Table
from gravcheck.studies.setup import UNITS
from gravcheck.studies.variation import Change
from topograv.core.arrays import FloatArray
from topograv.core.points import Points

_SIZES = {"mean": "Mean", "rms": "RMS", "worst": "Worst"}
_SHARES = np.r_[2:100:2, 99, 100]


def heading(field: str) -> str:
    """A field with its unit."""
    return f"{field} ({UNITS[field]})"


def statistics_table(
    changes: Sequence[Change],
    fields: Sequence[str],
    first: str,
    sizes: Sequence[str] = tuple(_SIZES),
    **about: Any,
) -> Table:
    """A row for each setting, under the heading ``first``, with some statistics of each field."""
    pairs = [(field, size) for field in fields for size in sizes]
    names = [
        f"{_SIZES[size]}{f', {field}' * (len(fields) > 1)} ({UNITS[field]})"
        for field, size in pairs
    ]
    rows = [
        [c.setting, *(getattr(c.statistics(f), s) if f in c.errors else None for f, s in pairs)]
        for c in changes
    ]
    return Table(columns=[first, *names], rows=rows, digits=3, **about)


def curves(
    changes: Sequence[Change],
    size: Callable[[Change], float] | Mapping[str, Callable[[Change], float]],
    limits: Mapping[str, float] | None = None,
    **about: Any,
) -> Plot:
    """The size of the errors along each sequence of settings, on logarithmic axes by default.

    Args:
        size: What is plotted, or several such things by name.
        limits: Levels to mark, by name.
    """
    sequences: dict[str, list[Change]] = {}
    for change in changes:
        sequences.setdefault(change.variant.curve, []).append(change)
    series = [
        Series(
            label=name if name and len(sequences) == 1 else ", ".join(filter(None, [curve, name])),
            x=[change.variant.at for change in own],
            y=[measure(change) for change in own],
        )
        for curve, own in sequences.items()
        for name, measure in (size if isinstance(size, Mapping) else {"": size}).items()
    ]
    about = {"x_log": True, "y_log": True} | about
    return Plot(series=_with_limits(series, limits), **about)


def distributions(
    errors: Mapping[str, FloatArray], limits: Mapping[str, float] | None = None, **about: Any
) -> Plot:
    """For each of some settings, the error that a share of the points stay within."""
    series = []
    for name, values in errors.items():
        sizes = np.percentile(np.abs(values), _SHARES)
        series.append(Series(label=name, x=_SHARES[sizes > 0], y=sizes[sizes > 0], style="line"))
    label = "Share of the points within that size (%)"
    return Plot(series=_with_limits(series, limits), x_label=label, y_log=True, **about)


def by_category(
    names: Sequence[str],
    sizes: Mapping[str, Sequence[float]],
    limits: Mapping[str, float] | None = None,
    **about: Any,
) -> Plot:
    """A row for each name, with a mark for each kind of size, on a logarithmic axis."""
    places = np.arange(len(names))
    series = [
        Series(label=label, x=places[shown], y=np.asarray(values)[shown], style="points")
        for label, values in sizes.items()
        for shown in [np.greater(values, 0)]
    ]
    series = _with_limits(series, limits, (-0.5, len(names) - 0.5))
    return Plot(series=series, x_label="", x_ticks=list(names), y_log=True, **about)


def panel(title: str, field: str, points: Points, values: FloatArray) -> Panel:
    """Values at points, as a grid if they form one. They stay together across the date line."""
    lon = points.lon[0] + (points.lon - points.lon[0] + 180) % 360 - 180
    columns = int(np.argmax(points.lat != points.lat[0]))
    if columns > 1 and not len(points) % columns and (np.diff(lon[:columns]) > 0).all():
        x, y = lon.reshape(-1, columns), points.lat.reshape(-1, columns)
        if (x == x[0]).all() and (y[:, 0] == y.T).all() and (np.diff(y[:, 0]) > 0).all():
            grid = {"lon": x[0], "lat": y[:, 0], "values": values.reshape(x.shape)}
            return Panel(title=title, unit=UNITS[field], **grid)
    return Panel(title=title, unit=UNITS[field], lon=lon, lat=points.lat, values=values)


def error_maps(changes: Sequence[Change], field: str, points: Points, **about: Any) -> Maps:
    """A map for each setting; of random draws, the first."""
    panels = [
        panel(
            change.setting,
            field,
            points if change.variant.among is None else points[change.variant.among],
            np.atleast_2d(change.errors[field])[0],
        )
        for change in changes
    ]
    return Maps(panels=panels, **about)


def _with_limits(
    series: list[Series], limits: Mapping[str, float] | None, span: Sequence[float] = ()
) -> list[Series]:
    """Some curves, and a level line across them for each limit."""
    places = span or [x for curve in series for x in curve.x] or [0, 100]
    return series + [
        Series(label=name, x=[min(places), max(places)], y=[level, level], style="limit")
        for name, level in (limits or {}).items()
    ]
