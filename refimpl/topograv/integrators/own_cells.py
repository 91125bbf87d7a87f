"""The direct integrator for many single cells, each seen from its own station."""

import math

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.fields import FIELDS
from topograv.core.method import Settings
from topograv.core.points import Points
from topograv.integrators.direct import Direct, sum_cells
from topograv.integrators.tesseroids.blocks import new_workspace
from topograv.integrators.tesseroids.cells import WIDEST_CELL, cosine_of, make_job, pack
from topograv.integrators.tesseroids.geometry import make_stations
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
    cells, block = packed
    places = make_stations(points, make_job(settings, cells, 1))
    cosines = cosine_of(own.lat_edges)
    fields, work = np.zeros((len(points), len(FIELDS))), new_workspace()
    for entry, (index, lon, lat, bottom, top, density) in enumerate(zip(*own[:6], strict=True)):
        cells.lon_edges[0], cells.lon_edges[1:] = lon
        cells.lat_edges[0], cells.lat_edges[1:] = lat
        cells.cos_lat_edges[:2] = cosines[entry]
        cells.bottom[:], cells.top[:] = bottom, bottom
        cells.top[0, 0], cells.density[0, 0] = top, density
        cell = cells._replace(
            widest=math.radians(widths[entry]),
            tallest=math.radians(lengths[entry]),
            thickest=top - bottom,
            load=abs(density) * (top - bottom),
        )
        at, extent = slice(index, index + 1), block._replace(low=bottom, high=top)
        sum_cells(fields[at], work, cell, extent, places[at], make_job(settings, cell, 4))
    return fields * settings.constants.G
