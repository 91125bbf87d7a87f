"""topograv on the job ``reduction``."""

from typing import Any

from gravcheck.jobs.reduction.task import EFFECTS, ReductionTask
from topograv import reductions


def solve(task: ReductionTask, method: str = "auto") -> Any:
    """A terrain correction, or the effects with their parts."""
    terrain = task.terrain
    options: dict[str, Any] = {
        "cap": task.cap,
        "method": method,
        "accuracy": task.accuracy,
        "stations": "keep",
        "constants": task.constants,
    }
    if task.is_correction:
        options |= {"geometry": task.geometry, "density": terrain.density, "land": terrain.land}
        return reductions.terrain_correction(terrain.dem, task.points, **options)
    options |= {"parts": not {*task.fields} <= {*EFFECTS}, "far_dem": task.far and task.far.dem}
    return reductions.reduce(points=task.points, **vars(terrain), **options)
