"""The look that all figures share: journal sizes, and colours that all readers can tell apart."""

import atexit
import shutil
import tempfile
import textwrap
from functools import cache
from pathlib import Path
from typing import Any

from gravcheck.escaping import printable

COLUMN, PAGE = 84 / 25.4, 174 / 25.4
"""The width in inches of one column of a two-column journal, and of both."""

# Okabe and Ito's palette, without its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "<")
DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (4, 1, 1, 1)))

SETTINGS: dict[Any, Any] = {
    "font.size": 7,
    "axes.titlesize": 7,
    "axes.titlelocation": "left",
    "axes.titlepad": 3,
    "axes.linewidth": 0.5,
    "xtick.labelsize": 6.5,
    "ytick.labelsize": 6.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "xtick.major.pad": 2,
    "ytick.major.pad": 2,
    "legend.fontsize": 6.5,
    "legend.frameon": False,
    "grid.color": "#e2e2e2",
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.0,
    "lines.markersize": 2.6,
    "text.parse_math": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "gravcheck",
}


@cache
def font_family() -> str:
    """DejaVu Sans without its layout tables, which take half of a figure's time to embed."""
    from fontTools.ttLib import TTFont
    from matplotlib import font_manager

    folder = tempfile.mkdtemp(prefix="gravcheck-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    path, name = str(Path(folder) / "DejaVuSans.ttf"), "Plain DejaVu Sans"
    with TTFont(str(font_manager.findfont("DejaVu Sans")), recalcTimestamp=False) as font:
        for table in {"GSUB", "GPOS", "GDEF", "MATH"}.intersection(font.keys()):
            del font[table]
        font.save(path)
    font_manager.fontManager.ttflist.append(
        font_manager.FontEntry(fname=path, name=name, size="scalable")
    )
    return name


def wrapped(text: str, characters: int) -> str:
    """A label broken into lines."""
    return textwrap.fill(printable(text), characters, max_lines=4, placeholder=" …")
