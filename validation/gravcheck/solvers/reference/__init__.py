"""topograv as a solver like any other. Each job has a module here, with a function ``solve``."""

from dataclasses import dataclass

from gravcheck.jobs.task import JOBS, JobTask
from gravcheck.scoring.quantities import Values
from gravcheck.solvers.base import Unsupported
from topograv.core.errors import InputError
from topograv.core.method import Settings
from topograv.effects.methods import as_method


@dataclass(frozen=True, kw_only=True)
class Topograv:
    """topograv with its defaults. The options concern the jobs that integrate masses.

    Attributes:
        accuracy: Without one it works to the task's.
    """

    jobs = JOBS
    about = "Its defaults."

    method: str = "auto"
    accuracy: str | None = None

    def __post_init__(self) -> None:
        as_method(self.method)
        Settings(accuracy=self.accuracy or "standard")

    def solve(self, task: JobTask) -> Values:
        try:
            if not hasattr(task, "accuracy"):
                return task.solve()
            return task.changed(accuracy=self.accuracy or task.accuracy).solve(self.method)
        except InputError as refusal:
            raise Unsupported(str(refusal)) from None
