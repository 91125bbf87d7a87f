"""The direct integrator for many single cells, each seen from its own station."""

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import inner_kernel
from topograv.core.fields import FIELDS
from topograv.core.method import Settings, Tolerance
from topograv.core.points import Points
from topograv.integrators.direct import Direct
from topograv.integrators.tesseroids.blocks import Workspace, add_block, finish_point, new_workspace
from topograv.integrators.tesseroids.cells import (
    HEAVY,
    WIDEST_CELL,
    Block,
    Cells,
    Job,
    cosine_of,
    make_job,
    pack,
)
from topograv.integrators.tesseroids.geometry import RADIANS, make_stations, station_at
from topograv.masses.stations import Stations


def own_cell_fields(stations: Stations, points: Points, settings: Settings) -> FloatArray:
    """What :meth:`Stations.added` gives with :class:`Direct`, without a layer for each cell.

    Making and packing a layer costs many times more than integrating its one cell, so one
    packed cell is overwritten with each in turn.
    """
    own = stations.own_cells
    widths, lengths = np.diff(own.lon_edges)[:, 0], np.diff(own.lat_edges)[:, 0]
    if not own.station.size or max(widths.max(), lengths.max()) > WIDEST_CELL:
        return stations.added(points, Direct(), settings)
    if own.earth.traits:
        from topograv.integrators.normals.own_cells import shaped_own_fields

        return shaped_own_fields(own, points, settings)
    packed = pack(own.layer(0))
    assert packed is not None
    cells = packed[0]
    # Each cell has the job of a layer whose tolerance no lightness has tightened yet.
    job = make_job(settings, cells._replace(load=HEAVY), 4)
    places, fields = make_stations(points, job), np.zeros((len(points), len(FIELDS)))
    table = np.column_stack([*own[1:6], cosine_of(own.lat_edges)]).astype(float)
    _sum_each(fields, new_workspace(), cells, table, own.station.astype(np.int64), places, job)
    return fields * settings.constants.G


@inner_kernel
def _sum_each(
    fields: FloatArray,
    work: Workspace,
    cells: Cells,
    table: FloatArray,
    station: IntArray,
    places: FloatArray,
    job: Job,
) -> None:
    """Write each row of the table into the one packed cell, and add its field to its station's."""
    for entry in range(len(table)):
        row, at = table[entry], station[entry]
        bottom, top, density = row[4], row[5], row[6]
        for index in range(cells.lon_edges.size):
            cells.lon_edges[index], cells.lat_edges[index] = (
                row[min(index, 1)],
                row[min(index, 1) + 2],
            )
        for index in range(cells.bottom.shape[1]):
            cells.bottom[0, index] = cells.top[0, index] = bottom
        cells.cos_lat_edges[0], cells.cos_lat_edges[1] = row[7], row[8]
        cells.top[0, 0], cells.density[0, 0] = top, density
        load, sides = abs(density) * (top - bottom), (row[1] - row[0], row[3] - row[2])
        cell = Cells(*cells[:9], sides[0] * RADIANS, sides[1] * RADIANS, top - bottom, load)
        potential, vector, tensor = job.tolerance
        tolerance = Tolerance(potential, vector * min(1.0, load / HEAVY), tensor)
        own = Job(*(job[:4] + (tolerance,) + job[5:]))  # noqa: RUF005
        place = station_at(places, at)
        add_block(work, cell, Block(0, 1, 0, 1, bottom, top), place, own)
        finish_point(work, cell, place, own, fields, at)
