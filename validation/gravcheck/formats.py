"""What the stored formats share: a version, and faults reported in one line."""

import hashlib
import json
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from topograv.core.errors import InputError

M = TypeVar("M", bound=BaseModel)

VERSION = 1
"""The newest version of every format that this release reads, and the one that it writes."""


def require_version(data: Any, key: str, path: Path) -> None:
    """Refuse data without a version, or with one that is newer than this release knows."""
    version = data.get(key) if isinstance(data, dict) else None
    if type(version) is not int:
        raise InputError(f"{path}: needs {key} = {VERSION}")
    if version > VERSION:
        raise InputError(
            f"{path}: has {key} {version}, but this gravcheck reads up to {VERSION}; upgrade it"
        )


def validated(model: type[M], data: Any, path: Path) -> M:
    """Build a model from a file's data, or name the first faults."""
    try:
        return model.model_validate(data, context={"path": path})
    except ValidationError as error:
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        listed = "; ".join(_describe(fault) for fault in faults[:3])
        more = f"; and {len(faults) - 3} more" if len(faults) > 3 else ""
        raise InputError(f"{path}: {listed}{more}") from None


def read_text(path: Path) -> str:
    """A text file in UTF-8 or, as Windows writes it with a byte-order mark, in UTF-16."""
    data = path.read_bytes()
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not UTF-8 text") from None


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file with a ``version`` that this release knows."""
    try:
        data = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: is not TOML: {error}") from None
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply") from None
    require_version(data, "version", path)
    return data


def read_json(path: Path) -> dict[str, Any]:
    """A JSON object with a ``schema_version`` that this release knows."""
    text = read_text(path)
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: is not JSON: {error}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: is nested too deeply, or holds an endless number") from None
    require_version(data, "schema_version", path)
    return data


def write_text(path: Path, text: str) -> None:
    """Write UTF-8, replacing an existing file only once the new one is whole."""
    make_folder(path.parent)
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be replaced
        path.write_text(text, encoding="utf-8", newline="")
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.part")
    draft.write_text(text, encoding="utf-8", newline="")
    draft.replace(path)


def make_folder(path: Path) -> None:
    """Make the folder for a command's output."""
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file, but the output needs a folder")
    path.mkdir(parents=True, exist_ok=True)


def require_spare(targets: Sequence[Path | None], inputs: Sequence[Path | None]) -> None:
    """Refuse to write over an input, or twice to one file."""
    taken = [path for path in inputs if path]
    for target in filter(None, targets):
        for other in taken:
            both = target.exists() and other.exists()
            if target.samefile(other) if both else target.resolve() == other.resolve():
                raise InputError(f"{target} would overwrite {other}; choose another name")
        taken.append(target)


def sha256(path: Path) -> str:
    """The hash of a file, or of all the files in a folder."""
    digest = hashlib.sha256()
    for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
        if file.is_file():
            with file.open("rb") as stream:
                while block := stream.read(1 << 20):
                    digest.update(block)
    return digest.hexdigest()


def _describe(fault: Any) -> str:
    key = ".".join(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        return f"unknown key {key}"
    if fault["type"] == "missing":
        return f"the key {key} is missing"
    message = fault["msg"].removeprefix("Value error, ")
    return f"{key}: {message}" if key else message
