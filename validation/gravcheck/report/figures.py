"""Saving a figure: PNG for the pages, and PDF and SVG for print."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gravcheck.scoring.outcome import Maps, Plot

_FORMATS: dict[str, dict[str, Any]] = {
    "png": {"dpi": 200, "pil_kwargs": {"compress_level": 3}},
    "pdf": {"dpi": 300, "metadata": {"CreationDate": None}},
    "svg": {"dpi": 300, "metadata": {"Date": None}},
}
FORMATS = tuple(_FORMATS)


@dataclass(frozen=True)
class Drawing:
    """An exhibit, and the path of its files without their ending."""

    exhibit: Plot | Maps
    stem: Path


def save(drawing: Drawing) -> str:
    """Write the files. Return why that could not be done, or nothing."""
    from matplotlib import style

    from gravcheck.report.maps import draw_maps
    from gravcheck.report.plots import draw_plot
    from gravcheck.report.style import SETTINGS, font_family

    exhibit = drawing.exhibit
    drawing.stem.parent.mkdir(parents=True, exist_ok=True)
    with (
        style.context(["default", SETTINGS, {"font.family": font_family()}]),
        warnings.catch_warnings(action="ignore"),
    ):
        try:
            figure = draw_plot(exhibit) if isinstance(exhibit, Plot) else draw_maps(exhibit)
            for ending, options in _FORMATS.items():
                figure.savefig(f"{drawing.stem}.{ending}", **options)
                figure.set_layout_engine(None)  # the first has settled the layout
        except OSError:
            raise
        except Exception as error:  # one odd figure must not cost the whole report
            return f"{type(error).__name__}: {error}"
    return ""
