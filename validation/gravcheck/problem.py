"""What a new kind of case for the ``field`` job derives from."""

from gravcheck.jobs.field.problem import Limits, Problem, Task, Terrain, Trial, Values

__all__ = ["Limits", "Problem", "Task", "Terrain", "Trial", "Values"]
