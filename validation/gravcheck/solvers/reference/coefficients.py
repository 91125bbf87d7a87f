"""topograv on the job ``coefficients``."""

from typing import Any

from gravcheck.jobs.coefficients.task import CoefficientsTask
from topograv import spectral


def solve(task: CoefficientsTask) -> Any:
    """The expansion of blocks, or of the samples of a smooth ground."""
    potential = spectral.model_coefficients(
        degree=task.degree,
        quadrature="blocks" if task.relief is None else "gauss",
        constants=task.constants,
        dem=task.terrain.dem,
        model=task.terrain.model,
        land=task.terrain.land,
    )
    return task.answer(potential.to_array(task.gm))
