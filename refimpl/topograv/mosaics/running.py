"""A job on DEMs of any size, from its plan to its result."""

import hashlib
import inspect
import math
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from topograv.core.earth import Earth
from topograv.core.errors import InputError
from topograv.core.grid import describe_extent
from topograv.core.points import Points
from topograv.core.raster import as_raster, is_grid
from topograv.effects.api import effect
from topograv.effects.checkpoint import Checkpoint, digest
from topograv.effects.cluster import Run, workers
from topograv.effects.methods import as_method, method_name
from topograv.effects.places import Labelled, PointsLike, as_places
from topograv.effects.progress import watching
from topograv.effects.region import Region
from topograv.effects.request import Request
from topograv.effects.tiles import Tiles
from topograv.io.grids.mosaic import Mosaic
from topograv.masses.registry import as_model
from topograv.mosaics.blocks import Blocks, Box
from topograv.mosaics.gathering import Gathered
from topograv.mosaics.planning import Plan, plan_units
from topograv.mosaics.summary import Summary, summarise
from topograv.mosaics.units import Job, Unit, compute_unit
from topograv.mosaics.windows import Terrain
from topograv.reductions.terrain import terrain_correction

WINDOW_CELLS = 36 * 512**2
"""The default of the cells in a unit's window, which is six blocks square."""

_MOST_POINTS = 2**20


def by_units(
    function: Callable[..., Labelled],
    dem: "str | os.PathLike[str] | Mosaic | Sequence[str | os.PathLike[str] | Mosaic]",
    points: PointsLike,
    *,
    tiles: Tiles | None = None,
    window_cells: int = WINDOW_CELLS,
    progress: bool = False,
    **keywords: Any,
) -> Labelled:
    """Run a function on DEMs that need not fit in memory, to the same accuracy.

    The points are cut into units of work. Each reads the cells around its own points, and takes
    the rest from a summary of equivalent point masses that is made once.

    Args:
        function: :func:`topograv.effect` or :func:`topograv.reductions.terrain_correction`.
        dem: A file, a folder or a pattern of tiles, or a :class:`topograv.io.Mosaic`, of heights.
            A list of them is nested.
        points: As for the function.
        tiles: A folder that keeps the summary and each finished unit, and a cluster to use.
        window_cells: About how many cells a unit holds at once, from 144 up. Each takes some
            100 bytes a layer.
        progress: Show a progress bar on standard error.
        **keywords: The function's other arguments. ``density`` and ``land`` may be mosaics too.

    Returns:
        What the function would return.

    Raises:
        InputError: If the function refuses, or the checkpoint is another job's. Unless a cap
            fits in a window, also for an approximate or spectral method, for Vening Meinesz's
            model and for the planar geometry.

    Examples:
        >>> import topograv
        >>> file = topograv.io.dataset_path("himalaya")
        >>> everest = (86.925, 27.988, 9000)
        >>> parts = by_units(topograv.effect, file, everest, window_cells=20_000)
        >>> whole = topograv.effect(topograv.io.read_raster(file), everest)
        >>> bool(abs(parts.gravity - whole.gravity).item() < 0.001)
        True
    """
    tiles = tiles or Tiles()
    if window_cells < 144:
        raise InputError(f"a window must hold at least 144 cells, not {window_cells}")
    keywords = _completed(function, keywords, remote=tiles.scheduler is not None)
    terrain = _terrain(dem, keywords)
    blocks = Blocks.over([d.grid for d in terrain.dems], window_cells // 36, terrain.count)
    on_surface = isinstance(points, Region) and points.level is None
    given, label = as_places(points, lambda lon, lat: 0 * lon)
    if not len(given):
        raise InputError("there are no points")
    at = Points(blocks.unwrapped(given.lon), given.lat, given.height)
    job = Job(function, keywords, terrain, blocks.grid, on_surface)

    size, store = tiles.size or _MOST_POINTS, None
    if tiles.checkpoint is not None:
        store = Checkpoint(
            Path(tiles.checkpoint) / "units", _inputs(job, given, window_cells), size
        )
        size = store.tile_size
    reach = keywords["cap"] and keywords["cap"] + terrain.model.spread(terrain.constants)
    plans = plan_units(blocks, at, reach, size, window_cells * 3 // 2)
    if any(plan.span for plan in plans):
        _require_additive(job)

    gathered, missing = Gathered(len(at)), {}
    for number, plan in enumerate(plans):
        if store and (kept := store.read(number, "unit")):
            gathered.add(number, plan.members, kept)
        else:
            missing[number] = plan
    if missing:
        with workers(tiles.scheduler, job) as run:
            summary = _summary(job, blocks, list(missing.values()), run, store, progress)
            units = ((n, _unit(plan, at, summary, window_cells)) for n, plan in missing.items())
            with watching(sum(p.members.size for p in missing.values()), progress) as advance:
                for number, arrays in run(compute_unit, units):
                    if store:
                        store.write(number, arrays, "unit")
                    gathered.add(number, plans[number].members, arrays)
                    advance(plans[number].members.size)
    gathered.warn()
    if on_surface:
        label = as_places(points, lambda lon, _: gathered.arrays["height"].reshape(lon.shape)).label
    extent = " ".join(describe_extent(dem.grid) for dem in terrain.dems)
    settings = gathered.settings() | {"dem_extent": extent, "units_of_work": len(plans)}
    return label(gathered.columns(), settings)


def _completed(function: Callable, given: dict[str, Any], *, remote: bool) -> dict[str, Any]:
    """The function's keywords with their defaults, checked before any file is read."""
    if function not in (effect, terrain_correction):
        raise InputError("only effect and terrain_correction can be run in units of work")
    bound = inspect.signature(function).bind(None, None, **given)
    bound.apply_defaults()
    keywords: dict[str, Any] = bound.kwargs | ({"threads": 1} if remote else {})
    if not isinstance(fields := keywords.get("fields", "gravity"), str):
        fields = keywords["fields"] = tuple(fields)
    how = (keywords[name] for name in ("method", "accuracy", "cap", "constants", "threads"))
    Request.make(fields, *how, False, None)  # type: ignore[call-arg,arg-type]
    return keywords


def _terrain(dem: Any, keywords: dict[str, Any]) -> Terrain:
    listed = dem if isinstance(dem, list | tuple) else [dem]
    if not listed or not all(isinstance(each, str | os.PathLike | Mosaic) for each in listed):
        raise InputError("units of work read their DEMs from files; give paths or mosaics")
    for name in ("density", "land"):
        if not is_grid(keywords[name]) and np.ndim(keywords[name]):
            raise InputError(f"for units of work, the {name} must be a number or a labelled grid")
    geometry = "spherical" if keywords["geometry"] == "planar" else keywords["geometry"]
    return Terrain(
        [each if isinstance(each, Mosaic) else Mosaic(each) for each in listed],
        keywords.pop("density"),
        keywords.pop("land"),
        as_model(keywords.get("model", "topography"), keywords.get("depth")),
        keywords.get("rock_equivalent", False),
        Earth(geometry, keywords["ellipsoid"], keywords["ground"], keywords["density_gradient"]),
        keywords["constants"],
    )


def not_additive(keywords: dict[str, Any]) -> str | None:
    """What keeps the field from being summed over blocks that are each built alone, if anything."""
    method = method_name(as_method(keywords.get("method", "auto")))
    model = as_model(keywords.get("model", "topography"), keywords.get("depth"))
    if method not in ("auto", "direct", "fast", "dense"):
        return f"the method {method}"
    if model.spread(keywords["constants"]):
        return f"the model {model.name}"
    return "the planar geometry" if keywords.get("geometry") == "planar" else None


def _require_additive(job: Job) -> None:
    if cause := not_additive(job.keywords):
        raise InputError(
            f"{cause} needs all the masses within a point's reach at once, and they do not fit in "
            "a window; give a smaller cap, or a larger window with --window-cells"
        )


def _inputs(job: Job, points: Points, window_cells: int) -> dict[str, Any]:
    """What ties a checkpoint to a job."""

    def described(value: Any) -> Any:
        if isinstance(value, Mosaic):
            return hashlib.sha256(repr(value.fingerprint()).encode()).hexdigest()
        if is_grid(value):
            raster = as_raster(value)
            return digest((raster.grid.lon_edges, raster.grid.lat_edges, raster.values))
        return repr(value)

    terrain, unheeded = job.terrain, ("threads", "progress", "tiles")
    settings = job.keywords | {"density": terrain.density, "land": terrain.land}
    return {name: described(value) for name, value in settings.items() if name not in unheeded} | {
        "function": job.function.__name__,
        "masses": list(map(described, terrain.dems)),
        "points": [digest((points.lon, points.lat, points.height)), job.on_surface],
        "window_cells": window_cells,
    }


def _summary(
    job: Job, blocks: Blocks, plans: list[Plan], run: Run, store: Checkpoint | None, progress: bool
) -> Summary:
    """Summarise, or take from the checkpoint, the blocks that some units need."""
    cap = math.radians(job.keywords["cap"] or math.inf)
    summary = Summary(blocks, cap, job.keywords["accuracy"], job.terrain.constants.radius)
    needed = {span for p in plans if p.span for span in summary.needs(p.extent, p.span)}
    groups = {g.south * blocks.whole.east + g.west: g for g in summary.groups(needed)}

    def tasks(advance: Callable[[int], None]) -> Iterator[tuple[int, list[Box]]]:
        for number, group in groups.items():
            if store and (kept := store.read(number, "summary")) is not None:
                summary.add(group, kept)
                advance(1)
            else:
                yield number, list(map(blocks.box, [group, *summary.leaves(group)]))

    with watching(len(groups), progress and bool(groups)) as advance:
        for number, arrays in run(_summarise, tasks(advance)):
            if store:
                store.write(number, arrays, "summary")
            summary.add(groups[number], arrays)
            advance(1)
    return summary


def _summarise(job: Job, boxes: list[Box]) -> dict[str, np.ndarray]:
    return summarise(job.terrain, boxes[0], boxes[1:], job.keywords["accuracy"])


def _unit(plan: Plan, points: Points, summary: Summary, window_cells: int) -> Unit:
    far = plan.span and summary.far_from(plan.extent, plan.span, window_cells)
    return Unit(points[plan.members], plan.window, far or None)
