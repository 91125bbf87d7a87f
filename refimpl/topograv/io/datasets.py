"""The data that come with the package."""

import hashlib
import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from topograv.core.choices import require_choice
from topograv.core.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

MANIFEST_VERSION = 1


def dataset_manifest() -> dict[str, dict[str, Any]]:
    """Describe the data that come with the package.

    Returns:
        For each dataset's name: its ``kind``, ``title``, ``credit``, ``licence`` and ``sha256``.

    Raises:
        InputError: If the manifest is of a newer version.
    """
    with (_folder() / "manifest.toml").open("rb") as stream:
        manifest = tomllib.load(stream)
    if manifest["version"] > MANIFEST_VERSION:
        raise InputError(f"the datasets' manifest has version {manifest['version']}: too new")
    return manifest["datasets"]


def dataset_path(name: str) -> Path:
    """Find the file of a dataset, and check it against its hash.

    Args:
        name: One of those in :func:`dataset_manifest`.

    Returns:
        A netCDF file.

    Raises:
        InputError: If the name is unknown, or the file is missing or changed.
    """
    manifest = dataset_manifest()
    require_choice(name, manifest, "dataset")
    path = _folder() / f"{name}.nc"
    if not path.is_file():
        raise InputError(f"the dataset {path} is missing; install topograv again")
    status = path.stat()
    if _hash(path, status.st_size, status.st_mtime_ns) != manifest[name]["sha256"]:
        raise InputError(
            f"the dataset {path} does not have the hash in its manifest; install topograv again"
        )
    return path


def check_if_dataset(path: Path) -> None:
    """Check a file against its hash, if it is one of the datasets."""
    if path.resolve().parent == _folder() and path.stem in dataset_manifest():
        dataset_path(path.stem)


def grid_names() -> list[str]:
    """The datasets that are grids."""
    return [name for name, entry in dataset_manifest().items() if entry["kind"] == "grid"]


def load_dataset(name: str, *, window: str | Sequence[float] | None = None) -> "xr.DataArray":
    """Load a committed grid of heights in metres.

    Args:
        name: ``etopo5``, ``rockies``, ``himalaya``, ``sangre-de-cristo`` or ``egm96-geoid``.
        window: Keep only the cells that overlap ``(west, east, south, north)``, in degrees.

    Returns:
        Metres on ascending ``lat`` and ``lon``.

    Raises:
        InputError: If the name is unknown, or the window lies outside the grid.

    Examples:
        >>> load_dataset("himalaya", window=(86.5, 87, 27.5, 28)).shape
        (60, 60)
    """
    from topograv.io.grids.reading import read_grid

    require_choice(name, grid_names(), "dataset")
    entry = dataset_manifest()[name]
    array = read_grid(dataset_path(name), window=window)
    return array.assign_attrs(dataset=name, title=entry["title"], sha256=entry["sha256"])


def _folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "_datasets"
    return installed if installed.is_dir() else package.parents[1] / "datasets"


@cache
def _hash(path: Path, size: int, modified: int) -> str:
    """A file's SHA-256. The size and time are there so that a changed file is hashed anew."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
