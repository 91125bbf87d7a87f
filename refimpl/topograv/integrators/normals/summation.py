"""Adding a layer with traits by the direct sum or by the tree, whichever a method uses."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.ellipsoid import Ellipsoid
from topograv.core.layers import Layer
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.normals import blocks, moments, planes, rim, tree
from topograv.integrators.normals.patch import new_patch
from topograv.integrators.normals.quick_lines import with_reach
from topograv.integrators.normals.rebinding import Rebinder
from topograv.integrators.normals.room import new_room
from topograv.integrators.normals.shapes import ShapedCells, Shapes, pack_shapes
from topograv.integrators.normals.whole import survey_cells
from topograv.integrators.octree.lattices import add_lattices, write_lattice
from topograv.integrators.octree.moments import new_moment_space, take_moments
from topograv.integrators.octree.nodes import middle_height
from topograv.integrators.tesseroids.blocks import add_block, finish_point, new_workspace
from topograv.integrators.tesseroids.cells import Cells, Job, make_job
from topograv.integrators.tesseroids.columns import with_columns
from topograv.integrators.tesseroids.rim import add_cut, choose_parts

_OFF_THE_POLE = 1e-11  # degrees, or 1 µm, so that a point's own meridian has cells to both sides
_RIM_LEAF, _LONG_RIM = 99, 100  # cells in a leaf, and in the radius of a cap


def _own_job(job: Job, cells: ShapedCells) -> Job:
    """The job with the layer's own leaves, since ``add_columns`` is for tesseroids alone."""
    return cells.job


def _with_leaves(job: Job, cells: Cells, shapes: Shapes) -> Job:
    """The job, with larger leaves for a long rim if the quick lines can take the near ones."""
    side, chord = max(cells.widest, cells.tallest), 2 * math.sqrt(job.cap_haversine)
    quick = cells.thickest + 2 * math.sqrt(_RIM_LEAF) * side * job.radius < shapes.reach
    return job._replace(leaf=_RIM_LEAF) if quick and _LONG_RIM * side < chord <= 2 else job


_with_normals = Rebinder(
    "topograv.integrators",
    {
        new_workspace: new_room,
        add_block: blocks.add_block,
        finish_point: blocks.finish_point,
        choose_parts: rim.choose_parts,
        add_cut: rim.add_cut,
        with_columns: _own_job,
        middle_height: tree.middle_height,
        new_moment_space: planes.new_moment_space,
        take_moments: moments.take_moments,
        write_lattice: tree.write_lattice,
        add_lattices: tree.add_lattices,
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
    if (packed := pack_shapes(layer)) is None:
        advance(len(points))
        return
    bounds, block, shapes = packed
    if max(shapes.sizes) > 1:
        survey_cells(new_patch(), shapes, bounds.density, bounds.columns)
    job = make_job(on_figure(settings, layer.ellipsoid), bounds, layers)
    shapes = with_reach(shapes, job)
    cells = ShapedCells(*bounds, shapes, _with_leaves(job, bounds, shapes), blocks.strict(job))
    places = off_the_poles(points)
    _with_normals(add_layer)(results, cells, block, places, job, settings.threads, advance)
