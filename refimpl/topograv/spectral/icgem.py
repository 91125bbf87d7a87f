"""Potentials in ICGEM's ``.gfc`` files, with what the masses lie on and what encloses them."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from topograv.core.errors import InputError
from topograv.io.output.atomic import atomic_path, check_target
from topograv.spectral.potential import EARTH_GM, SPHERE, Potential, as_potential

_KEYS = re.compile(
    "modelname|product_type|gravity_constant|radius|max_degree|errors|tide_system|norm|format|_head"
)
# Header lines of our own, which other readers take as comments.
_ENCLOSING, _FIGURE = "enclosing_sphere", "masses_on"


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

    Raises:
        InputError: If the series is an interior one, or the file cannot or must not be written.
    """
    potential, path = as_potential(model), Path(path)
    if potential.interior:
        raise InputError("ICGEM's format cannot hold an interior series")
    check_gfc_target(path, inputs)
    from pyshtools.shio import write_icgem_gfc

    # pyshtools takes any line that holds one of its keys for that key, even inside a word.
    pairs = (f"{key}={' '.join(str(value).split())}" for key, value in (settings or {}).items())
    comments = [f"comment {pair}" for pair in pairs]
    if potential.figure is not None:
        comments.append(f"{_FIGURE} {' '.join(potential.figure.split())}")
    if potential.limit is not None:
        comments.append(f"{_ENCLOSING} {potential.limit!r}")
    with atomic_path(path) as temporary:
        write_icgem_gfc(
            str(temporary),
            potential.to_array(gm),
            header=_KEYS.sub(lambda key: key[0].upper(), "\n".join(comments)) or None,
            modelname="_".join(name.split()),
            earth_gm=gm,
            r0=potential.radius,
            encoding="utf-8",
        )


def load_potential(
    model: str | os.PathLike[str],
    *,
    max_degree: int | None = None,
    epoch: str | float | None = None,
) -> Potential:
    """Load a series, with the enclosing sphere and the figure if topograv wrote them.

    Args:
        model: ``egm96``, ``egm2008`` or an ICGEM file, which may be compressed.
        max_degree: The highest degree to keep, up to the model's, which is the default.
        epoch: The date or decimal year at which a model that varies in time is taken.

    Returns:
        The exterior series.

    Raises:
        InputError: If the model is unknown, its file cannot be read, or it lacks the degree.

    Examples:
        >>> load_potential("egm96", max_degree=4).to_array()[0, 2, 0].round(9).item()
        -0.000484165
    """
    from topograv.io.harmonics.models import load_model
    from topograv.io.text.opening import text_file

    potential = as_potential(load_model(model, max_degree=max_degree, epoch=epoch))
    if not Path(model).is_file():
        return potential
    header = dict(line.partition(" ")[::2] for line in text_file(Path(model)).head())
    try:
        limit = float(header[_ENCLOSING]) if _ENCLOSING in header else None
    except ValueError:
        raise InputError(f"{model}: the header's {_ENCLOSING} is not a number") from None
    # Release 0.1.0 wrote only the first of the two lines, and knew only the sphere.
    figure = header.get(_FIGURE, "").strip() or (None if limit is None else SPHERE)
    return replace(potential, limit=limit, figure=figure)
