"""Potentials in ICGEM's ``.gfc`` files, with the radius of the sphere that encloses the masses."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from topograv.core.errors import InputError
from topograv.io.output.atomic import atomic_path, check_target
from topograv.spectral.potential import EARTH_GM, Potential, as_potential

_KEYS = re.compile(
    "modelname|product_type|gravity_constant|radius|max_degree|errors|tide_system|norm|format|_head"
)
_ENCLOSING = "enclosing_sphere"  # a header line of our own, which other readers take as a comment


def check_gfc_target(path: Path, inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Refuse, before any work is done, a file that :func:`write_gfc` would refuse."""
    if path.suffix.lower() != ".gfc":
        raise InputError(f"coefficients are written in ICGEM's format; end {path} in .gfc")
    check_target(path, inputs)


def write_gfc(
    model: Any,
    path: str | os.PathLike[str],
    *,
    name: str = "topograv",
    gm: float = EARTH_GM,
    settings: Mapping[str, Any] | None = None,
    inputs: Iterable[str | os.PathLike[str]] = (),
) -> None:
    """Write an exterior series with every digit.

    C₀₀ is the masses' own GM over ``gm``, so 0 for a compensated model. pyshtools replaces it by 1
    unless it reads with ``SHGravCoeffs.from_file(path, format="icgem", set_degree0=False)``.

    Args:
        model: A :class:`Potential` or a pyshtools ``SHGravCoeffs``.
        path: The file, ending in ``.gfc``.
        name: The model's name in the header.
        gm: The GM in m³/s² that the coefficients are scaled by.
        settings: Recorded in a comment above the header.
        inputs: Files that must not be overwritten.
    """
    potential, path = as_potential(model), Path(path)
    if potential.interior:
        raise InputError("ICGEM's format cannot hold an interior series")
    check_gfc_target(path, inputs)
    from pyshtools.shio import write_icgem_gfc

    # pyshtools takes any line that holds one of its keys for that key, even inside a word.
    pairs = (f"{key}={' '.join(str(value).split())}" for key, value in (settings or {}).items())
    comments = [f"comment {_KEYS.sub(lambda key: key[0].upper(), pair)}" for pair in pairs]
    if potential.limit is not None:
        comments.append(f"{_ENCLOSING} {potential.limit!r}")
    with atomic_path(path) as temporary:
        write_icgem_gfc(
            str(temporary),
            potential.to_array(gm),
            header="\n".join(comments) or None,
            modelname="_".join(name.split()),
            earth_gm=gm,
            r0=potential.radius,
            encoding="utf-8",
        )


def load_potential(model: str | os.PathLike[str], *, max_degree: int | None = None) -> Potential:
    """Load ``egm96``, ``egm2008`` or an ICGEM file, with the enclosing sphere if it is recorded."""
    from topograv.io.harmonics.models import load_model

    potential = as_potential(load_model(model, max_degree=max_degree))
    if not Path(model).is_file():
        return potential
    with Path(model).open(encoding="utf-8", errors="replace") as file:
        for line in file.read(20_000).splitlines():
            key, _, value = line.partition(" ")
            if key == _ENCLOSING:
                try:
                    return replace(potential, limit=float(value))
                except ValueError:
                    raise InputError(f"{model}: the header's {key} is not a number") from None
    return potential
