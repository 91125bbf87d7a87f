"""Running a method for the quantities that were asked for, with the warnings that are due."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import warn
from topograv.core.fields import V_E, V_N, V_NN, V
from topograv.core.layers import Layer
from topograv.core.method import Method, Settings
from topograv.core.points import Points
from topograv.effects.quantities import Quantity


def passes(quantities: Mapping[str, Quantity]) -> int:
    """How many times :func:`evaluate` goes through the points."""
    return len({quantity.on_geoid for quantity in quantities.values()})


def narrowed(settings: Settings, quantities: Iterable[Quantity]) -> Settings:
    """The settings that spare the fields which some quantities do not need."""
    columns = {quantity.column for quantity in quantities}
    horizontal, tensor = bool(columns & {V_N, V_E}), max(columns) >= V_NN
    return replace(settings, potential=V in columns, horizontal=horizontal, tensor=tensor)


def evaluate(
    layers: Sequence[Layer],
    points: Points,
    quantities: Mapping[str, Quantity],
    method: Method,
    settings: Settings,
) -> dict[str, FloatArray]:
    """Each quantity at each point, in its own unit."""
    values = {}
    for on_geoid in sorted({quantity.on_geoid for quantity in quantities.values()}):
        wanted = {name: q for name, q in quantities.items() if q.on_geoid == on_geoid}
        places = points.at_height(0.0) if on_geoid else points
        results = method(layers, places, narrowed(settings, wanted.values()))
        for name, quantity in wanted.items():
            factor = quantity.factor(places, settings.constants)
            values[name] = 0.0 + results[:, quantity.column] * factor  # never −0
    warn_of_edges(values, points)
    return {name: values[name] for name in quantities}


def warn_of_short_cap(clearance: FloatArray, points: Points, cap: float | None, what: str) -> None:
    """Warn where a cap leaves the masses, whose border is ``clearance`` degrees from each point."""
    if cap is not None and (short := clearance < cap * (1 - 1e-9)).any():
        warn(
            f"the {cap:g}° cap leaves {what} by up to {cap - clearance.min():.4g}° at "
            f"{points.describe(short)}; nothing outside is counted"
        )


def warn_of_edges(values: Mapping[str, FloatArray], points: Points) -> None:
    """Say where a result is NaN."""
    missing = {name: np.isnan(column) for name, column in values.items()}
    if names := [name for name, where in missing.items() if where.any()]:
        anywhere = np.any(list(missing.values()), axis=0)
        warn(
            f"{', '.join(names)}: NaN at {points.describe(anywhere)}; the field is unbounded "
            "there, on an edge of the masses or on one of a rule's point masses (for a region, "
            "--registration cell may avoid the cells' corners)"
        )
