"""topograv on the job ``field``."""

from typing import Any

import topograv
from gravcheck.jobs.field.task import Task, Terrain


def solve(task: Task, method: str = "auto") -> Any:
    """The fields of a DEM under its model, or of layers."""
    options: dict[str, Any] = {
        "fields": task.fields,
        "method": method,
        "accuracy": task.accuracy,
        "cap": task.cap,
        "constants": task.constants,
    }
    if isinstance(task.masses, Terrain):
        return topograv.effect(points=task.points, **task.masses.keywords(), **options)
    return topograv.field(task.masses, task.points, **options)
