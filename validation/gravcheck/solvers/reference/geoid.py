"""topograv on the job ``geoid``."""

from typing import Any

from gravcheck.jobs.geoid.task import GeoidTask
from topograv import geoid


def solve(task: GeoidTask) -> Any:
    """The whole chain, by the task's recipe."""
    return geoid.compute_geoid(**task.arguments())
