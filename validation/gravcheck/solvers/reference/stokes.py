"""topograv on the job ``stokes``."""

from typing import Any

from gravcheck.jobs.stokes.task import StokesTask
from topograv import geoid
from topograv.spectral import Potential


def solve(
    task: StokesTask, form: str | None = None, far_degree: int | None = None, **options: Any
) -> Any:
    """The cap, and the model's far zone. The options are those of ``cap_integral``."""
    kind = geoid.StokesKernel if task.quantity == "anomaly" else geoid.HotineKernel
    kernel = kind(cap=task.cap, form=form or task.kernel, degree=task.kernel_degree or 2)
    near = geoid.cap_integral(
        task.gravity, kernel, region=task.region, constants=task.constants, **options
    )
    if task.model is None:
        return {"geoid": near}
    model = Potential.from_array(task.model[0], gm=task.model.gm, radius=task.model.radius)
    far = geoid.far_zone(model, kernel, near, max_degree=far_degree, constants=task.constants)
    return {"geoid": near + far}
