"""Opening whatever names a grid: a file, an archive, a pipe, a folder of tiles or a pattern."""

import glob
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from topograv.core.errors import InputError
from topograv.io.doubts import doubt, note
from topograv.io.grids.formats import GDAL_ENDINGS, open_grid
from topograv.io.grids.meaning import GridOptions, understood
from topograv.io.grids.pasting import Tile, pasted
from topograv.io.grids.projected import geographic
from topograv.io.grids.stored import StoredGrid
from topograv.io.packing import PACKED_ENDINGS, as_file, extracted, is_archive

_GRIDS = {".tif", ".tiff", ".nc", ".nc4", ".grd", ".hgt", ".asc", ".gtx", ".isg", ".gri", ".gdf"}
_COMPANIONS = {".prj", ".hdr", ".xml", ".tfw", ".blw", ".stx", ".ovr", ".json", ".md", ".pdf"}


def files_of(path: Path) -> list[Path]:
    """The tiles in a folder or those that a pattern matches; for anything else, itself."""
    if path.is_dir():
        return grids_among(list(path.iterdir()))
    if not path.exists() and set(str(path)) & set("*?["):
        matched = map(Path, glob.glob(str(path), recursive=True))  # noqa: PTH207
        return grids_among(list(matched))
    return [path]


def grids_among(files: Sequence[Path]) -> list[Path]:
    """Those that are grids by their endings. Text counts only where there is nothing else."""

    def ending(file: Path) -> str:
        inner = file.with_suffix("") if file.suffix.lower() in PACKED_ENDINGS else file
        return (inner.suffix or file.suffix).lower()

    files = sorted(file for file in files if file.is_file() and not file.name.startswith("."))
    if coverages := [file for file in files if file.name.lower() == "hdr.adf"]:
        return coverages
    grids = (_GRIDS | GDAL_ENDINGS | {".zip"}) - {".vrt", ".ers"}
    others = {ending(file) for file in files} - _COMPANIONS
    for endings in (grids, {".ers"}, {".xyz"}, {".vrt"}, others - {".txt"}, others):
        if found := [f for f in files if ending(f) in endings or f.suffix.lower() in endings]:
            return found
    return []


@contextmanager
def open_source(path: Path, options: GridOptions) -> Iterator[StoredGrid]:
    """A grid on WGS84 degrees, with values as :func:`understood` gives them."""
    with ExitStack() as stack:
        files = files_of(path)
        if files == [path]:
            files = [stack.enter_context(as_file(path))]
        if len(files) == 1 and is_archive(files[0]):
            files = _in_archive(stack.enter_context(extracted(files[0])))
        if not files:
            raise InputError("there is no grid in it" if path.exists() else "no file matches")
        if len(files) == 1:
            yield _placed(stack.enter_context(_open(files[0], options)), options)
            return
        groups: dict[str | None, list[Tile]] = {}
        for file in files:
            tile = Tile.of(file.name, partial(_open_tile, file, options))
            groups.setdefault(tile.frame.horizontal, []).append(tile)
        note(f"{len(files):,} tiles")
        parts = [_placed(pasted(tiles), options) for tiles in groups.values()]
        if len(parts) > 1:  # such as the tiles of two UTM zones
            zones = [Tile.of("a zone", partial(_already_open, part)) for part in parts]
            parts = [pasted(zones, compare=False)]
        yield parts[0]


def _in_archive(files: list[Path]) -> list[Path]:
    return files if len(files) == 1 else grids_among(files)


@contextmanager
def _already_open(stored: StoredGrid) -> Iterator[StoredGrid]:
    yield stored


@contextmanager
def _open(path: Path, options: GridOptions) -> Iterator[StoredGrid]:
    heights = options.quantity == "height"
    with open_grid(path, options.variable, options.columns, heights=heights) as stored:
        yield understood(stored, options)


@contextmanager
def _open_tile(path: Path, options: GridOptions) -> Iterator[StoredGrid]:
    try:
        with ExitStack() as stack:
            files = (
                _in_archive(stack.enter_context(extracted(path))) if is_archive(path) else [path]
            )
            if len(files) != 1:
                raise InputError(f"as a tile it must hold one grid, not {len(files)}; unpack it")
            yield stack.enter_context(_open(files[0], options))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _placed(stored: StoredGrid, options: GridOptions) -> StoredGrid:
    if options.quantity == "height":
        stored.frame.check_heights(stored.units is not None)
        if stored.frame.ellipsoidal:
            doubt("its heights are above the ellipsoid, but are used as heights above sea level")
    return geographic(stored)
