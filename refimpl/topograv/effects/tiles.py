"""Long jobs in tiles of points: kept on disk as they finish, and spread over a cluster."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError
from topograv.core.fields import FIELDS
from topograv.core.layers import Layer
from topograv.core.method import Method, Settings, ignore_progress
from topograv.core.points import Points
from topograv.effects.checkpoint import Checkpoint, begun_with, inputs_of
from topograv.effects.cluster import workers
from topograv.effects.methods import as_method
from topograv.integrators.auto import Auto
from topograv.integrators.octree.ordering import spatial_order


@dataclass(frozen=True, kw_only=True)
class Tiles:
    """How to run a long job. None of this changes its result.

    Attributes:
        checkpoint: A folder that keeps each finished tile. The same job, run again, computes
            only the tiles that are missing; another job is refused.
        scheduler: The address of a dask.distributed scheduler, whose workers compute the tiles.
        size: The points in a tile. None aims at 64 tiles, of 256 to 65,536 points. In
            :func:`topograv.by_units` it is the most in a unit, and None is a million.

    Raises:
        InputError: If ``size`` is below 1.
    """

    checkpoint: str | PathLike[str] | None = None
    scheduler: str | None = None
    size: int | None = None

    def __post_init__(self) -> None:
        if self.size is not None and self.size < 1:
            raise InputError(f"a tile must hold at least 1 point, not {self.size}")


class TiledMethod:
    """A method that runs another one tile by tile. Each call is a pass of the same job."""

    def __init__(self, method: Method, tiles: Tiles) -> None:
        self._method, self._tiles, self._passes = method, tiles, 0

    def __call__(self, layers: Sequence[Layer], points: Points, settings: Settings) -> FloatArray:
        method, tiles = self._method, self._tiles
        size = tiles.size or int(np.clip(-(-len(points) // 64), 256, 65_536))
        self._passes += 1
        folder = tiles.checkpoint and Path(tiles.checkpoint) / f"pass-{self._passes}"
        if isinstance(method, Auto):  # once for all tiles, and as before if the job was begun
            begun = folder and begun_with(Path(folder))
            method = as_method(begun) if begun else method.choose(layers, points, settings)
        checkpoint = None
        if isinstance(folder, Path):
            inputs = inputs_of(layers, points, method, settings)
            checkpoint = Checkpoint(folder, inputs, size, settings.horizontal)
            size = checkpoint.tile_size
            settings = replace(settings, horizontal=checkpoint.horizontal)
        order = spatial_order(points)
        members = [order[start : start + size] for start in range(0, len(points), size)]

        results = np.empty((len(points), len(FIELDS)))
        missing = {}
        for number, indices in enumerate(members):
            kept = checkpoint.read(number) if checkpoint else None
            if kept is None:
                missing[number] = points[indices]
            else:
                results[indices] = kept["values"]
                settings.advance(indices.size)
        if not missing:
            return results
        remote = tiles.scheduler is not None
        own = replace(settings, threads=1, advance=ignore_progress) if remote else settings
        with workers(tiles.scheduler, (method, tuple(layers), own)) as run:
            for number, values in run(_compute_tile, missing.items()):
                results[members[number]] = values
                if checkpoint:
                    checkpoint.write(number, {"values": values})
                if remote:
                    settings.advance(len(values))
        return results


def _compute_tile(job: tuple[Method, Sequence[Layer], Settings], points: Points) -> FloatArray:
    method, layers, settings = job
    return method(layers, points, settings)
