"""One unit of work: some points that lie together, their window, and the field of the rest."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.coverage import distance_to_places
from topograv.core.grid import Grid
from topograv.core.layers import Layer
from topograv.core.method import Method, Settings, accepted_by
from topograv.core.points import Points
from topograv.effects.cluster import kept_warnings
from topograv.effects.evaluate import warn_of_short_cap
from topograv.effects.methods import as_method, method_name
from topograv.io.table import Table
from topograv.mosaics.blocks import Box
from topograv.mosaics.far_field import far_field
from topograv.mosaics.summary import Far
from topograv.mosaics.windows import Terrain, clipped


@dataclass(frozen=True, eq=False)
class Job:
    """What all units share. It is small, since the DEMs stay in their files.

    Attributes:
        function: ``effect`` or ``terrain_correction``, and ``keywords`` are its other arguments.
        extent: The region of all DEMs.
        on_surface: Whether the points are to be put on the ground.
    """

    function: Callable[..., Any]
    keywords: dict[str, Any]
    terrain: Terrain
    extent: Grid
    on_surface: bool


@dataclass(frozen=True, eq=False)
class Unit:
    """Points, the box whose cells are read for them, and the rest unless no cap leaves that box."""

    points: Points
    window: Box
    far: Far | None


def compute_unit(job: Job, unit: Unit) -> dict[str, np.ndarray]:
    """A unit's points and results, and as ``about`` their units, settings and warnings in JSON."""
    points, method = unit.points, as_method(job.keywords["method"])
    with kept_warnings() as messages:
        window = job.terrain.read(unit.window, check=True)
        if job.on_surface:
            points = points.at_height(job.terrain.nest(window).ground(points.lon, points.lat))
        keywords = job.keywords | window.grids
        if unit.far is not None:
            keywords["method"] = _WithTheRest(method, job.terrain, unit.window, unit.far)
        result = job.function(window.dems, Table(dict(vars(points))), **keywords)
    if unit.far is not None and (cap := keywords["cap"]) is not None:
        gaps = np.concatenate([window.gaps(), unit.far.gaps, *keywords["method"].gaps], axis=1)
        room = job.extent.distance_to_border(points.lon, points.lat)
        room = np.minimum(room, distance_to_places(gaps[0], gaps[1], points.lon, points.lat))
        with kept_warnings() as own:  # in place of the one that knew only the window
            warn_of_short_cap(room, points, cap, "the DEM")
        messages = own + [message for message in messages if "cap leaves" not in message]
    if "method" in result.attrs:
        result.attrs["method"] = method_name(method)
    about = {name: getattr(result, name) for name in ("units", "long_names", "attrs")}
    return result.columns | {"about": np.array(json.dumps(about | {"warnings": messages}))}


@dataclass(frozen=True, eq=False)
class _WithTheRest:
    """A method that is given a window's layers, and returns the field of the whole terrain."""

    method: Method
    terrain: Terrain
    window: Box
    far: Far
    gaps: list[FloatArray] = field(default_factory=list)

    @property
    def accepts(self) -> frozenset[str]:
        return accepted_by(self.method)

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        fields = far_field(self.far.proxies, points, settings, self.terrain.earth.figure)
        fields += self.method(clipped(layers, self.window), points, settings)
        for piece in self.far.pieces:
            window = self.terrain.read(piece)
            self.gaps.append(window.gaps())
            if more := self.terrain.layers(window):
                fields += self.method(more, points, settings)
        return fields
