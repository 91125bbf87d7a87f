"""Layers and settings in the plain form that compiled kernels take."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from topograv.core.arrays import FloatArray, IntArray
from topograv.core.compiled.jit import inlined
from topograv.core.compiled.simd import WIDTH, Lanes, if_negative, lane_numbers, load
from topograv.core.errors import InputError
from topograv.core.layers import Layer, SurfaceLayer
from topograv.core.method import Settings, Tolerance
from topograv.core.points import Points

WIDEST_CELL = 5.0
"""Degrees. Wider cells are cut up, which keeps the antipode away from every line integral."""

NO_CAP = 2.0
"""A haversine that no distance reaches."""

HEAVY = 5e6
"""kg/m², as of 2 km of rock. A lighter layer has a tighter tolerance in proportion."""

_HEAVIEST_UPWARD = 1e8  # kg/m²; the quicker ways to the upward pull keep only eight digits


class Cells(NamedTuple):
    """One layer. Its rows are padded so that eight values can be loaded from any column.

    A single layer has its height as both ``bottom`` and ``top``.
    """

    lon_edges: FloatArray
    lat_edges: FloatArray
    cos_lat_edges: FloatArray
    bottom: FloatArray
    top: FloatArray
    density: FloatArray
    columns: int
    wraps: bool
    single: bool
    widest: float  # the largest step in longitude, in radians
    tallest: float  # the largest step in latitude, in radians
    thickest: float  # the largest thickness
    load: float  # the largest mass per square metre


class Block(NamedTuple):
    """The masses of some rows and columns, as far as they lie between two heights."""

    first_row: int
    end_row: int
    first_column: int
    end_column: int
    low: float
    high: float


class Job(NamedTuple):
    """The settings for one layer."""

    radius: float
    cap_haversine: float
    tensor: bool
    single: bool  # whether the layer is a single layer
    tolerance: Tolerance  # divided by G
    strict: bool  # whether the accuracy is beyond the standard one
    sideways: bool = True  # whether more is computed than the potential and the upward pull
    upward: bool = False  # whether the upward pull alone is
    leaf: int = 36  # the most cells in a leaf of the tree


@inlined
def eight_cells(cells: Cells, block: Block, row: int, column: int) -> tuple[Lanes, Lanes, Lanes]:
    """Bottoms, tops and densities from one cell eastward. Past the block the density is 0."""
    cell = row * cells.density.shape[1] + column
    within = lane_numbers() + (column - block.end_column)
    density = if_negative(within, load(cells.density, cell), 0.0)
    return load(cells.bottom, cell), load(cells.top, cell), density


def cosine_of(lat: FloatArray) -> FloatArray:
    """The cosine of latitudes in degrees, which is exactly 0 at a pole."""
    return np.sin(np.radians(90 - np.abs(lat)))


def only_upward(settings: Settings) -> bool:
    """Whether a job asks for ``v_u`` alone at the standard accuracy, which has quicker ways."""
    others = settings.potential or settings.horizontal or settings.tensor
    return settings.accuracy == "standard" and not others


def make_job(settings: Settings, cells: Cells, layers: int) -> Job:
    """The settings for one of some layers, which share the tolerance.

    A light layer gets a tighter one, so that its field too has some six correct digits.
    """
    cap = settings.cap
    haversine = NO_CAP if cap is None or cap == 180 else math.sin(math.radians(cap) / 2) ** 2
    potential, vector, tensor = (v / (settings.constants.G * layers) for v in settings.tolerance)
    tolerance = Tolerance(
        potential if settings.potential else math.inf, vector * min(1, cells.load / HEAVY), tensor
    )
    strict = settings.accuracy != "standard"
    sideways = strict or settings.horizontal or settings.tensor
    return Job(
        float(settings.constants.radius),
        haversine,
        settings.tensor,
        cells.single,
        tolerance,
        strict,
        sideways,
        only_upward(settings) and cells.load <= _HEAVIEST_UPWARD,
    )


def check_depths(layers: Sequence[Layer], points: Points, radius: float) -> None:
    """Refuse masses beyond the sphere's centre, and points close to it."""
    if (deep := points.height < -radius / 2).any():
        raise InputError(f"a point may lie at most half the radius deep: {points.describe(deep)}")
    for layer in layers:
        lowest = layer.height if isinstance(layer, SurfaceLayer) else layer.bottom.min()
        if lowest < -radius:
            raise InputError(f"the {layer.name} reaches {-lowest:g} m deep, past the centre")


def pack(layer: Layer, widest: float = WIDEST_CELL) -> tuple[Cells, Block] | None:
    """A layer as compiled kernels take it.

    Args:
        layer: Any layer. Only its grid, heights and density are read.
        widest: Cells with a longer side, in degrees, are cut into equal ones.

    Returns:
        The cells and the block that holds them all, or None if the layer has no mass.
    """
    single = isinstance(layer, SurfaceLayer)
    if isinstance(layer, SurfaceLayer):
        bottom = top = np.broadcast_to(layer.height, layer.grid.shape)
        filled = layer.density != 0
    else:
        bottom, top = layer.bottom, layer.top
        filled = (layer.density != 0) & (top > bottom)
    if not filled.any():
        return None
    low = float(np.min(bottom, where=filled, initial=np.inf))
    high = float(np.max(top, where=filled, initial=-np.inf))
    lon_edges, columns = _refine(layer.grid.lon_edges, widest)
    lat_edges, rows = _refine(layer.grid.lat_edges, widest)

    def padded(values: FloatArray, empty: float) -> FloatArray:
        result = np.full((rows.size, columns.size + WIDTH), empty)
        if (rows.size, columns.size) == filled.shape:
            np.copyto(result[:, :-WIDTH], values, where=filled)
        else:
            result[:, :-WIDTH] = np.where(filled, values, empty)[np.ix_(rows, columns)]
        return result

    bottom, top, density = padded(bottom, low), padded(top, low), padded(layer.density, 0.0)
    thickness = top - bottom
    cells = Cells(
        lon_edges=np.append(lon_edges, np.full(WIDTH, lon_edges[-1])),
        lat_edges=np.append(lat_edges, np.full(WIDTH, lat_edges[-1])),
        cos_lat_edges=cosine_of(lat_edges),
        bottom=bottom,
        top=top,
        density=density,
        columns=columns.size,
        wraps=layer.grid.wraps,
        single=single,
        widest=math.radians(np.diff(lon_edges).max()),
        tallest=math.radians(np.diff(lat_edges).max()),
        thickest=float(thickness.max()),
        load=float(np.abs(density if single else density * thickness).max()),
    )
    return cells, Block(0, rows.size, 0, columns.size, low, high)


def _refine(edges: FloatArray, widest: float) -> tuple[FloatArray, IntArray]:
    """Edges no further apart than ``widest``, and the old cell that each new one is in."""
    steps = np.diff(edges)
    pieces = np.ceil(steps / widest * (1 - 1e-12)).astype(np.int64)
    source = np.repeat(np.arange(steps.size), pieces)
    piece = np.arange(source.size) - (np.cumsum(pieces) - pieces)[source]
    return np.append(edges[source] + piece * (steps / pieces)[source], edges[-1]), source
