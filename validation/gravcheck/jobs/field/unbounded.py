"""Checking that topograv gives no number where the true field has none."""

import numpy as np

from gravcheck.jobs.field.problem import Trial
from gravcheck.scoring.outcome import Check


def unbounded_checks(trial: Trial) -> list[Check]:
    """One check for each answer, if the truth is NaN anywhere: the count of numbers given there."""
    undefined = {name: np.isnan(values) for name, values in trial.truth.items()}
    if not any(mask.any() for mask in undefined.values()):
        return []
    return [
        Check(
            name=f"NaN on edges, {method}, {accuracy}",
            error=sum(int((~np.isnan(answer[name][at])).sum()) for name, at in undefined.items()),
            tolerance=0,
            unit="values",
        )
        for (method, accuracy), answer in trial.answers.items()
    ]
