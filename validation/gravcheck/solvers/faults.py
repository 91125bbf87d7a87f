"""Faults that are easy to make, each seeded into a solver that is otherwise right.

They show that the catalogue can fail. A fault that a task gives no occasion for changes nothing.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from gravcheck.jobs.field.task import Task, Terrain, Values, order_of
from topograv.core.choices import require_choice
from topograv.core.constants import DEFAULT_CONSTANTS
from topograv.core.grid import Grid
from topograv.core.points import Points
from topograv.core.raster import Raster

Fault: TypeAlias = Callable[[Task], Values]

FAULTS: dict[str, Fault] = {}
"""Each fault by name. Its docstring says what it does."""


@dataclass(frozen=True, kw_only=True)
class Faulty:
    """The solver ``faulty:fault=NAME``: topograv with one fault."""

    fault: str = "sign"

    def __post_init__(self) -> None:
        require_choice(self.fault, FAULTS, "fault")

    def solve(self, task: Task) -> Values:
        return FAULTS[self.fault](task)


def _fault(function: Fault) -> Fault:
    FAULTS[function.__name__.strip("_").replace("_", "-")] = function
    return function


@_fault
def _sign(task: Task) -> Values:
    """The downward attraction is given as v_u"""
    return _times(task, {"v_u": -1, "gravity": -1})


@_fault
def _down_frame(task: Task) -> Values:
    """The tensor is in a frame whose third axis points down"""
    return _times(task, {"v_nu": -1, "v_eu": -1})


@_fault
def _tensor_unit(task: Task) -> Values:
    """The tensor is in mGal/km, not in Eötvös"""
    return _times(task, {name: 0.1 for name in task.fields if order_of(name) == 2})


@_fault
def _north_east_swapped(task: Task) -> Values:
    """North and east are swapped"""
    pairs = {"v_n": "v_e", "v_nn": "v_ee", "v_nu": "v_eu"}
    pairs |= {east: north for north, east in pairs.items()}
    swapped = replace(task, fields=tuple(pairs.get(name, name) for name in task.fields))
    return dict(zip(task.fields, swapped.solve().values(), strict=True))


@_fault
def _wrong_g(task: Task) -> Values:
    """G is 6.67428e-11, which is three parts in a million too small"""
    return _with_constants(task, G=6.67428e-11).solve()


@_fault
def _constants_ignored(task: Task) -> Values:
    """The program's own constants are used in place of the task's"""
    return replace(task, constants=DEFAULT_CONSTANTS).solve()


@_fault
def _equatorial_radius(task: Task) -> Values:
    """The sphere has the Earth's equatorial radius"""
    return _with_constants(task, radius=6_378_137.0).solve()


@_fault
def _half_cell_shift(task: Task) -> Values:
    """A cell's coordinate is taken for its western edge, not its centre"""

    def shifted(grid: Grid) -> Grid:
        return Grid(grid.lon_edges + np.diff(grid.lon_edges).mean() / 2, grid.lat_edges)

    layers = [replace(layer, grid=shifted(layer.grid)) for layer in task.layers]
    return replace(task, masses=layers).solve()


@_fault
def _rows_reversed(task: Task) -> Values:
    """The DEM's rows are read from north to south"""
    return _with_heights(task, np.flipud).solve()


@_fault
def _last_row_lost(task: Task) -> Values:
    """The loop over rows stops one short"""
    return _weighted(task, lambda grid: (grid.lat < grid.lat[-1])[:, None]).solve()


@_fault
def _no_date_line(task: Task) -> Values:
    """Cells past 180° are dropped from a regional DEM"""
    return _weighted(task, lambda grid: grid.wraps | (np.abs(grid.lon) < 180)).solve()


@_fault
def _one_cell_area(task: Task) -> Values:
    """Every row's cells are given the area that they have at the middle latitude"""

    def ratio(grid: Grid) -> Any:
        return (np.cos(np.radians(grid.lat.mean())) / np.cos(np.radians(grid.lat)))[:, None]

    return _weighted(task, ratio).solve()


@_fault
def _flat_earth(task: Task) -> Values:
    """Planar for spherical: the DEM is laid flat around its centre"""
    stretch, first, points = 1000, task.layers[0].grid, task.points
    lon, lat = first.lon.mean(), first.lat.mean()
    east = np.cos(np.radians(lat)) / stretch

    def flat(grid: Grid) -> Grid:
        return Grid((grid.lon_edges - lon) * east, (grid.lat_edges - lat) / stretch)

    along = points.lon - lon - 360 * np.round((points.lon - lon) / 360)
    return replace(
        _with_constants(task, radius=task.constants.radius * stretch),
        masses=[replace(layer, grid=flat(layer.grid)) for layer in task.layers],
        points=Points(along * east, (points.lat - lat) / stretch, points.height),
        cap=task.cap and task.cap / stretch,
    ).solve()


@_fault
def _centre_cell_missing(task: Task) -> Values:
    """The cell under the point is left out"""

    def others(grid: Grid, point: Points) -> Any:
        row, column = grid.locate(point.lon[0], point.lat[0])
        return ~np.outer(np.arange(grid.shape[0]) == row, np.arange(grid.shape[1]) == column)

    return _point_by_point(task, others)


@_fault
def _cap_by_centres(task: Task) -> Values:
    """A cap takes or leaves whole cells, by their centres"""
    if (cap := task.cap) is None:
        return task.solve()

    def inside(grid: Grid, point: Points) -> Any:
        lat, own = np.radians(grid.lat)[:, None], np.radians(point.lat[0])
        turn = np.sin(np.radians(grid.lon - point.lon[0]) / 2) ** 2
        haversine = np.sin((lat - own) / 2) ** 2 + np.cos(lat) * np.cos(own) * turn
        return haversine <= np.sin(np.radians(cap) / 2) ** 2

    return _point_by_point(replace(task, cap=None), inside)


@_fault
def _far_zone_dropped(task: Task) -> Values:
    """Masses beyond 166.7 km are left out"""
    return replace(task, cap=min(task.cap or 180, 1.4994)).solve()


@_fault
def _unsplit_cells(task: Task) -> Values:
    """Gauss's rule is used on whole cells, however near they are"""
    return task.solve("gauss")


@_fault
def _single_precision(task: Task) -> Values:
    """The points' coordinates and radii are held in single precision"""
    points, radius = task.points, task.constants.radius
    lon, lat, radii = np.float32([points.lon, points.lat, radius + points.height]).astype(float)  # type: ignore[arg-type]
    return replace(task, points=Points(lon, lat, radii - radius)).solve()


@_fault
def _limit_from_below(task: Task) -> Values:
    """On a surface, the limit is taken from below"""
    return replace(task, points=task.points.at_height(task.points.height - 1e-6)).solve()


@_fault
def _h_squared_lost(task: Task) -> Values:
    """The condensed layer has the density ρH, without its terms in H² and H³"""
    return _planar(task, "helmert1", "helmert2").solve()


@_fault
def _planar_root(task: Task) -> Values:
    """Airy's and Pratt's compensation follow the planar formulas"""
    return _planar(task, "airy", "pratt", "airy-pratt").solve()


@_fault
def _sea_ignored(task: Task) -> Values:
    """Negative heights are set to zero"""
    return _with_heights(task, lambda heights: np.maximum(heights, 0)).solve()


@_fault
def _fresh_sea(task: Task) -> Values:
    """The sea has a density of 1000 kg/m³"""
    return _with_constants(task, water_density=1000.0).solve()


@_fault
def _dry_land_flooded(task: Task) -> Values:
    """Dry land below sea level is taken for sea"""
    return _with_terrain(task, lambda terrain: replace(terrain, land=None)).solve()


def _times(task: Task, factors: Mapping[str, float]) -> Values:
    return {name: values * factors.get(name, 1) for name, values in task.solve().items()}


def _with_constants(task: Task, **changes: float) -> Task:
    return replace(task, constants=replace(task.constants, **changes))


def _with_terrain(task: Task, change: Callable[[Terrain], Terrain]) -> Task:
    return replace(task, masses=change(task.masses)) if isinstance(task.masses, Terrain) else task


def _with_heights(task: Task, change: Callable[[Any], Any]) -> Task:
    return _with_terrain(task, lambda t: replace(t, dem=Raster(t.dem.grid, change(t.dem.values))))


def _planar(task: Task, *models: str) -> Task:
    return _with_terrain(
        task, lambda t: replace(t, model=f"{t.model}:form=planar") if t.model in models else t
    )


def _weighted(task: Task, weights: Callable[[Grid], Any]) -> Task:
    return replace(task, masses=[layer.scaled(weights(layer.grid)) for layer in task.layers])


def _point_by_point(task: Task, weights: Callable[[Grid, Points], Any]) -> Values:
    answers = []
    for index in range(len(task.points)):
        point = task.points[index : index + 1]
        layers = [layer.scaled(weights(layer.grid, point)) for layer in task.layers]
        answers.append(replace(task, masses=layers, points=point).solve())
    return {name: np.concatenate([answer[name] for answer in answers]) for name in task.fields}
