"""topograv on the job ``continuation``."""

from typing import Any

from gravcheck.jobs.continuation.task import EXACT, ContinuationTask
from topograv import Raster, geoid


def solve(task: ContinuationTask) -> Any:
    """Poisson's integral inverted, with the regularisation that suits the stated noise."""
    options: dict[str, Any] = {"noise": task.noise} if task.noise else {"regularisation": EXACT}
    result = geoid.continue_downward(task.gravity, task.height, constants=task.constants, **options)
    return {"gravity": Raster(task.gravity.grid, result["gravity"].values).on(task.nodes)}
