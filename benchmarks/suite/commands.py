"""Whole jobs, from the start of the process to the written file."""

import math
import tempfile
from pathlib import Path

from .process import Usage, run_topograv

COMMANDS = {
    "small-effect-command": (
        "field",
        "effect --dem rockies --region 242/243/50/51 --spacing 15m --model airy",
    ),
    "effect-command": (
        "field",
        "effect --dem himalaya --dem-window 85/88/27/30 --region 85/88/27/30 --spacing 1m "
        "--registration cell --fields v_u",
    ),
    "terrain-correction-command": (
        "reduction",
        "terrain-correction --dem himalaya --region 86/86.5/28/28.5 --spacing 1m "
        "--registration cell --cap 1.4995",
    ),
    "geoid-command": ("geoid", "geoid {config}"),
}
"""By name, each one's job and its arguments."""

_CONFIG = """\
version = 1
region = "-118/-116/50/51"
gravity.grid = "gravity.csv"
dem.file = "rockies"
model = { file = "egm96", degree = 240 }
recipe = { masses = "airy", cap = 1.0, kernel = "molodenskii", kernel_degree = 180 }
"""


def arguments(name: str, folder: Path) -> list[str]:
    """A job's words, on one thread. The geoid's synthetic gravity is written into the folder."""
    config = folder / "geoid.toml"
    if "{config}" in COMMANDS[name][1]:
        nodes = [
            (-120 + (i + 0.5) / 12, 48.75 + (j + 0.5) / 12) for j in range(42) for i in range(72)
        ]
        rows = [f"{x:.8f},{y:.8f},{20 * math.sin(3 * x) * math.cos(5 * y):.3f}" for x, y in nodes]
        (folder / "gravity.csv").write_text("\n".join(["lon,lat,anomaly", *rows]) + "\n")
        config.write_text(_CONFIG)
    words = [word.format(config=config) for word in COMMANDS[name][1].split()]
    return [*words, "--threads", "1", "--out", str(folder / "out.csv")]


def _run(name: str) -> Usage:
    with tempfile.TemporaryDirectory() as folder:
        return run_topograv(*arguments(name, Path(folder)))


def time_help() -> None:
    run_topograv("--help")


class Commands:
    """Each job with a warm cache."""

    params = list(COMMANDS)
    param_names = ["job"]
    number, repeat, warmup_time = 1, 3, 0

    def setup_cache(self) -> None:
        for name in COMMANDS:
            _run(name)

    def time_process(self, job: str) -> None:
        _run(job)

    def track_peak_memory(self, job: str) -> int:
        return _run(job).memory

    track_peak_memory.unit = "bytes"  # type: ignore[attr-defined]
