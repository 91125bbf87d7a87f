"""Adding a layer with traits by the direct sum or by the tree, whichever a method uses."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.layers import Layer, require_plain
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.normals import blocks
from topograv.integrators.normals.rebinding import Rebinder
from topograv.integrators.normals.shapes import ShapedCells, pack_shapes
from topograv.integrators.tesseroids import blocks as tesseroids
from topograv.integrators.tesseroids.cells import make_job

_OFF_THE_POLE = 1e-11  # degrees, or 1 µm, so that a point's own meridian has cells to both sides

_with_normals = Rebinder(
    "topograv.integrators",
    {
        tesseroids.new_workspace: blocks.new_workspace,
        tesseroids.add_block: blocks.add_block,
        tesseroids.finish_point: blocks.finish_point,
    },
)


def on_figure(settings: Settings, ellipsoid: Ellipsoid | None) -> Settings:
    """The settings with an ellipsoid's semi-major axis, if there is one, for the radius."""
    if ellipsoid is None:
        return settings
    return replace(settings, constants=replace(settings.constants, radius=ellipsoid.a))


def off_the_poles(points: Points) -> Points:
    """The same points, but a micrometre along its meridian for one that lies on a pole."""
    lat = np.clip(points.lat, _OFF_THE_POLE - 90, 90 - _OFF_THE_POLE)
    return Points(points.lon, lat, points.height)


def add_shaped(
    add_layer: Callable[..., Any],
    results: FloatArray,
    layer: Layer,
    points: Points,
    settings: Settings,
    layers: int,
    advance: Callable[[int], None],
) -> None:
    """Add the field of one of some layers, as ``add_layer`` would that of tesseroids."""
    if add_layer.__name__ != "_add_directly":
        require_plain([layer], "the method fast")
    if (packed := pack_shapes(layer)) is None:
        advance(len(points))
        return
    bounds, block, shapes = packed
    job = make_job(on_figure(settings, layer.ellipsoid), bounds, layers)
    cells = ShapedCells(*bounds, shapes, job, blocks.strict(job))
    places = off_the_poles(points)
    _with_normals(add_layer)(results, cells, block, places, job, settings.threads, advance)
