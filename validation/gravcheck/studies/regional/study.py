"""Carrying out a plan."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

from gravcheck.studies.regional.advice import Advice, advise
from gravcheck.studies.regional.budget import Budget, error_budget
from gravcheck.studies.regional.own_results import OwnResults
from gravcheck.studies.regional.plan import Plan
from gravcheck.studies.regional.survey import Survey
from gravcheck.studies.regional.uncertainty import Uncertainty, uncertainties
from gravcheck.studies.variation import Bench
from topograv.core.errors import TopogravWarning, warn
from topograv.effects.methods import as_method
from topograv.masses import as_model
from topograv.reductions import FORMULAS

PROGRAM = "program"
"""The factor under which the budget lists the user's own results."""


@dataclass(frozen=True)
class Findings:
    """All that a study found.

    Attributes:
        cautions: What topograv warned of, as it read the files and computed the best model.
    """

    survey: Survey
    bench: Bench
    budget: Budget
    uncertainties: dict[str, Uncertainty]
    advice: Advice
    cautions: list[str]


def carry_out(
    plan: Plan, threads: int | None = None, tell: Callable[[str], None] = lambda line: None
) -> Findings:
    """Study a region.

    Args:
        plan: What to study.
        threads: 1 or more. The default is one a processor.
        tell: Called with a line as each step begins.

    Raises:
        InputError: A file or a setting is at fault. That is found before the long work.
    """
    for name in set(plan.methods) - set(FORMULAS):
        as_method(name)
    for name in plan.models:
        as_model(name)
    bench = Bench()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TopogravWarning)
        survey = Survey.read(plan, threads)
        own = OwnResults.read(survey) if plan.results else None
        tell(f"the best model, at {len(survey.points)} of {len(survey.table)} points")
        bench.run(survey.best)
    said = (str(item.message) for item in caught if issubclass(item.category, TopogravWarning))
    cautions = list(dict.fromkeys(said))
    for caution in cautions:
        warn(caution)
    with warnings.catch_warnings(action="ignore", category=TopogravWarning):
        budget = error_budget(survey, bench, tell)
        if own is not None:
            budget.changes[PROGRAM] = own.score(survey, bench)
        tell("the uncertainty of each point")
        found = uncertainties(survey, bench, budget)
        advice = advise(survey, bench, budget, found, tell)
    return Findings(survey, bench, budget, found, advice, cautions)
