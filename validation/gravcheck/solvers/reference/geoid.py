"""topograv on the job ``geoid``."""

import tempfile
from pathlib import Path
from typing import Any

from gravcheck.exchange.export import export
from gravcheck.jobs.geoid.task import GeoidTask
from topograv import geoid


def solve(task: GeoidTask, from_config: bool = False) -> Any:
    """The whole chain, by the task's recipe: from its values, or from its exported files."""
    if not from_config:
        return geoid.compute_geoid(**task.arguments())
    with tempfile.TemporaryDirectory() as folder:
        export(task, Path(folder))
        return geoid.geoid_from_config(Path(folder, "geoid.toml"))
