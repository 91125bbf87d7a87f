"""The field of the rock that is added under stations, where it is more than plain tesseroids."""

import numpy as np

from topograv.core.arrays import BoolArray, FloatArray, IntArray
from topograv.core.compiled.jit import in_threads, inner_kernel
from topograv.core.fields import FIELDS, V_NN
from topograv.core.grid import ON_EDGE, Grid
from topograv.core.layers import VolumeLayer
from topograv.core.method import Settings
from topograv.core.patches import ON_FACE, evaluate
from topograv.core.points import Points
from topograv.integrators.normals.batches import empty_queue
from topograv.integrators.normals.blocks import add_cell
from topograv.integrators.normals.lines import site_of
from topograv.integrators.normals.quick_lines import with_reach
from topograv.integrators.normals.room import Room, new_room
from topograv.integrators.normals.shapes import Shapes, as_shapes, gauge_density
from topograv.integrators.normals.summation import off_the_poles, on_figure
from topograv.integrators.tesseroids.cells import Job, make_job, pack
from topograv.integrators.tesseroids.geometry import make_stations, station_at
from topograv.integrators.tesseroids.sums import collect
from topograv.masses.own_cells import OwnCells

_STATIONS_PER_TASK = 256
_CREASE = 1e-2  # metres a degree, by which the slopes to either side differ


def shaped_own_fields(own: OwnCells, points: Points, settings: Settings) -> FloatArray:
    """The ten fields, in SI units, of each station's own entries at the point on its vertical."""
    places, figure = off_the_poles(points), own.earth.figure
    # The tolerance is that of a heavy layer among four, whatever the other stations are.
    packed = pack(VolumeLayer(Grid([0, 1], [0, 1]), 0.0, 1e4, settings.constants.crust_density))
    assert packed is not None
    job = make_job(on_figure(settings, figure), packed[0], 4)
    stations = make_stations(places, job)
    east = own.lon_edges - places.lon[own.station, None]
    east -= 360 * np.round(east[:, :1] / 360)
    boxes = np.hstack([east, own.lat_edges - places.lat[own.station, None]])
    boxes = np.radians(np.where(np.abs(boxes) <= ON_EDGE, 0.0, boxes))
    bottom, top, where = (
        (own.bottom[None, None], own.top[None, None], np.ones((1, 1, own.station.size)))
        if own.where is None
        else (own.bottom, own.top, own.where)
    )
    faces = [f(control, axis=(0, 1)) for control in (bottom, top) for f in (np.min, np.max)]
    terms = [own.density, *own.gradient]
    bounds, _ = gauge_density(np.min(faces, axis=0), np.max(faces, axis=0), terms)
    parts = [(control, None) for control in (bottom, top, own.density[None, None], where)]
    shapes = as_shapes(faces, parts, terms[1:], _scale(own, settings), figure, False)
    shapes = with_reach(shapes, job)
    firsts = np.searchsorted(own.station, np.arange(len(points) + 1))
    fields = np.zeros((len(points), len(FIELDS)))

    def work(part: slice) -> None:
        entries = firsts[part.start : part.stop + 1]
        _sum_entries(fields[part], new_room(), shapes, boxes, bounds, entries, stations[part], job)

    in_threads(work, len(points), _STATIONS_PER_TASK, settings.threads)
    if own.where is not None and settings.tensor:
        fields[_on_creases(own, boxes, points), V_NN:] = np.nan
    return fields * settings.constants.G


def _scale(own: OwnCells, settings: Settings) -> float:
    """That of the gradient at any height of the Earth's ground, and so alike for all stations."""
    terms = (settings.constants.crust_density, *own.earth.density_gradient)
    return gauge_density(np.zeros(1), np.full(1, 9e3), [np.full(1, term) for term in terms])[1]


def _on_creases(own: OwnCells, boxes: FloatArray, points: Points) -> BoolArray:
    """The points that stand on a crease of their bent ground."""
    start, sides = boxes[:, ::2].T, (boxes[:, 1::2] - boxes[:, ::2]).T
    u, v = -start / sides
    under = (np.minimum(u, v) >= 0) & (np.maximum(u, v) <= 1) & (own.density > 0)
    under &= np.all(own.where == 1, axis=(0, 1))
    top, u, v, station = own.top[:, :, under], u[under], v[under], own.station[under]
    rises = [
        evaluate(top, v + dv, u + du) - evaluate(top, v - dv, u - du) for du, dv in np.eye(2) / 2
    ]
    slopes = (np.array(rises) / np.degrees(sides[:, under])).T
    least, most = np.full((len(points), 2), np.inf), np.full((len(points), 2), -np.inf)
    np.minimum.at(least, station, slopes)
    np.maximum.at(most, station, slopes)
    on_ground = np.zeros(len(points), bool)
    on_ground[station] = np.abs(evaluate(top, v, u) - points.height[station]) <= ON_FACE
    return on_ground & (most - least > _CREASE).any(axis=1)


@inner_kernel
def _sum_entries(
    results: FloatArray,
    room: Room,
    shapes: Shapes,
    boxes: FloatArray,
    bounds: FloatArray,
    firsts: IntArray,
    stations: FloatArray,
    job: Job,
) -> None:
    for point in range(len(stations)):
        site = site_of(station_at(stations, point), job.radius, shapes.e2)
        for entry in range(firsts[point], firsts[point + 1]):
            box = boxes[entry, 0], boxes[entry, 1], boxes[entry, 2], boxes[entry, 3]
            add_cell(room, shapes, site, entry, box, (-np.inf, np.inf), bounds[entry], job, job)
        empty_queue(room, shapes, site, job)
        collect(room.sums, results, point)
