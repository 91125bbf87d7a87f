"""topograv on the job ``rtm``."""

from typing import Any

import topograv
from gravcheck.jobs.rtm.task import PARTS, RtmTask


def solve(task: RtmTask, method: str = "auto") -> Any:
    """The residual fields, with their four parts in the forms that have them."""
    return topograv.rtm(
        task.dem,
        task.mean,
        task.points,
        radius=task.radius,
        fields=[name for name in task.fields if not name.endswith(PARTS)],
        below_mean=task.below_mean,
        form=task.form,
        interpolation="nearest",
        method=method,
        accuracy=task.accuracy,
        constants=task.constants,
    )
