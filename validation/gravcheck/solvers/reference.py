"""topograv as a solver like any other."""

from dataclasses import dataclass, replace

from gravcheck.jobs.field.task import Task, Values
from gravcheck.solvers.base import Unsupported
from topograv.core.errors import InputError
from topograv.core.method import Settings
from topograv.effects.methods import as_method


@dataclass(frozen=True, kw_only=True)
class Topograv:
    """One of topograv's methods. Without an ``accuracy`` it works to the task's."""

    method: str = "auto"
    accuracy: str | None = None

    def __post_init__(self) -> None:
        as_method(self.method)
        Settings(accuracy=self.accuracy or "standard")

    def solve(self, task: Task) -> Values:
        try:
            return replace(task, accuracy=self.accuracy or task.accuracy).solve(self.method)
        except InputError as refusal:
            raise Unsupported(str(refusal)) from None
