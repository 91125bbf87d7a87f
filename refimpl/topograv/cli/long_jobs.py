"""The flags of a job that is kept on disk, spread over a cluster, or larger than memory."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from topograv.cli import options
from topograv.cli.files import OutputFile, caps, open_nest
from topograv.cli.groups import FlagGroup, Masses
from topograv.core.errors import InputError

if TYPE_CHECKING:
    from topograv.effects.region import Region
    from topograv.effects.tiles import Tiles
    from topograv.io.grids.mosaic import Mosaic
    from topograv.io.table import Table

_HELD_AT_ONCE = 25_000_000  # cells, which with the tree take most of 4 GB


def _flag(metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar=metavar, help=text)


@dataclass(frozen=True, kw_only=True)
class LongJob(FlagGroup):
    """Where and in what parts to compute."""

    checkpoint: Annotated[
        Path | None, _flag("DIR", "Keep finished tiles here, and resume from them.")
    ] = None
    scheduler: Annotated[
        str | None, _flag("ADDRESS", "Compute the tiles on this dask.distributed cluster.")
    ] = None
    tile_size: Annotated[int | None, _flag("N", "The points in a tile.")] = None
    window_cells: Annotated[
        int | None,
        _flag("N", "Read the DEMs in windows of N cells. Above 25 million, N is 9.4 million."),
    ] = None

    def run(
        self,
        function: Callable[..., Any],
        masses: Masses,
        points: "Table | Region",
        reach: float | None,
        out: OutputFile,
        **keywords: Any,
    ) -> None:
        """Compute and write, in memory if the DEMs within ``reach`` degrees of the points fit."""
        from topograv.effects.tiles import Tiles

        tiles = Tiles(checkpoint=self.checkpoint, scheduler=self.scheduler, size=self.tile_size)
        dems = open_nest(masses.dem)
        around = caps(options.provisional_table(points).points, reach)
        cells = sum(dem.count(around if reach and 0 < reach < 180 else None) for dem in dems)
        described = masses.keywords() | {"constants": masses.constants}
        tiled = {} if tiles == Tiles() else {"tiles": tiles}
        if self._wants_units(function, cells, keywords | described, bool(tiled)):
            for name, file in (("density", masses.density), ("land", masses.land)):
                described[name] = file and file.open()
            self._by_units(function, dems, points, out, tiles, keywords | described)
        else:
            rasters, described = replace(masses, dem=dems).load(points, reach)  # type: ignore[arg-type]
            table = options.as_table(points, rasters, described)
            out.write(function(rasters, table, **keywords, **described, **tiled))

    def _wants_units(
        self, function: Callable[..., Any], cells: int, keywords: dict[str, Any], tiled: bool
    ) -> bool:
        if self.window_cells is not None or (tiled and function.__name__ != "effect"):
            return True
        begun = [self.checkpoint and (self.checkpoint / n).is_dir() for n in ("units", "pass-1")]
        if any(begun):
            return bool(begun[0])
        if cells < _HELD_AT_ONCE and self.scheduler is None:
            return False
        from topograv.io.limits import MOST_CELLS
        from topograv.mosaics.running import WINDOW_CELLS, not_additive

        return cells > (MOST_CELLS if not_additive(keywords) else WINDOW_CELLS)

    def _by_units(
        self,
        function: Callable[..., Any],
        dems: "list[Mosaic]",
        points: "Table | Region",
        out: OutputFile,
        tiles: "Tiles",
        keywords: dict[str, Any],
    ) -> None:
        """Without a checkpoint of the user's, one lies beside the output until that is written."""
        from topograv.mosaics.running import by_units

        own = None if self.checkpoint or out.is_piped else Path(f"{out.path}.parts")
        tiles = replace(tiles, checkpoint=self.checkpoint or own)
        if self.window_cells is not None:
            keywords["window_cells"] = self.window_cells
        try:
            out.write(by_units(function, dems, points, tiles=tiles, **keywords))
        except InputError:
            if own and not any(own.glob("units/unit-*")):
                _remove(own)
            raise
        if own:
            _remove(own)


def _remove(checkpoint: Path) -> None:
    shutil.rmtree(checkpoint / "units", ignore_errors=True)
    with suppress(OSError):
        checkpoint.rmdir()
