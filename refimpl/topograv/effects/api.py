"""The two functions that most users need."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from topograv.core.choices import describe
from topograv.core.constants import DEFAULT_CONSTANTS, Constants
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS
from topograv.core.layers import Layer
from topograv.core.method import Method
from topograv.core.raster import RasterLike
from topograv.effects.evaluate import warn_of_short_cap
from topograv.effects.places import Labelled, PointsLike, as_places
from topograv.effects.request import Request
from topograv.masses.columns import CellValues, Topography, topography
from topograv.masses.model import Model
from topograv.masses.registry import as_model

if TYPE_CHECKING:
    from topograv.effects.tiles import Tiles


def effect(
    dem: "RasterLike | Topography",
    points: PointsLike,
    *,
    model: str | Model = "topography",
    fields: str | Iterable[str] = ("v", "gravity"),
    method: str | Method = "auto",
    accuracy: str = "standard",
    cap: float | None = None,
    depth: float | None = None,
    density: "CellValues | None" = None,
    land: "CellValues | None" = None,
    rock_equivalent: bool = False,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
    tiles: "Tiles | None" = None,
) -> Labelled:
    """The field of the topography together with its compensation, δV."""
    request = Request.make(fields, method, accuracy, cap, constants, threads, progress, tiles)
    chosen = as_model(model, depth)
    masses = dem
    if not isinstance(masses, Topography):
        masses = topography(dem, density=density, land=land, constants=constants)
    if rock_equivalent:
        masses = masses.rock_equivalent()
    places = as_places(points, masses.ground)
    at = places.points
    warn_of_short_cap(masses.grid.distance_to_border(at.lon, at.lat), at, cap, "the DEM")
    results = request.run(chosen.layers(masses), at)
    return places.label(results, {"model": describe(chosen, chosen.name)} | request.describe())


def field(
    layers: Layer | Sequence[Layer],
    points: PointsLike,
    fields: str | Iterable[str] = FIELDS,
    *,
    method: str | Method = "auto",
    accuracy: str = "standard",
    cap: float | None = None,
    constants: Constants = DEFAULT_CONSTANTS,
    threads: int | None = None,
    progress: bool = False,
    tiles: "Tiles | None" = None,
) -> Labelled:
    """The field of any layers. The other arguments and the result are as for :func:`effect`."""
    request = Request.make(fields, method, accuracy, cap, constants, threads, progress, tiles)
    listed = [layers] if isinstance(layers, Layer) else list(layers)
    if strangers := [layer for layer in listed if not isinstance(layer, Layer)]:
        kind = type(strangers[0]).__name__
        raise InputError(f"a layer must be a VolumeLayer or a SurfaceLayer, not {kind}")
    places = as_places(points)
    at = places.points
    if cap is not None and listed:
        borders = [layer.grid.distance_to_border(at.lon, at.lat) for layer in listed]
        warn_of_short_cap(np.max(borders, axis=0), at, cap, "the layers")
    return places.label(request.run(listed, at), request.describe())
