"""topograv on the job ``synthesis``."""

from typing import Any

from gravcheck.jobs.synthesis.task import SynthesisTask
from topograv.effects.synthesis import synthesize
from topograv.reductions.rtm import model_field
from topograv.spectral import Potential


def solve(task: SynthesisTask, **options: Any) -> Any:
    """The series over the sphere, or as a global model with the options of ``model_field``."""
    model = Potential.from_array(task.model[0], gm=task.model.gm, radius=task.model.radius)
    if task.ellipsoid is None:
        return synthesize(model, task.points, task.fields, constants=task.constants)
    return model_field(model, task.points, task.fields, **task.settings(), **options)
