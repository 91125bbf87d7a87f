"""What a run must record so that it can be repeated."""

import contextlib
import os
import platform
import subprocess
from importlib import metadata
from pathlib import Path

import topograv
from gravcheck.formats import sha256
from topograv.core.method import available_threads

_PACKAGES = (
    *("numpy", "scipy", "numba", "pandas", "xarray", "netCDF4", "pyshtools", "boule", "mpmath"),
    *("matplotlib", "harmonica", "pyharm", "ducc0"),
)
_INSTALLED = Path(topograv.__file__).resolve().parent

CHECKOUT = _INSTALLED.parents[1] if _INSTALLED.parent.name == "refimpl" else None
"""The source tree that topograv runs from; None when it is installed from a wheel."""


def versions() -> dict[str, str]:
    """The versions of topograv, Python and the libraries, and the commit of a checkout."""
    found = {"topograv": topograv.__version__, "python": platform.python_version()}
    if CHECKOUT and (CHECKOUT / ".git").exists():
        command = ["git", "-C", str(CHECKOUT), "--no-optional-locks", "describe", "--always"]
        with contextlib.suppress(OSError, subprocess.CalledProcessError):
            found["commit"] = subprocess.run(
                [*command, "--abbrev=12"], capture_output=True, text=True, check=True
            ).stdout.strip()
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def hardware() -> dict[str, str | int]:
    """The processor, the cores that may be used, the memory and the system."""
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(x for x in lines if x.startswith("model name")).partition(":")[2].strip()
    found: dict[str, str | int] = {"processor": processor, "cores": available_threads()}
    with contextlib.suppress(AttributeError, ValueError, OSError):
        found["memory_gib"] = round(
            os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
        )
    return found | {"system": f"{platform.system()} {platform.machine()}"}


def datasets_folder() -> Path:
    """Where the datasets that come with topograv lie."""
    return CHECKOUT / "datasets" if CHECKOUT else _INSTALLED / "_datasets"


def dataset_hashes() -> dict[str, str]:
    """The SHA-256 of each of those datasets as it is on disk."""
    return {path.name: sha256(path) for path in sorted(datasets_folder().glob("*.nc"))}
