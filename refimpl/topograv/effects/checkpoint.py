"""A folder of finished tiles, tied to the inputs that they were computed from."""

import hashlib
import json
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from topograv.core.arrays import FloatArray
from topograv.core.errors import InputError, warn
from topograv.core.layers import Layer
from topograv.core.method import Method, Settings
from topograv.core.points import Points
from topograv.effects.methods import method_name
from topograv.io.output.atomic import atomic_path

FORMAT_VERSION = 1


class Checkpoint:
    """``job.json`` describes the job, and each ``.npz`` file beside it repeats its fingerprint.

    Attributes:
        tile_size: The points in a tile.
        horizontal: Whether the tiles hold the horizontal pull.
    """

    def __init__(
        self, folder: Path, inputs: dict[str, Any], tile_size: int, horizontal: bool = True
    ) -> None:
        self._folder, self.horizontal = folder, horizontal
        manifest = folder / "job.json"
        if manifest.exists():
            tile_size, self.horizontal = _read_manifest(manifest, inputs, horizontal)
        else:
            folder.mkdir(parents=True, exist_ok=True)
            job = {"version": FORMAT_VERSION, "tile_size": tile_size, "inputs": inputs}
            with atomic_path(manifest) as temporary:
                temporary.write_text(json.dumps(job | {"horizontal": horizontal}, indent=2) + "\n")
        self.tile_size = tile_size
        self._job = hashlib.sha256(json.dumps([inputs, tile_size]).encode()).hexdigest()

    def read(self, number: int, kind: str = "tile") -> dict[str, np.ndarray] | None:
        """The arrays that were kept under a number, or None if they are yet to be computed."""
        path = self._folder / f"{kind}-{number}.npz"
        if not path.exists():
            return None
        try:
            with path.open("rb") as file, np.load(file) as kept:
                arrays = dict(kept)
            owner = str(arrays.pop("owner"))
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
            warn(f"{path} is damaged and is computed again")
            return None
        if owner != f"{self._job}/{number}":
            raise InputError(f"{path} was made from other inputs; remove it or use another folder")
        return arrays

    def write(self, number: int, arrays: Mapping[str, Any], kind: str = "tile") -> None:
        """Keep some arrays."""
        path = self._folder / f"{kind}-{number}.npz"
        with atomic_path(path) as temporary, temporary.open("wb") as file:
            np.savez(file, owner=f"{self._job}/{number}", **arrays)


def inputs_of(
    layers: Sequence[Layer], points: Points, method: Method, settings: Settings
) -> dict[str, Any]:
    """What ties a checkpoint to one call of a method."""
    constants = settings.constants
    return {
        "masses": digest(array for layer in layers for array in layer.arrays()),
        "points": digest((points.lon, points.lat, points.height)),
        "method": method_name(method),
        "accuracy": settings.accuracy,
        "cap": None if settings.cap is None else float(settings.cap),
        "fields": {"potential": settings.potential, "tensor": settings.tensor},
        "constants": {"G": float(constants.G), "radius": float(constants.radius)},
    }


def begun_with(folder: Path) -> str | None:
    """The integrator that a folder's job was begun with, if ``auto`` could have chosen it."""
    try:
        method = json.loads((folder / "job.json").read_text())["inputs"]["method"]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return None
    return method if method in ("direct", "fast", "dense") else None


def _read_manifest(path: Path, inputs: dict, horizontal: bool) -> tuple[int, bool]:
    """Check that a folder belongs to this job. Returns its ``tile_size`` and ``horizontal``."""
    try:
        job = json.loads(path.read_text())
        version = job["version"]
        if version == FORMAT_VERSION:
            tile_size = int(job["tile_size"])
            changed = [name for name in inputs if job["inputs"].get(name) != inputs[name]]
            if horizontal and not job.get("horizontal", True) and "fields" not in changed:
                changed.append("fields")
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise InputError(f"{path} is not a checkpoint's description of its job") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, not {FORMAT_VERSION}")
    if tile_size < 1:
        raise InputError(f"{path} is not a checkpoint's description of its job")
    if changed:
        raise InputError(
            f"the checkpoint {path.parent.parent} was made from other inputs "
            f"({', '.join(changed)}); remove it or use another folder"
        )
    return tile_size, job.get("horizontal", True)


def digest(arrays: Iterable[FloatArray]) -> str:
    """The SHA-256 of some arrays' shapes and values."""
    found = hashlib.sha256()
    for array in arrays:
        found.update(str(array.shape).encode())
        found.update(np.ascontiguousarray(array, "<f8").data)
    return found.hexdigest()
