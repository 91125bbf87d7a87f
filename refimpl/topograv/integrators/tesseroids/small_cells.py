"""The upward pull of a small cell at a point that touches it, as a prism with corrections.

The pull is (2K − [s³/l])/r over the cell; see :mod:`topograv.integrators.tesseroids.mass_lines`.
On a face, l is the distance to a rectangle whose sides are √(r s) times the angles, but for the
convergence of the meridians, which is taken to the first order. K, the potential, is a prism's.
The eight corners fill the lanes, and lengths count in sides of the cell.
"""

import numpy as np

from topograv.bodies.kernels.lanes import arctan
from topograv.core.arrays import FloatArray
from topograv.core.compiled.elementary import log
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import WIDTH, Lanes, if_negative, load, magnitude, sqrt
from topograv.core.fields import V_U
from topograv.integrators.tesseroids.cells import Block, Cells, Job
from topograv.integrators.tesseroids.geometry import Station, lat_offset, lon_offset
from topograv.integrators.tesseroids.sums import add

# −1 for the western, the southern and the lower corners.
_CORNERS = np.array([2.0 * (np.arange(WIDTH) >> axis & 1) - 1 for axis in range(3)])

# What is left out of a cell's pull is at most its load × side² × (_ERROR + tan² φ).
_ERROR, _SHARE = 7.0, 1 / 20


@inlined
def are_small(cells: Cells, side: float, station: Station, job: Job) -> bool:
    """Whether cells with a side in radians are small enough."""
    error = cells.load * side * side * (_ERROR + (station.sin_lat / station.cos_lat) ** 2)
    return error < _SHARE * job.tolerance.vector


@inlined
def _log_of_sum(a: Lanes, distance: Lanes, others: Lanes) -> Lanes:
    """ln(a + l), where l² = a² + ``others``. It is finite where its factors vanish."""
    longer = magnitude(a) + distance
    return log(if_negative(a, (others + 1e-60) / longer, longer))


@inlined
def add_small_cells(
    sums: FloatArray, cells: Cells, block: Block, side: float, station: Station
) -> None:
    """Add the upward pull of a few cells, whose longer side is about so many radians."""
    east, north, up = load(_CORNERS, 0), load(_CORNERS, WIDTH), load(_CORNERS, 2 * WIDTH)
    unit, turn = side * station.r, side * station.sin_lat / station.cos_lat
    for row in range(block.first_row, block.end_row):
        lat = if_negative(
            north, lat_offset(cells, row, station), lat_offset(cells, row + 1, station)
        )
        for column in range(block.first_column, block.end_column):
            low = max(cells.bottom[row, column], block.low) - station.height
            high = min(cells.top[row, column], block.high) - station.height
            if high <= low:
                continue
            edges = lon_offset(cells, column, station), lon_offset(cells, column + 1, station)
            z = if_negative(up, low / unit, high / unit)
            widening = 1.0 + side * z
            scale = sqrt(widening) * (1.0 / side)
            x, y = if_negative(east, edges[0], edges[1]) * station.cos_lat * scale, lat * scale
            x2, y2, z2 = x * x, y * y, z * z
            distance = sqrt(x2 + y2 + z2 + 1e-60)
            log_x, log_y = _log_of_sum(x, distance, y2 + z2), _log_of_sum(y, distance, x2 + z2)
            angle = z * arctan(x * y, z * distance + 1e-300)
            face = x * log_y + y * log_x - angle
            prism = x * y * _log_of_sum(z, distance, x2 + y2) + z * (face + 0.5 * angle)
            prism -= 0.5 * x2 * arctan(y * z, x * distance + 1e-300)
            prism -= 0.5 * y2 * arctan(x * z, y * distance + 1e-300)
            face -= turn * (0.75 * x * distance + 0.25 * (y2 + z2) * log_x)
            pull = (2.0 * side) * prism / widening - widening * widening * face
            add(sums, V_U, (cells.density[row, column] * unit) * (east * north * up) * pull)
