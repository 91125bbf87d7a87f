"""The split into a Bouguer shell through the point's own column, and the roughness on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from topograv.bodies.axial import filled
from topograv.bodies.cap import cap_field, cap_layer_field
from topograv.bodies.shell import shell_field, shell_layer_field
from topograv.core.arrays import FloatArray, IntArray
from topograv.core.choices import choose
from topograv.core.compiled.jit import in_threads
from topograv.core.fields import FIELDS, V_EE, V_NN, V_U, V_UU, V
from topograv.core.grid import Grid
from topograv.core.layers import Layer, SurfaceLayer, VolumeLayer
from topograv.core.method import Settings, ignore_progress
from topograv.core.points import Points
from topograv.integrators.rules.prisms import Prism
from topograv.integrators.rules.rule import CellRule, warn_of_narrow_cap
from topograv.integrators.rules.zones import SAMPLED_RULES, PrismTesseroid
from topograv.integrators.tesseroids.cells import check_depths
from topograv.integrators.tesseroids.edges import mark_unbounded

_RULES: dict[str, type[CellRule]] = {
    Prism.name: Prism,
    **SAMPLED_RULES,
    PrismTesseroid.name: PrismTesseroid,
}


@dataclass(frozen=True, kw_only=True)
class ShellRoughness:
    """A Bouguer shell in closed form, plus what differs from it (Makhloof 2007, eq. 4.44).

    In each layer, the shell has the bottom, top and density of the cell under the point. That
    cell then has no roughness, which removes the singularity. A cap cuts the shell too. Nothing
    lies outside a DEM, so a shell that would leave it ends at its border, and is integrated
    rigorously.

    Attributes:
        rule: The rule for the roughness.
    """

    name: ClassVar[str] = "shell-roughness"
    rule: str = "mass-line:own_cell=same"

    def __post_init__(self) -> None:
        self._rule()

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        check_depths(layers, points, settings.constants.radius)
        warn_of_narrow_cap(self.name, layers, settings.cap)
        rule, quiet = self._rule(), replace(settings, threads=1, advance=ignore_progress)
        results = np.zeros((len(points), len(FIELDS)))

        def work(part: slice) -> None:
            for layer in layers:
                results[part] += _split_field(rule, layer, points[part], quiet)

        in_threads(work, len(points), 16, settings.threads, settings.advance)
        mark_unbounded(results, layers, points)
        return results

    def _rule(self) -> CellRule:
        return choose(self.rule, _RULES, f"rule of {self.name}")


def _split_field(rule: CellRule, layer: Layer, points: Points, settings: Settings) -> FloatArray:
    """One layer's field. Points over the same cell share a shell."""
    results = np.zeros((len(points), len(FIELDS)))
    cells = np.column_stack(layer.grid.locate(points.lon, points.lat))
    for cell in np.unique(cells, axis=0):
        chosen = np.flatnonzero((cells == cell).all(axis=1))
        group = points[chosen]
        if cell[0] < 0:
            results[chosen] = rule.total([layer], group, settings)
            continue
        shell = _shell(layer, cell)
        rough = _roughness(_within_reach(layer, cell, settings.cap), shell)
        results[chosen] = _shell_field(shell, group, settings) + rule.total(rough, group, settings)
    return results


def _shell(layer: Layer, cell: IntArray) -> Layer:
    """One cell's column, spread over the whole of its layer's grid."""
    west, east, south, north = layer.grid.bounds
    grid, index = Grid([west, east], [south, north]), (cell[0], cell[1])
    if isinstance(layer, SurfaceLayer):
        return SurfaceLayer(grid, layer.height, layer.density[index])
    return VolumeLayer(grid, layer.bottom[index], layer.top[index], layer.density[index])


def _within_reach(layer: Layer, cell: IntArray, cap: float | None) -> Layer:
    """The rows and columns that hold every cap about a point of one cell."""
    if cap is None:
        return layer
    grid = layer.grid
    south, north = grid.lat_edges[cell[0]] - cap, grid.lat_edges[cell[0] + 1] + cap
    rows, columns = _covering(grid.lat_edges, south, north), slice(None)
    if (polemost := max(-south, north)) < 90:
        reach = cap / math.cos(math.radians(polemost))
        west, east = grid.lon_edges[cell[1]] - reach, grid.lon_edges[cell[1] + 1] + reach
        if west + 360 > grid.lon_edges[-1] and east - 360 < grid.lon_edges[0]:
            columns = _covering(grid.lon_edges, west, east)
    grid, part = grid.window(rows, columns), (rows, columns)
    if isinstance(layer, SurfaceLayer):
        return SurfaceLayer(grid, layer.height, layer.density[part])
    return VolumeLayer(grid, layer.bottom[part], layer.top[part], layer.density[part])


def _covering(edges: FloatArray, start: float, end: float) -> slice:
    first, last = np.searchsorted(edges, [start, end])
    return slice(max(first - 1, 0), last)


def _roughness(layer: Layer, shell: Layer) -> list[Layer]:
    """The layer minus the shell: above their common part, below it, and within it."""
    grid, own_density = layer.grid, shell.density.item()
    if isinstance(layer, SurfaceLayer) or isinstance(shell, SurfaceLayer):
        assert isinstance(layer, SurfaceLayer)
        return [SurfaceLayer(grid, layer.height, layer.density - own_density)]
    bottom, top, density = layer.bottom, layer.top, layer.density
    own_bottom, own_top = shell.bottom.item(), shell.top.item()
    low, high = np.maximum(bottom, own_bottom), np.minimum(top, own_top)
    parts: list[Layer] = []
    if (top != own_top).any():
        sign = np.where(top > own_top, density, -own_density)
        parts.append(VolumeLayer(grid, np.maximum(low, high), np.maximum(top, own_top), sign))
    if (bottom != own_bottom).any():
        sign = np.where(bottom < own_bottom, density, -own_density)
        parts.append(VolumeLayer(grid, np.minimum(bottom, own_bottom), np.minimum(low, high), sign))
    if (density != own_density).any():
        parts.append(VolumeLayer(grid, low, np.maximum(low, high), density - own_density))
    return parts


def _shell_field(shell: Layer, points: Points, settings: Settings) -> FloatArray:
    cap = 180.0 if settings.cap is None else settings.cap
    whole = shell.grid.distance_to_border(points.lon, points.lat) >= cap
    results = np.zeros((len(points), len(FIELDS)))
    if whole.any():
        results[whole] = _closed_form(shell, points.height[whole], cap, settings)
    if not whole.all():
        from topograv.integrators.direct import Direct

        results[~whole] = Direct()([shell], points[np.flatnonzero(~whole)], settings)
    return results


def _closed_form(shell: Layer, height: FloatArray, cap: float, settings: Settings) -> FloatArray:
    """A shell or a cap on its axis, where Poisson's equation gives the rest of the tensor."""
    density, constants, trace = shell.density.item(), settings.constants, np.zeros(height.size)
    options: dict[str, Any] = {"density": density, "constants": constants}
    if isinstance(shell, SurfaceLayer):
        if cap < 180:
            axial = cap_layer_field(height, shell.height, cap, **options)
        else:
            axial = shell_layer_field(height, shell.height, **options)
    else:
        bottom, top = shell.bottom[0], shell.top[0]
        trace -= 4 * np.pi * constants.G * density * filled(height, bottom, top)
        if cap < 180:
            axial = cap_field(height, bottom, top, cap, **options)
        else:
            axial = shell_field(height, bottom, top, **options)
    results = np.zeros((height.size, len(FIELDS)))
    results[:, [V, V_U, V_UU]] = np.column_stack(axial)
    results[:, V_NN] = results[:, V_EE] = (trace - axial.v_uu) / 2
    return results
